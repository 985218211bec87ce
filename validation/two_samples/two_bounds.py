"""Whether ε* covers the true distance between two distributions, and how tightly."""

from typing import Any, NamedTuple

import numpy as np
from scipy import stats

from validation.tables import table
from validation.two_samples.drawing import Draw, Rng, censored, pairs, results, series

PAIRS = 200
_NORMAL, _EXPONENTIAL = stats.norm(), stats.expon()
_LEVELS = (np.arange(200_000) + 0.5) / 200_000


class Case(NamedTuple):
    law: Any
    reference: Any
    n: int
    scores: Draw | None = None
    paired: bool = False
    is_censored: bool = False


CASES = {
    "Shift .5, n = 2,000": Case(stats.norm(0.5), _NORMAL, 2_000),
    "Scale 1.5, n = 2,000": Case(stats.norm(0, 1.5), _NORMAL, 2_000),
    "Lognormal(1) × 1.5, n = 2,000": Case(stats.lognorm(1, 0, 1.5), stats.lognorm(1), 2_000),
    "Shift .1, n = 100": Case(stats.norm(0.1), _NORMAL, 100),
    "Shift 1, n = 15": Case(stats.norm(1), _NORMAL, 15),
    "Exponential × 2, n = 40": Case(stats.expon(0, 2), _EXPONENTIAL, 40),
    "Lognormal(1) × 2, n = 100": Case(stats.lognorm(1, 0, 2), stats.lognorm(1), 100),
    "Lognormal(1) × 3, n = 25": Case(stats.lognorm(1, 0, 3), stats.lognorm(1), 25),
    "Poisson 4 and 3, n = 100": Case(stats.poisson(4), stats.poisson(3), 100),
    "Shift .5, paired, n = 100": Case(
        stats.norm(0.5), _NORMAL, 100, lambda rng: pairs(rng, 100, 0.8), paired=True
    ),
    "Shift 1, AR(.6), n = 200": Case(
        stats.norm(1), _NORMAL, 200, lambda rng: (series(rng, 200), series(rng, 200))
    ),
    "Exponential × 2, censored, n = 80": Case(
        stats.expon(0, 2), _EXPONENTIAL, 80, is_censored=True
    ),
}


def measured(name: str, case: Case, count: int = PAIRS) -> tuple[float, float, float]:
    """Return how often ε* covers, and is withheld; and its median over d + 1.645 se."""

    def draw(rng: Rng) -> Any:
        scores = case.scores(rng) if case.scores else rng.normal(size=(2, case.n))
        x, y = (law.ppf(_NORMAL.cdf(z)) for law, z in zip(case[:2], scores, strict=True))
        if not case.is_censored:
            return x, y
        return censored(x, rng.exponential(2, case.n)), censored(y, rng.exponential(4, case.n))

    quantiles = case.law.ppf(_LEVELS), case.reference.ppf(_LEVELS)
    found = []
    for result in results(name, draw, count, 199, paired=case.paired):
        own, reference = (np.minimum(each, result.reach) for each in quantiles)
        found.append([np.abs(own - reference).mean(), result.distance, result.epsilon_star])
    true, distance, bound = np.transpose(found)
    ideal = distance + 1.645 * np.std(distance - true)
    return np.mean(bound >= true), np.isinf(bound).mean(), np.median(bound / ideal)


def section() -> str:
    rows = []
    for name, case in CASES.items():
        covers, withheld, ratio = measured(name, case)
        rows.append([name, f"{covers:.1%}", f"{withheld:.1%}", f"{ratio:.2f}"])
    return f"""## Two samples: ε*

How often the 95% bound covers the true L¹ distance, in {PAIRS} pairs. A bound that is withheld
covers. The last column is the median of ε* over the distance plus 1.645 true standard errors.

{table(["Samples", "Covers", "Withheld", "Tightness"], rows)}
"""
