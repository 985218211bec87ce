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
from gofcore.methods.base import Test
from gofcore.methods.placed import Placed
from gofcore.models.model import Model

# The limit law (8) is that of this multiple of Kolmogorov's variable.
_KOLMOGOROV_SCALE = 5.0
_NO_EXCESS = np.empty((0, 0))


@dataclass(frozen=True)
class Eip(Test):
    """d_n = 2√(n + 1) · sup |I_n − F_n|, equation (9)."""

    name = "eip"
    title = "Identity process"
    good_at = "gaps and lumps; several modes"
    citation = "Bibbona, Pistone and Gasparini (2018)"

    def __call__(self, placed: Placed) -> Floats:
        return 2 * math.sqrt(placed.n + 1) * _integrated(placed)[0]

    def asymptotic_pvalue(self, statistic: float, n: int, model: Model) -> float | None:
        return limit_pvalue(statistic) if model.specified else None


@dataclass(frozen=True)
class Moran(Test):
    """M_n = √(n + 1) · (I_n(1) − 1), equation (4): Greenwood's sum of squared spacings."""

    name = "moran"
    title = "Moran"
    good_at = "uneven spacing anywhere"
    citation = "Moran (1947)"

    def __call__(self, placed: Placed) -> Floats:
        return math.sqrt(placed.n + 1) * (_integrated(placed)[1] - 1)

    def asymptotic_pvalue(self, statistic: float, n: int, model: Model) -> float | None:
        return float(special.ndtr(-statistic)) if model.specified else None


def limit_pvalue(statistic: float) -> float:
    """Return P(sup |V| > statistic), by Theorem 5."""
    return float(special.kolmogorov(statistic / _KOLMOGOROV_SCALE))


def limit_critical_value(alpha: float) -> float:
    """Return the value that sup |V| exceeds with probability `alpha`."""
    return float(_KOLMOGOROV_SCALE * special.kolmogi(alpha))


def _integrated(placed: Placed) -> Floats:
    excess = _NO_EXCESS if placed.excess is None else placed.excess
    return placed.shared("identity", lambda: _supremum_and_end(placed.u, excess))


@kernel
def _supremum_and_end(u: Floats, excess: Floats) -> Floats:
    """Return sup |I_n − F_n| and I_n(1), as two rows with a column for each sample."""
    size, n = u.shape
    rounded = len(excess) > 0
    half = (n + 1) / 2
    step = 1 / n
    found = np.empty((2, size))
    for row in range(size):
        total = previous = highest = lowest = 0.0
        for i in range(n):
            spacing = u[row, i] - previous
            previous = u[row, i]
            total += spacing * spacing + (excess[row, i] if rounded else 0.0)
            # I_n is continuous and F_n jumps here, so both one-sided limits count.
            before_jump = half * total - i * step
            highest = before_jump if before_jump > highest else highest
            lowest = before_jump - step if before_jump - step < lowest else lowest
        total += (1 - previous) ** 2 + (excess[row, n] if rounded else 0.0)
        found[0, row] = max(highest, -lowest, abs(half * total - 1))
        found[1, row] = half * total
    return found
