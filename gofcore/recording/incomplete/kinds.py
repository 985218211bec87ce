"""The recordings of censored and truncated rows, and of tables of classes."""

from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from gofcore.arrays import Flags, Floats
from gofcore.recording.base import Law, Layered, Sampler, quantiles_within
from gofcore.recording.batch import Batch
from gofcore.recording.counting import draw_counts
from gofcore.recording.incomplete.censoring import Coarsening, Mechanism, OwnLimits
from gofcore.recording.incomplete.rows import Rows, term
from gofcore.recording.sample import stand_ins

# A table is transformed as no more than this many values, or so many a class.
_PLACES, _PLACES_A_CLASS = 2_000, 20


@dataclass(frozen=True, eq=False)
class Incomplete(Layered):
    """A row appears only within its window, from `first` to `last`, and may then be censored.

    What is seen of a value is written down by `rounding`, and lies within the range `visible`.
    """

    censor: Mechanism
    first: Floats
    last: Floats
    visible: tuple[float, float]

    @property
    def alike(self) -> bool:
        """Whether a value alone decides what is written down, in whichever row it stands."""
        return self.first.size == 1 and isinstance(self.censor, Coarsening) and self.censor.certain

    def resized(self, n: int) -> "Incomplete":
        if self.first.size in (1, n):
            return self
        rows = np.linspace(0, self.first.size - 1, n).round().astype(np.int64)
        censor = self.censor.take(rows) if isinstance(self.censor, OwnLimits) else self.censor
        return replace(self, censor=censor, first=self.first[rows], last=self.last[rows])

    def within(self, low: Floats, high: Floats) -> tuple[Floats, Floats]:
        return self.rounding.within(low, high)

    def bin_edges(self, low: float, high: float, bins: float, most: int) -> Floats:
        return self.rounding.bin_edges(low, high, bins, most)

    def gather(self, rows: Rows) -> Batch:
        """Return rows that were recorded in this way as a batch."""
        return rows.batch()

    def record(self, draws: Floats) -> Batch:
        """Write down sorted draws that lie in the window already."""
        return self.gather(self.rows(draws, hashed_uniforms(draws, 1)))

    def record_quantiles(self, law: Law, theta: Floats, uniforms: Floats) -> Batch:
        # The censoring hangs on the uniforms alone, so it stays put while the parameters move.
        if self.first.size > 1:
            order = hashed_uniforms(uniforms, 2).argsort(axis=1)
            uniforms = np.take_along_axis(uniforms, order, axis=1)
        draws = self.quantiles(law, theta, uniforms)
        return self.gather(self.rows(draws, hashed_uniforms(uniforms, 1)))

    def rows(self, x: Floats, noise: Floats) -> Rows:
        """Censor and round draws, given a uniform number for each."""
        censored, lower, upper = self.censor(x, noise)
        low, high = self.rounding.bounds(x)
        if low is not high:
            low, high = np.maximum(low, self.visible[0]), np.minimum(high, self.visible[1])
        low, high = np.where(censored, lower, low), np.where(censored, upper, high)
        values = np.where(censored, stand_ins(lower, upper), self.rounding.snap(x))
        if self._truncated:
            low, high = np.maximum(low, self.first), np.minimum(high, self.last)
        return Rows(values, low, high, ~censored, self.first, self.last)

    def draw_rows(
        self, law: Law, theta: Floats, n: int, rng: np.random.Generator, size: int
    ) -> Rows:
        """Draw samples, and say what would be known of each row."""
        if self._truncated:
            uniforms = rng.random((size, n))
            x = self.quantiles(law, theta, uniforms if self.first.size > 1 else np.sort(uniforms))
        else:
            x = law.draw(rng, theta, size, n)
        return self.rows(x, rng.random((size, n)))

    def _draw(self, law: Law, theta: Floats, n: int, rng: np.random.Generator, size: int) -> Batch:
        return self.draw_rows(law, theta, n, rng, size).batch()

    @property
    def _truncated(self) -> bool:
        return bool(np.isfinite(self.first).any() or np.isfinite(self.last).any())

    def quantiles(self, law: Law, theta: Floats, uniforms: Floats) -> Floats:
        """Return the quantiles of each row's law within its window."""
        if not self._truncated:
            return law.ppf(uniforms, theta)
        window = self.first[None], self.last[None]
        return quantiles_within(law, theta, window, uniforms, self.step)


@dataclass(frozen=True, eq=False)
class Classes(Incomplete):
    """Each value is counted in the class between two `edges`. The `seen` classes are cells.

    A replicate is then a row of counts, and costs as much as there are classes.
    """

    edges: Floats
    seen: Flags
    is_table = True

    def pit_size(self, n: int) -> int:
        return min(n, max(_PLACES, _PLACES_A_CLASS * len(self.seen)))

    def gather(self, rows: Rows) -> Batch:
        low, high = np.atleast_2d(rows.low, rows.high)
        classes = np.searchsorted(self.edges[1:-1], np.minimum(stand_ins(low, high), high))
        classes += low >= self.edges[classes + 1]
        classes += len(self.seen) * np.arange(len(low))[:, None]
        counts = np.bincount(classes.ravel(), minlength=len(low) * len(self.seen))
        return self.of_counts(counts.reshape(len(low), -1).astype(float))

    @np.errstate(all="ignore")
    def sampler(self, law: Law, theta: Floats, n: int) -> Sampler:
        below, above = (tail[0] for tail in law.cdf_sf(self.edges[None], theta))
        masses = np.where(below[:-1] < 0.5, np.diff(below), -np.diff(above)).clip(0)
        cumulative = np.cumsum(masses)
        return partial(self._draw_counts, cumulative / cumulative[-1], n)

    def _draw_counts(
        self, cumulative: Floats, n: int, rng: np.random.Generator, size: int
    ) -> Batch:
        return self.of_counts(draw_counts(rng, cumulative, size, n))

    def of_counts(self, counts: Floats) -> Batch:
        """Return the tables that have these rows of counts."""
        n, window = round(counts[0].sum()), (self.first[None], self.last[None])
        low, high = self.edges[None, :-1], self.edges[None, 1:]
        terms = tuple(
            term((low[:, kept], high[:, kept]), counts[:, kept], window, n)
            for kept in (self.seen, ~self.seen)
        )
        return Batch(stand_ins(low, high), counts, terms=terms, pit_size=self.pit_size(n))


def hashed_uniforms(source: Floats, stream: int) -> Floats:
    """Return uniform numbers that follow from the last bits of each row (by SplitMix64)."""
    keys = np.ascontiguousarray(source).view(np.uint64).sum(axis=1, keepdims=True)
    steps = np.arange(source.shape[1], dtype=np.uint64) * np.uint64(4) + np.uint64(stream)
    bits = keys + steps * np.uint64(0x9E3779B97F4A7C15)
    for shift, factor in ((30, 0xBF58476D1CE4E5B9), (27, 0x94D049BB133111EB)):
        bits = (bits ^ (bits >> np.uint64(shift))) * np.uint64(factor)
    return (bits >> np.uint64(11)) * 2.0**-53
