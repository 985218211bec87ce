"""A result's tables and lists in words, for the Overview and the report."""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np
import pandas as pd

from gofcore import formatting
from gofcore.advice import joined
from gofcore.analysis.file_units import is_logged
from gofcore.analysis.fit.result import Fit
from gofcore.analysis.goodness.result import GofResult, TestResult
from gofcore.analysis.goodness.shares import readable_counts
from gofcore.analysis.two_samples.verdict import Compared
from gofcore.analysis.use_fit.answers import Answer
from gofcore.analysis.use_fit.effects import wordings
from gofcore.calibration.source import Held


def parameter_table(fit: Fit) -> pd.DataFrame:
    """Each parameter with its value, to a precision that suits the data's spread."""
    if fit.observed.labels:
        return readable_counts(fit.counts)
    values = fit.observed.values
    spread = float(values[-1 - len(values) // 4]) - float(values[len(values) // 4])
    rows, is_held = [], isinstance(fit.model, Held)
    otherwise = "held" if is_held else "fixed"
    for parameter in fit.model.family.parameters:
        value, fitted = fit.params[parameter.name], parameter.name in fit.model.free
        if not (fitted or is_held):
            shown = formatting.number(value, 12)
        elif parameter.role == "location":
            shown = formatting.position(value, spread)
        else:
            shown = formatting.number(value)
        if parameter.role != "shape" and not is_logged(fit.observed):
            shown = f"{shown} {fit.observed.unit}".strip()
        meaning = parameter.meaning + _origin(fit, parameter.name)
        if fit.sizes and parameter.name == fit.sizes.kind:
            rows.append((parameter.name, "by row", "given", f"{meaning}, in {fit.sizes.name}"))
            continue
        if fit.sizes and parameter.name == "mean":
            meaning = f"the mean count for each unit of {fit.sizes.name}{_origin(fit, 'mean')}"
        rows.append((parameter.name, shown, "fitted" if fitted else otherwise, meaning))
    for name, wording in wordings(fit):
        meaning = wording.phrase(float(wording.size(fit.params[name])))[0]
        rows.append((name, formatting.number(fit.params[name]), "fitted", meaning))
    return pd.DataFrame(rows, columns=["Parameter", "Value", "How", "Meaning"])


def _origin(fit: Fit, name: str) -> str:
    """Say which rows a parameter that differs between rows is reported for."""
    if (found := fit.conditional) is None:
        return ""
    for each in found.family.varying:
        if found.family.parameters[each.index].name == name and each.design.names:
            used = dict.fromkeys(column for effect in each.design.effects for column, _ in effect)
            firsts = [f"{n} = {(found.given.columns[n].levels or ('0',))[0]}" for n in used]
            return f", at {formatting.listing(firsts, 4)}"
    return ""


def likelihood_line(fit: Fit) -> str:
    """The log-likelihood and the criteria built on it."""
    numbers = {"Log-likelihood": fit.loglik, "AIC": fit.aic, "BIC": fit.bic}
    return ", ".join(f"{name} {formatting.position(x, 10)}" for name, x in numbers.items()) + "."


def losses(fit: Fit) -> list[str]:
    """What the recording hides, in words that are true of the rows as a whole."""
    partly = "partly censored" if fit.observed.known.seen.any() else "censored"
    return [partly if loss == "censored" else loss for loss in fit.losses]


def assumptions(result: GofResult) -> list[str]:
    """What the p-values take for granted."""
    whole = "are counts" if result.fit.model.family.discrete else "are exact"
    whole = "are labels" if result.fit.observed.labels else whole
    were = "are taken as" if result.fit.observed.regrouped else "were"
    recorded = f"{were} {how}" if (how := formatting.listing(losses(result.fit))) else whole
    related = "depend on their neighbours" if result.dependence == "serial" else "are independent"
    given = result.fit.condition
    return [f"The {result.n:,} values {related}{given}, and {recorded}.", *result.notes]


def test_table(result: GofResult | Compared, alpha: float) -> pd.DataFrame:
    """The verdict, its members from the weightiest down, and then the other tests."""

    def outcome(pvalue: float, method: str, error: float | None) -> tuple[str, str, str]:
        how = f"{method}, ± {formatting.number(error, 1)}" if error else method
        return formatting.pvalue(pvalue), "yes" if pvalue <= alpha else "no", how

    rows = []
    if result.pvalue is not None:
        found = outcome(result.pvalue, "simulated", result.pvalue_error)
        rows.append(("Verdict", "", *found, "", "everything that the tests with a weight see"))
    for name in sorted(result.tests, key=lambda name: -result.weights.get(name, 0)):
        each = result.tests[name]
        found = outcome(each.pvalue, each.method, each.error)
        weight = str(result.weights.get(name, ""))
        rows.append((each.test.label(), _statistic(each), *found, weight, each.test.good_at))
    rejects = f"Rejects at {formatting.percent(alpha)}"
    columns = ["Test", "Statistic", "p-value", rejects, "How obtained", "Weight", "Good at"]
    return pd.DataFrame(rows, columns=columns)


def _statistic(outcome: TestResult) -> str:
    """Three digits, and more for a statistic such as W that varies only in later ones."""
    low, middle, high = np.percentile(outcome.null, [25, 50, 75])
    return formatting.position(
        outcome.statistic, 10 * max(high - low, abs(outcome.statistic - middle))
    )


def summary_provisos(answers: Sequence[Answer]) -> list[str]:
    """Return each proviso of some percentiles once, and name those that it is not common to."""
    ranks = defaultdict(list)
    for answer in answers:
        for proviso in answer.provisos:
            ranks[proviso].append(answer.subject.removesuffix(" percentile"))
    return [
        proviso
        if len(own) == len(answers)
        else joined(f"The {formatting.listing(own)} percentile{'s' * (len(own) > 1)}:", proviso)
        for proviso, own in ranks.items()
    ]
