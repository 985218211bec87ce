"""Families whose density jumps up at a threshold, and the generalised Pareto family among them.

For exact values the likelihood is greatest with a free threshold on the smallest value. For cells,
the threshold lies somewhere within the first cell.
"""

from dataclasses import replace

import numpy as np

from gofcore.arrays import Flags, Floats, Ints
from gofcore.compiling import for_kernel, kernel
from gofcore.distributions import summaries
from gofcore.distributions.coordinates import Coordinates
from gofcore.distributions.families.extremes import TAIL_SHAPE, ExtremeValueFamily
from gofcore.distributions.family import UPPER, Parameter, assemble, given
from gofcore.distributions.location_scale import SCALE, LocationScale
from gofcore.distributions.numerics import hazard_cells
from gofcore.distributions.numerics.elementary import exp, expm1
from gofcore.distributions.numerics.reduced_variate import from_reduced, reduced, reduced_sums
from gofcore.distributions.numerics.special import log1mexp, logs_of_1_plus
from gofcore.distributions.numerics.term_sums import means_by
from gofcore.recording.batch import Batch

THRESHOLD = Parameter("threshold", meaning="the smallest possible value", role="location")


def exponential_cdf_sf(z: Floats) -> tuple[Floats, Floats]:
    """Return both tails of the standard exponential law."""
    below, above = np.empty(z.shape), np.empty(z.shape)
    _fill_exponential(for_kernel(z).ravel(), below.ravel(), above.ravel())
    return below, above


@kernel
def _fill_exponential(z: Floats, below: Floats, above: Floats) -> None:
    for i in range(len(z)):
        exponent = 0.0 if z[i] < 0 else -z[i]
        below[i], above[i] = 0.0 - expm1(exponent), exp(exponent)


def exponential_log_cdf_sf(z: Floats) -> tuple[Floats, Floats]:
    """Return the logs of both tails of the standard exponential law."""
    z = np.maximum(z, 0.0)
    return log1mexp(z), -z


# With this share of a sample in its first cell, the median says little of the tail.
_FULL = 0.25


class Thresholded(LocationScale):
    """A family whose location is its smallest possible value."""

    ends = (0, None)
    is_closed = True

    def excesses(self, batch: Batch, fixed: Floats) -> tuple[Floats, Batch]:
        """Return a first threshold, and the values measured from it."""
        threshold = np.maximum(batch.low[:, :1], batch.values[:, :1] - summaries.spread(batch))
        threshold = given(fixed[0], threshold)
        values = batch.values if np.isnan(fixed[0]) else summaries.inside(batch, fixed[0])
        return threshold, Batch(values - threshold, batch.counts)

    def adjust(self, axes: Coordinates, batch: Batch, theta: Floats) -> None:
        super().adjust(axes, batch, theta)
        if not batch.exact:
            low, high = batch.low[:, 0], batch.high[:, 0]
            axes.limit(0, low, high)
            # Under a heavy tail, the excesses over the first cell have a far larger scale.
            gain = theta[:, 2:].clip(0, 1).sum(axis=1) * (high - axes.origin[:, 0]).clip(0)
            axes.set_axis(0, np.minimum(high - low, theta[:, 1] + gain))


class GeneralizedPareto(Thresholded, ExtremeValueFamily):
    name, title = "generalized_pareto", "generalised Pareto"
    use = "values over a high threshold, such as large insurance claims"
    parameters = (replace(THRESHOLD, name="location"), SCALE, TAIL_SHAPE)
    example = (10.0, 2.0, 0.2)
    end_parameters = (1, 2, 0)
    hazard = hazard_cells.PARETO

    def _logpdf(self, z: Floats, shape: Floats) -> Floats:
        y = reduced(z, shape)
        return np.where((z < 0) | np.isinf(y), -np.inf, -(1 + shape) * y)

    def _tails(self, z: Floats, shape: Floats) -> tuple[Floats, Floats]:
        return exponential_cdf_sf(reduced(z, shape))

    def log_cdf_sf(self, x: Floats, theta: Floats) -> tuple[Floats, Floats]:
        return exponential_log_cdf_sf(reduced(self.standardised(x, theta), theta[:, 2:]))

    def _ppf(self, u: Floats, shape: Floats) -> Floats:
        return from_reduced(-logs_of_1_plus(-u), shape)

    def _isf(self, v: Floats, shape: Floats) -> Floats:
        return from_reduced(-np.log(v), shape)

    def means(self, batch: Batch, theta: Floats) -> Floats:
        y = reduced(z := self.standardised(batch.values, theta), theta[:, 2:])
        return means_by(reduced_sums, batch, theta[:, 2:], z, y, np.zeros(z.shape))

    def movable(self, fixed: Floats) -> Flags:
        return np.isnan(fixed) & np.array([False, True, True])

    def side(self, theta: Floats) -> Ints:
        return np.full(len(theta), UPPER)

    def shift(self, z: Floats, shape: Floats) -> Floats:
        """Rise as far as the first cell allows."""
        return 1.99 * z[:, 0]

    def guess(self, batch: Batch, fixed: Floats) -> Floats:
        # Pickands (1975): the upper quartile is 1 + 2^shape times the median.
        threshold, excesses = self.excesses(batch, fixed)
        median, upper = (summaries.quantile(excesses, level) for level in (0.5, 0.75))
        shape = np.nan_to_num(np.log2(upper / median - 1), posinf=0, neginf=0)
        shape = given(fixed[2], np.clip(shape, 0.05, 5))
        scale = np.where(median > 0, median, summaries.mean(batch, excesses.values))
        scale /= self._ppf(np.full((1, 1), 0.5), shape)
        theta = assemble(fixed, [threshold, scale, shape])
        theta = self.feasible(summaries.shifted(excesses, threshold), fixed, theta)
        if np.isnan(fixed[0]) and not batch.exact and batch.counts is not None:
            # Give the first cell its share of the values.
            share = np.minimum(batch.counts[:, :1] / batch.n, 0.9)
            depth = theta[:, 1:2] * self._ppf(share, theta[:, 2:])
            theta[:, :1] = np.maximum(theta[:, :1], batch.high[:, :1] - depth)
            rows, heavy = self.very_heavy(batch, fixed)
            heavy[:, 0], is_full = batch.low[rows, 0], share[rows] > _FULL
            theta[rows] = np.where(is_full, heavy, theta[rows])
        return theta
