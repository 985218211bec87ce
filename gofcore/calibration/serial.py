"""Series of uniform numbers with the serial dependence of a sample's ranks.

Circular blocks of the ranks carry any short dependence (Chandy, Schifano, Yan and Zhang, 2025), but
lose what outlasts a block. So a persistent series is first whitened by an autoregression, and the
blocks of its innovations are coloured again (Davison and Hinkley, 1997, section 8.2).
"""

import math
from dataclasses import dataclass
from functools import cached_property
from weakref import WeakKeyDictionary

import numpy as np
from numpy.typing import NDArray
from scipy.special import ndtr, ndtri

from gofcore.arrays import Floats, Ints, dot
from gofcore.calibration.latent import latent_scores
from gofcore.compiling import kernel
from gofcore.recording.detection.autoregression import Autoregression
from gofcore.recording.observed import Observed
from gofcore.recording.ordering import Order

# Normal scores drawn for each rank; and the knots of the series' CDF, which span so many sds.
_JITTERS, _KNOTS, _FARTHEST = 16, 4096, 6.0
_PILOT_VALUES, _PILOT_SERIES = 200_000, 20
# An alternating series needs no whitening if its correlation is below this at a third of a block.
_FADED = 0.15
# Underestimating the dependence inflates the size more than overestimating it deflates it, so the
# fitted persistence is raised by this many standard errors.
_MARGIN = 0.7
# From this share of equal values on, ties are broken by a latent series. Tied rows do not count
# towards the sample size behind the margin, which is at least the second number.
_MANY_TIED, _FEWEST_INFORMATIVE = 0.1, 15
# Volatility is persistent if it inflates a variance by `_LEAST_MEMORY`. Blocks then grow with
# the cube root of n, up to a share of the series, and still miss about `_MISSED` of that inflation.
_LEAST_MEMORY, _STRETCH, _LONGEST_BLOCK, _MISSED = 1.3, 3.0, 1 / 8, 1.0
_MOST_LAGS, _SHOWN, _FARTHEST_TAIL = 50, 1.5, 1e-15
_STREAM = 11

# The models of one comparison share what is learnt from their sample.
_learnt: "WeakKeyDictionary[Order, Serial]" = WeakKeyDictionary()


@dataclass(frozen=True, eq=False)
class Serial:
    """`ranks` run from 1 to n: the values' own, or with `coefficients` those of the innovations."""

    ranks: Ints
    coefficients: Floats
    #: The normal scores of the values in units of the innovations' sd, to start a series from.
    scores: Floats
    block: int
    #: The sd of each series' own log scale, for volatility that outlasts a block.
    log_scale_sd: float = 0.0

    @classmethod
    def of(cls, series: Floats) -> "Serial":
        """Learn the dependence of values in their row order."""
        rng, n = np.random.default_rng(_STREAM), len(series)
        tied = np.unique(series, return_counts=True)[1].max() / n
        within = latent_scores(series, rng) if tied > _MANY_TIED else rng.random(n)
        ranks = np.lexsort((within, series)).argsort() + 1
        scores = ndtri(ranks / (n + 1))
        model = Autoregression.of(scores, wary=True)
        is_persistent = model.coefficients.sum() > 0 or model.decay ** (math.sqrt(n) / 3) > _FADED
        if not is_persistent:
            return cls(ranks, np.empty(0), scores, *_blocks(scores, n))
        innovations = model.innovations(scores)
        # Tied rows say less about the dependence.
        informative = max(n * (1 - tied), min(n, _FEWEST_INFORMATIVE))
        coefficients = model.lengthened(informative, _MARGIN * (model.coefficients.sum() > 0))
        ranks = innovations.argsort().argsort() + 1
        return cls(ranks, coefficients, scores / innovations.std(), *_blocks(innovations, n))

    def __call__(self, rng: np.random.Generator, size: int, n: int) -> Floats:
        """Return `size` series of n numbers, each of which is uniform."""
        series = self._series(rng, size, n)
        if not self.log_scale_sd:
            return series
        # Raising the smaller tail to a power rescales the normal scores without computing them.
        powers = np.exp(
            2 * self.log_scale_sd * rng.standard_normal((size, 1)) - 2 * self.log_scale_sd**2
        )
        tails = (2 * np.minimum(series, 1 - series)) ** powers / 2
        return np.where(series < 0.5, tails, 1 - tails).clip(_FARTHEST_TAIL, 1 - _FARTHEST_TAIL)

    def _series(self, rng: np.random.Generator, size: int, n: int) -> Floats:
        if not self.coefficients.size:
            starts = rng.integers(len(self.ranks), size=(size, -(-n // self.block), 1))
            rows = (starts + np.arange(self.block)).reshape(size, -1)[:, :n]
            return (self.ranks.take(rows, mode="wrap") - rng.random((size, n))) / len(self.ranks)
        return self._coloured(rng, size, n, *self._marginal)

    @cached_property
    def inflation(self) -> float:
        """How many of these values tell as much as one independent one; never less than 1.

        It is the larger of the ratios of variances for the mean and for the variance.
        """
        n = len(self.scores)
        drawn = self(np.random.default_rng(_STREAM), max(_PILOT_VALUES // n, 100), min(n, 20_000))
        z = ndtri(drawn.clip(1e-9, 1 - 1e-9))
        return max(1.0, *(z.shape[1] * v.mean(axis=1).var() / v.var() for v in (z, z * z)))

    @cached_property
    def _innovations(self) -> Floats:
        """For each rank, a few normal scores from within its share of the unit interval."""
        inside = np.random.default_rng(_STREAM).random((len(self.ranks), _JITTERS))
        return ndtri((self.ranks[:, None] - inside) / len(self.ranks))

    @cached_property
    def _marginal(self) -> tuple[float, Floats]:
        """The sd of the coloured series, and its CDF at even steps, from a long pilot."""
        n, rng = len(self.scores), np.random.default_rng(_STREAM)
        size = max(_PILOT_VALUES // n, _PILOT_SERIES)
        pilot = np.sort(self._coloured(rng, size, n, 1.0, np.empty(0)), axis=None)
        sd, steps = float(pilot.std()), np.linspace(-_FARTHEST, _FARTHEST, _KNOTS)
        # Between a few quantiles, and beyond them, the series is taken as normal.
        scores = np.linspace(-3.3, 3.3, 23)
        quantiles = pilot[(ndtr(scores) * len(pilot)).astype(np.int64)] / sd
        return sd, ndtr(steps + np.interp(steps, quantiles, scores - quantiles))

    def _coloured(
        self, rng: np.random.Generator, size: int, n: int, sd: float, cdf: Floats
    ) -> Floats:
        p = len(self.coefficients)
        # Each series starts as the data do somewhere, and runs for a block before it counts.
        starts = rng.integers(len(self.ranks), size=(size, -(-n // self.block) + 1))
        before = self.scores[rng.integers(len(self.scores) - p, size=(size, 1)) + np.arange(p)]
        jitters = rng.integers(_JITTERS, size=(size, n + self.block), dtype=np.uint8)
        parts = self._innovations, starts, jitters, before, self.coefficients
        return _colour(*parts, self.block, sd, cdf)


def serial_of(observed: Observed) -> Serial | None:
    """Return the dependence between a sample's rows, if it is to be allowed for."""
    if not observed.serial:
        return None
    if (known := _learnt.get(observed.row_order)) is None:
        known = _learnt[observed.row_order] = Serial.of(observed.values[observed.order.argsort()])
    return known


def _blocks(series: Floats, n: int) -> tuple[int, float]:
    """Return a block of √n and a `log_scale_sd` of 0, unless the volatility is persistent."""
    sizes = np.abs(series - np.median(series))
    memory = (
        max(Autoregression.of(sizes).inflation(sizes), _long_lag_inflation(sizes))
        if sizes.std()
        else 1.0
    )
    if memory < _LEAST_MEMORY:
        return max(round(math.sqrt(n)), 1), 0.0
    longer = min(_STRETCH * (n * (memory - 1) ** 2) ** (1 / 3), _LONGEST_BLOCK * n)
    # The log of the sd of n independent normal values has a variance of 1 / 2n.
    return round(max(math.sqrt(n), longer)), math.sqrt(_MISSED * (memory - 1) / (2 * n))


def _long_lag_inflation(series: Floats) -> float:
    """Return the variance inflation from many slight correlations, which an AR model misses.

    Their sum is raised by a standard error, since underestimating it inflates the size.
    """
    n, centred = len(series), series - series.mean()
    lags = min(round(math.sqrt(n)), _MOST_LAGS)
    total = sum(dot(centred[k:], centred[:-k]) for k in range(1, lags + 1)) / dot(centred, centred)
    error = math.sqrt(lags / n)
    return 1 + 2 * (total + error) if total > _SHOWN * error else 1.0


@kernel
def _colour(
    innovations: Floats,
    starts: Ints,
    jitters: NDArray[np.uint8],
    before: Floats,
    coefficients: Floats,
    block: int,
    sd: float,
    cdf: Floats,
) -> Floats:
    """Run blocks of innovations through the autoregression, and then through the `cdf`, if any."""
    (size, length), p = jitters.shape, len(coefficients)
    found, series = np.empty((size, length - block)), np.empty(p + length)
    knots = len(cdf) - 1
    rate, rises = knots / (2 * sd * _FARTHEST), cdf[1:] - cdf[:-1]
    for row in range(size):
        # Unsigned indices spare each load a test for a negative one.
        for first in range(0, length, block):
            position = np.uint64(starts[row, first // block])
            for t in range(min(block, length - first)):
                at = np.uint64(first + t)
                series[np.uint64(p) + at] = innovations[position, jitters[row, at]]
                position = (
                    position + np.uint64(1) if position + 1 < len(innovations) else np.uint64(0)
                )
        for j in range(p):
            series[j] = before[row, j]
        value, nearest = series[p - 1], coefficients[0]
        for t in range(length):
            rest = series[np.uint64(p + t)]
            for j in range(1, p):
                rest += coefficients[j] * series[np.uint64(p + t - 1 - j)]
            series[np.uint64(p + t)] = value = rest + nearest * value
        for t in range(length - block):
            value = series[np.uint64(p + block + t)]
            if knots > 0:
                spot = min(max(value * rate + knots / 2, 0.0), knots * (1 - 1e-9))
                knot = np.uint64(int(spot))
                value = cdf[knot] + (spot - int(spot)) * rises[knot]
            found[row, t] = value
    return found
