"""Take the narrow cells of a rounded sample as exact values at their midpoints.

If the log density changes by d across a cell, and its second difference is of the order d², the
midpoint's log-likelihood is off by at most d² / 12. The n values together then move the estimate by
about √n times that, in standard errors.
"""

import math
from dataclasses import replace

import numpy as np

from gofcore.arrays import Flags, Floats
from gofcore.distributions import summaries
from gofcore.distributions.family import Family
from gofcore.fitting.problem import Problem
from gofcore.recording.batch import Batch

#: How far an approximation may move an estimate, in standard errors.
ERROR = 3e-3
# The density is probed in one cell of so many.
_STRIDE = 8
# A cell that holds less than this share of the sample never attracts a spike of the density.
_LIGHT = 1 / 40
# Splitting saves time from so many cells in a sample, and in a batch.
_FEWEST_CELLS, _FEWEST_IN_ALL = 40, 4_000


def are_worth_splitting(problem: Problem[Family]) -> bool:
    """Say whether a packed batch may be split, and is large enough to gain from it."""
    family, cells = problem.family, problem.batch
    # The formulas for a hazard make a cell nearly as cheap as its midpoint.
    if not problem.approximate or cells.exact or cells.terms or family.hazard is not None:
        return False
    has_own_rows = cells.counts is not None and cells.values.shape == cells.counts.shape
    is_large = cells.values.shape[1] >= _FEWEST_CELLS and cells.values.size >= _FEWEST_IN_ALL
    return has_own_rows and is_large


def is_smooth(problem: Problem[Family], theta: Floats) -> bool:
    """Say whether the density has derivatives. Beside a kink, a cell's width always matters."""
    value = Batch(problem.batch.values[:1, :1])
    return problem.family.score_hessian(value, theta[:1]) is not None


def changes(family: Family, low: Floats, high: Floats, theta: Floats) -> Floats:
    """Return each cell's d², from the log density at its edges and its midpoint."""
    points = np.hstack([low, low / 2 + high / 2, high])
    first, middle, last = np.hsplit(family.logpdf(points, theta), 3)
    return (last - first) ** 2 + 4 * np.abs(first - 2 * middle + last)


def marks(family: Family, cells: Batch, theta: Floats, *, lenient: bool = False) -> Flags:
    """Mark the cells of a packed batch that their midpoints can stand for, near these parameters.

    The density is probed at the fullest of every few cells, and at the two extreme cells. Those two
    are never marked, since an end of the support may move into them.
    """
    counts = cells.counts
    assert counts is not None
    size, width = counts.shape
    blocks = np.pad(counts, ((0, 0), (0, -width % _STRIDE))).reshape(size, -1, _STRIDE)
    fullest = blocks.argmax(axis=2) + np.arange(0, width, _STRIDE)
    probes = np.column_stack([np.zeros(size, dtype=np.int64), fullest, np.full(size, width - 1)])
    low, high, held = (np.take_along_axis(a, probes, 1) for a in (cells.low, cells.high, counts))
    change = changes(family, low, high, theta)
    most = 12 * ERROR / math.sqrt(cells.n) * (1 if lenient else 1 / 4)
    # The density may yet grow a spike on a cell that holds much of the sample.
    sound = (change < most) & ((held <= 3) | (held / cells.n < max(math.sqrt(most), _LIGHT)))
    narrow = (sound[:, :-2] & sound[:, 1:-1] & sound[:, 2:]).repeat(_STRIDE, axis=1)[:, :width]
    return narrow & (cells.values > cells.values[:, :1]) & (cells.values < cells.values[:, -1:])


def are_most(cells: Batch, narrow: Flags) -> bool:
    """Say whether most of the occupied cells are marked."""
    return bool(2 * np.count_nonzero(narrow) > np.count_nonzero(summaries.counts_of(cells)))


def split(cells: Batch, narrow: Flags) -> Batch:
    """Return a packed batch in two terms: the marked cells as exact values, and the others."""
    assert cells.counts is not None
    points = Batch(cells.low / 2 + cells.high / 2, cells.counts * narrow, total=cells.n)
    others = replace(cells, counts=cells.counts * ~narrow, total=cells.n)
    return replace(cells, terms=(points, summaries.packed(others)))
