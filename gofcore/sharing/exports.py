"""Results as JSON and as tables for CSV."""

from typing import Any

import pandas as pd

from gofcore.analysis.diagnostics.terms import TermCheck
from gofcore.analysis.goodness.result import GofResult


def result_dict(
    result: GofResult, alpha: float, remark: str | None, terms: TermCheck | None
) -> dict[str, Any]:
    """Return the result with its verdict at `alpha`, as `gofcore test --json` prints it."""
    return {
        **result.to_dict(),
        "alpha": alpha,
        "rejected": None if result.pvalue is None else result.pvalue <= alpha,
        "verdict": result.verdict(alpha),
        "relevance": remark,
        "terms": None if terms is None else terms.to_dict(),
    }


def outcomes_frame(result: GofResult) -> pd.DataFrame:
    """Return the verdict and each test, in rows that also say what was tested."""
    rows = result.to_frame().drop(columns="good_at").to_dict("records")
    if result.pvalue is not None:
        verdict = {"pvalue": result.pvalue, "error": result.pvalue_error, "method": "simulated"}
        rows.insert(0, dict.fromkeys(rows[0]) | {"test": "verdict", **verdict})
    subject = {"column": result.fit.observed.name, "model": str(result.fit.model), "n": result.n}
    settings = {name: getattr(result, name) for name in ("resolution", "replicates", "seed")}
    observed = result.fit.observed.recorded
    if result.fit.given:
        settings["given"] = ", ".join(result.fit.given)
    settings["dependence"] = result.dependence
    if observed.recording.hidden:
        censored = int((~observed.known.seen).sum())
        settings |= {"n_censored": censored, "recording": observed.recording.summary}
    return pd.DataFrame([subject | row | settings for row in rows])
