"""Many samples of one size, as rows, so that one function serves a sample and its replicates."""

from collections.abc import Callable
from dataclasses import dataclass

from gofcore.arrays import Flags, Floats, Ints


@dataclass(frozen=True, eq=False)
class Batch:
    """Samples as rows of sorted observations. Each is an interval with a count.

    `values` has a row for each sample, or one row that all share. `counts` says how often each
    value occurs in each sample (None: once). A count may be 0: a cell that stayed empty, a value
    that a resample missed, or padding, which repeats the row's last cell. `edges` are the
    intervals' ends, shaped like `values`; a shared row of cells need not be without gaps.
    """

    values: Floats
    counts: Floats | None = None
    edges: tuple[Floats, Floats] | None = None

    @property
    def exact(self) -> bool:
        """Whether every interval is a point. Estimators ask, for their closed forms need that."""
        return self.edges is None

    @property
    def low(self) -> Floats:
        return self.edges[0] if self.edges else self.values

    @property
    def high(self) -> Floats:
        return self.edges[1] if self.edges else self.values

    @property
    def size(self) -> int:
        """The number of samples."""
        return len(self.values if self.counts is None else self.counts)

    @property
    def n(self) -> int:
        """The number of values in each sample."""
        return self.values.shape[1] if self.counts is None else round(self.counts[0].sum())

    def mapped(self, function: Callable[[Floats], Floats], counts: Floats | None) -> "Batch":
        """Apply a function to the values and to their edges, and give them these counts."""
        edges = self.edges and (function(self.low), function(self.high))
        return Batch(function(self.values), counts, edges)

    def take(self, rows: Ints | Flags | slice) -> "Batch":
        """Select samples. Shared rows stay shared."""
        counts = None if self.counts is None else self.counts[rows]
        return self.mapped(lambda part: part[rows] if len(part) == self.size else part, counts)
