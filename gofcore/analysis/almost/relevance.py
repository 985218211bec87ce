"""Does the misfit matter? What a verdict means at this sample size."""

from contextlib import suppress
from typing import Any

from gofcore.analysis.almost.almost_fit import DEFAULT_RESAMPLES, measure
from gofcore.analysis.almost.result import AlmostFit
from gofcore.analysis.goodness.result import GofResult
from gofcore.checks import can_reject
from gofcore.errors import GofError
from gofcore.formatting import percent

# A model that passes on fewer values than this gets a word of caution.
_SMALL_SAMPLE = 100


def relevance(result: GofResult, *, alpha: float = 0.05, **running: Any) -> str | None:
    """Say how far off a model can be, whether it was rejected or not."""
    if not _is_decided(result, alpha):
        return None
    with suppress(GofError):
        return remark(result, closeness(result, **running), alpha)
    return remark(result, None, alpha)


def closeness(result: GofResult, **running: Any) -> AlmostFit:
    """Return what `almost_fit` gives with its defaults, for a result's fit, seed and level."""
    (found,) = measure(result.fit, (1.0,), DEFAULT_RESAMPLES, result.seed, **running)
    return found.at(result.alpha)


def remark(result: GofResult, almost: AlmostFit | None, alpha: float) -> str | None:
    """Return `relevance` from a bound that is at hand; None stands for one that was refused."""
    if result.pvalue is None or not _is_decided(result, alpha):
        return None
    rejected = result.pvalue <= alpha
    if almost is not None:
        return weigh(almost.at(alpha), rejected=rejected)
    return None if rejected or result.n >= _SMALL_SAMPLE else _shows_little(result.n)


def _is_decided(result: GofResult, alpha: float) -> bool:
    return result.pvalue is not None and can_reject(result.replicates - result.failed, alpha)


def weigh(almost: AlmostFit, *, rejected: bool) -> str:
    """Word an L1 bound for the reader of a verdict."""
    n, scope, opening = almost.fit.observed.n, almost.scope, ""
    if rejected and almost.close:
        opening = f"Rejected, but close: {n:,} values reveal even a small misfit."
    elif not (rejected or almost.close) and n < _SMALL_SAMPLE:
        opening = _shows_little(n)
    bound = f"ε* = {almost.amount(almost.epsilon_star)}"
    confidence = f"With {percent(1 - almost.alpha)} confidence"
    if almost.withheld:
        said = [
            f"The model's percentiles miss the sample's by {almost.amount(almost.distance)} on "
            f"average{', which is not close' * almost.far}; no bound ε* can be given for the "
            "true ones.",
            almost.why_withheld,
        ]
    elif scope:
        said = [
            f"{confidence}, {scope}, the model's distribution function{scope.condition} is off "
            f"by at most {scope.average_gap(almost.epsilon_star)} on average ({bound}).",
            almost.judgement(),
            scope.limit,
        ]
    else:
        said = [
            f"{confidence}, the model's percentiles are off by at most {bound} on average.",
            almost.judgement(),
            "The far tails may still be wrong." * (rejected and almost.close),
        ]
    # The verdict's own sentence has the fit's provisos.
    return " ".join(filter(None, [opening, *said, *almost.fit.observed.adjustment_provisos]))


def _shows_little(n: int) -> str:
    return f"This shows little: {n:,} values reveal only large departures."
