"""The gamma family."""

import numpy as np
from scipy import special

from gofcore.arrays import Floats
from gofcore.distributions import summaries
from gofcore.distributions.coordinates import Coordinates
from gofcore.distributions.family import Derivatives, Family, Parameter, assemble, columns, given
from gofcore.distributions.numerics.integrals import gamma_cdf_sf
from gofcore.distributions.numerics.inversion import splined
from gofcore.distributions.numerics.special import (
    LOG_ROOT_TAU,
    deviance,
    digamma_gap,
    stirling_error,
)
from gofcore.recording.batch import Batch

_TINY = np.finfo(float).tiny


class Gamma(Family):
    name = title = "gamma"
    use = "positive, skewed amounts, such as rainfall and waiting times"
    parameters = (
        Parameter("shape", 0, meaning="1 is exponential; the larger, the more symmetric"),
        Parameter("scale", 0, meaning="the mean divided by the shape", role="scale"),
    )
    domain = (0.0, np.inf)
    example = (2.5, 4.0)
    closed_form = is_equivariant = True

    def logpdf(self, x: Floats, theta: Floats) -> Floats:
        shape, scale = columns(theta)
        peak = np.log(shape) / 2 - LOG_ROOT_TAU - stirling_error(shape)
        density = peak - shape * deviance(x / scale / shape) - np.log(x)
        at_zero = special.xlogy(shape - 1, 0.0) - np.log(scale)
        return np.where(x == 0, at_zero, np.where((x < 0) | (x == np.inf), -np.inf, density))

    def cdf_sf(self, x: Floats, theta: Floats) -> tuple[Floats, Floats]:
        return gamma_cdf_sf(theta[:, :1], np.maximum(x, 0.0) / theta[:, 1:])

    @splined
    def ppf(self, u: Floats, theta: Floats) -> Floats:
        return special.gammaincinv(theta[:, :1], u) * theta[:, 1:]

    @splined
    def isf(self, v: Floats, theta: Floats) -> Floats:
        return special.gammainccinv(theta[:, :1], v) * theta[:, 1:]

    def draw(self, rng: np.random.Generator, theta: Floats, size: int, n: int) -> Floats:
        x = rng.standard_gamma(theta[0, 0] if len(theta) == 1 else theta[:, :1], (size, n))
        x.sort(axis=1)
        x *= theta[:, 1:]
        return np.maximum(x, _TINY, out=x)

    def guess(self, batch: Batch, fixed: Floats) -> Floats:
        x = summaries.inside(batch, 0.0)
        mean = summaries.mean(batch, x)
        if not np.isnan(fixed[0]):
            shape = given(fixed[0], mean)
        elif np.isnan(fixed[1]):
            gap = summaries.mean(batch, deviance(x / mean))
            one_cell = (summaries.spread(batch) / mean) ** 2 / 24
            shape = _shape_for_gap(np.where(x[:, :1] < x[:, -1:], gap, one_cell))
        else:
            shape = _inverse_digamma(summaries.mean(batch, np.log(x / fixed[1])))
        return assemble(fixed, [shape, mean / shape])

    def score_hessian(self, batch: Batch, theta: Floats) -> Derivatives:
        shape, scale = theta.T
        ratios = batch.values / (shape * scale)[:, None]
        logs = np.log(ratios)
        ratio, log_ratio, gap = (
            summaries.mean(batch, each)[:, 0] for each in (ratios, logs, ratios - 1 - logs)
        )
        peak = -np.log(shape) / 2 - LOG_ROOT_TAU - stirling_error(shape) - np.log(scale)
        by_shape = shape * (log_ratio + digamma_gap(shape))
        curvature = by_shape - shape * shape * special.zeta(2, shape)
        hessian = np.array([[curvature, -shape], [-shape, -shape * ratio]])
        gradient = np.array([by_shape, shape * (ratio - 1)])
        return peak - shape * gap - log_ratio, gradient.T, hessian.T

    def adjust(self, axes: Coordinates, batch: Batch, theta: Floats) -> None:
        variation = 1 / np.sqrt(theta[:, 0])
        axes.set_axis(1, variation)
        if axes.free.all():
            # The shape moves at a constant mean, to which it is orthogonal.
            axes.basis[:, 1, 0] = -1.0
        else:
            axes.set_axis(0, np.minimum(variation, 1))


def _shape_for_gap(gap: Floats) -> Floats:
    """Solve log(shape) - ψ(shape) = gap on log scales, from Minka's (2002) start."""
    shape = (3 - gap + np.sqrt((gap - 3) ** 2 + 24 * gap)) / (12 * gap)
    for _ in range(3):
        here, near = digamma_gap(np.stack([shape, shape * (1 + 1e-5)]))
        shape = shape * (1 + 1e-5 * np.log(gap / here) / np.log(near / here))
    return shape


def _inverse_digamma(y: Floats) -> Floats:
    """Solve ψ(shape) = y by Newton's method (Minka 2000, appendix C)."""
    shape = np.where(y < -2.22, -1 / (y + np.euler_gamma), np.exp(y) + 0.5)
    for _ in range(5):
        shape = shape - (special.digamma(shape) - y) / special.zeta(2, shape)
    return shape
