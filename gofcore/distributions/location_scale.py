"""Families of the form location + scale * Z, where Z may have one shape parameter."""

from abc import abstractmethod

import numpy as np

from gofcore.arrays import Floats
from gofcore.compiling import for_kernel, kernel
from gofcore.distributions import summaries
from gofcore.distributions.family import Derivatives, Family, Parameter, assemble, quiet
from gofcore.recording.batch import Batch

LOCATION = Parameter("location", meaning="where the distribution sits", role="location")
SCALE = Parameter("scale", 0, meaning="its spread, in the data's units", role="scale")
_FEW = 100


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

    @staticmethod
    def standardised(x: Floats, theta: Floats) -> Floats:
        """Return (x - location) / scale."""
        return _mapped(x, theta, False)

    @staticmethod
    def unstandardised(z: Floats, theta: Floats) -> Floats:
        """Return location + scale * z."""
        return _mapped(z, theta, True)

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
        height, first, second, *by_shape = derivatives
        counts = summaries.counts_of(batch)
        sums = _row_sums(*map(np.ascontiguousarray, (counts, z, height, first, second)))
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
        if theta.shape[1] > 2 or batch.counts is None or not self._derivatives(theta, theta[:, 2:]):
            return None
        return chained(self.interval_means(batch, theta), 0.0, theta)

    def interval_means(self, batch: Batch, theta: Floats) -> Floats:
        """Return the first six of `means` for intervals, which are those at a fixed shape."""
        logs = self.log_cells(batch.low, batch.high, theta)
        ends = [(-1.0, batch.low)] * bool(np.isfinite(batch.low).any())
        ends += [(1.0, batch.high)] * (not ends or bool(np.isfinite(batch.high).any()))
        z, ratios, slopes = np.empty((3, len(ends), *logs.shape))
        for k, (sign, end) in enumerate(ends):
            z[k] = self.standardised(end, theta)
            density, slopes[k], _ = self._derivatives(z[k], theta[:, 2:])
            np.exp(np.subtract(density, logs, out=ratios[k]), out=ratios[k])
            ratios[k] *= sign
        return _interval_sums(logs, z, ratios, slopes, summaries.counts_of(batch)) / batch.n


def _mapped(x: Floats, theta: Floats, back: bool) -> Floats:
    """numpy is several times slower where a column is broadcast along short rows."""
    if x.ndim != 2 or x.size < _FEW:
        location, scale = theta[:, :1], theta[:, 1:2]
        return scale * x + location if back else (x - location) * (1 / scale)
    found = np.empty((len(theta) if len(x) == 1 else len(x), x.shape[1]))
    _map_rows(for_kernel(x), for_kernel(theta), back, found)
    return found


@kernel
def _map_rows(x: Floats, theta: Floats, back: bool, found: Floats) -> None:
    for row in range(len(found)):
        own, mapped = x[row % len(x)], found[row]
        location, scale = theta[row % len(theta), 0], theta[row % len(theta), 1]
        inverse = 1 / scale
        for i in range(len(own)):
            mapped[i] = scale * own[i] + location if back else (own[i] - location) * inverse


def chained(means: Floats, points: float, theta: Floats) -> Derivatives:
    """Apply the chain rule to `LocationScale.means`, of which the share `points` are densities.

    The derivatives are in the location, the log of the scale and the linked shape.
    """
    height, first, first_z, second, second_z, second_zz, *by_shape = means.T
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
    return height - points * np.log(scale), gradient, hessian


@kernel(simd=True)
def _row_sums(counts: Floats, z: Floats, height: Floats, first: Floats, second: Floats) -> Floats:
    """Sum the first six terms of `LocationScale.means` in one pass. `counts` may be one row."""
    sums = np.empty((len(z), 6))
    for row in range(len(z)):
        weights = counts[row % len(counts)]
        s0 = s1 = s2 = s3 = s4 = s5 = 0.0
        for j in range(z.shape[1]):
            x, l_z, l_zz = z[row, j], weights[j] * first[row, j], weights[j] * second[row, j]
            s0 += weights[j] * height[row, j]
            s1 += l_z
            s2 += l_z * x
            s3 += l_zz
            s4 += l_zz * x
            s5 += l_zz * x * x
        for column, total in enumerate((s0, s1, s2, s3, s4, s5)):
            sums[row, column] = total
    return sums


@kernel
def _interval_sums(
    logs: Floats, z: Floats, ratios: Floats, slopes: Floats, counts: Floats
) -> Floats:
    """The same for intervals, from each end's z, its signed density over P, and l_z there."""
    sums = np.zeros((len(logs), 6))
    for row in range(len(logs)):
        s0 = s1 = s2 = s3 = s4 = s5 = 0.0
        for j in range(logs.shape[1]):
            count = counts[row, j]
            if count != 0:
                a = b = c = d = e = 0.0
                for end in range(len(z)):
                    x, ratio = z[end, row, j], ratios[end, row, j]
                    if abs(x) < np.inf and ratio != 0:
                        turn = ratio * slopes[end, row, j]
                        a, b = a + ratio, b + ratio * x
                        c, d, e = c + turn, d + turn * x, e + turn * x * x
                s0, s1, s2 = s0 + count * logs[row, j], s1 + count * a, s2 + count * b
                s3, s4, s5 = (
                    s3 + count * (c - a * a),
                    s4 + count * (d - a * b),
                    s5 + count * (e - b * b),
                )
        for column, total in enumerate((s0, s1, s2, s3, s4, s5)):
            sums[row, column] = total
    return sums
