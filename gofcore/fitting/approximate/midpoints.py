"""Refit finely rounded replicates from the midpoints of all their cells, or of most."""

import math

from gofcore.arrays import Floats
from gofcore.distributions import summaries
from gofcore.distributions.family import Family
from gofcore.fitting import complete
from gofcore.fitting.approximate import narrow_cells
from gofcore.fitting.approximate.narrow_cells import ERROR
from gofcore.fitting.approximate.tabulated import MANY_CELLS
from gofcore.fitting.problem import Problem, Strategy, first_success
from gofcore.recording.batch import Batch

# The approximation is checked on so many samples, since its error hardly differs between them.
_SAMPLES = 6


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
    few = summaries.packed(batch.take(slice(_SAMPLES)))
    if not has_moving_end and _are_accurate(family, few, start):
        warm: list[Strategy] = [complete.from_parent] if family.warm_start else []
        points = problem.on(Batch(batch.values, batch.counts))
        return first_success(points, [complete.by_formula, *warm, complete.from_guess])
    first = summaries.packed(batch.take(slice(1)))
    if narrow_cells.are_most(first, narrow_cells.marks(family, first, start)):
        return complete.from_parent(problem)
    return None


def _are_accurate(family: Family, cells: Batch, start: Floats) -> bool:
    """Say whether midpoints move each sample's estimate by under `ERROR` standard errors."""
    changes = narrow_cells.changes(family, cells.low, cells.high, start)
    return bool(summaries.mean(cells, changes).max() < 3 * ERROR / math.sqrt(cells.n))
