"""Columns whose types the file declares: numbers, text, times, and codes with labels."""

from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Literal, NamedTuple, TypeAlias

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from gofcore.advice import Advice
from gofcore.arrays import Floats, Ints

TimeKind = Literal["instant", "duration", "clock"]
_PER_SECOND = {"s": 1, "ms": 10**3, "us": 10**6, "ns": 10**9}
DAY = 86_400
_MISSING = np.iinfo(np.int64).min
_FARTHEST_DAY = 10_000_000
"""Arrow writes the years up to ±32,767."""


@dataclass(frozen=True, eq=False)
class Times:
    """Timestamps, durations or times of day. They are spelt out or scaled only when asked.

    `ticks` counts `unit`s, from 1970 in UTC for an instant. The least integer is a missing one.
    """

    kind: TimeKind
    ticks: Ints
    unit: str
    zone: str | None = None
    dates_only: bool = False

    @classmethod
    def of(cls, kind: TimeKind, ticks: Ints, unit: str, zone: str | None = None) -> "Times":
        """Take the coarsest unit that holds all ticks, so that no text has idle zeros."""

        def divides(step: int) -> bool:
            parts = (ticks[:1000], ticks)
            return step == 1 or all(((p % step == 0) | (p == _MISSING)).all() for p in parts)

        steps = {name: _PER_SECOND[unit] // each for name, each in _PER_SECOND.items()}
        dates_only = kind == "instant" and zone is None and divides(DAY * steps["s"])
        unit = next(name for name, step in steps.items() if divides(step))
        if steps[unit] > 1:
            np.floor_divide(ticks, steps[unit], out=(ticks := ticks.copy()), where=ticks > _MISSING)
        return cls(kind, ticks, unit, zone, dates_only)

    @classmethod
    def from_seconds(cls, kind: TimeKind, seconds: Floats, zone: str | None = None) -> "Times":
        """Round to the finest unit in which floats of this size have no noise."""
        known = np.abs(seconds) < 1e15
        size = np.median(np.abs(seconds[known])) if known.any() else 0.0
        largest = np.abs(seconds[known]).max(initial=0)
        unit = "ns" if largest < 1e5 else "us" if size < 4e9 and largest < 1e12 else "ms"
        ticks = np.rint(np.where(known, seconds, 0) * _PER_SECOND[unit]).astype(np.int64)
        return cls.of(kind, np.where(known, ticks, _MISSING), unit, zone)

    @classmethod
    def from_arrow(cls, array: pa.Array) -> "Times":
        """Wrap an array of any temporal type but intervals."""
        kind, stored = array.type, pa.int64() if array.type.bit_width == 64 else pa.int32()
        ticks = array.view(stored).cast(pa.int64())
        if pa.types.is_date32(kind):
            ticks = pc.multiply(ticks, DAY)
        unit = getattr(kind, "unit", "s" if pa.types.is_date32(kind) else "ms")
        is_instant = pa.types.is_timestamp(kind) or pa.types.is_date(kind)
        return cls.of(
            "instant" if is_instant else "clock" if pa.types.is_time(kind) else "duration",
            (ticks.fill_null(_MISSING) if ticks.null_count else ticks).to_numpy(),
            unit,
            getattr(kind, "tz", None),
        )

    def __len__(self) -> int:
        return len(self.ticks)

    def __getitem__(self, rows: Any) -> "Times":
        return replace(self, ticks=self.ticks[rows])

    @cached_property
    def seconds(self) -> Floats:
        """Each length in seconds; for instants, the time since the earliest. NaN if missing."""
        known = self.ticks != _MISSING
        ticks: Any = self.ticks
        if self.kind == "instant" and known.any():
            # Unsigned, the difference cannot overflow.
            ticks = (ticks - ticks[known].min()).view(np.uint64)
        return np.where(known, ticks / _PER_SECOND[self.unit], np.nan)

    @cached_property
    def text(self) -> pa.Array:
        """The cells in the manner of ISO 8601, or as H:MM:SS."""
        missing = self.ticks == _MISSING
        ticks = np.where(missing, 0, self.ticks)
        text = self._dated(ticks) if self.kind == "instant" else self._as_clock(ticks)
        return pc.if_else(missing, "", text)

    def _dated(self, ticks: Ints) -> pa.Array:
        far = np.abs(ticks // (DAY * _PER_SECOND[self.unit])) > _FARTHEST_DAY
        ticks = np.where(far, 0, ticks)
        moments = pa.array(ticks, pa.timestamp(self.unit))
        text = (moments.cast(pa.date32()) if self.dates_only else moments).cast(pa.string())
        if self.zone is not None:
            zoned = moments.cast(pa.timestamp(self.unit, self.zone))
            with suppress(pa.ArrowException):  # a zone that is unknown here is shown in UTC
                text = pc.strftime(zoned, "%Y-%m-%d %H:%M:%S%Ez")
        return pc.if_else(far, "a date out of range", text)

    def _as_clock(self, ticks: Ints) -> pa.Array:
        seconds, rest = np.divmod(np.abs(ticks), _PER_SECOND[self.unit])
        hours = _padded(seconds // 3600, 2 if self.kind == "clock" else 1)
        parts = [hours, ":", _padded(seconds // 60 % 60, 2), ":", _padded(seconds % 60, 2)]
        if self.unit != "s":
            parts += [".", _padded(rest, len(str(_PER_SECOND[self.unit])) - 1)]
        return pc.binary_join_element_wise(pc.if_else(ticks < 0, "-", ""), *parts, "")


def _padded(numbers: Ints, width: int) -> pa.Array:
    return pc.ascii_lpad(pa.array(numbers).cast(pa.string()), width, "0")


@dataclass(frozen=True, eq=False)
class Coded:
    """Numbers of which some stand for words. `values` is NaN at the codes for missing values.

    `labels` has the words for the codes of categories, and is None for a measurement.
    """

    values: Floats
    labels: pa.Array | None
    notes: tuple[str, ...]
    is_written: bool = False
    """True if the labels are the measurements, written as numbers and limits."""

    def __len__(self) -> int:
        return len(self.values)


Content: TypeAlias = Floats | pa.Array | Times | Coded
"""One column. An Arrow array holds trimmed text, and no nulls."""


class Declared(NamedTuple):
    """Roles that a file states, as keywords of `read_sample`, for one `column` or else for any."""

    column: str | None
    options: dict[str, Any]
    note: str


@dataclass(frozen=True, eq=False)
class Stored:
    """A table with typed columns, and its name among the `tables` of a file that has several.

    `rows` numbers the rows unless they count from 1; `skipped` has the lines that are unreadable.
    """

    names: list[str]
    contents: list[Content]
    notes: tuple[str, ...] = ()
    table: str | None = None
    tables: tuple[str, ...] = ()
    rows: Ints | None = None
    skipped: dict[int, str] = field(default_factory=dict)
    declared: tuple[Declared, ...] = ()
    questions: tuple[Advice, ...] = ()
