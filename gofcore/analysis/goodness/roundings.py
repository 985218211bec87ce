"""Values that were cut off, not rounded, can reject their true model. Look for that."""

from contextlib import suppress
from dataclasses import replace
from weakref import WeakKeyDictionary

import numpy as np

from gofcore import formatting
from gofcore.advice import Advice
from gofcore.analysis.fit.fitting import Fit, fit
from gofcore.analysis.goodness.result import GofResult
from gofcore.errors import GofError
from gofcore.recording.base import Recording
from gofcore.recording.observed import Observed, observe
from gofcore.recording.sample import ROUNDINGS, Sample

# A rounding that adds less than this to the log-likelihood cannot undo a clear rejection.
_LEAST_GAIN = 0.5
# The rounding hardly changes the null law of Anderson and Darling's statistic. A misfit is gross at
# so many times its largest replicate, and so many times its 5% point for a given model.
_GROSS, _LARGE_AD = 10, 2.5

# The models of one comparison share a sample's other readings.
_observed: WeakKeyDictionary[Sample, dict[object, list[Observed]]] = WeakKeyDictionary()


def other_roundings(fitted: Fit) -> list[Fit]:
    """Return the fits under the other roundings that suit the values better, the best first."""
    observed, model = fitted.observed.recorded, fitted.model
    # A fitted location takes up half a step, and counts are not rounded.
    moves = any(p.role == "location" and p.name in model.free for p in model.family.parameters)
    if observed.sample is None or not observed.resolution or moves or model.family.discrete:
        return []
    found = []
    for other in _under_other_roundings(observed.sample, observed.asked):
        with suppress(GofError):
            found.append(fit(other, model))
    better = [other for other in found if other.loglik > fitted.loglik + _LEAST_GAIN]
    return sorted(better, key=lambda other: -other.loglik)


def _under_other_roundings(sample: Sample, asked: str | float | Recording) -> list[Observed]:
    if asked not in (known := _observed.setdefault(sample, {})):
        found = []
        for rounding in (each for each in ROUNDINGS if each != sample.rounding):
            with suppress(GofError):
                found.append(observe(replace(sample, rounding=rounding), asked))
        known[asked] = found
    return known[asked]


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
