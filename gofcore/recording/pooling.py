"""Pool neighbouring values of a large sample into groups that keep its shape."""

import numpy as np

from gofcore.arrays import Floats
from gofcore.recording.batch import Batch


def pool(values: Floats, counts: Floats, groups: int) -> tuple[Floats, Floats]:
    """Return the means and sizes of about `groups` runs of sorted, distinct values.

    A run at the share u of the sample holds a number of values proportional to √(u(1 - u)), as
    the sampling error of the ECDF is, so the extremes stay single. The widest gaps and the largest
    ties are never pooled over.
    """
    if len(values) <= groups:
        return values, counts
    below = np.cumsum(counts)
    levels = below[-1] * np.sin(np.linspace(0, np.pi / 2, groups, endpoint=False)) ** 2
    few = max(groups // 16, 1)
    after_gaps = np.argpartition(np.diff(values), -few)[-few:] + 1
    ties = np.argpartition(counts, -few)[-few:]
    ties = ties[counts[ties] > 1]
    starts = np.unique(
        np.concatenate([np.searchsorted(below, levels, side="right"), after_gaps, ties, ties + 1])
    )
    starts = starts[starts < len(values)]
    sizes = np.add.reduceat(counts, starts)
    offsets = values - np.repeat(values[starts], np.diff(starts, append=len(values)))
    return values[starts] + np.add.reduceat(offsets * counts, starts) / sizes, sizes


def pooled(batch: Batch, groups: int) -> Batch:
    """Shorten a single sample to about `groups` observations. Its extremes stay as they are."""
    values = batch.values[0]
    if batch.terms or len(values) <= groups + 2 or not np.isfinite(batch.high - batch.low).all():
        return batch
    counts = np.ones(len(values)) if batch.counts is None else batch.counts[0]
    means, sizes = pool(values[1:-1], counts[1:-1], groups)
    means = np.concatenate([values[:1], means, values[-1:]])
    sizes = np.concatenate([counts[:1], sizes, counts[-1:]])
    return batch.mapped(lambda part: np.interp(means, values, part[0])[None], sizes[None])
