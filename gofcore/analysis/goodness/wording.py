"""The notes, provisos and warnings that go with the tests of a fit."""

from collections.abc import Iterator
from dataclasses import replace

from scipy import special

from gofcore import formatting
from gofcore.advice import OTHER_FAMILIES
from gofcore.analysis.fit.zeros import count_notes
from gofcore.analysis.goodness.result import GofResult, Offer
from gofcore.analysis.goodness.verdict import outlier_warnings
from gofcore.calibration.replicates import DEFAULT_REPLICATES
from gofcore.calibration.source import Held
from gofcore.distributions.parsing import STANDARD_UNIFORM
from gofcore.distributions.shares import EQUAL
from gofcore.recording.detection.dependence import SERIAL
from gofcore.remarks import Note, Proviso, sort_out

# Past this share of failed fits, leaving them out could move a p-value noticeably.
_MANY_FAILURES = 0.01
_MOST_FACES, _LEAST_EXPECTED = 12, 5
# The uniform on 0 to 1 has an sd of 0.289.
_FLAT = 0.25, 0.33


def worded(result: GofResult, *, default_replicates: bool) -> GofResult:
    """Add the remarks on the data, the fit and the simulation to those that a result has."""
    fit, provisos = result.fit, result.fit.provisos
    said: list[str] = []
    if result.weights or any(each.method == "simulated" for each in result.tests.values()):
        said += map(Note, _simulation_notes(result, default_replicates))
    if (share := result.failed / result.replicates) > _MANY_FAILURES:
        text = (
            f"The fit failed for {formatting.percent(share, 2)} of the replicates, so this holds "
            "only among samples that can be fitted."
        )
        said.append(Proviso(text, [OTHER_FAMILIES]))
    said += _other_nulls(result)
    if result.rejected and not fit.observed.labels:
        said += [*outlier_warnings(fit), *count_notes(fit.model, fit.observed, fit.theta)]
    if result.serial_pvalue is not None and not fit.observed.serial:
        # The sentence says what allowing for the dependence does, in place of the general doubt.
        doubts = [each.text for each in fit.observed.concerns if each.kind == SERIAL]
        provisos = tuple(each for each in provisos if each not in doubts)
        pvalue = formatting.p_equals(result.serial_pvalue)
        said.append(Note(f"With serial dependence allowed for, {pvalue}."))
    notes, more, warnings = sort_out(said)
    return replace(
        result,
        notes=tuple(dict.fromkeys([*fit.notes, *notes, *result.notes])),
        provisos=(*provisos, *more, *result.provisos),
        warnings=(*fit.warnings, *warnings, *result.warnings),
    )


def _other_nulls(result: GofResult) -> Iterator[str]:
    """Offer the null that the values suggest was meant: shares, or the uniform on 0 to 1."""
    fit, observed = result.fit, result.fit.observed
    (low, high), n, name = observed.values[[0, -1]], observed.n, fit.model.family.name
    if observed.recording.hidden or fit.conditional:
        return
    if observed.labels and (limit := result["chi2"].asymptotic_pvalue) is not None:
        rough = ", but is rough where fewer than 5 are expected" * bool(
            fit.counts["expected"].min() < _LEAST_EXPECTED
        )
        yield Note(f"The textbook's table of χ² gives {formatting.p_equals(limit)}{rough}.")
    if name in ("uniform", "normal") and not fit.model.fixed and 0 <= low < high <= 1:
        remedy = {"Test uniform on 0 to 1": {"model": STANDARD_UNIFORM}}
        # The chance that n uniform values have so short a range.
        width = min(high - low + observed.resolution, 1)
        stops_short = special.betainc(n - 1, 2, width) < result.alpha
        if name == "uniform" and stops_short:
            text = "That is no test of the range 0 to 1, which these values stop well short of."
            yield (Offer if result.rejected else Proviso)(text, remedy)
        elif name == "uniform" or (
            result.rejected and not stops_short and _FLAT[0] < fit.params["sd"] < _FLAT[1]
        ):
            yield Offer("If these are p-values or random numbers, their range is known.", remedy)
    is_few = 2 <= high - low < _MOST_FACES and observed.resolution == 1 and n > 3 * (high - low)
    if name in ("uniform", "normal") and is_few and result.rejected:
        remedy = {"Test equal shares": {"model": EQUAL.name}}
        yield Offer(
            "If these numbers are only labels, like a die's faces, test their shares.", remedy
        )


def _simulation_notes(result: GofResult, default_replicates: bool) -> Iterator[str]:
    fit, observed, count = result.fit, result.fit.observed, result.replicates
    steps = ["drawn from the model" + " at the same rows" * bool(fit.conditional)]
    steps[0] += " with the data's serial dependence" * observed.serial
    if fit.losses:
        steps.append(f"{formatting.listing(fit.losses)} like the data")
    if not fit.whole.specified:
        steps.append("fitted again")
    elif isinstance(fit.model, Held):
        steps.append("tested against a new fit to a sample like the earlier one")
    yield f"Simulated p-values rest on {count:,} replicates, each {formatting.listing(steps)}."
    if (pit_size := fit.source.pit_size) < observed.n and not observed.labels:
        yield (
            f"The fit uses all {observed.n:,} values. The statistics are those of a table of "
            f"{pit_size:,} whose classes depart from the model by as many standard errors."
        )
    if default_replicates and count < DEFAULT_REPLICATES:
        yield (
            f"All {observed.n:,} values were used, so there are fewer replicates than the usual "
            f"{DEFAULT_REPLICATES:,}: no simulated p-value can be below "
            f"{formatting.number(1 / (count + 1))}. Ask for more replicates to go lower."
        )
    if result.failed:
        yield f"The fit failed for {result.failed:,} of the replicates, which were left out."
