"""Simulated coverage of the intervals of `use_fit`."""

import math
from collections import Counter
from dataclasses import dataclass, replace

import numpy as np
from scipy import stats

from gofcore.analysis.use_fit.use_fit import use_fit
from gofcore.arrays import Floats
from gofcore.calibration.replicates import simulate
from gofcore.distributions.model import Model
from gofcore.distributions.parsing import as_model
from gofcore.intervals.draws import Draws
from validation.tables import NOTABLE_ERRORS, table

_LEVEL = 0.95
_REPLICATES = 119


@dataclass(frozen=True)
class Case:
    """A true distribution, whose family is fitted to samples of n values rounded to `step`."""

    truth: str
    n: int
    samples: int
    step: float = 0


_POISSON = Case("poisson(mean=3)", 30, 300)
CASES = (
    Case("normal(mean=70, sd=14)", 10, 300),
    Case("normal(mean=70, sd=14)", 50, 300, 7),
    Case("normal(mean=70, sd=14)", 1200, 200),
    Case("lognormal(meanlog=0, sdlog=1)", 20, 300),
    Case("weibull(shape=1.5, scale=10)", 20, 300),
    Case("uniform(low=0, high=1)", 20, 300),
    Case("gamma(shape=2, scale=3)", 20, 300),
    Case("gev(location=0, scale=1, shape=0.1)", 65, 200),
    _POISSON,
)


def _samples(case: Case) -> Floats:
    truth, rng = as_model(case.truth), np.random.default_rng(case.n)
    return truth.family.draw(rng, truth.template[None], case.samples, case.n)


def _mid_p_coverage(case: Case) -> float:
    totals = _samples(case).sum(axis=1)
    law = stats.poisson(case.n * as_model(case.truth).template[0])
    return float(np.mean(np.abs(law.cdf(totals) - law.pmf(totals) / 2 - 0.5) < _LEVEL / 2))


def coverage(case: Case) -> tuple[dict[str, float], Counter[str]]:
    """Return how often each interval held the truth, and how often each bootstrap was used."""
    truth = as_model(case.truth)
    family, theta = truth.family, truth.template[None]
    model, rng = Model(family), np.random.default_rng(0)
    median, far, tenth = family.ppf(np.array([[0.5, 0.99, 0.9]]), theta)[0]
    chance = family.cdf_sf(np.array([[tenth]]), theta)[1].item()
    held: Counter[str] = Counter()
    methods: Counter[str] = Counter()
    for seed, x in enumerate(_samples(case)):
        x = rng.permutation(np.round(x / case.step) * case.step if case.step else x)
        found = use_fit(x, model, resolution=case.step, replicates=_REPLICATES, seed=seed)
        refits = simulate([], found.fit.source, _REPLICATES, seed=seed).theta
        ordinary = replace(found, draws=Draws(refits, "percentile", 0))
        percentile = found.percentile(99)
        trials = {name: (value, found.intervals[name]) for name, value in truth.fixed} | {
            "median": (median, found.percentile(50).interval),
            "far": (far, percentile.interval),
            "chance": (chance, found.exceedance(tenth).interval),
            "free": (far, percentile.free_interval),
            "ordinary": (far, ordinary.percentile(99).interval),
        }
        held.update(
            {name: int(low <= value <= high) for name, (value, (low, high)) in trials.items()}
        )
        methods[found.method] += 1
    return {name: count / case.samples for name, count in held.items()}, methods


def _row(case: Case) -> list[object]:
    rates, methods = coverage(case)
    error = math.sqrt(_LEVEL * (1 - _LEVEL) / case.samples)

    def marked(name: str) -> str:
        text = f"{rates[name]:.3f}"
        return f"**{text}**" if abs(rates[name] - _LEVEL) > NOTABLE_ERRORS * error else text

    truth = as_model(case.truth)
    return [
        f"`{truth.family.name}`" + (f", rounded to {case.step:g}" if case.step else ""),
        f"{case.n:,}",
        ", ".join(f"{name} {count / case.samples:.0%}" for name, count in methods.most_common()),
        ", ".join(f"{name} {marked(name)}" for name, _ in truth.fixed),
        *map(marked, ("median", "far", "chance")),
        f"{error:.3f}",
        *(f"{rates[name]:.3f}" for name in ("ordinary", "free")),
    ]


def section() -> str:
    header = ["Family", "n", "Bootstrap", "Parameters", "Median", "99th percentile"]
    header += ["Exceedance", "Error", "99th, ordinary bootstrap", "99th, model-free"]
    truths = ", ".join(dict.fromkeys(f"`{case.truth}`" for case in CASES))
    return f"""## Intervals of a fit

How often the 95% intervals of `use_fit` held the true value, with all parameters fitted and
{_REPLICATES} replicates a sample. The exceedance is that of the true 90th percentile. "Error" is
the Monte Carlo error of each share in the row; bold ones are over {NOTABLE_ERRORS} errors from
0.95. The last two columns are for comparison: the ordinary percentile bootstrap, and the interval
from the multiscale band, which holds for all percentiles at once and so should exceed 0.95.
[Irregular fits](../coverage/irregular.md) and [mixtures](../coverage/mixtures.md) have their
own studies.

{table(header, map(_row, CASES))}

- The percentiles of counts are whole numbers, so their intervals are conservative.
- The Poisson samples are an unlucky draw: on the same ones the mid-p interval, which the implicit
  bootstrap approximates, held the mean in {_mid_p_coverage(_POISSON):.3f}.

The true distributions are {truths}.
"""
