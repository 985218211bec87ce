"""Each row's limits: from its cell, from two columns, or from a status or a qualifier beside it."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import TypeAlias

import numpy as np
import pyarrow.compute as pc
from numpy.typing import NDArray

from gofcore import checks, formatting
from gofcore.arrays import Flags, Floats
from gofcore.errors import GofError, Question
from gofcore.io import names
from gofcore.io.values import units
from gofcore.io.values.bounds import OPEN_END
from gofcore.io.values.numbers import Limits, Numbers
from gofcore.io.values.spelling import Kind
from gofcore.reading import filtering
from gofcore.reading.choices import Choices, End
from gofcore.reading.conditions import Condition
from gofcore.reading.omissions import sound
from gofcore.reading.roles import marks
from gofcore.reading.roles.assignment import Roles
from gofcore.reading.table import Table

_EQUALITIES = ("==", "!=", "in", "not in")
LimitReader: TypeAlias = Callable[[str], Numbers]


@dataclass(frozen=True, eq=False)
class Rows:
    """What every row of a table says of its value. Only numbers and censored rows can be used."""

    limits: Limits
    kinds: NDArray[np.uint8]
    notes: tuple[str, ...] = ()
    steps: Floats | None = None
    """The step of rounding that each cell shows, if they are not all in one unit."""

    def censor(self, rows: Flags, limit: Floats, *, above: bool, strict: Flags | bool) -> "Rows":
        """Return the rows with the marked ones known only to lie beyond `limit`."""
        lower, upper = (limit, np.inf) if above else (-np.inf, limit)
        ends = zip((lower, upper, strict), self.limits, strict=True)
        limits = Limits(*(np.where(rows, new, old) for new, old in ends))
        return replace(self, limits=limits, kinds=_set(self.kinds, rows, Kind.CENSORED))

    def noting(self, note: str) -> "Rows":
        return replace(self, notes=(*self.notes, note))


def read_rows(
    table: Table, roles: Roles, chosen: Choices, numbers: Numbers, limit_in: LimitReader
) -> Rows:
    """Apply the roles that say which values were seen. `limit_in` reads a column of limits."""
    rows = Rows(numbers.ends, numbers.kinds, numbers.notes, steps=numbers.steps)

    def limit(end: End) -> tuple[Floats, str]:
        if isinstance(end, str):
            require_one_unit(table, roles.value, end)
            return limit_in(end).values, f"the limit in {checks.shown(end)}"
        return np.full(len(rows.kinds), end), f"{end:.10g}"

    if roles.lower and roles.upper:
        return _from_pair(table, roles.lower, roles.upper, numbers, limit_in(roles.upper))
    if roles.clock:
        return _with_clock(rows, table, roles.value, roles.clock)
    if roles.upper:
        # A class whose edge is +Inf reaches from the edge before it.
        rows = rows.censor(rows.kinds == Kind.INFINITE, numbers.values, above=True, strict=True)
    if roles.qualifier:
        rows = _qualified(rows, table, roles.qualifier, chosen.below)
    if (end := roles.detection_limit or chosen.detection_limit) is not None:
        rows = _without_limits(rows, *limit(end), above=False)
    if roles.event == roles.value:
        rows = _flagged_as_larger(rows, numbers, roles.value)
    elif roles.event:
        rows = _with_status(rows, table, roles.value, roles.event, chosen.seen)
    for end, above in ((chosen.cap, True), (chosen.floor, False)):
        if end is not None and not (roles.lower or roles.upper):
            rows = _capped(
                _without_limits(rows, *limit(end), above=above), *limit(end), above=above
            )
    return rows


def numbers_of(table: Table, name: str, chosen: Choices | None = None) -> Numbers:
    """Return a column's numbers, unless they need a choice first."""
    column = table.columns[name]
    numbers = column.numbers
    if column.time is not None:
        dates, pairs = (chosen.dates, chosen.durations) if chosen else (None, None)
        numbers = column.seconds(dates, pairs or table.survey.pairs_in(name))
    return sound(numbers, name)


def require_one_unit(table: Table, one: str, other: str) -> None:
    """Refuse a limit whose cells are in another unit than the values that it is about."""
    first, second = (table.columns[name].numbers.unit for name in (one, other))
    known = units.sizes([first, second])
    if known and len(set(known[1].values())) > 1:
        raise GofError(
            f"{checks.shown(one)} is in {first}, but {checks.shown(other)} is in {second}. Convert "
            "them to one unit."
        )


def _set(kinds: NDArray[np.uint8], rows: Flags, kind: Kind) -> NDArray[np.uint8]:
    return np.where(rows, np.uint8(kind), kinds)


def _from_pair(
    table: Table, lower_name: str, upper_name: str, first: Numbers, second: Numbers
) -> Rows:
    require_one_unit(table, lower_name, upper_name)
    # One of the two cells may say it all, as "<10" or "500+" does.
    lower = np.where(np.isnan(first.ends.lower), -np.inf, first.ends.lower)
    upper = np.where(np.isnan(second.ends.upper), first.ends.upper, second.ends.upper)
    upper[np.isnan(upper) | (np.isnan(second.ends.upper) & (first.kinds == Kind.NUMBER))] = np.inf
    kinds = np.where(np.isfinite(lower) & np.isfinite(upper), Kind.NUMBER, Kind.CENSORED)
    kinds = _set(kinds.astype(np.uint8), np.isinf(lower) & np.isinf(upper), Kind.MISSING)
    for name, numbers in ((lower_name, first), (upper_name, second)):
        is_open = pc.match_substring_regex(
            table.columns[name].text.filter(words := numbers.kinds == Kind.TEXT),
            f"^(?:{OPEN_END.pattern})$",
            ignore_case=True,
        )
        kinds[np.flatnonzero(words)[~is_open.to_numpy(zero_copy_only=False)]] = Kind.TEXT
        kinds[numbers.kinds == Kind.ERROR] = Kind.ERROR
    note = (
        f"Each value lies between {checks.shown(lower_name)} and {checks.shown(upper_name)}; an "
        "empty cell is an open end."
    )
    strict = (first.ends.strict | second.ends.strict) & (kinds == Kind.CENSORED)
    notes = dict.fromkeys((*first.notes, *second.notes, note))
    return Rows(Limits(lower, upper, strict), kinds, tuple(notes))


def _with_clock(rows: Rows, table: Table, date: str, clock: str) -> Rows:
    times = table.columns[clock].seconds(None, "h:m")
    values = rows.limits.lower + times.values
    kinds = np.where(rows.kinds == Kind.NUMBER, times.kinds, rows.kinds)
    rows = replace(rows, limits=Limits(values, values, rows.limits.strict), kinds=kinds)
    return rows.noting(f"Each {checks.shown(date)} has its time of day in {checks.shown(clock)}.")


def _flagged_as_larger(rows: Rows, numbers: Numbers, name: str) -> Rows:
    if numbers.flagged is None:
        raise GofError(
            f"{checks.shown(name)} cannot hold both the values and their status, unless its "
            "censored values have a flag, as in 450*. Choose another column for one of them."
        )
    rows = rows.censor(numbers.flagged, numbers.values, above=True, strict=True)
    return rows.noting("Values with a flag are only known to be larger.")


def _cells(cells: tuple[str, ...]) -> str:
    return formatting.listing([checks.shown(cell) if cell else "an empty cell" for cell in cells])


def _qualified(rows: Rows, table: Table, name: str, below_if: Condition | None) -> Rows:
    column = table.columns[name]
    found = marks.as_qualifier(name, column)
    if below_if is not None:
        cells = column.text.filter(filtering.matching(table, [below_if])).unique().to_pylist()
        found = marks.Qualifier(marks.Evidence.EVIDENT, tuple(cells))
    if found is None or (found.unknown and not (found.below or found.above)):
        raise GofError(
            f"Column {checks.shown(name)} holds no qualifiers, but "
            f"{names.listed(column.text[:1000].unique().to_pylist(), 5)}. Qualifiers are <, U, ND "
            "or yes for a value below its number, and > for one above."
        )
    strict = ~marks.marked(column, found.inclusive)
    for cells, above in ((found.below, False), (found.above, True)):
        # A value that was not detected may have no number, or 0, and get its limit from elsewhere.
        has_room = rows.kinds == Kind.NUMBER if above else rows.kinds <= Kind.MISSING
        marked = marks.marked(column, cells) & has_room
        if marked.any():
            lower, upper, _ = rows.limits
            limit = lower if above else np.where(upper == 0, np.nan, upper)
            rows = rows.censor(marked, limit, above=above, strict=strict).noting(
                f"In {checks.shown(name)}, {_cells(cells)} marks a value as only known to lie "
                f"{'above' if above else 'below'} its number."
            )
    if found.unknown:
        rows = rows.noting(f"Values marked {_cells(found.unknown)} were taken as they stand.")
    return rows


def _without_limits(rows: Rows, limit: Floats, source: str, *, above: bool) -> Rows:
    """Give their limit to cells such as ND and OVER, which only say on which side they lie."""
    lower, upper, _ = rows.limits
    lacking = np.isnan(lower) & (upper == np.inf) if above else (lower == -np.inf) & np.isnan(upper)
    if not lacking.any():
        return rows
    what = (
        "out of range were taken to be at least"
        if above
        else "not detected were taken to lie below"
    )
    return rows.censor(lacking, limit, above=above, strict=not above).noting(
        f"Values that were {what} {source}."
    )


def _capped(rows: Rows, limit: Floats, source: str, *, above: bool) -> Rows:
    lower, upper, _ = rows.limits
    # float32 and converted units miss a limit by their round-off.
    reach = (lower >= limit if above else upper <= limit) | np.isclose(lower, limit, 1e-7, 0)
    if not (reach := reach & (rows.kinds == Kind.NUMBER)).any():
        return rows
    side = "at least" if above else "at most"
    note = f"Values that reach {source} are censored: only known to be {side} that."
    return rows.censor(reach, limit, above=above, strict=False).noting(note)


def _with_status(
    rows: Rows, table: Table, value: str, name: str, seen_if: Condition | None
) -> Rows:
    column, shown = table.columns[name], checks.shown(name)
    status = marks.as_status(name, column)
    if seen_if is not None:
        seen = filtering.matching(table, [seen_if])
        # The condition need name only one spelling of a code.
        for spelt in marks.codes(column).values() if seen_if[1] in _EQUALITIES else ():
            seen[spelt] = seen[spelt].any() if seen_if[1] in ("==", "in") else seen[spelt].all()
        missing = marks.marked(column, marks.missing_cells(column))
        # Empty cells are the censored ones beside ticks, or if the condition names them.
        if seen_if[2] == "" or "" in marks.codes(column):
            missing &= ~marks.marked(column, ("",))
        seen, larger = seen & ~missing, ~seen & ~missing
        if not seen.any():
            raise GofError(
                f"No row has {filtering.describe([seen_if])}, so no value would be seen. {shown} "
                f"holds {names.listed(column.text[:1000].unique().to_pylist(), 8)}."
            )
        note = f"A value was seen where {filtering.describe([seen_if])}; the rest are censored"
    elif status is not None and (status.seen or status.censored) and not status.is_open:
        seen, larger = marks.marked(column, status.seen), marks.marked(column, status.censored)
        note = f"{shown} is the status: values with {_cells(status.censored)} are censored"
    elif status is not None and len(marks.codes(column)) > 1:
        raise Question(table.survey.ask_status(name, value, status))
    else:
        raise GofError(
            f"Column {shown} holds {names.listed(column.text[:1000].unique().to_pylist(), 8)}, "
            "which does not tell the values that were seen from the rest. Give the condition that "
            "those meet."
        )
    is_number = rows.kinds == Kind.NUMBER
    rows = replace(rows, kinds=_set(rows.kinds, is_number & ~seen & ~larger, Kind.NO_STATUS))
    if not (larger := larger & is_number).any():
        return rows
    rows = rows.censor(larger, rows.limits.lower, above=True, strict=True)
    return rows.noting(f"{note}, that is, only known to be larger.")
