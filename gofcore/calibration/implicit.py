"""Draws of the parameters whose quantiles are confidence limits, for them and for any function.

The ordinary bootstrap asks what would be estimated if the fit were true, and its intervals are too
short and lopsided in small samples. The implicit bootstrap (Orso, Karemera, Victoria-Feser and
Guerrier, 2024) asks the reverse: for each set of uniform numbers, which parameters would have
turned them into a sample with the observed fit? That is exact for location-scale families, where
it gives Student's interval for a normal mean, and close to exact for the others.
"""

from __future__ import annotations

from concurrent.futures import Executor
from dataclasses import dataclass
from functools import partial

import numpy as np

from gofcore.arrays import Floats
from gofcore.calibration.parameter_scales import ParameterScales
from gofcore.calibration.replicates import simulate
from gofcore.calibration.running import Progress, chunk_rows, run_chunks, share
from gofcore.models.model import Model
from gofcore.models.numerics.order_statistics import sorted_uniforms
from gofcore.recording.batch import Batch
from gofcore.recording.grid import Grid

LARGEST_SOLVED = 1_000
"""For more values than this, the search's first step is as good as its last."""

_MOST_STEPS = 12
# Distances are in bootstrap standard errors of the estimate.
_LONGEST_STEP = 4.0
_SOLVED = 0.02
_NEARLY_SOLVED = 0.3
_MOST_UNSOLVED = 0.1


@dataclass(frozen=True, eq=False)
class Draws:
    """Rows of parameters; how they were found; and how many were lost to failed fits."""

    theta: Floats
    method: str
    failed: int


def parameter_draws(
    model: Model,
    theta: Floats,
    grid: Grid | None,
    n: int,
    replicates: int,
    *,
    seed: int,
    progress: Progress | None = None,
    executor: Executor | None = None,
) -> Draws:
    """Return the best draws that the model allows.

    They are implicit, or reflected about the fit for a large sample. Where the reverse question has
    no single answer (mixtures, estimates at a limit of the family) they are the ordinary refits.
    """
    if model.specified:
        return Draws(theta, "none", 0)
    refits = simulate(
        [],
        model,
        theta,
        grid,
        n,
        replicates,
        seed=seed,
        progress=share(progress, 0, 0.25 if n <= LARGEST_SOLVED else 1),
        executor=executor,
    )
    ordinary = Draws(refits.theta, "percentile", refits.failed)
    with np.errstate(all="ignore"):
        axes = ParameterScales.of(model, theta, refits.theta)
        if axes is None:
            return ordinary
        if n > LARGEST_SOLVED:
            reflected = 2 * axes.places(theta) - axes.places(refits.theta)
            return Draws(axes.parameters(reflected), "basic", refits.failed)
    parts = run_chunks(
        partial(_solve, model, axes, grid, n),
        replicates,
        chunk_rows(n),
        seed=seed,
        stream=1,
        progress=share(progress, 0.25, 1),
        executor=executor,
    )
    solutions, misses = map(np.concatenate, zip(*parts, strict=True))
    if np.mean(misses > _NEARLY_SOLVED) > _MOST_UNSOLVED:
        return ordinary
    # An unsolved search has run far out, and dropping it would shorten the intervals.
    fitted = np.isfinite(misses)
    return Draws(solutions[fitted], "implicit", int(np.sum(~fitted)))


def _solve(
    model: Model,
    axes: ParameterScales,
    grid: Grid | None,
    n: int,
    rng: np.random.Generator,
    size: int,
) -> tuple[Floats, Floats]:
    """For each row of uniforms, find the parameters at which its sample has the observed fit.

    An estimate moves nearly one for one with its parameter, so each step is the last miss, and a
    step that makes things worse is halved. Returns the parameters and what they still miss by.
    """
    uniforms = sorted_uniforms(rng, size, n)
    target = axes.places(axes.theta)
    best = axes.places(_starts(model, axes.theta, grid, rng, size))
    step, misses, stride = np.zeros_like(best), np.full(size, np.inf), np.ones(size)
    rows = np.arange(size)
    for _ in range(_MOST_STEPS):
        trial = np.maximum(best[rows] + step[rows] * stride[rows, None], axes.floor)
        fits = axes.places(_refits(model, axes.parameters(trial), uniforms[rows], grid, axes.theta))
        miss = target - fits
        # A fit at the family's limit says only that the sample lies at least that far off; and a
        # trial at the limit that is pushed beyond it is as near as the family can come.
        miss = np.where(axes.at_limit(fits), np.maximum(miss, axes.errors), miss)
        miss = np.where(axes.at_limit(trial) & (miss < 0), 0.0, miss)
        distance = np.linalg.norm(miss / axes.errors, axis=1)
        onward = (axes.at_limit(fits) & (step[rows] >= axes.errors)).any(axis=1)
        # A step too short to change any rounded value is no worse, and the next one goes on.
        better = ((distance <= misses[rows]) | onward) & np.isfinite(distance)
        moved = rows[better]
        best[moved], misses[moved], step[moved] = trial[better], distance[better], miss[better]
        stride[moved] = np.minimum(1.0, _LONGEST_STEP / distance[better])
        stride[rows[~better]] /= 2
        # Rounding makes the fit jump, so that a close miss may be the best there is.
        stuck = ~better & (misses[rows] < _NEARLY_SOLVED)
        rows = rows[(misses[rows] > _SOLVED) & np.isfinite(misses[rows]) & ~stuck]
        if not rows.size:
            break
    return axes.parameters(best + step * stride[:, None]), misses


def _starts(
    model: Model, theta: Floats, grid: Grid | None, rng: np.random.Generator, size: int
) -> Floats:
    """Start at the fit; for rounded values, anywhere within half a cell of it.

    Every threshold in a stretch one cell wide gives the same rounded sample, and this makes the
    search end evenly among them.
    """
    starts = theta.repeat(size, axis=0)
    if grid is not None and not model.family.discrete:
        for j, parameter in enumerate(model.family.parameters):
            if parameter.role != "shape" and parameter.name in model.free:
                room = min(grid.step, theta[0, j] - parameter.low, parameter.high - theta[0, j])
                starts[:, j] += room * (rng.random(size) - 0.5)
    return starts


def _refits(
    model: Model, theta: Floats, uniforms: Floats, grid: Grid | None, start: Floats
) -> Floats:
    """Fit the sample that each row of parameters makes of its uniforms; NaN where that fails."""
    family, fits = model.family, np.full(theta.shape, np.nan)
    ends = family.ppf(uniforms[:, [0, -1]], theta)
    sound = np.isfinite(ends).all(axis=1) & (ends[:, 0] <= ends[:, 1])
    if not sound.any():
        return fits
    theta, uniforms = theta[sound], uniforms[sound]
    size, n = uniforms.shape
    span = None if grid is None else grid.index(np.array([ends[sound].min(), ends[sound].max()]))
    if grid is None or span is None or not span[1] - span[0] < 2 * n or abs(span[0]) > 2**52:
        batch = Batch.of(family.ppf(uniforms, theta), grid)
    else:
        # A CDF at each cell's edge costs less than a quantile for each value.
        cells = np.arange(span[0], span[1] + 1)[None]
        below = np.maximum.accumulate(family.cdf(grid.edge(cells[:, 1:]), theta), axis=1)
        ranks = [row.searchsorted(cdf, "right") for row, cdf in zip(uniforms, below, strict=True)]
        counts = np.diff(np.reshape(ranks, (size, -1)), axis=1, prepend=0, append=n)
        batch = Batch.of_cells(cells, counts.astype(float), grid)
    fits[sound] = model.estimate(batch, start)
    return fits
