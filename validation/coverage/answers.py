"""Simulated coverage of each kind of answer. One set of draws serves all those of a sample."""

import math
import zlib
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import stats

import gofcore as gof
from gofcore.arrays import Floats
from validation.tables import table

_REPLICATES, _REACH = 199, (0.93, 0.98)
_LAWS = {
    "normal": stats.norm(20, 4),
    "weibull": stats.weibull_min(1.5, scale=10),
    "lognormal": stats.lognorm(0.8, scale=5),
    "gamma": stats.gamma(3, scale=4),
    "gumbel": stats.gumbel_r(10, 2),
    "gev": stats.genextreme(-0.1, 10, 2),
}
_TAIL, _SHARE, _RUN, _RATIO = stats.genpareto(0.2, 10, 3), 0.1, 0.6, 0.5

Trials = Iterator[tuple[str, bool]]


@dataclass(frozen=True)
class Case:
    """Samples of n values of a family: "exact", "rounded" or "censored"; or fitted otherwise."""

    family: str
    how: str
    n: int
    samples: int = 400


CASES = (
    *(
        Case(family, how, n, 200 if n > 100 else 2000 if (n, how) == (20, "exact") else 400)
        for family, n in (("normal", 20), ("weibull", 20), ("lognormal", 100), ("weibull", 1000))
        for how in ("exact", "rounded", "censored")
    ),
    Case("gamma", "exact", 30, 300),
    Case("gev", "exact", 65, 300),
    Case("gumbel", "averaged with lognormal", 50, 200),
    Case("weibull", "given a group", 40, 120),
)
TAILS = (
    Case("generalized_pareto", "stated", 400, 300),
    Case("generalized_pareto", "stated", 1000, 300),
    Case("generalized_pareto", "in runs", 3000, 300),
    Case("generalized_pareto", "chosen", 1000, 150),
)


def _holds(answer: Any, truth: float) -> bool:
    return bool(answer.interval[0] <= truth <= answer.interval[1])


def _trials(case: Case, rng: np.random.Generator, seed: int) -> Trials:
    law, model, options = _LAWS[case.family], [case.family], dict[str, Any](resolution=0)
    x: Any = law.rvs(case.n, random_state=rng)
    if case.how == "rounded":
        options["resolution"] = step = float(round(law.std() / 2))
        x = np.round(x / step) * step
    elif case.how == "censored":
        x = gof.make_sample(np.minimum(x, law.ppf(0.6)), event=x <= law.ppf(0.6))
    elif case.how == "given a group":
        is_b, options["at"] = np.arange(case.n) % 2 > 0, {"design": "A"}
        x = gof.make_sample(x * _RATIO**is_b, given={"design": np.where(is_b, "B", "A")})
    elif case.how != "exact":
        model.append("lognormal")
    options |= {"dependence": "independent", "replicates": _REPLICATES, "seed": seed}
    found = gof.use_fit(x, model, **options)
    mean, shortfall, least, low, tenth, median, high, most = _TRUTHS[case.family]
    yield "B10, lower bound", _holds(found.percentile(10, side="lower"), tenth)
    yield "Outside", _holds(found.outside(low, high), 0.02)
    ppk = min((high - median) / (most - median), (median - low) / (median - least))
    yield "Ppk", _holds(found.capability(low, high), ppk)
    ends = found.tolerance(90).interval
    yield "Tolerance", bool(np.diff(law.cdf(ends)) >= 0.9)
    yield "Mean", _holds(found.mean(), mean)
    yield "Shortfall", _holds(found.shortfall(95), shortfall)
    yield "100-year level", _holds(found.return_level(100), high)
    for effect in found.effects:
        yield "Effect", _holds(effect, _RATIO)


_TRUTHS = {
    name: (
        law.mean(),
        law.expect(lb=law.ppf(0.95), conditional=True),
        *law.ppf([stats.norm.cdf(-3), 0.01, 0.1, 0.5, 0.99, stats.norm.cdf(3)]),
    )
    for name, law in _LAWS.items()
}


def _spliced(above: Floats) -> Floats:
    """A uniform body from 0 to 10 under the tail: the value with each chance above it."""
    body = 10 * (1 - above) / (1 - _SHARE)
    return np.where(above < _SHARE, _TAIL.isf(np.minimum(above / _SHARE, 1)), body)


def _tail_trials(case: Case, rng: np.random.Generator, seed: int) -> Trials:
    above, index = rng.random(case.n), 1.0
    if case.how == "in runs":
        # A max-autoregression of unit Fréchet values, whose extremal index is 1 − `_RUN`.
        series, index = -1 / np.log(above), 1 - _RUN
        for t in range(1, case.n):
            series[t] = max(_RUN * series[t - 1], index * series[t])
        above = -np.expm1(-1 / series)
    start = None if case.how == "chosen" else 10
    tail = gof.threshold_fit(
        _spliced(above), case.family, threshold=start, resolution=0, replicates=19
    )
    found = gof.use_fit(tail, replicates=_REPLICATES, seed=seed)
    far, level = _spliced(np.array([0.01, 0.001 / index])).tolist()
    yield "Value at risk", _holds(found.percentile(99), far)
    yield "Exceedance", _holds(found.exceedance(far), 0.01)
    yield "Shortfall", _holds(found.shortfall(99), far + (3 + 0.2 * (far - 10)) / 0.8)
    yield "Mean", _holds(found.mean(), 5 * (1 - _SHARE) + _SHARE * _TAIL.mean())
    yield "Return level", _holds(found.return_level(10, 100), level)


def coverage(case: Case) -> dict[str, float]:
    """Return how often each kind of interval held the truth."""
    rng, held = np.random.default_rng(zlib.crc32(repr(case).encode())), defaultdict(list)
    for seed in range(case.samples):
        for name, holds in (_trials if case.family in _LAWS else _tail_trials)(case, rng, seed):
            held[name].append(holds)
    return {name: float(np.mean(each)) for name, each in held.items()}


def _table(cases: tuple[Case, ...]) -> str:
    found = list(map(coverage, cases))
    names, rows = list(dict.fromkeys(name for each in found for name in each)), []
    for case, rates in zip(cases, found, strict=True):
        error = math.sqrt(0.95 * 0.05 / case.samples)
        cells = {
            name: f"{rate:.3f}" if _REACH[0] <= rate <= _REACH[1] else f"**{rate:.3f}**"
            for name, rate in rates.items()
        }
        own = [cells.get(name, "") for name in names]
        rows.append([f"`{case.family}`, {case.how}", f"{case.n:,}", *own, f"{error:.3f}"])
    means = [np.mean([each[name] for each in found if name in each]) for name in names]
    rows.append(["Mean of the rows", "", *(f"{mean:.3f}" for mean in means), ""])
    return table(["Sample", "n", *names, "Error"], rows)


def section() -> str:
    return f"""## Coverage of each kind of answer

How often a 95% interval or bound of `use_fit` held the truth, with {_REPLICATES} draws a sample.
"Error" is the Monte Carlo error of each share in its row; bold shares are outside 0.93 to 0.98.

Rounding is to about half an sd, and censoring hides the top 40%. The limits of "Outside" and Ppk
are the true 1st and 99th percentiles. The tolerance limits are two-sided, and count if they hold
90% of the population. The shortfall is beyond the 95th percentile.

{_table(CASES)}

### From a fitted tail

A tenth of the values follow a generalised Pareto tail of shape 0.2 over a uniform body. The
threshold is stated, or chosen by the data. Runs come from a max-autoregression with an extremal
index of {1 - _RUN:g}. Value at risk and shortfall are at 99%, and the return level is that of 1,000
rows.

{_table(TAILS)}
"""
