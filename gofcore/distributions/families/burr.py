"""Burr's (1942) type XII, which runs from the log-logistic to the Weibull and to the Pareto."""

from collections.abc import Iterator

import numpy as np
from scipy.special import digamma, zeta

from gofcore.arrays import Flags, Floats
from gofcore.compiling import kernel
from gofcore.distributions import summaries
from gofcore.distributions.coordinates import Coordinates, near_infinity
from gofcore.distributions.family import Equivalent, Parameter, at_limit, given
from gofcore.distributions.location_scale import LOCATION, SCALE, LocationScale
from gofcore.distributions.numerics.elementary import exp, log1p
from gofcore.distributions.numerics.special import log1mexp
from gofcore.distributions.numerics.term_sums import Terms, means_by, summed
from gofcore.distributions.wrappers.transformed import OnLogs
from gofcore.recording.batch import Batch

# The powers that stand for the two limits, and the least that the search goes to.
_WEIBULL, _PARETO, _LEAST_POWER = 1e7, 1e-9, 1e-3
_POWER = Parameter(
    "power", 0, meaning="1 is log-logistic; the larger, the nearer to Weibull", limit=_WEIBULL
)


class _LogBurr(LocationScale):
    """The law of the logs, with 1 − F = (1 + exp(z))^−power."""

    name = title = "log_burr"
    parameters = (LOCATION, SCALE, _POWER)
    ridge_steps = 100

    def offset(self, power: Floats) -> Floats:
        """Return the z at which the argument of exp is 0."""
        return np.zeros(power.shape)

    def _logpdf(self, z: Floats, shape: Floats) -> Floats:
        y = z - self.offset(shape)
        rest = np.log1p(np.exp(-np.abs(y)))
        return np.log(shape) + np.minimum(y, 0) - shape * np.maximum(y, 0) - (shape + 1) * rest

    def _hazard(self, z: Floats, shape: Floats) -> Floats:
        y = z - self.offset(shape)
        return shape * (np.maximum(y, 0) + np.log1p(np.exp(-np.abs(y))))

    def _tails(self, z: Floats, shape: Floats) -> tuple[Floats, Floats]:
        exponent = -self._hazard(z, shape)
        return 0.0 - np.expm1(exponent), np.exp(exponent)

    def log_cdf_sf(self, x: Floats, theta: Floats) -> tuple[Floats, Floats]:
        z, power = self.standardised(x, theta), theta[:, 2:]
        hazard, far = self._hazard(z, power), np.log(power) + z - self.offset(power)
        return np.where(hazard < 1e-200, far, log1mexp(hazard)), -hazard

    def _at_hazard(self, hazard: Floats, power: Floats) -> Floats:
        return hazard / power + np.log(-np.expm1(-hazard / power)) + self.offset(power)

    def _ppf(self, u: Floats, shape: Floats) -> Floats:
        return self._at_hazard(-np.log1p(-u), shape)

    def _isf(self, v: Floats, shape: Floats) -> Floats:
        return self._at_hazard(-np.log(v), shape)

    def guess(self, batch: Batch, fixed: Floats) -> Floats:
        mean, variance = summaries.moments(batch, batch.values)
        skewness = np.nan_to_num(summaries.skewness(batch, mean, variance))
        power = given(fixed[2], np.exp(np.interp(skewness, *_BY_SKEWNESS)))
        scale = given(fixed[1], np.sqrt(variance / (zeta(2, 1) + zeta(2, power))))
        centre = digamma(1) - digamma(power) + self.offset(power)
        return self.matched(batch, fixed, mean - scale * centre, scale, power)

    def adjust(self, axes: Coordinates, batch: Batch, theta: Floats) -> None:
        axes.set_axis(2, 1.0, near_infinity())
        axes.limit(2, _LEAST_POWER, _WEIBULL)

    def corrected(self, batch: Batch, fixed: Floats, theta: Floats) -> Floats:
        """A tiny scale is the Pareto limit here, and no collapse onto a tied value."""
        return theta

    def boundary_fits(self, batch: Batch, fixed: Floats) -> list[Floats]:
        """Return the Pareto limit, which starts at the smallest value."""
        if not (batch.exact and np.isnan(fixed).all()):
            return []
        least, power = batch.values[:, :1], np.full((batch.size, 1), _PARETO)
        scale = summaries.mean(batch, batch.values - least) * power
        return [np.hstack([least - scale * (25 + self.offset(power)), scale, power])]

    def nears_boundary(self, theta: Floats, n: int) -> Flags:
        return theta[:, 2] * (30 + n) < 0.5


class _CentredLogBurr(_LogBurr):
    """The same with its location moved so that the Weibull limit is an ordinary point."""

    warm_start = True

    def offset(self, power: Floats) -> Floats:
        return np.log1p(power)

    def is_regular(self, theta: Floats) -> Flags:
        return theta[:, 2] > 0.15

    def means(self, batch: Batch, theta: Floats) -> Floats:
        means = means_by(_sums, batch, theta[:, 2:], self.standardised(batch.values, theta))
        means[:, :1] -= np.log1p(1 / theta[:, 2:])
        return means


@kernel(inline=True)
def _terms(z: float, power: float) -> Terms:
    """With r = 1 / (1 + power) and w = exp(z), l is z − log(1 + rw) / r, but for log(1 − r)."""
    over_r, capped = 1 + power, z if z < 300 else 300.0
    r, w = 1 / over_r, exp(capped)
    t = r * w
    logs, damping = log1p(t) + (z - capped), 1 / (1 + t)
    q = w * damping
    gap = (logs - r * q) * over_r * over_r
    gap_rate = (q * q - 2 * gap) * over_r
    gap = w * w * (1 / 2 - t * (2 / 3 - t * (3 / 4))) if t < 1e-3 else gap
    gap_rate = w * w * w * (t * (3 / 2) - 2 / 3) if t < 1e-3 else gap_rate
    # The power is searched for as −log(1 − r).
    rate = power * r
    by_power = rate * gap - 1, rate * q * q, rate * (rate * gap_rate - gap)
    return z - logs * over_r, 1 - q, -q * damping, by_power[0], by_power[1], by_power[2]


@kernel(simd=True)
def _sums(counts: Floats, shapes: Floats, z: Floats) -> Floats:
    return summed(_terms, counts, shapes, z)


_PLAIN, _CENTRED = _LogBurr(), _CentredLogBurr()
_POWERS = np.geomspace(30, 0.2, 30)
_BY_SKEWNESS = (
    2 * (zeta(3, _POWERS) - zeta(3, 1)) / (zeta(2, 1) + zeta(2, _POWERS)) ** 1.5,
    np.log(_POWERS),
)


def _moved(theta: Floats, sign: int) -> Floats:
    """Convert parameters from the plain form to the centred one, or with `sign` −1 back."""
    location = theta[:, 0] - sign * theta[:, 1] * np.log1p(theta[:, 2])
    return np.column_stack([location, theta[:, 1:]])


class Burr(OnLogs):
    name, title = "burr", "Burr XII"
    use = "incomes and insurance claims, whose body and heavy tail each need a shape"
    parameters = (
        Parameter("shape", 0, meaning="shape × power is the tail index"),
        _POWER,
        Parameter("scale", 0, meaning="its size, in the data's units", role="scale"),
    )
    example = (3.0, 1.5, 10.0)
    base = _PLAIN

    def to_base(self, theta: Floats) -> Floats:
        return np.column_stack([np.log(theta[:, 2]), 1 / theta[:, 0], theta[:, 1]])

    def from_base(self, theta: Floats) -> Floats:
        return np.column_stack([1 / theta[:, 1], theta[:, 2], np.exp(theta[:, 0])])

    def equivalent(self, batch: Batch, fixed: Floats) -> Equivalent:
        if not np.isnan(fixed[2]):
            return super().equivalent(batch, fixed)
        return Equivalent(
            _CENTRED,
            self.base_batch(batch),
            lambda theta: _moved(self.to_base(theta), 1),
            lambda theta: self.from_base(_moved(theta, -1)),
        )

    def tail_index(self, theta: Floats) -> float:
        return float(theta[0, 0] * theta[0, 1])

    def cautions(self, batch: Batch, fixed: Floats, theta: Floats) -> Iterator[str]:
        if np.isnan(fixed[1]) and not 5 * _LEAST_POWER < theta[0, 1] < _WEIBULL / 2:
            way, limit = ("grows", "Weibull") if theta[0, 1] > 1 else ("falls", "Pareto")
            yield at_limit(
                f"The likelihood keeps rising as the power {way}, and has no maximum. It was "
                f"stopped where the distribution is {limit} for every purpose, and the three "
                f"parameters mean nothing on their own. {limit.lower()} says the same with two.",
                limit.lower(),
            )
