"""Row filters, written as plain tuples: ``("experiment", "==", 1)``."""

import operator
import re
from collections.abc import Sequence
from numbers import Real
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from gofcore import checks
from gofcore.arrays import Flags, Floats
from gofcore.errors import GofError
from gofcore.io.times import durations, forms, instants
from gofcore.io.values.contents import Column
from gofcore.io.values.spelling import shape_of
from gofcore.reading.conditions import Condition, listed
from gofcore.reading.conditions import conditions as conditions
from gofcore.reading.table import Table

_ORDERS = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge}


def matching(table: Table, wanted: Sequence[Condition]) -> Flags:
    """Mark the rows that meet every condition."""
    keep = np.ones(len(table.rows), dtype=bool)
    for name, relation, value in wanted:
        column = table.columns[table.find(name)]
        if relation in _ORDERS:
            keep &= _ordered(column, name, relation, value)
        else:
            keep &= _among(column, listed(value)) == (relation in ("==", "in"))
    return keep


def passing(values: Floats, wanted: Sequence[Condition]) -> Flags:
    """Mark the values that meet conditions on their size."""
    keep = np.ones(len(values), dtype=bool)
    for condition in wanted:
        name, relation, value = condition
        if not is_about_numbers(condition):
            raise GofError(
                f"Cannot test {checks.shown(name)} {relation} {checks.shown(value)}. Give a number "
                "of seconds, or a duration such as 0:01:30."
            )
        numbers = list(map(_as_number, listed(value)))
        if relation in _ORDERS:
            keep &= _ORDERS[relation](values, numbers[0])
        else:
            keep &= np.isin(values, numbers) == (relation in ("==", "in"))
    return keep


def is_about_numbers(condition: Condition) -> bool:
    """True for a comparison with numbers or durations, as opposed to dates or words."""
    numbers = [_as_number(value) for value in listed(condition[2])]
    return bool(numbers) and not np.isnan(numbers).any()


def passed_range(wanted: Sequence[Condition]) -> tuple[float, float]:
    """Return the least and the largest number that conditions on one column let through."""
    low, high = -np.inf, np.inf
    for _, relation, value in wanted:
        if relation in _ORDERS and not np.isnan(edge := _as_number(value)):
            if relation in ("<", ">") and np.isfinite(edge):
                edge = float(np.nextafter(edge, np.inf if relation == ">" else -np.inf))
            low, high = (max(low, edge), high) if ">" in relation else (low, min(high, edge))
    return low, high


def is_range(condition: Condition) -> bool:
    """True for a condition that keeps all on one side of a limit."""
    return condition[1] in _ORDERS


def describe(wanted: Sequence[Condition]) -> str:
    """Write conditions for a note."""
    return " and ".join(f"{name} {relation} {_shown(v)}" for name, relation, v in wanted)


def _shown(value: Any) -> str:
    is_number = isinstance(value, str) and np.isfinite(_as_number(value))
    return value[:60] if is_number else checks.shown(value)


def _as_number(value: Any) -> float:
    if isinstance(value, str) and value.isascii():
        form = forms.judge(shape_of(value))
        # 6:04 has two meanings, and 5 min a unit that a column of numbers may not share.
        if isinstance(form, forms.Length) and form.style in ("length", "clock"):
            return float(durations.parse(pa.array([value])).values[0])
    try:
        return float(value) if isinstance(value, Real | str) else np.nan
    except (ValueError, OverflowError):
        return np.nan


def _among(column: Column, values: list[Any]) -> Flags:
    words = pa.array([str(value).encode(errors="replace") for value in values], pa.string())
    numbers = [_as_number(value) for value in values]
    if column.parsed is not None and np.isfinite(numbers).all():
        return np.isin(column.numbers.values, numbers)
    return pc.is_in(column.text, words).to_numpy(zero_copy_only=False)


def _ordered(column: Column, name: str, relation: str, value: Any) -> Flags:
    is_measured = column.numeric or column.time in ("length", "clock", "daytime")
    if is_measured and not np.isnan(_as_number(value)):
        return _ORDERS[relation](column.numbers.places, _as_number(value))
    # Dates written year first sort as text; no other text has a useful order.
    if not column.numeric and re.fullmatch(r"[0-9]{4}-[-0-9 :T]+", str(value)):
        dated = pc.match_substring_regex(column.text, r"^[0-9]{4}-").to_numpy(zero_copy_only=False)
        if dated.any():
            starts = pc.utf8_slice_codeunits(column.text, 0, len(str(value))).to_pandas()
            return dated & _ORDERS[relation](starts, str(value)).to_numpy(dtype=bool)
        if column.time == "instant":
            return _after_or_before(column, name, relation, str(value))
    raise GofError(
        f"Cannot test {checks.shown(name)} {relation} {checks.shown(value)}: "
        f"{relation} compares numbers, or dates written as 2024-01-31. For words use == or !=."
    )


def _after_or_before(column: Column, name: str, relation: str, moment: str) -> Flags:
    """Compare dates that do not sort as text. A whole day counts as one moment."""
    read = instants.parse(pa.concat_arrays([column.text, pa.array([moment])]))
    if read.problem or np.isnan(read.values[-1]):
        raise GofError(
            f"Cannot test {checks.shown(name)} {relation} {checks.shown(moment)}. Give a whole "
            "date, such as 2024-01-31, for a column whose day and month are not in doubt."
        )
    times = read.values if ":" in moment else read.values // instants.DAY
    return _ORDERS[relation](times[:-1], times[-1])
