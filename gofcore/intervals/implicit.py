"""The implicit bootstrap: the parameters that could have given the observed fit.

The ordinary bootstrap asks what would be estimated if the fit were true, and its intervals are too
short and lopsided in small samples. The implicit bootstrap (Orso, Karemera, Victoria-Feser and
Guerrier, 2024) asks the reverse: for each set of uniform numbers, which parameters would have
turned them into a sample with the observed fit? That is exact for location-scale families, where
it gives Student's interval for a normal mean, and close to exact for the others.
"""

from functools import partial
from typing import Any

import numpy as np

from gofcore.arrays import Floats
from gofcore.calibration.running import chunk_rows, run_chunks
from gofcore.calibration.source import Source
from gofcore.fitting.estimating import estimate
from gofcore.intervals.parameter_scales import MOST_PARAMETERS, ParameterScales

_MOST_STEPS = 12
# Distances are in bootstrap standard errors of the estimate.
_LONGEST_STEP = 4.0
_SOLVED = 0.02
_NEARLY_SOLVED = 0.3
_MOST_UNSOLVED = 0.1


def implicit_draws(
    source: Source, scales: ParameterScales, replicates: int, **running: Any
) -> Floats | None:
    """Return a row for each replicate that could be fitted; None if the search fails too often."""
    task, chunk = partial(_solve, source, scales), chunk_rows(source.n)
    parts = run_chunks(task, replicates, chunk, stream=1, **running)
    solutions, norms = map(np.concatenate, zip(*parts, strict=True))
    if np.mean(norms > _NEARLY_SOLVED) > _MOST_UNSOLVED:
        return None
    # An unsolved search has an extreme solution, and dropping it would shorten the intervals.
    return np.asarray(solutions[np.isfinite(norms)])


def _solve(
    source: Source, scales: ParameterScales, rng: np.random.Generator, size: int
) -> tuple[Floats, Floats]:
    """For each row of uniforms, find the parameters at which its sample has the observed fit.

    An estimate moves nearly one for one with its parameter, so each step is the last residual, and
    a step that enlarges it is halved. Returns the parameters and the norms of their residuals.
    """
    uniforms = source.uniforms(rng, size)
    target = scales.coordinates(scales.theta)
    best = scales.coordinates(_starts(source, rng, size))
    step, norms, step_size = np.zeros_like(best), np.full(size, np.inf), np.ones(size)
    rows, dimension_factor = np.arange(size), np.sqrt(max(1, best.shape[1] / MOST_PARAMETERS))
    for _ in range(_MOST_STEPS):
        trial = np.maximum(best[rows] + step[rows] * step_size[rows, None], scales.floor)
        fits = scales.coordinates(_refits(source, scales.parameters(trial), uniforms[rows]))
        residual = target - fits
        # A fit at the family's limit says only that the sample lies at least that far off; and a
        # trial at the limit that is pushed beyond it is as near as the family can come.
        residual = np.where(scales.at_limit(fits), np.maximum(residual, scales.errors), residual)
        residual = np.where(scales.at_limit(trial) & (residual < 0), 0.0, residual)
        distance = np.linalg.norm(residual / scales.errors, axis=1) / dimension_factor
        onward = (scales.at_limit(fits) & (step[rows] >= scales.errors)).any(axis=1)
        # A step too short to change any rounded value is no worse, and the next one goes on.
        better = ((distance <= norms[rows]) | onward) & np.isfinite(distance)
        moved = rows[better]
        best[moved], norms[moved], step[moved] = trial[better], distance[better], residual[better]
        step_size[moved] = np.minimum(1.0, _LONGEST_STEP / distance[better])
        step_size[rows[~better]] /= 2
        # Rounding makes the fit jump, so that a small residual may be the best there is.
        stuck = ~better & (norms[rows] < _NEARLY_SOLVED)
        rows = rows[(norms[rows] > _SOLVED) & np.isfinite(norms[rows]) & ~stuck]
        if not rows.size:
            break
    return scales.parameters(best + step * step_size[:, None]), norms


def _starts(source: Source, rng: np.random.Generator, size: int) -> Floats:
    """Start at the fit; for rounded values, anywhere within half a cell of it.

    Every threshold in a stretch one cell wide gives the same rounded sample, and this makes the
    search end evenly among them.
    """
    model, theta, step = source.model, source.theta, source.recording.step
    starts = theta.repeat(size, axis=0)
    if not model.family.discrete:
        for j, parameter in enumerate(model.family.parameters):
            if parameter.role != "shape" and parameter.name in model.free:
                room = min(step, theta[0, j] - parameter.low, parameter.high - theta[0, j])
                starts[:, j] += room * (rng.random(size) - 0.5)
    return starts


def _refits(source: Source, theta: Floats, uniforms: Floats) -> Floats:
    """Fit the sample that each row of parameters makes of its uniforms; NaN where that fails."""
    model, fits = source.model, np.full(theta.shape, np.nan)
    if source.recording.keeps_rows:
        is_valid = np.isfinite(theta).all(axis=1)
    else:
        ends = model.family.ppf(uniforms[:, [0, -1]], theta)
        is_valid = np.isfinite(ends).all(axis=1) & (ends[:, 0] <= ends[:, 1])
    if is_valid.any():
        laws = theta[is_valid]
        if not source.recording.keeps_rows and (laws == laws[0]).all():
            laws = laws[:1]  # The first step has one law, whose quantiles a slow family can spline.
        samples = source.at(laws, uniforms[is_valid])
        fits[is_valid] = estimate(model, samples, source.theta)
    return fits
