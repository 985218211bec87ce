"""Times as spreadsheets leak them: dates as counts of days, and long durations as dates in 1900."""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from gofcore.arrays import Floats
from gofcore.io.names import is_just
from gofcore.io.typed import DAY, Times

_DATE = "dates?|datum|fecha|datetime|timestamp"
_DAYS_TO_1970, _FIRST, _LAST = 25_569, 18_264, 62_094
"""The numbers of 1 January in 1970, 1950 and 2070."""
_IN_1900 = r"\b1900\b"


def is_date_name(name: str) -> bool:
    """True for "order date" and "date of birth"; not for "sales to date"."""
    return is_just(name, rf"day|({_DATE})( \w+)*|(\w+ )+(?<!\bto )({_DATE})( time)?")


def as_dates(name: str, values: Floats) -> Times | None:
    """Return the dates, if a date's name stands above numbers that a spreadsheet gives them."""
    if not is_date_name(name) or not _FIRST <= np.nanmin(values) <= np.nanmax(values) <= _LAST:
        return None
    seconds = (values - _DAYS_TO_1970) * DAY
    # A fraction of a day is seldom written with the digits for a whole second.
    is_fine = len(np.unique(seconds.round())) < len(np.unique(seconds))
    return Times.from_seconds("instant", seconds.round(3 * is_fine))


def are_durations(cells: pa.Array) -> bool:
    """True if times such as 13:30:00 stand among dates, which are all in 1900."""
    probe = cells[:2_000]
    is_dated = pc.match_substring_regex(probe, r"\d[-/.]\d+[-/.]\d")
    has_clock = pc.any(pc.match_substring_regex(probe, r"^\d\d?:\d\d")).as_py()
    return has_clock and pc.all(pc.match_substring_regex(probe.filter(is_dated), _IN_1900)).as_py()


def as_pairs(cells: pa.Array) -> pa.Array:
    """Undo how a spreadsheet writes 25:30 as 25:30:00, beside 23:45 as it was typed."""
    timed = cells[:2_000].filter(pc.match_substring(cells[:2_000], ":"))
    long = r"^((2[4-9]|[3-9]\d|\d{3,}):\d\d):00$"
    is_long = pc.match_substring_regex(timed, long)
    is_short = pc.match_substring_regex(timed, r"^([01]?\d|2[0-3]):\d\d$")
    is_so = pc.any(is_short).as_py() and pc.all(pc.or_(is_long, is_short)).as_py()
    return pc.replace_substring_regex(cells, long, r"\1") if is_so else cells
