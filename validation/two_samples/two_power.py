"""The verdict's power, on the alternatives that chose its weights and on others."""

import zlib
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from gofcore.arrays import Floats
from gofcore.calibration.pvalues import simulated_pvalues, verdict_pvalues
from gofcore.calibration.two_samples import Independent
from gofcore.methods.two_samples.pool import Pool
from gofcore.methods.two_samples.split import Split
from gofcore.methods.two_samples.statistics import VALUES, members
from validation.tables import table
from validation.two_samples.drawing import Rng, mixed, results

PAIRS, WHOLE_PAIRS, REPLICATES = 3_000, 500, 9_999
Law = Callable[[Rng, tuple[int, ...]], Floats]


def _normal(rng: Rng, shape: tuple[int, ...]) -> Floats:
    return rng.normal(size=shape)


def _exponential(rng: Rng, shape: tuple[int, ...]) -> Floats:
    return rng.exponential(size=shape)


class Case(NamedTuple):
    sample: Law
    n: int
    reference: Law = _normal
    m: int = 0


CHECKED = {
    "Shift .4": Case(lambda r, s: r.normal(0.4, 1, s), 100),
    "Scale 1.4": Case(lambda r, s: r.normal(0, 1.4, s), 100),
    "Shift .3 and scale 1.25": Case(lambda r, s: r.normal(0.3, 1.25, s), 100),
    "3% at +4": Case(lambda r, s: mixed(r, 0.03, r.normal(4, 1, s), _normal(r, s)), 500),
    "Two modes": Case(lambda r, s: r.normal(r.choice([-0.866, 0.866], s), 0.5), 200),
    "Skew": Case(lambda r, s: (r.gamma(2, 1, s) - 2) / 2**0.5, 200),
    "t(3)": Case(lambda r, s: r.standard_t(3, s) / 3**0.5, 200),
    "A lump": Case(lambda r, s: mixed(r, 0.12, r.normal(0.5, 0.03, s), _normal(r, s)), 200),
}
TUNED = {
    "Logistic shift": Case(lambda r, s: r.logistic(0.8, 1, s), 60, lambda r, s: r.logistic(size=s)),
    "Exponential scale": Case(lambda r, s: r.exponential(1.45, s), 120, _exponential),
    "t(5) shift": Case(
        lambda r, s: r.standard_t(5, s) + 0.55, 30, lambda r, s: r.standard_t(5, s), 300
    ),
    "Laplace scale": Case(lambda r, s: r.laplace(0, 1.5, s), 120, lambda r, s: r.laplace(size=s)),
    "Scale .6": Case(lambda r, s: r.normal(0, 0.6, s), 30, m=300),
    "Gamma shape": Case(lambda r, s: r.gamma(2, 1.5, s), 120, lambda r, s: r.gamma(4, 0.8, s)),
    "6% six times as slow": Case(
        lambda r, s: mixed(r, 0.06, r.exponential(6, s), _exponential(r, s)), 400, _exponential
    ),
    "Uniform": Case(lambda r, s: r.uniform(-1.73, 1.73, s), 250),
    "Laplace": Case(lambda r, s: r.laplace(0, 0.707, s), 400),
    "Gumbel": Case(lambda r, s: (r.gumbel(size=s) - 0.577) / 1.283, 250),
    "A spike in a uniform": Case(
        lambda r, s: mixed(r, 0.13, r.uniform(0.28, 0.3, s), r.random(s)), 250, Rng.random
    ),
    "A delay": Case(lambda r, s: _exponential(r, s) + 0.15, 60, _exponential),
    "Unequal modes": Case(
        lambda r, s: mixed(r, 0.3, r.normal(-1.3, 0.4, s), r.normal(0.55, 0.55, s)), 250
    ),
    "Weibull shape": Case(lambda r, s: r.weibull(1.4, s), 120, lambda r, s: r.weibull(2, s)),
    "Logistic shift and scale": Case(
        lambda r, s: r.logistic(0.5, 1.3, s), 100, lambda r, s: r.logistic(size=s)
    ),
    "Gumbel shift": Case(lambda r, s: r.gumbel(0.55, 1, s), 60, lambda r, s: r.gumbel(size=s)),
}


def powers(name: str, case: Case, pairs: int = PAIRS, replicates: int = REPLICATES) -> list[float]:
    """Return the power of KS, AD and the verdict. Without ties, all pairs share one null law."""
    rng, n, m = np.random.default_rng(zlib.crc32(name.encode())), case.n, case.m or case.n
    ranks = np.split(np.arange(n + m, dtype=float), [n])
    design = Independent(Pool.of(ranks, [each >= 0 for each in ranks]))
    pooled = np.hstack([case.sample(rng, (pairs, n)), case.reference(rng, (pairs, m))])
    drawn = [Split(design.margins[0], (pooled.argsort(axis=1) < n).cumsum(axis=1))]
    permuted = design.null(rng, replicates)
    seen, nulls = ({test.name: test(each) for test in VALUES} for each in (drawn, permuted))
    found = [simulated_pvalues(seen[test], nulls[test]) for test in ("ks", "ad")]
    found.append(verdict_pvalues(members(VALUES), seen, nulls))
    return [float(np.mean(pvalues <= 0.05)) for pvalues in found]


def whole_power(name: str, case: Case) -> float:
    """Return the power of `compare_samples` itself, which also looks for serial dependence."""

    def draw(rng: Rng) -> tuple[Floats, Floats]:
        return case.sample(rng, (case.n,)), case.reference(rng, (case.m or case.n,))

    return float(np.mean([each.rejected for each in results(name, draw, WHOLE_PAIRS, 499)]))


def _rows(cases: dict[str, Case], found: list[list[float]]) -> list[list[str]]:
    names = [*(f"{name}, {case.n} and {case.m or case.n}" for name, case in cases.items()), "Mean"]
    rows = zip(names, [*found, np.mean(found, axis=0)], strict=True)
    return [[name, *(f"{power:.3f}" for power in row)] for name, row in rows]


def section() -> str:
    header = ["Alternative, and n", "Kolmogorov–Smirnov", "Anderson–Darling", "Verdict"]
    checked = [[*powers(*each), whole_power(*each)] for each in CHECKED.items()]
    return f"""## Two samples: power

Power at 5% against N(0, 1), from {PAIRS:,} pairs. Two modes, skew and t(3) keep mean 0 and variance
1. The last column is the whole of `compare_samples`, with 499 replicates, on
{WHOLE_PAIRS} other pairs.

{table([*header, "With the defaults"], _rows(CHECKED, checked))}

The members and their weights were chosen on the alternatives below, by a search for the most mean
power that loses at most about 0.07 to Anderson–Darling on any.

{table(header, _rows(TUNED, [powers(*each) for each in TUNED.items()]))}
"""
