"""A band's bounds on the distribution function, read at any place or quantile."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from gofcore import formatting
from gofcore.advice import joined
from gofcore.analysis.arguments import numbers, probabilities
from gofcore.analysis.bands.steps import Steps
from gofcore.analysis.file_units import (
    ROUND_OFF,
    axis_places,
    file_name,
    file_position,
    file_values,
    file_window,
    is_logged,
)
from gofcore.arrays import Floats, Ints
from gofcore.calibration.extrapolation import ANCHORS
from gofcore.methods.base import Test
from gofcore.recording.observed import Observed
from gofcore.results import Forwarded

QUANTILE_LEVELS = (0.01, 0.05, 0.1, 0.25, 0.5, 0.75, 0.9, 0.95, 0.99)


@dataclass(frozen=True, repr=False, eq=False)
class Bounds:
    """The numbers of a `Band`, before any model is held against them.

    After logarithms were taken, `steps` and `cells` are on their axis. All else is in the file's
    units.
    """

    observed: Observed
    test: Test
    level: float
    kappa: float
    calibration: str
    least: Floats
    """a_k for k = 0..n seen values. By symmetry it holds b_k = 1 − a_(n−k) too."""
    steps: Steps

    n = Forwarded[int]("observed")
    dependence = Forwarded[str]("observed")
    warnings = Forwarded[tuple[str, ...]]("observed")

    @property
    def method(self) -> str:
        return self.test.name

    @property
    def window(self) -> tuple[float, float]:
        """The range within which the band's shares are taken; infinite without truncation."""
        return file_window(self.observed, self.steps.window)

    @property
    def counts(self) -> Ints:
        """How many values are at or below each distinct value; estimated, if some are censored."""
        return np.rint(self.ecdf * self.n).astype(np.int64)

    @property
    def x(self) -> Floats:
        return np.asarray(file_values(self.observed, self.steps.x))

    @property
    def ecdf(self) -> Floats:
        return self.steps.share[1:]

    @property
    def lower(self) -> Floats:
        return self.steps.below[1:]

    @property
    def upper(self) -> Floats:
        return 1 - self.steps.above[1:]

    @property
    def subject(self) -> str:
        """What the band is of: "the distribution function of age, given that it is above 60"."""
        given = formatting.limits(self.window)
        clause = f", given that it is {given}," if given else ""
        row = " in a typical row" * bool(self.observed.unadjusted)
        return f"the distribution function of {file_name(self.observed)}{row}{clause}"

    def qualified(self, sentence: str) -> str:
        """Return a claim about the band, with whatever makes its level doubtful."""
        return self.observed.qualified(joined(sentence, *self.observed.adjustment_provisos))

    @property
    def notes(self) -> tuple[str, ...]:
        return (*self.observed.notes, *self.method_notes)

    @property
    def method_notes(self) -> tuple[str, ...]:
        """How the band was found, and what range it speaks of."""
        recording = self.observed.recording
        notes = [
            f"The values were {loss}, so each bound applies at the upper edge of its value's "
            "cell. Ties make the band conservative."
            for loss in recording.losses
            if loss not in recording.hidden
        ]
        notes += self._scope() if recording.hidden else []
        if self.observed.unadjusted:
            notes.append("The band is that of the adjusted values, so its level is approximate.")
        if self.observed.serial:
            notes.append(
                "κ comes from series as dependent as the data, so its level is approximate."
            )
        if self.calibration == "extrapolated":
            sizes = formatting.listing([f"{size:,}" for size in ANCHORS])
            notes.append(f"κ is extrapolated from its exact values for n = {sizes}.")
        return tuple(notes)

    def _scope(self) -> list[str]:
        """Say what range censored or truncated rows speak of, and how their band was found."""
        rows, notes = self.observed.known, []
        if np.isfinite(self.window).any():
            notes.append(f"The band is for {self.subject} and says nothing of other values.")
        if self.steps.window != rows.window:
            notes.append("Outside that range, too few rows were under observation.")
        first, last = self.written_place(rows.high.min()), self.written_place(rows.low.max())
        lowest = (rows.high == rows.high.min()) & (rows.low <= rows.first)
        highest = (rows.low == rows.low.max()) & (rows.high >= rows.last)
        ends = {f"below {first}": lowest, f"above {last}": highest}
        unseen = [where for where, is_open in ends.items() if (is_open & ~rows.seen).any()]
        if unseen:
            notes.append(
                f"The band speaks of the observed range only: {' and '.join(unseen)}, the data say "
                "how much lies there, but not where."
            )
        if not self.steps.exact:
            notes.append(
                "The band lies around the Kaplan–Meier estimate, and widens as fewer rows are at "
                "risk. Its level is approximate."
            )
        elif (self.steps.low == self.steps.high).all() and not rows.seen.all():
            notes.append(
                "The band allows each censored value to lie anywhere within its limits, which "
                "makes it wide, and safe."
            )
        return notes

    def bounds(self, counts: Ints) -> tuple[Floats, Floats]:
        """Return the bounds on F where `counts` of n seen values lie at or below."""
        return self.least[counts], 1 - self.least[self.n - counts]

    def cells(self) -> tuple[Floats, Floats]:
        """Return the edges of each distinct value's cell; both are the value, if it is exact."""
        return self.steps.low, self.steps.high

    def at(self, x: ArrayLike) -> tuple[Floats, Floats]:
        """Return the bounds on P(X ≤ x) for any x, where X is the value before rounding."""
        points = axis_places(self.observed, numbers("x", x))
        slack = ROUND_OFF * is_logged(self.observed)
        low, high = self.cells()
        surely = np.searchsorted(high, points + slack, side="right")
        possibly = np.maximum(np.searchsorted(low, points - slack, side="left"), surely)
        return self.steps.below[surely], 1 - self.steps.above[possibly]

    def quantiles(self, q: ArrayLike = QUANTILE_LEVELS, *, discrete: bool = False) -> pd.DataFrame:
        """Return intervals for quantiles, which hold together at the band's level.

        An end is infinite where the sample is too small to bound the quantile on that side. After
        logarithms, the values are positive, so such a lower end is 0.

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
        places = file_values(self.observed, self.quantile_places(levels, discrete=discrete))
        return pd.DataFrame(np.c_[levels, places.T], columns=["q", "estimate", "lower", "upper"])

    def quantile_places(self, levels: Floats, *, discrete: bool) -> Floats:
        """Return rows of the estimates, the lower and the upper limits, on the data's axis."""
        x, (low, high) = self.steps.x, self.cells()
        if discrete:
            # A cell of one count stands for that count, and a wider class for those within it.
            single = high - low <= max(self.observed.resolution, 1)
            low, high = (np.where(single, x, np.ceil(low)), np.where(single, x, np.floor(high)))
        # A quantile lies from where the upper bound reaches q to where the lower bound does.
        lower, upper = self.steps.below, 1 - self.steps.above
        first = np.concatenate([[-np.inf], low])[np.searchsorted(upper, levels)]
        last = np.concatenate([[-np.inf], high, [np.inf]])[np.searchsorted(lower, levels)]
        # No estimate lies in an open class, or beyond the last value that was seen.
        known = np.where(np.isfinite(high - low), x, np.nan)
        estimate = np.append(known, np.nan)[np.searchsorted(self.ecdf, levels - 1e-12)]
        estimate[levels <= self.steps.share[0]] = np.nan
        return np.array([estimate, first, last])

    def written(self, value: float) -> str:
        """Write a value in the file's units, as `written_place` writes its place."""
        return self.written_place(float(axis_places(self.observed, value)))

    def written_place(self, place: float) -> str:
        """Write a place on the data's axis with as many digits as the data's spread calls for."""
        values, skip = self.observed.values, self.n // 20
        spread = float(values[-1 - skip]) - float(values[skip])
        # A cell's edge lies half a step off the grid, and must not be rounded on to it.
        with np.errstate(all="ignore"):
            (low,), (high,) = self.observed.recording.bounds(np.array([place]))
            if min(place - low, high - place) < 1e-6 * (high - low) < np.inf:
                spread = float(high - low) * 10
        return file_position(self.observed, place, spread)
