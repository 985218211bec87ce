"""Families of the form location + scale * Z, where Z may have one shape parameter."""

from abc import abstractmethod

import numpy as np

from gofcore.arrays import Floats
from gofcore.compiling import for_kernel, kernel
from gofcore.distributions import summaries
from gofcore.distributions.family import Derivatives, Family, Parameter, assemble
from gofcore.distributions.numerics.special import exps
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
        if not (derivatives := self._derivatives(z, shape)):
            return ()
        return (density := exps(derivatives[0] - logs)), density * derivatives[1]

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

    def logpdf(self, x: Floats, theta: Floats) -> Floats:
        return self._logpdf(self.standardised(x, theta), theta[:, 2:]) - np.log(theta[:, 1:2])

    def cdf_sf(self, x: Floats, theta: Floats) -> tuple[Floats, Floats]:
        return self._tails(self.standardised(x, theta), theta[:, 2:])

    def ppf(self, u: Floats, theta: Floats) -> Floats:
        return self.unstandardised(self._ppf(u, theta[:, 2:]), theta)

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

    def means(self, batch: Batch, theta: Floats) -> Floats | None:
        """Average l, l_z, z l_z, l_zz, z l_zz, z² l_zz; for a shape, l_s, l_zs, z l_zs, l_ss."""
        z = self.standardised(batch.values, theta)
        if not (derivatives := self._derivatives(z, theta[:, 2:])):
            return None
        counts, sets = summaries.counts_of(batch), filter(None, (derivatives[:3], derivatives[3:]))
        sums = [_row_sums(*map(for_kernel, (counts, z, *three))) for three in sets]
        return np.hstack(sums)[:, :10] / batch.n

    def score_hessian(self, batch: Batch, theta: Floats) -> Derivatives | None:
        means = self.means(batch, theta)
        return None if means is None else chained(means, 1.0, theta)

    def interval_score_hessian(self, batch: Batch, theta: Floats) -> Derivatives | None:
        means = self.interval_means(batch, theta)
        has_all = means.shape[1] == (6 if theta.shape[1] == 2 else 10)
        return chained(means, 0.0, theta) if has_all else None

    def interval_means(self, batch: Batch, theta: Floats) -> Floats:
        """Return `means` for the log probabilities of intervals."""
        logs = np.where(batch.counts != 0, self.log_cells(batch.low, batch.high, theta), 0.0)
        low, high = (self.standardised(edge, theta) for edge in (batch.low, batch.high))
        terms = self.interval_terms(low, high, theta[:, 2:], logs)
        counts = summaries.counts_of(batch)
        return np.column_stack([np.einsum("ij,ij->i", each, counts) for each in terms]) / batch.n

    def interval_terms(
        self, low: Floats, high: Floats, shape: Floats, logs: Floats
    ) -> list[Floats]:
        """Return the terms of `means` for standardised intervals, by the quotient rule."""
        ends = [(sign, z) for sign, z in ((-1, low), (1, high)) if np.isfinite(z).any()]
        by_end = []
        for sign, z in ends or [(1, high)]:
            if not (derivatives := list(self._cdf_derivatives(z, shape, logs))):
                return [logs]
            # An open end adds nothing, and nor does one beyond the support.
            if not (counts := np.isfinite(z) & (derivatives[0] != 0)).all():
                z, *derivatives = (np.where(counts, each, 0.0) for each in (z, *derivatives))
            by_end.append(_times_z(z, *(each if sign > 0 else -each for each in derivatives)))
        a, b, aa, ab, bb, *by_shape = (sum(each[1:], each[0]) for each in zip(*by_end, strict=True))
        terms = [logs, a, b, aa - a * a, ab - a * b, bb - b * b]
        if by_shape:
            s, sa, sb, ss = by_shape
            terms += [s, sa - a * s, sb - b * s, ss - s * s]
        return terms


def _times_z(z: Floats, first: Floats, second: Floats, *by_shape: Floats) -> list[Floats]:
    """Put derivatives and their products with z in the order of `LocationScale.means`."""
    terms = [first, first * z, second, (second_z := second * z), second_z * z]
    return [*terms, *by_shape[:2], by_shape[1] * z, by_shape[2]] if by_shape else terms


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
