"""The log-likelihood of intervals with two derivatives, for laws with a tail of the form exp(−H).

Interpolating the cells' probabilities is inaccurate when an end of the support is fitted, and
finite differences would need ten evaluations where these formulas need one. They have no branches,
so that they vectorise.
"""

import numpy as np

from gofcore.arrays import Floats
from gofcore.compiling import for_kernel, kernel
from gofcore.distributions import summaries
from gofcore.distributions.numerics.elementary import exp, expm1, log, log1p
from gofcore.distributions.numerics.reduced_variate import shape_derivatives
from gofcore.distributions.numerics.term_sums import NO_SUMS, Sums, Terms, added
from gofcore.recording.batch import Batch

#: With y = log(1 + shape · z) / shape, H is y; exp(−y), for the lower tail; or z to the shape,
#: whose derivatives are by the log of that shape.
PARETO, EXTREME, POWER = range(3)

_BLOCK = 256
# Where each quantity starts in the work space of an edge: z, H, and H's derivatives by z, zz, the
# shape s, zs and ss. Fixed offsets let the compiler see that they do not overlap.
_Z, _H, _BY_Z, _BY_ZZ, _BY_S, _BY_ZS, _BY_SS, _SPACE = range(0, 8 * _BLOCK, _BLOCK)


@kernel(inline=True)
def _reduced(z: float, s: float) -> Terms:
    """Return y and its derivatives."""
    t = s * z
    w, y = 1 / (1 + t), z * log1p(t) / t if t != 0 else z
    by_s, by_ss = shape_derivatives(z, s, y, z * w)
    return y, w, -s * w * w, by_s, -z * w * w, by_ss


@kernel(inline=True)
def _store(edge: Floats, i: int, z: float, h: float, by: Terms) -> None:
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
            by_zz, by_s = s * (s - 1) * over * over_z, h * s * logs
            by = h, s * over, by_zz, by_s, s * over * (1 + s * logs), by_s * (1 + s * logs)
            _store(edge, i, z, 0.0 if z <= 0 else h, by)


@kernel(simd=True, inline=True)
def _with_tail(sums: Sums, edge: Floats, i: int, weight: float) -> Sums:
    """Add the weight times the derivatives of exp(−H) over itself."""
    by_z, by_s = edge[_BY_Z + i], edge[_BY_S + i]
    by_zz, by_zs = by_z * by_z - edge[_BY_ZZ + i], by_z * by_s - edge[_BY_ZS + i]
    terms = 0.0, -by_z, by_zz, -by_s, by_zs, by_s * by_s - edge[_BY_SS + i]
    return added(sums, weight, edge[_Z + i], terms)


@kernel(simd=True)
def _add_intervals(near: Floats, far: Floats, counts: Floats, sums: Floats) -> None:
    """Add a block of intervals, each the tail at its `near` edge less that at its `far` one."""
    total = NO_SUMS
    for i in range(len(counts)):
        count = counts[i]
        share = -expm1(near[_H + i] - far[_H + i]) if count != 0 else 1.0
        logs = log(share) - near[_H + i] if count != 0 else 0.0
        of_tails = _with_tail(_with_tail(NO_SUMS, near, i, 1 / share), far, i, 1 - 1 / share)
        _, a, b, aa, ab, bb, s, sa, sb, ss = of_tails
        total = (
            total[0] + count * logs,
            total[1] + count * a,
            total[2] + count * b,
            total[3] + count * (aa - a * a),
            total[4] + count * (ab - a * b),
            total[5] + count * (bb - b * b),
            total[6] + count * s,
            total[7] + count * (sa - a * s),
            total[8] + count * (sb - b * s),
            total[9] + count * (ss - s * s),
        )
    for k in range(10):
        sums[k] += total[k]


def interval_sums(kind: int, cells: Batch, theta: Floats) -> Floats:
    """Sum the terms of `LocationScale.means` over each sample's intervals."""
    sums, work = np.zeros((cells.size, 10)), np.zeros((2, _SPACE))
    # An edge that is open throughout gets no columns, so that its work space stays as it is here.
    work[int(kind != EXTREME), _H:_BY_Z] = np.inf
    low, high = (
        edge if np.isfinite(edge).any() else edge[:, :0] for edge in (cells.low, cells.high)
    )
    low, high, counts, theta = map(for_kernel, (low, high, summaries.counts_of(cells), theta))
    _add_rows(kind, low, high, counts, theta, work, sums)
    return sums


@kernel
def _add_rows(
    kind: int, low: Floats, high: Floats, counts: Floats, theta: Floats, work: Floats, sums: Floats
) -> None:
    lower, upper = work[0], work[1]
    near, far = (upper, lower) if kind == EXTREME else (lower, upper)
    for row in range(len(sums)):
        own, used = counts[row % len(counts)], counts.shape[1]
        while used and own[used - 1] == 0:
            used -= 1
        # The padding is skipped, but whole vectors are quicker than a remainder of single values.
        used = -(-used // 8) * 8
        for first in range(0, used, _BLOCK):
            block = slice(first, min(first + _BLOCK, used))
            _hazards(kind, low[row % len(low), block], theta[row], lower)
            _hazards(kind, high[row % len(high), block], theta[row], upper)
            _add_intervals(near, far, own[block], sums[row])
