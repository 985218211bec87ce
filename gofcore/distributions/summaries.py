"""Means and quantiles of each sample in a batch, honouring its counts. Each is (B, 1)."""

from dataclasses import replace

import numpy as np

from gofcore.arrays import Floats, Ints
from gofcore.compiling import for_kernel, kernel
from gofcore.recording.batch import Batch


def packed(batch: Batch) -> Batch:
    """Give each sample its own row, of only the values that occur in it.

    Rows are padded by repeating their last value with a count of 0. So the first and last columns
    hold the extremes, and no impossible value is ever multiplied by a zero count.
    """
    if batch.counts is None or batch.terms:
        return batch
    counts, has_own_rows = batch.counts, len(batch.values) == len(batch.counts)
    if has_own_rows and counts.min(initial=1) > 0:
        return batch
    shape = len(counts), (counts != 0).sum(axis=1, dtype=np.int32).max(initial=1)
    source, found = np.empty(shape, dtype=np.int64), np.zeros(shape)
    kept = np.zeros(counts.shape[1] + 1, dtype=np.int64)
    _gather(for_kernel(counts), counts.shape[1] * has_own_rows, kept, source, found)
    return batch.mapped(lambda part: part.take(source), found)


@kernel
def _gather(counts: Floats, stride: int, kept: Ints, source: Ints, found: Floats) -> None:
    """Fill in the flat indices of the values that occur in each row, and their counts."""
    for row in range(len(counts)):
        length = 0
        for j in range(counts.shape[1]):
            kept[length] = j
            length += counts[row, j] != 0
        for j in range(length):
            source[row, j], found[row, j] = row * stride + kept[j], counts[row, kept[j]]
        for j in range(length, source.shape[1]):
            source[row, j] = row * stride + kept[length - 1 if length else 0]


def occupied(cells: Batch) -> Batch:
    """Leave out of a shared row what occurs in no sample, unless that is all of it."""
    if cells.counts is None or len(cells.values) > 1:
        return cells
    width, kept = cells.counts.shape[1], np.flatnonzero(cells.counts.any(axis=0))
    if not 0 < len(kept) < width:
        return cells
    # A window that all rows share is a single column.
    return cells.mapped(
        lambda part: part.take(kept, axis=1) if part.shape[1] == width else part,
        cells.counts.take(kept, axis=1),
    )


def counts_of(batch: Batch) -> Floats:
    """Return the counts as kernels take them: a row for each sample, or one row of ones."""
    if batch.counts is None:
        return np.ones((1, batch.values.shape[1]))
    return np.ascontiguousarray(batch.counts)


def mean(batch: Batch, terms: Floats, times: Floats | None = None) -> Floats:
    """Average `terms`, or their product with `times`, over each sample."""
    if batch.counts is not None:
        terms = terms if times is None else terms * times
        return np.einsum("ij,ij->i", terms, batch.counts)[:, None] / batch.n
    total = np.einsum("ij->i", terms) if times is None else np.einsum("ij,ij->i", terms, times)
    return total[:, None] / batch.n


def moments(batch: Batch, values: Floats) -> tuple[Floats, Floats]:
    """Return the mean and the variance; cells that all coincide get the variance of one cell."""
    deviations = values - (centre := mean(batch, values))
    variance = mean(batch, deviations, deviations)
    if (differ := values[:, :1] < values[:, -1:]).all():
        return centre, variance
    return centre, np.where(differ, variance, spread(batch) ** 2 / 12)


def skewness(batch: Batch, centre: Floats, variance: Floats) -> Floats:
    """Return the third standardised moment of the values, given their first two `moments`."""
    z = (batch.values - centre) / np.sqrt(variance)
    return mean(batch, z * z, z)


def spread(batch: Batch) -> Floats:
    """Return the range of a packed batch, or the width of its one cell."""
    extent = batch.values[:, -1:] - batch.values[:, :1]
    width = batch.high[:, :1] - batch.low[:, :1]
    return np.where(extent > 0, extent, np.where(np.isfinite(width), width, 1.0))


def quantile(batch: Batch, level: float | Floats) -> Floats:
    """Return a sample quantile; halfway between two values where the level falls between them.

    Samples with counts may each have a level of their own, in a column.
    """
    rank = np.asarray(level * batch.n)
    if batch.counts is None:
        below, above = int(np.ceil(rank.item())) - 1, int(rank.item())
        return batch.values[:, below, None] / 2 + batch.values[:, above, None] / 2
    running = np.cumsum(batch.counts, axis=1)
    sides = np.stack([(running < rank).sum(axis=1), (running <= rank).sum(axis=1)], axis=1)
    return np.take_along_axis(batch.values, sides, axis=1).mean(axis=1, keepdims=True)


def inside(batch: Batch, low: float, high: float = np.inf) -> Floats:
    """Return the values; for a cell that reaches past a limit, the middle of its part within."""
    if batch.low[:, 0].min() > low and batch.high[:, -1].max() < high:
        return batch.values
    if batch.terms:
        # The values that stand in for incomplete rows need only be possible.
        within = batch.values[(batch.values > low) & (batch.values < high)]
        least, most = (within.min(), within.max()) if within.size else (low + 0.5, low + 0.5)
        return batch.values.clip(low / 2 + least / 2, high / 2 + most / 2)
    middle = np.maximum(batch.low, low) / 2 + np.minimum(batch.high, high) / 2
    on_limit = (batch.values == low) | (batch.values == high)
    return np.where((batch.low < low) | (batch.high > high) | on_limit, middle, batch.values)


def shifted(batch: Batch, by: float | Floats) -> Batch:
    """Add `by` to every value and edge."""
    return batch.mapped(lambda part: part + by, batch.counts)


def mirrored(batch: Batch) -> Batch:
    """Negate every value, and keep the rows sorted."""
    counts = None if batch.counts is None else batch.counts[:, ::-1]
    edges, window = (ends and (ends[1], ends[0]) for ends in (batch.edges, batch.window))
    swapped = replace(batch, edges=edges, window=window, terms=())
    flipped = swapped.mapped(lambda part: -part[:, ::-1], counts)
    return replace(flipped, terms=tuple(map(mirrored, batch.terms)))


def extremes(batch: Batch) -> tuple[Floats, Floats]:
    """Return the (B,) values that each incomplete sample surely reaches down to, and up to."""
    terms = [(term, term.counts > 0) for term in batch.terms if term.counts is not None]
    least = [np.where(occurs, t.high, np.inf).min(axis=1, initial=np.inf) for t, occurs in terms]
    most = [np.where(occurs, t.low, -np.inf).max(axis=1, initial=-np.inf) for t, occurs in terms]
    return np.min(least, axis=0), np.max(most, axis=0)


def window(batch: Batch) -> tuple[float, float] | None:
    """Return the range outside which no row could be in the data; None if none is truncated."""
    windows = [term.window for term in batch.terms if term.window and term.values.size]
    if not windows:
        return None
    return min(float(first.min()) for first, _ in windows), max(
        float(last.max()) for _, last in windows
    )


def without_windows(batch: Batch) -> list[Batch]:
    """Return the terms of the likelihood, with each truncation as a term of negative counts."""
    found = [] if batch.terms else [batch]
    for term in (term for term in map(occupied, batch.terms) if term.values.size):
        found.append(replace(term, window=None))
        if term.window is not None and term.counts is not None:
            is_common = term.window[0].shape[1] == 1
            counts = term.counts.sum(axis=1, keepdims=True) if is_common else term.counts
            found.append(Batch(term.window[0], -counts, term.window, total=term.total))
    return found
