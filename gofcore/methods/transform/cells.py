"""Places on the unit interval for values that are known only by their cells."""

import numpy as np

from gofcore.arrays import Floats
from gofcore.compiling import LANES, kernel, ramp, wide_vectors

_BLOCK = 128


def expected_pit(
    below: Floats, mass: Floats, above: Floats, counts: Floats, n: int
) -> tuple[Floats, Floats]:
    """Put the k values of a cell at their expected places; return u and 1 − u."""
    u, v = (np.empty(len(counts) * n + LANES) for _ in range(2))
    _expected_places(below, mass, above, counts, n, u, v)
    return u[:-LANES].reshape(-1, n), v[:-LANES].reshape(-1, n)


@kernel
def _expected_places(
    below: Floats, mass: Floats, above: Floats, counts: Floats, n: int, u: Floats, v: Floats
) -> None:
    wide_vectors()
    work = np.empty((3, _BLOCK))
    for row in range(len(counts)):
        first = np.uint64(row * n)
        for block in range(0, counts.shape[1], _BLOCK):
            length, singles = min(_BLOCK, counts.shape[1] - block), 0
            for cell in range(length):
                at = np.uint64(block + cell)
                work[0, cell] = gap = mass[row, at] / (counts[row, at] + 1)
                work[1, cell] = below[row, at] + gap
                work[2, cell] = above[row, at] + gap * counts[row, at]
                singles += counts[row, at] == 1
            if singles == length:
                for cell in range(length):
                    at = first + np.uint64(cell)
                    u[at], v[at] = work[1, cell], work[2, cell]
                first += np.uint64(length)
                continue
            for cell in range(length):
                gap, lowest, highest = work[0, cell], work[1, cell], work[2, cell]
                k = int(counts[row, np.uint64(block + cell)])
                # A cell writes whole vectors, and the next one overwrites the surplus. That costs
                # less than a branch on its count, which cannot be predicted.
                ramp(u, first, lowest, gap)
                ramp(v, first, highest, -gap)
                if k > LANES:
                    for j in range(LANES, k, LANES):
                        ramp(u, first + np.uint64(j), lowest + gap * j, gap)
                        ramp(v, first + np.uint64(j), highest - gap * j, -gap)
                first += np.uint64(k)


@kernel(inline=True)
def spacing(count: float, mass: float) -> tuple[float, float]:
    """Return the gap between a cell's expected places, and the variance that they leave out.

    Evenly placed values have spacings that are too regular. Each of the k + 1 spacings that touch
    a cell of mass w has the variance w²k / ((k + 1)²(k + 2)) from it.
    """
    both = 1 / ((count + 1) * (count + 2))
    gap = mass * (count + 2) * both
    return gap, gap * gap * count * (count + 1) * both


@kernel
def excess(counts: Floats, mass: Floats, n: int) -> Floats:
    """Return what each of the n + 1 squared spacings between the expected places lacks."""
    found = np.zeros((len(counts), n + 1))
    for row in range(len(counts)):
        first = 0
        for cell in range(counts.shape[1]):
            k, variance = int(counts[row, cell]), spacing(counts[row, cell], mass[row, cell])[1]
            for j in range(first, first + k + 1):
                found[row, j] += variance
            first += k
    return found


@kernel
def masses(below: Floats, onward: Floats, through: Floats, above: Floats, mass: Floats) -> None:
    """Fill in each cell's probability from the more precise tail at its edges. All are flat."""
    for i in range(len(mass)):
        rising, falling = through[i] - below[i], onward[i] - above[i]
        found = rising if below[i] < 0.5 else falling
        mass[i] = 0.0 if found < 0 else found


def randomised_pit(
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
