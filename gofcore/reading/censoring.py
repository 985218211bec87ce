"""Each row's limits: from its cell, from two columns, or from a status or a qualifier beside it."""

from collections.abc import Callable
from dataclasses import replace
from typing import TypeAlias

import numpy as np
import pyarrow.compute as pc

from gofcore import formatting
from gofcore.arrays import Floats
from gofcore.checks import shown
from gofcore.errors import GofError, Question
from gofcore.io import names
from gofcore.io.values import units
from gofcore.io.values.bounds import OPEN_END
from gofcore.io.values.numbers import Limits, Numbers
from gofcore.io.values.spelling import Kind
from gofcore.reading import filtering
from gofcore.reading.conditions import Condition
from gofcore.reading.omissions import sound
from gofcore.reading.roles import marking, marks
from gofcore.reading.roles.assignment import Asked, End, Roles
from gofcore.reading.table import Table

_EQUALITIES = ("==", "!=", "in", "not in")
LimitReader: TypeAlias = Callable[[str], Numbers]


def read_rows(
    table: Table, roles: Roles, asked: Asked, numbers: Numbers, limit_in: LimitReader
) -> Numbers:
    """Apply the roles that say which values were seen. `limit_in` reads a column of limits."""
    rows = numbers

    def limit(end: End) -> tuple[Floats, str]:
        if isinstance(end, str):
            require_one_unit(table, roles.value, end)
            return limit_in(end).values, f"the limit in {shown(end)}"
        return np.full(len(rows.kinds), end), f"{end:.10g}"

    if roles.lower and roles.upper:
        return _from_pair(table, roles.lower, roles.upper, numbers, limit_in(roles.upper))
    if roles.clock:
        times = table.columns[roles.clock].seconds(None, "h:m")
        kinds = np.where(rows.kinds == Kind.NUMBER, times.kinds, rows.kinds)
        note = f"Each {shown(roles.value)} has its time of day in {shown(roles.clock)}."
        return replace(rows, values=rows.values + times.values, kinds=kinds).noting(note)
    if roles.upper:
        # A class whose edge is +Inf reaches from the edge before it.
        rows = rows.censored(rows.kinds == Kind.INFINITE, numbers.values, above=True)
    if roles.qualifier:
        rows = _qualified(rows, table, roles.qualifier, asked.below)
    if (end := roles.detection_limit or asked.detection_limit) is not None:
        rows = _without_limits(rows, *limit(end), above=False)
    if roles.event == roles.value:
        rows = _flagged_as_larger(rows, numbers, roles.value)
    elif roles.event:
        rows = _with_status(rows, table, roles.value, roles.event, asked.seen)
    for end, above in ((asked.cap, True), (asked.floor, False)):
        if end is not None and not (roles.lower or roles.upper):
            rows = _without_limits(rows, *limit(end), above=above)
            rows = _capped(rows, *limit(end), above=above)
    return rows


def numbers_of(table: Table, name: str, asked: Asked) -> Numbers:
    """Return a column's numbers, unless they need a choice first."""
    if (column := table.columns[name]).time is None:
        return sound(column.numbers, name)
    return sound(column.seconds(asked.dates, asked.durations or table.survey.pairs_in(name)), name)


def require_one_unit(table: Table, one: str, other: str) -> None:
    """Refuse a limit whose cells are in another unit than the values that it is about."""
    first, second = (table.columns[name].numbers.unit for name in (one, other))
    known = units.sizes([first, second])
    if known and len(set(known[1].values())) > 1:
        raise GofError(
            f"{shown(one)} is in {first}, but {shown(other)} is in {second}. Convert "
            "them to one unit."
        )


def _from_pair(
    table: Table, lower_name: str, upper_name: str, first: Numbers, second: Numbers
) -> Numbers:
    require_one_unit(table, lower_name, upper_name)
    # One of the two cells may say it all, as "<10" or "500+" does.
    lower = np.where(np.isnan(first.ends.lower), -np.inf, first.ends.lower)
    upper = np.where(np.isnan(second.ends.upper), first.ends.upper, second.ends.upper)
    upper[np.isnan(upper) | (np.isnan(second.ends.upper) & (first.kinds == Kind.NUMBER))] = np.inf
    kinds = np.where(np.isfinite(lower) & np.isfinite(upper), Kind.NUMBER, Kind.CENSORED)
    kinds = np.where(np.isinf(lower) & np.isinf(upper), Kind.MISSING, kinds).astype(np.uint8)
    for name, numbers in ((lower_name, first), (upper_name, second)):
        is_open = pc.match_substring_regex(
            table.columns[name].text.filter(words := numbers.kinds == Kind.TEXT),
            f"^(?:{OPEN_END.pattern})$",
            ignore_case=True,
        )
        kinds[np.flatnonzero(words)[~is_open.to_numpy(zero_copy_only=False)]] = Kind.TEXT
        kinds[numbers.kinds == Kind.ERROR] = Kind.ERROR
    note = (
        f"Each value lies between {shown(lower_name)} and {shown(upper_name)}; an "
        "empty cell is an open end."
    )
    strict = (first.ends.strict | second.ends.strict) & (kinds == Kind.CENSORED)
    notes = dict.fromkeys((*first.notes, *second.notes, note))
    return Numbers(first.values, kinds, notes=tuple(notes), limits=Limits(lower, upper, strict))


def _flagged_as_larger(rows: Numbers, numbers: Numbers, name: str) -> Numbers:
    if numbers.flagged is None:
        raise GofError(
            f"{shown(name)} cannot hold both the values and their status, unless its "
            "censored values have a flag, as in 450*. Choose another column for one of them."
        )
    note = "Values with a flag are only known to be larger."
    return rows.censored(numbers.flagged, numbers.values, note, above=True)


def _cells(cells: tuple[str, ...]) -> str:
    return formatting.listing([shown(cell) if cell else "an empty cell" for cell in cells])


def _qualified(rows: Numbers, table: Table, name: str, below_if: Condition | None) -> Numbers:
    column = table.columns[name]
    found = marks.as_qualifier(name, column)
    if below_if is not None:
        cells = column.text.filter(filtering.matching(table, [below_if])).unique().to_pylist()
        found = marks.Qualifier(marks.Evidence.EVIDENT, tuple(cells))
    if found is None or (found.unknown and not (found.below or found.above)):
        raise GofError(
            f"Column {shown(name)} holds no qualifiers, but {names.listed(column.distinct(), 5)}. "
            "Qualifiers are <, U, ND or yes for a value below its number, and > for one above."
        )
    strict = ~marks.marked(column, found.inclusive)
    for cells, above in ((found.below, False), (found.above, True)):
        # A value that was not detected may have no number, or 0, and get its limit from elsewhere.
        has_room = rows.kinds == Kind.NUMBER if above else rows.kinds <= Kind.MISSING
        marked = marks.marked(column, cells) & has_room
        lower, upper, _ = rows.ends
        limit = lower if above else np.where(upper == 0, np.nan, upper)
        note = (
            f"In {shown(name)}, {_cells(cells)} marks a value as only known to lie "
            f"{'above' if above else 'below'} its number."
        )
        rows = rows.censored(marked, limit, note, above=above, strict=strict)
    if found.unknown:
        rows = rows.noting(f"Values marked {_cells(found.unknown)} were taken as they stand.")
    return rows


def _without_limits(rows: Numbers, limit: Floats, source: str, *, above: bool) -> Numbers:
    """Give their limit to cells such as ND and OVER, which only say on which side they lie."""
    lower, upper, _ = rows.ends
    lacking = np.isnan(lower) & (upper == np.inf) if above else (lower == -np.inf) & np.isnan(upper)
    fault, side = ("out of range", "be at least") if above else ("not detected", "lie below")
    note = f"Values that were {fault} were taken to {side} {source}."
    return rows.censored(lacking, limit, note, above=above, strict=not above)


def _capped(rows: Numbers, limit: Floats, source: str, *, above: bool) -> Numbers:
    lower, upper, _ = rows.ends
    # float32 and converted units miss a limit by their round-off.
    reach = (lower >= limit if above else upper <= limit) | np.isclose(lower, limit, 1e-7, 0)
    reach &= rows.kinds == Kind.NUMBER
    side = "at least" if above else "at most"
    note = f"Values that reach {source} are censored: only known to be {side} that."
    return rows.censored(reach, limit, note, above=above, strict=False)


def _with_status(
    rows: Numbers, table: Table, value: str, name: str, seen_if: Condition | None
) -> Numbers:
    column = table.columns[name]
    status = marks.as_status(name, column)
    if seen_if is not None:
        seen = filtering.matching(table, [seen_if])
        # The condition need name only one spelling of a code.
        for spelt in marks.codes(column).values() if seen_if[1] in _EQUALITIES else ():
            seen[spelt] = seen[spelt].any() if seen_if[1] in ("==", "in") else seen[spelt].all()
        blanks = {cell for cell, word in (marks.levels(column) or {"": ""}).items() if not word}
        # Empty cells are the censored ones beside ticks, or if the condition names them.
        if seen_if[2] == "" or "" in marks.codes(column):
            blanks -= {""}
        missing = marks.marked(column, tuple(blanks))
        seen, larger = seen & ~missing, ~seen & ~missing
        if not seen.any():
            raise GofError(
                f"No row has {filtering.describe([seen_if])}, so no value would be seen. "
                f"{shown(name)} holds {names.listed(column.distinct(), 8)}."
            )
        note = f"A value was seen where {filtering.describe([seen_if])}; the rest are censored"
    elif status is not None and (status.seen or status.censored) and not status.is_open:
        seen, larger = marks.marked(column, status.seen), marks.marked(column, status.censored)
        note = f"{shown(name)} is the status: values with {_cells(status.censored)} are censored"
    elif status is not None and len(marks.codes(column)) > 1:
        raise Question(marking.ask_status(table.survey, name, value, status))
    else:
        raise GofError(
            f"Column {shown(name)} holds {names.listed(column.distinct(), 8)}, which does not "
            "tell the values that were seen from the rest. Give the condition that those meet."
        )
    is_number = rows.kinds == Kind.NUMBER
    rows = rows.without(is_number & ~seen & ~larger, Kind.NO_STATUS)
    note += ", that is, only known to be larger."
    return rows.censored(larger & is_number, rows.ends.lower, note, above=True)
