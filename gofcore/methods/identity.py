"""Tests from the empirical identity process (Bibbona, Pistone and Gasparini, 2018).

At the i-th order statistic the integrated process I_n is (n + 1)/2 times the sum of the first i
squared spacings, by equation (3).
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy import special

from gofcore.arrays import Floats
from gofcore.compiling import kernel, wide_vectors
from gofcore.distributions.model import Model
from gofcore.distributions.numerics.elementary import accumulate, from_order_key, order_key
from gofcore.methods.base import Test
from gofcore.methods.transform.cells import spacing
from gofcore.methods.transform.pit import Pit

# The limit law (8) is that of this multiple of Kolmogorov's variable.
_KOLMOGOROV_SCALE = 5.0
_NO_EXCESS = np.empty((0, 0))
_BLOCK, _CELLS = 512, 128


@dataclass(frozen=True)
class Eip(Test):
    """d_n = 2√(n + 1) · sup |I_n − F_n|, equation (9)."""

    name = "eip"
    title = "Identity process"
    good_at = "gaps and lumps; several modes"
    citation = "Bibbona, Pistone and Gasparini (2018)"

    def __call__(self, pit: Pit) -> Floats:
        return 2 * math.sqrt(pit.n + 1) * _integrated(pit)[0]

    def asymptotic_pvalue(self, statistic: float, n: int, model: Model) -> float | None:
        return limit_pvalue(statistic) if model.specified else None


@dataclass(frozen=True)
class Moran(Test):
    """M_n = √(n + 1) · (I_n(1) − 1), equation (4): Greenwood's sum of squared spacings."""

    name = "moran"
    title = "Moran"
    good_at = "uneven spacing anywhere"
    citation = "Moran (1947)"

    def __call__(self, pit: Pit) -> Floats:
        return math.sqrt(pit.n + 1) * (_integrated(pit)[1] - 1)

    def asymptotic_pvalue(self, statistic: float, n: int, model: Model) -> float | None:
        return float(special.ndtr(-statistic)) if model.specified else None


def limit_pvalue(statistic: float) -> float:
    """Return P(sup |V| > statistic), by Theorem 5."""
    return float(special.kolmogorov(statistic / _KOLMOGOROV_SCALE))


def limit_critical_value(alpha: float) -> float:
    """Return the value that sup |V| exceeds with probability `alpha`."""
    return float(_KOLMOGOROV_SCALE * special.kolmogi(alpha))


def _integrated(pit: Pit) -> Floats:
    if (rounded := pit.cells) is not None:
        return pit.shared("identity", lambda: _of_cells(*rounded, pit.n))
    excess = _NO_EXCESS if pit.excess is None else pit.excess
    return pit.shared("identity", lambda: _supremum_and_end(pit.u, excess))


@kernel
def _supremum_and_end(u: Floats, excess: Floats) -> Floats:
    """Return sup |I_n − F_n| and I_n(1), as two rows with a column for each sample."""
    size, n = u.shape
    half, step = (n + 1) / 2, 1 / n
    found, space = np.empty((2, size)), np.empty(_BLOCK)
    for row in range(size):
        # I_n is continuous and F_n jumps at each value, so both one-sided limits count.
        gap = half * (u[row, 0] ** 2 + (excess[row, 0] if len(excess) else 0.0)) - step
        highest = lowest = order_key(gap)
        for first in range(1, n, _BLOCK):
            gaps, before, at = space[: n - first], u[row, first - 1 :], u[row, first:]
            if len(excess):
                more = excess[row, first:]
                for i in range(len(gaps)):
                    gaps[i] = half * ((at[i] - before[i]) ** 2 + more[i]) - step
            else:
                for i in range(len(gaps)):
                    gaps[i] = half * (at[i] - before[i]) ** 2 - step
            gap = accumulate(gaps, gap)
            for i in range(len(gaps)):
                highest, lowest = max(highest, order_key(gaps[i])), min(lowest, order_key(gaps[i]))
        gap += half * ((1 - u[row, n - 1]) ** 2 + (excess[row, n] if len(excess) else 0.0))
        found[0, row], found[1, row] = _largest(highest, lowest, gap, step), gap + 1
    return found


@kernel
def _largest(highest: int, lowest: int, end: float, step: float) -> float:
    largest = max(from_order_key(highest) + step, -from_order_key(lowest))
    return largest if largest > abs(end) else abs(end)


@kernel
def _of_cells(counts: Floats, below: Floats, mass: Floats, n: int) -> Floats:
    """The same from cells. Within one, I_n − F_n moves in equal steps, so only its ends count."""
    wide_vectors()
    (size, width), half, step = counts.shape, (n + 1) / 2, 1 / n
    found, gaps, within = np.empty((2, size)), np.empty(_CELLS), np.empty(_CELLS)
    # Entry j + 1 is for cell j, or if that is empty for the last one before it that is not.
    firsts, lasts, variances = np.empty(_CELLS), np.empty(_CELLS + 1), np.empty(_CELLS + 1)
    for row in range(size):
        gap = lasts[0] = variances[0] = 0.0
        highest, lowest = order_key(-np.inf), order_key(np.inf)
        for block in range(0, width, _CELLS):
            length, empty = min(_CELLS, width - block), 0
            for j in range(length):
                at = np.uint64(block + j)
                k, (move, variance) = counts[row, at], spacing(counts[row, at], mass[row, at])
                firsts[j], lasts[j + 1] = below[row, at] + move, below[row, at] + move * k
                within[j] = max(k - 1, 0.0) * (half * (move * move + variance) - step)
                variances[j + 1], empty = variance, empty + (k == 0)
            last, carried = lasts[0], variances[0]
            for j in range(length if empty else 0):
                is_held = counts[row, np.uint64(block + j)] > 0
                lasts[j + 1] = last = lasts[j + 1] if is_held else last
                variances[j + 1] = carried = variances[j + 1] if is_held else carried
            for j in range(length):
                square = (firsts[j] - lasts[j]) ** 2 + variances[j] + variances[j + 1]
                move = half * square - step + within[j]
                gaps[j] = move if counts[row, np.uint64(block + j)] > 0 else 0.0
            gap = accumulate(gaps[:length], gap)
            for j in range(length):
                is_held = counts[row, np.uint64(block + j)] > 0
                one, other = order_key(gaps[j]), order_key(gaps[j] - within[j])
                highest = max(highest, max(one, other) if is_held else order_key(-np.inf))
                lowest = min(lowest, min(one, other) if is_held else order_key(np.inf))
            lasts[0], variances[0] = lasts[length], variances[length]
        gap += half * ((1 - lasts[0]) ** 2 + variances[0])
        found[0, row], found[1, row] = _largest(highest, lowest, gap, step), gap + 1
    return found
