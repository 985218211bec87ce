"""The exponential family, from 0 or from a threshold."""

import numpy as np

from gofcore.arrays import Floats
from gofcore.distributions import summaries
from gofcore.distributions.families.thresholds import (
    THRESHOLD,
    Thresholded,
    exponential_cdf_sf,
    exponential_log_cdf_sf,
)
from gofcore.distributions.family import Equivalent, Family, Parameter, assemble, given
from gofcore.distributions.location_scale import SCALE
from gofcore.distributions.numerics.special import logs_of_1_plus
from gofcore.recording.batch import Batch


class ShiftedExponential(Thresholded):
    name, title = "shifted_exponential", "shifted exponential"
    use = "waiting times with a minimum delay"
    parameters = (THRESHOLD, SCALE)
    example = (10.0, 2.0)
    closed_form = True

    def _logpdf(self, z: Floats, shape: Floats) -> Floats:
        return np.where(z < 0, -np.inf, -z)

    def _tails(self, z: Floats, shape: Floats) -> tuple[Floats, Floats]:
        return exponential_cdf_sf(z)

    def log_cdf_sf(self, x: Floats, theta: Floats) -> tuple[Floats, Floats]:
        return exponential_log_cdf_sf(self.standardised(x, theta))

    def _ppf(self, u: Floats, shape: Floats) -> Floats:
        return -logs_of_1_plus(-u)

    def _isf(self, v: Floats, shape: Floats) -> Floats:
        return -np.log(v)

    def _derivatives(self, z: Floats, shape: Floats) -> tuple[Floats, ...]:
        return self._logpdf(z, shape), np.full(z.shape, -1.0), np.zeros(z.shape)

    def guess(self, batch: Batch, fixed: Floats) -> Floats:
        threshold, excesses = self.excesses(batch, fixed)
        return assemble(fixed, [threshold, summaries.mean(batch, excesses.values)])

    def has_formula(self, batch: Batch) -> bool:
        return True

    def formula(self, batch: Batch, fixed: Floats) -> Floats:
        if batch.exact or batch.counts is None:
            return self.guess(batch, fixed)
        low, high, counts = batch.low, batch.high, batch.counts
        threshold = given(fixed[0], low[:, :1])
        scale = given(fixed[1], _scale_of_cells(low, high, counts, threshold))
        if np.isnan(fixed[0]):
            # The law is memoryless, so the later cells determine the scale. The threshold then
            # matches the first cell's share, unless it would have to lie below that cell.
            others = counts * (high > high[:, :1])
            rest = given(fixed[1], _scale_of_cells(low, high, others, high[:, :1]))
            within = high[:, :1] + rest * np.log1p(-counts[:, :1] / batch.n)
            scale = np.where(within < threshold, scale, rest)
            threshold = np.maximum(threshold, within)
        is_solved = np.isfinite(threshold) & (scale > 0)
        return np.where(is_solved, assemble(fixed, [threshold, scale]), np.nan)


def _scale_of_cells(low: Floats, high: Floats, counts: Floats, threshold: Floats) -> Floats:
    """Solve the likelihood equation for an exponential scale, or give NaN if it has no root.

    It equates the means of width / (exp(width / scale) - 1) and of the lower edges' excesses. The
    first is convex in the scale, so Newton's method descends to the root from any start above it.
    """
    low = np.maximum(low, threshold)
    width, shares = (
        np.where(counts > 0, np.maximum(high - low, 1e-16 * np.abs(high)), 1.0),
        counts / counts.sum(axis=1, keepdims=True),
    )

    def mean(terms: Floats) -> Floats:
        return np.einsum("ij,ij->i", shares, terms)[:, None]

    excess = mean(low - threshold)
    scale = np.where(excess > 0, excess + mean(width) / 2, np.nan)
    for _ in range(50):
        term = width / np.expm1(width / scale)
        step = (mean(term) - excess) / mean(term * (term + width)) * scale
        scale = scale * (1 - step)
        if not (step > 1e-6).any():
            break
    return scale


class Exponential(Family):
    name = title = "exponential"
    use = "times between events that occur at random"
    parameters = (Parameter("scale", 0, meaning="the mean, or 1 / rate", role="scale"),)
    domain = (0.0, np.inf)
    example = (10.0,)
    is_closed = True

    def logpdf(self, x: Floats, theta: Floats) -> Floats:
        return np.where(x < 0, -np.inf, -x / theta - np.log(theta))

    def cdf_sf(self, x: Floats, theta: Floats) -> tuple[Floats, Floats]:
        return exponential_cdf_sf(x / theta)

    def ppf(self, u: Floats, theta: Floats) -> Floats:
        return -theta * logs_of_1_plus(-u)

    def isf(self, v: Floats, theta: Floats) -> Floats:
        return -theta * np.log(v)

    def equivalent(self, batch: Batch, fixed: Floats) -> Equivalent:
        return Equivalent(
            ShiftedExponential(),
            batch,
            lambda theta: np.insert(theta, 0, 0.0, axis=1),
            lambda theta: theta[:, 1:],
        )

    def is_pivotal(self, fixed: Floats) -> bool:
        return True
