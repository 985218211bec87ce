"""A result's tables and lists in words, for the Overview and the report."""

import pandas as pd

from gofcore import formatting
from gofcore.analysis.fit.fitting import Fit
from gofcore.analysis.goodness.result import GofResult
from gofcore.methods.registry import VERDICT


def parameter_table(fit: Fit) -> pd.DataFrame:
    """Each parameter with its value, to a precision that suits the data's spread."""
    values = fit.observed.values
    spread = float(values[-1 - len(values) // 4]) - float(values[len(values) // 4])
    rows = []
    for parameter in fit.model.family.parameters:
        value, fitted = fit.params[parameter.name], parameter.name in fit.model.free
        if not fitted:
            shown = formatting.number(value, 12)
        elif parameter.role == "location":
            shown = formatting.position(value, spread)
        else:
            shown = formatting.number(value)
        rows.append((parameter.name, shown, "fitted" if fitted else "fixed", parameter.meaning))
    return pd.DataFrame(rows, columns=["Parameter", "Value", "How", "Meaning"])


def likelihood_line(fit: Fit) -> str:
    """The log-likelihood and the criteria built on it."""
    numbers = {"Log-likelihood": fit.loglik, "AIC": fit.aic, "BIC": fit.bic}
    return ", ".join(f"{name} {formatting.position(x, 10)}" for name, x in numbers.items()) + "."


def assumptions(result: GofResult) -> list[str]:
    """What the p-values take for granted."""
    whole = "are counts" if result.fit.model.family.discrete else "are exact"
    recorded = formatting.listing([f"were {loss}" for loss in result.fit.losses]) or whole
    return [f"The {result.n:,} values are independent, and {recorded}.", *result.notes]


def test_table(result: GofResult, alpha: float) -> pd.DataFrame:
    """The verdict, its four members and then the other tests."""

    def outcome(pvalue: float, method: str, error: float | None) -> tuple[str, str, str]:
        how = f"{method}, ± {formatting.number(error, 1)}" if error else method
        return formatting.pvalue(pvalue), "yes" if pvalue <= alpha else "no", how

    rows = []
    if result.pvalue is not None:
        found = outcome(result.pvalue, "simulated", result.pvalue_error)
        rows.append(("Verdict", "", *found, "everything that the four tests marked • see"))
    for name, each in result.tests.items():
        found = outcome(each.pvalue, each.method, each.error)
        title = f"{'• ' * (name in VERDICT)}{each.test.label()}"
        rows.append((title, formatting.number(each.statistic), *found, each.test.good_at))
    rejects = f"Rejects at {formatting.percent(alpha)}"
    return pd.DataFrame(
        rows, columns=["Test", "Statistic", "p-value", rejects, "How obtained", "Good at"]
    )
