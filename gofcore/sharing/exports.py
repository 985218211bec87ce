"""A verdict as JSON, with what is said beside it."""

from typing import Any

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
