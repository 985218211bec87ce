"""The log-likelihood of cells with two derivatives, for laws with a tail of the form exp(−H).

Where an end of the support moves, no table follows the cells, and differences would need ten
evaluations of each where these formulas need one.
"""

import math

import numpy as np

from gofcore.arrays import Floats
from gofcore.compiling import kernel

#: With y = log(1 + shape · z) / shape, H is y; exp(−y), for the lower tail; or z to the shape.
PARETO, EXTREME, POWER = range(3)

# H, and its derivatives by z, zz, the shape s, zs and ss.
Hazard = tuple[float, float, float, float, float, float]


@kernel
def _hazard(kind: int, z: float, s: float) -> Hazard:
    if kind != EXTREME and z <= 0:
        return 0.0, 0.0, 0.0, 0.0, 0.0, 0.0
    t = s * z
    if abs(z) == np.inf or (kind != POWER and t <= -1):
        return 0.0 if kind == EXTREME and z > 0 else np.inf, 0.0, 0.0, 0.0, 0.0, 0.0
    if kind == POWER:
        logs = math.log(z)
        h = math.exp(s * logs)
        over = h / z
        return h, s * over, s * (s - 1) * over / z, h * logs, over * (1 + s * logs), h * logs * logs
    w = 1 / (1 + t)
    if abs(t) < 2e-3:
        ratio = 1 - t * (1 / 2 - t * (1 / 3 - t * (1 / 4 - t / 5)))
        slope, bend = t * (2 / 3 - t * (3 / 4 - t * 4 / 5)) - 1 / 2, 2 / 3 - t * (3 / 2 - t * 2.4)
    else:
        inverse = 1 / t
        ratio = math.log1p(t) * inverse
        slope = (w - ratio) * inverse
        bend = -(w * w + 2 * slope) * inverse
    y, by_s, by_zz, by_zs, by_ss = z * ratio, z * z * slope, -s * w * w, -z * w * w, z**3 * bend
    if kind == PARETO:
        return y, w, by_zz, by_s, by_zs, by_ss
    h = math.exp(-y)
    return h, -h * w, h * (w * w - by_zz), -h * by_s, h * (w * by_s - by_zs), h * (by_s**2 - by_ss)


@kernel
def _of_tail(kind: int, z: float, s: float) -> tuple[float, ...]:
    """Return H, then the derivatives of exp(−H) over itself: by location, scale and shape, and by
    each pair of them. The first two are in units of the scale."""
    h, by_z, by_zz, by_s, by_zs, by_ss = _hazard(kind, z, s)
    if not 0 < h < 1e50:
        return h, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0
    aa, ac = by_z * by_z - by_zz, by_zs - by_z * by_s
    ab, bb, cc = z * aa - by_z, z * (z * aa - 2 * by_z), by_s * by_s - by_ss
    return h, by_z, z * by_z, -by_s, aa, ab, bb, ac, z * ac, cc


@kernel
def expand(
    kind: int, low: Floats, high: Floats, counts: Floats, theta: Floats
) -> tuple[Floats, Floats, Floats]:
    """Return each row's log-likelihood, gradient and Hessian in (location, scale, shape)."""
    size = len(counts)
    value, gradient, hessian = np.zeros(size), np.empty((size, 3)), np.empty((size, 3, 3))
    for row in range(size):
        location, inverse, shape = theta[row, 0], 1 / theta[row, 1], theta[row, 2]
        a = b = c = aa = ab = bb = ac = bc = cc = 0.0
        upper = _of_tail(kind, 0.0, shape)
        for j in range(counts.shape[1]):
            count = counts[row, j]
            if not count > 0:
                continue
            start, last = low[row, j], high[row, j - 1] if j and counts[row, j - 1] > 0 else np.nan
            lower = upper if start == last else _of_tail(kind, (start - location) * inverse, shape)
            upper = _of_tail(kind, (high[row, j] - location) * inverse, shape)
            near = upper if kind == EXTREME else lower
            far = lower if kind == EXTREME else upper
            share = -math.expm1(near[0] - far[0])
            value[row] += count * (math.log(share) - near[0])
            p = 1 / share
            q = 1 - p
            x, y, s = p * near[1] + q * far[1], p * near[2] + q * far[2], p * near[3] + q * far[3]
            a, b, c = a + count * x, b + count * y, c + count * s
            aa += count * (p * near[4] + q * far[4] - x * x)
            ab += count * (p * near[5] + q * far[5] - x * y)
            bb += count * (p * near[6] + q * far[6] - y * y)
            ac += count * (p * near[7] + q * far[7] - x * s)
            bc += count * (p * near[8] + q * far[8] - y * s)
            cc += count * (p * near[9] + q * far[9] - s * s)
        gradient[row, 0], gradient[row, 1], gradient[row, 2] = a * inverse, b * inverse, c
        square, found = inverse * inverse, hessian[row]
        found[0, 0], found[1, 1], found[2, 2] = aa * square, bb * square, cc
        found[0, 1] = found[1, 0] = ab * square
        found[0, 2] = found[2, 0] = ac * inverse
        found[1, 2] = found[2, 1] = bc * inverse
    return value, gradient, hessian
