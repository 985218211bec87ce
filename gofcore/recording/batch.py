"""Many samples of one size, as rows, so that one function serves a sample and its replicates."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

from gofcore.arrays import Flags, Floats, Ints


@dataclass(frozen=True, eq=False)
class Batch:
    """Samples as rows of sorted observations. Each is an interval with a count.

    `values` has a row for each sample, or one row that all share. `counts` says how often each
    value occurs in each sample (None: once). A count may be 0: a cell that stayed empty, a value
    that a resample missed, or padding, which repeats the row's last cell. `edges` are the
    intervals' ends, shaped like `values`; a shared row of cells need not be without gaps.

    Where rows are censored or truncated, `values` only stand in for them, for a first guess. What
    is known is then in `terms`: batches of the seen and of the censored rows, in any order. Each
    has the `total` of the whole sample, and as its `window` the ends of each row's truncation.
    `pit_size`, unless 0, is the number of values as which a large table is tested.
    """

    values: Floats
    counts: Floats | None = None
    edges: tuple[Floats, Floats] | None = None
    window: tuple[Floats, Floats] | None = None
    terms: tuple["Batch", ...] = ()
    total: int = 0
    pit_size: int = 0

    @property
    def exact(self) -> bool:
        """Whether every interval is a point. Estimators ask, for their closed forms need that."""
        return self.edges is None and not self.terms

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

    @cached_property
    def n(self) -> int:
        """The number of values in each sample."""
        if self.total:
            return self.total
        return self.values.shape[1] if self.counts is None else round(self.counts[0].sum())

    def mapped(self, function: Callable[[Floats], Floats], counts: Floats | None) -> "Batch":
        """Apply a function to the values and to all their ends, and give them these counts."""
        edges, window = (e and (function(e[0]), function(e[1])) for e in (self.edges, self.window))
        terms = tuple(term.mapped(function, term.counts) for term in self.terms)
        return Batch(function(self.values), counts, edges, window, terms, self.total, self.pit_size)

    def take(self, rows: Ints | Flags | slice) -> "Batch":
        """Select samples. Shared rows stay shared."""
        counts, size = None if self.counts is None else self.counts[rows], self.size

        def taken(part: Floats) -> Floats:
            return part[rows] if len(part) == size else part

        edges, window = (e and (taken(e[0]), taken(e[1])) for e in (self.edges, self.window))
        is_edge = self.edges is not None and self.values is self.edges[0]
        values = edges[0] if edges and is_edge else taken(self.values)
        terms = tuple(term.take(rows) for term in self.terms)
        return Batch(values, counts, edges, window, terms, self.total, self.pit_size)
