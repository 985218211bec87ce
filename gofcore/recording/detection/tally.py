"""A sample as its distinct values and how often each occurs."""

from dataclasses import dataclass

import numpy as np

from gofcore.arrays import Floats, Ints
from gofcore.recording.grid import Grid


@dataclass(frozen=True, eq=False)
class Tally:
    """Increasing `values`, with their `counts`."""

    values: Floats
    counts: Ints

    @classmethod
    def of(cls, ordered: Floats) -> "Tally":
        """Count sorted values."""
        bounds = np.flatnonzero(np.concatenate([[True], ordered[1:] != ordered[:-1], [True]]))
        return cls(ordered[bounds[:-1]], bounds[1:] - bounds[:-1])

    @property
    def n(self) -> int:
        """The size of the sample."""
        return int(self.counts.sum())

    @property
    def ties(self) -> int:
        """The number of values that repeat an earlier one."""
        return self.n - len(self.values)

    @property
    def median(self) -> float:
        """A middle value of the sample."""
        return float(self.values[np.searchsorted(self.counts.cumsum(), self.n / 2)])

    def thinned(self, most: int) -> Floats:
        """Return at most `most` of the values, from all over, for a quick first check."""
        return self.values[:: -(-len(self.values) // most)]

    def on(self, grid: Grid) -> "Tally":
        """Gather the values that share a cell."""
        cells = Tally.of(grid.snap(self.values))
        return Tally(
            cells.values, np.add.reduceat(self.counts, cells.counts.cumsum() - cells.counts)
        )
