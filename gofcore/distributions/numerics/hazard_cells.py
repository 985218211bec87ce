"""The log-likelihood of intervals with two derivatives, for laws with a tail of the form exp(−H).

Interpolating the cells' probabilities is inaccurate when an end of the support is fitted, and
finite differences would need ten evaluations where these formulas need one. They have no branches,
so that they vectorise.
"""

import numpy as np

from gofcore.arrays import Floats
from gofcore.compiling import kernel
from gofcore.distributions.numerics.elementary import exp, expm1, log, log1p

#: With y = log(1 + shape · z) / shape, H is y; exp(−y), for the lower tail; or z to the shape.
PARETO, EXTREME, POWER = range(3)

_BLOCK = 256
# Where each quantity starts in the work space of an edge: z, H, and H's derivatives by z, zz, the
# shape s, zs and ss. Fixed offsets let the compiler see that they do not overlap.
_Z, _H, _BY_Z, _BY_ZZ, _BY_S, _BY_ZS, _BY_SS, _SPACE = range(0, 8 * _BLOCK, _BLOCK)

Six = tuple[float, float, float, float, float, float]


@kernel(inline=True)
def _reduced(z: float, s: float) -> Six:
    """Return y and its derivatives."""
    t = s * z
    w, inverse = 1 / (1 + t), 1 / t
    ratio = log1p(t) * inverse if t != 0 else 1.0
    first = (w - ratio) * inverse
    second = -(w * w + 2 * first) * inverse
    is_near = abs(t) < 2e-3
    first = t * (2 / 3 - t * (3 / 4 - t * (4 / 5))) - 1 / 2 if is_near else first
    second = 2 / 3 - t * (3 / 2 - t * 2.4) if is_near else second
    return z * ratio, w, -s * w * w, z * z * first, -z * w * w, z * z * z * second


@kernel(inline=True)
def _store(edge: Floats, i: int, z: float, h: float, by: Six) -> None:
    """Write down H with its derivatives, which count as 0 where the tail is 0 or 1."""
    moves = (h > 0) & (h < 1e50)
    edge[_Z + i], edge[_H + i] = z if moves else 0.0, h
    edge[_BY_Z + i], edge[_BY_ZZ + i] = by[1] if moves else 0.0, by[2] if moves else 0.0
    edge[_BY_S + i], edge[_BY_ZS + i] = by[3] if moves else 0.0, by[4] if moves else 0.0
    edge[_BY_SS + i] = by[5] if moves else 0.0


@kernel(simd=True)
def _hazards(kind: int, x: Floats, theta: Floats, edge: Floats) -> None:
    """Fill an edge's work space for a block of x."""
    location, inverse, s = theta[0], 1 / theta[1], theta[2]
    size = min(len(x), _BLOCK)
    if kind == PARETO:
        for i in range(size):
            z = (x[i] - location) * inverse
            by = _reduced(z, s)
            h = by[0] if (s * z > -1) & (z < np.inf) else np.inf
            _store(edge, i, z, 0.0 if z <= 0 else h, by)
    elif kind == EXTREME:
        for i in range(size):
            z = (x[i] - location) * inverse
            y, w, by_zz, by_s, by_zs, by_ss = _reduced(z, s)
            h = exp(-y)
            by_zz, by_zs, by_ss = w * w - by_zz, w * by_s - by_zs, by_s * by_s - by_ss
            by = h, -h * w, h * by_zz, -h * by_s, h * by_zs, h * by_ss
            beyond = 0.0 if z > 0 else np.inf
            _store(edge, i, z, h if (s * z > -1) & (abs(z) < np.inf) else beyond, by)
    else:
        for i in range(size):
            z = (x[i] - location) * inverse
            logs, over_z = log(z), 1 / z
            h = exp(s * logs)
            over = h * over_z
            by_zz, by_s = s * (s - 1) * over * over_z, h * logs
            by = h, s * over, by_zz, by_s, over * (1 + s * logs), by_s * logs
            _store(edge, i, z, 0.0 if z <= 0 else h, by)


@kernel(inline=True)
def _of_tail(edge: Floats, i: int, weight: float) -> tuple[float, ...]:
    """Return the weight times the derivatives of exp(−H) over itself: by location, scale and shape,
    and by each pair of them. The first two are in units of the scale."""
    z, by_z, by_s = edge[_Z + i], edge[_BY_Z + i], edge[_BY_S + i]
    a, c = weight * by_z, -weight * by_s
    aa, ac = a * by_z - weight * edge[_BY_ZZ + i], weight * edge[_BY_ZS + i] + c * by_z
    ab, cc = z * aa - a, -c * by_s - weight * edge[_BY_SS + i]
    return a, z * a, c, aa, ab, z * (ab - a), ac, z * ac, cc


@kernel(simd=True)
def _add_intervals(near: Floats, far: Floats, counts: Floats, sums: Floats) -> None:
    """Add a block of intervals, each the tail at its `near` edge less that at its `far` one."""
    value = a = b = c = aa = ab = bb = ac = bc = cc = 0.0
    for i in range(len(counts)):
        count = counts[i]
        share = -expm1(near[_H + i] - far[_H + i]) if count != 0 else 1.0
        value += count * (log(share) - near[_H + i]) if count != 0 else 0.0
        weight = 1 / share
        p, q = _of_tail(near, i, weight), _of_tail(far, i, 1 - weight)
        x, y, s = p[0] + q[0], p[1] + q[1], p[2] + q[2]
        a, b, c = a + count * x, b + count * y, c + count * s
        aa += count * (p[3] + q[3] - x * x)
        ab += count * (p[4] + q[4] - x * y)
        bb += count * (p[5] + q[5] - y * y)
        ac += count * (p[6] + q[6] - x * s)
        bc += count * (p[7] + q[7] - y * s)
        cc += count * (p[8] + q[8] - s * s)
    for k, total in enumerate((value, a, b, c, aa, ab, bb, ac, bc, cc)):
        sums[k] += total


@kernel
def expand(
    kind: int, low: Floats, high: Floats, counts: Floats, theta: Floats, n: int
) -> tuple[Floats, Floats, Floats]:
    """Return each row's log-likelihood over n, with its gradient and Hessian.

    They are in the location, the log of the scale, and the shape or for `POWER` its log. `low`
    and `high` have a row for each row of `counts`, or one for all.
    """
    size, width = counts.shape
    value, gradient, hessian = np.empty(size), np.empty((size, 3)), np.empty((size, 3, 3))
    lower, upper, sums = np.empty(_SPACE), np.empty(_SPACE), np.empty(10)
    near, far = (upper, lower) if kind == EXTREME else (lower, upper)
    # An edge that is always open needs filling only once.
    for i in range(_SPACE):
        near[i], far[i] = 0.0, np.inf if _H <= i < _BY_Z else 0.0
    has_low, has_high = not _all_are(low, -np.inf), not _all_are(high, np.inf)
    for row in range(size):
        sums[:] = 0.0
        used = width
        while used and counts[row, used - 1] == 0:
            used -= 1
        # Whole vectors are quicker than a remainder of single values.
        used = min(-(-used // 8) * 8, width)
        for first in range(0, used, _BLOCK):
            stop = min(first + _BLOCK, used)
            if has_low:
                _hazards(kind, low[row % len(low), first:stop], theta[row], lower)
            if has_high:
                _hazards(kind, high[row % len(high), first:stop], theta[row], upper)
            _add_intervals(near, far, counts[row, first:stop], sums)
        for k in range(10):
            sums[k] /= n
        value[row], a, b, c, aa, ab, bb, ac, bc, cc = sums
        inverse, rate = 1 / theta[row, 1], theta[row, 2] if kind == POWER else 1.0
        gradient[row, 0], gradient[row, 1], gradient[row, 2] = a * inverse, b, c * rate
        found = hessian[row]
        found[0, 0], found[1, 1] = aa * inverse * inverse, bb + b
        found[2, 2] = (cc * rate + c) * rate if kind == POWER else cc
        found[0, 1] = found[1, 0] = ab * inverse
        found[0, 2] = found[2, 0] = ac * inverse * rate
        found[1, 2] = found[2, 1] = bc * rate
    return value, gradient, hessian


@kernel
def _all_are(edges: Floats, end: float) -> bool:
    for edge in edges.flat:  # noqa: SIM110 (numba compiles no generator)
        if edge != end:
            return False
    return True
