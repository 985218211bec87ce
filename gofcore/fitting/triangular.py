"""Searches for a triangle, whose likelihood has a kink in the mode at every exact value."""

import math
from dataclasses import replace

import numpy as np

from gofcore.arrays import Flags, Floats
from gofcore.distributions import summaries
from gofcore.distributions.families.triangular import Triangular, has_wide_cells
from gofcore.distributions.numerics import triangle_modes
from gofcore.fitting import local, newton
from gofcore.fitting.confining import confined
from gofcore.fitting.maximising import maximise
from gofcore.fitting.problem import Problem
from gofcore.recording.batch import Batch

# For incomplete rows: how often the mode and the ends take turns, the modes probed each time, and
# the Newton steps that the ends get first.
_TURNS, _PROBES, _FIRST_STEPS = 6, 25, 4


def fit(problem: Problem[Triangular]) -> Floats:
    """Fit complete samples. The guess is the maximum for exact values and for narrow cells."""
    theta = problem.family.guess(problem.batch, problem.fixed)
    if (
        not problem.batch.exact
        and (rows := np.flatnonzero(has_wide_cells(problem.batch, theta))).size
    ):
        part, starts = problem.take(rows), [theta[rows]]
        if problem.free[1]:
            starts.append(_with_inner_mode(part.batch, theta[rows], problem.free))
        theta[rows] = part.best_of(*(_of_cells(part, each) for each in starts))
    return np.where(theta[:, :1] < theta[:, 2:], theta, np.nan)


def _with_inner_mode(cells: Batch, theta: Floats, free: Flags) -> Floats:
    """Return a start whose mode matches the mean, since ties pull the guess's to an end."""
    first, last = cells.low[:, :1], cells.high[:, -1:]
    room = (last - first) * (0.8 / math.sqrt(cells.n))
    low = first - room if free[0] else theta[:, :1]
    high = last + room if free[2] else theta[:, 2:]
    margin = np.minimum(room + 1.5 * (cells.high[:, :1] - first), 0.4 * (high - low))
    mode = 3 * summaries.mean(cells, cells.values) - low - high
    return np.hstack([low, mode.clip(low + margin, high - margin), high])


def _of_cells(problem: Problem[Triangular], theta: Floats) -> Floats:
    """With the mode on an end, the likelihood has a kink where that end crosses an edge."""
    theta, status = maximise(problem, confined(problem, theta, problem.free), 15)
    if (rows := np.flatnonzero(status != newton.CONVERGED)).size:
        cells = problem.batch.take(rows)
        in_terms = problem.on(replace(cells, terms=(replace(cells, total=cells.n),)))
        theta[rows] = local.on_kinks(in_terms, theta[rows], problem.free)[0]
    return theta


def search(problem: Problem[Triangular], theta: Floats, free: Flags, *, rough: bool) -> Floats:
    """Do `local.search` for incomplete rows, alternating between the mode and the two ends."""
    batch, seen = problem.batch, problem.batch.terms[0]
    if not (free[1] and seen.exact and seen.values.size):
        return local.search(problem, theta, free, rough=rough)
    rows, ends = np.arange(batch.size), free & (np.arange(3) != 1)
    theta = confined(problem, theta, ends).origin
    # The ends move first, since with poor ends the best mode lies on one of them.
    is_inner = (batch.values[:, 0] < theta[:, 1]) & (theta[:, 1] < batch.values[:, -1])
    if (inner := np.flatnonzero(is_inner)).size:
        theta[inner] = local.by_newton(problem.take(inner), theta[inner], ends, _FIRST_STEPS)[0]
    for turn in range(_TURNS):
        part, reach = problem.take(rows), min(4 / math.sqrt(batch.n), 1) if turn else 1
        moved = _with_best_mode(problem.family, part.batch, theta[rows], reach)
        gains = part.loglik(moved) > part.loglik(theta[rows]) + 1e-6
        theta[rows[gains]] = moved[gains]
        if not (rows := rows[gains | (turn == 0)]).size:
            break
        theta[rows] = local.search(problem.take(rows), theta[rows], ends, rough=True)
    # Beyond all the values, as under heavy censoring, the likelihood is smooth in the mode too.
    is_on_value = ((seen.values == theta[:, 1:2]) & (summaries.counts_of(seen) > 0)).any(axis=1)
    if (rows := np.flatnonzero(~is_on_value & ~np.isnan(theta[:, 0]))).size:
        theta[rows] = local.search(problem.take(rows), theta[rows], free, rough=rough)
    return theta


def _with_best_mode(family: Triangular, batch: Batch, theta: Floats, reach: float) -> Floats:
    """Move each mode to the best within a share `reach` of the rows' range.

    The modes tried are the exact values and a grid, along which the other rows are interpolated.
    """
    low, mode, high = theta.T
    # Under truncation an end can be far from all the rows.
    pad, gap = np.ptp(batch.values, axis=1) / 10, (high - low) * 1e-9
    least = np.maximum(low + gap, batch.values[:, 0] - pad)
    most = np.minimum(high - gap, batch.values[:, -1] + pad)
    centre, radius = mode.clip(least, most), reach * (most - least)
    first, last = np.maximum(centre - radius, least), np.minimum(centre + radius, most)
    grid = np.linspace(first, last, _PROBES)
    thetas = np.stack(np.broadcast_arrays(low, grid, high), axis=-1).reshape(-1, 3)
    seen, *others = summaries.without_windows(batch)
    rest = sum((family.logliks(term, thetas) for term in others), np.zeros(grid.shape)).T.copy()
    grid, first, last, rows = grid.T, first[:, None], last[:, None], np.arange(len(theta))[:, None]
    values, counts = np.broadcast_arrays(seen.values, summaries.counts_of(seen))
    x = np.hstack([np.where(counts > 0, values, first), grid])
    order = x.argsort(axis=1, stable=True) + rows * x.shape[1]
    x, weights = x.take(order), np.hstack([counts, 0 * grid]).take(order)
    heights = np.empty(x.shape)
    for row in range(len(x)):
        triangle_modes.by_mode(x[row], weights[row], low[row], high[row], heights[row])
    # Add a parabola through the three nearest of the grid's even steps.
    steps = (x - first) / (grid[:, 1:2] - first)
    nearest = np.rint(steps).clip(1, _PROBES - 2)
    t, flat = steps - nearest, nearest.astype(np.int64) + rows * _PROBES
    before, here, after = (rest.take(flat + k, mode="clip") for k in (-1, 0, 1))
    heights += here + t * (after - before + t * (after - 2 * here + before)) / 2
    is_candidate = (x >= first) & (x <= last) & ~np.isnan(heights)
    best = np.where(is_candidate, heights, -np.inf).argmax(axis=1)
    return np.column_stack([low, x[rows[:, 0], best], high])
