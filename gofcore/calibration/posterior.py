"""Draws of the parameters in proportion to their likelihood, for fits that no bootstrap can trace.

A bootstrap learns from refits near the one estimate. At a limit of the family, at a cusp of the
likelihood or among a mixture's many maxima, these say little about the other parameters that fit
as well. A posterior under a weak prior visits them all, and its quantiles are close to confidence
limits: validation/ measures how close.
"""

import math

import numpy as np
from scipy.special import ndtr

from gofcore.arrays import Floats
from gofcore.calibration import chains
from gofcore.calibration.priors import Prior
from gofcore.calibration.running import Progress
from gofcore.recording.batch import Batch
from gofcore.recording.pooling import pooled

_FEWEST_GROUPS = 400


def posterior_draws(
    prior: Prior,
    batch: Batch,
    size: int,
    rng: np.random.Generator,
    progress: Progress | None,
    weight: float = 1,
) -> Floats | None:
    """Return rows of parameters; or None if the likelihood cannot be computed around the fit.

    Each row counts as `weight` of an independent one.
    """
    groups = max(_FEWEST_GROUPS, 2 * math.isqrt(batch.n))
    loglik = prior.likelihood(batch if prior.model.family.discrete else pooled(batch, groups))

    def log_density(places: Floats) -> Floats:
        theta = prior.parameters(places)
        heights = prior.log_density(places, theta)
        possible = np.isfinite(heights)
        if possible.any():
            heights[possible] += weight * loglik(theta[possible])
        return np.where(np.isfinite(heights), heights, -np.inf)

    starts = prior.starts(log_density, rng)
    places = chains.sample(log_density, starts, size, rng, progress, patience=prior.patience)
    if places is None:
        return None
    for axis, limit in prior.limits.items():
        # No density has mass at the limit itself, so an interval would always exclude it. The
        # draws nearest to it go there, as many as the likelihood ratio test's one-sided p-value.
        nearest = np.argsort(places[:, axis])
        moved = places[nearest]
        moved[:, axis] = limit
        best, at_limit = (
            np.fmax.reduce(loglik(prior.parameters(rows)), initial=-np.inf)
            for rows in (places, moved)
        )
        shortfall = weight * max(best - at_limit, 0.0)
        count = round(size * ndtr(-math.sqrt(2 * shortfall)))
        places[nearest[:count]] = moved[:count]
    return prior.listed(prior.parameters(places))
