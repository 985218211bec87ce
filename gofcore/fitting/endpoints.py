"""Fitting when an end of the support moves with the parameters, and the density has a pole there.

For such shapes the likelihood of exact values grows without bound as the end nears the extreme
value. A local maximum is the estimate where there is one. Otherwise, after Smith (1985), the end is
put on the extreme value and the other parameters are fitted to the other values; the end then steps
back by the gap expected beyond a sample's extreme, so that every value is possible.

The likelihood of cells is bounded, but has a cusp where the end crosses the extreme cell's outer
edge. So the end is searched for on each side of that edge, and the better fit is kept.

For incomplete rows, the end is made a parameter, which can be bounded or held on a row's edge.
That also straightens the ridges along which the other parameters run off while the end stays put.
"""

import math
from functools import partial

import numpy as np

from gofcore.arrays import Flags, Floats, Ints
from gofcore.distributions import summaries
from gofcore.distributions.coordinates import IDENTITY, LOG, Coordinates
from gofcore.distributions.families.extremes import Gev
from gofcore.distributions.family import LOWER, MANY_VALUES, UPPER, Equivalent
from gofcore.distributions.moving_end import CUSP, MovingEnd
from gofcore.distributions.wrappers.transformed import Transformed
from gofcore.fitting import local, newton
from gofcore.fitting.confining import confined, end_coordinates
from gofcore.fitting.maximising import maximise, maximum
from gofcore.fitting.problem import Problem, Strategy, first_success
from gofcore.recording.batch import Batch

#: The steepness above which the likelihood of exact values is unbounded.
POLE = 0.99
# The steepness from which a large sample lacks a regular maximum: always if it is exact, and
# usually if it is rounded.
_STEEP, _SURE_CUSP = 1.15, 0.73
# In a sample this large, a maximum this many cells beyond the extreme cell is the only one.
_LARGE, _CLEAR = 200, 3
# The GEV shape, and the log probability of a truncation's window, that make a ridge curved.
_HEAVY, _SMALL_LOG_WINDOW = 3.0, -1.0
# The largest scale, in ranges of the rows. Beyond it, rounding moves the end of the support.
_MOST_SCALE = 1e8


def fit(problem: Problem[MovingEnd]) -> Floats:
    """Fit complete samples: by a regular maximum, or else by the rules for a pole or a cusp."""
    family, batch = problem.family, problem.batch
    theta, status = interior(problem)
    is_regular = family.steepness(theta) <= POLE if batch.exact else family.is_regular(theta)
    doubtful = (status != newton.CONVERGED) | ~is_regular | family.is_spike(batch, theta)
    lost = np.flatnonzero(status == newton.IMPOSSIBLE)
    if lost.size and not batch.exact:
        # A start can be possible, and yet so near the extreme cell that finite differences fail.
        lost = lost[np.isinf(problem.take(lost).loglik(theta[lost]))]
    theta[lost], doubtful[lost] = np.nan, False
    irregular, sides = _on_extreme if batch.exact else _around_cusp, family.side(theta)
    for side in (LOWER, UPPER):
        if (rows := np.flatnonzero(doubtful & (sides == side))).size:
            theta[rows] = irregular(problem.take(rows), theta[rows], side)
    if isinstance(family, Gev):
        rows, start = family.very_heavy(batch, problem.fixed)
        if rows.size:
            part = problem.take(rows)
            theta[rows] = part.best_of(theta[rows], _around_cusp(part, start, LOWER))
    return theta


def in_regular_form(strategies: list[Strategy], problem: Problem[MovingEnd]) -> Floats | None:
    """Try strategies for a regular maximum, in the parameters that suit them best."""
    if not strategies:
        return None
    form = problem.family.regular_form(problem.batch, problem.fixed)
    return form.backward(first_success(problem.converted(form), strategies))


def from_steep_parent(problem: Problem[MovingEnd]) -> Floats | None:
    """Skip the search for a regular maximum in large samples from a law too steep to have one."""
    family, batch, start = problem.family, problem.batch, problem.start
    if start is None or batch.n < _LARGE or not problem.free.all():
        return None
    # Beside a cusp, finite differences are less accurate from the parent than from a guess.
    least = _STEEP if batch.exact else POLE if family.hazard is None else _SURE_CUSP
    if not (family.steepness(start)[0] >= least or family.is_spike(batch.take(slice(1)), start)[0]):
        return None
    problem, theta, side = problem.packed(), problem.starts(), int(family.side(start)[0])
    batch = problem.batch
    if not batch.exact:
        theta, least = _around_cusp(problem, theta, side), CUSP
    else:
        if not (movable := family.movable(problem.fixed)).all():
            theta = np.where(movable, theta, family.guess(batch, problem.fixed))
        theta = _on_extreme(problem, theta, side)
    extremes = batch.mapped(lambda part: part[:, [0, -1]], None)
    is_possible = problem.on(extremes).loglik(theta) > -np.inf
    stays_steep = (family.steepness(theta) > least) | family.is_spike(batch, theta)
    return np.where((stays_steep & is_possible)[:, None], theta, np.nan)


def interior(problem: Problem[MovingEnd]) -> tuple[Floats, Ints]:
    """Look for a regular local maximum; return the parameters and how each search ended."""
    form = problem.family.regular_form(problem.batch, problem.fixed)
    problem = problem.converted(form).packed()
    family, batch = problem.family, problem.batch
    theta = family.guess(batch, problem.fixed)
    if not batch.exact and batch.values.shape[1] >= max(batch.n / 2, MANY_VALUES):
        # The fit to the midpoints of many narrow cells is a cheap and close start.
        points = problem.on(Batch(batch.values, batch.counts))
        found, status = _until_steep(points, family.guess(points.batch, problem.fixed))
        is_sound = (status == newton.CONVERGED) & (family.steepness(found) <= POLE)
        theta = np.where(is_sound[:, None], found, theta)
    theta, status = _until_steep(problem, theta)
    return form.backward(theta), status


def _until_steep(problem: Problem[MovingEnd], theta: Floats) -> tuple[Floats, Ints]:
    """Maximise, but stop where the search would only approach the pole or the cusp."""
    family, batch = problem.family, problem.batch
    free = family.movable(problem.fixed) if batch.exact else problem.free
    coordinates = confined(problem, theta, free)
    coordinates.stop_where(lambda at: family.steepness(at) > (POLE if batch.exact else CUSP))
    coordinates.stop_where(partial(family.is_spike, batch.take(slice(1))))
    return maximise(problem, coordinates, 150 if batch.exact else 40)


def _on_extreme(problem: Problem[MovingEnd], theta: Floats, side: int) -> Floats:
    """Return Smith's estimate, with the end then moved out by the expected gap."""
    family, batch = problem.family, problem.batch
    end = batch.values[:, side]
    counts = np.ones(batch.values.shape) if batch.counts is None else batch.counts
    others = counts * (batch.values != end[:, None])
    alone = ~others.any(axis=1)
    others[alone] = counts[alone]
    rest = problem.on(Batch(batch.values, others)).packed()
    coordinates, j = end_coordinates(rest, theta, family.movable(problem.fixed), side, end)
    coordinates.free[j] = False
    theta = maximum(rest, coordinates)
    theta[alone] = np.nan
    quantile = family.ppf if side == LOWER else family.isf
    gap = np.abs(quantile(np.full((1, 1), 1 / (batch.n + 1)), theta)[:, 0] - end)
    gap = np.maximum(gap, 1e-14 * (np.abs(end) + np.abs(theta[:, 0])))
    return family.with_end(theta, j, end - gap if side == LOWER else end + gap)


def _around_cusp(problem: Problem[MovingEnd], theta: Floats, side: int) -> Floats:
    """Search each side of the extreme cell's outer edge, where the likelihood is smooth."""
    batch = problem.batch
    edge = batch.low[:, side] if side == LOWER else batch.high[:, side]
    width, is_large = (batch.high - batch.low)[:, side], batch.n >= _LARGE
    # On the edge itself, rounding would decide on which side of the cusp the end lies.
    margin = np.minimum(1e-14 * (np.abs(edge) + np.abs(theta[:, 0]) + theta[:, 1]), width / 100)
    offset = edge[:, None] * np.array([1, 0, 0])
    problem, theta = problem.on(summaries.shifted(batch, -edge[:, None])), theta - offset
    inner, outer, is_done = theta.copy(), theta.copy(), np.zeros(batch.size, dtype=bool)
    is_steep = _is_steep(problem, theta)
    if (rows := np.flatnonzero(is_steep)).size:
        part = problem.take(rows)
        inner[rows], status = _within(part, theta[rows], side, margin[rows])
        # If the density rises towards its end, moving that end outwards lowers every cell's mass.
        if is_large and problem.free.all():
            is_done[rows] = _is_steep(part, inner[rows]) & (status == newton.CONVERGED)
    found = inner.copy()
    if (rows := np.flatnonzero(~is_done)).size:
        outer[rows], status = _beyond(problem.take(rows), theta[rows], side)
        is_clear = np.abs(problem.family.support(outer[rows])[side][:, 0]) > _CLEAR * width[rows]
        found[rows] = outer[rows]
        rows = rows[~(is_clear & (status == newton.CONVERGED) & is_large)]
    if (untried := rows[~is_steep[rows]]).size:
        inner[untried] = _within(problem.take(untried), theta[untried], side, margin[untried])[0]
    if rows.size:
        found[rows] = problem.take(rows).best_of(inner[rows], outer[rows], theta[rows])
    return found + offset


def _is_steep(problem: Problem[MovingEnd], theta: Floats) -> Flags:
    """Mark the fits whose steepness exceeds 1 by more than their sampling error."""
    family, cells = problem.family, problem.batch
    margin = max((_STEEP - 1) * min(math.sqrt(_LARGE / cells.n), 1), 0.05)
    return (family.steepness(theta) > 1 + margin) | family.is_spike(cells, theta)


def _beyond(problem: Problem[MovingEnd], theta: Floats, side: int) -> tuple[Floats, Ints]:
    """Search with the end beyond the extreme cell, whose outer edge is at 0."""
    family, cells = problem.family, problem.batch
    outward, width = -1 if side == LOWER else 1, (cells.high - cells.low)[:, side]
    gap = np.maximum(outward * family.support(theta)[side][:, 0], width / 10)
    axes, j = end_coordinates(problem, theta, problem.free, side, gap)
    axes.set_axis(j, 2.0, LOG)
    axes.limit(j, width / 1e3, np.inf)
    axes.to_parameters = lambda at: family.with_end(at, j, outward * at[:, j])
    return maximise(problem, axes, 50)


def _within(
    problem: Problem[MovingEnd], theta: Floats, side: int, margin: Floats
) -> tuple[Floats, Ints]:
    """Search with the end inside that cell, by at least `margin`."""
    inward, width = 1 if side == LOWER else -1, (problem.batch.high - problem.batch.low)[:, side]
    axes, j = end_coordinates(problem, theta, problem.free, side, inward * width / 4)
    axes.set_axis(j, np.where(_is_steep(problem, theta), width, np.minimum(width, theta[:, 1])))
    axes.limit(j, *np.sort([inward * margin, inward * width], axis=0))
    return maximise(problem, axes, 50)


def search(problem: Problem[MovingEnd], theta: Floats, free: Flags, *, rough: bool) -> Floats:
    """Do `local.search` for incomplete rows, with the end as a parameter near a pole."""
    family, found = problem.family, np.full(theta.shape, np.nan)
    j = next((j for j in family.end_parameters if free[j]), None)
    if j is None or j in family.ends:
        if (rows := np.flatnonzero(family.is_regular(theta) & free.all())).size:
            found[rows] = _regular_maxima(problem.take(rows), theta[rows])
        if (rows := np.flatnonzero(np.isnan(found[:, 0]))).size:
            found[rows] = local.search(problem.take(rows), theta[rows], free, rough=rough)
        return found
    theta = theta.copy()
    if (rows := np.flatnonzero(~(family.steepness(theta) > 1))).size:
        theta[rows] = found[rows] = local.search(problem.take(rows), theta[rows], free, rough=rough)
    is_steep, sides = family.steepness(theta) > POLE, family.side(theta)
    is_on_ridge = ~is_steep & has_curved_ridge(problem, theta)
    for side in (LOWER, UPPER):
        # On a ridge, a simplex would only follow rounding errors.
        for marks, is_rough in ((is_steep, rough), (is_on_ridge, True)):
            if (rows := np.flatnonzero(marks & (sides == side))).size and family.ends[side] is None:
                part, by_end = problem.take(rows), _ByEnd(family, j, side)
                start, converted = theta[rows], part.converted(Equivalent(by_end, part.batch))
                start[:, j] = family.support(start)[side][:, 0]
                ended = local.search(converted, start, free, rough=is_rough)
                theta[rows] = part.best_of(found[rows], by_end.to_base(ended))
    return theta


def has_curved_ridge(problem: Problem[MovingEnd], theta: Floats) -> Flags:
    """Mark the fits in which the data fix the end much more closely than the parameters.

    That is so under a very heavy tail, and where a truncation lets little of the law be seen.
    """
    is_curved = problem.family.steepness(theta) < -_HEAVY
    if window := summaries.window(problem.batch):
        is_curved |= problem.family.log_window(window, theta) < _SMALL_LOG_WINDOW
    return is_curved


def _regular_maxima(problem: Problem[MovingEnd], theta: Floats) -> Floats:
    """Return the maxima that Newton's method finds in the regular form, and NaN for the rest."""
    form = problem.family.regular_form(problem.batch, problem.fixed)
    reached, status = _until_steep(problem.converted(form), form.forward(theta))
    is_sound = (status == newton.CONVERGED) & form.family.is_regular(reached)
    return np.where(is_sound[:, None], form.backward(reached), np.nan)


class _ByEnd(Transformed):
    """The family `base`, with its end on one `side` in place of parameter j."""

    base: MovingEnd
    # Its search may start where that of `base` was stopped.
    least_log_window = -100.0

    def __init__(self, base: MovingEnd, j: int, side: int) -> None:
        self.base, self.j, self.side, self.parameters = base, j, side, base.parameters
        # A GEV's density fades smoothly to its lower end, which so needs no bound and has no kink.
        self.is_smooth = isinstance(base, Gev) and side == LOWER
        if not self.is_smooth:
            self.ends = (j, base.ends[1]) if side == LOWER else (base.ends[0], j)

    def to_base(self, theta: Floats) -> Floats:
        return self.base.with_end(theta, self.j, theta[:, self.j])

    def logpdf(self, x: Floats, theta: Floats) -> Floats:
        return self.base.logpdf(x, self.to_base(theta))

    def support(self, theta: Floats) -> tuple[Floats, Floats]:
        return self.base.support(self.to_base(theta))

    def logliks(self, batch: Batch, thetas: Floats) -> Floats:
        return self.base.logliks(batch, self.to_base(thetas))

    def adjust(self, axes: Coordinates, batch: Batch, theta: Floats) -> None:
        scale, extent = self.to_base(theta)[:, 1], summaries.spread(batch)[:, 0]
        gap = np.abs(batch.values[:, self.side] - theta[:, self.j])
        axes.set_axis(0, scale / 4)
        axes.set_axis(self.j, gap if self.is_smooth else np.minimum(scale, extent) / 4, IDENTITY)
        if self.j == 0:
            axes.limit(1, 1e-300, _MOST_SCALE * extent)
        if self.j != 2:
            axes.set_axis(2, 0.5)
            axes.limit(2, *self.base.shape_limits(self.side))
