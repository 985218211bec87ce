"""How often each sentence about ε* is untrue, on samples from known distributions."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from scipy import stats

import gofcore as gof
from gofcore.analysis.almost.bound import CLOSE
from gofcore.analysis.almost.relevance import weigh
from gofcore.analysis.almost.result import AlmostFit
from gofcore.arrays import Floats
from gofcore.calibration.running import run_chunks
from validation.tables import table

#: Samples at each size.
RUNS = {20: 150, 50: 150, 200: 100, 2000: 50}
LARGE_N, LARGE_RUNS = 20_000, 50
# As few as Compare uses; more only steady the bound.
RESAMPLES = 200
LEVELS = (0.01, 0.05, 0.2, 0.5)
TARGET = 0.08


@dataclass(frozen=True)
class TwoNormals:
    """N(0, 1), with a `share` of the values from N(mean, sd²) instead."""

    share: float
    second: float
    sd: float

    def rvs(self, size: int, random_state: np.random.Generator) -> Floats:
        z = random_state.normal(size=size)
        return np.where(random_state.random(size) < self.share, self.second + self.sd * z, z)

    def cdf(self, x: Floats) -> Floats:
        first, second = stats.norm.cdf(x), stats.norm.cdf(x, self.second, self.sd)
        return np.asarray(first + self.share * (second - first))

    def mean(self) -> float:
        return self.share * self.second


TRUTHS: dict[str, Any] = {
    "normal": stats.norm(),
    "uniform": stats.uniform(),
    "exponential": stats.expon(),
    "gamma(4)": stats.gamma(4),
    "t(11)": stats.t(11),
    "t(3)": stats.t(3),
    "t(1.5)": stats.t(1.5),
    "lognormal(1)": stats.lognorm(1),
    "lognormal(2)": stats.lognorm(2),
    "Pareto(2.5)": stats.pareto(2.5),
    "Weibull(0.7)": stats.weibull_min(0.7),
    "30% at 2.5": TwoNormals(0.3, 2.5, 1),
    "5% five times as wide": TwoNormals(0.05, 0, 5),
    "5% at 10": TwoNormals(0.05, 10, 1),
    "Poisson(3)": stats.poisson(3),
    "Poisson(0.3)": stats.poisson(0.3),
    "negative binomial(0.7, mean 4)": stats.nbinom(0.7, 0.7 / 4.7),
}


@dataclass(frozen=True)
class Case:
    """A model, the truth, the step to which values are rounded if any, and the distance's power."""

    model: str
    truth: str
    step: float = 0
    p: float = 1

    def __str__(self) -> str:
        step = f", in steps of {self.step:g}" if self.step else ""
        return f"`{self.model}` | {self.truth}{step}{f', p = {self.p:g}' if self.p != 1 else ''}"


TRUE_MODELS = (
    Case("normal", "normal"),
    Case("normal", "normal", 0.5),
    Case("normal(mean=0, sd=1)", "normal"),
    Case("exponential", "exponential"),
    Case("uniform", "uniform"),
    Case("lognormal", "lognormal(1)"),
    Case("weibull", "Weibull(0.7)", 0.1),
    Case("normal_mixture(k=2)", "30% at 2.5"),
    Case("poisson", "Poisson(3)"),
    Case("poisson", "Poisson(0.3)"),
    Case("negative_binomial", "negative binomial(0.7, mean 4)"),
    Case("normal", "normal", p=2),
)
WRONG_MODELS = (
    Case("normal", "uniform"),
    Case("normal", "gamma(4)"),
    Case("normal", "exponential", 0.25),
    Case("normal", "t(3)"),
    Case("normal", "t(1.5)"),
    Case("normal", "lognormal(1)"),
    Case("normal", "5% five times as wide"),
    Case("exponential", "gamma(4)"),
    Case("lognormal", "Pareto(2.5)"),
    Case("exponential(scale=1)", "lognormal(1)"),
    Case("normal_mixture(k=2)", "gamma(4)", 0.5),
    Case("poisson", "negative binomial(0.7, mean 4)"),
    Case("normal", "lognormal(1)", p=2),
    Case("normal", "lognormal(2)", p=3),
)
HIDDEN_GROUP = Case("normal", "5% at 10")
LARGE_CASES = (Case("normal", "normal"), Case("normal", "t(11)"), Case("normal", "t(11)", 0.001))


def distances(result: AlmostFit, truth: Any) -> tuple[float, float]:
    """Integrate the distances from the truth to the fitted model, and to a point mass at its mean.

    The midpoint rule on nodes of its own keeps this apart from the product's integral.
    """
    if not np.isfinite(truth.mean()):
        return np.inf, np.inf
    values, recording = result.fit.observed.values, result.fit.observed.recording
    low, high = values[0], values[-1]
    outward = (high - low) * np.geomspace(1e-3, 1e9, 360)
    inside = np.linspace(low, high, 500), np.quantile(values, np.linspace(0, 1, 300))
    nodes = np.concatenate([low - outward, *inside, high + outward, [truth.mean()]])
    nodes = np.unique(recording.snap(nodes))
    # For rounded values both CDFs are steps, each with the height of its cell's upper edge.
    middles = recording.bounds(0.501 * nodes[:-1] + 0.499 * nodes[1:])[1]
    # Between whole numbers, scipy's CDF of the Yule–Simon law keeps rising.
    true = truth.cdf(np.floor(middles) if hasattr(truth, "pmf") else middles)
    to_model, to_mean = (
        float(np.abs(true - other) ** result.p @ np.diff(nodes)) ** (1 / result.p)
        for other in (result.fit.cdf(middles), middles > truth.mean())
    )
    return to_model, to_mean


def _printed(sentence: str, before: str) -> float:
    if "o bound ε*" in sentence:
        return np.inf
    (found,) = re.findall(rf"{re.escape(before)}([\d,]+\.?\d*(?:e.\d+)?)", sentence)
    return float(found.replace(",", ""))


def _shown_at_least(result: AlmostFit, epsilon: float) -> bool:
    # The verdict is the costly half, so it is asked only when it can matter.
    if not result.at_least(epsilon, ordinary_pvalue=0).shown:
        return False
    fit = result.fit
    verdict = gof.goodness_of_fit(fit.observed, fit.model, tests="verdict", replicates=99)
    return result.at_least(epsilon, ordinary_pvalue=verdict.pvalue).shown


def bounded(case: Case, truth: Any, n: int, rng: np.random.Generator) -> AlmostFit | None:
    """Draw a sample, and return its bound; None if it is refused."""
    x = truth.rvs(size=n, random_state=rng)
    x = np.round(x / case.step) * case.step if case.step else x
    try:
        return gof.almost_fit(
            x, case.model, case.p, replicates=RESAMPLES, seed=int(rng.integers(2**32))
        )
    except gof.GofError:
        return None


def _judge(case: Case, n: int, rng: np.random.Generator, _: int) -> dict[str, float]:
    """Draw a sample, and say of each sentence whether it is untrue."""
    truth = TRUTHS[case.truth]
    if (result := bounded(case, truth, n, rng)) is None:
        return {}
    true, true_baseline = distances(result, truth)
    sentence, margin = result.sentence(), max(true, 1e-12)
    is_close = true <= (1 - CLOSE) * result.baseline
    remarks = [weigh(result, rejected=rejected) for rejected in (False, True)]
    paper = result.at(bootstrap=2).epsilon_star
    return {
        "bound": true > _printed(sentence, "ε* = "),
        "relevance": case.p == 1 and any(true > _printed(each, "ε* = ") for each in remarks),
        "within": result.within(margin).shown,
        "at_least": _shown_at_least(result, margin),
        "improvement": 1 - true / result.baseline < result.improvement,
        "population": 1 - true / true_baseline < result.improvement,
        "close": "That is close" in sentence and not is_close,
        "not_close": "not close" in sentence + remarks[1] and is_close,
        "said_close": result.close,
        "withheld": result.withheld,
        "paper": true > paper,
        "ratio": result.epsilon_star / paper,
        **{f"level {alpha}": true > result.at(alpha).epsilon_star for alpha in LEVELS},
    }


def outcomes(case: Case, n: int, runs: int) -> pd.DataFrame:
    """Return a row for each sample that was not refused."""
    rows = run_chunks(partial(_judge, case, n), runs, 1, seed=n)
    return pd.DataFrame(filter(None, rows))


Study = dict[tuple[Case, int], pd.DataFrame]


def _percent(share: float) -> str:
    return f"{100 * share:.1f}"


def bound_cell(found: pd.DataFrame) -> str:
    """Write how often the bound is untrue, and how often it is withheld."""
    untrue = found["bound"].mean()
    first = f"**{_percent(untrue)}**" if untrue > TARGET else _percent(untrue)
    return f"{first} / {100 * found['withheld'].mean():.0f}"


def _paper_cell(found: pd.DataFrame) -> str:
    return f"{100 * found['paper'].mean():.0f}, × {found['ratio'][~found['withheld']].median():.2f}"


def by_size(study: Study, cases: Sequence[Case], cell: Callable[[pd.DataFrame], str]) -> str:
    """Return a table with a row for each case, and a column for each size."""
    sizes = [n for case, n in study if case == cases[-1]]
    rows = [[case, *(cell(study[case, n]) for n in sizes)] for case in cases]
    return table(["Model", "Truth", *(f"n = {n:,}" for n in sizes)], rows)


CLAIMS = {
    "bound": '"is within ε\\* of the fitted model"',
    "relevance": 'Under a verdict: "percentiles are off by at most", or "by up to"',
    "within": "`within(ε)` is shown, at the true distance",
    "at_least": "`at_least(ε)` is shown, at the true distance",
    "improvement": '"removes at least G\\* of the error" in this sample',
    "close": '"That is close"',
    "not_close": '"is not close"',
    **{f"level {alpha}": f"ε\\* at α = {alpha}" for alpha in LEVELS if alpha != 0.05},
    "population": "Not claimed: G\\* as a share of the population's error",
}


def _claims(study: Study) -> str:
    rows = []
    for claim, title in CLAIMS.items():
        untrue = {key: float(found[claim].mean()) for key, found in study.items()}
        case, n = worst = max(untrue, key=untrue.__getitem__)
        where = f"{case}, n = {n:,}".replace(" | ", " on ") if untrue[worst] else ""
        mean = float(np.mean([*untrue.values()]))
        rows.append([title, _percent(mean), _percent(untrue[worst]), where])
    return table(["Sentence", "Untrue, mean", "Worst", "Where"], rows)


def _large(study: Study) -> str:
    columns = ("bound", "at_least", "said_close", "close", "not_close")
    rows = [
        [case, *(_percent(study[case, LARGE_N][name].mean()) for name in columns)]
        for case in LARGE_CASES
    ]
    header = ["ε\\* untrue", "`at_least` untrue", "Called close", "Wrongly", 'Wrongly "not close"']
    return table(["Model", "Truth", *header], rows)


def section() -> str:
    """Return the section's Markdown."""
    cases = (*TRUE_MODELS, *WRONG_MODELS)
    study = {(case, n): outcomes(case, n, runs) for case in cases for n, runs in RUNS.items()}
    study |= {(case, LARGE_N): outcomes(case, LARGE_N, LARGE_RUNS) for case in LARGE_CASES}
    hidden = {(HIDDEN_GROUP, n): outcomes(HIDDEN_GROUP, n, runs) for n, runs in RUNS.items()}
    counts = ", ".join(f"{runs} at n = {n:,}" for n, runs in RUNS.items())
    refused = sum(RUNS.get(n, LARGE_RUNS) - len(found) for (_, n), found in study.items())
    return f"""## What ε\\* claims about the fitted model

Each sample goes through `almost_fit` with {RESAMPLES} resamples, and its sentences are held against
the distance from the known truth to that sample's fit. Where rounding is found, both are rounded
alike. Figures are percentages of the samples: {counts}. A rate of 5% has a standard error of
1.8 points with 150 samples, and of 3.1 with 50. Left out are {refused} samples that were refused.

### The bound

A cell reads: untrue / withheld, both of all samples. The first is bold above {100 * TARGET:.0f}.
[Long tails](../closeness/long_tails.md) have a study of their own. True models:

{by_size(study, TRUE_MODELS, bound_cell)}

Wrong models. A truth such as "5% five times as wide" is a mixture with the standard normal.

{by_size(study, WRONG_MODELS, bound_cell)}

No method can see a tail or a distant group of which the sample holds no value. A quarter of the
samples of 20 from t(1.5), which has no variance, look normal. With 5% in a distant group, 36% hold
none of it. Below 50 values, the result says that ε\\* does not allow for this.

{by_size(hidden, [HIDDEN_GROUP], bound_cell)}

### Each sentence

Over the {len(study)} cells of the true and wrong models and the next table. The worst of so
many cells is high by chance, by about two standard errors.

{_claims(study)}

### Large samples

Only these can be shown close, and their resamples are pooled. Each row has {LARGE_RUNS} samples of
{LARGE_N:,} values. The normal model of t(11) lies at the very limit of being close.

{_large(study)}

### Beside the paper's Bootstrap 2

A cell reads: how often Bootstrap 2's ε\\* is below the fitted model's distance, which it does not
claim to bound, and the median ratio of Bootstrap 3's ε\\* to it, where there is one.

{by_size(study, cases, _paper_cell)}
"""
