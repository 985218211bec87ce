"""Does the misfit matter? What a verdict means at this sample size."""

from concurrent.futures import Executor

from gofcore.analysis.almost.almost_fit import DEFAULT_RESAMPLES, measure
from gofcore.analysis.almost.result import CLOSE, AlmostFit
from gofcore.analysis.almost.scope import Scope
from gofcore.analysis.goodness.result import GofResult
from gofcore.calibration.running import Progress
from gofcore.checks import can_reject
from gofcore.errors import GofError
from gofcore.formatting import number, percent

# Where no distance can be given, fewer values than this still get a word of caution.
_SMALL_SAMPLE = 100


def relevance(
    result: GofResult,
    *,
    alpha: float = 0.05,
    progress: Progress | None = None,
    executor: Executor | None = None,
) -> str | None:
    """Say whether a rejected model is close all the same, or how little a pass shows.

    The figures are those of `almost_fit` with its defaults and the result's seed.
    """
    if not _is_decided(result, alpha):
        return None
    try:
        (almost,) = measure(
            result.fit, (1.0,), DEFAULT_RESAMPLES, result.seed, progress=progress, executor=executor
        )
    except GofError:
        return remark(result, None, alpha)
    return remark(result, almost, alpha)


def remark(result: GofResult, almost: AlmostFit | None, alpha: float) -> str | None:
    """Return `relevance` from a bound that is at hand; None stands for one that was refused."""
    if result.pvalue is None or not _is_decided(result, alpha):
        return None
    rejected = result.pvalue <= alpha
    if almost is not None:
        return weigh(almost.at(alpha), rejected=rejected)
    if rejected or result.n >= _SMALL_SAMPLE:
        return None
    return f"This shows little: {result.n:,} values reveal only large departures."


def _is_decided(result: GofResult, alpha: float) -> bool:
    return result.pvalue is not None and can_reject(result.replicates - result.failed, alpha)


def weigh(almost: AlmostFit, *, rejected: bool) -> str:
    """Word an L1 bound for the reader of a verdict."""
    if almost.withheld:
        sentence = _without_bound(almost, rejected=rejected)
    elif almost.scope:
        sentence = _in_range(almost, almost.scope, rejected=rejected)
    else:
        sentence = _after_rejection(almost) if rejected else _after_pass(almost)
    # The verdict's own sentence has the fit's provisos.
    return " ".join([sentence, *almost.fit.observed.adjustment_provisos])


def _without_bound(almost: AlmostFit, *, rejected: bool) -> str:
    opening = _not_close(almost) if rejected else _shows_little(almost.fit.observed.n)
    return (
        f"{opening}: the fitted percentiles miss the sample's by "
        f"{_in_units(almost.distance, almost)} on average, and no bound ε* can be given for the "
        f"true ones. {almost.why_withheld}"
    )


def _in_units(length: float, almost: AlmostFit) -> str:
    return f"{number(length)} {almost.fit.observed.unit}".strip()


def _gap(almost: AlmostFit) -> str:
    return f"ε* = {_in_units(almost.epsilon_star, almost)}"


def _gain(almost: AlmostFit) -> str:
    if almost.improvement < 0:
        return "G* is below 0"
    return f"G* = {percent(almost.improvement)}; {percent(CLOSE)} counts as close"


def _in_range(almost: AlmostFit, scope: Scope, *, rejected: bool) -> str:
    if almost.close:
        opening = "Rejected, but close" if rejected else "The model is also shown to be close"
        opening += " where it can be checked"
    elif rejected:
        opening = _not_close(almost)
    else:
        opening = _shows_little(almost.fit.observed.n)
    return (
        f"{opening}: {scope}, the model's distribution function{scope.condition} is off by up to "
        f"{scope.average_gap(almost.epsilon_star)} on average ({_gap(almost)}; {_gain(almost)})."
        f" {scope.limit}"
    )


def _not_close(almost: AlmostFit) -> str:
    return "The model is not close either" if almost.far else "The model is not shown to be close"


def _shows_little(n: int) -> str:
    return "This shows little" if n < _SMALL_SAMPLE else "That does not show that it fits"


def _at_most(almost: AlmostFit) -> str:
    return (
        f"With {percent(1 - almost.alpha)} confidence, the model's percentiles are off by at most "
        f"{_gap(almost)} on average ({_gain(almost)})."
    )


def _after_rejection(almost: AlmostFit) -> str:
    n = almost.fit.observed.n
    if almost.close:
        return (
            f"Rejected, but close: {n:,} values reveal even a small misfit. {_at_most(almost)} "
            "That may be good enough, unless the far tails are what you need."
        )
    if almost.adequate or almost.observed_improvement >= CLOSE:
        return (
            f"The misfit may be small, but {n:,} values cannot show that it is: the model's "
            f"percentiles could be off by up to {_gap(almost)} on average ({_gain(almost)})."
        )
    return (
        f"{_not_close(almost)}: its percentiles miss the sample's by "
        f"{_in_units(almost.distance, almost)} on average, and the true ones by up to "
        f"{_gap(almost)} ({_gain(almost)})."
    )


def _after_pass(almost: AlmostFit) -> str:
    if almost.close:
        return f"The model is also shown to be close. {_at_most(almost)}"
    n = almost.fit.observed.n
    return (
        f"{_shows_little(n)}: with {n:,} values, the model's percentiles could still be off by up "
        f"to {_gap(almost)} on average ({_gain(almost)})."
    )
