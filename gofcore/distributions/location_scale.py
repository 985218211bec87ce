"""Families of the form location + scale * Z, where Z may have one shape parameter."""

from abc import abstractmethod

import numpy as np

from gofcore.arrays import Floats
from gofcore.compiling import kernel
from gofcore.distributions import summaries
from gofcore.distributions.family import Derivatives, Family, Parameter, assemble, quiet
from gofcore.recording.batch import Batch

LOCATION = Parameter("location", meaning="where the distribution sits", role="location")
SCALE = Parameter("scale", 0, meaning="its spread, in the data's units", role="scale")


class LocationScale(Family):
    """Parameters are (location, scale) or (location, scale, shape).

    A subclass describes Z; its `shape` argument is a (B, 1) column, or has no columns.
    """

    parameters: tuple[Parameter, ...] = (LOCATION, SCALE)

    @abstractmethod
    def _logpdf(self, z: Floats, shape: Floats) -> Floats: ...

    @abstractmethod
    def _tails(self, z: Floats, shape: Floats) -> tuple[Floats, Floats]: ...

    @abstractmethod
    def _ppf(self, u: Floats, shape: Floats) -> Floats: ...

    def _isf(self, v: Floats, shape: Floats) -> Floats:
        """Mirror the quantile, as is right for a symmetric Z."""
        return -self._ppf(v, shape)

    def _derivatives(self, z: Floats, shape: Floats) -> tuple[Floats, ...]:
        """Return the log density l, then l_z and l_zz, then l_s, l_zs and l_ss for a shape s."""
        return ()

    def _cdf_derivatives(self, z: Floats, shape: Floats, logs: Floats) -> tuple[Floats, ...]:
        """Return F_z and F_zz, then F_s, F_zs and F_ss for a shape s, each over exp(`logs`)."""
        log_density, first, *_ = self._derivatives(z, shape)
        return (density := np.exp(log_density - logs)), density * first

    @staticmethod
    def standardised(x: Floats, theta: Floats) -> Floats:
        """Return (x - location) / scale."""
        z = x - theta[:, :1]
        z *= 1 / theta[:, 1:2]
        return z

    @staticmethod
    def unstandardised(z: Floats, theta: Floats) -> Floats:
        """Return location + scale * z."""
        x = theta[:, 1:2] * z
        x += theta[:, :1]
        return x

    @quiet
    def logpdf(self, x: Floats, theta: Floats) -> Floats:
        return self._logpdf(self.standardised(x, theta), theta[:, 2:]) - np.log(theta[:, 1:2])

    @quiet
    def cdf_sf(self, x: Floats, theta: Floats) -> tuple[Floats, Floats]:
        return self._tails(self.standardised(x, theta), theta[:, 2:])

    @quiet
    def ppf(self, u: Floats, theta: Floats) -> Floats:
        return self.unstandardised(self._ppf(u, theta[:, 2:]), theta)

    @quiet
    def isf(self, v: Floats, theta: Floats) -> Floats:
        return self.unstandardised(self._isf(v, theta[:, 2:]), theta)

    def is_pivotal(self, fixed: Floats) -> bool:
        return not np.isnan(fixed[2:]).any()

    def matched(
        self, batch: Batch, fixed: Floats, location: Floats, scale: Floats, *shape: Floats
    ) -> Floats:
        """Adapt a guess to the fixed parameters, and keep its scale above 0 among ties."""
        if not (scale > 0).all():
            scale = np.where(scale > 0, scale, summaries.spread(batch) / 4)
        if not np.isnan(fixed[0]):
            scale = np.hypot(scale, location - fixed[0])
        return assemble(fixed, [location, scale, *shape])

    def corrected(self, batch: Batch, fixed: Floats, theta: Floats) -> Floats:
        """Refuse a heavy-tailed fit whose scale has collapsed onto one tied value."""
        if batch.exact and np.isnan(fixed[1]):
            for row in np.flatnonzero(theta[:, 1] < 1e-4 * summaries.spread(batch)[:, 0]):
                values = batch.values[row % len(batch.values)]
                if len(np.unique(values[np.abs(values - theta[row, 0]) < 1e4 * theta[row, 1]])) < 2:
                    theta[row] = np.nan
        return theta

    def means(self, batch: Batch, z: Floats, shape: Floats) -> Floats | None:
        """Average l, l_z, z l_z, l_zz, z l_zz, z² l_zz; for a shape, l_s, l_zs, z l_zs, l_ss."""
        derivatives = self._derivatives(z, shape)
        if not derivatives:
            return None
        value, first, second, *by_shape = derivatives
        counts = summaries.counts_of(batch)
        sums = _row_sums(*map(np.ascontiguousarray, (counts, z, value, first, second)))
        if by_shape:
            more = _row_sums(*map(np.ascontiguousarray, (counts, z, *by_shape)))
            sums = np.hstack([sums, more[:, :4]])
        return sums / batch.n

    def means_at(self, batch: Batch, theta: Floats) -> Floats | None:
        """Return `means` at these parameters. A kernel may standardise as it goes."""
        return self.means(batch, self.standardised(batch.values, theta), theta[:, 2:])

    def score_hessian(self, batch: Batch, theta: Floats) -> Derivatives | None:
        means = self.means_at(batch, theta)
        return None if means is None else chained(means, 1.0, theta)

    def interval_score_hessian(self, batch: Batch, theta: Floats) -> Derivatives | None:
        if batch.counts is None or not self._derivatives(theta[:, :1], theta[:, 2:]):
            return None
        means = self.interval_means(batch, theta)
        has_all = theta.shape[1] == 2 or means.shape[1] > 6
        return chained(means, 0.0, theta) if has_all else None

    def interval_means(self, batch: Batch, theta: Floats) -> Floats:
        """Return `means` for the log probabilities of intervals."""
        logs = self.log_cells(batch.low, batch.high, theta)
        ends = [(-1.0, batch.low)] * bool(np.isfinite(batch.low).any())
        ends += [(1.0, batch.high)] * (not ends or bool(np.isfinite(batch.high).any()))
        signs, z = (
            np.array([sign for sign, _ in ends]),
            [self.standardised(x, theta) for _, x in ends],
        )
        by_end = np.array([(each, *self._cdf_derivatives(each, theta[:, 2:], logs)) for each in z])
        sums = _interval_sums(summaries.counts_of(batch), logs, signs, by_end) / batch.n
        return sums if by_end.shape[1] > 3 else sums[:, :6]


def chained(means: Floats, points: float, theta: Floats) -> Derivatives:
    """Apply the chain rule to `LocationScale.means`, of which the share `points` are densities.

    The derivatives are in the location, the log of the scale and the linked shape.
    """
    value, first, first_z, second, second_z, second_zz, *by_shape = means.T
    scale = theta[:, 1]
    gradient, hessian = np.empty(theta.shape), np.empty((*theta.shape, theta.shape[1]))
    gradient[:, 0], gradient[:, 1] = -first / scale, -first_z - points
    hessian[:, 0, 0] = second / scale / scale
    hessian[:, 0, 1] = hessian[:, 1, 0] = (second_z + first) / scale
    hessian[:, 1, 1] = second_zz + first_z
    if by_shape:
        gradient[:, 2], mixed, mixed_z, hessian[:, 2, 2] = by_shape
        hessian[:, 0, 2] = hessian[:, 2, 0] = -mixed / scale
        hessian[:, 1, 2] = hessian[:, 2, 1] = -mixed_z
    return value - points * np.log(scale), gradient, hessian


@kernel(simd=True)
def _row_sums(counts: Floats, z: Floats, value: Floats, first: Floats, second: Floats) -> Floats:
    """Sum the first six terms of `LocationScale.means` in one pass. `counts` may be one row."""
    sums = np.empty((len(z), 6))
    for row in range(len(z)):
        weights = counts[row % len(counts)]
        s0 = s1 = s2 = s3 = s4 = s5 = 0.0
        for j in range(z.shape[1]):
            x, l_z, l_zz = z[row, j], weights[j] * first[row, j], weights[j] * second[row, j]
            s0 += weights[j] * value[row, j]
            s1 += l_z
            s2 += l_z * x
            s3 += l_zz
            s4 += l_zz * x
            s5 += l_zz * x * x
        for column, total in enumerate((s0, s1, s2, s3, s4, s5)):
            sums[row, column] = total
    return sums


@kernel
def _interval_sums(counts: Floats, logs: Floats, signs: Floats, by_end: Floats) -> Floats:
    """Sum the terms of `LocationScale.means` for intervals, by the quotient rule.

    `by_end` has, for each end, its z and its `_cdf_derivatives`. An open end adds nothing.
    """
    sums, has_shape = np.zeros((len(logs), 10)), by_end.shape[1] > 3
    for row in range(len(logs)):
        for j in range(logs.shape[1]):
            count = counts[row, j]
            if count == 0:
                continue
            a = b = aa = ab = bb = s = sa = sb = ss = 0.0
            for end in range(len(signs)):
                z, sign = by_end[end, 0, row, j], signs[end]
                first, second = sign * by_end[end, 1, row, j], sign * by_end[end, 2, row, j]
                if abs(z) < np.inf and first != 0:
                    a, b = a + first, b + first * z
                    aa, ab, bb = aa + second, ab + second * z, bb + second * z * z
                    if has_shape:
                        s += sign * by_end[end, 3, row, j]
                        sa += sign * by_end[end, 4, row, j]
                        sb += sign * by_end[end, 4, row, j] * z
                        ss += sign * by_end[end, 5, row, j]
            terms = logs[row, j], a, b, aa - a * a, ab - a * b, bb - b * b
            for k in range(6):
                sums[row, k] += count * terms[k]
            by_shape = s, sa - a * s, sb - b * s, ss - s * s
            for k in range(4 * has_shape):
                sums[row, 6 + k] += count * by_shape[k]
    return sums
