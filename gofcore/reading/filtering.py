"""Row filters. A condition's value is read as the cells of its column are."""

import operator
import re
from collections.abc import Sequence
from numbers import Real
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from gofcore.arrays import Flags, Floats
from gofcore.checks import shown
from gofcore.errors import GofError
from gofcore.io.times import durations, forms, instants
from gofcore.io.typed import DAY
from gofcore.io.values.contents import Column
from gofcore.io.values.parsing import Convention, parse
from gofcore.io.values.spelling import Kind, shape_of, spelling
from gofcore.reading import grouping
from gofcore.reading.conditions import Condition, listed
from gofcore.reading.omissions import sound
from gofcore.reading.table import Table

ORDERS = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge}


def resolved(table: Table, wanted: Sequence[Condition]) -> list[Condition]:
    """Return the conditions with exact names, and with the numbers that their text stands for."""
    found = []
    for asked, relation, value in wanted:
        column = table.columns[name := table.find(asked)]
        read = [_as_cell(each, column, table.detected.decimal) for each in listed(value)]
        is_one = not isinstance(value, list | tuple | set)
        if relation in ORDERS and not is_one:
            raise GofError(f"{relation} takes one value; got {shown(value)}.")
        found.append((name, relation, read[0] if is_one else tuple(read)))
    return found


def matching(table: Table, wanted: Sequence[Condition], dates: str | None = None) -> Flags:
    """Mark the rows that meet every condition."""
    keep = np.ones(len(table.rows), dtype=bool)
    for condition in resolved(table, wanted):
        name, relation, value = condition
        column = table.columns[name]
        is_measured = column.numeric or column.time in ("length", "clock", "daytime")
        has_codes = relation not in ORDERS and column.parsed
        if is_about_numbers(condition) and (is_measured or has_codes):
            keep &= passing(column.numbers.places, [condition])
        elif relation in ORDERS:
            keep &= _ordered(column, condition, dates)
        else:
            keep &= _among(column, listed(value), dates) == (relation in ("==", "in"))
    return keep


def passing(values: Floats, wanted: Sequence[Condition]) -> Flags:
    """Mark the values that meet conditions on their size."""
    keep = np.ones(len(values), dtype=bool)
    for _, relation, value in wanted:
        numbers = list(map(_as_number, listed(value)))
        if relation in ORDERS:
            keep &= ORDERS[relation](values, numbers[0])
        else:
            keep &= np.isin(values, numbers) == (relation in ("==", "in"))
    return keep


def is_about_numbers(condition: Condition) -> bool:
    """True for a comparison with numbers or durations, as opposed to dates or words."""
    numbers = np.array([_as_number(value) for value in listed(condition[2])])
    is_sound = ~np.isnan(numbers) if condition[1] in ORDERS else np.isfinite(numbers)
    return bool(len(numbers) and is_sound.all())


def passed_range(wanted: Sequence[Condition]) -> tuple[float, float]:
    """Return the least and the largest number that conditions on one column let through."""
    low, high = -np.inf, np.inf
    for _, relation, value in wanted:
        if relation in ORDERS and not np.isnan(edge := _as_number(value)):
            if relation in ("<", ">") and np.isfinite(edge):
                edge = float(np.nextafter(edge, np.inf if relation == ">" else -np.inf))
            low, high = (max(low, edge), high) if ">" in relation else (low, min(high, edge))
    return low, high


def describe(wanted: Sequence[Condition]) -> str:
    """Write conditions for a note."""
    return " and ".join(f"{name} {relation} {_shown(v)}" for name, relation, v in wanted)


def _shown(value: Any) -> str:
    if isinstance(value, tuple):
        return f"({', '.join(map(_shown, value[:8]))}{', …' * (len(value) > 8)})"
    if isinstance(value, float):
        is_float32 = abs(value) < 1e6 and float(np.float32(value)) == value
        return f"{value:.{7 if is_float32 else 16}g}"
    is_number = isinstance(value, str) and np.isfinite(_as_number(value))
    return value[:60] if is_number else shown(value)


def as_written(value: Any, decimal: str | None, unit: str = "") -> float:
    """Read a number that may be written as the file's are; NaN if it is none."""
    spelt = spelling(value.strip()) if isinstance(value, str) else None
    if spelt is None or spelt.kind != Kind.NUMBER or spelt.unit not in ("", unit):
        return _as_number(value)
    # 1.200 has the file's decimal mark, but 20.5 and 20,5 can each be read in only one way.
    mark = (decimal or ".") if spelt.ambiguous else None
    return float(parse(pa.array([value.strip()]), Convention(mark)).values[0])


def _as_cell(value: Any, column: Column, decimal: str | None) -> Any:
    """Return the number that a value stands for in this column; any other value as it is."""
    if not column.numeric:
        return value
    number = as_written(value, column.numbers.decimal or decimal, column.numbers.unit)
    if not np.isfinite(number):
        return value
    if number != round(number):
        # A cell that holds the number but for float32's or a sum's round-off is that number.
        values = column.numbers.values
        same = np.abs(values - number) < 1e-14 * abs(number)
        same |= values == float(np.float32(number))
        number = float(values[same.argmax()]) if same.any() and number not in values else number
    return number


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


def _among(column: Column, values: list[Any], dates: str | None) -> Flags:
    words = [str(value).encode(errors="replace").decode() for value in values]
    found = pc.is_in(column.text, pa.array(grouping.spellings(column, words), pa.string()))
    keep: Flags = found.to_numpy(zero_copy_only=False)
    for word in words if column.time == "instant" else ():
        if (times := _moments(column, word, dates)) is not None:
            keep = keep | (times[:-1] == times[-1])
    return keep


def _ordered(column: Column, condition: Condition, dates: str | None) -> Flags:
    name, relation, value = condition
    # Dates written year first sort as text, so that 2024-03 can stand for a whole month.
    if not column.numeric and re.fullmatch(r"[0-9]{4}-[-0-9 :T]+", str(value)):
        dated = pc.match_substring_regex(column.text, r"^[0-9]{4}-").to_numpy(zero_copy_only=False)
        if dated.any():
            starts = pc.utf8_slice_codeunits(column.text, 0, len(str(value))).to_pandas()
            return dated & ORDERS[relation](starts, str(value)).to_numpy(dtype=bool)
    refused = f"Cannot test {shown(name)} {relation} {shown(value)}"
    if column.time == "instant" and (times := _moments(column, str(value), dates)) is not None:
        return ORDERS[relation](times[:-1], times[-1])
    if column.time == "instant":
        sound(column.seconds(dates, None), name)
        raise GofError(f"{refused}. Give a whole date, such as 2024-01-31.")
    if column.time:
        raise GofError(f"{refused}. Give a number of seconds, or a duration such as 0:01:30.")
    raise GofError(f"{refused}: {relation} compares numbers or dates. For words use == or !=.")


def _moments(column: Column, moment: str, dates: str | None) -> Floats | None:
    """Read a column's times, and then `moment` in their manner. A whole day counts as one."""
    read = instants.parse(pa.concat_arrays([column.text, pa.array([moment])]), dates)
    if read.problem or np.isnan(read.values[-1]):
        return None
    return read.values if ":" in moment else read.values // DAY
