"""The figures of a report, by name. Each is drawn only when it is wanted."""

from plotly.graph_objects import Figure

from gofcore.analysis.bands.band import confidence_band
from gofcore.analysis.bands.check import check_band
from gofcore.analysis.diagnostics.identity import IdentityProcess
from gofcore.plots.bands import band_figure
from gofcore.plots.compare import has_distances
from gofcore.plots.fit.views import opening_view
from gofcore.sharing.findings import Findings

_OF_THE_FIT = {
    "histogram": "Histogram",
    "quantile-plot": "Q–Q plot",
    "probability-plot": "Probability plot",
    "survival": "Survival",
    "cumulative-hazard": "Cumulative hazard",
    "hazard": "Hazard",
}
_VIEWS = {"quantile-plot": "qq", "probability-plot": "probability"}
_OF_THE_COMPARISON = {
    "compared-survival": "Compared survival",
    "compared-density": "Compared densities",
    "compared-tail": "Compared tails",
    "compared-distance": "ε* of all models",
}


def figure_titles(report: Findings) -> dict[str, str]:
    """Return the name and title of each figure that the report has."""
    if report.result.fit.observed.labels:
        return {"histogram": "Counts seen and expected", "quantile-plot": "Residuals"}
    titles = {f"answer-{j}": f"The {each.subject}" for j, each in enumerate(report.answers, 1)}
    titles = _OF_THE_FIT | titles
    if "eip" in report.result:
        titles["identity-process"] = "Identity process"
    titles["band"] = "Confidence band"
    if report.terms is not None:
        titles["residuals"] = "Residuals along the given columns"
    if report.threshold is not None:
        titles["threshold"] = "Tail over the chosen threshold"
    if report.closeness is not None:
        titles["gap"] = "Gap between the CDFs"
    if report.standings is None:
        return titles
    titles |= _OF_THE_COMPARISON
    if opening_view(report.result.fit) != "survival":
        del titles["compared-survival"]
    if not has_distances(report.standings):
        del titles["compared-distance"]
    return titles


def draw(report: Findings, name: str) -> Figure:
    """Draw one of the figures that `figure_titles` lists."""
    result, fit, alpha = report.result, report.result.fit, report.alpha
    if name.startswith("answer-"):
        return report.answers[int(name.removeprefix("answer-")) - 1].plot()
    if name == "probability-plot" and report.regression is not None:
        return report.regression.plot("probability")
    if name == "identity-process":
        return IdentityProcess(result, alpha).plot()
    if name == "band":
        band = confidence_band(fit.observed, level=1 - alpha)
        return band_figure([band], check_band(band, fit), "centred")
    if name == "residuals" and report.terms is not None:
        return report.terms.plot()
    if name == "threshold" and report.threshold is not None:
        return report.threshold.plot()
    if name == "gap" and report.closeness is not None:
        return report.closeness.plot()
    if name in _OF_THE_COMPARISON and report.standings is not None:
        return report.standings.plot(name.removeprefix("compared-"))
    return result.plot(alpha, view=_VIEWS.get(name, name.replace("-", "_")))
