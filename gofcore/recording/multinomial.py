"""How many of n draws fall into each cell."""

import numpy as np

from gofcore.arrays import Floats
from gofcore.compiling import kernel

# From this many values to a cell, one binomial draw a cell is cheaper than one uniform a value.
_CROWDED = 16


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
