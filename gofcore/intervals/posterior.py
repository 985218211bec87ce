"""Posterior draws of the parameters, for fits that are too irregular for a bootstrap.

A bootstrap learns from refits near the one estimate. At a limit of the family, at a cusp of the
likelihood or among a mixture's many maxima, these say little about the other parameters that fit
as well. A posterior under a weak prior visits them all, and its quantiles are close to confidence
limits: validation/ measures how close.
"""

import math
from collections.abc import Iterator

import numpy as np
from scipy.special import ndtr

from gofcore.arrays import Floats
from gofcore.calibration.running import Progress
from gofcore.distributions.model import Model
from gofcore.fitting.estimating import estimate
from gofcore.intervals import chains
from gofcore.intervals.end_points import fitted_ends, outermost_cell
from gofcore.intervals.parameter_scales import MOST_PARAMETERS
from gofcore.intervals.priors import FlatPrior, LogDensity, Prior
from gofcore.recording.batch import Batch
from gofcore.recording.pooling import pooled

_FEWEST_GROUPS = 400


def posterior_draws(
    prior: Prior, size: int, rng: np.random.Generator, progress: Progress | None, weight: float = 1
) -> Floats | None:
    """Return rows of parameters; or None if the likelihood cannot be computed around the fit.

    Each row counts as `weight` of an independent one.
    """
    batch, power = prior.batch, weight * prior.power
    groups = max(_FEWEST_GROUPS, 2 * math.isqrt(batch.n))
    pools = prior.pools and not prior.model.family.discrete
    loglik = prior.likelihood(pooled(batch, groups) if pools else batch)

    def log_density(coordinates: Floats) -> Floats:
        theta = prior.parameters(coordinates)
        logs = prior.log_density(coordinates, theta)
        possible = np.isfinite(logs)
        if possible.any():
            logs[possible] += power * loglik(theta[possible])
        return np.where(np.isfinite(logs), logs, -np.inf)

    starts = prior.starts(log_density, rng)
    coordinates = chains.sample(log_density, starts, size, rng, progress, patience=prior.patience)
    if coordinates is None:
        return None
    for axis, limit in prior.limits.items():
        # No density has mass at the limit itself, so an interval would always exclude it. The
        # draws nearest to it go there, as many as the likelihood ratio test's one-sided p-value.
        nearest = np.argsort(coordinates[:, axis])
        moved = coordinates[nearest]
        moved[:, axis] = limit
        count = _count_at(prior.parameters(coordinates), prior.parameters(moved), loglik, power)
        coordinates[nearest[:count]] = moved[:count]
    draws = prior.listed(prior.parameters(coordinates))
    for j, edge, pinned in _with_an_end_on_its_edge(prior.model, batch):
        # The same goes for an end on the outer edge of its cell, and the shape that goes with it.
        if (there := posterior_draws(pinned, size, rng, None, weight)) is not None:
            count = _count_at(draws, there, loglik, power)
            draws[np.argsort(np.abs(draws[:, j] - edge))[:count]] = there[:count]
    return draws


def _count_at(draws: Floats, at_bound: Floats, loglik: LogDensity, power: float) -> int:
    """Return how many draws belong on a bound, by the likelihood ratio test of that bound."""
    best, there = (np.fmax.reduce(loglik(rows), initial=-np.inf) for rows in (draws, at_bound))
    return round(len(draws) * float(ndtr(-math.sqrt(2 * power * max(best - there, 0.0)))))


def _with_an_end_on_its_edge(model: Model, batch: Batch) -> Iterator[tuple[int, float, Prior]]:
    """For each end fitted beside a shape, yield its column, that edge, and the prior given it."""
    if model.n_free != MOST_PARAMETERS:
        return
    for side, j in fitted_ends(model).items():
        if (cell := outermost_cell(batch, side)) is None:
            continue
        pinned = Model(model.family, [*model.fixed, (model.family.parameters[j].name, cell[0])])
        theta = estimate(pinned, batch)
        if np.isfinite(theta).all() and (prior := FlatPrior.of(pinned, theta, batch)):
            yield j, cell[0], prior
