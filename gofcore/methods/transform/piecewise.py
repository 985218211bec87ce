"""The probability below, in and above each cell of a long sorted row, by interpolation."""

from collections.abc import Callable

import numpy as np
from numpy.polynomial import chebyshev

from gofcore.arrays import Floats, Ints
from gofcore.compiling import for_kernel, kernel

Shares = tuple[Floats, Floats, Floats]
Direct = Callable[[Floats, Floats, Floats], Shares]

_DEGREE = 9
# A polynomial is used if its last two Chebyshev terms are below this share of the smaller tail.
_PRECISE = 1e-10
# With fewer values in a stretch, the polynomials cost more than they save.
_VALUES_A_STRETCH = 80
_NODES = chebyshev.chebpts2(_DEGREE + 1)
_TO_POWERS = np.linalg.inv(np.vander(_NODES))
_TO_LAST_TERMS = np.linalg.inv(chebyshev.chebvander(_NODES, _DEGREE))[-2:].copy()


def interpolated(direct: Direct, ends: Floats, low: Floats, high: Floats, theta: Floats) -> Shares:
    """Return ``direct(low, high, theta)``. For exact values `high` is `low`, and the mass empty.

    `ends` are those of the stretches, as (2, k). Cells beyond them, and in those where no
    polynomial is accurate, are computed directly.
    """
    if len(low) != len(theta) or not 0 < _VALUES_A_STRETCH * ends.shape[1] <= low.shape[1]:
        return direct(low, high, theta)
    nodes = (ends.T[:, :1] * (1 - _NODES) / 2 + ends.T[:, 1:] * (1 + _NODES) / 2).reshape(1, -1)
    lower, _, upper = map(for_kernel, direct(nodes, nodes, theta))
    found = np.empty(low.shape), np.empty((0, 0) if high is low else low.shape), np.empty(low.shape)
    left = _interpolate(for_kernel(low), for_kernel(high), ends, lower, upper, found)
    if 2 * left.size > low.size:
        return direct(low, high, theta)
    if left.size:
        starts = low.take(left)
        rest = direct(starts, starts if high is low else high.take(left), theta)
        for whole, part in zip(found, rest, strict=True):
            if whole.size:
                whole.ravel()[left] = part
    return found


@kernel
def _interpolate(
    low: Floats, high: Floats, ends: Floats, lower: Floats, upper: Floats, found: Shares
) -> Ints:
    """Interpolate from the CDF and sf at the nodes. Return the flat indices left to do, padded."""
    (size, n), count, (below, mass, above) = low.shape, ends.shape[1], found
    covered, powers = np.zeros((size, count + 1, 2), dtype=np.int64), np.empty(_DEGREE + 1)
    widest = 0
    for row in range(size):
        done, left = 0, n
        for k in range(count):
            nodes, start = slice(k * (_DEGREE + 1), (k + 1) * (_DEGREE + 1)), done
            is_upper = lower[row, nodes.start] > upper[row, nodes.stop - 1]
            if _fit((upper if is_upper else lower)[row, nodes], powers):
                start = max(int(np.searchsorted(low[row], ends[0, k])), done)
                done = max(int(np.searchsorted(high[row], ends[1, k])), start)
                run, span = slice(start, done), (ends[0, k], ends[1, k])
                facing, other = (high, low) if is_upper else (low, high)
                near, far = (above, below) if is_upper else (below, above)
                held = mass[row, run] if len(mass) else powers[:0]
                cells = facing[row, run], other[row, run]
                _evaluate(*cells, span, powers, near[row, run], held, far[row, run])
            covered[row, k, 0], covered[row, k, 1], left = start, done, left - (done - start)
        covered[row, count], widest = n, max(widest, left)
    indices = np.empty((size, widest), dtype=np.int64)
    for row in range(size):
        length = done = 0
        for k in range(count + 1):
            for i in range(done, covered[row, k, 0]):
                indices[row, length], length = row * n + i, length + 1
            done = covered[row, k, 1]
        indices[row, length:] = indices[row, length - 1] if length else row * n
    return indices


@kernel
def _fit(tail: Floats, powers: Floats) -> bool:
    """Write the polynomial through a tail's values, highest power first; say if it is accurate."""
    last = before = 0.0
    powers[:] = 0.0
    for j in range(_DEGREE + 1):
        change = tail[j] - tail[0]
        before, last = before + _TO_LAST_TERMS[0, j] * change, last + _TO_LAST_TERMS[1, j] * change
        for power in range(_DEGREE + 1):
            powers[power] += _TO_POWERS[power, j] * change
    powers[_DEGREE] += tail[0]
    return bool(abs(before) + abs(last) < _PRECISE * min(tail[0], tail[_DEGREE]))


@kernel(inline=True)
def _horner(powers: Floats, t: float) -> float:
    total = powers[0]
    for power in range(1, _DEGREE + 1):
        total = total * t + powers[power]
    return float(total)


@kernel
def _evaluate(
    facing: Floats,
    other: Floats,
    span: tuple[float, float],
    powers: Floats,
    near: Floats,
    mass: Floats,
    far: Floats,
) -> None:
    """The polynomial is the tail `near`, and `facing` are the cells' edges on that side."""
    first, rate = span[0], 2 / (span[1] - span[0])
    for i in range(0 if len(mass) else len(near)):
        tail = _horner(powers, (facing[i] - first) * rate - 1)
        near[i], far[i] = tail, 1 - tail
    for i in range(len(mass)):
        tail = _horner(powers, (facing[i] - first) * rate - 1)
        through = _horner(powers, (other[i] - first) * rate - 1)
        near[i], mass[i], far[i] = tail, max(through - tail, 0.0), 1 - through
