"""Three weighted points that have the first five moments of a long run of values."""

import math

import numpy as np

from gofcore.arrays import Floats
from gofcore.compiling import kernel

# So many cells at each end of a row stay as they are, for the estimators that look at extremes.
_ENDS = 8
# A run whose variance or kurtosis is within this of its minimum has no three distinct nodes.
_DEGENERATE = 1e-3


@kernel
def condense(
    low: Floats, high: Floats, counts: Floats, stretches: Floats, found: Floats, held: Floats
) -> int:
    """Replace the cells of each sorted row that lie wholly within one of the (2, k) stretches.

    `counts` may be one row for all. `found` gets the lower edges, upper edges and counts, padded,
    and `held` the counts that were replaced. Return the longest row's length; 0 if `found` is full.
    """
    widest, lengths = 0, np.zeros(found.shape[1], dtype=np.int64)
    for row in range(len(lengths)):
        lows, highs, weights = low[row], high[row], counts[row % len(counts)]
        last, own = len(weights), found[:, row]
        while not weights[last - 1] > 0:
            last -= 1
        done = length = 0
        for k in range(stretches.shape[1]):
            start = max(int(np.searchsorted(lows, stretches[0, k], side="right")), _ENDS)
            stop = min(int(np.searchsorted(highs, stretches[1, k])), last - _ENDS)
            if stop - start > 3:
                length, done = _copied(lows, highs, weights, done, start, own, length), start
                run = slice(start, stop)
                if length + 3 < own.shape[1] and _add_nodes(
                    lows[run], highs[run], weights[run], own[:, length:]
                ):
                    held[row, k] = own[2, length : length + 3].sum()
                    length, done = length + 3, stop
        lengths[row] = _copied(lows, highs, weights, done, last, own, length)
        if lengths[row] == own.shape[1]:
            return 0
        widest = max(widest, lengths[row])
    for row in range(len(lengths)):
        length = int(lengths[row])
        for part in range(3):
            found[part, row, length:widest] = found[part, row, length - 1] if part < 2 else 0.0
    return widest


@kernel
def _copied(
    low: Floats, high: Floats, counts: Floats, start: int, stop: int, found: Floats, length: int
) -> int:
    for i in range(start, stop):
        if length and low[i] == found[0, length - 1] and high[i] == found[1, length - 1]:
            found[2, length - 1] += counts[i]
        elif counts[i] > 0 and length < found.shape[1]:
            found[0, length], found[1, length], found[2, length] = low[i], high[i], counts[i]
            length += 1
    return length


@kernel(simd=True)
def _add_nodes(low: Floats, high: Floats, counts: Floats, found: Floats) -> bool:
    """Write the run's Gauss rule, from its orthogonal polynomials, as cells of a typical width."""
    centre, radius = (low[0] + high[-1]) / 2, (high[-1] - low[0]) / 2
    inverse = 0.5 / radius
    total = m1 = m2 = m3 = m4 = m5 = 0.0
    for i in range(len(low)):
        t = ((low[i] - centre) + (high[i] - centre)) * inverse
        w, square = counts[i], t * t
        total, m1, m2, m3 = total + w, m1 + w * t, m2 + w * square, m3 + w * t * square
        m4, m5 = m4 + w * square * square, m5 + w * t * square * square
    m1, m2, m3, m4, m5 = m1 / total, m2 / total, m3 / total, m4 / total, m5 / total
    sd = math.sqrt(m2 - m1 * m1)
    third = (m3 - m1 * (3 * m2 - 2 * m1**2)) / sd**3
    fourth = (m4 - m1 * (4 * m3 - m1 * (6 * m2 - 3 * m1**2))) / sd**4
    fifth = (m5 - m1 * (5 * m4 - m1 * (10 * m3 - m1 * (10 * m2 - 4 * m1**2)))) / sd**5
    norm = fourth - third**2 - 1
    if not (sd * sd > _DEGENERATE and norm > _DEGENERATE):
        return False
    # The nodes are the roots of (z − a)(z² − third z − 1) − norm z, by Viète's formula.
    a = (fifth - 2 * third * fourth + third**3) / norm
    mean, linear = (third + a) / 3, a * third - 1 - norm
    reach = math.sqrt(mean**2 - linear / 3)
    angle = math.acos(min(max((mean**3 - (mean * linear + a) / 2) / reach**3, -1.0), 1.0))
    half = (high[len(low) // 2] - low[len(low) // 2]) / 2
    for j in range(3):
        z = mean + 2 * reach * math.cos((angle + 2 * math.pi * (j + 1)) / 3)
        middle = centre + radius * (m1 + sd * z)
        found[0, j], found[1, j] = middle - half, middle + half
        found[2, j] = total / (1 + z * z + (z * z - third * z - 1) ** 2 / norm)
    return True
