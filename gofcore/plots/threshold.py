"""The tail over its chosen threshold, and how the fit changes with the threshold."""

import numpy as np
import plotly.graph_objects as go

from gofcore.analysis.threshold.threshold_fit import ThresholdFit
from gofcore.methods.threshold import window
from gofcore.plots import theme
from gofcore.recording.base import cdf_sf_within

_MOST_POINTS = 600


def tail_figure(result: ThresholdFit) -> go.Figure:
    """The share of values at or above each one, with the fitted tail."""
    observed, threshold = result.observed, result.threshold
    values = observed.values[observed.values > 0] if threshold > 0 else observed.values
    ranks = np.geomspace(1, len(values), _MOST_POINTS).round().astype(np.int64)
    x = np.unique(values[-ranks])
    shares = 1 - np.searchsorted(observed.values, x) / observed.n
    figure = theme.new_figure(theme.data_title(observed), "Share at or above")
    for name, colour, kept in (
        ("Body", theme.style("reference").colour, x <= threshold),
        ("Tail", theme.DATA, x > threshold),
    ):
        figure.add_scatter(
            x=x[kept], y=shares[kept], name=name, mode="markers", marker={"color": colour}
        )
    tail, theta = x[x > threshold], result.thetas[[result.best]]
    edges = observed.recording.bounds(tail)[0][None]
    fitted = cdf_sf_within(result.search.family, theta, window(threshold), edges)[1][0]
    theme.curve(
        figure, tail, fitted * result.n_tail / observed.n, "model", theme.model_name(result.model)
    )
    figure.update_yaxes(theme.log_axis((-np.log10(observed.n), 0)))
    if threshold > 0:
        figure.update_xaxes(theme.log_axis((np.log10(x[0]), np.log10(x[-1]))))
    straight = " On these logarithmic axes, a power law is a straight line." * (threshold > 0)
    return theme.captioned(
        figure,
        f"The model is fitted to the values over {result.written_threshold}.{straight}",
    )


def choice_figure(result: ThresholdFit, column: str = "distance") -> go.Figure:
    """A column of the candidates' table against the threshold, with the chosen one marked."""
    table, is_distance = result.to_frame(), column == "distance"
    x, y = table["threshold"].to_numpy(), table[column].to_numpy()
    title = "Kolmogorov distance" if is_distance else column
    figure = theme.new_figure(
        f"Threshold of {theme.data_title(result.observed)}", title, height=320
    )
    figure.add_scatter(x=x, y=y, name="Candidates", mode="lines+markers", line=theme.line("data"))
    chosen = {"x": x[[result.best]], "y": y[[result.best]], "name": "Chosen"}
    figure.add_scatter(**chosen, mode="markers", marker=theme.marker("model", size=13))
    if x[0] > 0:
        figure.update_xaxes(theme.log_axis((np.log10(x[0]), np.log10(x[-1]))))
    return theme.captioned(
        figure,
        "The largest gap between each tail and its fit. A low threshold lets the body in, and a "
        "high one leaves few values, whose gap is large by chance."
        if is_distance
        else f"Where the model holds, the {column} stays level but for noise, which grows to the "
        "right. A steady drift speaks against it.",
    )
