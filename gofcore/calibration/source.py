"""Draw samples from a model and round them as the data were rounded."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from gofcore.arrays import Floats
from gofcore.compiling import kernel
from gofcore.models.model import Model
from gofcore.recording.batch import Batch
from gofcore.recording.grid import Grid

# The chance that a sample has a value beyond the listed cells. It goes into the outermost one,
# which moves a p-value by no more than this.
_BEYOND = 1e-6
_FEW_CELLS, _MANY_CELLS = 400, 5_000
# From this many values to a cell, one binomial draw a cell is cheaper than one uniform a value.
_CROWDED = 16
_FEW_GAPS = 1.25


@dataclass(frozen=True, eq=False)
class Source:
    """A model at fixed parameters, ready to give batches of n values on a grid."""

    model: Model
    theta: Floats
    grid: Grid | None
    n: int
    cells: Floats | None = None
    """The numbers of all cells that matter, where they are few enough to draw their counts."""
    cumulative: Floats | None = None

    @classmethod
    def of(cls, model: Model, theta: Floats, grid: Grid | None, n: int) -> Source:
        if grid is None:
            return cls(model, theta, grid, n)
        tail = np.array([[_BEYOND / n]])
        with np.errstate(all="ignore"):
            first = grid.index(model.family.ppf(tail, theta)).item()
            last = grid.index(model.family.isf(tail, theta)).item()
            affordable = max(_FEW_CELLS, min(8 * n, _MANY_CELLS), 2 * n)
            if not 0 <= last - first < affordable or abs(first) > 2**52:
                return cls(model, theta, grid, n)
            cells = np.arange(first, last + 1)[None]
            cumulative = np.maximum.accumulate(model.family.cdf(grid.edge(cells + 1), theta)[0])
        cumulative[-1] = 1.0
        return cls(model, theta, grid, n, cells, cumulative)

    def draw(self, rng: np.random.Generator, size: int) -> Batch:
        if self.grid is None or self.cells is None or self.cumulative is None:
            return Batch.of(self.model.family.draw(rng, self.theta, size, self.n), self.grid)
        if self.n >= _CROWDED * len(self.cumulative):
            masses = np.diff(self.cumulative, prepend=0.0)
            counts = rng.multinomial(self.n, masses, size).astype(float)
        else:
            counts = _tally(rng.random((size, self.n)), self.cumulative)
        used = np.flatnonzero(counts.any(axis=0))
        if used[-1] - used[0] < _FEW_GAPS * len(used):
            # Neighbours share an edge, which halves the evaluations of the CDF.
            used = np.arange(used[0], used[-1] + 1)
        return Batch.of_cells(self.cells[:, used], counts.take(used, axis=1), self.grid)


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
