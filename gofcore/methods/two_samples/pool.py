"""Several samples on one set of cells: the distinct values of them all, or runs of those."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from gofcore.arrays import Flags, Floats, Ints


@dataclass(frozen=True, eq=False)
class Pool:
    """Each sample's rows, in their order, as the numbers of their `cells`.

    A cell holds the seen values from `low` to `high`. A row that was not `seen` is only known to
    lie beyond its cell. Cells that are not `ordered` are labels.
    """

    low: Floats
    high: Floats
    cells: tuple[Ints, ...]
    seen: tuple[Flags, ...]
    ordered: bool = True

    @classmethod
    def of(cls, samples: Sequence[Floats], seen: Sequence[Flags], *, ordered: bool = True) -> Self:
        """Pool the samples. A row that was censored before any value was seen says nothing."""
        pooled, were_seen = np.concatenate(samples), np.concatenate(seen)
        if were_seen.all():
            values, cells = np.unique(pooled, return_inverse=True)
        else:
            values = np.unique(pooled[were_seen])
            cells = values.searchsorted(pooled, "right") - 1
        parts = np.split(cells, np.cumsum([len(sample) for sample in samples[:-1]]))
        return cls(values, values, tuple(parts), tuple(seen), ordered)._telling()

    def merged(self, most: int) -> Self:
        """Join neighbours into about `most` cells, which are finest in the tails.

        The cuts depend on the pooled values alone, so a permutation test stays exact.
        """
        if len(self.high) <= most or not self.ordered:
            return self
        ends = self.totals.cumsum()
        tail = np.geomspace(1, ends[-1] / 2, most // 5)
        ranks = np.concatenate([np.linspace(1, ends[-1], 3 * most // 5), tail, ends[-1] - tail])
        last = ends.searchsorted(ranks.round())
        # A value that is far more common than its neighbours keeps a cell to itself.
        common = np.flatnonzero(self.totals > ends[-1] / most)
        last = np.unique(np.concatenate([last, common, common[common > 0] - 1]))
        within = last.searchsorted(np.arange(len(ends)))
        # Censored rows move to the nearest cut, so that the time at risk is right on average.
        cuts = np.append(0, ends[last])
        nearest = ((cuts[1:] + cuts[:-1]) / 2).searchsorted(ends) - 1
        cells = tuple(
            np.where(seen, within[own], nearest[own])
            for own, seen in zip(self.cells, self.seen, strict=True)
        )
        low = self.low[np.append(0, last[:-1] + 1)]
        return replace(self, low=low, high=self.high[last], cells=cells)._telling()

    @cached_property
    def counts(self) -> Ints:
        """The values seen in each cell, a row for each sample."""
        return self._count(self.seen)

    @cached_property
    def lost(self) -> Ints:
        """The rows that were censored after each cell."""
        return self._count([~seen for seen in self.seen])

    @cached_property
    def totals(self) -> Ints:
        return self.counts.sum(axis=0)

    @property
    def sizes(self) -> list[int]:
        return [len(cells) for cells in self.cells]

    @cached_property
    def censored(self) -> bool:
        return not all(seen.all() for seen in self.seen)

    @cached_property
    def shares(self) -> Floats:
        """Each sample's CDF at the top of each cell; for labels, its share in the cell."""
        if self.censored:
            return kaplan_meier(self.counts, at_risk(self.counts + self.lost))
        return self.accumulated(self.counts) / np.array(self.sizes)[:, None]

    def accumulated(self, counts: Ints) -> Ints:
        """Return the counts up to each cell; for labels, those in it."""
        return counts.cumsum(axis=-1) if self.ordered else counts

    def _count(self, marks: Sequence[Flags]) -> Ints:
        pairs = zip(self.cells, marks, strict=True)
        return np.array([np.bincount(own[mark], minlength=len(self.high)) for own, mark in pairs])

    def _telling(self) -> Self:
        return replace(
            self,
            cells=tuple(own[own >= 0] for own in self.cells),
            seen=tuple(seen[own >= 0] for own, seen in zip(self.cells, self.seen, strict=True)),
        )


def at_risk(leaving: Floats | Ints) -> Floats:
    """Count the rows that reach each cell, from those that leave in each."""
    return leaving[..., ::-1].cumsum(axis=-1, dtype=float)[..., ::-1]


def kaplan_meier(events: Floats | Ints, risk: Floats) -> Floats:
    """Return the product-limit estimate of the CDF. It stays level once nobody is at risk."""
    return 1 - np.cumprod(1 - events / np.maximum(risk, 1e-300), axis=-1, dtype=float)


def tallied(cells: Ints, count: int) -> Ints:
    """Count how often each row holds each of the numbers below `count`."""
    apart = cells + count * np.arange(len(cells))[:, None]
    return np.bincount(apart.ravel(), minlength=count * len(cells)).reshape(len(cells), count)
