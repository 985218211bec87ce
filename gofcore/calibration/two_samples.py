"""How the rows of several samples arose, and so how they may be exchanged and resampled.

`null` deals the pooled rows out again as if the samples shared one distribution. `resample` draws
each sample from itself, for the error of their distance.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Sequence
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from gofcore.arrays import Floats, Ints
from gofcore.calibration.serial import Serial
from gofcore.compiling import kernel
from gofcore.methods.two_samples.pool import Pool, at_risk, tallied
from gofcore.methods.two_samples.split import (
    CensoredSplit,
    FollowUp,
    Margins,
    Split,
    pooled_cdf,
    still_followed,
)

Rng = np.random.Generator

# A draw of a whole cell's count costs as much as drawing so many rows one by one.
_ROWS_A_DRAW = 40
_PILOT_VALUES, _PILOTS = 2_000_000, (50, 500)
# Where no pair happens to straddle a cut, some still could. This is the variance of three that do.
_UNSEEN = 0.75
_PILOT_STREAM = 12
_FEWEST_BLOCKS = 10


class Design(ABC):
    """The rows of a pool. With two samples, the first against the rest says all."""

    #: Finishes "The p-values rest on 9,999 ...".
    replicates: str

    def __init__(self, pool: Pool) -> None:
        self.pool, self.cells, self.rows = pool, len(pool.high), sum(pool.sizes)
        self.tested = range(len(pool.sizes) if len(pool.sizes) > 2 else 1)
        #: The work of one replicate, in the values of a single sample's replicate.
        self.cost = self.rows + self.cells * len(self.tested)
        #: The length of the longest array in one replicate.
        self.width = max(self.rows, self.cells * len(self.tested))

    @property
    @abstractmethod
    def margins(self) -> Sequence[Margins | FollowUp]:
        """What the replicates share, for each sample that is tested."""

    @abstractmethod
    def observed(self) -> Sequence[Split | CensoredSplit]:
        """Return the data, as a single replicate."""

    @abstractmethod
    def null(self, rng: Rng, size: int) -> Sequence[Split | CensoredSplit]:
        """Return replicates in which the samples do not differ."""

    def resample(self, pool: Pool, rng: Rng, size: int) -> list[Ints]:
        """Return rows of counts for each sample: of seen values, then of any censored ones.

        The `pool` holds the design's rows, in cells of any width.
        """
        tables = np.hstack([pool.counts, pool.lost]) if pool.censored else pool.counts
        return [rng.multinomial(table.sum(), table / table.sum(), size) for table in tables]


class _Permuted(Design):
    """A design whose replicates keep the pooled count of each cell."""

    @abstractmethod
    def _deal(self, rng: Rng, size: int) -> Sequence[Ints]:
        """Return each tested sample's counts up to each cell, or of each label."""

    @cached_property
    def margins(self) -> list[Margins]:
        """Dependent rows vary more or less than independent ones; a pilot says by how much."""
        size = int(np.clip(_PILOT_VALUES // self.width, *_PILOTS))
        rng, step = np.random.default_rng(_PILOT_STREAM), max(_PILOT_VALUES // self.width, 1)
        parts = [self._deal(rng, min(step, size)) for _ in range(0, size, step)]
        found = []
        for sample in self.tested:
            plain = Margins(self.pool, sample)
            usual = plain.variance * plain.levels * (1 - plain.levels)
            spread = np.mean([(part[sample] - plain.expected) ** 2 for part in parts], axis=(0, 1))
            found.append(Margins(self.pool, sample, (spread + _UNSEEN) / (usual + _UNSEEN)))
        return found

    def observed(self) -> list[Split]:
        below = self.pool.accumulated(self.pool.counts)
        return [Split(margins, below[[i]]) for i, margins in enumerate(self.margins)]

    def null(self, rng: Rng, size: int) -> list[Split]:
        return list(map(Split, self.margins, self._deal(rng, size)))

    @cached_property
    def _owners(self) -> Ints:
        return np.repeat(np.arange(len(self.pool.sizes)), self.pool.sizes)

    def _counted(self, owners: Ints) -> list[Ints]:
        """Count rows that name the sample to which each pooled rank goes."""
        cell_of_rank = np.repeat(np.arange(self.cells), self.pool.totals)
        counts = tallied(owners * self.cells + cell_of_rank, self.cells * len(self.pool.sizes))
        parts = np.split(counts, len(self.pool.sizes), axis=1)
        return [np.ascontiguousarray(self.pool.accumulated(parts[i])) for i in self.tested]


class Independent(_Permuted):
    """Any row could as well have been in any sample, so the test is exact."""

    replicates = "permutations of the rows between the samples"

    def __init__(self, pool: Pool) -> None:
        super().__init__(pool)
        self._by_cells = self.rows > _ROWS_A_DRAW * self.cells
        if len(self.tested) == 1:
            self.cost = max(self.cells, min(self.rows, _ROWS_A_DRAW * self.cells) // 5)
            self.width = self.cells if self._by_cells else self.width

    @cached_property
    def margins(self) -> list[Margins]:
        return [Margins(self.pool, sample) for sample in self.tested]

    def _deal(self, rng: Rng, size: int) -> list[Ints]:
        pool = self.pool
        if len(self.tested) > 1:
            return self._counted(rng.permuted(np.tile(self._owners, (size, 1)), axis=1))
        if self._by_cells:
            counts = rng.multivariate_hypergeometric(pool.totals, pool.sizes[0], size)
            return [pool.accumulated(counts)]
        bits = rng.bit_generator.random_raw((size, -(-self.rows // 2))).view(np.uint32)
        below = _selected(bits, pool.sizes[0], self.rows)
        if self.cells < self.rows:
            below = below.take(pool.totals.cumsum() - 1, axis=1)
        return [below if pool.ordered else np.diff(below, axis=1, prepend=0)]


class Paired(_Permuted):
    """The values of one row could have been swapped. In a series, whole blocks of rows are."""

    def __init__(self, pool: Pool, *, serial: bool) -> None:
        super().__init__(pool)
        self.table, self.n = np.array(pool.cells), pool.sizes[0]
        self.block = int(min(2 * math.sqrt(self.n), self.n / _FEWEST_BLOCKS)) if serial else 1
        self.blocks = -(-self.n // self.block)
        within = f"blocks of {self.block:,} rows" if serial else "each row"
        self.replicates = f"random swaps between the samples within {within}"

    def _deal(self, rng: Rng, size: int) -> list[Ints]:
        count = len(self.table)
        turns = rng.integers(count, size=(size, self.blocks)).repeat(self.block, axis=1)
        places = turns[:, : self.n] * self.n + np.arange(self.n)
        dealt = (np.roll(self.table, -sample, axis=0).take(places) for sample in self.tested)
        return [self.pool.accumulated(tallied(cells, self.cells)) for cells in dealt]

    def resample(self, pool: Pool, rng: Rng, size: int) -> list[Ints]:
        starts = rng.integers(self.n, size=(size, self.blocks, 1))
        rows = (starts + np.arange(self.block)).reshape(size, -1)[:, : self.n]
        return [tallied(cells.take(rows, mode="wrap"), len(pool.high)) for cells in pool.cells]


class Series(_Permuted):
    """The pooled values are dealt out by the ranks of series with each sample's own dependence."""

    replicates = "permutations that keep each sample's serial dependence"

    def __init__(self, pool: Pool, serials: Sequence[Serial | None]) -> None:
        super().__init__(pool)
        self.serials = serials

    def _deal(self, rng: Rng, size: int) -> list[Ints]:
        return self._counted(self._owners[np.hstack(self._uniforms(rng, size)).argsort(axis=1)])

    def resample(self, pool: Pool, rng: Rng, size: int) -> list[Ints]:
        found = []
        for counts, uniforms in zip(pool.counts, self._uniforms(rng, size), strict=True):
            ordered = np.repeat(np.arange(len(counts)), counts)
            ranks = (uniforms * len(ordered)).astype(np.int64)
            found.append(tallied(ordered.take(ranks, mode="clip"), len(counts)))
        return found

    def _uniforms(self, rng: Rng, size: int) -> list[Floats]:
        pairs = zip(self.serials, self.pool.sizes, strict=True)
        return [serial(rng, size, n) if serial else rng.random((size, n)) for serial, n in pairs]


class Censored(Design):
    """Values come from the pooled Kaplan–Meier estimate, and each sample keeps its own censoring.

    Permuting whole rows would mix the two kinds of censoring, and lose the level where they differ.
    The CDFs are compared in the first `reach` cells.
    """

    replicates = "samples from the pooled estimate, each censored as its own rows were"

    def __init__(self, pool: Pool, reach: int) -> None:
        super().__init__(pool)
        self.reach = reach
        cdf, followed = pooled_cdf(pool), still_followed(pool)
        # Whoever is still followed after the last cell is censored there.
        leaving = -np.diff(followed, axis=1, append=0)
        self.chances = np.hstack([np.diff(cdf, prepend=0) * followed, (1 - cdf) * leaving])
        self.width = self.cells * len(pool.sizes)
        self.cost = 10 * self.width

    @cached_property
    def margins(self) -> list[FollowUp]:
        return [FollowUp(self.pool, sample, self.reach) for sample in self.tested]

    def observed(self) -> list[CensoredSplit]:
        return self._splits(self.pool.counts[:, None], self.pool.lost[:, None])

    def null(self, rng: Rng, size: int) -> list[CensoredSplit]:
        pairs = zip(self.pool.sizes, self.chances, strict=True)
        drawn = [rng.multinomial(n, chances / chances.sum(), size) for n, chances in pairs]
        return self._splits(*np.split(np.array(drawn), 2, axis=2))

    def _splits(self, events: Ints, lost: Ints) -> list[CensoredSplit]:
        risk = at_risk(events + lost)
        pooled = events.sum(axis=0), risk.sum(axis=0)
        return [CensoredSplit(self.margins[i], events[i], risk[i], *pooled) for i in self.tested]


@kernel
def _selected(bits: NDArray[np.uint32], n: int, total: int) -> Ints:
    """Choose n of each row's places by selection sampling, and count those chosen so far."""
    below = np.empty((len(bits), total), dtype=np.int64)
    for row in range(len(bits)):
        chosen = 0
        for place in range(total):
            # 32 random bits give one of the places that are left.
            chosen += chosen < n - (bits[row, place] * (total - place) >> 32)
            below[row, place] = chosen
    return below
