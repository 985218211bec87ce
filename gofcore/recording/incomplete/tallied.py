"""Each distinct row once, with its count. A resample of the rows is then other counts."""

from dataclasses import dataclass

import numpy as np

from gofcore.arrays import Flags, Floats
from gofcore.recording.base import Recording
from gofcore.recording.batch import Batch
from gofcore.recording.incomplete.rows import Rows, term
from gofcore.recording.pooling import pool


@dataclass(frozen=True, eq=False)
class Tallied:
    """Distinct `rows` in the order of their values, and how often each occurs."""

    rows: Rows
    counts: Floats

    @classmethod
    def of(cls, rows: Rows, counts: Floats | None = None) -> "Tallied":
        """Merge equal rows, each of which stands for one or for its entry in `counts`."""
        own = (rows.first, rows.last) if rows.staggered else ()
        keys = [*own, rows.seen, rows.high, rows.low, rows.values]
        order = np.lexsort(keys)
        differs = np.any([key[order][1:] != key[order][:-1] for key in keys], axis=0)
        starts = np.flatnonzero(np.append(True, differs))
        kept = order[starts]
        parts = rows.values[kept], rows.low[kept], rows.high[kept], rows.seen[kept]
        first, last = (end[kept] if own else end for end in (rows.first, rows.last))
        weights = np.ones(len(order)) if counts is None else counts[order]
        return cls(Rows(*parts, first, last), np.add.reduceat(weights, starts))

    def batch(self, counts: Floats) -> Batch:
        """Return the samples that have these rows of counts."""
        rows, n = self.rows, round(self.counts.sum())

        def part(kept: Flags) -> Batch:
            ends = rows.first, rows.last
            first, last = (end[None, kept] if rows.staggered else end[None] for end in ends)
            edges = rows.low[None, kept], rows.high[None, kept]
            return term(edges, counts.compress(kept, axis=1), (first, last), n)

        return Batch(rows.values[None], counts, terms=(part(rows.seen), part(~rows.seen)))

    def pooled(self, recording: Recording, groups: int) -> "Tallied":
        """Pool the seen values, and each side's limits, into about so many groups of neighbours.

        The rows must share their truncation, and each censored one must be open at one end.
        """
        rows, parts = self.rows, []
        above = ~rows.seen & (rows.high >= rows.last)
        kinds = (rows.seen, rows.values), (above, rows.low), (~rows.seen & ~above, rows.high)
        for kept, points in kinds:
            order = np.argsort(points[kept])
            means, sizes = pool(points[kept][order], self.counts[kept][order], groups)
            if kept is rows.seen:
                means = recording.snap(means)
                low, high = recording.bounds(means)
            else:
                low, high = (means, means + np.inf) if kept is above else (means - np.inf, means)
            low, high = np.maximum(low, rows.first), np.minimum(high, rows.last)
            parts.append((means, low, high, np.full(len(means), kept is rows.seen), sizes))
        values, low, high, seen, counts = map(np.concatenate, zip(*parts, strict=True))
        return Tallied.of(Rows(values, low, high, seen, rows.first, rows.last), counts)
