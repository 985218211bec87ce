"""Simulate the tests of one fit as it stands: the statistics, their p-values and the verdict's."""

from collections.abc import Iterable
from concurrent.futures import Executor
from dataclasses import dataclass
from functools import partial

import numpy as np

from gofcore.analysis.fit.result import Fit
from gofcore.analysis.goodness.result import GofResult, TestResult
from gofcore.arrays import Floats
from gofcore.calibration import pvalues
from gofcore.calibration.exact import exact_pvalue
from gofcore.calibration.replicates import replicate_count, simulate
from gofcore.calibration.running import Progress
from gofcore.calibration.source import Source
from gofcore.errors import GofError
from gofcore.methods.base import Test
from gofcore.methods.members import verdict_weights, weights_among
from gofcore.methods.registry import as_tests, bind_tests


@dataclass(frozen=True)
class Plan:
    """Which tests to run and how, in the terms of `goodness_of_fit`."""

    tests: str | Test | Iterable[str | Test] | None
    replicates: int | None
    seed: int
    alpha: float
    executor: Executor | None = None


def simulated(fitted: Fit, plan: Plan, progress: Progress | None = None) -> GofResult:
    """Return a fit's statistics and p-values, with no remarks yet."""
    model, source, n = fitted.model, fitted.source, fitted.observed.n
    count, seed = replicate_count(plan.replicates, source.pit_size), plan.seed
    weights = verdict_weights(model, fitted.theta, n, source.recording)
    asked = "verdict" if plan.tests is None and fitted.observed.labels else plan.tests
    wanted, strict = as_tests(asked, weights), asked is not None
    bound, skipped = bind_tests(wanted, model, fitted.theta, n, source.recording, strict=strict)
    weights = dict(weights_among(weights, bound))

    statistics = _statistics(fitted, bound, seed)
    exact = {
        name: exact_pvalue(test, statistics[name], n) if source.exact else None
        for name, test in bound.items()
    }
    nulls, failed, pvalue = {}, 0, None
    if weights or None in exact.values():
        tests = list(bound.values())
        null = simulate(tests, source, count, seed=seed, progress=progress, executor=plan.executor)
        nulls, failed = dict(zip(bound, null.values, strict=True)), null.failed
    results = {}
    for name, test in bound.items():
        limit = _limit_pvalue(test, statistics[name], fitted)
        if (found := exact[name]) is None:
            results[name] = TestResult.simulated(test, n, statistics[name], nulls[name], limit)
        else:
            later = nulls.get(name, partial(_null_of, test, source, count, seed))
            results[name] = TestResult(test, n, statistics[name], found, "exact", 0.0, limit, later)
    if weights:
        seen = {name: np.array([statistic]) for name, statistic in statistics.items()}
        pvalue = float(pvalues.verdict_pvalues(weights, seen, nulls)[0])
    return GofResult(
        fitted, results, pvalue, count, failed, seed, skipped, weights=weights, alpha=plan.alpha
    )


@np.errstate(all="ignore")
def _statistics(fitted: Fit, tests: dict[str, Test], seed: int) -> dict[str, float]:
    pit = fitted.pit(seed)
    statistics = {name: float(test(pit)[0]) for name, test in tests.items()}
    if any(map(np.isnan, statistics.values())):
        raise GofError(
            f"The probabilities of {fitted.model} cannot be computed at these values. "
            "Check its parameters against the data's scale, or choose another family."
        )
    return statistics


def _null_of(test: Test, source: Source, count: int, seed: int) -> Floats:
    return simulate([test], source, count, seed=seed).values[0]


def _limit_pvalue(test: Test, statistic: float, fitted: Fit) -> float | None:
    is_plain = not (fitted.observed.recording.hidden or fitted.conditional or fitted.serial)
    if not is_plain or fitted.model.family.has_atom:
        return None
    return test.asymptotic_pvalue(statistic, fitted.observed.n, fitted.model)
