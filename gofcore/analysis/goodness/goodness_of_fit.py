"""Does the model fit? All tests on one calibration, and their verdict."""

from collections.abc import Iterable
from concurrent.futures import Executor
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from gofcore import checks, formatting
from gofcore.advice import OTHER_FAMILIES, Advice
from gofcore.analysis.fit.fitting import Fit, fit
from gofcore.analysis.fit.zeros import count_warnings
from gofcore.analysis.goodness import verdict
from gofcore.analysis.goodness.explaining import with_explanation
from gofcore.analysis.goodness.order import Retest, with_serial_pvalue
from gofcore.analysis.goodness.result import GofResult, TestResult
from gofcore.analysis.goodness.roundings import is_hopeless, other_roundings, rounding_warning
from gofcore.analysis.goodness.transforms import UNIFORM, is_sequence, jittered, probabilities
from gofcore.arrays import Floats, Seed
from gofcore.calibration import pvalues
from gofcore.calibration.exact import exact_pvalue
from gofcore.calibration.replicates import DEFAULT_REPLICATES, Null, replicate_count, simulate
from gofcore.calibration.running import Progress
from gofcore.calibration.source import Source
from gofcore.errors import GofError
from gofcore.methods.base import Test
from gofcore.methods.members import COMMON, verdict_weights, weights_among
from gofcore.methods.registry import as_tests, bind_tests
from gofcore.recording.observed import with_dependence

# Past this share of failed fits, leaving them out could move a p-value noticeably.
_MANY_FAILURES = 0.01
_MOST_JITTER = 1e100
# A rejection at this level gets second looks, with at most so many replicates.
_USUAL_LEVEL, _SECOND_LOOK, _SERIAL_LOOK = 0.05, 399, 999


def goodness_of_fit(
    x: Any,
    model: Any = "normal",
    *,
    tests: str | Iterable[str | Test] | None = None,
    alpha: float = 0.05,
    resolution: str | float = "auto",
    dependence: str = "auto",
    replicates: int | None = None,
    seed: Seed = 0,
    jitter: float = 0,
    progress: Progress | None = None,
    executor: Executor | None = None,
) -> GofResult:
    """Test whether a sample could come from a model.

    The p-values stay valid when parameters are fitted and values are rounded, because each
    replicate is drawn from the fit, rounded alike and fitted again.

    Parameters
    ----------
    x : array_like or Sample
        The values, in one dimension.
    model : str, model or frozen scipy distribution, or a list of them
        In a string, named parameters are fixed and the rest are fitted: ``"normal(mean=0)"``.
        A list gives each value its own fully specified distribution, as forecasts do.
    tests : list of str, optional
        Names, with any options: ``["eip", "multiscale(s=2)"]``. ``"verdict"`` stands for the
        members of this model's verdict. By default, they and every general test that applies.
        Without all the members, `pvalue` combines eip, multiscale, smooth and ad, if they are run.
    resolution : "auto" or float
        The step in which the values were recorded; 0 treats them as exact.
    dependence : {"auto", "independent", "serial"}
        Whether to allow for dependence from row to row; by default, where the rows show it.
    replicates : int, optional
        By default 9,999, and fewer for more than 10,000 values.
    seed : int, Generator or None
        With the data and the options, it alone decides the result. A Generator or None gives a
        new seed, which the result records.
    jitter : float
        The sd of normal noise to add, after which the values count as exact. This reproduces
        Bibbona, Pistone and Gasparini (2018); the default handling of ties has more power.
    progress : callable, optional
        Called with the fraction done.
    executor : concurrent.futures.Executor, optional
        Where the replicates run. By default, on this machine's cores.

    Returns
    -------
    GofResult

    Raises
    ------
    GofError
        For bad input, and when a test that was asked for by name does not apply.

    Examples
    --------
    >>> import gofcore as gof
    >>> waiting = gof.read_sample(gof.demo_file("faithful"), column="waiting")
    >>> result = gof.goodness_of_fit(waiting, "normal", replicates=999)
    >>> result.pvalue
    0.001
    >>> print(result.sentence())
    A normal distribution is rejected ...
    """
    seed = checks.seed(seed)
    if checks.number("jitter", jitter, 0, _MOST_JITTER):
        x, resolution = jittered(x, float(jitter), seed), 0
    if is_sequence(model):
        x, model, resolution = probabilities(x, model, resolution, seed), UNIFORM, 0
    fitted = fit(with_dependence(x, dependence), model, resolution=resolution)
    result = run_tests(fitted, tests, replicates, seed, progress, executor)
    result = with_serial_pvalue(result, _retest(result, _SERIAL_LOOK, executor), _USUAL_LEVEL)
    if result.pvalue is None or result.pvalue > _USUAL_LEVEL or result.better_rounding:
        return result
    return with_explanation(result, _retest(result, _SECOND_LOOK, executor), _USUAL_LEVEL)


def run_tests(
    fitted: Fit,
    tests: str | Iterable[str | Test] | None,
    replicates: int | None,
    seed: int,
    progress: Progress | None,
    executor: Executor | None,
    *,
    alpha: float = 0.05,
) -> GofResult:
    """Run the tests on a fit, and try other roundings after a rejection."""
    result = _tested(fitted, tests, replicates, seed, progress, executor)
    if result.pvalue is None or result.pvalue > _USUAL_LEVEL:
        return result
    for other in other_roundings(fitted):
        if is_hopeless(other, result):
            continue
        pvalue = _retest(result, _SECOND_LOOK, executor)(other)
        if pvalue is not None and pvalue > _USUAL_LEVEL:
            rounding, warning = rounding_warning(other, pvalue)
            return replace(result, better_rounding=rounding, warnings=(*result.warnings, warning))
    return result


def _retest(result: GofResult, most: int, executor: Executor | None) -> Retest:
    """Return a function that gives another fit's verdict, as this result got its own."""
    members = list(COMMON) if result.weights == COMMON else "verdict"
    count = min(result.replicates, most)
    return lambda other: _tested(other, members, count, result.seed, None, executor).pvalue


def _tested(
    fitted: Fit,
    tests: str | Iterable[str | Test] | None,
    replicates: int | None,
    seed: int,
    progress: Progress | None,
    executor: Executor | None,
) -> GofResult:
    observed, model = fitted.observed, fitted.model
    n, recording = observed.n, fitted.source.recording
    count = replicate_count(replicates, fitted.source.places)
    weights = verdict_weights(model, fitted.theta, n, recording)
    wanted = as_tests(tests, weights)
    bound, skipped = bind_tests(wanted, model, fitted.theta, n, recording, strict=tests is not None)

    placed = fitted.placed(seed)
    with np.errstate(all="ignore"):
        statistics = {name: float(test(placed)[0]) for name, test in bound.items()}
    if any(map(np.isnan, statistics.values())):
        raise GofError(
            f"The probabilities of {model} cannot be computed at these values. "
            "Check its parameters against the data's scale, or choose another family."
        )
    remarks = [remark for test in bound.values() if (remark := test.remark(placed))]
    del placed  # for a million values, most of the memory in use

    weights, pvalue = weights_among(weights, bound), None
    exact = {
        name: exact_pvalue(test, statistics[name], n) if fitted.source.exact else None
        for name, test in bound.items()
    }
    null, nulls = None, {}
    if weights or None in exact.values():
        tested = list(bound.values())
        null = simulate(
            tested, fitted.source, count, seed=seed, progress=progress, executor=executor
        )
        nulls = dict(zip(bound, null.values, strict=True))
    results = {}
    for name, test in bound.items():
        limit = _limit_pvalue(test, statistics[name], fitted)
        if (found := exact[name]) is None:
            results[name] = _simulated(test, n, statistics[name], nulls[name], limit)
        else:
            later = nulls.get(name, partial(_null_of, test, fitted.source, count, seed))
            results[name] = TestResult(test, n, statistics[name], found, "exact", 0.0, limit, later)
    if weights:
        seen = {name: np.array([statistic]) for name, statistic in statistics.items()}
        pvalue = float(pvalues.verdict_pvalues(weights, seen, nulls)[0])

    method = _calibration_notes(fitted, null, replicates is None) if null else []
    notes = [*observed.notes, *method, *remarks]
    warnings = [
        *observed.warnings,
        *fitted.warnings,
        *verdict.outlier_warnings(fitted),
        *count_warnings(model, observed, fitted.theta)
        * (pvalue is not None and pvalue <= _USUAL_LEVEL),
        *(_failure_warnings(null) if null else ()),
    ]
    return GofResult(
        fit=fitted,
        tests=results,
        pvalue=pvalue,
        weights=dict(weights),
        replicates=count,
        failed=null.failed if null else 0,
        seed=seed,
        skipped=skipped,
        notes=tuple(dict.fromkeys(notes)),
        warnings=tuple(dict.fromkeys(warnings)),
    )


def _null_of(test: Test, source: Source, count: int, seed: int) -> Floats:
    return simulate([test], source, count, seed=seed).values[0]


def _limit_pvalue(test: Test, statistic: float, fitted: Fit) -> float | None:
    is_plain = not (fitted.observed.recording.hidden or fitted.conditional or fitted.serial)
    if not is_plain or fitted.model.family.has_atom:
        return None
    return test.asymptotic_pvalue(statistic, fitted.observed.n, fitted.model)


def _simulated(
    test: Test, n: int, statistic: float, null: Floats, limit: float | None
) -> TestResult:
    pvalue = float(pvalues.simulated_pvalues(statistic, null)[0])
    error = pvalues.monte_carlo_error(pvalue, len(null))
    shown = float(test.reported(np.array(statistic)))
    return TestResult(test, n, shown, pvalue, "simulated", error, limit, test.reported(null))


def _calibration_notes(fitted: Fit, null: Null, default_count: bool) -> list[str]:
    observed = fitted.observed
    count = len(null.theta) + null.failed
    steps = ["drawn from the model"]
    steps[0] += " at the same rows" * bool(fitted.conditional)
    steps[0] += " with the data's serial dependence" * observed.serial
    if fitted.losses:
        steps.append(f"{formatting.listing(fitted.losses)} like the data")
    if not fitted.model.specified:
        steps.append("fitted again")
    notes = [f"Simulated p-values rest on {count:,} replicates, each {formatting.listing(steps)}."]
    if (places := fitted.source.places) < observed.n:
        notes.append(
            f"The fit uses all {observed.n:,} values. The statistics are those of a table of "
            f"{places:,} whose classes depart from the model by as many standard errors."
        )
    if default_count and count < DEFAULT_REPLICATES:
        notes.append(
            f"All {observed.n:,} values were used, so there are fewer replicates than the usual "
            f"{DEFAULT_REPLICATES:,}: no simulated p-value can be below "
            f"{formatting.number(1 / (count + 1))}. Ask for more replicates to go lower."
        )
    if null.failed:
        notes.append(f"The fit failed for {null.failed:,} replicates, which were left out.")
    return notes


def _failure_warnings(null: Null) -> list[str]:
    share = null.failed / (len(null.theta) + null.failed)
    if share <= _MANY_FAILURES:
        return []
    return [
        Advice(
            f"The fit failed for {formatting.percent(share, 2)} of the replicates, so the p-values "
            "hold only among samples that can be fitted. Fixing a parameter would help.",
            [OTHER_FAMILIES],
        )
    ]
