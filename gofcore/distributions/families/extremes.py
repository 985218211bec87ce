"""The laws of sample maxima: Gumbel and the generalised extreme value (GEV) family."""

import math
from collections.abc import Iterator

import numpy as np

from gofcore.arrays import Flags, Floats, Ints
from gofcore.compiling import kernel
from gofcore.distributions import summaries
from gofcore.distributions.coordinates import Coordinates
from gofcore.distributions.family import Parameter, assemble, given
from gofcore.distributions.location_scale import LOCATION, SCALE, LocationScale
from gofcore.distributions.moving_end import MovingEnd
from gofcore.distributions.numerics import hazard_cells
from gofcore.distributions.numerics.components import STANDARD, add_components, alone, mixed_cdf_sf
from gofcore.distributions.numerics.elementary import exp
from gofcore.distributions.numerics.reduced_variate import from_reduced, reduced, reduced_sums
from gofcore.distributions.numerics.special import exps, log1mexp, logs_from_zero, logs_of_1_plus
from gofcore.distributions.numerics.term_sums import means_by
from gofcore.recording.batch import Batch

TAIL_SHAPE = Parameter("shape", meaning="above 0 a heavy upper tail, below 0 an upper limit")
# Above a shape of _VERY_HEAVY, most values can share the lowest cell and mislead the usual guess.
_VERY_HEAVY, _MOST_SHAPE = 1.5, 20.0
# The lowest tenth of a sample is a crowd if it spans less than this share of the lowest 40%.
_CROWDED = 0.15


def gumbel_cdf_sf(z: Floats) -> tuple[Floats, Floats]:
    """Return both tails of the standard Gumbel law."""
    below, above = mixed_cdf_sf(gumbel_components, z.reshape(1, -1), STANDARD)
    return below.reshape(z.shape), above.reshape(z.shape)


@kernel(simd=True, inline=True)
def _both_gumbel(z: float) -> tuple[float, float]:
    x, series = -exp(-z), 1.0
    for k in range(9, 1, -1):
        series = 1 + series * x * (1 / k)
    lower = exp(x)
    # 1 − F comes from its series where the difference would lose digits.
    return lower, -x * series if x > -0.05 else 1 - lower


@kernel(simd=True)
def gumbel_components(x: Floats, components: Floats, below: Floats, above: Floats) -> None:
    """The kernel that `mixed_cdf_sf` takes for Gumbel components."""
    add_components(_both_gumbel, x, components, below, above)


@kernel(simd=True)
def _gumbel_sums(counts: Floats, values: Floats, theta: Floats) -> Floats:
    """Sum the terms of `LocationScale.means`. `counts` and `values` may be one row."""
    sums = np.empty((len(theta), 6))
    for row in range(len(theta)):
        weights, own = counts[row % len(counts)], values[row % len(values)]
        location, inverse = theta[row, 0], 1 / theta[row, 1]
        n = x = r = rx = rxx = 0.0
        for j in range(len(own)):
            value = (own[j] - location) * inverse
            rate = weights[j] * exp(-value)
            n, x = n + weights[j], x + weights[j] * value
            r, rx, rxx = r + rate, rx + rate * value, rxx + rate * value * value
        for column, total in enumerate((-r - x, r - n, rx - x, -r, -rx, -rxx)):
            sums[row, column] = total
    return sums


def _gumbel_log_cdf_sf(z: Floats) -> tuple[Floats, Floats]:
    rate = np.exp(-z)
    below = np.where(np.isinf(z), -rate, np.maximum(-rate, -1e300))
    return below, np.where(z > 40, -z, log1mexp(rate))


class Gumbel(LocationScale):
    name, title = "gumbel", "Gumbel"
    use = "maxima of light-tailed quantities, such as annual floods"
    example = (10.0, 2.0)

    def _logpdf(self, z: Floats, shape: Floats) -> Floats:
        return np.where(np.isinf(z), -np.inf, -z - exps(-z))

    def _tails(self, z: Floats, shape: Floats) -> tuple[Floats, Floats]:
        return gumbel_cdf_sf(z)

    def cdf_sf(self, x: Floats, theta: Floats) -> tuple[Floats, Floats]:
        return mixed_cdf_sf(gumbel_components, x, alone(theta))

    def log_cdf_sf(self, x: Floats, theta: Floats) -> tuple[Floats, Floats]:
        return _gumbel_log_cdf_sf(self.standardised(x, theta))

    def _ppf(self, u: Floats, shape: Floats) -> Floats:
        return -logs_from_zero(-logs_from_zero(u))

    def _isf(self, v: Floats, shape: Floats) -> Floats:
        return -logs_from_zero(-logs_of_1_plus(-v))

    def _derivatives(self, z: Floats, shape: Floats) -> tuple[Floats, ...]:
        rate = exps(-z)
        return -rate - z, rate - 1, -rate

    def means(self, batch: Batch, theta: Floats) -> Floats:
        arrays = map(np.ascontiguousarray, (batch.values, theta))
        return _gumbel_sums(summaries.counts_of(batch), *arrays) / batch.n

    def guess(self, batch: Batch, fixed: Floats) -> Floats:
        mean, variance = summaries.moments(batch, batch.values)
        least = batch.values[:, :1]
        # The lower tail is so thin that one low outlier sets the scale.
        centre = given(fixed[0], mean)
        scale = np.maximum(np.sqrt(6 * variance) / np.pi, (centre - least) / math.log(9 * batch.n))
        scale = given(fixed[1], scale)
        weight = -self.means(batch, assemble(np.full(2, np.nan), [least, scale]))[:, 3:4]
        return self.matched(batch, fixed, least - scale * np.log(weight), scale)


class ExtremeValueFamily(MovingEnd):
    """The law of (exp(shape Y) - 1) / shape for some Y, which ends at location - scale / shape."""

    parameters = (LOCATION, SCALE, TAIL_SHAPE)
    end_product, shape_sizes = -1.0, (0.01, _MOST_SHAPE)
    #: The largest shape that a guess may have.
    most_guessed = _MOST_SHAPE

    def steepness(self, theta: Floats) -> Floats:
        return -theta[:, 2]

    def adjust(self, axes: Coordinates, batch: Batch, theta: Floats) -> None:
        axes.set_axis(2, 0.3)
        axes.limit(2, -1.0 if batch.exact else -_MOST_SHAPE, _MOST_SHAPE)

    def very_heavy(self, cells: Batch, fixed: Floats) -> tuple[Ints, Floats]:
        """Return the rounded samples that seem to have a very heavy tail, and a guess for each.

        The guess starts the support at the lowest edge, and fits a Gumbel law to log distances.
        """
        if cells.exact or cells.counts is None or not np.isnan(fixed).all():
            return np.arange(0), np.empty((0, 3))
        end, rest = cells.low[:, :1], 1 - cells.counts[:, :1] / cells.n
        tails = np.clip(rest, 1 / cells.n, 0.5) * np.array([0.9, 0.2])
        near, far = (np.log(summaries.quantile(cells, 1 - v[:, None]) - end) for v in tails.T)
        first, second = np.hsplit(-np.log(-np.log1p(-tails)), 2)
        shape = np.minimum((far - near) / (second - first), self.most_guessed)
        depth, rows = np.exp(near - shape * first), np.flatnonzero(shape > _VERY_HEAVY)
        return rows, np.hstack([end + depth, depth * shape, shape])[rows]

    def tail_index(self, theta: Floats) -> float:
        return 1 / float(theta[0, 2]) if theta[0, 2] > 0 else math.inf


class Gev(ExtremeValueFamily):
    name, title = "gev", "generalised extreme value"
    use = "block maxima, such as the highest sea level of each year"
    example = (10.0, 2.0, 0.1)
    hazard = hazard_cells.EXTREME
    end_parameters = (0, 1, 2)
    warm_start = True

    def _logpdf(self, z: Floats, shape: Floats) -> Floats:
        y = reduced(z, shape)
        return np.where(np.isinf(y), -np.inf, -(1 + shape) * y - exps(-y))

    def _tails(self, z: Floats, shape: Floats) -> tuple[Floats, Floats]:
        return gumbel_cdf_sf(reduced(z, shape))

    def log_cdf_sf(self, x: Floats, theta: Floats) -> tuple[Floats, Floats]:
        return _gumbel_log_cdf_sf(reduced(self.standardised(x, theta), theta[:, 2:]))

    def _ppf(self, u: Floats, shape: Floats) -> Floats:
        return from_reduced(-logs_from_zero(-logs_from_zero(u)), shape)

    def _isf(self, v: Floats, shape: Floats) -> Floats:
        return from_reduced(-np.log(-np.log1p(-v)), shape)

    def _derivatives(self, z: Floats, shape: Floats) -> tuple[Floats, ...]:
        """Leave out those in the shape, which `means` has."""
        y, damping = reduced(z, shape), 1 / (1 + shape * z)
        by_y = (rate := exps(-y)) - (1 + shape)
        value = np.where(np.isinf(y), -np.inf, -(1 + shape) * y - rate)
        return value, by_y * damping, -(rate + shape * by_y) * damping * damping

    def means(self, batch: Batch, theta: Floats) -> Floats:
        y = reduced(z := self.standardised(batch.values, theta), theta[:, 2:])
        return means_by(reduced_sums, batch, theta[:, 2:], z, y, exps(-y))

    def is_spike(self, cells: Batch, theta: Floats) -> Flags:
        # With a shape above 1, the mode is within a scale of the end.
        return (theta[:, 2] > 1) & (theta[:, 1] < (cells.high[:, 0] - cells.low[:, 0]) / 10)

    def guess(self, batch: Batch, fixed: Floats) -> Floats:
        # Gumbel quantiles at these levels are evenly spaced; the shape makes their gaps grow.
        spacing = 1.6
        levels = np.exp(-np.exp(0.9 - spacing * np.arange(3)))
        low, middle, high = (summaries.quantile(batch, level) for level in levels)
        shape = np.nan_to_num(
            np.log((high - middle) / (middle - low)) / spacing, posinf=0, neginf=0
        )
        shape = given(fixed[2], np.clip(shape, -0.6, min(self.most_guessed, 5)))
        z = self._ppf(levels[None], shape)
        scale = given(fixed[1], (high - low) / (z[:, 2:] - z[:, :1]))
        theta = self.matched(batch, fixed, middle - scale * z[:, 1:2], scale, shape)
        return self.feasible(batch, fixed, theta)

    def starts(self, batch: Batch, fixed: Floats) -> Iterator[Floats]:
        """Censoring can hide a very heavy tail, which then shows only by a crowd at the bottom."""
        yield from (usual := list(super().starts(batch, fixed)))
        rows = self.stand_ins(batch, fixed)
        least, (low, middle) = rows.values[:, :1], (summaries.quantile(rows, q) for q in (0.1, 0.4))
        is_crowded = (low > least) & (low - least < _CROWDED * (middle - least))
        # With the shape 2, the distance to the lower end is scale / (2 log² F).
        depth = (low - least) * math.log(0.1) ** 2
        end = least - depth / math.log(2 * rows.n) ** 2
        heavy = np.hstack([end + depth, 2 * depth, np.full(end.shape, 2.0)])
        yield np.where(is_crowded & np.isnan(fixed).all(), heavy, usual[0])
