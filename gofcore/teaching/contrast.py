"""A null beside an alternative, free of sampling noise: their densities, and their distance."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from gofcore.analysis.almost.almost_fit import measure
from gofcore.analysis.fit.fitting import fit
from gofcore.analysis.fit.result import Fit
from gofcore.arrays import Floats
from gofcore.distributions.family import quiet
from gofcore.distributions.parsing import as_model
from gofcore.distributions.populations.alternatives import as_population
from gofcore.distributions.populations.kinds import Population
from gofcore.errors import GofError
from gofcore.limits import MIN_REPLICATES
from gofcore.recording.grid import COUNTS

_QUANTILES = 20_000
_SMOOTH_BINS, _DATA_BINS = 400, 40
# A distance counts as settled if a tenth of the quantiles gives it to within this share.
_SETTLED = 0.05


@dataclass(frozen=True, eq=False)
class Contrast:
    """Two densities at the same points. They are `stepped` for rounded values and counts."""

    x: Floats
    null: Floats
    alternative: Floats
    fitted: bool
    discrete: bool
    stepped: bool


@quiet
def contrast(null: Any, alternative: Any) -> Contrast:
    """Return the densities of the alternative, and of the null fitted to it."""
    population = as_population(alternative)
    nearest = _nearest(null, population, _QUANTILES // 10)
    discrete = nearest.model.family.discrete
    levels = np.array([0.002, 0.1, 0.9, 0.998])
    marks = np.array([np.quantile(nearest.observed.values, levels), nearest.ppf(levels)])
    # Each distribution is shown out to its far tails, unless those would dwarf its body.
    body = marks[:, 2] - marks[:, 1]
    low = np.maximum(marks[:, 0], marks[:, 1] - body).min()
    high = np.minimum(marks[:, 3], marks[:, 2] + body).max()
    pad = 0.04 * (high - low) or 1.0
    recording = COUNTS if discrete else population.recording
    stepped = bool(recording.losses)
    bins, pad = _DATA_BINS if stepped else _SMOOTH_BINS, pad + recording.step
    edges = recording.bin_edges(low - pad, high + pad, bins, bins)
    densities = np.diff([nearest.cdf(edges), population.cdf(edges)]) / np.diff(edges)
    if not np.isfinite(densities).all():
        raise GofError("These densities are too narrow to draw. Choose milder parameters.")
    centres = edges[:-1] + np.diff(edges) / 2
    fitted = not nearest.model.specified
    return Contrast(centres, densities[0], densities[1], fitted, discrete, stepped)


def true_distance(null: Any, alternative: Any, p: float) -> float | None:
    """Return the L^p distance from the alternative to the null fitted to it.

    None means that it does not settle as more of the tails is taken in, and may be infinite.
    """
    population = as_population(alternative)
    rough, fine = (
        measure(_nearest(null, population, count), (p,), MIN_REPLICATES, 0)[0]
        for count in (_QUANTILES // 10, _QUANTILES)
    )
    if fine.distance < rough.distance / 3:
        return 0.0  # A distance that shrinks with more quantiles is discretisation error.
    slack = _SETTLED * fine.distance + 1e-3 * fine.baseline
    return fine.distance if abs(fine.distance - rough.distance) <= slack else None


def fit_drawn(values: Floats, null: Any, population: Population) -> Fit:
    """Fit the null to values drawn from a population, and recorded as it records them."""
    model = as_model(null)
    if model.family.discrete:
        return fit(np.round(values), model)
    return fit(values, model, resolution="auto" if population.recording.losses else 0)


@quiet
def _nearest(null: Any, population: Population, count: int) -> Fit:
    """Fit the null to evenly spaced quantiles, which stand for the whole population."""
    levels = (np.arange(count) + 0.5) / count
    # The CDF is inverted on a grid of drawn values, which is dense where the population is.
    points = np.unique(population.draw(np.random.default_rng(0), 1, 10 * count))
    cdf = population.cdf(points)
    if not population.recording.losses:
        quantiles = np.interp(levels, cdf, points)
    else:
        quantiles = points[np.minimum(np.searchsorted(cdf, levels), len(points) - 1)]
    model = as_model(null)
    try:
        return fit_drawn(quantiles, model, population)
    except GofError:
        raise GofError(
            f"The null, {model}, cannot be fitted to this alternative as a whole. Choose a null "
            "whose range covers the alternative's values, or milder parameters."
        ) from None
