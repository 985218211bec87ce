"""The pictures of one sample against one model, by the name of the view."""

from collections.abc import Callable

from plotly.graph_objects import Figure

from gofcore import checks
from gofcore.analysis.fit.result import Fit
from gofcore.analysis.goodness.result import GofResult
from gofcore.analysis.goodness.verdict import named_departures
from gofcore.plots.compare import OVERLAYS
from gofcore.plots.fit import reliability
from gofcore.plots.fit.empirical import Empirical
from gofcore.plots.fit.histogram import histogram_figure
from gofcore.plots.fit.probability import probability_figure
from gofcore.plots.fit.qq import qq_figure
from gofcore.plots.fit.shares import shares_figure

_OF_A_FIT: dict[str, Callable[[Fit], Figure]] = {
    "histogram": histogram_figure,
    "qq": lambda fit: OVERLAYS["qq"]([fit]),
    "probability": probability_figure,
    "survival": reliability.survival_figure,
    "cumulative_hazard": reliability.cumulative_hazard_figure,
    "hazard": reliability.hazard_figure,
}


def fit_figure(fit: Fit, view: str) -> Figure:
    """Draw one of the views that need no test."""
    if fit.observed.labels:
        return shares_figure(fit, checks.choice("view", view, _OF_A_FIT))
    return _OF_A_FIT[checks.choice("view", view, _OF_A_FIT)](fit)


def result_figure(result: GofResult, alpha: float, view: str) -> Figure:
    """Draw any view. After a rejection, the histogram shades what the verdict names."""
    alpha = checks.probability("alpha", alpha)
    if result.fit.observed.labels:
        rejected = result.pvalue is not None and result.pvalue <= alpha
        view = checks.choice("view", view, _OF_A_FIT)
        return shares_figure(result.fit, view, alpha, rejected=rejected)
    if checks.choice("view", view, _OF_A_FIT) == "qq":
        return qq_figure(result, alpha)
    if view == "histogram" and result.pvalue is not None and result.pvalue <= alpha:
        return histogram_figure(result.fit, named_departures(result.fit))
    return fit_figure(result.fit, view)


def opening_view(fit: Fit) -> str:
    """Return the view that suits the data: a histogram of an estimate is hard to read."""
    if not fit.observed.recording.hidden or fit.model.family.discrete:
        return "histogram"
    data = Empirical.of(fit.observed)
    return "survival" if data.censored or not data.counted else "histogram"
