"""The power of the almost goodness-of-fit test against ε: Baíllo and Cárcamo (2024), section 4.

The test rejects for every ε above a sample's ε*, so its power curve is the CDF of ε*.
"""

from collections.abc import Generator
from concurrent.futures import Executor
from contextlib import closing
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from gofcore.analysis.almost.almost_fit import measure
from gofcore.arrays import Floats
from gofcore.calibration.running import Progress, stream_chunks
from gofcore.distributions.model import Model
from gofcore.distributions.parsing import as_model
from gofcore.distributions.populations.alternatives import as_population
from gofcore.distributions.populations.kinds import Population
from gofcore.errors import GofError
from gofcore.methods.agof.bootstrap_tests import BOOTSTRAPS
from gofcore.teaching.contrast import fit_drawn, true_distance

_CHUNK = 5


@dataclass(frozen=True, eq=False)
class AlmostPower:
    """Each sample's ε*, sorted, by each bootstrap. `failed` more samples gave no bound.

    `distance` is the population's from the family's best member, which Bootstraps 1 and 2 bound; it
    is None if the tails keep it from settling.
    """

    bounds: dict[int, Floats]
    failed: int
    distance: float | None
    n: int
    p: float
    alpha: float

    @property
    def samples(self) -> int:
        return len(self.bounds[2]) + self.failed

    def power(self, epsilons: ArrayLike, bootstrap: int = 2) -> Floats:
        """Return the share of samples that show the distance to be below each ε."""
        return np.searchsorted(self.bounds[bootstrap], np.asarray(epsilons)) / self.samples

    def error(self, epsilons: ArrayLike, bootstrap: int = 2) -> Floats:
        """Return the Monte Carlo standard error of `power`."""
        power = self.power(epsilons, bootstrap)
        return np.sqrt(power * (1 - power) / self.samples)

    def margin(self, power: float, bootstrap: int = 2) -> float | None:
        """Return the least ε that is shown with this power; None if too many have no bound."""
        bounds, rank = self.bounds[bootstrap], int(np.ceil(power * self.samples))
        return float(bounds[rank - 1]) if rank <= np.isfinite(bounds).sum() else None


def stream_almost_power(
    null: Any,
    alternative: Any,
    n: int,
    *,
    p: float = 1,
    alpha: float = 0.05,
    samples: int = 1000,
    resamples: int = 200,
    seed: int = 0,
    progress: Progress | None = None,
    executor: Executor | None = None,
) -> Generator[AlmostPower, None, None]:
    """Yield the curve so far as samples come in. `null` and `alternative` are as in `power`."""
    model, population = as_model(null), as_population(alternative)
    distance = true_distance(model, population, p)
    task = partial(_bounds, model, population, n, p, alpha, resamples)
    chunks = stream_chunks(task, samples, _CHUNK, seed=seed, progress=progress, executor=executor)
    found = np.empty((0, len(BOOTSTRAPS)))
    with closing(chunks):
        for chunk in chunks:
            found = np.concatenate([found, chunk])
            kept = np.sort(found[~np.isnan(found[:, 0])], axis=0)
            if len(kept):
                bounds = dict(zip(BOOTSTRAPS, kept.T, strict=True))
                yield AlmostPower(bounds, len(found) - len(kept), distance, n, p, alpha)
    if np.isnan(found).all():
        raise GofError(f"No sample gave a bound on its distance to {model}. Try a larger p or n.")


def _bounds(
    model: Model,
    population: Population,
    n: int,
    p: float,
    alpha: float,
    resamples: int,
    rng: np.random.Generator,
    size: int,
) -> Floats:
    bounds = np.full((size, len(BOOTSTRAPS)), np.nan)
    for row, values in enumerate(population.draw(rng, size, n)):
        try:
            fitted = fit_drawn(values, model, population)
            (result,) = measure(fitted, (p,), resamples, int(rng.integers(2**32)))
        except GofError:
            continue  # Counted as a sample that shows nothing.
        bounds[row] = [result.bootstraps.upper(alpha, bootstrap) for bootstrap in BOOTSTRAPS]
    return bounds
