"""Johnson's (1949) transforms of a normal score: the lognormal with a threshold, and S_U.

In their usual parameters, both reach the normal only at infinity, along a curved ridge of the
likelihood. So they are fitted as a `BentNormal`, in which the normal and the lognormal are ordinary
points.
"""

from abc import abstractmethod
from collections.abc import Iterator

import numpy as np
from scipy import special

from gofcore.arrays import Flags, Floats
from gofcore.distributions import summaries
from gofcore.distributions.coordinates import Coordinates
from gofcore.distributions.families.positive import Lognormal
from gofcore.distributions.families.thresholds import THRESHOLD
from gofcore.distributions.family import Equivalent, Family, Parameter, assemble, at_limit, columns
from gofcore.distributions.location_scale import LOCATION, SCALE, LocationScale
from gofcore.distributions.numerics.integrals import normal_cdf_sf
from gofcore.distributions.numerics.special import LOG_ROOT_TAU
from gofcore.recording.batch import Batch
from gofcore.remarks import Proviso

# The least bend stands for none. Without a greatest, the likelihood would have no bound: a density
# can pile up on the smallest value (Hill, 1963).
_LEAST, _MOST = 1e-5, 4.0
_LOGNORMAL = Lognormal()


class _OfNormalScore(Family):
    """The law of a rising function of a standard normal score."""

    @abstractmethod
    def _score(self, x: Floats, theta: Floats) -> tuple[Floats, Floats]:
        """Return each value's score, and the log of its derivative."""

    @abstractmethod
    def _value(self, score: Floats, theta: Floats) -> Floats: ...

    def logpdf(self, x: Floats, theta: Floats) -> Floats:
        score, log_slope = self._score(x, theta)
        return np.where(np.isinf(score), -np.inf, log_slope - score * score / 2 - LOG_ROOT_TAU)

    def cdf_sf(self, x: Floats, theta: Floats) -> tuple[Floats, Floats]:
        return normal_cdf_sf(self._score(x, theta)[0])

    def ppf(self, u: Floats, theta: Floats) -> Floats:
        return self._value(special.ndtri(u), theta)

    def isf(self, v: Floats, theta: Floats) -> Floats:
        return self._value(-special.ndtri(v), theta)

    def support(self, theta: Floats) -> tuple[Floats, Floats]:
        return self.ppf(np.zeros((1, 1)), theta), np.full((len(theta), 1), np.inf)


class BentNormal(_OfNormalScore):
    """median + scale · (a (exp(sZ) − 1) + b (1 − exp(−sZ))) / s², with s = a + b.

    The bends a and b stretch the upper and the lower tail. With b fixed at 0 it is lognormal.
    """

    name = title = "bent_normal"
    parameters = (
        LOCATION,
        SCALE,
        Parameter("upper", -1e-300, _MOST + 1e-9),
        Parameter("lower", -1e-300, _MOST + 1e-9),
    )
    warm_start = True
    ridge_steps = 60

    def _score(self, x: Floats, theta: Floats) -> tuple[Floats, Floats]:
        z, (_, scale, a, b) = LocationScale.standardised(x, theta), columns(theta)
        s = a + b
        if not b.any():
            logs = np.log1p(np.maximum(a * z, -1))
            return logs / a, -logs - np.log(scale)
        # exp(sZ) solves a quadratic. Each of its two forms is free of cancellation on one side.
        v = (s * z + (a - b) / s).clip(-1e150, 1e150)
        root = np.sqrt(v * v + 4 * a * b / (s * s))
        logs = np.copysign(1, v) * np.log((root + np.abs(v)) * np.where(v < 0, s / b, s / a) / 2)
        return np.where(np.isinf(z), z, logs / s), -np.log(root * scale)

    def _value(self, score: Floats, theta: Floats) -> Floats:
        median, scale, a, b = columns(theta)
        s = a + b
        lower = np.where(b > 0, b * np.expm1(-s * score), 0.0)
        return median + scale * (a * np.expm1(s * score) - lower) / (s * s)

    def guess(self, batch: Batch, fixed: Floats) -> Floats:
        if fixed[3] == 0:
            return _from_lognormal(_threshold_guess(batch))
        # Quantiles at the scores 0, ±z and ±2z determine the law (Slifker and Shapiro, 1980).
        z, spread = 0.9, summaries.spread(batch)
        q = [summaries.quantile(batch, special.ndtr(k * z)) for k in range(-2, 3)]
        inner, outer = (np.maximum(q[2 + k] - q[2 - k], k * spread / 20) for k in (1, 2))
        s = np.arccosh((outer / inner / 2).clip(1.02, 4)) / z
        lean = ((q[4] + q[0] - 2 * q[2]) / outer / np.tanh(s * z)).clip(-0.8, 0.8)
        scale = inner * s / (2 * np.sinh(s * z))
        return assemble(fixed, [q[2], scale, s * (1 + lean) / 2, s * (1 - lean) / 2])

    def adjust(self, axes: Coordinates, batch: Batch, theta: Floats) -> None:
        # A threshold can lie very near the smallest value. So the lognormal's location is searched
        # for as a quantile there, which a step on the other axes leaves in place.
        score = np.full((1, 1), 0.0 if axes.free[3] else special.ndtri(1 / (batch.n + 1)))
        axes.basis /= 2
        axes.set_axis(0, theta[:, 1] * np.exp(theta[:, 2] * score.item()))
        axes.origin = np.column_stack([self._value(score, theta), theta[:, 1:]])
        for j in (2, 3):
            axes.limit(j, _LEAST, _MOST)
        axes.to_parameters = lambda at: np.hstack(
            [2 * at[:, :1] - self._value(score, at), at[:, 1:]]
        )

    def is_regular(self, theta: Floats) -> Flags:
        return theta[:, 2] + theta[:, 3] < _MOST / 2

    def cautions(self, batch: Batch, fixed: Floats, theta: Floats) -> Iterator[str]:
        upper, lower = theta[0, 2:].tolist()
        if max(upper, lower) > 0.999 * _MOST:
            yield Proviso(
                "The likelihood has no maximum: it keeps rising as the density piles up on a few "
                "values, so the fit only shows where the search stopped."
            )
        elif min(upper, lower if np.isnan(fixed[3]) else np.inf) <= 2 * _LEAST:
            limit = "normal" if max(upper, lower) < 2 * _LEAST else "shifted_lognormal"
            is_mirrored = lower > max(upper, 2 * _LEAST)
            yield at_limit(
                f"The likelihood keeps rising towards a {'mirrored ' * is_mirrored}"
                f"{limit.replace('_', ' ')} distribution. The fitted curve is that limit, but its "
                "parameters mean nothing on their own.",
                *[limit] * (not is_mirrored),
            )


_BENT = BentNormal()


def _threshold_guess(batch: Batch) -> Floats:
    """Make the logs of the extremes lie evenly about that of the median."""
    least, most, spread = batch.values[:, :1], batch.values[:, -1:], summaries.spread(batch)
    below = summaries.quantile(batch, 0.5) - least
    gap = np.maximum(below * below / np.maximum(most - least - 2 * below, below / 30), spread / 1e6)
    gap = np.where(below > 0, gap, spread / 20)
    mean, variance = summaries.moments(batch, np.log(batch.values - least + gap))
    return np.hstack([least - gap, mean, np.sqrt(variance).clip(0.01, 0.9 * _MOST)])


def _from_lognormal(theta: Floats) -> Floats:
    threshold, meanlog, sdlog = columns(theta)
    size = np.exp(meanlog)
    return np.hstack([threshold + size, size * sdlog, sdlog, np.zeros(size.shape)])


def _to_lognormal(theta: Floats) -> Floats:
    median, scale, a, _ = columns(theta)
    size = scale / np.maximum(a, _LEAST)
    return np.hstack([median - size, np.log(size), np.maximum(a, _LEAST)])


def _from_su(theta: Floats) -> Floats:
    location, scale, gamma, delta = columns(theta)
    shift = -gamma / delta
    bends = special.expit(2 * np.hstack([shift, -shift])) / delta
    return np.hstack([location + scale * np.sinh(shift), scale * np.cosh(shift) / delta, bends])


def _to_su(theta: Floats) -> Floats:
    (median, scale), (a, b) = columns(theta[:, :2]), columns(np.maximum(theta[:, 2:], _LEAST))
    s = a + b
    width = scale / (s * s)
    return np.hstack(
        [median - width * (a - b), 2 * width * np.sqrt(a * b), np.log(b / a) / (2 * s), 1 / s]
    )


class ShiftedLognormal(_OfNormalScore):
    name, title = "shifted_lognormal", "shifted lognormal"
    use = "skewed data that start above a floor, such as cycle times and one-sided dimensions"
    parameters = (
        THRESHOLD,
        Parameter("meanlog", meaning="the mean of the log of the excess over the threshold"),
        Parameter("sdlog", 0, meaning="the standard deviation of that log"),
    )
    example = (10.0, 1.0, 0.5)

    def _score(self, x: Floats, theta: Floats) -> tuple[Floats, Floats]:
        threshold, meanlog, sdlog = columns(theta)
        logs = np.log(np.maximum(x - threshold, 0))
        return (logs - meanlog) / sdlog, -logs - np.log(sdlog)

    def _value(self, score: Floats, theta: Floats) -> Floats:
        threshold, meanlog, sdlog = columns(theta)
        return threshold + np.exp(meanlog + sdlog * score)

    def reach(self, fixed: Floats) -> tuple[float, float]:
        return float(np.nan_to_num(fixed[0], nan=-np.inf)), np.inf

    def guess(self, batch: Batch, fixed: Floats) -> Floats:
        """With a parameter fixed, the threshold moves down as far as that parameter asks."""
        threshold, _, sdlog = columns(_threshold_guess(batch))
        median = summaries.quantile(batch, 0.5)
        size = np.fmax((median - threshold) * np.fmax(sdlog / fixed[2], 1), np.exp(fixed[1]))
        return assemble(fixed, [median - size, np.log(size), sdlog * (median - threshold) / size])

    def adjust(self, axes: Coordinates, batch: Batch, theta: Floats) -> None:
        width = np.minimum(theta[:, 2], 1)
        axes.set_axis(0, np.abs(batch.values[:, 0] - theta[:, 0]) * width)
        axes.set_axis(1, width)

    def equivalent(self, batch: Batch, fixed: Floats) -> Equivalent | None:
        if np.isnan(fixed).all():
            return Equivalent(_BENT, batch, _from_lognormal, _to_lognormal)
        if np.isnan(fixed[0]):
            return None
        return Equivalent(
            _LOGNORMAL,
            summaries.shifted(batch, -fixed[0]),
            lambda theta: theta[:, 1:],
            lambda theta: np.insert(theta, 0, fixed[0], axis=1),
        )


class JohnsonSu(_OfNormalScore):
    name, title = "johnson_su", "Johnson SU"
    use = "data on the whole line with heavy tails, which may differ: returns, and process data"
    parameters = (
        LOCATION,
        SCALE,
        Parameter("gamma", meaning="0 is symmetric; below 0 the upper tail is the longer"),
        Parameter("delta", 0, meaning="the smaller, the heavier the tails"),
    )
    example = (10.0, 2.0, -0.8, 2.0)
    is_equivariant = True

    def _score(self, x: Floats, theta: Floats) -> tuple[Floats, Floats]:
        z, (_, scale, gamma, delta) = LocationScale.standardised(x, theta), columns(theta)
        return gamma + delta * np.arcsinh(z), np.log(delta / scale / np.hypot(1, z))

    def _value(self, score: Floats, theta: Floats) -> Floats:
        location, scale, gamma, delta = columns(theta)
        return location + scale * np.sinh((score - gamma) / delta)

    def guess(self, batch: Batch, fixed: Floats) -> Floats:
        return assemble(fixed, columns(_to_su(_BENT.guess(batch, np.full(4, np.nan)))))

    def equivalent(self, batch: Batch, fixed: Floats) -> Equivalent | None:
        return Equivalent(_BENT, batch, _from_su, _to_su) if np.isnan(fixed).all() else None
