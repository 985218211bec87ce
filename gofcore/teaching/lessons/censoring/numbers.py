"""Lives that are not seen in full: still running, entered late, or pulled before they fail."""

import math
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import optimize, stats

from gofcore.analysis.goodness.goodness_of_fit import goodness_of_fit
from gofcore.analysis.goodness.result import GofResult
from gofcore.arrays import Flags, Floats
from gofcore.recording.making import make_sample
from gofcore.recording.observed import observe
from gofcore.recording.sample import Sample

MODEL = "weibull"
SHAPE, SCALE, N = 2.0, 10.0, 500
TRUTH = stats.weibull_min(SHAPE, scale=SCALE)
#: The shares of units that are still running, and that are pulled just before they fail.
RUNNING = (0, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7)
PULLED = (0, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6)
#: The greatest age at which a unit may enter.
LATEST = (0, 2, 4, 6, 8, 10, 12, 14)

_REPLICATES = 499
# This share of the units is new when the study begins.
_NEW = 0.15


@dataclass(frozen=True, eq=False)
class Lives:
    """Each unit's true `life`, and the ages from `entry` to `exit` at which it was watched."""

    life: Floats
    entry: Floats
    exit: Floats
    failed: Flags

    @property
    def recorded(self) -> Flags:
        """A unit that failed before it could enter leaves no row."""
        return self.life > self.entry

    def table(self) -> pd.DataFrame:
        """Return the rows, without any column that is constant."""
        columns = {"entry": self.entry, "years": self.exit, "failed": self.failed.astype(int)}
        table = pd.DataFrame(columns)[self.recorded]
        return table.loc[:, table.nunique() > 1]

    def sample(self) -> Sample:
        """Return the rows as they should be analysed."""
        kept = self.recorded
        late = (self.entry[kept], None) if self.entry.any() else None
        return make_sample(self.exit[kept], event=self.failed[kept], truncated=late)


def still_running(share: float, seed: int, n: int = N) -> Lives:
    """Put units into service at a steady rate, and look when about a `share` are still running."""
    life, chance = _draw(seed, n)
    age = chance * _length_of_service(share) if share else np.full(n, np.inf)
    return Lives(life, np.zeros(n), np.minimum(life, age), life <= age)


def entered_late(latest: float, seed: int, n: int = N) -> Lives:
    """Follow units to their failure, from the age that each had when the study began."""
    life, chance = _draw(seed, n)
    entry = latest * np.maximum(chance - _NEW, 0) / (1 - _NEW)
    return Lives(life, entry, life, np.ones(n, dtype=bool))


def pulled(share: float, seed: int, n: int = N) -> Lives:
    """Take a `share` of the units off test just before they fail, and record them as censored."""
    life, chance = _draw(seed, n)
    return Lives(life, np.zeros(n), life, chance >= share)


def survival(sample: Sample | Floats, ages: Floats) -> Floats:
    """Return the Kaplan–Meier estimate, or NaN at ages where the data do not determine it."""
    least, most = observe(sample, 0).estimate.cdf(ages)
    return np.where(most - least < 1e-9, 1 - least, np.nan)


def median(sample: Sample | Floats) -> float:
    """Return the age at which the Kaplan–Meier estimate reaches one half; inf if it never does."""
    found = observe(sample, 0).estimate
    return float(found.high[np.searchsorted(np.cumsum(found.mass), 0.5 - 1e-9)])


def tested(lives: Lives, seed: int, replicates: int = _REPLICATES) -> GofResult:
    """Fit and test a Weibull model, taking the censoring to be independent."""
    return goodness_of_fit(
        lives.sample(),
        MODEL,
        tests="verdict",
        resolution=0,
        dependence="independent",
        replicates=replicates,
        seed=seed,
    )


def _draw(seed: int, n: int) -> tuple[Floats, Floats]:
    """Return the lives, and a uniform number that sets each unit's entry or censoring."""
    rng = np.random.default_rng([seed, n])
    return TRUTH.ppf(rng.random(n)), rng.random(n)


def _length_of_service(share: float) -> float:
    """Find the oldest unit's age: the survival function's mean up to that age is `share`."""

    def surplus(length: float) -> float:
        return float(TRUTH.mean()) * math.erf(length / SCALE) / length - share

    return float(optimize.brentq(surplus, 1e-3, 1e4))
