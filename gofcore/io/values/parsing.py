"""A column of text to numbers, under one decimal mark and one unit, and without their flags."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
import pyarrow as pa

from gofcore.advice import Advice
from gofcore.arrays import Floats, Ints
from gofcore.checks import shown
from gofcore.io import names
from gofcore.io.values import suffixes
from gofcore.io.values.numbers import Numbers
from gofcore.io.values.shapes import Alike, gathered
from gofcore.io.values.spelling import Kind, Spelling, judge

MARK_NAMES = {".": "point", ",": "comma"}
_PARTS = (2, 3, 4, 8, 16, 32, 64)
_MAY_CENSOR = ("*", "†", "c", "C", "S", "(c)", "(C)", "(s)", "(S)")


@dataclass(frozen=True)
class Convention:
    """What is known of the decimal mark before a column is read."""

    chosen: str | None = None
    elsewhere: str | None = None
    """The mark that the file's other columns show."""
    delimiter: str | None = None
    """None for a workbook or a frame, where true numbers may stand among numbers as text."""


def shown_mark(spellings: Iterable[tuple[Spelling, int]]) -> str | None:
    """Return the decimal mark that most of these cells prove, if any does."""
    votes: Counter[str] = Counter()
    for spelt, count in spellings:
        if len(spelt.marks) == 1:
            votes[spelt.marks] += count
    return votes.most_common(1)[0][0] if votes else None


def parse(cells: pa.Array, convention: Convention) -> Numbers:
    """Read trimmed cells as numbers."""
    groups, codes = gathered(cells)
    shapes, counts = [alike.shape for alike in groups], [len(alike.rows) for alike in groups]
    spelt = [judge(shape) for shape in shapes]

    def example(shape: int) -> str:
        return shown(groups[shape].cells[0].as_py())

    notes, problem = list[str](), None
    mark = convention.chosen or shown_mark(zip(spelt, counts, strict=True))
    doubtful = next((i for i, s in enumerate(spelt) if s.ambiguous), None)
    certainty = "sure"
    if mark is None and doubtful is not None:
        mark, certainty = _guess_mark(shapes, spelt, counts, convention)
        doubt = f"{example(doubtful)} may hold a decimal mark or a thousands separator"
        choices = {f"The decimal mark is a {n}": {"decimal": m} for m, n in MARK_NAMES.items()}
        if certainty == "none":
            problem = Advice(f"{doubt}. Choose the decimal mark", choices)
        elif certainty == "likely":
            text = f"{doubt}. The decimal mark was taken to be a {MARK_NAMES[mark]}."
            notes.append(Advice(text, choices))
    strays = [i for i, s in enumerate(spelt) if s.marks and mark and mark not in s.marks]
    if strays and convention.chosen and convention.delimiter is not None:
        for i in strays:
            spelt[i] = Spelling(Kind.TEXT)
    elif strays:
        notes.append(f"Decimal points and commas are mixed, as in {example(strays[0])}.")
        if doubtful is not None and not convention.chosen and convention.delimiter is not None:
            notes.append(f"{example(doubtful)} was read with a decimal {MARK_NAMES[mark or '.']}.")

    values, decimals = np.full(len(cells), np.nan), [np.nan] * len(groups)
    for i, (alike, spelling) in enumerate(zip(groups, spelt, strict=True)):
        if spelling.kind == Kind.NUMBER:
            decimal = mark if mark and mark in spelling.marks else spelling.marks[0]
            read = _spelt_by(alike, spelling, decimal)
            values[alike.rows] = 0.0 - read if spelling.negative else read
            if not (spelling.power or spelling.fraction):  # whose places do not show the rounding
                decimals[i] = alike.decimals(spelling.digits, decimal)
    kinds = np.array([s.kind for s in spelt], dtype=np.uint8)[codes]
    found = _in_one_unit(Numbers(values, kinds, mark), codes, spelt, decimals)
    kinds[(kinds == Kind.NUMBER) & np.isnan(found.values)] = Kind.TEXT
    overflowed = np.isinf(found.values)
    kinds[overflowed], found.values[overflowed] = Kind.INFINITE, np.nan
    return replace(found, problem=found.problem or problem).noting(*notes)


def _guess_mark(
    shapes: list[str], spelt: list[Spelling], counts: list[int], convention: Convention
) -> tuple[str, str]:
    """Choose a mark where every cell with one is like 1,234; say how sure the choice is."""
    seen = {"," if "," in shapes[i] else "." for i, s in enumerate(spelt) if s.ambiguous}
    if convention.elsewhere:
        return convention.elsewhere, "sure"
    if len(seen) == 2:
        return ".", "none"
    # 735 beside 1.459 looks like thousands: decimals would not come in threes or not at all.
    bare = [i for i, s in enumerate(spelt) if s.whole and s.digits[1] - s.digits[0] == 3]
    like_thousands = sum(counts[i] for i in bare) >= max(2, 0.1 * sum(counts))
    if seen == {"."}:
        if convention.delimiter in (",", None):
            return ".", "sure"
        if bare:
            return ".", "none"
        return ".", "likely" if convention.delimiter == ";" else "sure"
    if any(s.symbol in ("$", "£", "¥", "₹", "USD", "GBP") for s in spelt):
        return ".", "likely"
    if like_thousands and convention.delimiter != ";":
        return ".", "likely"
    return ",", "likely" if convention.delimiter == ";" and not like_thousands else "none"


def _spelt_by(alike: Alike, spelling: Spelling, mark: str) -> Floats:
    read = np.zeros(len(alike.rows))
    if spelling.digits[1]:
        read = alike.number(spelling.digits, mark, spelling.power)
    if not isinstance(spelling.fraction, tuple):
        return read + spelling.fraction if spelling.fraction else read
    top, bottom = map(alike.number, spelling.fraction)
    is_proper = top < bottom
    if not spelling.digits[1]:
        # Alone, 7/10 is a score and 3/12 a date, but 3/8 is a fraction.
        is_proper &= (np.gcd(top.astype(int), bottom.astype(int)) == 1) & np.isin(bottom, _PARTS)
    return np.where(is_proper, read + top / bottom, np.nan)


def _in_one_unit(
    plain: Numbers, codes: Ints, spelt: list[Spelling], decimals: list[float]
) -> Numbers:
    """Settle units and flags. `spelt` and `decimals` describe the shapes that `codes` number."""
    if not any(s.unit or s.footnote or s.is_uncertain or s.fraction for s in spelt):
        return plain
    values = plain.values
    # Among scores and dates, such as 2/4 and 3/12, 1/4 is no fraction either.
    alone = np.array([isinstance(s.fraction, tuple) and not s.digits[1] for s in spelt])[codes]
    if 10 * np.isnan(values[alone]).sum() > np.isfinite(values).sum():
        values = np.where(alone, np.nan, values)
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
    found = replace(plain, values=values, unit=unit, problem=problem, steps=steps).noting(*notes)
    return replace(found, flagged=flagged) if flagged.any() else found


def _groups(values: Floats, codes: Ints, spelt: Sequence[Spelling]) -> dict[str, suffixes.Group]:
    sizes = pd.Series(np.abs(values)).groupby(codes).agg(["count", "min", "max"])
    traits = ("letters", "set_off", "whole")
    shapes = sizes.assign(**{name: [getattr(s, name) for s in spelt] for name in traits})
    ways = {"count": "sum", "min": "min", "max": "max", "set_off": "all", "whole": "all"}
    groups = shapes[shapes["count"] > 0].groupby("letters", sort=False).agg(ways)
    return {letters: suffixes.Group(*row) for letters, *row in groups.itertuples()}


@np.errstate(divide="ignore", invalid="ignore")
def shown_steps(values: Floats, decimals: Floats, factors: Floats) -> Floats:
    """Numbers of one unit and decade share their finest step, since last zeros may be dropped."""
    decades = np.floor(np.log10(np.abs(values)))
    steps = pd.Series(10.0**-decimals * factors).groupby([factors, decades]).transform("min")
    return np.where(values == 0, np.nan, steps.to_numpy())
