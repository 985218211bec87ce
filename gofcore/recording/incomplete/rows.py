"""What is known of each row: an interval, and the window in which the row could have appeared."""

from dataclasses import dataclass

import numpy as np

from gofcore.arrays import Flags, Floats, Ints
from gofcore.recording.batch import Batch
from gofcore.recording.sample import stand_ins


@dataclass(frozen=True, eq=False)
class Rows:
    """The rows of one sample, or along a first axis those of many.

    The true value lies from `low` to `high`. Where it was `seen`, these are the bounds of the
    recorded value in `values`; elsewhere they are its limits, and `values` only stands in for it.
    `first` and `last` are the truncation: one for all rows, or one for each.
    """

    values: Floats
    low: Floats
    high: Floats
    seen: Flags
    first: Floats
    last: Floats

    @property
    def window(self) -> tuple[float, float]:
        """The range outside which no row could have appeared."""
        return float(self.first.min()), float(self.last.max())

    @property
    def truncated(self) -> bool:
        """Whether any row could have been missed."""
        return bool(np.isfinite(self.first).any() or np.isfinite(self.last).any())

    @property
    def staggered(self) -> bool:
        """Whether the truncation differs between rows."""
        return self.first.size > 1

    @property
    def side(self) -> int | None:
        """1 if each censored row is only known to be larger, -1 if smaller; else None.

        Those two cases, and that of no censored row (1), have a product-limit estimate.
        """
        censored = ~self.seen
        if (self.high >= self.last)[censored].all() and np.ptp(self.last.clip(max=1e300)) == 0:
            return 1
        if (self.low <= self.first)[censored].all() and np.ptp(self.first.clip(min=-1e300)) == 0:
            return -1
        return None

    @property
    def exits(self) -> Floats:
        """The last recorded value that each row could have had: its own, or its lower limit.

        A value that was rounded down to a limit lies above it, where the censored row was gone.
        """
        limits = np.nextafter(self.low, -np.inf) if self.rounded_down else self.low
        return np.where(self.seen, self.values, limits)

    @property
    def rounded_down(self) -> bool:
        """Whether the seen values are the lower edges of their cells."""
        low, high, values = (each[self.seen] for each in (self.low, self.high, self.values))
        return bool(low.size and (values - low < 1e-6 * (high - low)).all())

    @property
    def events(self) -> int:
        """How many rows of one sample are closed on the side on which more of them are open."""
        closed = self.high < self.last, self.low > self.first
        return min(int(np.sum(self.seen | each)) for each in closed)

    def mirrored(self) -> "Rows":
        """Negate every value."""
        return Rows(-self.values, -self.high, -self.low, self.seen, -self.last, -self.first)

    def batch(self) -> Batch:
        """Return the samples with the terms of their likelihood: seen rows, then censored ones."""
        values, low, high = np.atleast_2d(self.values, self.low, self.high)
        seen = np.atleast_2d(self.seen)
        n, terms = values.shape[1], []
        for kept in (seen, ~seen):
            indices, counts = _gathered(low, high, kept, not self.staggered)
            edges = low.take(indices), high.take(indices)
            window = self.first[None], self.last[None]
            if self.staggered:
                window = self.first[indices % n], self.last[indices % n]
            terms.append(term(edges, counts, window, n))
        return Batch(np.sort(values, axis=1), terms=tuple(terms))


def term(
    edges: tuple[Floats, Floats], counts: Floats, window: tuple[Floats, Floats], n: int
) -> Batch:
    """Return some of the n rows of each sample as a batch; as points if none has a width."""
    truncated = np.isfinite(window[0]).any() or np.isfinite(window[1]).any()
    if not ((edges[0] < edges[1]) & (counts > 0)).any():
        values = edges[0] if np.isfinite(edges[0]).all() else stand_ins(*edges)
        return Batch(values, counts, None, window if truncated else None, total=n)
    return Batch(edges[0], counts, edges, window if truncated else None, total=n)


def _gathered(low: Floats, high: Floats, kept: Flags, merge: bool) -> tuple[Ints, Floats]:
    """Return the flat indices of the kept rows and their counts, padded with counts of 0."""
    size, n = low.shape
    flat = np.flatnonzero(kept)
    samples, opens = flat // n, np.ones(len(flat), dtype=bool)
    if merge:
        keys = samples, low.take(flat), high.take(flat)
        opens[1:] = np.logical_or.reduce([key[1:] != key[:-1] for key in keys])
    lengths = np.bincount(samples[opens], minlength=size)
    filled = np.arange(lengths.max()) < lengths[:, None]
    indices, counts = np.zeros(filled.shape, dtype=np.int64), np.zeros(filled.shape)
    indices[filled], counts[filled] = flat[opens], np.diff(np.flatnonzero(opens), append=len(flat))
    padding = np.where(lengths > 0, indices.max(axis=1, initial=0), np.arange(size) * n + n // 2)
    return np.where(filled, indices, padding[:, None]), counts
