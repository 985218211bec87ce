"""A band's bounds on the distribution function, read at any place or quantile."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from gofcore import formatting
from gofcore.analysis.arguments import numbers, probabilities
from gofcore.arrays import Floats, Ints
from gofcore.calibration.extrapolation import ANCHORS
from gofcore.methods.base import Test
from gofcore.recording.observed import Observed

QUANTILE_LEVELS = (0.01, 0.05, 0.1, 0.25, 0.5, 0.75, 0.9, 0.95, 0.99)


@dataclass(frozen=True, repr=False, eq=False)
class Bounds:
    """The numbers of a `Band`, before any model is held against them."""

    observed: Observed
    test: Test
    level: float
    kappa: float
    calibration: str
    least: Floats
    """a_k for k = 0..n. By symmetry it holds b_k = 1 − a_(n−k) too."""

    @property
    def method(self) -> str:
        return self.test.name

    @property
    def n(self) -> int:
        return self.observed.n

    @cached_property
    def counts(self) -> Ints:
        """How many values are at or below each distinct value."""
        values = self.observed.values
        return np.append(np.flatnonzero(values[1:] != values[:-1]) + 1, self.n)

    @property
    def x(self) -> Floats:
        return self.observed.values[self.counts - 1]

    @property
    def ecdf(self) -> Floats:
        return self.counts / self.n

    @property
    def lower(self) -> Floats:
        return self.bounds(self.counts)[0]

    @property
    def upper(self) -> Floats:
        return self.bounds(self.counts)[1]

    @property
    def warnings(self) -> tuple[str, ...]:
        return self.observed.warnings

    @property
    def notes(self) -> tuple[str, ...]:
        notes = [
            f"The values were {loss}, so each bound applies at the upper edge of its value's "
            "cell. Ties make the band conservative."
            for loss in self.observed.recording.losses
        ]
        if self.calibration == "extrapolated":
            sizes = formatting.listing([f"{size:,}" for size in ANCHORS])
            notes.append(f"κ is extrapolated from its exact values for n = {sizes}.")
        return tuple(notes)

    def bounds(self, counts: Ints) -> tuple[Floats, Floats]:
        """Return the bounds on F at places that have `counts` values at or below them."""
        return self.least[counts], 1 - self.least[self.n - counts]

    def cells(self) -> tuple[Floats, Floats]:
        """Return the edges of each distinct value's cell; both are the value, if it is exact."""
        return self.observed.recording.bounds(self.x)

    def at(self, x: ArrayLike) -> tuple[Floats, Floats]:
        """Return the bounds on P(X ≤ x) for any x, where X is the value before rounding."""
        points = numbers("x", x)
        low, high = self.cells()
        counts = np.append(0, self.counts)
        surely = counts[np.searchsorted(high, points, side="right")]
        possibly = np.maximum(counts[np.searchsorted(low, points, side="left")], surely)
        return self.bounds(surely)[0], self.bounds(possibly)[1]

    def quantiles(self, q: ArrayLike = QUANTILE_LEVELS, *, discrete: bool = False) -> pd.DataFrame:
        """Return intervals for quantiles, which hold together at the band's level.

        An end is infinite where the sample is too small to bound the quantile on that side.

        Parameters
        ----------
        q
            Probabilities strictly between 0 and 1.
        discrete
            Whether the values are counts. If not, a rounded value stands for its whole cell.

        Returns
        -------
        DataFrame
            Columns q, estimate (the sample quantile), lower and upper.
        """
        levels = probabilities("q", q).ravel()
        low, high = (self.x, self.x) if discrete else self.cells()
        # A quantile lies from where the upper bound reaches q to where the lower bound does.
        lower, upper = self.bounds(np.append(0, self.counts))
        first = np.concatenate([[-np.inf], low])[np.searchsorted(upper, levels)]
        last = np.concatenate([[-np.inf], high, [np.inf]])[np.searchsorted(lower, levels)]
        estimate = self.x[np.searchsorted(self.ecdf, levels)]
        return pd.DataFrame({"q": levels, "estimate": estimate, "lower": first, "upper": last})

    def written(self, place: float) -> str:
        """Write a place on the data's axis with as many digits as the data's spread calls for."""
        values, skip = self.observed.values, self.n // 20
        spread = float(values[-1 - skip]) - float(values[skip])
        # A cell's edge lies half a step off the grid, and must not be rounded on to it.
        with np.errstate(all="ignore"):
            (low,), (high,) = self.observed.recording.bounds(np.array([place]))
            if min(place - low, high - place) < 1e-6 * (high - low) < np.inf:
                spread = float(high - low) * 10
        return formatting.position(place, spread)
