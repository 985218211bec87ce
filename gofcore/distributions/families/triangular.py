"""The triangular family."""

from collections.abc import Iterator

import numpy as np

from gofcore.arrays import Flags, Floats
from gofcore.compiling import for_kernel, kernel
from gofcore.distributions import summaries
from gofcore.distributions.coordinates import Coordinates
from gofcore.distributions.family import Derivatives, Family, Parameter, assemble, columns
from gofcore.distributions.numerics import triangle_modes
from gofcore.distributions.numerics.elementary import log
from gofcore.recording.batch import Batch

_SLIGHT, _ROOM = 0.004, 0.25


class Triangular(Family):
    name = title = "triangular"
    use = "values with a known kind of limit on each side, such as estimates of cost and time"
    parameters = (
        Parameter("low", meaning="the smallest possible value", role="location"),
        Parameter("mode", meaning="the likeliest value", role="location"),
        Parameter("high", meaning="the largest possible value", role="location"),
    )
    example = (2.0, 5.0, 12.0)
    ends, peak = (0, 2), 1

    @staticmethod
    def _corners(theta: Floats) -> tuple[Floats, Floats, Floats]:
        """A mode beyond an end, as an interval's draws may have, counts as on it."""
        low, mode, high = columns(theta)
        return low, np.clip(mode, low, high), high

    def logpdf(self, x: Floats, theta: Floats) -> Floats:
        low, mode, high = self._corners(theta)
        height = np.where(x < mode, (x - low) / (mode - low), (high - x) / (high - mode))
        height = np.where(x == mode, 1.0, height)
        return np.where(height > 0, np.log(height * (2 / (high - low))), -np.inf)

    def cdf_sf(self, x: Floats, theta: Floats) -> tuple[Floats, Floats]:
        low, mode, high = self._corners(theta)
        x, length = np.clip(x, low, high), high - low
        left = (x < mode) | (mode == high)
        near = np.where(left, x - low, high - x)
        side = np.where(left, mode - low, high - mode)
        tail = near / length * (near / side)
        rest = (length - side + (side - near) * (1 + near / side)) / length
        return np.where(left, tail, rest), np.where(left, rest, tail)

    def log_cells(self, low: Floats, high: Floats, theta: Floats) -> Floats:
        if not (low < high).all():
            return super().log_cells(low, high, theta)
        low, high = map(for_kernel, np.broadcast_arrays(low, high))
        return _log_areas(low, high, np.hstack(self._corners(theta)))

    def ppf(self, u: Floats, theta: Floats) -> Floats:
        low, mode, high = self._corners(theta)
        length = high - low
        share = (mode - low) / length
        rising, falling = np.sqrt(u * share), np.sqrt((1 - u) * (1 - share))
        return np.where(u <= share, low + length * rising, high - length * falling).clip(low, high)

    def isf(self, v: Floats, theta: Floats) -> Floats:
        return -self.ppf(v, -theta[:, ::-1])

    def logliks(self, batch: Batch, thetas: Floats) -> Floats:
        found = super().logliks(batch, thetas)
        in_order = (np.diff(thetas, axis=1) >= 0).all(axis=1).reshape(found.shape)
        return np.where(in_order, found, -np.inf)

    def interval_score_hessian(self, batch: Batch, theta: Floats) -> Derivatives | None:
        if batch.counts is None or not (batch.low < batch.high).all():
            return None
        low, high = map(for_kernel, np.broadcast_arrays(batch.low, batch.high))
        corners = np.hstack(self._corners(theta))
        sums = _interval_sums(low, high, batch.counts / batch.n, corners)
        return sums[:, 0], sums[:, 1:4], sums[:, [[4, 5, 6], [5, 7, 8], [6, 8, 9]]]

    def conflict(self, fixed: Floats) -> str | None:
        if (np.diff(fixed[~np.isnan(fixed)]) < 0).any() or fixed[0] == fixed[2]:
            return "low must be less than high, and the mode between them"
        return None

    def guess(self, batch: Batch, fixed: Floats) -> Floats:
        shape = batch.size, batch.values.shape[1]
        values = np.broadcast_to(summaries.inside(batch, *self.reach(fixed)), shape)
        counts = np.ones(shape) if batch.counts is None else batch.counts
        theta = triangle_modes.fits(
            values.copy(), np.array(counts, dtype=float), np.array(fixed, dtype=float)
        )
        if not batch.exact:
            half = np.nan_to_num((batch.high - batch.low)[:, [0, 0, -1]], posinf=0) / 2
            theta += np.isnan(fixed) * half * np.array([-1, 0, 1]) * has_wide_cells(batch, theta)
        return theta

    def starts(self, batch: Batch, fixed: Floats) -> Iterator[Floats]:
        """Try the mode at each end as well, where it often has a maximum of its own.

        Ties among the stand-ins pull the mode to an end, so one start has it at the median.
        """
        *others, widest = super().starts(batch, fixed)
        yield from others
        low, _, high = columns(others[0])
        room, middle = (high - low) * _ROOM, np.median(batch.values, axis=1, keepdims=True)
        yield assemble(fixed, [low - room, middle.clip(low, high), high + room])
        for end in (0, 2) if np.isnan(fixed[1]) else ():
            yield widest[:, [0, end, 2]]

    def is_regular(self, theta: Floats) -> Flags:
        return np.zeros(len(theta), dtype=bool)

    def adjust(self, axes: Coordinates, batch: Batch, theta: Floats) -> None:
        length = theta[:, 2] - theta[:, 0]
        axes.basis *= length[:, None, None] / 8
        if not axes.free[1]:
            axes.limit(0, -np.inf, theta[:, 1])
            axes.limit(2, theta[:, 1], np.inf)
            return
        # The mode is searched for as its share of the way from end to end.
        theta[:, 1] = (theta[:, 1] - theta[:, 0]) / length
        axes.set_axis(1, 1 / 4)
        axes.limit(1, 0.0, 1.0)
        axes.to_parameters, axes.own_links = _with_mode, axes.links


def has_wide_cells(cells: Batch, theta: Floats) -> Flags:
    """Mark, in a column, the samples for which the cells' midpoints may not give the cells' fit.

    In the others, each cell's width times its count is slight beside the gaps at the two ends.
    """
    widths = (cells.high - cells.low) * summaries.counts_of(cells)
    gap = np.minimum(cells.low[:, :1] - theta[:, :1], theta[:, 2:] - cells.high[:, -1:])
    return ~(widths.max(axis=1, keepdims=True) < _SLIGHT * gap)


def _with_mode(searched: Floats) -> Floats:
    low, share, high = searched.T
    return np.column_stack([low, np.clip(low + share * (high - low), low, high), high])


#: The low end, the mode, the high end, and the reciprocals of the two sides and of the length.
Triangle = tuple[float, float, float, float, float, float]


@kernel(inline=True)
def _triangle(corners: Floats) -> Triangle:
    first, mode, last = corners[0], corners[1], corners[2]
    rise = 1 / (mode - first) if mode > first else 0.0
    fall = 1 / (last - mode) if mode < last else 0.0
    return first, mode, last, rise, fall, 1 / (last - first)


@kernel(inline=True)
def _area(low: float, high: float, triangle: Triangle) -> float:
    """Add the interval's trapezia on the two sides of the mode."""
    first, mode, last, rise, fall, inverse = triangle
    a, b = min(max(low, first), mode), min(max(high, first), mode)
    c, d = min(max(low, mode), last), min(max(high, mode), last)
    area = (b - a) * (((a - first) + (b - first)) * rise)
    return (area + (d - c) * (((last - c) + (last - d)) * fall)) * inverse


@kernel
def _log_areas(low: Floats, high: Floats, corners: Floats) -> Floats:
    """Return the intervals' log probabilities. One row of either argument may stand for all."""
    logs = np.empty((max(len(low), len(corners)), low.shape[1]))
    for row in range(len(logs)):
        triangle = _triangle(corners[row % len(corners)])
        lows, highs, found = low[row % len(low)], high[row % len(low)], logs[row]
        for j in range(len(found)):
            found[j] = log(_area(lows[j], highs[j], triangle))
    return logs


@kernel(inline=True)
def _of_edge(x: float, triangle: Triangle) -> tuple[float, ...]:
    """Differentiate F(x) by the low end a, the mode m and the high end b, and by each pair.

    The tail on x's side of the mode is u² over that side and the length, at u from its end.
    """
    first, mode, last, rise, fall, k = triangle
    is_left = x < mode
    u, s = (x - first, rise) if is_left else (last - x, fall)
    s, u = (s, u) if u > 0 else (0.0, 0.0)
    sign, density = 1.0 if is_left else -1.0, 2 * u * s * k
    tail = density * u / 2
    near, by_mode, far = tail * (k + s) - density, -tail * s, -tail * k
    near_near = sign * 2 * (s * k - density * (k + s) + tail * (k * k + s * s + k * s))
    near_mode = sign * s * (density - tail * (k + 2 * s))
    ends = sign * k * (density - tail * (s + 2 * k))
    mode_mode, far_mode, far_far = -2 * sign * by_mode * s, -sign * far * s, -2 * sign * far * k
    if is_left:
        return near, by_mode, far, near_near, near_mode, ends, mode_mode, far_mode, far_far
    return far, by_mode, near, far_far, far_mode, ends, mode_mode, near_mode, near_near


@kernel(simd=True)
def _interval_sums(low: Floats, high: Floats, counts: Floats, corners: Floats) -> Floats:
    """Sum each row's counts times `_log_areas`, and the derivatives in the order of `_of_edge`."""
    sums = np.empty((len(counts), 10))
    for row in range(len(counts)):
        own, triangle = row % len(low), _triangle(corners[row])
        value = a = m = b = aa = am = ab = mm = mb = bb = 0.0
        for j in range(counts.shape[1]):
            count, start, stop = counts[row, j], low[own, j], high[own, j]
            area = _area(start, stop, triangle) if count != 0 else 1.0
            p, q, over = _of_edge(stop, triangle), _of_edge(start, triangle), 1 / area
            x, y, z = (p[0] - q[0]) * over, (p[1] - q[1]) * over, (p[2] - q[2]) * over
            value, a, m, b = value + count * log(area), a + count * x, m + count * y, b + count * z
            aa += count * ((p[3] - q[3]) * over - x * x)
            am += count * ((p[4] - q[4]) * over - x * y)
            ab += count * ((p[5] - q[5]) * over - x * z)
            mm += count * ((p[6] - q[6]) * over - y * y)
            mb += count * ((p[7] - q[7]) * over - y * z)
            bb += count * ((p[8] - q[8]) * over - z * z)
        for k, total in enumerate((value, a, m, b, aa, am, ab, mm, mb, bb)):
            sums[row, k] = total
    return sums
