"""Limits that split a cell, gaps between dates, and models with few cells."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from itertools import permutations
from typing import Any

import numpy as np
from scipy import stats

import gofcore as gof
from gofcore.arrays import Floats
from gofcore.calibration.pvalues import monte_carlo_error, simulated_pvalues, verdict_pvalues
from gofcore.fitting.estimating import estimate
from gofcore.methods.members import verdict_weights
from gofcore.methods.registry import as_tests, bind_tests
from gofcore.methods.transform.pit import transform
from gofcore.reading import gaps
from gofcore.recording.incomplete.kinds import Classes
from validation.tables import table

ALPHA, SAMPLES, REPLICATES = 0.05, 400, 99
_NULLS, _ALTERNATIVES = 9_999, 4_000

Maker = Callable[[np.random.Generator], gof.Sample]
# For each order of the two steps, whether a value lies above a limit, given it and its rounding.
ORDERS: dict[str, Callable[[Floats, Floats, Any], Any]] = {
    "Limit first": lambda x, shown, limit: x > limit,
    "Rounded, then >": lambda x, shown, limit: shown > limit,
    "Rounded, then ≥": lambda x, shown, limit: shown >= limit,
}


def limited(
    order: str,
    rng: np.random.Generator,
    *,
    n: int = 300,
    law: Any = stats.norm(70, 12),  # noqa: B008 (a frozen distribution never changes)
    step: float = 5,
    above: Any = np.inf,
    below: Any = -np.inf,
    entry: Any = None,
    slope: float = 0,
) -> gof.Sample:
    """Draw rounded values. A limit may be a list, from which each row draws its own."""
    dose = rng.uniform(-1, 1, n)
    x = law.rvs(n, random_state=rng) + slope * dose
    shown, is_past = step * np.round(x / step), ORDERS[order]
    top, bottom, start = (
        rng.choice(np.atleast_1d(each), n).astype(float) for each in (above, below, entry)
    )
    is_over, is_under = is_past(x, shown, top), is_past(-x, -shown, -bottom)
    kept = np.isnan(start) | is_past(x, shown, start)
    return gof.make_sample(
        lower=np.where(is_over, top, np.where(is_under, -np.inf, shown))[kept],
        upper=np.where(is_over, np.inf, np.where(is_under, bottom, shown))[kept],
        truncated=None if entry is None else (start[kept], None),
        given={"dose": dose[kept]} if slope else None,
    )


def dated(law: Any, n: int, rng: np.random.Generator) -> gof.Sample:
    """Return the gaps between n + 1 events of which only the day is known."""
    days = np.floor(rng.random() + law.rvs(n + 1, random_state=rng).cumsum())
    return gaps.between(replace(gof.make_sample(days), name="day"), 0)


def size(make: Maker, model: str, samples: int = SAMPLES, stream: int = 0) -> float:
    """Return how often the default verdict rejects."""
    rejected = 0
    for seed in range(samples):
        sample = make(np.random.default_rng([seed, stream]))
        found = gof.goodness_of_fit(
            sample, model, tests="verdict", replicates=REPLICATES, seed=seed
        )
        rejected += found.pvalue is not None and found.pvalue <= ALPHA
    return rejected / samples


LIMITS: dict[str, tuple[str, dict[str, Any]]] = {
    "Above 80": ("normal", {"above": 80}),
    "Below 55 and above 80, n = 3,000": ("normal", {"below": 55, "above": 80, "n": 3_000}),
    "Above 70, 80 or 90, by row": ("normal", {"above": [70, 80, 90]}),
    "Lognormal in steps of 0.5, below 1 or 2, by row": (
        "lognormal",
        {"law": stats.lognorm(0.6, scale=2.5), "step": 0.5, "below": [1, 2]},
    ),
    "Weibull lives in steps of 6, each followed for 6 to 48": (
        "weibull",
        {"law": stats.weibull_min(1.5, scale=24), "step": 6, "above": list(range(6, 49, 6))},
    ),
    "Truncated below 65": ("normal", {"entry": 65}),
    "Truncated below 55, 60 or 65, by row": ("normal", {"entry": [55, 60, 65]}),
    "Above 80, given a dose": ("normal", {"above": 80, "slope": 10}),
}
GAPS: dict[str, tuple[str, Any, int]] = {
    "Exponential, mean 0.3 days": ("exponential", stats.expon(scale=0.3), 1_000),
    "Exponential, mean 1 day": ("exponential", stats.expon(), 1_000),
    "Exponential, mean 3 days": ("exponential", stats.expon(scale=3), 300),
    "Gamma of shape 4, mean 2 days": ("gamma", stats.gamma(4, scale=0.5), 500),
    "Weibull of shape 0.7, scale 2 days": ("weibull", stats.weibull_min(0.7, scale=2), 500),
    "Normal, mean 7 days and sd 0.7": ("normal", stats.norm(7, 0.7), 500),
    "Lognormal(1), median 2 days": ("lognormal", stats.lognorm(1, scale=2), 500),
}
_EDGES = np.array([0, 2, 5, 10, 20, 40, np.inf])
CELLS: dict[str, tuple[Any, Floats, int]] = {
    "A die": (stats.randint(0, 6), np.full(6, 1 / 6), 60),
    "A wheel of 37": (stats.randint(0, 37), np.full(37, 1 / 37), 400),
    "Binomial(5, 0.4), given": (stats.binom(5, 0.4), stats.binom(5, 0.4).pmf(np.arange(6)), 100),
    "Binomial of 6 trials": ("binomial(trials=6)", stats.binom(6, 0.4).pmf(np.arange(7)), 100),
    "Poisson, mean 2": ("poisson", stats.poisson(2).pmf(np.arange(14)), 100),
    "Exponential in 6 classes": ("exponential", np.diff(stats.expon(0, 12).cdf(_EDGES)), 200),
}
DEPARTURES = ("True", "Shifted", "Wider", "Narrower", "One cell up", "Odd and even")


def _departures(chances: Floats, n: int) -> Iterator[Floats]:
    """Yield the true chances, and then others against which χ² has about even odds."""
    z = stats.norm.ppf(np.clip(np.cumsum(chances) - chances / 2, 1e-3, 1 - 1e-3))
    cells, usual = np.arange(len(chances)), n * chances >= 0.5
    inner = cells == np.flatnonzero(n * chances >= 3)[1]
    yield chances
    for tilt in (0.2 * z, 0.1 * z * z, -0.1 * z * z, 0.7 * inner, 0.3 * (-1.0) ** cells):
        move = chances * np.exp(tilt) / (chances @ np.exp(tilt)) - chances
        wanted = 3 + 2.1 * np.sqrt(usual.sum() - 1)
        found = chances + move * np.sqrt(wanted / n / (move**2 / chances)[usual].sum())
        yield found.clip(0) / found.clip(0).sum()


class _Counted:
    """The verdict and χ² for rows of counts, calibrated at the fit to the expected ones."""

    def __init__(self, model: Any, chances: Floats, n: int) -> None:
        counts = np.round(n * chances).astype(int)
        counts[chances.argmax()] += n - counts.sum()
        ends = {"lower": _EDGES[:-1], "upper": _EDGES[1:]}
        rows = ends if model == "exponential" else {"values": np.arange(len(counts))}
        self.fit = gof.fit(gof.make_sample(**rows, counts=counts), model)
        parts = self.fit.model, self.fit.theta, n, self.fit.source.recording
        self.weights = verdict_weights(*parts)
        self.tests = bind_tests(as_tests("verdict", self.weights), *parts, strict=True)[0]
        self.null = self._measured(np.random.default_rng(0).multinomial(n, chances, _NULLS))

    @np.errstate(all="ignore")
    def _measured(self, counts: Any) -> dict[str, Floats]:
        model, recording = self.fit.model, self.fit.source.recording
        values = np.arange(counts.shape[1], dtype=float)[None]
        batch = recording.batch(values, counts.astype(float))
        if isinstance(recording, Classes):
            batch = recording.of_counts(np.pad(counts, ((0, 0), (1, 0))).astype(float))
        pit = transform(batch, model, estimate(model, batch, self.fit.theta))
        return {name: test(pit) for name, test in self.tests.items()}

    def pvalues(self, counts: Any) -> tuple[Floats, Floats, Floats]:
        """Return those of the verdict, of χ², and of the verdict's other members together."""
        seen = self._measured(counts)
        others = {name: weight for name, weight in self.weights.items() if name != "chi2"}
        return (
            verdict_pvalues(self.weights, seen, self.null),
            simulated_pvalues(seen["chi2"], self.null["chi2"]),
            verdict_pvalues(others, seen, self.null),
        )


def power_rows(model: Any, chances: Floats, n: int) -> list[list[float]]:
    """Return for each departure the power of the verdict, of χ², and of the other members."""
    chances = chances / chances.sum()
    counted, rng = _Counted(model, chances, n), np.random.default_rng(1)
    found = (
        counted.pvalues(rng.multinomial(n, each, _ALTERNATIVES)) for each in _departures(chances, n)
    )
    return [[float(np.mean(p <= ALPHA)) for p in three] for three in found]


def section() -> str:
    limits = [
        [
            name,
            *(
                f"{size(partial(limited, order, **options), model, stream=i):.3f}"
                for i, order in enumerate(ORDERS)
            ),
        ]
        for name, (model, options) in LIMITS.items()
    ]
    dates = [
        [name, f"{n:,}", f"{size(partial(dated, law, n), model):.3f}"]
        for name, (model, law, n) in GAPS.items()
    ]
    powers = [
        [name, case[2], *(" / ".join(f"{p:.2f}" for p in row) for row in power_rows(*case))]
        for name, case in CELLS.items()
    ]
    faces = np.array(sorted(set(permutations([8, 9, 19, 5, 8, 11]))))
    verdicts, chi2, _ = _Counted(*CELLS["A die"]).pvalues(faces)
    return f"""\
## Limits within a cell, dates and few cells

The first two tables give how often the verdict rejects a true model at 5%, in {SAMPLES} samples
with {REPLICATES} replicates each. The standard error is {monte_carlo_error(ALPHA, SAMPLES):.3f}.

Values are 300 draws of N(70, 12) in steps of 5, unless the row says otherwise. The limit was
applied to the true values or to the rounded ones, and the analysis is not told which.

{table(["Limits", *ORDERS], limits)}

Of these events only the date is known. The family is fitted.

{table(["Gaps", "n", "Size"], dates)}

For models with few cells, each entry is the power at 5% of the verdict / of χ² alone / of the
verdict's other members, in {_ALTERNATIVES:,} samples. A fitted model takes up a shift.

{table(["Model", "n", *DEPARTURES], powers)}

A die shows its faces 8, 9, 19, 5, 8 and 11 times, and χ² gives p = {chi2[0]:.3f}. Over all
{len(faces)} orders of those counts, the verdict's p-value runs from {verdicts.min():.3f} to
{verdicts.max():.3f}.
"""
