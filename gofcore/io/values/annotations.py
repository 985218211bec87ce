"""What stands beside a column's numbers: units, flags, footnotes and uncertainties."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from gofcore.arrays import Flags, Floats, Ints
from gofcore.checks import shown
from gofcore.io import names
from gofcore.io.values import suffixes
from gofcore.io.values.spelling import Kind, Spelling

_MAY_CENSOR = ("*", "†", "c", "C", "S", "(c)", "(C)", "(s)", "(S)")


@dataclass(frozen=True, eq=False)
class Annotated:
    """The values in one unit, NaN where letters make a cell no number; the rest as in Numbers."""

    values: Floats
    unit: str = ""
    notes: tuple[str, ...] = ()
    problem: str | None = None
    steps: Floats | None = None
    flagged: Flags | None = None


def settle(
    values: Floats, codes: Ints, spelt: Sequence[Spelling], decimals: Sequence[float]
) -> Annotated:
    """`codes` gives each cell's shape, and `spelt` and `decimals` describe each shape."""
    if not any(s.unit or s.footnote or s.is_uncertain or s.fraction for s in spelt):
        return Annotated(values)
    values = _without_false_fractions(values, codes, spelt)
    is_money = any(s.symbol not in ("", "%", "‰") for s in spelt)
    reading = suffixes.settle(_groups(values, codes, spelt), is_money=is_money)
    factors = [reading.factors.get(s.letters) if s.kind == Kind.NUMBER else None for s in spelt]
    used = [s for s, factor in zip(spelt, factors, strict=True) if factor]
    above = np.array([float(f.numerator) if f else np.nan for f in factors])[codes]
    below = np.array([float(f.denominator) if f else np.nan for f in factors])[codes]
    steps = None
    if len(set(factors) - {None}) > 1:
        steps = shown_steps(values, np.array(decimals)[codes], above / below)
    with np.errstate(over="ignore"):
        values = values * above / below

    symbols, problem = list(dict.fromkeys(s.symbol for s in used if s.symbol)), reading.problem
    if len(symbols) > 1 or (reading.unit and any(s.symbol and not s.letters for s in used)):
        listed = names.listed(filter(None, (*symbols, reading.unit)))
        problem = f"the numbers are in different units ({listed}). Convert them to one"
    unit = "" if problem else " ".join(filter(None, (*symbols, reading.unit)))
    notes = list(reading.notes)
    if unit and not notes:
        notes.append(f"The unit {shown(unit)} was taken off the numbers.")
    if any(s.is_uncertain for s in used):
        notes.append("The uncertainties beside the numbers were not used.")
    marks = [s.footnote or (s.letters if s.letters in reading.flags else "") for s in spelt]
    is_read = ~np.isnan(values)
    if count := int((np.array(marks, dtype=bool)[codes] & is_read).sum()):
        notes.append(
            f"{count:,} {'number has' if count == 1 else 'numbers have'} a flag "
            f"({names.listed(dict.fromkeys(filter(None, marks)), 6)}), which was taken off."
        )
    flagged = np.array([mark in _MAY_CENSOR for mark in marks])[codes] & is_read
    return Annotated(values, unit, tuple(notes), problem, steps, flagged if flagged.any() else None)


def _without_false_fractions(values: Floats, codes: Ints, spelt: Sequence[Spelling]) -> Floats:
    """Among scores and dates, such as 2/4 and 3/12, 1/4 is no fraction either."""
    alone = np.array([isinstance(s.fraction, tuple) and not s.digits[1] for s in spelt])[codes]
    if 10 * np.isnan(values[alone]).sum() > np.isfinite(values).sum():
        return np.where(alone, np.nan, values)
    return values


def _groups(values: Floats, codes: Ints, spelt: Sequence[Spelling]) -> dict[str, suffixes.Group]:
    sizes = pd.Series(np.abs(values)).groupby(codes).agg(["count", "min", "max"])
    shapes = sizes.assign(
        letters=[s.letters for s in spelt],
        set_off=[s.set_off for s in spelt],
        whole=[s.whole for s in spelt],
    )
    ways = {"count": "sum", "min": "min", "max": "max", "set_off": "all", "whole": "all"}
    groups = shapes[shapes["count"] > 0].groupby("letters", sort=False).agg(ways)
    return {letters: suffixes.Group(*row) for letters, *row in groups.itertuples()}


@np.errstate(divide="ignore", invalid="ignore")
def shown_steps(values: Floats, decimals: Floats, factors: Floats) -> Floats:
    """Numbers of one unit and decade share their finest step, since last zeros may be dropped."""
    decades = np.floor(np.log10(np.abs(values)))
    steps = pd.Series(10.0**-decimals * factors).groupby([factors, decades]).transform("min")
    return np.where(values == 0, np.nan, steps.to_numpy())
