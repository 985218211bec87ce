"""Families of positive values that are location-scale families on the log scale."""

import numpy as np

from gofcore.arrays import Floats
from gofcore.compiling import kernel
from gofcore.distributions import summaries
from gofcore.distributions.families.exponential import ShiftedExponential
from gofcore.distributions.families.extremes import Gumbel
from gofcore.distributions.families.symmetric import Logistic, Normal
from gofcore.distributions.family import Parameter
from gofcore.distributions.numerics.elementary import exp, log
from gofcore.distributions.numerics.order_statistics import sorted_uniforms
from gofcore.distributions.wrappers.transformed import OnLogs
from gofcore.recording.batch import Batch


class Lognormal(OnLogs):
    name = title = "lognormal"
    use = "positive, skewed data that arises as a product of many effects"
    parameters = (
        Parameter("meanlog", meaning="the mean of the natural log"),
        Parameter("sdlog", 0, meaning="the standard deviation of the natural log"),
    )
    example = (2.0, 0.5)
    base = Normal()


class _PowerFamily(OnLogs):
    """The law of scale * Z^(1 / shape)."""

    def to_base(self, theta: Floats) -> Floats:
        return np.concatenate([self.sign * np.log(theta[:, 1:]), 1 / theta[:, :1]], axis=1)

    def from_base(self, theta: Floats) -> Floats:
        return np.concatenate([1 / theta[:, 1:], np.exp(self.sign * theta[:, :1])], axis=1)


class Weibull(_PowerFamily):
    name, title = "weibull", "Weibull"
    use = "lifetimes, strengths, wind speeds and wave heights"
    parameters = (
        Parameter("shape", 0, meaning="below 1 the failure rate falls with age, above 1 it rises"),
        Parameter("scale", 0, meaning="the value that 63% fall below", role="scale"),
    )
    example = (1.8, 10.0)
    base = Gumbel()
    sign = -1

    def draw(self, rng: np.random.Generator, theta: Floats, size: int, n: int) -> Floats:
        x = sorted_uniforms(rng, size, n)[:, ::-1].copy()
        _to_upper_quantiles(x, self.to_base(theta))
        return x


@kernel(simd=True)
def _to_upper_quantiles(x: Floats, gumbel: Floats) -> None:
    """Replace each probability by the Weibull value that has so much above it."""
    for row in range(len(x)):
        location, scale = gumbel[row % len(gumbel), 0], gumbel[row % len(gumbel), 1]
        for i in range(x.shape[1]):
            x[row, i] = -log(x[row, i])
        for i in range(x.shape[1]):
            x[row, i] = exp(scale * log(x[row, i]) - location)


class Loglogistic(_PowerFamily):
    name, title = "loglogistic", "log-logistic"
    use = "positive data with a heavy upper tail, such as incomes and survival times"
    parameters = (
        Parameter("shape", 0, meaning="the tail index: the smaller, the heavier the tail"),
        Parameter("scale", 0, meaning="the median", role="scale"),
    )
    example = (4.0, 10.0)
    base = Logistic()

    def tail_index(self, theta: Floats) -> float:
        return float(theta[0, 0])


class Pareto(_PowerFamily):
    name, title = "pareto", "Pareto"
    use = "sizes above a threshold that follow a power law, such as large losses"
    parameters = (
        Loglogistic.parameters[0],
        Parameter("scale", 0, meaning="the smallest possible value", role="scale"),
    )
    example = (3.0, 10.0)
    base = ShiftedExponential()
    ends = (1, None)

    def logpdf(self, x: Floats, theta: Floats) -> Floats:
        shape, scale = theta[:, :1], theta[:, 1:]
        return np.where(x < scale, -np.inf, np.log(shape / scale) - (shape + 1) * np.log(x / scale))

    def attains(self, end: float) -> bool:
        return end > 0

    def corrected(self, batch: Batch, fixed: Floats, theta: Floats) -> Floats:
        if batch.exact and np.isnan(fixed[1]):
            # exp(log x) can land above x, which would make the smallest value impossible.
            theta[:, 1] = np.where(
                np.isnan(theta[:, 0]), np.nan, summaries.packed(batch).values[:, 0]
            )
        elif batch.terms and np.isnan(fixed[1]):
            least = summaries.extremes(batch)[0]
            theta[:, 1] = np.where(theta[:, 1] > least * (1 - 1e-14), least, theta[:, 1])
        return theta

    def tail_index(self, theta: Floats) -> float:
        return float(theta[0, 0])


class Rayleigh(Weibull):
    name, title = "rayleigh", "Rayleigh"
    use = "lengths of random vectors in a plane, such as radial errors"
    parameters = (Parameter("scale", 0, meaning="the mode", role="scale"),)  # type: ignore[assignment]
    example = (10.0,)  # type: ignore[assignment]

    def to_base(self, theta: Floats) -> Floats:
        return np.concatenate([-np.log(np.sqrt(2) * theta), np.full(theta.shape, 0.5)], axis=1)

    def from_base(self, theta: Floats) -> Floats:
        return np.exp(-theta[:, :1]) / np.sqrt(2)
