"""Every model is wrong: as n grows a p-value goes to 0, while ε* settles at the true distance."""

import math
import threading
from collections.abc import Generator
from concurrent.futures import Executor
from dataclasses import dataclass
from functools import cache

import numpy as np

from gofcore.analysis.almost.almost_fit import almost_fit
from gofcore.arrays import Floats
from gofcore.calibration.pvalues import simulated_pvalues
from gofcore.calibration.replicates import simulate
from gofcore.calibration.running import Progress
from gofcore.calibration.source import Source
from gofcore.distributions.parsing import as_model
from gofcore.distributions.populations.alternatives import as_population
from gofcore.methods.classical import Ad
from gofcore.methods.transform.pit import transform
from gofcore.recording.base import EXACT
from gofcore.teaching.contrast import true_distance

MODEL = "normal"
#: The truth is Student's t with one of these degrees of freedom; with ∞ the model is right.
DEGREES = (5, 7, 10, 15, 20, 30, math.inf)
SIZES = (30, 100, 200, 500, 1000, 2000, 5000, 10_000, 20_000, 50_000)
REPLICATES = 999

_RESAMPLES = 200
_STANDARD = np.array([[0.0, 1.0]])
# A fitted normal's null law depends on n alone, so every visitor and every draw can share it.
_nulls: dict[int, Floats] = {}
_simulating = threading.Lock()


@dataclass(frozen=True, eq=False)
class Growth:
    """Anderson–Darling p-values and L¹ bounds for the first `sizes` values of one long sample.

    Each bound is for that size's own fit. They tend to `distance`, that of the best normal.
    """

    sizes: tuple[int, ...]
    pvalues: tuple[float, ...]
    bounds: tuple[float, ...]
    distance: float


def values(degrees: float, seed: int) -> Floats:
    rng = np.random.default_rng(seed)
    x = rng.standard_normal(SIZES[-1])
    return x if math.isinf(degrees) else x / np.sqrt(rng.chisquare(degrees, len(x)) / degrees)


def stream_growth(
    degrees: float, seed: int, progress: Progress | None = None, executor: Executor | None = None
) -> Generator[Growth, None, None]:
    """Yield the results so far, as the sample grows through `SIZES`."""
    x, pvalues, bounds = values(degrees, seed), [], []
    for number, n in enumerate(SIZES, 1):
        result = almost_fit(
            x[:n], MODEL, replicates=_RESAMPLES, seed=seed, resolution=0, dependence="independent"
        )
        fit = result.fit
        statistic = Ad()(transform(fit.observed.batch(), fit.model, fit.theta))
        pvalues.append(float(simulated_pvalues(statistic, _null(n, progress, executor))[0]))
        bounds.append(result.epsilon_star)
        yield Growth(SIZES[:number], tuple(pvalues), tuple(bounds), _distance(degrees))


def _null(n: int, progress: Progress | None, executor: Executor | None) -> Floats:
    with _simulating:
        if n not in _nulls:
            source = Source(as_model(MODEL), _STANDARD, EXACT, n)
            null = simulate([Ad()], source, REPLICATES, progress=progress, executor=executor)
            _nulls[n] = null.values[0]
    return _nulls[n]


@cache
def _distance(degrees: float) -> float:
    if math.isinf(degrees):
        return 0.0
    return true_distance(MODEL, as_population(f"heavy_t(df={degrees})"), 1) or math.nan
