"""A test for one value that is far more common than the model and the rounding allow.

A cell of probability w holds k of n values or more with a chance of at most exp(−nK), where K is
the divergence of k/n from w (Chernoff, 1952). So the chance that any cell has nK + log w above c is
at most exp(−c), however many cells there are.
"""

import math
from dataclasses import dataclass

import numpy as np

from gofcore.arrays import Floats
from gofcore.compiling import kernel, wide_vectors
from gofcore.distributions.numerics.elementary import order_key
from gofcore.methods.base import Test
from gofcore.methods.transform.pit import Pit

# Every cell, and every exact value, is taken to expect at least so many values. A few ties then
# count for nothing: rounding too fine to be worth modelling makes them.
_LEAST_EXPECTED = 0.1
# The bound is loose: true models pass this in a few samples of a thousand.
_THRESHOLD = -math.log(0.02)
_BLOCK = 32


@dataclass(frozen=True)
class PointMass(Test):
    """The most by which nK + log w of an overfull cell exceeds log 50; for most samples, 0."""

    name = "point_mass"
    title = "Point mass"
    good_at = "one value that repeats too often"
    citation = "Chernoff (1952)"

    def __call__(self, pit: Pit) -> Floats:
        if pit.cells is None:
            return _of_values(pit.u, pit.v)
        counts, _, mass = pit.cells
        return _of_cells(counts, mass, pit.n)


@kernel
def _surplus(count: float, mass: float, n: int) -> float:
    mass = max(mass, _LEAST_EXPECTED / n)
    expected, rest = n * mass, n - count
    if count <= expected:
        return 0.0
    ratio = count * math.log(count / expected)
    if rest > 0:
        ratio += rest * math.log(rest / (n - expected))
    return max(ratio + math.log(mass) - _THRESHOLD, 0.0)


@kernel
def _of_values(u: Floats, v: Floats) -> Floats:
    size, n = u.shape
    found = np.zeros(size)
    for row in range(size):
        repeats = 0
        for i in range(1, n):
            repeats += u[row, i] == u[row, i - 1]
        run = longest = 1
        for i in range(1, n if repeats else 0):
            # Values beyond the model's reach all have the probability 0 or 1, tied or not.
            inside = u[row, i] > 0 and v[row, i] > 0
            tied = inside and u[row, i] == u[row, i - 1] and v[row, i] == v[row, i - 1]
            run = run + 1 if tied else 1
            longest = max(longest, run)
        found[row] = _surplus(longest, 0.0, n)
    return found


@kernel
def _of_cells(counts: Floats, mass: Floats, n: int) -> Floats:
    wide_vectors()
    found = np.zeros(len(counts))
    for row in range(len(counts)):
        for first in range(0, counts.shape[1], _BLOCK):
            length, suspects = min(_BLOCK, counts.shape[1] - first), 0
            for i in range(length):
                cell = np.uint64(first + i)
                suspects += _is_suspect(counts[row, cell], mass[row, cell], n)
            for j in range(first, first + length if suspects else 0):
                if _is_suspect(counts[row, j], mass[row, j], n):
                    found[row] = max(found[row], _surplus(counts[row, j], mass[row, j], n))
    return found


@kernel(inline=True)
def _is_suspect(count: float, mass: float, n: int) -> bool:
    """Pearson's term is at least nK, and vectorises."""
    expected = max(n * mass, _LEAST_EXPECTED)
    # The difference of two floats' bits gives the log of their ratio, here rounded down.
    doublings = (order_key(float(n)) - order_key(expected)) * 2.0**-52 - 0.09
    gap, cost = count - expected, _THRESHOLD + math.log(2) * doublings
    return (count - n * mass > 1) & (gap * gap > cost * expected * (1 - expected * (1 / n)))
