"""Refit finely rounded replicates from the midpoints of all their cells, or of most."""

import math

import numpy as np

from gofcore.arrays import Floats
from gofcore.distributions import summaries
from gofcore.distributions.family import Family
from gofcore.fitting import complete
from gofcore.fitting.approximate import narrow_cells
from gofcore.fitting.approximate.narrow_cells import ERROR
from gofcore.fitting.approximate.tabulated import MANY_CELLS
from gofcore.fitting.likelihood import at_origin, information_root
from gofcore.fitting.problem import Problem, Strategy, first_success
from gofcore.recording.batch import Batch

# The approximation is checked on so many samples, thinned to so many cells.
_SAMPLES, _CELLS = 6, 2_000
# Midpoints are too inaccurate if this share of the values is in cells across which d² exceeds 1.
_MANY_WIDE = 0.1


def refit(problem: Problem[Family]) -> Floats | None:
    """Fit the midpoints as exact values; if only most cells are narrow, search from the parent."""
    family, batch, start = problem.family, problem.batch, problem.start
    assert start is not None
    if batch.terms or family.discrete:
        return None
    has_few_cells = len(batch.values) == 1 and batch.values.shape[1] < MANY_CELLS
    if has_few_cells or not narrow_cells.is_smooth(problem, start):
        return None
    has_moving_end = tuple(end.item() for end in family.support(start)) != family.domain
    if not has_moving_end and _are_accurate(problem.on(_thinned(batch)), start):
        warm: list[Strategy] = [complete.from_parent] if family.warm_start else []
        points = problem.on(Batch(batch.values, batch.counts))
        return first_success(points, [complete.by_formula, *warm, complete.from_guess])
    first = summaries.packed(batch.take(slice(1)))
    if narrow_cells.are_most(first, narrow_cells.marks(family, first, start)):
        return complete.from_parent(problem)
    return None


def _are_accurate(problem: Problem[Family], start: Floats) -> bool:
    """Say whether midpoints move each sample's estimate by under `ERROR` standard errors."""
    family, cells = problem.family, problem.batch
    changes = narrow_cells.changes(family, cells.low, cells.high, start)
    if summaries.mean(cells, changes).max() < 3 * ERROR / math.sqrt(cells.n):
        return True
    if summaries.mean(cells, np.where(changes < 1, 0.0, 1.0)).min() > _MANY_WIDE:
        return False
    # Between those bounds, measure the gap between the two scores by the information.
    coordinates = family.coordinates(cells, problem.starts(), problem.free)
    _, of_points, hessian = at_origin(family, Batch(cells.values, cells.counts), coordinates)
    if (root := information_root(hessian)) is None:
        return False
    gaps = np.linalg.solve(root, (at_origin(family, cells, coordinates)[1] - of_points).T)
    return bool(np.linalg.norm(gaps, axis=0).max() * math.sqrt(cells.n) < ERROR)


def _thinned(batch: Batch) -> Batch:
    """Return a few samples with fewer cells. The error hardly differs between samples."""
    few = summaries.packed(batch.take(slice(_SAMPLES)))
    assert few.counts is not None
    if (width := few.counts.shape[1]) <= _CELLS:
        return few
    kept = np.linspace(0, width - 1, _CELLS).round().astype(np.int64)
    counts = np.add.reduceat(few.counts, kept, axis=1)
    return few.mapped(lambda part: part[:, kept], counts)
