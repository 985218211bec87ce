"""How many draws fall into each cell: counted from sorted draws, or drawn as counts."""

import numpy as np

from gofcore.arrays import Floats
from gofcore.compiling import for_kernel, kernel, wide_vectors

# From this many values to a cell, one binomial draw a cell is cheaper than one uniform a value.
_CROWDED = 16
_BLOCK = 128


def runs(rows: Floats) -> tuple[Floats, Floats]:
    """Return each sorted row's distinct values and their counts, padded with its last value."""
    values, counts, _, _ = rounded_runs(rows, 0.0, 0.0)
    return values, counts


def rounded_runs(rows: Floats, step: float, offset: float) -> tuple[Floats, Floats, Floats, Floats]:
    """Return the `runs` of values put on an even grid, and their cells' edges. Step 0 is none."""
    rows, grid = for_kernel(rows), (float(step), float(offset))
    shape = len(rows), _most_distinct(rows, *grid)
    # numpy asks for huge pages, and so fills a large array sooner than numba does.
    values, counts, low, high = (np.empty(shape if step or j < 2 else (0, 0)) for j in range(4))
    _count(rows, *grid, (values, counts, low, high))
    return values, counts, low, high


@kernel
def _cell(x: float, step: float, offset: float) -> float:
    """As `EvenGrid.index`, to the last digit."""
    return float(np.floor((x - offset) / step + 0.5)) if step else x


@kernel
def _most_distinct(rows: Floats, step: float, offset: float) -> int:
    wide_vectors()
    most, cells = 0, np.empty(_BLOCK + 1)
    for row in range(len(rows)):
        changes = 0
        for first in range(0, rows.shape[1], _BLOCK):
            length = min(_BLOCK + 1, rows.shape[1] - first)
            for i in range(length):
                cells[i] = _cell(rows[row, np.uint64(first + i)], step, offset)
            for i in range(length - 1):
                changes += cells[i] != cells[i + 1]
        most = max(most, changes)
    return most + 1


@kernel
def _count(
    rows: Floats, step: float, offset: float, found: tuple[Floats, Floats, Floats, Floats]
) -> None:
    wide_vectors()
    (values, counts, low, high), n = found, rows.shape[1]
    cells, kept = np.empty(_BLOCK + 1), np.empty(_BLOCK)
    closes, lasts = np.empty(_BLOCK, dtype=np.uint64), np.empty(_BLOCK, dtype=np.uint64)
    for row in range(len(rows)):
        done, before = 0, -1
        for first in range(0, n, _BLOCK):
            length, at = min(_BLOCK, n - first), np.uint64(0)
            for i in range(min(_BLOCK + 1, n - first)):
                cells[i] = _cell(rows[row, np.uint64(first + i)], step, offset)
            if n - first <= _BLOCK:
                cells[length] = np.nan
            for i in range(length):
                closes[i] = cells[i] != cells[i + 1]
            # Each value overwrites its run's entry, so no branch depends on the ties.
            for i in range(length):
                lasts[at] = i
                at += closes[i]
            for j in range(int(at)):
                kept[j], last = cells[lasts[j]], first + int(lasts[j])
                counts[row, np.uint64(done + j)], before = last - before, last
            for j in range(0 if step else int(at)):
                values[row, np.uint64(done + j)] = kept[j]
            for j in range(int(at) if step else 0):
                to = np.uint64(done + j)
                values[row, to] = offset + step * kept[j]
                low[row, to] = offset + step * (kept[j] - 0.5)
                high[row, to] = offset + step * (kept[j] + 0.5)
            done += int(at)
        values[row, done:], counts[row, done:] = values[row, done - 1], 0.0
        if step:
            low[row, done:], high[row, done:] = low[row, done - 1], high[row, done - 1]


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
