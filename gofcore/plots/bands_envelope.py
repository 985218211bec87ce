"""The multiscale test's calibrated envelope, which allows for fitting and rounding."""

import numpy as np
import plotly.graph_objects as go

from gofcore import formatting
from gofcore.analysis.goodness.result import GofResult
from gofcore.arrays import Floats
from gofcore.plots.bands import mark_outside
from gofcore.plots.canvas import Canvas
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

    canvas = Canvas(title, "Difference from the data's share")
    canvas.yaxis.update(tickformat=".3~%")
    canvas.band(x, low, high, "envelope", "Calibrated envelope", width=1.4, shade=0.18)
    canvas.curve(x, gap, "model", "Model", hover="")
    mark_outside(canvas, x, gap, outside, "Outside the envelope")
    if not observed.recording.hidden:
        to_file_units(canvas, observed)
    return canvas.captioned(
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
