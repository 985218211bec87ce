"""Maxima at which an end of the support lies on an edge of a row.

The likelihood of incomplete rows has a kink there, around which Newton's method only zigzags. With
the end held on the edge it is smooth again, and a step to each side shows whether it is a maximum.
"""

from collections.abc import Mapping
from typing import Protocol

import numpy as np

from gofcore.arrays import Flags, Floats, Ints
from gofcore.distributions import summaries
from gofcore.fitting import newton
from gofcore.fitting.coordinates import Coordinates
from gofcore.recording.batch import Batch

LOWER, UPPER = 0, -1
#: The (B,) places at which to hold the lower end, the upper one, or both.
Ends = Mapping[int, Floats]

_PROBE, _ITERATIONS = 1e-4, 15


class Holdable(Protocol):
    def support(self, theta: Floats) -> tuple[Floats, Floats]: ...
    def attained(self, batch: Batch, theta: Floats) -> Floats: ...
    def held(self, batch: Batch, theta: Floats, free: Flags, ends: Ends) -> Coordinates | None: ...
    def maximise(
        self, batch: Batch, coordinates: Coordinates, iterations: int
    ) -> tuple[Floats, Ints]: ...


def settle(family: Holdable, batch: Batch, theta: Floats, free: Flags) -> tuple[Floats, Flags]:
    """Return fits that are no worse than `theta`, and mark those that are a maximum on a kink."""
    theta, heights = theta.copy(), family.attained(batch, theta)
    is_settled = np.zeros(batch.size, dtype=bool)
    support, extremes = family.support(theta), summaries.extremes(batch)
    nearest = {
        side: _nearest_edge(batch, support[side], extremes[side][:, None], side)
        for side in (LOWER, UPPER)
    }
    for sides in ((LOWER,), (UPPER,), (LOWER, UPPER)):
        has_edges = np.all([np.isfinite(nearest[side][0]) for side in sides], axis=0)
        if not (rows := np.flatnonzero(has_edges & ~is_settled)).size:
            continue
        part, ends = batch.take(rows), {side: nearest[side][0][rows] for side in sides}
        if (coordinates := family.held(part, theta[rows], free, ends)) is None:
            continue
        found, status = family.maximise(part, coordinates, _ITERATIONS)
        reached = family.attained(part, found)
        is_better = (reached > heights[rows] - 1e-9) & np.isfinite(reached)
        is_peak = is_better & (status == newton.CONVERGED)
        for side in sides:
            for step in (-_PROBE, _PROBE):
                moved = {**ends, side: ends[side] + step * nearest[side][1][rows]}
                if beside := family.held(part, found, free, moved):
                    probe = beside.finish(beside.origin)
                    is_peak &= family.attained(part, probe) < reached + 1e-9
        theta[rows[is_better]], heights[rows[is_better]] = found[is_better], reached[is_better]
        is_settled[rows[is_peak]] = True
    return theta, is_settled


def _nearest_edge(batch: Batch, end: Floats, extreme: Floats, side: int) -> tuple[Floats, Floats]:
    """Return the edge nearest to an end among those that it may reach, and the room within it.

    The edge is moved inward by more than rounding, which would otherwise decide its side.
    """
    inward, candidates = 1 if side == LOWER else -1, []
    for term in summaries.without_windows(batch):
        for edges in (term.low, term.high):
            is_open = (summaries.counts_of(term) != 0) & (inward * (extreme - edges) > 0)
            candidates.append(np.where(is_open & np.isfinite(end), edges, np.inf))
    edges = np.hstack(candidates)
    distances = np.nan_to_num(np.abs(edges - end), nan=np.inf)
    edge = np.take_along_axis(edges, distances.argmin(axis=1)[:, None], axis=1)[:, 0]
    room = np.abs(extreme[:, 0] - edge)
    noise = 1e-14 * (np.abs(edge) + np.ptp(batch.values, axis=1))
    return edge + inward * np.minimum(noise, room / 100), room
