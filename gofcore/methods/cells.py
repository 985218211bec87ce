"""Places on the unit interval for values that are known only by their cells."""

import numpy as np

from gofcore.arrays import Floats
from gofcore.compiling import kernel

# Every cell writes so many places, whatever its count, and the next cell overwrites the surplus.
# That costs less than a branch that cannot be predicted.
_AHEAD = 3


def expected_places(
    below: Floats, mass: Floats, above: Floats, counts: Floats, n: int
) -> tuple[Floats, Floats, Floats]:
    """Put the k values of a cell at their expected places; return u, 1 − u and the excess.

    Evenly placed values have spacings that are too regular. Each of the k + 1 spacings that touch
    a cell of mass w has the variance w²k / ((k + 1)²(k + 2)) from it, and that is its excess.
    """
    size = len(counts)
    flat = [np.empty(size * width + _AHEAD) for width in (n, n, n + 1)]
    _expected_places(below, mass, above, counts, n, flat[0], flat[1], flat[2])
    u, v, excess = (each[:-_AHEAD].reshape(size, -1) for each in flat)
    return u, v, excess


@kernel
def _expected_places(
    below: Floats,
    mass: Floats,
    above: Floats,
    counts: Floats,
    n: int,
    u: Floats,
    v: Floats,
    excess: Floats,
) -> None:
    for row in range(len(counts)):
        first, further, carried = np.uint64(row * n), np.uint64(row), 0.0
        for cell in range(counts.shape[1]):
            k = counts[row, cell]
            start, rest, both = below[row, cell], above[row, cell], 1 / ((k + 1) * (k + 2))
            gap = mass[row, cell] * (k + 2) * both
            variance = gap * gap * k * (k + 1) * both
            for j in range(_AHEAD):
                at = first + np.uint64(j)
                u[at], v[at] = start + gap * (j + 1), rest + gap * (k - j)
                excess[at + further] = variance
            for j in range(_AHEAD, int(k)):
                at = first + np.uint64(j)
                u[at], v[at] = start + gap * (j + 1), rest + gap * (k - j)
                excess[at + further] = variance
            excess[first + further] = variance + carried
            carried = variance if k > 0 else carried
            first += np.uint64(k)
        excess[row * (n + 1) + n] = carried


@kernel
def masses(below: Floats, onward: Floats, through: Floats, above: Floats, mass: Floats) -> None:
    """Fill in each cell's probability from the more precise tail at its edges. All are flat."""
    for i in range(len(mass)):
        found = through[i] - below[i] if below[i] < 0.5 else onward[i] - above[i]
        mass[i] = 0.0 if found < 0 else found


def random_places(
    below: Floats, mass: Floats, counts: Floats, n: int, rng: np.random.Generator
) -> Floats:
    """Put each value at a uniform place in its cell; return sorted rows."""
    places = rng.random((len(counts), n))
    _into_cells(places, below, mass, counts)
    places.sort(axis=1)
    return places


@kernel
def _into_cells(places: Floats, below: Floats, mass: Floats, counts: Floats) -> None:
    for row in range(len(counts)):
        first = 0
        for cell in range(counts.shape[1]):
            last = first + int(counts[row, cell])
            for j in range(first, last):
                places[row, j] = below[row, cell] + mass[row, cell] * places[row, j]
            first = last
