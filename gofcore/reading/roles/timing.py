"""Whether a column of times says how long something took, or when it happened."""

from collections.abc import Mapping

import numpy as np

from gofcore import limits
from gofcore.arrays import Floats
from gofcore.io.names import is_just, says
from gofcore.io.times.serials import is_date_name
from gofcore.io.typed import DAY
from gofcore.io.values.contents import Column
from gofcore.reading.gaps import across_midnight
from gofcore.reading.roles import patterns

_HEAD = 2_000
_LENGTH = (
    r"\w*durations?|dur|elapsed|length|wait\w*|delay|latency|laps?|splits?|pace|finish|net|gun|chip|"
    r"talk|hold|handl\w*|\w*(run|down|up|life|lead|cycle) ?time|spent|taken|total|sleep|worked|"
    r"result|\w*dauer|durée|duración"
)
_MOMENT = (
    r"clock|\w*stamp|time of day|when|at|arriv\w*|depart\w*|start\w*|end\w*|begin\w*|opened|closed|"
    r"created|received|logged|uhrzeit|heure|hora|utc|sunrise|sunset"
)
_IN_HOURS = r"h|hh|hrs?|hours?|sleep|worked|flight|shift|stunden"
_IN_MINUTES = r"ss|m s|mins?|minutes?|secs?|seconds?|laps?|pace|splits?|songs?|tracks?"


def is_moment(name: str, columns: Mapping[str, Column]) -> bool:
    """True for timestamps, and for cells such as 13:09:37 that are evidently times of day."""
    column = columns[name]
    if column.time not in ("clock", "pair"):
        return column.time in ("instant", "daytime")
    clock = _head(column)
    if says(name, _LENGTH) or not len(clock) or clock.max() > DAY:
        return False
    is_dated = is_just(name, "time|zeit") and _before(name, columns) is not None
    # Events in no order of time do not all happen in the small hours, as short durations would.
    is_plausible = np.median(clock) > DAY / 6 or across_midnight(clock) is not None
    is_named = says(name, _MOMENT) or is_dated
    return bool(is_named and is_plausible) or (len(clock) > 4 and patterns.is_regular(clock))


def may_be_moment(name: str, column: Column) -> bool:
    """True for durations that follow each other as the times of a log do.

    True also for numbers like Unix times or a spreadsheet's days, if sorted or named as dates.
    """
    if column.time in ("clock", "pair") and not says(name, _LENGTH):
        clock = _head(column)
        return len(clock) > 9 and clock.max() <= DAY and across_midnight(clock) is not None
    if not column.is_plain or len(values := column.numbers.values[:_HEAD]) < 10:
        return False
    is_recent = any(((values > 9e8 * s) & (values < 2.2e9 * s)).all() for s in (1, 1e3, 1e6, 1e9))
    is_recent |= bool(values.min() > 35_000 and values.max() < min(50_000, values.min() + 3_000))
    is_sorted = (np.diff(values) >= 0).all() or (np.diff(values) <= 0).all()
    return is_recent and bool(is_sorted or is_date_name(name))


def is_in_order(column: Column) -> bool:
    """True if times of day show in which order their events happened."""
    return across_midnight(_head(column)) is not None


def has_uneven_gaps(column: Column) -> bool:
    """False for a calendar or a logger's clock, whose gaps are no data."""
    times = np.unique(_head(column))
    if len(times) <= limits.MIN_VALUES or patterns.is_regular(times):
        return False
    # Months, quarters and working days are calendars too.
    gaps = np.diff(times)
    return bool(np.ptp(gaps) > 0.12 * gaps.min() and (gaps == gaps.min()).mean() < 0.7)


def date_and_clock(name: str, columns: Mapping[str, Column]) -> tuple[str, str] | None:
    """Return the two columns, of which `name` is one, that hold the halves of a timestamp."""
    names = list(columns)
    for clock in names[names.index(name) :][:2]:
        date = _before(clock, columns) if columns[clock].time not in (None, "instant") else None
        if date is not None and name in (date, clock) and is_moment(clock, columns):
            return date, clock
    return None


def pairs_by_name(name: str) -> str | None:
    """Say what 6:04 means under this name, if the name tells."""
    in_hours, in_minutes = says(name, _IN_HOURS), says(name, _IN_MINUTES)
    return "h:m" if in_hours else "m:s" if in_minutes else None


def _head(column: Column) -> Floats:
    values = column.first(_HEAD).seconds(None, "h:m" if column.time == "pair" else None).values
    return values[np.isfinite(values)]


def _before(name: str, columns: Mapping[str, Column]) -> str | None:
    """Return the column just before this one, if it holds dates without a time of day."""
    names = list(columns)
    before = names[max(names.index(name) - 1, 0)]
    is_date = columns[before].time == "instant" and not (_head(columns[before]) % DAY).any()
    return before if is_date else None
