"""Pearson's type III, a gamma law with any origin and direction, and the same for logarithms."""

import math

import numpy as np
from scipy import special

from gofcore.arrays import Floats
from gofcore.compiling import for_kernel, kernel
from gofcore.distributions import summaries
from gofcore.distributions.coordinates import Coordinates
from gofcore.distributions.families.positive import Lognormal
from gofcore.distributions.families.symmetric import Normal
from gofcore.distributions.family import Parameter, given
from gofcore.distributions.moving_end import MovingEnd
from gofcore.distributions.numerics.elementary import log1p
from gofcore.distributions.numerics.integrals import gamma_cdf_sf
from gofcore.distributions.numerics.inversion import splined
from gofcore.distributions.numerics.special import LOG_ROOT_TAU, stirling_error
from gofcore.distributions.numerics.term_sums import Terms, means_by, summed
from gofcore.distributions.wrappers.transformed import OnLogs
from gofcore.recording.batch import Batch

# Below this skew, the cube root of Wilson and Hilferty (1931) is normal to nine digits.
_SLIGHT = 1e-4
_MOST_SKEW = 20.0


def _log_peak(skew: Floats) -> Floats:
    return -LOG_ROOT_TAU - stirling_error(4 / np.maximum(skew * skew, 1e-100))


@kernel(inline=True)
def _terms(z: float, skew: float) -> Terms:
    """Leave out `_log_peak`, which is the same for all values."""
    half = skew / 2
    t = half * z
    inverse, over_t, logs, square = 1 / (1 + t), 1 / t, log1p(t), z * z
    # (t − log(1 + t)) / t² and its two derivatives; by their series where the formulas cancel.
    ratio = (t - logs) * over_t * over_t
    first = (inverse - 2 * ratio) * over_t
    second = -(inverse * inverse + 3 * first) * over_t
    is_small, squared = abs(t) < 4e-3, inverse * inverse
    ratio = 1 / 2 - t * (1 / 3 - t * (1 / 4 - t * (1 / 5 - t * (1 / 6)))) if is_small else ratio
    first = -1 / 3 + t * (1 / 2 - t * (3 / 5 - t * (2 / 3))) if is_small else first
    second = 1 / 2 - t * (6 / 5 - 2 * t) if is_small else second
    return (
        -square * ratio - logs,
        -(z + half) * inverse,
        (half * half - 1) * squared,
        -z * (square * first + inverse) / 2,
        (square - 1) * squared / 2,
        square * (squared - square * second) / 4,
    )


@kernel(simd=True)
def _sums(counts: Floats, shapes: Floats, z: Floats) -> Floats:
    return summed(_terms, counts, shapes, z)


@kernel(simd=True)
def _log_densities(z: Floats, skews: Floats, peaks: Floats) -> Floats:
    logs = np.empty(z.shape)
    for row in range(len(z)):
        skew, peak = skews[row % len(skews)], peaks[row % len(skews)]
        for j in range(z.shape[1]):
            is_inside = (skew / 2 * z[row, j] > -1) & (abs(z[row, j]) < 1e150)
            logs[row, j] = peak + _terms(z[row, j], skew)[0] if is_inside else -np.inf
    return logs


class Pearson3(MovingEnd):
    """With t = skew · z / 2, the gamma variate of shape 4 / skew² is 1 + t times its mean."""

    name, title = "pearson3", "Pearson III"
    use = "floods and rainfall: a gamma distribution that may start anywhere, or lean left"
    parameters = (
        *Normal.parameters,
        Parameter("skew", meaning="the skewness: 0 is normal, and 2 exponential"),
    )
    example = (10.0, 2.0, 0.7)
    end_parameters, end_product, shape_sizes = (0, 1, 2), -2.0, (0.05, _MOST_SKEW)
    warm_start = True
    ppf, isf = splined(MovingEnd.ppf), splined(MovingEnd.isf)

    def _logpdf(self, z: Floats, shape: Floats) -> Floats:
        return _log_densities(*map(for_kernel, (z, shape[:, 0], _log_peak(shape)[:, 0])))

    def _tails(self, z: Floats, shape: Floats) -> tuple[Floats, Floats]:
        slight = np.abs(shape) < _SLIGHT
        skew = np.where(slight, 1.0, shape)
        order = 4 / (skew * skew)
        x = order * np.maximum(1 + skew / 2 * z, 0.0)
        near, far = np.empty(x.shape), np.empty(x.shape)
        # One huge order would keep every row from the quick series.
        huge = np.broadcast_to(order[:, 0] > 400, len(x))
        for rows in (huge, ~huge):
            if rows.any():
                orders = np.broadcast_to(order, (len(x), 1))[rows]
                near[rows], far[rows] = gamma_cdf_sf(orders, x[rows])
        below, above = np.where(skew > 0, near, far), np.where(skew > 0, far, near)
        if slight.any():
            z = z.clip(-50, 50)
            scores = z - shape / 6 * (z * z - 1) + shape * shape * z * (7 * z * z - 1) / 144
            below = np.where(slight, special.ndtr(scores), below)
            above = np.where(slight, special.ndtr(-scores), above)
        return below, above

    def _ppf(self, u: Floats, shape: Floats) -> Floats:
        u, skew = np.broadcast_arrays(u, shape)
        scores, order = special.ndtri(u), 4 / (skew * skew)
        z = np.where(np.isinf(scores), scores, scores + skew / 6 * (scores * scores - 1))
        for rows, inverse in (
            (skew >= _SLIGHT, special.gammaincinv),
            (skew <= -_SLIGHT, special.gammainccinv),
        ):
            z[rows] = (inverse(order[rows], u[rows]) / order[rows] - 1) * 2 / skew[rows]
        return z

    def _isf(self, v: Floats, shape: Floats) -> Floats:
        return -self._ppf(v, -shape)

    def draw(self, rng: np.random.Generator, theta: Floats, size: int, n: int) -> Floats:
        skew = np.copysign(np.maximum(np.abs(theta[:, 2:]), 1e-7), theta[:, 2:])
        order = 4 / (skew * skew)
        ratios = rng.standard_gamma(order[0, 0] if len(theta) == 1 else order, (size, n)) / order
        z = (np.maximum(ratios, 1e-13) - 1) * (2 / skew)
        z.sort(axis=1)
        return self.unstandardised(z, theta)

    def means(self, batch: Batch, theta: Floats) -> Floats:
        means = means_by(_sums, batch, theta[:, 2:], self.standardised(batch.values, theta))
        down, peak, up = _log_peak(theta[:, 2:] + np.array([-1e-3, 0, 1e-3])[:, None, None])
        means[:, [0, 6, 9]] += np.hstack([peak, (up - down) / 2e-3, (up - 2 * peak + down) / 1e-6])
        return means

    def guess(self, batch: Batch, fixed: Floats) -> Floats:
        mean, variance = summaries.moments(batch, batch.values)
        skew = given(fixed[2], summaries.skewness(batch, mean, variance).clip(-1.6, 1.6))
        theta = self.matched(batch, fixed, mean, np.sqrt(variance), skew)
        return self.feasible(batch, fixed, theta)

    def adjust(self, axes: Coordinates, batch: Batch, theta: Floats) -> None:
        most = 2.0 if batch.exact else _MOST_SKEW
        axes.set_axis(2, 0.7)
        axes.limit(2, -most, most)

    def steepness(self, theta: Floats) -> Floats:
        return theta[:, 2] ** 2 / 4


class LogPearson3(OnLogs):
    name, title = "log_pearson3", "log-Pearson III"
    use = "annual floods, as Bulletin 17C prescribes: Pearson III for the logarithms"
    parameters = (
        *Lognormal.parameters,
        Parameter("skew", meaning="the skewness of the log: 0 is lognormal"),
    )
    example = (2.0, 0.5, 0.4)
    base = Pearson3()

    def support(self, theta: Floats) -> tuple[Floats, Floats]:
        low, high = self.base.support(theta)
        return np.exp(low), np.exp(high)

    def tail_index(self, theta: Floats) -> float:
        _, sd, skew = theta[0].tolist()
        return 2 / (sd * skew) if skew > 0 else math.inf
