"""The probability integral transform of values that are known only by their cells.

Each array has a row for each sample and a column for each cell: the count, and the model's
probability below the cell, in it (its mass) and above it.
"""

import inspect

import numpy as np

from gofcore.arrays import Floats, Ints
from gofcore.compiling import kernel


def expected_pit(
    below: Floats, mass: Floats, above: Floats, counts: Floats, n: int
) -> tuple[Floats, Floats]:
    """Give the k values of a cell the means of k uniform order statistics in it; also 1 − u."""
    u, v = np.empty((len(counts), n)), np.empty((len(counts), n))
    _fill_evenly(below, mass, above, counts, u, v)
    return u, v


@kernel(simd=True)
def _fill_evenly(
    below: Floats, mass: Floats, above: Floats, counts: Floats, u: Floats, v: Floats
) -> None:
    (size, n), width = u.shape, counts.shape[1]
    gaps, firsts, opened = np.empty(width), np.empty(width), np.empty(n + 1, np.uint32)
    for row in range(size):
        # A loop over each cell's values would mispredict a branch for each cell. So mark the rank
        # at which each cell opens, and then pass over all the values.
        for i in range(n):
            opened[i] = 0
        first = 0
        for cell in range(width):
            gaps[cell], firsts[cell] = mass[row, cell] / (counts[row, cell] + 1), first
            opened[first] = cell
            first += int(counts[row, cell])
        own = opened[0]
        for i in range(n):
            own = opened[i] if opened[i] > own else own
            rank = i - firsts[own]
            u[row, i] = below[row, own] + gaps[own] * (rank + 1)
            v[row, i] = above[row, own] + gaps[own] * (counts[row, own] - rank)


@kernel(inline=True)
def spacing(count: float, mass: float) -> tuple[float, float]:
    """Return the gap between a cell's values in `expected_pit`, and the variance of a true gap.

    Evenly spaced values are too regular. Each of the k + 1 spacings that touch a cell of mass w has
    the variance w²k / ((k + 1)²(k + 2)) from it.
    """
    gap = mass / (count + 1)
    return gap, gap * gap * (count / (count + 2))


def excess(counts: Floats, mass: Floats, n: int) -> Floats:
    """Return the variance of each of the n + 1 spacings, which `expected_pit` leaves out."""
    variance = inspect.unwrap(spacing)(counts, mass)[1]  # Uncompiled, the formula takes arrays.
    found = np.pad(variance.take(_cell_of_each(counts)), ((0, 0), (0, 1)))
    after_cell = np.arange(len(counts))[:, None], counts.cumsum(axis=1).astype(np.int64)
    np.add.at(found, after_cell, variance)
    return found


def randomised_pit(
    below: Floats, mass: Floats, counts: Floats, n: int, rng: np.random.Generator
) -> Floats:
    """Draw each value uniformly within its cell; return sorted rows."""
    u, cells = rng.random((len(counts), n)), _cell_of_each(counts)
    u *= mass.take(cells)
    u += below.take(cells)
    u.sort(axis=1)
    return u


def _cell_of_each(counts: Floats) -> Ints:
    """Return the flat index of each value's cell, in a row for each sample."""
    return np.arange(counts.size).repeat(counts.astype(np.int64).ravel()).reshape(len(counts), -1)
