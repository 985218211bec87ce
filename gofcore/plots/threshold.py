"""The tail over its chosen threshold, and how the fit changes with the threshold."""

import numpy as np
import plotly.graph_objects as go

from gofcore.analysis.threshold.threshold_fit import ThresholdFit
from gofcore.methods.threshold import window
from gofcore.plots import theme
from gofcore.plots.canvas import Canvas
from gofcore.recording.base import cdf_sf_within

_MOST_POINTS = 600


def tail_figure(result: ThresholdFit) -> go.Figure:
    """The share of values at or above each one, with the fitted tail."""
    observed, threshold = result.observed, result.threshold
    values = observed.values[observed.values > 0] if threshold > 0 else observed.values
    ranks = np.geomspace(1, len(values), _MOST_POINTS).round().astype(np.int64)
    x = np.unique(values[-ranks])
    shares = 1 - np.searchsorted(observed.values, x) / observed.n
    canvas = Canvas(theme.data_title(observed), "Share at or above")
    over = x > threshold
    for name, role, kept in (("Body", "reference", ~over), ("Tail", "data", over)):
        canvas.dots(x[kept], shares[kept], role, name, symbol="circle", hover="")
    tail, theta = x[over], result.thetas[[result.best]]
    edges = observed.recording.bounds(tail)[0][None]
    fitted = cdf_sf_within(result.search.family, theta, window(threshold), edges)[1][0]
    name = theme.model_name(result.model)
    canvas.curve(tail, fitted * result.n_tail / observed.n, "model", name, hover="")
    canvas.yaxis.update(theme.log_axis((-np.log10(observed.n), 0)))
    if threshold > 0:
        canvas.xaxis.update(theme.log_axis((np.log10(x[0]), np.log10(x[-1]))))
    straight = " On these logarithmic axes, a power law is a straight line." * (threshold > 0)
    return canvas.captioned(
        f"The model is fitted to the values over {result.written_threshold}.{straight}",
    )


def choice_figure(result: ThresholdFit, column: str = "distance") -> go.Figure:
    """A column of the candidates' table against the threshold, with the chosen one marked."""
    table, is_distance = result.to_frame(), column == "distance"
    x, y = table["threshold"].to_numpy(), table[column].to_numpy()
    title = "Kolmogorov distance" if is_distance else column
    canvas = Canvas(f"Threshold of {theme.data_title(result.observed)}", title, height=320)
    canvas.curve(x, y, "data", "Candidates", size=6, hover="")
    canvas.dots(x[[result.best]], y[[result.best]], "model", "Chosen", size=13, hover="")
    if x[0] > 0:
        canvas.xaxis.update(theme.log_axis((np.log10(x[0]), np.log10(x[-1]))))
    return canvas.captioned(
        "The largest gap between each tail and its fit. A low threshold lets the body in, and a "
        "high one leaves few values, whose gap is large by chance."
        if is_distance
        else f"Where the model holds, the {column} stays level but for noise, which grows to the "
        "right. A steady drift speaks against it.",
    )
