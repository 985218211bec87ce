"""A local search that survives kinks: Newton's method, then edges, then a simplex.

The likelihood of incomplete rows has a kink where an end of the support crosses an edge of a row,
and Newton's method zigzags around it. With the end held on that edge the likelihood is smooth
again, and a step to each side shows whether the kink is a maximum.
"""

from collections.abc import Mapping

import numpy as np

from gofcore.arrays import Flags, Floats, Ints
from gofcore.distributions import summaries
from gofcore.distributions.coordinates import Coordinates
from gofcore.distributions.family import LOWER, UPPER, Family
from gofcore.distributions.moving_end import MovingEnd
from gofcore.fitting import newton, simplex
from gofcore.fitting.confining import confined, end_coordinates
from gofcore.fitting.maximising import maximise
from gofcore.fitting.problem import Problem, is_for
from gofcore.recording.batch import Batch

# Newton's steps for incomplete rows before a kink is suspected, and after that; and on a kink.
_STAGES, _STEPS_ON_KINK = (12, 48), 15
# The step to each side of a kink, as a share of its distance from the rows.
_PROBE = 1e-4


def search(problem: Problem[Family], theta: Floats, free: Flags, *, rough: bool = False) -> Floats:
    """Return the local maximum that each row of `theta` leads to; if `rough`, with no simplex."""
    theta, rows, is_incomplete = theta.copy(), np.arange(len(theta)), bool(problem.batch.terms)
    for iterations in _STAGES if is_incomplete else (25,):
        theta[rows], is_stuck = by_newton(problem.take(rows), theta[rows], free, iterations)
        rows = rows[is_stuck]
        if rows.size and is_incomplete:
            theta[rows], is_maximum = on_kinks(problem.take(rows), theta[rows], free)
            rows = rows[~is_maximum]
        if not rows.size:
            return theta
    if not rough:
        theta[rows] = _by_simplex(problem.take(rows), theta[rows], free)
    return theta


def by_newton(
    problem: Problem[Family], theta: Floats, free: Flags, iterations: int
) -> tuple[Floats, Flags]:
    """Run Newton's method, and mark the rows that did not converge. An impossible start is NaN."""
    coordinates = confined(problem, theta, free)
    theta, status = maximise(problem, coordinates, iterations)
    is_stuck = status != newton.CONVERGED
    if (doubtful := np.flatnonzero(is_stuck | (not problem.batch.terms))).size:
        part, origin = problem.take(doubtful), coordinates.start()[doubtful]
        before = part.loglik(origin)
        fell = part.loglik(theta[doubtful]) < before
        theta[doubtful[fell]] = origin[fell]
        theta[doubtful[np.isinf(before)]] = np.nan
        is_stuck[doubtful] = (is_stuck[doubtful] | fell) & np.isfinite(before)
    return theta, is_stuck


def _by_simplex(problem: Problem[Family], theta: Floats, free: Flags) -> Floats:
    coordinates = confined(problem, theta, free)
    low, high = coordinates.bounds()

    def objective(points: Floats, rows: Ints) -> Floats:
        at = coordinates.theta(points.clip(low[rows], high[rows]), rows)
        return problem.take(rows).loglik(at) / problem.batch.n

    points = simplex.maximise(objective, len(theta), int(free.sum()))
    return coordinates.theta(points.clip(low, high), slice(None))


def on_kinks(problem: Problem[Family], theta: Floats, free: Flags) -> tuple[Floats, Flags]:
    """Return fits that are no worse than `theta`, and mark those that are a maximum on a kink."""
    theta, logliks, batch = theta.copy(), problem.loglik(theta), problem.batch
    is_maximum = np.zeros(batch.size, dtype=bool)
    support, extremes = problem.family.support(theta), summaries.extremes(batch)
    edges, rooms = zip(
        *(_nearest_edge(batch, support[s], extremes[s][:, None], s) for s in (LOWER, UPPER)),
        strict=True,
    )
    for sides in ((LOWER,), (UPPER,), (LOWER, UPPER)):
        has_edges = np.all([np.isfinite(edges[side]) for side in sides], axis=0)
        if not (rows := np.flatnonzero(has_edges & ~is_maximum)).size:
            continue
        part, ends = problem.take(rows), {side: edges[side][rows] for side in sides}
        if (coordinates := _holding(part, theta[rows], free, ends)) is None:
            continue
        found, status = maximise(part, coordinates, _STEPS_ON_KINK)
        reached = part.loglik(found)
        is_better = (reached > logliks[rows] - 1e-9) & np.isfinite(reached)
        is_peak = is_better & (status == newton.CONVERGED)
        for side in sides:
            for step in (-_PROBE, _PROBE):
                moved = {**ends, side: ends[side] + step * rooms[side][rows]}
                if beside := _holding(part, found, free, moved):
                    is_peak &= part.loglik(beside.start()) < reached + 1e-9
        theta[rows[is_better]], logliks[rows[is_better]] = found[is_better], reached[is_better]
        is_maximum[rows[is_peak]] = True
    return theta, is_maximum


def _holding(
    problem: Problem[Family], theta: Floats, free: Flags, ends: Mapping[int, Floats]
) -> Coordinates | None:
    """Return coordinates that keep these ends of the support in place, if the ends are fitted."""
    theta, free, implicit = theta.copy(), free.copy(), []
    for side, end in ends.items():
        if (j := problem.family.ends[side]) is None:
            implicit.append(side)
        elif free[j]:
            theta[:, j], free[j] = end, False
        else:
            return None
    if not implicit:
        return confined(problem, theta, free)
    # Such an end is no parameter itself, but a function of them.
    if not (len(implicit) == 1 and is_for(problem, MovingEnd)):
        return None
    if not free[list(problem.family.end_parameters)].any():
        return None
    coordinates, j = end_coordinates(problem, theta, free, implicit[0], ends[implicit[0]])
    coordinates.free[j] = False
    return coordinates


def _nearest_edge(batch: Batch, end: Floats, extreme: Floats, side: int) -> tuple[Floats, Floats]:
    """Return the edge nearest to an end among those that it may reach, and its gap to the rows.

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
