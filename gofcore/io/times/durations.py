"""A column of durations, or of times of day, to seconds."""

import re
from dataclasses import replace

import numpy as np
import pyarrow as pa

from gofcore.arrays import Floats
from gofcore.io.times import forms, instants
from gofcore.io.times.forms import Length, Moment
from gofcore.io.typed import DAY
from gofcore.io.values.numbers import Numbers
from gofcore.io.values.shapes import Alike, gathered
from gofcore.io.values.spelling import Kind

PAIRS = {"m:s": "minutes and seconds", "h:m": "hours and minutes"}
"""What 6:04 may mean."""
_DAY_ZERO = 25_568
"""The days from 31 December 1899 to 1970."""
_SECONDS = re.compile(r"[09]9?(?:[.,]9+)?")


def parse(cells: pa.Array, pairs: str | None = None) -> Numbers:
    """Read trimmed cells. Unless `pairs` says otherwise, 6:04 is minutes and seconds."""
    values, steps = np.full((2, len(cells)), np.nan)
    kinds = np.zeros(len(cells), dtype=np.uint8)
    beyond = np.full(len(cells), "", dtype="U1")
    finest: dict[float, float] = {}
    leads, bare = np.zeros(len(cells)), []
    for alike in gathered(cells)[0]:
        form = forms.judge(alike.shape)
        if isinstance(form, Length):
            if form.style == "pair" and pairs == "h:m":
                form = replace(form, parts=tuple((span, 60 * size) for span, size in form.parts))
            values[alike.rows], beyond[alike.rows] = _seconds(alike, form), form.beyond
            (span, last), lead = form.parts[-1], form.parts[0][1]
            # 2h beside 1h 5m has dropped its zero.
            finest[lead] = min(finest.get(lead, np.inf), last / 10 ** alike.decimals(span))
            leads[alike.rows] = lead
        elif isinstance(form, Moment) and "year" not in form.spans:
            values[alike.rows] = instants.time_of_day(alike, form)
        elif isinstance(form, Moment):
            # Excel counts the days of a long duration from 1900, so its first two months are such.
            days = np.fmin(*(instants.days_of(alike, form, order) for order in instants.ORDERS))
            days = np.where(np.abs(days + _DAY_ZERO - 30) < 30, days + _DAY_ZERO, np.nan)
            values[alike.rows] = days * DAY + instants.time_of_day(alike, form)
        else:
            kinds[alike.rows] = alike.unread()
            bare += [alike] if _SECONDS.fullmatch(alike.shape) else []
    for lead, step in finest.items():
        steps[leads == lead] = step
    kinds[(kinds == Kind.NUMBER) & np.isnan(values)] = Kind.TEXT

    shortest = np.min(values, initial=np.inf, where=values > 0)
    plain = [alike.number((0, len(alike.shape))) for alike in bare]
    # 58.3 beside 1:02.3 is in seconds, but 8 beside 7:30 need not be.
    are_seconds = pairs != "h:m" and 3 * max(map(np.max, plain), default=0) >= shortest
    for alike, numbers in zip(bare, plain, strict=True):
        used = (numbers == 0) | are_seconds
        values[alike.rows[used]], kinds[alike.rows[used]] = numbers[used], Kind.NUMBER
    found = Numbers(values, kinds, unit="s", steps=None if are_seconds else steps)
    for above, signs in ((False, ["<", "≤"]), (True, [">", "≥"])) if (beyond != "").any() else ():
        rows = np.isin(beyond, signs) & (kinds == Kind.NUMBER)
        found = found.censored(rows, values, above=above, strict=beyond == signs[0])
    return found


def _seconds(alike: Alike, form: Length) -> Floats:
    total = np.zeros(len(alike.rows))
    for place, (span, size) in enumerate(form.parts):
        part = alike.number(span)
        if place and size <= 60 and ":" in alike.shape:
            part = np.where(part < 60, part, np.nan)
        total += part * size
    return form.sign * np.round(total, 12)
