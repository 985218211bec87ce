"""Signs in the row order that the values are not independent."""

import math
from dataclasses import dataclass

import numpy as np

from gofcore import formatting
from gofcore.arrays import Floats, Ints, dot
from gofcore.recording.detection import arrangement
from gofcore.recording.detection.autoregression import Autoregression
from gofcore.recording.detection.tally import Tally

TREND, SERIAL, WALK, SHIFTS = "trend", "serial correlation", "random walk", "shifts"
KINDS = (TREND, SERIAL, WALK, SHIFTS)

# Each sign must pass so many standard errors, and so large a sum of correlations. Allowing for
# dependence that is not there costs little, so together they admit 1 independent sample in 30.
_NEIGHBOURS, _MEMORY, _VOLATILITY = (2.0, 0.03), (3.0, 0.06), (2.6, 0.15)
# A short series pays more for it, so each sign needs this many standard errors over n more.
_SHORT = 16
_HINT = (1.3, 0.02)
# Alternation makes most answers too cautious. Only when it is this strong does it harm some.
_ALTERNATING = -0.6
# A sign is plain at so many standard errors, and a correlation at this size.
PLAIN, _LARGE = 3.7, 0.2
_MOST_LAGS, _LONGEST_SEASON = 20, 24
# A walk's n(1 − r) is below the first in 99% of series, and below the second once a line is taken
# out (Dickey and Fuller, 1979).
_WALK, _WALK_ABOUT_A_LINE, _LEAST_OF_A_WALK = 20, 29, (0.85, 0.5)
_ONE_BLOCK = np.zeros(1, dtype=np.int64)


@dataclass(frozen=True)
class Correlations:
    """How the ranks of n rows go with those before them.

    `neighbours` is their correlation with the last rank. `memory` sums the correlations with the
    last `lags` ranks, and `volatility` those of the squared ranks. `season` is the largest
    correlation at any later lag, less the echo of the first. Under independence each correlation
    has a standard error of about 1/√n, whatever the distribution.
    """

    n: int
    lags: int
    neighbours: float
    memory: float
    volatility: float
    season: float

    @classmethod
    def of(cls, ranks: Floats, starts: Ints = _ONE_BLOCK) -> "Correlations":
        """Measure ranks in row order, each against the mean and the spread of its own block."""
        n = len(ranks)
        sizes = np.diff(starts, append=n)
        lags = int(max(min(1.5 * n ** (1 / 3), _MOST_LAGS, n / len(starts) / 4), 1))
        levels = _standardised(ranks, starts, sizes)
        squares = _standardised(levels**2, starts, sizes)
        parts = ((levels, 1), (levels, lags), (squares, lags))
        first, memory, volatility = (_summed(series, k, starts, sizes) for series, k in parts)
        later = range(2, min(_LONGEST_SEASON, n // 4) + 1)
        season = max((dot(levels[k:], levels[:-k]) / n - first**k for k in later), default=0.0)
        return cls(n, lags, first, memory, volatility, season)

    def show(self, errors: float = 0.0) -> bool:
        """Say whether any sign is strong enough to allow for, and over so many standard errors."""
        return self._in_mean(errors) or self._in_variance(errors)

    @property
    def hint(self) -> bool:
        """Whether neighbours resemble each other enough to cast doubt on a rejection."""
        return self._over(self.neighbours, 1, _HINT, 0)

    def _in_mean(self, errors: float) -> bool:
        return (
            self._over(self.neighbours, 1, _NEIGHBOURS, errors)
            or self._over(self.memory, self.lags, _MEMORY, errors)
            or self._over(self.season, 1, (PLAIN, _LARGE), errors)
            or self._over(-self.neighbours, 1, (PLAIN, -_ALTERNATING), errors)
        )

    def _in_variance(self, errors: float) -> bool:
        return self._over(self.volatility, self.lags, _VOLATILITY, errors)

    def _over(self, total: float, lags: int, bar: tuple[float, float], errors: float) -> bool:
        return total > max(bar[1], max(bar[0] + _SHORT / self.n, errors) * math.sqrt(lags / self.n))

    @property
    def pattern(self) -> str:
        """Describe the dependence, in a clause."""
        if self._in_variance(0) and not self._in_mean(0):
            return "calm and volatile stretches take turns along the rows"
        if self._in_mean(0) and abs(self.neighbours) * math.sqrt(self.n) < 2:
            return "values in nearby rows resemble each other"
        how = "resemble each other" if self.neighbours > 0 else "alternate between high and low"
        number = formatting.number(self.neighbours, 2)
        return f"values in neighbouring rows {how} (serial correlation {number})"


@dataclass(frozen=True)
class RowOrder:
    """What the order of the rows shows.

    `trend` is the ranks' correlation with the row number, and `kind` the drift that plainly shows,
    if one does. `correlations` are those that a trend or shifts leave unexplained.
    """

    trend: float
    correlations: Correlations
    kind: str | None = None

    @classmethod
    def of(cls, ranks: Floats, values: Floats) -> "RowOrder":
        """Measure centred ranks, and their values, in row order."""
        n = len(ranks)
        time: Floats = np.arange(n, dtype=float) - (n - 1) / 2
        trend = dot(ranks, time) / math.sqrt(dot(ranks, ranks) * dot(time, time))
        whole = Correlations.of(ranks)
        bar = max(_LARGE, PLAIN / math.sqrt(n))
        drifts = abs(trend) > bar
        if not (drifts or whole.show(PLAIN)):
            return cls(trend, whole)
        if (within := _about_shifts(ranks, trend)) is not None:
            return cls(trend, within, SHIFTS)
        if whole.neighbours > bar and _walks(values, time):
            return cls(trend, whole, WALK)
        if drifts:
            # Values that resemble their neighbours drift by chance, too.
            rest = _about_a_line(ranks, time)
            inflation = Autoregression.of(rest).inflation(rest) if rest.std() > 0 else 1.0
            if abs(trend) * math.sqrt(n / (inflation * (1 - trend**2) + 1e-12)) > 3:
                return cls(trend, Correlations.of(rest), TREND)
        return cls(trend, whole)

    @property
    def dependent(self) -> bool:
        """Whether there is serial dependence to allow for."""
        if self.kind == SHIFTS:
            return False
        # The ranks bend about a line even where the values do not.
        return self.correlations.show(PLAIN if self.kind == TREND else 0)


def _about_shifts(ranks: Floats, trend: float) -> Correlations | None:
    """Return the correlations within a few levels, if these explain the order best, and wholly."""
    n, starts = len(ranks), arrangement.level_shifts(ranks)
    if len(starts) == 1 or (within := Correlations.of(ranks, starts)).show(3):
        return None

    def criterion(variance: float, parameters: float) -> float:
        return n * math.log(max(variance, 1e-300)) + parameters * math.log(n)

    rest = _centred(ranks, starts, np.diff(starts, append=n))
    model = Autoregression.of(ranks)
    rivals = (
        criterion(ranks.var() * (1 - trend**2), 1),
        criterion(model.innovations(ranks).var(), len(model.coefficients)),
    )
    # One more log n makes sure that a series with a memory seldom passes for one with shifts.
    own = criterion(rest.var(), arrangement.SHIFT_PENALTY * (len(starts) - 1) + 1)
    return within if own < min(rivals) else None


def _centred(series: Floats, starts: Ints, sizes: Ints) -> Floats:
    return series - np.repeat(np.add.reduceat(series, starts) / sizes, sizes)


def _standardised(series: Floats, starts: Ints, sizes: Ints) -> Floats:
    centred = _centred(series, starts, sizes)
    sds = np.sqrt(np.add.reduceat(centred**2, starts) / sizes)
    return centred / np.repeat(np.where(sds > 1e-9, sds, np.inf), sizes)


def _summed(series: Floats, lags: int, starts: Ints, sizes: Ints) -> float:
    """Sum the first autocorrelations, less the bias that centring each block gives them."""
    total = sum(dot(series[lag:], series[:-lag]) for lag in range(1, lags + 1))
    varied = sizes[np.add.reduceat(np.abs(series), starts) > 0]
    pairs = np.maximum(varied[:, None] - np.arange(1, lags + 1), 0).sum(axis=1)
    return float(total + (pairs / (varied - 1)).sum()) / len(series)


def _lagged(series: Floats) -> float:
    return dot(series[1:], series[:-1]) / max(dot(series, series), 1e-300)


def _about_a_line(series: Floats, time: Floats) -> Floats:
    return series - series.mean() - time * dot(series, time) / dot(time, time)


def _walks(values: Floats, time: Floats) -> bool:
    scaled = (values - values.mean()) / np.ptp(values)
    whole, rest = _lagged(scaled), _lagged(_about_a_line(scaled, time))
    is_slow = whole > _LEAST_OF_A_WALK[0] and rest > _LEAST_OF_A_WALK[1]
    return (
        is_slow and len(time) * (1 - whole) < _WALK and len(time) * (1 - rest) < _WALK_ABOUT_A_LINE
    )


def ranks_by_row(order: Ints, tally: Tally) -> Floats:
    """Return centred mid-ranks in row order, given the `order` that sorts the rows."""
    ranks = np.empty(len(order))
    ranks[order] = np.repeat(tally.counts.cumsum() - (tally.counts + len(order)) / 2, tally.counts)
    return ranks
