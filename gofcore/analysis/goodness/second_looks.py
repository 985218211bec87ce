"""Other readings of the same rows, under which a model that was rejected may be true.

The data seldom show for certain that they were rounded down, are slightly heaped, or depend a
little on their neighbours. Each of these alone can reject a true model, so a model counts as
rejected only if it is under every likely reading. That keeps the level whichever is right.
"""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from weakref import WeakKeyDictionary

import numpy as np

from gofcore import formatting
from gofcore.advice import Remedy
from gofcore.analysis.fit.fitting import Fit, fit
from gofcore.analysis.goodness.result import GofResult
from gofcore.errors import GofError
from gofcore.recording import ordering
from gofcore.recording.base import Recording
from gofcore.recording.gaps import GapGrid
from gofcore.recording.incomplete.split_cells import other_cuts
from gofcore.recording.observed import Observed, observe
from gofcore.recording.rounding import suspected_heaps
from gofcore.recording.sample import ROUNDINGS, Sample
from gofcore.remarks import Note, Proviso

# A rounding that adds less than this to the log-likelihood cannot undo a clear rejection.
_LEAST_GAIN = 0.5
# The rounding hardly changes the null law of Anderson and Darling's statistic. A misfit is gross at
# so many times its largest replicate, and so many times its 5% point for a given model.
_GROSS, _LARGE_AD = 10, 2.5
_MOST_STEPS = 2

# The models of one comparison share a sample's other readings.
_readings: WeakKeyDictionary[Sample, dict[object, Observed | None]] = WeakKeyDictionary()
_heaps_of: WeakKeyDictionary[Sample, list[float]] = WeakKeyDictionary()


@dataclass(frozen=True)
class Reading:
    """A fit under another reading, what to say if that is adopted, and its rounding if new."""

    fit: Fit
    remark: str
    rounding: str | None = None


def other_readings(fitted: Fit) -> Iterator[Reading]:
    """Yield the readings that the rows make likely, and that the user has not ruled out."""
    yield from _heaps(fitted)
    yield from other_roundings(fitted)
    yield from _other_cuts(fitted)
    order, sample = fitted.observed.row_order, fitted.observed.sample
    # Fitted parameters take up most of a slight dependence.
    if fitted.model.specified and order.signs and sample and sample.dependence == "auto":
        found = order.signs.correlations
        if found.hint and not order.signs.kind and (serial := as_serial(fitted)):
            yield Reading(serial, ordering.allowed_for(found))


def as_serial(fitted: Fit) -> Fit | None:
    """Return a fit of independent rows with serial dependence allowed for, if that can be done."""
    order = fitted.observed.row_order
    if order.serial or order.obstacle:
        return None
    return replace(fitted, observed=replace(fitted.observed, row_order=replace(order, serial=True)))


def other_roundings(fitted: Fit) -> list[Reading]:
    """Return the fits under the other roundings that suit the values better, the best first."""
    observed, model = fitted.observed.recorded, fitted.model
    # A fitted location takes up half a step, and counts are not rounded.
    moves = any(p.role == "location" and p.name in model.free for p in model.family.parameters)
    if observed.sample is None or not observed.resolution or moves or model.family.discrete:
        return []
    # The gap between two dates is off to either side alike.
    is_known = observed.sample.rounding_stated or isinstance(observed.recording, GapGrid)
    if is_known or observed.sample.rounding != "nearest":
        return []
    found = []
    for rounding in (each for each in ROUNDINGS if each != "nearest"):
        other = _refitted(fitted, rounding, observed.asked)
        if other is not None and other.loglik > fitted.loglik + _LEAST_GAIN:
            text = (
                f"That is if the values were rounded {rounding}"
                f"{', as ages and timers are' * (rounding == 'down')}; if they were rounded to the "
                "nearest step, the model is rejected."
            )
            remedies = [Remedy(f"They were rounded {rounding}", {"rounding": rounding})]
            remedies.append(Remedy("They were rounded to the nearest", {"rounding": "nearest"}))
            found.append(Reading(other, Proviso(text, remedies), rounding))
    return sorted(found, key=lambda other: -other.fit.loglik)


def _other_cuts(fitted: Fit) -> Iterator[Reading]:
    observed = fitted.observed.recorded
    if observed.sample is None or fitted.model.family.discrete:
        return
    text = (
        "That is if the limits were applied to the rounded values; if they were applied to the "
        "true ones, the model is rejected."
    )
    for sample in other_cuts(observed.sample, observed.recording):
        with suppress(GofError):
            yield Reading(fit(observe(sample, observed.asked), fitted.model), Proviso(text))


def _heaps(fitted: Fit) -> Iterator[Reading]:
    observed = fitted.observed.recorded
    if observed.sample is None or observed.asked != "auto" or fitted.model.family.discrete:
        return
    if observed.sample not in _heaps_of:
        _heaps_of[observed.sample] = suspected_heaps(observed.sample)
    for step in _heaps_of[observed.sample][:_MOST_STEPS]:
        if (other := _refitted(fitted, observed.sample.rounding, step)) is not None:
            written = formatting.number(step, 4)
            text = (
                f"The values seem heaped on multiples of {written}, which alone would reject the "
                f"model, so all were regrouped in steps of {written}."
            )
            remedy = Remedy(f"Use steps of {written} throughout", {"resolution": step})
            yield Reading(other, Note(text, [remedy]))


def _refitted(fitted: Fit, rounding: str, resolution: str | float | Recording) -> Fit | None:
    sample = fitted.observed.recorded.sample
    assert sample is not None
    known = _readings.setdefault(sample, {})
    with suppress(GofError):
        if (rounding, resolution) not in known:
            known[rounding, resolution] = None
            known[rounding, resolution] = observe(replace(sample, rounding=rounding), resolution)
        if (observed := known[rounding, resolution]) is not None:
            return fit(observed, fitted.model)
    return None


@np.errstate(all="ignore")
def is_hopeless(other: Fit, result: GofResult) -> bool:
    """Say whether another reading leaves a misfit so gross that no simulation need confirm it."""
    if "ad" not in result or other.dependence != result.dependence:
        return False
    first = result["ad"]
    return bool(first.test(other.pit())[0] > _GROSS * max(first.null.max(), _LARGE_AD))
