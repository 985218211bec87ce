"""Rows that are not all in one unit, or not all of one quantity, as another column shows."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from gofcore.advice import Advice
from gofcore.arrays import Floats
from gofcore.checks import shown
from gofcore.errors import GofError
from gofcore.io import names
from gofcore.io.head import UNIT
from gofcore.io.values import units
from gofcore.io.values.numbers import Limits, Numbers
from gofcore.io.values.parsing import shown_steps
from gofcore.io.values.spelling import Kind, is_blank
from gofcore.reading.conditions import conditions
from gofcore.reading.doubts.subject import Subject
from gofcore.reading.roles import marks

_UNIT_NAME = r"units?|uom|einheit|unité|unidad|currency|währung"
_QUANTITY_NAME = (
    r"metric|variable|para?m\w*|analyte|characteristic|measure(ment)?|quantity|indicator|element|"
    r"sensor|channel|signal|tag|pollutant"
)
_ANY_VALUE = r"values?|val|results?|aval|reading|wert"
_MOST_LEVELS, _MOST_ROWS = 60, 10_000
_LARGE_FACTOR = 5


@dataclass(frozen=True, eq=False)
class Conversion:
    """The `factors` that bring each row to one `unit`; NaN where `column` gives it none."""

    column: str
    unit: str
    factors: Floats
    note: str

    def of(self, numbers: Numbers) -> Numbers:
        """Return the numbers in the one unit."""
        lower, upper, strict = numbers.ends
        lacking = np.isnan(self.factors) & (np.isfinite(lower) | np.isfinite(upper))
        factors = np.nan_to_num(self.factors, nan=1.0)
        limits = numbers.limits and Limits(lower * factors, upper * factors, strict)
        scaled = replace(numbers, values=numbers.values * factors, limits=limits)
        return scaled.without(lacking, Kind.NO_UNIT)


def conversion(subject: Subject, unit: str | None = None) -> Conversion | None:
    """Find the column of units. The values go to the commonest, unless `unit` is given."""
    asked = subject.options.unit_column
    if asked is False:
        return None
    for name in subject.others if asked is None else [subject.table.find(asked)]:
        column = subject.table.columns[name]
        if asked is None and (column.numeric or not any(map(units.meanings, column.distinct()))):
            continue
        cells = _cells(subject, name)
        known = units.sizes([*cells, *filter(None, [unit])]) if cells else None
        if known is None and asked is not None:
            raise GofError(
                f"{shown(name)} does not hold units that convert into each other. Filter the rows "
                "to one unit."
            )
        if known is None or (len(set(known[1].values())) == 1 and not (asked or unit)):
            continue
        sizes, target = known[1], unit or cells[0]
        ratios = np.array([*(float(sizes[cell] / sizes[target]) for cell in cells), np.nan])
        places = pc.index_in(column.text, pa.array(cells, pa.string())).fill_null(-1).to_numpy()
        if asked is not None or _is_about(subject, name, ratios[places]):
            note = (
                f"By {shown(name)}, the numbers are in {names.listed(cells, 8)}. All were "
                f"converted to {target}."
            )
            keep = {"They are all in one unit": {"unit_column": False}}
            return Conversion(name, target, ratios[places], Advice(note, keep))
    return None


def converted(subject: Subject, by: Conversion) -> Numbers:
    """Return the values in one unit, each with the step of rounding that its cell shows."""
    digits = pc.extract_regex(subject.column.text, r"[.,](?P<decimals>[0-9]*)[^.,eE]*$")
    decimals = pc.utf8_length(pc.struct_field(digits, 0)).fill_null(0).to_numpy()
    steps = shown_steps(subject.numbers.values, decimals * 1.0, by.factors)
    return replace(by.of(subject.numbers), unit=by.unit, steps=steps).noting(by.note)


def doubts(subject: Subject) -> Iterator[Advice]:
    """Ask about a column of words across whose levels the values are not comparable."""
    if subject.options.unit_column is False:
        return
    # A long table of several quantities has one column of values, or two.
    is_long = names.says(subject.name, _ANY_VALUE) or len(subject.table.survey.measurements) <= 2
    for name in subject.others:
        is_named = names.says(name, _QUANTITY_NAME) and _is_nearest(subject, name)
        are_units = names.says(name, _UNIT_NAME) and _is_nearest(subject, name)
        may_be_apart = is_long and not marks.is_group(name, subject.table.columns[name])
        if not (may_be_apart or is_named or are_units) or len(cells := _cells(subject, name)) < 2:
            continue
        known = [cell for cell in cells if units.meanings(cell) or UNIT.fullmatch(cell)]
        are_units = are_units and 2 * len(known) >= len(cells)
        levels = _levels(subject, name)
        is_mixed = are_units and not units.sizes(cells) and len(levels) > 0
        if is_mixed or _are_apart(levels, is_named=is_named):
            typical = [f"{shown(k)} near {v:.3g}" for k, v in levels["middle"][:6].items()]
            text = (
                f"The values of {shown(subject.name)} seem to be different "
                f"{'units' if are_units else 'quantities'}, by {shown(name)}: "
                f"{', '.join(typical)}{', and more' * (len(levels) > 6)}. Which rows are meant? A "
                "row filter can choose any."
            )
            wanted = conditions(subject.options.where)
            # A level that hardly varies has no distribution to ask about.
            likeliest = levels.sort_values("varies", ascending=False, kind="stable").index[:3]
            choices = {f"Only {k}": {"where": [*wanted, (name, "==", k)]} for k in likeliest}
            yield Advice(text, {**choices, "They are one sample": {"unit_column": False}})


def _cells(subject: Subject, name: str) -> list[str]:
    """Return the few words that a column holds in the rows in use, the commonest first."""
    column = subject.table.columns[name]
    is_coded = names.says(name, f"({_QUANTITY_NAME}) (cd|code|id)")
    if (column.numeric and not is_coded) or column.time or len(column.distinct()) > _MOST_LEVELS:
        return []
    counts = column.text.filter(subject.used & ~np.isnan(subject.numbers.places)).value_counts()
    found = counts.sort("descending", by="counts").field("values")
    return [] if len(found) > _MOST_LEVELS else [c for c in found.to_pylist() if not is_blank(c)]


def _is_nearest(subject: Subject, name: str) -> bool:
    """True if no other column of numbers has a better claim to what `name` describes."""
    order, numeric = list(subject.table.columns), set(subject.table.numeric_columns)
    before = [other for other in order[: order.index(name)] if other in numeric][-1:]
    is_plain = names.says(subject.name, f"{_ANY_VALUE}|amount")
    is_after = order.index(subject.name) == order.index(name) + 1
    return before == [subject.name] or is_after or is_plain or numeric == {subject.name}


@np.errstate(divide="ignore", invalid="ignore")
def _is_about(subject: Subject, name: str, factors: Floats) -> bool:
    """True if the units are those of these values: converted, the rows agree better."""
    logs, shifts = np.log(np.abs(subject.numbers.places)), np.log(factors)
    known = subject.used & np.isfinite(logs) & np.isfinite(shifts)
    if names.says(name, _UNIT_NAME) and _is_nearest(subject, name):
        return True
    gain = 0.9 if subject.table.survey.measurements == [subject.name] else 0.7
    return known.sum() > 4 and (logs + shifts)[known].std() < gain * logs[known].std()


def _levels(subject: Subject, name: str) -> pd.DataFrame:
    """Summarise the values at each level of a column, in order of first appearance."""
    rows = np.flatnonzero(subject.is_exact)
    rows = np.sort(np.random.default_rng(0).choice(rows, min(len(rows), _MOST_ROWS), replace=False))
    labels = subject.table.columns[name].text.take(rows).to_numpy(zero_copy_only=False)
    groups = pd.Series(subject.numbers.values[rows].clip(-1e150, 1e150)).groupby(labels, sort=False)
    ends = {"low": 0.1, "middle": 0.5, "high": 0.9}
    found = pd.DataFrame({key: groups.quantile(share) for key, share in ends.items()})
    found = found.assign(n=groups.size(), varies=groups.nunique() > 4)
    return found.drop(index=list(filter(is_blank, found.index)))


def _are_apart(levels: pd.DataFrame, *, is_named: bool) -> bool:
    """True if the levels fall into two sets that hardly overlap, and by a large factor."""
    full = levels[levels["n"] >= (3 if is_named else 5)].sort_values("middle")
    if len(full) < 2 or full["n"].sum() < 0.8 * levels["n"].sum():
        return False
    low, middle, high = (full[key].to_numpy() for key in ("low", "middle", "high"))
    below, above = np.maximum.accumulate(high)[:-1], np.minimum.accumulate(low[::-1])[-2::-1]
    factor = 1.5 if is_named else _LARGE_FACTOR
    is_apart = (below < above) & (middle[1:] > factor * np.abs(middle[:-1]))
    if not is_named:
        # Levels that are 0 throughout, or one value each, are an effect and no other quantity.
        varies = full["varies"].to_numpy()
        is_apart &= (np.cumsum(varies)[:-1] > 0) & (middle[:-1] != 0) & (2 * below < above)
    return bool(is_apart.any())
