"""The inverse Gaussian family (Chhikara and Folks 1989)."""

import math
from collections.abc import Iterator

import numpy as np
from scipy import special

from gofcore.arrays import Flags, Floats
from gofcore.compiling import for_kernel, kernel
from gofcore.distributions import summaries
from gofcore.distributions.coordinates import Coordinates
from gofcore.distributions.family import Derivatives, Family, Parameter, assemble, columns, given
from gofcore.distributions.numerics.integrals import both_cdf_sf, scaled_normal_tail
from gofcore.distributions.numerics.inversion import splined
from gofcore.distributions.numerics.special import LOG_ROOT_TAU
from gofcore.recording.batch import Batch
from gofcore.remarks import Proviso

# A fitted mean this many times the largest value or limit stands for an infinite one.
_BOUNDLESS = 1e5


def _ratio_at(z: Floats, theta: Floats) -> Floats:
    """Return the x / mean at which √(shape / x) (x / mean - 1) equals z."""
    return np.exp(2 * np.arcsinh(z / 2 * np.sqrt(theta[:, :1] / theta[:, 1:])))


@kernel(inline=True)
def _scaled_tail(x: float, mean: float, shape: float) -> tuple[float, float]:
    x = 1e-150 * shape if x < 1e-150 * shape else 1e150 * mean if x > 1e150 * mean else x
    root = math.sqrt(shape / x) / mean
    near, far = root * (x - mean), scaled_normal_tail(root * (x + mean))
    both = scaled_normal_tail(abs(near)) + (-far if near > 0 else far)
    return near, 0.0 if both < 0 else both


@kernel
def _scaled_cdf_sf(x: Floats, theta: Floats) -> tuple[Floats, Floats]:
    scores, factors = np.empty(x.shape), np.empty(x.shape)
    for row in range(len(x)):
        mean, shape = theta[row % len(theta)]
        for j in range(x.shape[1]):
            scores[row, j], factors[row, j] = _scaled_tail(x[row, j], mean, shape)
    return scores, factors


class InverseGaussian(Family):
    name, title = "inverse_gaussian", "inverse Gaussian"
    use = "times for a drifting process to reach a level, such as reaction times"
    parameters = (
        Parameter("mean", 0, meaning="the mean", role="scale"),
        Parameter("shape", 0, meaning="the variance is mean³ / shape", role="scale"),
    )
    domain = (0.0, np.inf)
    example = (10.0, 30.0)
    closed_form = True

    def logpdf(self, x: Floats, theta: Floats) -> Floats:
        mean, shape = columns(theta)
        fall = shape / x * ((x - mean) / mean) ** 2 / 2
        density = np.log(shape) / 2 - 1.5 * np.log(x) - LOG_ROOT_TAU - fall
        return np.where((x <= 0) | (x == np.inf), -np.inf, density)

    def cautions(self, batch: Batch, fixed: Floats, theta: Floats) -> Iterator[str]:
        if np.isnan(fixed[0]) and theta[0, 0] >= _BOUNDLESS * batch.values.max():
            yield Proviso(
                "The likelihood keeps rising with the mean, so the fit stands for a Lévy "
                "distribution, whose mean is infinite."
            )

    @staticmethod
    def _smaller_tail(x: Floats, theta: Floats) -> tuple[Floats, Floats]:
        """Return a normal score, and the tail on its side over exp(-score² / 2).

        The usual exp(2 shape / mean) Φ(-far) overflows; scaled, it shares that exponent.
        """
        x = np.broadcast_to(x, (max(len(x), len(theta)), x.shape[1]))
        return _scaled_cdf_sf(for_kernel(x), for_kernel(theta))

    def cdf_sf(self, x: Floats, theta: Floats) -> tuple[Floats, Floats]:
        score, factor = self._smaller_tail(x, theta)
        return both_cdf_sf(np.minimum(np.exp(-score * score / 2) * factor, 1), score > 0)

    def _log_far_tail(self, x: Floats, theta: Floats, side: int) -> Floats:
        score, factor = self._smaller_tail(x, theta)
        return np.where((x > 0) & (x < np.inf), np.log(factor) - score * score / 2, -np.inf)

    @splined
    def ppf(self, u: Floats, theta: Floats) -> Floats:
        return self._invert(np.minimum(u, 1 - u), u > 0.5, theta)

    @splined
    def isf(self, v: Floats, theta: Floats) -> Floats:
        return self._invert(np.minimum(v, 1 - v), v < 0.5, theta)

    def _invert(self, tail: Floats, is_upper: Flags, theta: Floats) -> Floats:
        """Apply Newton's method to the log of the smaller tail, which is concave in log x."""
        sign = np.where(is_upper, -1.0, 1.0)
        x = theta[:, :1] * _ratio_at(sign * special.ndtri(tail), theta)
        for _ in range(100):
            below, above = self.log_cdf_sf(x, theta)
            logs = np.where(is_upper, above, below)
            step = sign * (np.log(tail) - logs) * np.exp(logs - self.logpdf(x, theta)) / x
            step = np.clip(np.nan_to_num(step), -2, 2)
            x *= np.exp(step)
            if not np.abs(step).max(initial=0) > 1e-9:
                break
        return x

    def draw(self, rng: np.random.Generator, theta: Floats, size: int, n: int) -> Floats:
        # Michael, Schucany and Haas (1976): choose between the two roots for a normal value.
        ratio = _ratio_at(rng.standard_normal((size, n)), theta)
        x = theta[:, :1] * np.where(rng.random((size, n)) * (1 + ratio) < 1, ratio, 1 / ratio)
        x.sort(axis=1)
        return x

    def guess(self, batch: Batch, fixed: Floats) -> Floats:
        x = summaries.inside(batch, 0.0)
        mean = given(fixed[0], summaries.mean(batch, x))
        dispersion = summaries.mean(batch, ((x - mean) / mean) ** 2 / x)
        one_cell = (summaries.spread(batch) / mean) ** 2 / 12 / mean
        dispersion = np.where(x[:, :1] < x[:, -1:], dispersion, dispersion + one_cell)
        return assemble(fixed, [mean, 1 / dispersion])

    def score_hessian(self, batch: Batch, theta: Floats) -> Derivatives:
        (mean, shape), x = theta.T, batch.values
        gaps = x / mean[:, None] - 1
        gap, dispersion, logs = (
            summaries.mean(batch, each)[:, 0] for each in (gaps, gaps * gaps / x, np.log(x))
        )
        fall, by_mean = shape * dispersion / 2, shape / mean * gap
        hessian = np.array([[-shape / mean - 2 * by_mean, by_mean], [by_mean, -fall]])
        value = np.log(shape) / 2 - 1.5 * logs - LOG_ROOT_TAU - fall
        return value, np.array([by_mean, 0.5 - fall]).T, hessian.T

    def is_regular(self, theta: Floats) -> Flags:
        # With so small a shape, the likelihood is nearly flat in the mean.
        return theta[:, 1] > 1e-3 * theta[:, 0]

    def adjust(self, axes: Coordinates, batch: Batch, theta: Floats) -> None:
        axes.set_axis(0, np.minimum(np.sqrt(theta[:, 0] / theta[:, 1]), 1))
