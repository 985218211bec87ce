"""Parts shared by the pages that look into one test: identity process, clusters and quantiles."""

import re

import pandas as pd

from gofcore import checks, formatting
from gofcore.analysis.goodness.result import GofResult, TestResult
from gofcore.errors import GofError
from gofcore.methods.base import Test
from gofcore.ui import controls, state, widgets

_AXES = {"data": "The data's axis", "probability": "Probability scale"}
_INSTEAD = {
    "cluster": {"identity": "Look for gaps and lumps"},
    "quantile": {
        "bands": "Bound the percentiles with no model",
        "use-fit": "Get a percentile from the model",
    },
}


def require(name: str) -> None:
    """End the page, with the reason and the ways on, if the test is unsound for such data."""
    observed = state.observed()
    if observed.recording.hidden or observed.given:
        _end_if_skipped(name)


def _end_if_skipped(name: str) -> None:
    if name in (skipped := state.result().skipped):
        ways_on = {"overview": "Test the model on the Overview", **_INSTEAD[name]}
        widgets.does_not_apply(f"The {name} test", skipped[name], ways_on)


def result_of(test: Test) -> GofResult:
    """The sidebar's analysis with this test; the Overview's own, if the test is at its defaults."""
    if str(test) != test.name:
        return state.result([str(test)])
    _end_if_skipped(test.name)
    return state.result()


def axis() -> str:
    """The choice of the horizontal axis."""
    known = state.observed().incomplete
    if known is not None and known.staggered:
        return "probability"
    return controls.choice("Axis", "axis", _AXES, kind="buttons")


def around(usual: float = 0.5) -> float:
    """The choice of the sample quantile at the middle of a close view."""
    return controls.slider("Around the percentile", "around", 0, 100, round(100 * usual)) / 100


def typed_levels(typed: str, example: str) -> tuple[float, ...]:
    """Read numbers or percentages, separated by commas, semicolons or spaces."""
    levels = []
    for word in re.findall(r"[^\s,;\[\]]+", re.sub(r"\s+%", "%", typed)):
        try:
            level = float(word.removesuffix("%"))
        except ValueError:
            raise GofError(
                f"Cannot read the level {checks.shown(word)}. Write levels like this: {example}."
            ) from None
        level = float(f"{level / 100:.15g}") if word.endswith("%") else level
        if not 0 < level < 1:
            raise GofError(
                f"The level {word} is not between 0 and 1. Write levels like this: {example}."
            )
        levels.append(level)
    return tuple(levels)


def outcomes(alpha: float, law: str, rows: list[tuple[str, TestResult, float | None]]) -> None:
    """A table of tests, each given as its title, its outcome and its p-value by the limit `law`."""
    cells = [
        (
            title,
            formatting.pvalue(outcome.pvalue),
            "does not apply" if limit is None else formatting.pvalue(limit),
            formatting.number(outcome.statistic),
            formatting.number(outcome.critical_value(alpha)),
            formatting.number(outcome.error, 1),
        )
        for title, outcome, limit in rows
    ]
    critical = f"Critical value at {formatting.percent(alpha)}"
    header = ["Test", "Simulated p", f"p by {law}", "Statistic", critical, "Error of simulated p"]
    widgets.table(pd.DataFrame(cells, columns=header), "Statistics and p-values")
