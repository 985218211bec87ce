"""Other readings of the same rows, under which a model that was rejected may be true.

The data seldom show for certain that they were rounded down, are slightly heaped, or depend a
little on their neighbours. Each of these alone can reject a true model, so a model counts as
rejected only if it is under every likely reading. That keeps the level whichever is right.
"""

import math
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from weakref import WeakKeyDictionary

import numpy as np

from gofcore import formatting
from gofcore.advice import Remedy
from gofcore.analysis.fit.fitting import fit
from gofcore.analysis.fit.result import Fit
from gofcore.analysis.goodness.result import GofResult
from gofcore.analysis.goodness.testing import Plan, simulated
from gofcore.errors import GofError
from gofcore.recording import ordering
from gofcore.recording.base import Recording
from gofcore.recording.detection.dependence import SERIAL
from gofcore.recording.gaps import GapGrid
from gofcore.recording.incomplete.split_cells import other_cuts
from gofcore.recording.observed import Observed, observe
from gofcore.recording.rounding import suspected_heaps
from gofcore.recording.sample import ROUNDINGS, Sample
from gofcore.remarks import Note, Proviso

# A rounding that adds less than this to the log-likelihood cannot undo a clear rejection.
_LEAST_GAIN = 0.5
# A misfit is gross when the Anderson–Darling statistic is _GROSS times both its largest replicate
# and _LARGE_AD, its 5% point for a given model. Another rounding hardly changes that null law.
_GROSS, _LARGE_AD = 10, 2.5
_MOST_STEPS = 2
# A second look uses few replicates, but enough to expect _IN_THE_TAIL beyond the critical value.
_REPLICATES, _SERIAL_REPLICATES, _IN_THE_TAIL = 399, 999, 10

# The models of one comparison share a sample's other readings.
_readings: WeakKeyDictionary[Sample, dict[object, Observed | None]] = WeakKeyDictionary()
_heaps_of: WeakKeyDictionary[Sample, list[float]] = WeakKeyDictionary()


@dataclass(frozen=True)
class Reading:
    """A fit under another reading, what to say if that is adopted, and its rounding if new."""

    fit: Fit
    remark: str
    rounding: str | None = None


def decided(result: GofResult, plan: Plan) -> GofResult:
    """Let a rejection stand, unless another likely reading of the rows ends it."""
    for other in other_readings(result.fit) if _least_pvalue(result) <= plan.alpha else ():
        with suppress(GofError):
            if (
                is_hopeless(other.fit, result)
                or quick_pvalue(other.fit, result, plan) <= plan.alpha / 2
            ):
                continue
            found = simulated(other.fit, plan)
            if _least_pvalue(found) > plan.alpha:
                return replace(found.remarking(other.remark), better_rounding=other.rounding)
    return result


def with_serial_pvalue(result: GofResult, plan: Plan) -> GofResult:
    """Find the p-value with serial dependence allowed for, if the rows show any."""
    observed, pvalue = result.fit.observed, result.pvalue
    if observed.serial or pvalue is None:
        return replace(result, serial_pvalue=pvalue)
    if any(each.kind == SERIAL for each in observed.concerns) and (other := as_serial(result.fit)):
        return replace(result, serial_pvalue=quick_pvalue(other, result, plan, _SERIAL_REPLICATES))
    return result


def quick_pvalue(other: Fit, result: GofResult, plan: Plan, replicates: int = _REPLICATES) -> float:
    """Return another fit's p-value as `result` got its own, from fewer replicates."""
    count = min(result.replicates, max(replicates, math.ceil(_IN_THE_TAIL / plan.alpha)))
    tests = "verdict" if result.weights else list(result.tests)
    return _least_pvalue(simulated(other, replace(plan, tests=tests, replicates=count)))


def _least_pvalue(result: GofResult) -> float:
    """Return the verdict's p-value; where there is no verdict, the smallest of the tests'."""
    if result.pvalue is not None:
        return result.pvalue
    return min((each.pvalue for each in result.tests.values()), default=1.0)


def other_readings(fitted: Fit) -> Iterator[Reading]:
    """Yield the readings that the rows make likely, and that the user has not ruled out."""
    yield from _heaps(fitted)
    yield from other_roundings(fitted)
    yield from _other_cuts(fitted)
    order, sample = fitted.observed.row_order, fitted.observed.sample
    # A slight dependence matters only for a specified model: fitted parameters absorb most of it.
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
    # A fitted location absorbs the half-step shift of rounding down, and counts are not rounded.
    moves = any(p.role == "location" and p.name in model.free for p in model.family.parameters)
    if observed.sample is None or not observed.resolution or moves or model.family.discrete:
        return []
    # The rounding error of a gap between two dates is symmetric, however the dates were rounded.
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
    if (rounding, resolution) not in known:
        try:
            known[rounding, resolution] = observe(replace(sample, rounding=rounding), resolution)
        except GofError:
            known[rounding, resolution] = None
    with suppress(GofError):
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
