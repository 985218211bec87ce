"""Levels for labels, first digits, counts of differing sizes, given CDFs and Johnson's families."""

import zlib
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from scipy import stats

import gofcore as gof
from gofcore.calibration.pvalues import monte_carlo_error
from validation.tables import table

ALPHA, SAMPLES, REPLICATES = 0.05, 400, 39
COVERAGE_SAMPLES, DRAWS, PERCENTILES = 150, 399, (1, 50, 99, 99.865)

Maker = Callable[[np.random.Generator, int], Any]
_PEAS = {"round yellow": 9, "round green": 3, "wrinkled yellow": 3, "wrinkled green": 1}
_RARE = dict(zip("abcdefgh", [80, 10, 5, 2, 1, 1, 0.5, 0.5], strict=True))
_HISTOGRAM = stats.rv_histogram(([5, 9, 4, 0, 2], [0, 1, 2, 4, 5, 9]), density=False)


def _labels(shares: dict[str, Any], rng: np.random.Generator, n: int) -> Any:
    weights = np.array(list(shares.values()), dtype=float)
    return rng.choice(list(shares), n, p=weights / weights.sum())


def _successes(total: float, slope: float, rng: np.random.Generator, n: int) -> gof.Sample:
    """The chance has a mean of 0.3; `total` is alpha + beta, and `slope` that of the log odds."""
    trials, dose = rng.integers(3, 60, n), rng.normal(size=n)
    chances = rng.beta(0.3 * total * np.exp(slope * dose), 0.7 * total)
    given = {"dose": dose} if slope else None
    return gof.make_sample(rng.binomial(trials, chances), trials=trials, given=given)


def _events(size: float, slope: float, rng: np.random.Generator, n: int) -> gof.Sample:
    exposure, dose = rng.lognormal(0, 1, n), rng.normal(size=n)
    counts = rng.poisson(2 * exposure * np.exp(slope * dose) * rng.gamma(size, 1 / size, n))
    return gof.make_sample(counts, exposure=exposure, given={"dose": dose} if slope else None)


def _values(law: Any, kind: str, rng: np.random.Generator, n: int) -> Any:
    x = law.rvs(size=n, random_state=rng)
    step, top = np.subtract(*law.ppf([0.75, 0.25])).round(1) / 4, law.ppf(0.8)
    if kind == "censored":
        return gof.make_sample(np.minimum(x, top), event=x < top)
    return step * np.round(x / step) if kind == "rounded" else x


LAWS = {
    "Shifted lognormal, sdlog 0.3": ("shifted_lognormal", stats.lognorm(0.3, 100, 10)),
    "Shifted lognormal, sdlog 1": ("shifted_lognormal", stats.lognorm(1, 100, 3)),
    "Johnson SU (−1, 1.5)": ("johnson_su", stats.johnsonsu(-1, 1.5, 5, 2)),
    "Johnson SU (0, 2.5)": ("johnson_su", stats.johnsonsu(0, 2.5, 5, 6)),
}
NULLS: dict[str, tuple[Any, Maker]] = {
    "A die": ("equal_shares", partial(_labels, dict.fromkeys("abcdef", 1))),
    "Shares 9 : 3 : 3 : 1": (_PEAS, partial(_labels, _PEAS)),
    "Eight shares, from 80% to 0.5%": (_RARE, partial(_labels, _RARE)),
    "Benford's law": ("benford", lambda rng, n: (10 ** rng.uniform(1, 6, n)).round(2)),
    "Binomial, 3 to 59 trials": ("binomial", partial(_successes, 1e12, 0)),
    "The same, given a dose": ("binomial", partial(_successes, 1e12, 0.5)),
    "Beta-binomial, alpha + beta 8": ("beta_binomial", partial(_successes, 8, 0)),
    "Beta-binomial at its binomial limit": ("beta_binomial", partial(_successes, 1e12, 0)),
    "Poisson with an exposure": ("poisson", partial(_events, 1e12, 0)),
    "Negative binomial with an exposure, given a dose": (
        "negative_binomial",
        partial(_events, 2, 0.5),
    ),
    "A CDF as a function, rounded": (
        lambda x: -np.expm1(-x),
        partial(_values, stats.expon(), "rounded"),
    ),
    "A histogram": (_HISTOGRAM, partial(_values, _HISTOGRAM, "exact")),
    **{name: (model, partial(_values, law, "exact")) for name, (model, law) in LAWS.items()},
}
COVERED = ((20, "exact"), (100, "rounded"), (100, "censored"), (1_000, "exact"))


def _stream(*keys: object) -> np.random.Generator:
    return np.random.default_rng(zlib.crc32(repr(keys).encode()))


def size(name: str, n: int) -> float:
    """Return how often the verdict rejects the true model."""
    (model, make), rng = NULLS[name], _stream(name, n)
    options: dict[str, Any] = {"tests": "verdict", "replicates": REPLICATES}
    found = (gof.goodness_of_fit(make(rng, n), model, seed=i, **options) for i in range(SAMPLES))
    return float(np.mean([each.rejected for each in found]))


def outside(name: str, n: int) -> float:
    """Return how often some label's residual leaves the picture's range of chance."""
    (model, make), rng = NULLS[name], _stream(name, n)
    residuals = [gof.fit(make(rng, n), model).counts["residual"] for _ in range(SAMPLES)]
    return float(np.mean([abs(r).max() > stats.norm.isf(ALPHA / 2 / len(r)) for r in residuals]))


def coverage(name: str, n: int, kind: str) -> list[float]:
    """Return how often each percentile's 95% interval holds the truth."""
    (model, law), rng, held = LAWS[name], _stream(name, n, kind), []
    for seed in range(COVERAGE_SAMPLES):
        found = gof.use_fit(_values(law, kind, rng, n), model, replicates=DRAWS, seed=seed)
        low, high = np.array([found.percentile(q).interval for q in PERCENTILES]).T
        truth = law.ppf(np.array(PERCENTILES) / 100)
        held.append((low <= truth) & (truth <= high))
    return list(np.mean(held, axis=0))


def section() -> str:
    sizes = [[name, *(f"{size(name, n):.3f}" for n in (25, 200))] for name in NULLS]
    ranges = [[name, *(f"{outside(name, n):.3f}" for n in (25, 200))] for name in list(NULLS)[:4]]
    covers = [
        [name, f"{n:,}, {kind}", *(f"{share:.3f}" for share in coverage(name, n, kind))]
        for name in list(LAWS)[:3]
        for n, kind in COVERED
    ]
    return f"""\
## Labels, trials, exposures, given CDFs and Johnson's families

How often the verdict rejects a true model at 5%, in {SAMPLES} samples with {REPLICATES} replicates
each. The standard error is {monte_carlo_error(ALPHA, SAMPLES):.3f}. The χ² of few labels has ties,
which keep its rate below 5%.

{table(["Null", "n = 25", "n = 200"], sizes)}

How often, in such samples, a residual leaves the dashed lines of the picture of labels.

{table(["Null", "n = 25", "n = 200"], ranges)}

How often a percentile's 95% interval holds the truth, in {COVERAGE_SAMPLES} samples with {DRAWS}
draws each. The standard error is {monte_carlo_error(ALPHA, COVERAGE_SAMPLES):.3f}. Rounding is to a
quarter of the interquartile range, and censoring hides the top fifth.

{table(["Truth", "Values", *(f"Percentile {q:g}" for q in PERCENTILES)], covers)}
"""
