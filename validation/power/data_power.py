"""The power that a study finds with data as its alternative, beside that of their true law."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import stats

import gofcore as gof
from gofcore.analysis.power.alternative import alternative_to
from validation.closeness.almost_claims import TwoNormals
from validation.tables import table

DATA_SIZE, SETS, REPLICATES, TRUE_REPLICATES = 100, 30, 300, 3000
SIZES = (30, 81, 300)


@dataclass(frozen=True)
class Case:
    """A null, and the law of the data, which may be rounded to a `step` or censored at a `stop`."""

    null: str
    title: str
    law: Any
    step: float = 0
    stop: float = np.inf

    def sample(self, n: int, rng: np.random.Generator) -> gof.Sample:
        x = self.law.rvs(size=n, random_state=rng)
        x = np.round(x / self.step) * self.step if self.step else x
        if np.isinf(self.stop):
            return gof.make_sample(x)
        return gof.make_sample(np.minimum(x, self.stop), event=x <= self.stop)


CASES = (
    Case("normal", "normal", stats.norm()),
    Case("normal", "normal, in steps of 0.1", stats.norm(), 0.1),
    Case("exponential", "exponential", stats.expon()),
    Case("poisson", "Poisson(6)", stats.poisson(6)),
    Case("exponential", "exponential, 30% censored", stats.expon(), stop=1.2),
    Case("normal", "gamma(8)", stats.gamma(8)),
    Case("normal", "gamma(3)", stats.gamma(3)),
    Case("normal", "gamma(3), in steps of 0.2", stats.gamma(3), 0.2),
    Case("normal", "t(3)", stats.t(3)),
    Case("normal", "35% at 4", TwoNormals(0.35, 4, 1)),
    Case("exponential", "Weibull(1.6), 30% censored", stats.weibull_min(1.6), stop=1.12),
)


def _powers(case: Case, data: gof.Sample, replicates: int, seed: int) -> list[float]:
    population = alternative_to(case.null, data, SIZES[-1])
    options: dict[str, Any] = {"replicates": replicates, "seed": seed, "tests": "verdict"}
    return [gof.power(case.null, population, n, **options)["verdict"] for n in SIZES]


def row(case: Case, sets: int = SETS) -> list[str]:
    """Return a case's cells. The truth's power is that found from 50,000 of its values."""
    rng = np.random.default_rng(0)
    true = _powers(case, case.sample(50_000, rng), TRUE_REPLICATES, 0)
    found = [_powers(case, case.sample(DATA_SIZE, rng), REPLICATES, seed) for seed in range(sets)]
    cells = [
        f"{truth:.2f} / {np.mean(each):.2f} ({np.quantile(each, 0.1):.2f} to "
        f"{np.quantile(each, 0.9):.2f})"
        for truth, each in zip(true, np.transpose(found), strict=True)
    ]
    return [f"`{case.null}`", case.title, *cells]


def section() -> str:
    """Return the section's Markdown."""
    header = ["Null", "Data", *(f"n = {n}" for n in SIZES)]
    return f"""## Power with data as the alternative

The verdict's power at 5%. A cell reads: with 50,000 values of the law as the alternative / the mean
over {SETS} sets of {DATA_SIZE} values (their 10th to 90th percentile), with {REPLICATES} samples
each. The null is true in the first five rows.

{table(header, map(row, CASES))}
"""
