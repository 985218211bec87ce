"""Whether the sample size that `Decision.values_needed` names does show the margin."""

from typing import Any

import numpy as np
from scipy import stats

import gofcore as gof
from validation.tables import table

RUNS, RESAMPLES = 100, 200
SIZES = (30, 300)
# The model, the truth, and the margin as a share of the first sample's ε*.
CASES: dict[str, tuple[str, Any, float]] = {
    "normal": ("normal", stats.norm(), 0.5),
    "gamma(3)": ("gamma", stats.gamma(3), 0.5),
    "lognormal": ("lognormal", stats.lognorm(0.5), 0.5),
    "gamma(4), which is not normal": ("normal", stats.gamma(4), 0.85),
}


def shown_share(case: tuple[str, Any, float], n: int, runs: int = RUNS) -> float:
    """Return how often a new sample of the size that was named shows the margin."""
    (model, truth, share), rng, shown = case, np.random.default_rng(n), []

    def bound(size: int) -> Any:
        x = truth.rvs(size=size, random_state=rng)
        return gof.almost_fit(x, model, replicates=RESAMPLES, dependence="independent")

    for _ in range(runs):
        if (first := bound(n)).withheld:
            continue
        margin = share * first.epsilon_star
        if (needed := first.within(margin).values_needed) and needed < 100_000:
            shown.append(bound(needed).within(margin).shown)
    return float(np.mean(shown))


def section() -> str:
    rows = [
        [f"`{case[0]}`", name, *(f"{shown_share(case, n):.0%}" for n in SIZES)]
        for name, case in CASES.items()
    ]
    return f"""## The values needed to show a margin

Of up to {RUNS} new samples of the size that `within` names, the share that show the margin.

{table(["Model", "Truth", *(f"From n = {n}" for n in SIZES)], rows)}
"""
