"""Whether the order of the rows changes a verdict. Mild dependence seldom does."""

from collections.abc import Callable
from dataclasses import replace

from gofcore import formatting
from gofcore.advice import Advice
from gofcore.analysis.fit.fitting import Fit
from gofcore.analysis.goodness.result import GofResult
from gofcore.recording.detection.dependence import REMEDIES, SERIAL
from gofcore.recording.observed import serial_obstacle

Retest = Callable[[Fit], float | None]

# A rejection gets a second look if neighbours resemble each other by so many standard errors.
# Fitted parameters take up most of a slow drift, so a fully specified model needs it sooner.
_SPECIFIED, _FITTED = 1.0, 2.33
_LEAST_CORRELATION = 0.03


def with_serial_pvalue(result: GofResult, retest: Retest, alpha: float) -> GofResult:
    """Where the row order calls for it, test again with serial dependence, and say what came."""
    fitted, observed = result.fit, result.fit.observed
    signs = observed.row_order
    if result.pvalue is None or signs is None or observed.serial or serial_obstacle(observed):
        return result
    general = [concern.text for concern in observed.concerns if concern.kind == SERIAL]
    errors = _SPECIFIED if fitted.model.specified else _FITTED
    suspect = result.pvalue <= alpha and signs.exceeds(signs.serial, errors, _LEAST_CORRELATION)
    if not (signs.kind or general or suspect):
        return result
    assert observed.sample is not None
    series = replace(observed, sample=replace(observed.sample, dependence="serial"))
    if (pvalue := retest(replace(fitted, observed=series))) is None:
        return result
    stands = (pvalue <= alpha) == (result.pvalue <= alpha)
    result = replace(result, serial_pvalue=pvalue)
    if signs.kind not in (None, SERIAL):
        return result
    p, others = formatting.p_equals(pvalue), [w for w in result.warnings if w not in general]
    if stands:
        note = f"{signs.pattern}. The verdict stands when that is allowed for ({p})."
        return replace(result, notes=(*result.notes, note), warnings=tuple(others))
    change = "the rejection disappears" if pvalue > alpha else "the model is rejected"
    warning = (
        f"{signs.pattern}, and {change} at the {formatting.percent(alpha)} level when that is "
        f"allowed for ({p}). If the rows are in order of time or place, use dependence='serial'."
    )
    return replace(result, warnings=(*others, Advice(warning, REMEDIES[SERIAL])))
