"""Samples in the form that the mixture's compiled kernels take: cells, each with a count.

A censored row is a wide cell, with an open end put far away. Truncation divides by the probability
of a window, so a window is a cell with a negative count.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy.special import ndtr

from gofcore.arrays import Flags, Floats
from gofcore.compiling import for_kernel
from gofcore.distributions import summaries
from gofcore.distributions.mixture.derivatives import logliks_only
from gofcore.fitting.mixture.maximising import maximise, sd_floors
from gofcore.fitting.shared_cells import merged_terms
from gofcore.recording.batch import Batch
from gofcore.recording.pooling import pool, pooled

# An open end lies this many ranges from the data. Further would cost the near end its digits.
_FAR = 1e3


@dataclass(frozen=True, eq=False)
class KernelBatch:
    """A batch as the centres, counts and half-widths of cells, with each sample's least sd."""

    values: Floats
    counts: Floats
    halves: Floats
    floors: Floats
    source: Batch

    @classmethod
    def of(cls, batch: Batch) -> "KernelBatch":
        counts = summaries.counts_of(batch)
        cells = _cells(batch.low, batch.high, counts)
        floors = sd_floors(*cells)
        return cls(*(_cells(*_intervals(batch)) if batch.terms else cells), floors, batch)

    @property
    def n(self) -> int:
        return self.source.n

    @property
    def stand_ins(self) -> "KernelBatch":
        """A single sample as distinct values in order, which for an incomplete one are rough."""
        if not self.source.terms:
            return self
        rough = KernelBatch.of(replace(self.source, terms=()))
        return rough.pooled(self.values.size + 1)

    def maximise(
        self,
        starts: Floats,
        free: Flags,
        em_steps: int,
        tolerance: float,
        floors: Floats | float = 0,
    ) -> tuple[Floats, Floats]:
        """Return the maximum that each start leads to, and its log-likelihood.

        `floors` may raise the sample's own floor, for each start and component.
        """
        theta = np.array(starts, dtype=float, order="C")
        data = self.values, self.counts, self.halves
        least = np.maximum(self.floors[:, None] + np.zeros(theta[:, 2::3].shape), floors)
        if summaries.window(self.source) is not None:
            em_steps = 0  # They would need the values that truncation removed.
        return theta, maximise(*data, theta, free, least, em_steps, tolerance)

    def logliks(self, theta: Floats) -> Floats:
        """Return a single sample's log-likelihood at each row of parameters."""
        rows = np.ascontiguousarray(theta)
        return logliks_only(self.values[0], self.counts[0], self.halves[0], rows)

    def sizes(self, theta: Floats) -> Floats:
        """Return how many of the sample's rows each component is expected to hold."""
        weights, means, sds = (theta[:, j::3] for j in range(3))
        if (window := summaries.window(self.source)) is not None:
            first, last = ((end - means) / sds for end in window)
            inside = np.maximum(ndtr(last) - ndtr(first), ndtr(-first) - ndtr(-last))
            weights = weights * inside + 1e-300
        return np.asarray(self.n * weights / weights.sum(axis=1, keepdims=True))

    def pooled(self, groups: int) -> "KernelBatch":
        """Shorten a single sample to its distinct values, or to about `groups` runs of them."""
        if self.source.terms:
            return replace(KernelBatch.of(pooled(self.source, groups)), floors=self.floors)
        seen = self.counts[0] > 0
        values, first = np.unique(self.values[0, seen], return_index=True)
        counts = np.add.reduceat(self.counts[0, seen], first)
        means, sizes = pool(values, counts, groups)
        halves = np.interp(means, values, self.halves[0, seen][first])
        return replace(self, values=means[None], counts=sizes[None], halves=halves[None])

    def on_floor(self, theta: Floats, free: Flags) -> Flags:
        """Mark the components whose sd the floor holds up."""
        return free[2::3] & (theta[:, 2::3] <= self.floors[:, None] * (1 + 1e-9))


def _cells(low: Floats, high: Floats, counts: Floats) -> tuple[Floats, Floats, Floats]:
    values, counts, halves = (
        for_kernel(a) for a in (low / 2 + high / 2, counts, high / 2 - low / 2)
    )
    return values, counts, halves


def _intervals(batch: Batch) -> tuple[Floats, Floats, Floats]:
    """Return the finite ends and the signed counts of all of a batch's terms, side by side."""
    parts = [(term.low, term.high, summaries.counts_of(term)) for term in merged_terms(batch)]
    low, high, counts = (
        np.hstack([np.broadcast_to(part[j], (batch.size, part[2].shape[1])) for part in parts])
        for j in range(3)
    )
    first, last = batch.values.min(), batch.values.max()
    reach = first - _FAR * (last - first), last + _FAR * (last - first)
    return low.clip(*reach), high.clip(*reach), counts
