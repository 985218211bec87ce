"""Confidence limits for a fitted end of the support, from rounded values.

Where the density jumps at an end, nearly all that the data say about it is that the outermost cell
holds c of the n values, and that none lies further out. So the model's probability up to the cell's
inner edge lies between the c-th and the next of n ordered uniform numbers, as in Clopper and
Pearson's (1934) interval. That leaves a stretch of end points for each draw. Any one point of it
covers too seldom for some positions of the true end in its cell, so each limit takes its safe side.
"""

import numpy as np

from gofcore.arrays import Flags, Floats
from gofcore.models.family import Family
from gofcore.models.model import Model
from gofcore.recording.batch import Batch

LOWER, UPPER = 0, -1
# Where probability grows faster than this power of the distance from an end, the bulk of the sample
# says more about that end than its outermost cell does.
_STEEPEST = 1.5
_NEAR_END = np.array([[0.0, 1e-3, 2e-3]])


def fitted_ends(model: Model, theta: Floats) -> dict[int, int]:
    """Map each side on which a free parameter is the end of the support to that parameter."""
    family, ends = model.family, {}
    if family.discrete:
        return {}
    for j in np.flatnonzero(np.isnan(model.template)).tolist():
        # A second value shows that the parameter does not equal the end by chance.
        both = theta.repeat(2, axis=0)
        both[1, j] = np.nextafter(both[1, j], np.inf)
        for side in (LOWER, UPPER):
            if np.array_equal(family.support(both)[side][:, 0], both[:, j]):
                ends[side] = j
    return ends


def with_safe_ends(model: Model, draws: Floats, batch: Batch, rng: np.random.Generator) -> Floats:
    """Draw the fitted ends again, each given the other parameters of its row."""
    family, draws = model.family, draws.copy()
    for side, j in fitted_ends(model, draws[:1]).items():
        edges = batch.low[0, side], batch.high[0, side]
        outer, inner = edges if side == LOWER else edges[::-1]
        count = 1 if batch.counts is None else batch.counts[0, side]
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
