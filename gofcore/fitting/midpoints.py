"""When cells are so narrow that their middles give the same estimate as they do."""

import math
from dataclasses import replace

import numpy as np

from gofcore.arrays import Flags, Floats
from gofcore.distributions import summaries
from gofcore.distributions.family import Family
from gofcore.fitting import newton
from gofcore.fitting.coordinates import Coordinates
from gofcore.fitting.tabulated import ERROR
from gofcore.recording.batch import Batch

# With fewer cells, a table of them is the quickest way.
MANY_CELLS = 250
_SAMPLES, _CELLS = 6, 2_000
# One cell in so many is probed for its narrowness.
_STRIDE = 8
# No fit gathers its mass on a cell that holds less than this share of the sample.
_LIGHT = 1 / 40
# With this share of each sample in cells across which the density doubles, middles never serve.
_MANY_WIDE = 0.1
# Splitting pays from so many cells in a sample, and in a batch.
_FEWEST_CELLS, _FEWEST_IN_ALL = 40, 4_000


def are_many(batch: Batch) -> bool:
    """Say whether the samples have too many cells between them for a table to be best."""
    return len(batch.values) > 1 or batch.values.shape[1] >= MANY_CELLS


def spanned(batch: Batch) -> float:
    """Return about how many cells lie between the batch's extremes."""
    return float(np.ptp(batch.values) / np.median(batch.high[0] - batch.low[0]))


def plainly_serve(family: Family, cells: Batch, theta: Floats) -> bool | None:
    """Say what `serve` would find, if the bound of `narrow` over all the cells settles it."""
    changes = _changes(family, cells.low, cells.high, theta)
    if summaries.mean(cells, changes).max() < 3 * ERROR / math.sqrt(cells.n):
        return True
    wide = summaries.mean(cells, np.where(changes < 1, 0.0, 1.0))
    return False if wide.min() > _MANY_WIDE else None


def _changes(family: Family, low: Floats, high: Floats, theta: Floats) -> Floats:
    first, middle, last = np.hsplit(
        family.logpdf(np.hstack([low, low / 2 + high / 2, high]), theta), 3
    )
    return (last - first) ** 2 + 4 * np.abs(first - 2 * middle + last)


def serve(family: Family, cells: Batch, coordinates: Coordinates) -> bool:
    """Say whether, for each sample, the two estimates differ by under `ERROR` standard errors.

    That difference is the gap between the two scores, measured by the information.
    """
    low, high = coordinates.bounds()
    points = Batch(cells.values, cells.counts)

    def expansion(batch: Batch) -> newton.Expansion:
        return newton.differentiate(
            lambda stencil: (
                family.logliks(batch, coordinates.theta(stencil, slice(None))) / batch.n
            ),
            np.zeros(low.shape),
            low,
            high,
        )

    (_, theirs, hessian), (_, ours, _) = expansion(points), expansion(cells)
    information = -hessian.mean(axis=0)
    if not (np.isfinite(information).all() and np.linalg.eigvalsh(information)[0] > 1e-6):
        return False
    gaps = np.linalg.solve(np.linalg.cholesky(information), (ours - theirs).T)
    return bool(np.linalg.norm(gaps, axis=0).max() * math.sqrt(cells.n) < ERROR)


def trial(batch: Batch) -> Batch:
    """Return a few samples, thinned out. Over a smooth density, the gap hardly varies."""
    few = summaries.packed(batch.take(slice(_SAMPLES)))
    assert few.counts is not None
    if (width := few.counts.shape[1]) <= _CELLS:
        return few
    kept = np.linspace(0, width - 1, _CELLS).round().astype(np.int64)
    counts = np.add.reduceat(few.counts, kept, axis=1)
    return few.mapped(lambda part: part[:, kept], counts)


def are_worth_splitting(cells: Batch) -> bool:
    """Say whether a packed batch is large enough to gain from `split`."""
    has_own_rows = cells.counts is not None and cells.values.shape == cells.counts.shape
    is_large = cells.values.shape[1] >= _FEWEST_CELLS and cells.values.size >= _FEWEST_IN_ALL
    return has_own_rows and is_large


def narrow(family: Family, cells: Batch, theta: Floats, *, lenient: bool = False) -> Flags:
    """Mark the cells of a packed batch that their middles can stand for, near these parameters.

    If the log density changes across a cell by d, and bends by d², its middle is off by at most
    d² / 12. All n values together then move the estimate by about √n times that, in standard
    errors. The density is probed at the fullest of every few cells, and at the two extremes. Those
    are never narrow, for an end of the support may move into them.
    """
    counts = cells.counts
    assert counts is not None
    size, width = counts.shape
    blocks = np.pad(counts, ((0, 0), (0, -width % _STRIDE))).reshape(size, -1, _STRIDE)
    fullest = blocks.argmax(axis=2) + np.arange(0, width, _STRIDE)
    probes = np.column_stack([np.zeros(size, dtype=np.int64), fullest, np.full(size, width - 1)])
    low, high, held = (np.take_along_axis(a, probes, 1) for a in (cells.low, cells.high, counts))
    change = _changes(family, low, high, theta)
    most = 12 * ERROR / math.sqrt(cells.n) * (1 if lenient else 1 / 4)
    # A fit may yet gather its mass on a cell that holds much of the sample.
    sound = (change < most) & ((held <= 3) | (held / cells.n < max(math.sqrt(most), _LIGHT)))
    marks = (sound[:, :-2] & sound[:, 1:-1] & sound[:, 2:]).repeat(_STRIDE, axis=1)[:, :width]
    return marks & (cells.values > cells.values[:, :1]) & (cells.values < cells.values[:, -1:])


def are_most(cells: Batch, marks: Flags) -> bool:
    """Say whether most of the occupied cells are marked."""
    return bool(2 * np.count_nonzero(marks) > np.count_nonzero(summaries.counts_of(cells)))


def split(cells: Batch, marks: Flags) -> Batch:
    """Return a packed batch in two terms: the marked cells as exact values, and the others."""
    assert cells.counts is not None
    middles = Batch(cells.low / 2 + cells.high / 2, cells.counts * marks, total=cells.n)
    others = replace(cells, counts=cells.counts * ~marks, total=cells.n)
    return replace(cells, terms=(middles, summaries.packed(others)))
