"""Samples in the form that the mixture's compiled kernels take."""

from dataclasses import dataclass

import numpy as np

from gofcore.arrays import Flags, Floats
from gofcore.models.mixture.derivatives import logliks_only
from gofcore.models.mixture.maximising import maximise, sd_floors
from gofcore.recording.batch import Batch
from gofcore.recording.pooling import pool


@dataclass(frozen=True, eq=False)
class KernelBatch:
    """A batch in the form that the kernels take, with the floor on each sample's sds."""

    values: Floats
    counts: Floats
    halves: Floats
    floors: Floats

    @classmethod
    def of(cls, batch: Batch) -> "KernelBatch":
        values, halves = batch.low / 2 + batch.high / 2, batch.high / 2 - batch.low / 2
        counts = np.ones((1, values.shape[1])) if batch.counts is None else batch.counts
        values, counts, halves = (
            np.require(a, float, ["C", "W"]) for a in (values, counts, halves)
        )
        return cls(values, counts, halves, sd_floors(values, counts, halves))

    @property
    def n(self) -> float:
        return float(self.counts[0].sum())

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
        return theta, maximise(*data, theta, free, least, em_steps, tolerance)

    def logliks(self, theta: Floats) -> Floats:
        """Return a single sample's log-likelihood at each row of parameters."""
        rows = np.ascontiguousarray(theta)
        return logliks_only(self.values[0], self.counts[0], self.halves[0], rows)

    def pooled(self, groups: int) -> "KernelBatch":
        """Shorten a single sample to its distinct values, or to about `groups` runs of them."""
        seen = self.counts[0] > 0
        values, first = np.unique(self.values[0, seen], return_index=True)
        counts = np.add.reduceat(self.counts[0, seen], first)
        means, sizes = pool(values, counts, groups)
        halves = np.interp(means, values, self.halves[0, seen][first])
        return KernelBatch(means[None], sizes[None], halves[None], self.floors)

    def on_floor(self, theta: Floats, free: Flags) -> Flags:
        """Mark the components whose sd the floor holds up."""
        return free[2::3] & (theta[:, 2::3] <= self.floors[:, None] * (1 + 1e-9))
