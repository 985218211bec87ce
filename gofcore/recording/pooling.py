"""Pool neighbouring values of a large sample into groups that keep its shape."""

from dataclasses import replace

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
    """Shorten a single sample to about `groups` observations of each kind, keeping its extremes.

    Rows stay as they are if each has a truncation, or a stretch of censoring, of its own.
    """
    if batch.terms:
        return replace(batch, terms=tuple(pooled(term, groups) for term in batch.terms))
    if batch.values.shape[1] <= groups + 2 or (batch.window and batch.window[0].size > 1):
        return batch
    points = batch.values[0] if np.isfinite(batch.values).all() else batch.high[0]
    counts = np.ones(len(points)) if batch.counts is None else batch.counts[0]
    order = np.argsort(points, kind="stable")
    order = order[counts[order] > 0]
    points, counts = points[order], counts[order]
    edges = batch.low[0, order], batch.high[0, order]
    if len(order) <= groups + 2 or not all(_moves_with(edge, points) for edge in edges):
        return batch
    means, sizes = pool(points[1:-1], counts[1:-1], groups)
    means = np.concatenate([points[:1], means, points[-1:]])
    sizes = np.concatenate([counts[:1], sizes, counts[-1:]])
    values, low, high = (
        np.interp(means, points, part)[None] for part in (batch.values[0, order], *edges)
    )
    return replace(batch, values=values, counts=sizes[None], edges=batch.edges and (low, high))


def _moves_with(edge: Floats, points: Floats) -> bool:
    """Say whether an edge is always open, or else finite and in the order of the points."""
    if not np.isfinite(points).all():
        return False
    return bool(np.isinf(edge).all() or (np.isfinite(edge).all() and (np.diff(edge) >= 0).all()))
