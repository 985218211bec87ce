"""How many draws fall into each cell: counted from sorted draws, or drawn as counts."""

import numpy as np

from gofcore.arrays import Floats, Ints
from gofcore.compiling import for_kernel, kernel

# From this many values to a cell, one binomial draw a cell is cheaper than one uniform a value.
_CROWDED = 16
_SLOTS_A_CELL = 32


def runs(rows: Floats) -> tuple[Floats, Floats]:
    """Return each sorted row's distinct values and their counts, padded with its last value."""
    rows = for_kernel(rows)
    shape = len(rows), 1 + (rows[:, 1:] != rows[:, :-1]).sum(axis=1, dtype=np.int32).max(initial=0)
    values, counts = np.empty(shape), np.empty(shape)
    _count_runs(rows, values, counts)
    return values, counts


@kernel
def _count_runs(rows: Floats, values: Floats, counts: Floats) -> None:
    for row in range(len(rows)):
        run, first, value = 0, 0, rows[row, 0]
        values[row, 0], counts[row, 0] = value, 1
        # Each value overwrites its run's entry, so that no branch depends on the ties.
        for i in range(1, rows.shape[1]):
            is_new, value = rows[row, i] != value, rows[row, i]
            run, first = run + is_new, i if is_new else first
            values[row, run], counts[row, run] = value, i + 1 - first
        for padding in range(run + 1, values.shape[1]):
            values[row, padding], counts[row, padding] = value, 0


def draw_counts(rng: np.random.Generator, cumulative: Floats, size: int, n: int) -> Floats:
    """Return `size` rows of counts, given the probability up to each cell's upper edge."""
    if n >= _CROWDED * len(cumulative):
        return rng.multinomial(n, np.diff(cumulative, prepend=0.0), size).astype(float)
    return tallied(rng.random((size, n)), cumulative)


def tallied(uniforms: Floats, cumulative: Floats) -> Floats:
    """Count each row's uniforms by cell."""
    # A guide table (Chen and Asau, 1974) starts each search at or just before its cell.
    slots = _SLOTS_A_CELL * len(cumulative)
    guide = cumulative.searchsorted(np.arange(slots + 1) / slots)
    counts = np.zeros((len(uniforms), len(cumulative)))
    _tally(for_kernel(uniforms), cumulative, guide, counts)
    return counts


@kernel
def _tally(uniforms: Floats, cumulative: Floats, guide: Ints, counts: Floats) -> None:
    slots = len(guide) - 1
    for row in range(len(uniforms)):
        for i in range(uniforms.shape[1]):
            u = uniforms[row, i]
            cell = guide[int(u * slots)]
            while cumulative[cell] <= u and cell + 1 < len(cumulative):
                cell += 1
            counts[row, cell] += 1
