"""The log probabilities of intervals under a triangular law, and their derivatives."""

import numpy as np

from gofcore.arrays import Floats
from gofcore.compiling import kernel
from gofcore.distributions.numerics.elementary import log

#: The low end, the mode, the high end, and the reciprocals of the two sides and of the length.
Triangle = tuple[float, float, float, float, float, float]
_HESSIAN = np.array([[4, 5, 6], [5, 7, 8], [6, 8, 9]])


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
def log_areas(low: Floats, high: Floats, corners: Floats) -> Floats:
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


def expand(
    low: Floats, high: Floats, counts: Floats, corners: Floats
) -> tuple[Floats, Floats, Floats]:
    """Return each row's sum of counts times `log_areas`, with its gradient and Hessian."""
    sums = _sums(low, high, counts, corners)
    return sums[:, 0].copy(), sums[:, 1:4].copy(), sums.take(_HESSIAN, axis=1)


@kernel(simd=True)
def _sums(low: Floats, high: Floats, counts: Floats, corners: Floats) -> Floats:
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
