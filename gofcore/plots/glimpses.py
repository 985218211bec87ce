"""The four closer looks in miniature, each with its finding in a line as its caption."""

import plotly.graph_objects as go

from gofcore import formatting
from gofcore.analysis.almost.result import AlmostFit
from gofcore.analysis.bands.band import confidence_band
from gofcore.analysis.bands.check import check_band
from gofcore.analysis.diagnostics.identity import IdentityProcess
from gofcore.analysis.fit.result import Fit
from gofcore.analysis.goodness.result import GofResult
from gofcore.errors import GofError
from gofcore.plots import theme
from gofcore.plots.almost import curve_figure
from gofcore.plots.bands import band_figure
from gofcore.plots.identity import integrated_figure, process_figure

_HEIGHT = 150


def trajectory(result: GofResult, alpha: float) -> go.Figure:
    """The identity process in its envelope."""
    look = IdentityProcess(result, alpha)
    does = "leaves" if look.rejected else "stays inside"
    finding = f"It {does} its envelope ({formatting.p_equals(look.outcome.pvalue)})"
    finding += ": the values have gaps or lumps." if look.rejected else "."
    return _small(process_figure(look), finding)


def integral(result: GofResult, alpha: float) -> go.Figure:
    """The integrated process beside the share of values."""
    look = IdentityProcess(result, alpha)
    figure, pvalue = integrated_figure(look), result["moran"].pvalue
    does = "further from 1 than chance explains" if pvalue <= alpha else "which chance can explain"
    end = formatting.number(look.paths.integral[-1])
    return _small(figure, f"It ends at {end}, {does} ({formatting.p_equals(pvalue)}).")


def bands(fit: Fit, alpha: float) -> go.Figure:
    """The multiscale band, beside those of Berk and Jones and of Kolmogorov and Smirnov."""
    built = [confidence_band(fit.observed, "multiscale", 1 - alpha)]
    for method in ("berk_jones", "ks"):
        try:
            built.append(confidence_band(fit.observed, method, 1 - alpha))
        except GofError:
            continue
    check = check_band(built[0], fit)
    band = f"the {formatting.percent(1 - alpha, 9)} band"
    if check.inside:
        finding = f"The model stays in {band}, which proves little."
    else:
        place = built[0].written(check.to_frame()["worst"].iloc[0])
        finding = f"The model leaves {band} near {formatting.amount(place, fit.observed.unit)}."
    lines = " Dotted: Berk–Jones; dashed: KS." * (len(built) > 2)
    return _small(band_figure(built, check, "centred"), finding + lines)


def closeness(almost: AlmostFit, alpha: float) -> go.Figure:
    """ε* against the level."""
    almost = almost.at(alpha)
    shown = ", which is close" * almost.close + ", which is not close" * almost.far
    scope = " over the observed range" * bool(almost.scope)
    figure = curve_figure(almost)
    figure.layout.xaxis.tickvals, figure.layout.xaxis.ticktext = [0.001, 0.01, 0.1], None
    if almost.withheld:
        return _small(figure, "The tail is too long for a bound ε* on the model's error.")
    bound = almost.amount(almost.epsilon_star)
    return _small(figure, f"The model is within ε* = {bound}{scope}{shown}.")


def _small(figure: go.Figure, finding: str) -> go.Figure:
    layout = figure.layout
    layout.annotations, layout.height, layout.showlegend = (), _HEIGHT, False
    layout.margin = {"l": 0, "r": 6, "t": 8, "b": 0}
    for axis in (layout.xaxis, layout.yaxis):
        axis.title, axis.nticks = None, 4
    for trace in figure.data:
        if trace.mode == "markers":
            trace.marker.size = 7
    return theme.captioned(figure, finding)
