"""Confidence limits for a fitted end of the support, from rounded values.

Where the density jumps at an end, nearly all that the data say about it is that the outermost cell
holds c of the n values, and that none lies further out. So the model's probability up to the cell's
inner edge lies between the c-th and the next of n ordered uniform numbers, as in Clopper and
Pearson's (1934) interval. That leaves a range of end points for each draw. Any fixed point of it
undercovers for some positions of the true end in its cell, so each limit takes its cautious side.
"""

import numpy as np

from gofcore.arrays import Flags, Floats
from gofcore.distributions import summaries
from gofcore.distributions.family import Family
from gofcore.distributions.model import Model
from gofcore.recording.batch import Batch

LOWER, UPPER = 0, -1
# Where probability grows faster than this power of the distance from an end, the bulk of the sample
# says more about that end than its outermost cell does.
_STEEPEST = 1.5
_NEAR_END = np.array([[0.0, 1e-3, 2e-3]])


def fitted_ends(model: Model) -> dict[int, int]:
    """Map each side on which a free parameter is the end of a density's support to its column."""
    ends = () if model.family.discrete else zip((LOWER, UPPER), model.family.ends, strict=True)
    return {side: j for side, j in ends if j is not None and np.isnan(model.template[j])}


def with_safe_ends(model: Model, draws: Floats, batch: Batch, rng: np.random.Generator) -> Floats:
    """Draw the fitted ends again, each given the other parameters of its row."""
    family, draws = model.family, draws.copy()
    for side, j in fitted_ends(model).items():
        if (cell := outermost_cell(batch, side)) is None:
            continue
        outer, inner, count = cell
        shapes = [1, count - 1, 1, batch.n - count]
        sums = rng.gamma(shapes, size=(len(draws), 4)).cumsum(axis=1)
        first, last, following = np.split(sums[:, :3] / sums[:, 3:], 3, axis=1)
        inward = 1 if side == LOWER else -1
        none_beyond, inmost, outmost = (
            inward * _end_for(family, draws, j, side, level, edge)
            for level, edge in ((first, outer), (last, inner), (following, inner))
        )
        inmost, outmost = np.fmax(inmost, none_beyond), np.fmax(outmost, none_beyond)
        high = inmost.argsort().argsort() + outmost.argsort().argsort() >= len(draws)
        moved = draws.copy()
        moved[:, j] = inward * np.where(high, inmost, outmost)
        valid = ~np.isnan(family.vetted(moved, model.template)[:, 0])
        chosen = valid & _abrupt(family, draws, side)
        draws[chosen] = moved[chosen]
    return draws


def occupied_rows(batch: Batch) -> Floats:
    """Return the lower ends, the upper ends and the counts of one sample's intervals."""
    parts = [
        np.vstack([part.low, part.high, summaries.counts_of(part)])
        for part in batch.terms or [batch]
    ]
    return np.hstack([part[:, part[2] > 0] for part in parts])


def outermost_cell(batch: Batch, side: int) -> tuple[float, float, float] | None:
    """Return its outer edge, inner edge and count; None unless all other rows are surely inside."""
    if summaries.window(batch) is not None:
        return None
    low, high, counts = occupied_rows(batch)
    outer, inner, sign = (low, high, 1) if side == LOWER else (-high, -low, -1)
    same = (outer == outer.min()) & (inner == inner.min())
    tolerance = 1e-6 * (inner.min() - outer.min())
    rest_inside = (outer[~same] > inner.min() - tolerance).all()
    if not (same.any() and 0 < tolerance < np.inf and rest_inside):
        return None
    return sign * outer.min(), sign * inner.min(), counts[same].sum()


def _quantile(family: Family, side: int, level: Floats, theta: Floats) -> Floats:
    """Return the point that has probability `level` between it and the end."""
    return (family.ppf if side == LOWER else family.isf)(level, theta)


def _end_for(family: Family, draws: Floats, j: int, side: int, level: Floats, at: float) -> Floats:
    """Return the ends that put a quantile at `at`. A quantile is linear in the end."""
    here = _quantile(family, side, level, draws)[:, 0]
    # Towards the median, the end stays valid and moves by a distance that keeps its digits.
    step = (family.ppf(np.full((1, 1), 0.5), draws)[:, 0] - draws[:, j]) / 2
    trial = draws.copy()
    trial[:, j] += step
    slope = (_quantile(family, side, level, trial)[:, 0] - here) / step
    return np.asarray(draws[:, j] + (at - here) / slope)


def _abrupt(family: Family, draws: Floats, side: int) -> Flags:
    """Mark the rows whose density is far from fading out at the end."""
    end, near, further = _quantile(family, side, _NEAR_END, draws).T
    return np.asarray(np.abs(further - end) >= 2 ** (1 / _STEEPEST) * np.abs(near - end))
