"""The multiscale test's calibrated envelope, which allows for fitting and rounding."""

import numpy as np
import plotly.graph_objects as go

from gofcore import formatting
from gofcore.analysis.goodness.result import GofResult
from gofcore.arrays import Floats
from gofcore.plots import theme
from gofcore.plots.bands import alert_traces
from gofcore.plots.file_axis import file_title, to_file_units
from gofcore.plots.thinning import thin
from gofcore.recording.observed import Observed


def envelope_figure(result: GofResult, alpha: float) -> go.Figure:
    """Draw the model's probability of each value, less its expectation, in the envelope."""
    observed = result.fit.observed
    low, high = result.envelope(alpha)
    u = result.pit.u[0]
    expected = np.arange(1, len(u) + 1) / (len(u) + 1)
    if observed.recording.hidden:
        # Such rows have places on the model's scale alone.
        x, title = u, "Probability under the model"
    else:
        x, title = _spread_over_cells(observed), file_title(observed)
    keep = thin(u - expected, low - expected, high - expected, x=x, limit=1200)
    outside = ((u < low) | (u > high))[keep]
    x, gap, low, high = x[keep], *((curve - expected)[keep] for curve in (u, low, high))

    figure = theme.new_figure(title, "Difference from the data's share")
    figure.update_yaxes(tickformat=".3~%")
    edge = {"x": x, "mode": "lines", "line": theme.line("envelope", width=1.4), "hoverinfo": "skip"}
    figure.add_scatter(y=low, showlegend=False, **edge)
    shade = theme.fill("envelope")
    figure.add_scatter(y=high, name="Calibrated envelope", fill="tonexty", fillcolor=shade, **edge)
    theme.curve(figure, x, gap, "model", "Model")
    figure.add_traces(alert_traces(x, gap, outside, "Outside the envelope"))
    if not observed.recording.hidden:
        to_file_units(figure, observed)
    return theme.captioned(
        figure,
        f"The model less the data's cumulative share. If the model is right, this curve stays in "
        f"the envelope for {formatting.percent(1 - alpha, 9)} of samples; it leaves exactly when "
        "the multiscale test rejects."
        + " Rows that are known only by their limits are spread as the model would spread them."
        * observed.recording.censors,
    )


def _spread_over_cells(observed: Observed) -> Floats:
    """Space tied values evenly across their cell, as the tests do."""
    values = observed.values
    first, past = (np.searchsorted(values, values, side=side) for side in ("left", "right"))
    low, high = observed.recording.bounds(values)
    return low + (high - low) * (np.arange(observed.n) - first + 1) / (past - first + 1)
