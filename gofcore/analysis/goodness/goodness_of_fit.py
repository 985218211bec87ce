"""Does the model fit? All tests on one calibration, and their verdict."""

import math
from collections.abc import Iterable
from concurrent.futures import Executor
from contextlib import suppress
from dataclasses import replace
from typing import Any

from gofcore import checks, formatting
from gofcore.analysis.fit.fitting import Fit, fit
from gofcore.analysis.goodness.explaining import with_explanation
from gofcore.analysis.goodness.result import GofResult
from gofcore.analysis.goodness.second_looks import as_serial, is_hopeless, other_readings
from gofcore.analysis.goodness.testing import tested
from gofcore.analysis.goodness.transforms import UNIFORM, is_sequence, jittered, probabilities
from gofcore.arrays import Seed
from gofcore.calibration.running import Progress
from gofcore.errors import GofError
from gofcore.methods.base import Test
from gofcore.recording.detection.dependence import SERIAL
from gofcore.recording.observed import with_dependence
from gofcore.remarks import Note

_MOST_JITTER = 1e100
# A second look has so many replicates, or as many as put so many beyond the critical value.
_SECOND_LOOK, _SERIAL_LOOK, _IN_THE_TAIL = 399, 999, 10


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
    model : str, model, Fit or frozen scipy distribution, or a list of them
        In a string, named parameters are fixed and the rest are fitted: ``"normal(mean=0)"``.
        A list gives each value its own fully specified distribution, as forecasts do. A `Fit`
        of other data keeps its parameters, and the p-values allow for their error.
    tests : list of str, optional
        Names, with any options: ``["eip", "multiscale(s=2)"]``. ``"verdict"`` stands for the
        members of this model's verdict. By default, they and every general test that applies.
        Without all the members there is no verdict, and `pvalue` is None.
    alpha : float
        The level of the verdict's sentence. A rejection at it gets second looks: at another
        rounding, at slight heaps or dependence, and at other columns that may explain it.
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
    seed, alpha = checks.seed(seed), checks.probability("alpha", alpha)
    x = with_dependence(x, dependence)
    if checks.number("jitter", jitter, 0, _MOST_JITTER):
        x, resolution = jittered(x, float(jitter), seed), 0
    if is_sequence(model):
        x, model, resolution = probabilities(x, model, resolution, seed), UNIFORM, 0
    fitted = fit(x, model, resolution=resolution)
    result = run_tests(fitted, tests, replicates, seed, progress, executor, alpha=alpha)
    result = _with_serial_pvalue(result, executor)
    if result.pvalue is None or result.pvalue > alpha:
        return result
    return with_explanation(result, lambda other: _look(other, result, executor), alpha)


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
    """Run the tests on a fit, or on another likely reading of its rows if that ends a rejection."""
    tests = tests if isinstance(tests, str | Test) or not isinstance(tests, Iterable) else [*tests]
    result = tested(fitted, tests, replicates, seed, progress, executor, alpha)
    if _least_pvalue(result) > alpha:
        return result
    for other in other_readings(fitted):
        with suppress(GofError):
            if is_hopeless(other.fit, result) or _look(other.fit, result, executor) <= alpha / 2:
                continue
            found = tested(other.fit, tests, replicates, seed, None, executor, alpha)
            if _least_pvalue(found) > alpha:
                return replace(found.remarking(other.remark), better_rounding=other.rounding)
    return result


def _least_pvalue(result: GofResult) -> float:
    """Return the verdict's p-value; where there is no verdict, the smallest of the tests'."""
    if result.pvalue is not None:
        return result.pvalue
    return min((each.pvalue for each in result.tests.values()), default=1.0)


def _look(
    other: Fit, result: GofResult, executor: Executor | None, replicates: int = _SECOND_LOOK
) -> float:
    """Return another fit's p-value as this result got its own, from fewer replicates."""
    tests = "verdict" if result.weights else list(result.tests)
    count = min(result.replicates, max(replicates, math.ceil(_IN_THE_TAIL / result.alpha)))
    return _least_pvalue(tested(other, tests, count, result.seed, None, executor, result.alpha))


def _with_serial_pvalue(result: GofResult, executor: Executor | None) -> GofResult:
    """Where dependent rows were asked to count as independent, find if that changes anything."""
    doubts = [each.text for each in result.fit.observed.concerns if each.kind == SERIAL]
    if result.pvalue is None or not doubts or (serial := as_serial(result.fit)) is None:
        return result
    pvalue = _look(serial, result, executor, _SERIAL_LOOK)
    note = Note(f"With serial dependence allowed for, {formatting.p_equals(pvalue)}.")
    provisos = tuple(each for each in result.provisos if each not in doubts)
    return replace(result.remarking(note), provisos=provisos, serial_pvalue=pvalue)
