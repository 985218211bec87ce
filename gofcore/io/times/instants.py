"""A column of dates or timestamps, to the seconds since the earliest."""

from datetime import datetime, timedelta
from functools import cache
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd
import pyarrow as pa

from gofcore.advice import Advice
from gofcore.arrays import Floats
from gofcore.checks import shown
from gofcore.io import names
from gofcore.io.times import forms
from gofcore.io.times.forms import Moment
from gofcore.io.typed import DAY
from gofcore.io.values.numbers import Numbers
from gofcore.io.values.shapes import Alike, gathered
from gofcore.io.values.spelling import Kind

ORDERS = {"dmy": "day first", "mdy": "month first"}
_CHOICES = {f"The {title.replace(' ', ' comes ')}": {"dates": key} for key, title in ORDERS.items()}
_PLACES = (
    "UTC Europe/London Europe/Lisbon Europe/Berlin Europe/Athens America/New_York America/Chicago "
    "America/Denver America/Los_Angeles Australia/Sydney Pacific/Auckland"
)
"""Whose abbreviations are understood. They matter only where a column has several."""
_Read = list[tuple[Alike, Moment]]


def parse(cells: pa.Array, order: str | None = None, *, for_gaps: bool = False) -> Numbers:
    """Read trimmed cells. `order` says what 03/04/2025 means, if the column does not.

    A cell without an offset is in UTC; `for_gaps`, that is a problem beside any other offset.
    """
    kinds, read = np.zeros(len(cells), dtype=np.uint8), _Read()
    for alike in gathered(cells)[0]:
        if isinstance(form := forms.judge(alike.shape), Moment) and "year" in form.spans:
            read.append((alike, form))
        else:
            kinds[alike.rows] = alike.unread()
    unclear = [(alike, form) for alike, form in read if "first" in form.spans]
    notes, problem = list[str](), None
    values = _seconds(read, len(cells), order or "dmy")
    if unclear and order is None:
        other = _seconds(read, len(cells), "mdy")
        only_dmy = np.isnan(other) & ~np.isnan(values)
        only_mdy = np.isnan(values) & ~np.isnan(other)
        example = shown(unclear[0][0].cells[0].as_py())
        if only_dmy.any() and only_mdy.any():
            both = names.listed(cells[int(only.argmax())].as_py() for only in (only_dmy, only_mdy))
            text = f"{both} have day and month in different orders. Write all dates alike"
            problem = Advice(text)
        elif only_dmy.any() or only_mdy.any():
            values = other if only_mdy.any() else values
            first = "month" if values is other else "day"
            notes.append(f"In dates such as {example}, the {first} comes first.")
        elif all(form.is_dotted for _, form in unclear):
            text = f"In {example}, the day comes first, as it does in dates with points."
            notes.append(Advice(text, {"The month comes first": {"dates": "mdy"}}))
        elif not np.array_equal(values, other, equal_nan=True):
            problem = Advice(f"day and month are ambiguous, as in {example}", _CHOICES)

    zones = {form.zone for _, form in read} - {""}
    if not zones <= _zones().keys() and (len(zones) > 1 or any(form.ahead for _, form in read)):
        problem = Advice(
            f"the times are in different zones ({names.listed(sorted(zones))}). Write each with "
            "its offset, as in +01:00"
        )
    timed = [(alike, form) for alike, form in read if not np.isnan(values[alike.rows]).all()]
    bare = [alike for alike, form in timed if not (form.ahead or form.zone)]
    if for_gaps and 0 < len(bare) < len(timed):
        if any(_ahead(*each).any() for each in timed) or not zones <= _zones().keys():
            row = min(alike.rows[0] for alike in bare)
            problem = Advice(
                f"some timestamps have an offset from UTC or a zone, and others, such as "
                f"{shown(cells[row].as_py())}, have none. The gaps depend on their zone, "
                "so write each with its offset, as in +01:00"
            )
        else:
            notes.append("Timestamps without an offset were taken to be in UTC, like the others.")
    kinds[(kinds == Kind.NUMBER) & np.isnan(values)] = Kind.TEXT
    return Numbers(values, kinds, unit="s", notes=tuple(notes), problem=problem)


@cache
def _zones() -> dict[str, float]:
    """The seconds by which each zone's winter and summer time are ahead of UTC."""
    times = (datetime(2020, m, 1, tzinfo=ZoneInfo(z)) for z in _PLACES.split() for m in (1, 7))
    found = {str(t.tzname()): (t.utcoffset() or timedelta()).total_seconds() for t in times}
    return found | {"MEZ": found["CET"], "MESZ": found["CEST"]}


def time_of_day(alike: Alike, form: Moment) -> Floats:
    """Return the seconds since midnight; NaN where a clock cannot show that time."""
    hour, minute, second = (_part(alike, form, name) for name in ("hour", "minute", "second"))
    is_valid = (hour <= (12 if form.half else 24)) & (minute < 60) & (second < 61)
    if form.half:
        hour = hour % 12 + 12 * (form.half == "p")
    return np.where(is_valid, 3600 * hour + 60 * minute + second, np.nan)


def _part(alike: Alike, form: Moment, name: str) -> Floats:
    return alike.number(form.spans[name]) if name in form.spans else np.zeros(len(alike.rows))


def _ahead(alike: Alike, form: Moment) -> Floats:
    """Return the seconds by which each cell's offset or zone is ahead of UTC."""
    offset = 3600 * _part(alike, form, "zone_hour") + 60 * _part(alike, form, "zone_minute")
    return form.ahead * offset + (_zones().get(form.zone, 0) if form.zone else 0)


def _seconds(read: _Read, size: int, order: str) -> Floats:
    days, within = np.full((2, size), np.nan)
    for alike, form in read:
        days[alike.rows] = days_of(alike, form, order)
        within[alike.rows] = time_of_day(alike, form) - _ahead(alike, form)
    known = np.isfinite(days + within)
    # Counted from the first day, the seconds keep their decimals.
    return (days - np.min(days, initial=np.inf, where=known)) * DAY + within


def days_of(alike: Alike, form: Moment, order: str) -> Floats:
    """Return the days since 1970; NaN for a date that no calendar has."""
    keys = ("day", "month")
    if "first" in form.spans:
        keys = ("first", "then") if order == "dmy" else ("then", "first")
    day, month, year = (_part(alike, form, key).astype(np.int64) for key in (*keys, "year"))
    month += form.month
    if len(range(*form.spans["year"])) == 2:
        year += np.where(year < 69, 2000, 1900)
    codes, dates = pd.factorize(10_000 * year + 100 * month + day)
    read = pd.to_datetime([f"{date:08}" for date in dates], format="%Y%m%d", errors="coerce")
    return np.asarray((read.as_unit("s") - pd.Timestamp(0, unit="s")).days, float)[codes]
