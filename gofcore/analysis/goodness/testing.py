"""Run tests on one fit as it stands: the statistics, their replicates and the verdict."""

from collections.abc import Iterable
from concurrent.futures import Executor
from functools import partial

import numpy as np

from gofcore import formatting
from gofcore.advice import OTHER_FAMILIES
from gofcore.analysis.fit.fitting import Fit
from gofcore.analysis.fit.zeros import count_notes
from gofcore.analysis.goodness import verdict
from gofcore.analysis.goodness.result import GofResult, TestResult
from gofcore.arrays import Floats
from gofcore.calibration import pvalues
from gofcore.calibration.exact import exact_pvalue
from gofcore.calibration.replicates import DEFAULT_REPLICATES, Null, replicate_count, simulate
from gofcore.calibration.running import Progress
from gofcore.calibration.source import Held, Source
from gofcore.errors import GofError
from gofcore.methods.base import Test
from gofcore.methods.members import verdict_weights
from gofcore.methods.registry import as_tests, bind_tests
from gofcore.remarks import Note, Proviso, sort_out

# Past this share of failed fits, leaving them out could move a p-value noticeably.
_MANY_FAILURES = 0.01


def tested(
    fitted: Fit,
    tests: str | Iterable[str | Test] | None,
    replicates: int | None,
    seed: int,
    progress: Progress | None,
    executor: Executor | None,
    alpha: float,
) -> GofResult:
    """Return the result for a fit, with no second look at its data."""
    observed, model = fitted.observed, fitted.model
    n, recording = observed.n, fitted.source.recording
    count = replicate_count(replicates, fitted.source.pit_size)
    weights = verdict_weights(model, fitted.theta, n, recording)
    wanted = as_tests(tests, weights)
    bound, skipped = bind_tests(wanted, model, fitted.theta, n, recording, strict=tests is not None)

    pit = fitted.pit(seed)
    with np.errstate(all="ignore"):
        statistics = {name: float(test(pit)[0]) for name, test in bound.items()}
    if any(map(np.isnan, statistics.values())):
        raise GofError(
            f"The probabilities of {model} cannot be computed at these values. "
            "Check its parameters against the data's scale, or choose another family."
        )
    remarks = [remark for test in bound.values() if (remark := test.remark(pit))]
    del pit  # for a million values, most of the memory in use

    weights, pvalue = weights if weights.keys() <= bound.keys() else {}, None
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
    said = [*map(Note, [*method, *remarks]), *(_failures(null) if null else ())]
    if pvalue is not None and pvalue <= alpha:
        said += [*verdict.outlier_warnings(fitted), *count_notes(model, observed, fitted.theta)]
    notes, provisos, warnings = sort_out(said)
    return GofResult(
        fit=fitted,
        tests=results,
        pvalue=pvalue,
        weights=dict(weights),
        replicates=count,
        failed=null.failed if null else 0,
        seed=seed,
        skipped=skipped,
        notes=tuple(dict.fromkeys([*fitted.notes, *notes])),
        warnings=(*fitted.warnings, *warnings),
        provisos=(*fitted.provisos, *provisos),
        alpha=alpha,
        serial_pvalue=pvalue if observed.serial else None,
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
    elif isinstance(fitted.model, Held):
        steps.append("tested against a new fit to a sample like the earlier one")
    notes = [f"Simulated p-values rest on {count:,} replicates, each {formatting.listing(steps)}."]
    if (pit_size := fitted.source.pit_size) < observed.n:
        notes.append(
            f"The fit uses all {observed.n:,} values. The statistics are those of a table of "
            f"{pit_size:,} whose classes depart from the model by as many standard errors."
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


def _failures(null: Null) -> list[str]:
    share = null.failed / (len(null.theta) + null.failed)
    if share <= _MANY_FAILURES:
        return []
    return [
        Proviso(
            f"The fit failed for {formatting.percent(share, 2)} of the replicates, so this "
            "holds only among samples that can be fitted.",
            [OTHER_FAMILIES],
        )
    ]
