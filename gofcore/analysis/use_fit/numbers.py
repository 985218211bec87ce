"""The numbers of an answer, and how they are written: alike, and without Monte Carlo noise."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from gofcore import formatting
from gofcore.analysis.bands.band import Band
from gofcore.analysis.compare.advice import window_phrase
from gofcore.analysis.file_units import axis_places, file_position, file_window, is_logged
from gofcore.analysis.use_fit.ensemble import Ensemble, Side
from gofcore.analysis.use_fit.queries import Query, Units
from gofcore.results import Forwarded


@dataclass(frozen=True)
class Part:
    """One model's own answer, and its weight in the average."""

    model: str
    weight: float
    estimate: float
    interval: tuple[float, float]


@dataclass(frozen=True, repr=False, eq=False)
class Numbers:
    """What an `Answer` holds. The `ensemble` has the query's side and units."""

    query: Query
    ensemble: Ensemble
    band: Band
    estimate: float
    interval: tuple[float, float]
    empirical: float
    free_interval: tuple[float, float]
    models: tuple[Part, ...]
    errors: tuple[float, float]

    kind = Forwarded[str]("query")
    asked = Forwarded[Any]("query")
    side = Forwarded[Side]("query")
    units = Forwarded[Units]("query")

    @property
    def _is_mean(self) -> bool:
        return self.kind in ("mean", "shortfall")

    @property
    def is_endless(self) -> bool:
        return self._is_mean and not math.isfinite(self.estimate)

    @property
    def window(self) -> tuple[float, float]:
        return self.in_units(self.ensemble.window)

    def in_units(self, window: tuple[float, float]) -> tuple[float, float]:
        return file_window(self.band.observed, window) if self.units == "file" else window

    def _values_in(self, window: tuple[float, float]) -> str:
        low, high = self.in_units(window)
        if self.ensemble.discrete:
            # A window's edge lies between two counts.
            low, high = float(np.floor(low)), float(np.ceil(high))
        return window_phrase((low, high))

    @property
    def scope(self) -> str:
        """Which values the answer is about: "among values above 60", "for a typical row" or ""."""
        row = self.ensemble.fits[0].row_phrase
        among = self._values_in(self.ensemble.window)
        if not among and (seen := self._values_in(self.band.observed.known.window)):
            among = f"all values (not only {seen})"
        return f"for {row}" if row else among and f"among {among}"

    def place(self, value: float) -> str:
        """Write a value on the data's axis, given in this answer's units."""
        band = self.band
        if not is_logged(band.observed):
            return band.written(value)
        values, skip = band.observed.values, band.n // 20
        spread = float(values[-1 - skip] - values[skip])
        if self.units == "file":
            return file_position(band.observed, axis_places(band.observed, value), spread)
        return formatting.position(value, spread)

    def written(self, value: float) -> str:
        """Write a value of the kind that was asked for, given in this answer's units."""
        return self._together(value)[0]

    def _together(self, *values: float) -> list[str]:
        """Write values that stand in one sentence, in one unit and to one precision."""
        if self.query.measure == "chance":
            written = formatting.chances(values)
        elif self.query.measure == "index":
            written = [f"{x:,.2f}" if abs(x) < 1e6 else formatting.number(x) for x in values]
        else:
            written = self._without_noise(values)
        return ["–" if math.isnan(x) else text for x, text in zip(values, written, strict=True)]

    def _without_noise(self, values: tuple[float, ...]) -> list[str]:
        """Write values alike, but with no more digits than the Monte Carlo error leaves them."""
        errors = dict(zip(self.interval, self.errors, strict=True)) | {self.estimate: 0.0}
        shared = min(max(self.errors), 1.0) * any(each in errors for each in values)

        def rounded(value: float) -> float:
            error = max(errors.get(value, 0), shared)
            if not (math.isfinite(value) and value and error):
                return value
            coarsest = math.log10(abs(value)) - (1 if errors.get(value) else 2)
            return round(value, -math.floor(min(math.log10(error), coarsest)))

        def write(value: float) -> str:
            if not math.isfinite(value):
                return formatting.number(value)
            width = self.interval[1] - self.interval[0]
            is_fine = self.kind == "mean" and 0 < width < math.inf
            return formatting.position(value, 3 * width) if is_fine else self.place(value)

        if self.ensemble.discrete and not self._is_mean:
            return formatting.alike(values, write)
        shown = list(map(rounded, values))
        # Padding to one decimal place would bring back the digits that were dropped.
        is_coarse = shared and shared >= min(1, *(abs(each) / 100 for each in values))
        return list(map(write, shown)) if is_coarse else formatting.alike(shown, write)

    def span(self, interval: tuple[float, float]) -> str:
        """Write an interval of this answer, which may be open."""
        _, low, high = self._beside(interval)
        if low and high:
            return f"exactly {low}" if interval[0] == interval[1] else f"{low} to {high}"
        return f"at least {low}" if low else f"at most {high}" if high else "no limits"

    def _beside(self, interval: tuple[float, float]) -> list[str]:
        """Write the estimate and an interval's ends alike; an open end as nothing."""
        low, high = interval
        if self.query.measure == "chance":
            low = -math.inf if self.side == "upper" else low
            high = math.inf if self.side == "lower" else high
        is_positive = self.query.measure == "value" and self.units == "file"
        if is_positive and low == 0 and is_logged(self.band.observed):
            low = -math.inf
        ends = [end for end in (low, high) if math.isfinite(end)]
        shown = [self.estimate] * (interval == self.interval and not self.is_endless) + ends
        written = dict(zip(shown, self._together(*shown), strict=True)) if shown else {}
        return [written.get(each, "") for each in (self.estimate, low, high)]
