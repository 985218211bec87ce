"""Old Faithful's waiting times, after Bibbona, Pistone and Gasparini (2018), section 4.3."""

from dataclasses import dataclass
from functools import cache

import numpy as np
from scipy.special import ndtr

from gofcore.analysis.fit.fitting import Fit, fit
from gofcore.analysis.goodness.critical import critical_value
from gofcore.analysis.goodness.goodness_of_fit import goodness_of_fit
from gofcore.analysis.goodness.result import GofResult
from gofcore.analysis.power.study import PowerResult
from gofcore.arrays import Floats
from gofcore.calibration.pvalues import monte_carlo_error
from gofcore.calibration.running import Progress
from gofcore.fitting.estimating import estimate
from gofcore.methods.identity_paths import IdentityPaths
from gofcore.methods.registry import as_test
from gofcore.methods.transform.pit import Pit, transform
from gofcore.reading.demos import DEMOS

#: The paper's Table 4: rejections among 10,000 subsamples of 50.
TABLE_4 = {"eip": 0.6692, "moran": 0.6282, "ks": 0.4369, "ad": 0.2976}
TABLE_4_SIZE = 50
SUBSAMPLE_SIZES = (10, 20, 30, 40, 50, 70, 100)
PAPER_MODEL = "normal(mean=71, sd=14)"

_MEAN, _SD, _JITTER = 71, 14, 0.4
_SUBSAMPLES = 10_000
_ALPHA = 0.05


@cache
def waiting() -> Floats:
    """Return the 272 waiting times, in whole minutes."""
    return np.genfromtxt(DEMOS["faithful"].path, delimiter=",", names=True)["waiting"].copy()


def model(components: int) -> str:
    return "normal" if components == 1 else f"normal_mixture(k={components})"


def fitted(components: int = 1) -> Fit:
    return fit(waiting(), model(components))


def imitation(model_fit: Fit, seed: int) -> Floats:
    """Return the waiting times of a geyser that obeys a fit, recorded like the real ones."""
    rng = np.random.default_rng(seed)
    return model_fit.model.family.draw(rng, model_fit.theta, 1, model_fit.observed.n)[0].round()


def tested(components: int, seed: int, progress: Progress | None = None) -> GofResult:
    """Test a normal, or a mixture of several, with the verdict's tests and Table 4's."""
    tests, replicates = ["verdict", *TABLE_4], 9_999 if components == 1 else 999
    return goodness_of_fit(
        waiting(),
        model(components),
        tests=tests,
        replicates=replicates,
        seed=seed,
        progress=progress,
    )


@dataclass(frozen=True, eq=False)
class Process:
    """The integrated identity process over `minutes`, of the data and of some imitations."""

    minutes: Floats
    data: Floats
    imitations: list[Floats]
    critical: float


def process(result: GofResult, count: int) -> Process:
    """Follow the process of a result's data, and of `count` samples treated as replicates are."""
    normal = result.fit
    minutes = np.linspace(35, 105, 561)

    def followed(pit: Pit, theta: Floats) -> Floats:
        trace = IdentityPaths.of(pit).at(normal.model.family.cdf(minutes[None], theta)[0])
        return trace.centred(trace.integrated)

    rng, others = np.random.default_rng(result.seed), []
    for _ in range(count):
        batch = normal.source.draw(rng, 1)
        theta = estimate(normal.model, batch, normal.theta)
        others.append(followed(transform(batch, normal.model, theta), theta))
    critical = result["eip"].critical_value(_ALPHA)
    return Process(minutes, followed(result.pit, normal.theta), others, critical)


def subsamples(size: int, seed: int, count: int = _SUBSAMPLES) -> Floats:
    """Return rows drawn without replacement, each with fresh jitter against ties."""
    picks, noise = np.random.default_rng(seed).spawn(2)
    rows = picks.permuted(np.tile(waiting(), (count, 1)), axis=1)[:, :size]
    return rows + noise.normal(0, _JITTER, rows.shape)


def subsample_power(size: int, seed: int) -> PowerResult:
    """Redo Table 4, for subsamples of any size."""
    pit = Pit.of(ndtr((subsamples(size, seed) - _MEAN) / _SD))
    powers = {name: float(np.mean(as_test(name)(pit) > _critical(name, size))) for name in TABLE_4}
    errors = {name: monte_carlo_error(share, _SUBSAMPLES) for name, share in powers.items()}
    return PowerResult(powers, errors, PAPER_MODEL, size, _ALPHA, _SUBSAMPLES, 0, {}, ())


@cache
def _critical(test: str, size: int) -> float:
    return critical_value(test, size, _ALPHA)
