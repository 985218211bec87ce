"""Values that were cut off, not rounded, can reject their true model. Look for that."""

from dataclasses import replace

import numpy as np

from gofcore import formatting
from gofcore.advice import Advice
from gofcore.analysis.fit.fitting import Fit, fit
from gofcore.analysis.goodness.result import GofResult
from gofcore.errors import GofError
from gofcore.recording.observed import observe
from gofcore.recording.sample import ROUNDINGS

# A rounding that adds less than this to the log-likelihood cannot undo a clear rejection.
_LEAST_GAIN = 0.5
# The rounding hardly changes the null law of Anderson and Darling's statistic. A misfit is gross at
# so many times its largest replicate, and so many times its 5% point for a given model.
_GROSS, _LARGE_AD = 10, 2.5


def other_roundings(fitted: Fit) -> list[Fit]:
    """Return the fits under the other roundings that suit the values better, the best first."""
    observed, model = fitted.observed.recorded, fitted.model
    # A fitted location takes up half a step, and counts are not rounded.
    moves = any(p.role == "location" and p.name in model.free for p in model.family.parameters)
    if observed.sample is None or not observed.resolution or moves or model.family.discrete:
        return []
    found = []
    for rounding in ROUNDINGS:
        if rounding != observed.sample.rounding:
            try:
                other = observe(replace(observed.sample, rounding=rounding), observed.asked)
                found.append(fit(other, model))
            except GofError:
                continue
    better = [other for other in found if other.loglik > fitted.loglik + _LEAST_GAIN]
    return sorted(better, key=lambda other: -other.loglik)


@np.errstate(all="ignore")
def is_hopeless(other: Fit, result: GofResult) -> bool:
    """Say whether another rounding leaves a misfit so gross that no simulation need confirm it."""
    first = result["ad"]
    return bool(first.test(other.placed())[0] > _GROSS * max(first.null.max(), _LARGE_AD))


def rounding_warning(other: Fit, pvalue: float) -> tuple[str, str]:
    """Return the rounding under which a rejection disappeared, and the warning that offers it."""
    sample = other.observed.recorded.sample
    assert sample is not None
    rounding = sample.rounding
    how = {"down": "down, as ages and timers are", "up": "up", "nearest": "to the nearest step"}
    text = (
        f"The rejection may come from the rounding alone: it disappears "
        f"({formatting.p_equals(pvalue)}) if the values were rounded {how[rounding]}. If that is "
        f"how they were recorded, set rounding='{rounding}'."
    )
    label = f"Treat the values as rounded {how[rounding].partition(',')[0]}"
    return rounding, Advice(text, {label: {"rounding": rounding}})
