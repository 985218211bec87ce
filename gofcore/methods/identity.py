"""Tests from the empirical identity process (Bibbona, Pistone and Gasparini, 2018).

At the i-th order statistic the integrated process I_n is (n + 1)/2 times the sum of the first i
squared spacings, by equation (3).
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy import special

from gofcore.arrays import Floats
from gofcore.compiling import kernel
from gofcore.distributions.model import Model
from gofcore.methods.base import Test
from gofcore.methods.transform.cells import spacing
from gofcore.methods.transform.pit import Pit

# The limit law (8) is that of this multiple of Kolmogorov's variable.
_KOLMOGOROV_SCALE = 5.0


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
    """Return sup |I_n − F_n| and I_n(1), as two rows with a column for each sample.

    I_n is continuous and F_n jumps by 1/n at each value, so both one-sided limits count. The
    kernels find the highest and the lowest I_n − F_n just after a jump, and its value at 1.
    """

    def compute() -> Floats:
        found = np.empty((len(pit.u), 3))
        if pit.cells is not None:
            _extremes_of_cells(*pit.cells, pit.n, found)
        else:
            excess = np.zeros((1, pit.n + 1)) if pit.excess is None else pit.excess
            _extremes_of_values(pit.u, excess, found)
        highest, lowest, end = found.T
        return np.array([np.max([highest + 1 / pit.n, -lowest, np.abs(end)], axis=0), end + 1])

    return pit.shared("identity", compute)


@kernel
def _extremes_of_values(u: Floats, excess: Floats, found: Floats) -> None:
    size, n = u.shape
    half, step = (n + 1) / 2, 1 / n
    for row in range(size):
        own, gap, last, highest, lowest = row % len(excess), 0.0, 0.0, -np.inf, np.inf
        for i in range(n):
            width, last = u[row, i] - last, u[row, i]
            gap += half * (width * width + excess[own, i]) - step
            highest = highest if highest > gap else gap
            lowest = lowest if lowest < gap else gap
        found[row, 0], found[row, 1] = highest, lowest
        found[row, 2] = gap + half * ((1 - last) * (1 - last) + excess[own, n])


@kernel(simd=True)
def _extremes_of_cells(counts: Floats, below: Floats, mass: Floats, n: int, found: Floats) -> None:
    """Within a cell I_n − F_n moves in equal steps, so only its first and last values count."""
    half, step = (n + 1) / 2, 1 / n
    for row in range(len(counts)):
        gap, last, last_variance, highest, lowest = 0.0, 0.0, 0.0, -np.inf, np.inf
        for cell in range(counts.shape[1]):
            count = counts[row, cell]
            if count > 0:
                width, variance = spacing(count, mass[row, cell])
                jump = below[row, cell] + width - last
                first = gap + (half * (jump * jump + last_variance + variance) - step)
                gap = first + (count - 1) * (half * (width * width + variance) - step)
                high, low = first if first > gap else gap, first if first < gap else gap
                highest = highest if highest > high else high
                lowest = lowest if lowest < low else low
                last, last_variance = below[row, cell] + width * count, variance
        found[row, 0], found[row, 1] = highest, lowest
        found[row, 2] = gap + half * ((1 - last) * (1 - last) + last_variance)
