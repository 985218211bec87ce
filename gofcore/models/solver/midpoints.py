"""When cells are so narrow that their middles give the same estimate as they do."""

import math

import numpy as np

from gofcore.models import summaries
from gofcore.models.family import Family
from gofcore.models.solver import newton
from gofcore.models.solver.coordinates import Coordinates
from gofcore.models.solver.tabulated import ERROR
from gofcore.recording.batch import Batch

_SAMPLES, _CELLS = 6, 2_000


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
    width = few.counts.shape[1]
    kept = np.linspace(0, width - 1, min(width, _CELLS)).round().astype(np.int64)
    counts = np.add.reduceat(few.counts, kept, axis=1)
    return few.mapped(lambda part: part[:, kept], counts)
