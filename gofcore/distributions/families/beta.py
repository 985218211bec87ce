"""The beta family, for proportions."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from scipy import special

from gofcore import checks
from gofcore.arrays import Floats
from gofcore.distributions import summaries
from gofcore.distributions.coordinates import Coordinates
from gofcore.distributions.family import Derivatives, Family, Parameter, assemble, columns, given
from gofcore.distributions.numerics.integrals import beta_cdf_sf
from gofcore.distributions.numerics.inversion import splined
from gofcore.distributions.numerics.special import LOG_ROOT_TAU, deviance, stirling_error
from gofcore.distributions.wrappers.transformed import Transformed
from gofcore.errors import GofError
from gofcore.recording.batch import Batch

_FARTHEST = 1e100
# Beyond this alpha + beta, the terms of the log density cancel in too many digits.
_PRECISE = 1e4


class Beta(Family):
    name = title = "beta"
    use = "proportions, or any values between two known ends"
    parameters = (
        Parameter("alpha", 0, meaning="the larger, the less weight near 0"),
        Parameter("beta", 0, meaning="the larger, the less weight near 1"),
    )
    domain = (0.0, 1.0)
    example = (2.0, 5.0)

    def defaults(self) -> dict[str, float]:
        return {"low": 0.0, "high": 1.0}

    def with_options(self, options: Mapping[str, Any]) -> Family:
        low, high = (
            checks.number(name, options.get(name, usual), -_FARTHEST, _FARTHEST)
            for name, usual in self.defaults().items()
        )
        if not high - low > 1 / _FARTHEST:
            raise GofError(f"In beta, low must be less than high; got {low:g} and {high:g}.")
        return self if (low, high) == self.domain else BetaBetween(low, high)

    def logpdf(self, x: Floats, theta: Floats) -> Floats:
        a, b = columns(theta)
        total = a + b
        errors = stirling_error(np.stack([total, a, b]))
        peak = np.log(a / total * b) / 2 - LOG_ROOT_TAU + errors[0] - errors[1] - errors[2]
        fall = a * deviance(x * (total / a)) + b * deviance((1 - x) * (total / b))
        density = peak - fall - np.log(x * (1 - x))
        if x.min(initial=1) > 0 and x.max(initial=0) < 1:
            return density
        at_ends = special.xlogy(a - 1, x) + special.xlog1py(b - 1, -x) - special.betaln(a, b)
        return np.where((x < 0) | (x > 1), -np.inf, np.where(x * (1 - x) > 0, density, at_ends))

    def cdf_sf(self, x: Floats, theta: Floats) -> tuple[Floats, Floats]:
        x = np.clip(x, 0, 1)
        return beta_cdf_sf(theta[:, :1], theta[:, 1:], x, 1 - x)

    @splined
    def ppf(self, u: Floats, theta: Floats) -> Floats:
        return special.betaincinv(*columns(theta), u)

    @splined
    def isf(self, v: Floats, theta: Floats) -> Floats:
        return special.betainccinv(*columns(theta), v)

    def draw(self, rng: np.random.Generator, theta: Floats, size: int, n: int) -> Floats:
        x = rng.beta(theta[:, :1], theta[:, 1:], (size, n))
        x.sort(axis=1)
        return np.clip(x, np.finfo(float).tiny, 1 - 2.0**-53)

    def guess(self, batch: Batch, fixed: Floats) -> Floats:
        mean, variance = summaries.moments(batch, summaries.inside(batch, 0.0, 1.0))
        total = np.maximum(mean * (1 - mean) / variance - 1, 0.1)
        if not np.isnan(fixed).all():
            total = np.fmin(given(fixed[0], mean * np.nan) / mean, fixed[1] / (1 - mean))
        return assemble(fixed, [mean * total, (1 - mean) * total])

    def score_hessian(self, batch: Batch, theta: Floats) -> Derivatives | None:
        if theta.sum(axis=1).max() > _PRECISE:
            return None
        x = batch.values
        logs = np.hstack([summaries.mean(batch, each) for each in (np.log(x), np.log1p(-x))])
        total = theta.sum(axis=1, keepdims=True)
        value = ((theta - 1) * logs).sum(axis=1) - special.betaln(*theta.T)
        gradient = theta * (logs - special.digamma(theta) + special.digamma(total))
        hessian = special.polygamma(1, total)[..., None] * theta[:, None] * theta[..., None]
        hessian += (gradient - theta**2 * special.polygamma(1, theta))[..., None] * np.eye(2)
        return value, gradient, hessian

    def adjust(self, axes: Coordinates, batch: Batch, theta: Floats) -> None:
        a, b = theta.T
        variation = np.minimum(np.sqrt(1 / a + 1 / b), 1)
        axes.basis *= variation[:, None, None]
        if axes.free.all():
            # One axis moves the mean, and the other the concentration at a constant mean.
            axes.basis[:, :, 1] = 1.0
            axes.basis[:, 0, 0], axes.basis[:, 1, 0] = variation * [b, -a] / (a + b)


class BetaBetween(Transformed):
    """The beta family on another range, such as percentages."""

    base = Beta()
    defaults, with_options = base.defaults, base.with_options
    name, title, use, example = base.name, base.title, base.use, base.example
    parameters = (
        Parameter("alpha", 0, meaning="the larger, the less weight near the low end"),
        Parameter("beta", 0, meaning="the larger, the less weight near the high end"),
    )

    def __init__(self, low: float, high: float) -> None:
        self.domain = low, high

    def forward(self, x: Floats) -> Floats:
        return (x - self.domain[0]) / (self.domain[1] - self.domain[0])

    def backward(self, y: Floats) -> Floats:
        low, high = self.domain
        inside = np.clip(low + y * (high - low), np.nextafter(low, high), np.nextafter(high, low))
        return np.where(y <= 0, low, np.where(y >= 1, high, inside))

    def logpdf(self, x: Floats, theta: Floats) -> Floats:
        return self.base.logpdf(self.forward(x), theta) - np.log(self.domain[1] - self.domain[0])

    def options(self) -> dict[str, Any]:
        return dict(zip(self.defaults(), self.domain, strict=True))
