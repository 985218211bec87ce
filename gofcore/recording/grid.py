"""The grid on which values were recorded: numbered cells that cover the line."""

from abc import abstractmethod
from dataclasses import dataclass
from functools import partial

import numpy as np

from gofcore import formatting
from gofcore.arrays import Floats
from gofcore.recording.base import Law, Recording, Sampler
from gofcore.recording.batch import Batch

# The chance that a sample has a value outside the listed cells. It goes into the outermost one,
# which moves a p-value by no more than this.
_UNLISTED = 1e-6
_FEW_CELLS, _MANY_CELLS = 400, 5_000
_FEW_GAPS = 1.25
_MOST_SINGLE_CELLS = 30


class Grid(Recording):
    """Cells numbered by consecutive whole numbers, held as floats."""

    @abstractmethod
    def index(self, x: Floats) -> Floats:
        """Return the number of the cell that holds each x."""

    @abstractmethod
    def centre(self, index: Floats) -> Floats:
        """Return the value that is recorded for each cell."""

    @abstractmethod
    def edge(self, index: Floats) -> Floats:
        """Return each cell's lower edge, which is the upper edge of the cell before."""

    def snap(self, x: Floats) -> Floats:
        return self.centre(self.index(x))

    def bounds(self, x: Floats) -> tuple[Floats, Floats]:
        index = self.index(x)
        return self.edge(index), self.edge(index + 1)

    def record(self, draws: Floats) -> Batch:
        # Imported here, so that reading a file need not wait for numba.
        from gofcore.recording.counting import runs

        return self._batch(*runs(self.index(draws)))

    def record_quantiles(self, law: Law, theta: Floats, uniforms: Floats) -> Batch:
        from gofcore.recording.counting import tallied

        size, n = uniforms.shape
        if len(theta) == 1 and (listed := self._listed(law, theta, n)):
            return self._occupied(listed[0], tallied(uniforms, listed[1]))
        ends = law.ppf(uniforms[:, [0, -1]], theta)
        cells = self._cells(ends.min(), ends.max(), 2 * n)
        if cells is None:
            return super().record_quantiles(law, theta, uniforms)
        # A CDF at each cell's edge costs less than a quantile for each value.
        below = np.maximum.accumulate(law.cdf(self.edge(cells[:, 1:]), theta), axis=1)
        below = np.broadcast_to(below, (size, below.shape[1]))
        ranks = [row.searchsorted(cdf, "right") for row, cdf in zip(uniforms, below, strict=True)]
        counts = np.diff(np.reshape(ranks, (size, -1)), axis=1, prepend=0, append=n)
        return self._batch(cells, counts.astype(float))

    def sampler(self, law: Law, theta: Floats, n: int) -> Sampler:
        """Where the cells that matter are few, draw their counts in place of the values."""
        listed = self._listed(law, theta, n)
        return partial(self._draw_counts, *listed, n) if listed else super().sampler(law, theta, n)

    def within(self, low: Floats, high: Floats) -> tuple[Floats, Floats]:
        return self.centre(self._cell_from(low)), self.centre(self._cell_from(high) - 1)

    def bin_edges(self, low: float, high: float, bins: float, most: int) -> Floats:
        first, last = self.index(np.array([low, high]))
        cells = int(last - first) + 1
        across = max(1 if cells <= _MOST_SINGLE_CELLS else round(cells / bins), -(-cells // most))
        return np.unique(self.edge(first + across * np.arange(-(-cells // across) + 1)))

    def _batch(self, cells: Floats, counts: Floats) -> Batch:
        return Batch(self.centre(cells), counts, (self.edge(cells), self.edge(cells + 1)))

    def _cells(self, low: float, high: float, most: int) -> Floats | None:
        """Return a row of the numbers of all cells from `low` to `high`, unless too many."""
        first, last = self.index(np.array([low, high]))
        few = 0 <= last - first < most and abs(first) <= 2**52
        return np.arange(first, last + 1)[None] if few else None

    @np.errstate(all="ignore")
    def _listed(self, law: Law, theta: Floats, n: int) -> tuple[Floats, Floats] | None:
        """Return the cells that samples reach and the CDF at their upper edges, unless too many."""
        tail = np.array([[_UNLISTED / n]])
        affordable = max(_FEW_CELLS, min(8 * n, _MANY_CELLS), 2 * n)
        cells = self._cells(law.ppf(tail, theta).item(), law.isf(tail, theta).item(), affordable)
        if cells is None:
            return None
        cumulative = np.maximum.accumulate(law.cdf(self.edge(cells + 1), theta)[0])
        cumulative[-1] = 1.0
        return cells, cumulative

    def _cell_from(self, edge: Floats) -> Floats:
        """Return the number of the cell that starts at an edge, whatever its round-off."""
        index = self.index(edge)
        return index + (self.edge(index + 1) - edge < edge - self.edge(index))

    def _draw_counts(
        self, cells: Floats, cumulative: Floats, n: int, rng: np.random.Generator, size: int
    ) -> Batch:
        from gofcore.recording.counting import draw_counts

        return self._occupied(cells, draw_counts(rng, cumulative, size, n))

    def _occupied(self, cells: Floats, counts: Floats) -> Batch:
        used = np.flatnonzero(counts.any(axis=0))
        if used[-1] - used[0] < _FEW_GAPS * len(used):
            # Neighbours share an edge, which halves the evaluations of the CDF.
            used = np.arange(used[0], used[-1] + 1)
        return self._batch(cells[:, used], counts.take(used, axis=1))


@dataclass(frozen=True)
class EvenGrid(Grid):
    """The values ``offset + step * i``."""

    step: float
    offset: float = 0.0

    def index(self, x: Floats) -> Floats:
        cells = np.asarray(x - self.offset)
        cells /= self.step
        cells += 0.5
        return np.floor(cells, out=cells)

    def centre(self, index: Floats) -> Floats:
        return self.offset + self.step * index

    def edge(self, index: Floats) -> Floats:
        return self.offset + self.step * (index - 0.5)

    def describe(self) -> str:
        return f"in steps of {formatting.number(self.step, 4)}"


COUNTS = EvenGrid(1.0)
