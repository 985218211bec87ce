"""How many draws fall into each cell: counted from sorted draws, or drawn as counts."""

import numpy as np

from gofcore.arrays import Floats
from gofcore.compiling import kernel

# From this many values to a cell, one binomial draw a cell is cheaper than one uniform a value.
_CROWDED = 16


def runs(rows: Floats) -> tuple[Floats, Floats]:
    """Return each sorted row's distinct values and their counts, padded with its last value."""
    rows = np.ascontiguousarray(rows, dtype=float)
    shape = len(rows), _most_distinct(rows)
    # numpy asks for huge pages, and so fills a large array sooner than numba does.
    distinct, counts = np.empty(shape), np.empty(shape)
    _count(rows, distinct, counts)
    return distinct, counts


@kernel
def _most_distinct(rows: Floats) -> int:
    most = 0
    for row in rows:
        later, changes = row[1:], 0
        for i in range(len(later)):
            changes += later[i] != row[i]
        most = max(most, changes)
    return most + 1


@kernel
def _count(rows: Floats, distinct: Floats, counts: Floats) -> None:
    for r in range(len(rows)):
        row, values, ends = rows[r], distinct[r], counts[r]
        # Each value overwrites its run's entry, so no branch depends on the ties.
        at, last = np.uint64(0), row[0]
        for i in range(len(row)):
            at += np.uint64(i > 0 and row[i] != last)
            values[at] = last = row[i]
            ends[at] = i + 1
        values[at + np.uint64(1) :], ends[at + np.uint64(1) :] = last, len(row)
        before = 0.0
        for j in range(len(ends)):
            ends[j], before = ends[j] - before, ends[j]


def draw_counts(rng: np.random.Generator, cumulative: Floats, size: int, n: int) -> Floats:
    """Return `size` rows of counts, given the probability up to each cell's upper edge."""
    if n >= _CROWDED * len(cumulative):
        return rng.multinomial(n, np.diff(cumulative, prepend=0.0), size).astype(float)
    return _tally(rng.random((size, n)), cumulative)


@kernel
def _tally(uniforms: Floats, cumulative: Floats) -> Floats:
    """Count the uniforms of each row by cell, with a guide table (Chen and Asau, 1974)."""
    slots = 8 * len(cumulative)
    guide = np.empty(slots + 1, dtype=np.int64)
    cell = 0
    for slot in range(slots + 1):
        while cumulative[cell] < slot / slots:
            cell += 1
        guide[slot] = cell
    counts = np.zeros((len(uniforms), len(cumulative)))
    for row in range(len(uniforms)):
        for u in uniforms[row]:
            cell = guide[int(u * slots)]
            while cumulative[cell] <= u:
                cell += 1
            counts[row, cell] += 1
    return counts
