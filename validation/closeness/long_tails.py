"""How often ε* is untrue, and how often it is withheld, when the truth has a long tail."""

from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from scipy import signal, stats

from gofcore.arrays import Floats
from gofcore.calibration.running import run_chunks
from validation.closeness import almost_claims
from validation.closeness.almost_claims import (
    Case,
    TwoNormals,
    bound_cell,
    bounded,
    by_size,
    distances,
)

#: Samples at each size.
RUNS = {50: 400, 150: 200, 1000: 80}


@dataclass(frozen=True)
class Series:
    """Values of a law whose normal scores are a stationary autoregression."""

    law: Any
    correlation: float

    def rvs(self, size: int, random_state: np.random.Generator) -> Floats:
        shocks = random_state.normal(size=size)
        shocks[1:] *= np.sqrt(1 - self.correlation**2)
        scores = signal.lfilter([1], [1, -self.correlation], shocks)
        return np.asarray(self.law.isf(stats.norm.sf(scores)))

    def cdf(self, x: Floats) -> Floats:
        return np.asarray(self.law.cdf(x))

    def mean(self) -> float:
        return float(self.law.mean())


TRUTHS: dict[str, Any] = almost_claims.TRUTHS | {
    "lognormal(1.5)": stats.lognorm(1.5),
    "Pareto(2)": stats.pareto(2),
    "Yule–Simon(2.5)": stats.yulesimon(2.5),
    "Cauchy": stats.cauchy(),
    "half-Cauchy": stats.halfcauchy(),
    "Pareto(1)": stats.pareto(1),
    "t(2)": stats.t(2),
    "Pareto(1.3)": stats.pareto(1.3),
    "Fréchet(2)": stats.invweibull(2),
    "log-logistic(2.5)": stats.fisk(2.5),
    "inverse gamma(1.5)": stats.invgamma(1.5),
    "Weibull(0.5)": stats.weibull_min(0.5),
    "Lomax(1.5)": stats.lomax(1.5),
    "t(1.3)": stats.t(1.3),
    "Yule–Simon(1.6)": stats.yulesimon(1.6),
    "3% ten times as wide": TwoNormals(0.03, 0, 10),
    "Pareto(0.8)": stats.pareto(0.8),
    "lognormal(1), AR(0.6)": Series(stats.lognorm(1), 0.6),
}
#: The cases on which the tail's prior and the rule for withholding were set.
TUNED = (
    Case("exponential", "exponential"),
    Case("lognormal", "lognormal(1)"),
    Case("normal", "lognormal(1)"),
    Case("gamma", "lognormal(1.5)"),
    Case("normal", "t(1.5)"),
    Case("lognormal", "Pareto(2.5)"),
    Case("shifted_exponential", "Pareto(2)"),
    Case("geometric", "Yule–Simon(2.5)"),
    Case("lognormal", "inverse gamma(1.5)"),
    Case("lognormal", "Pareto(1.3)"),
    Case("poisson", "Yule–Simon(1.6)"),
)
FRESH = (
    Case("weibull", "Weibull(0.5)"),
    Case("loglogistic", "log-logistic(2.5)"),
    Case("logistic", "t(2)", 0.25),
    Case("gumbel", "Fréchet(2)"),
    Case("exponential", "Lomax(1.5)"),
    Case("laplace", "t(1.3)"),
    Case("normal", "3% ten times as wide"),
    Case("normal", "Pareto(1.3)", p=2),
    Case("lognormal", "lognormal(1), AR(0.6)"),
)
WITHOUT_A_MEAN = (
    Case("normal", "Cauchy"),
    Case("lognormal", "half-Cauchy"),
    Case("lognormal", "Pareto(1)"),
    Case("lognormal", "Pareto(0.8)"),
)


def _judge(case: Case, n: int, rng: np.random.Generator, _: int) -> dict[str, bool]:
    truth = TRUTHS[case.truth]
    if (result := bounded(case, truth, n, rng)) is None:
        return {"bound": False, "withheld": True, "warned": False}
    return {
        "bound": distances(result, truth)[0] > result.epsilon_star,
        "withheld": result.withheld,
        "warned": result.warnings != result.fit.warnings,
    }


def outcomes(case: Case, n: int, runs: int) -> pd.DataFrame:
    """Return a row for each sample. One that is refused counts as withheld."""
    return pd.DataFrame(run_chunks(partial(_judge, case, n), runs, 1, seed=2000 + n))


def section() -> str:
    """Return the section's Markdown."""
    cases = (*TUNED, *FRESH, *WITHOUT_A_MEAN)
    study = {(case, n): outcomes(case, n, runs) for case in cases for n, runs in RUNS.items()}
    counts = ", ".join(f"{runs} at n = {n:,}" for n, runs in RUNS.items())
    warned = sum(found["warned"].sum() for found in study.values())
    return f"""## ε\\* on long tails

A cell reads: the fitted model is further than ε\\* from the truth / ε\\* is withheld or refused.
Both are percentages of all the samples ({counts}), and the first is bold above
{100 * almost_claims.TARGET:.0f}. A rate of 5% has a standard error of 1.1 points with 400 samples,
and of 2.4 with 80. In {warned} samples `almost_fit` added a warning to those of the fit.

The tail's prior and the rule for withholding were set on other samples of these cases:

{by_size(study, TUNED, bound_cell)}

These had no say in either:

{by_size(study, FRESH, bound_cell)}

A truth without a mean is infinitely far from these models, so every bound that is given is untrue.
All but the last had a say in the rule.

{by_size(study, WITHOUT_A_MEAN, bound_cell)}
"""
