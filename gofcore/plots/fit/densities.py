"""A histogram under any number of fitted densities."""

from collections.abc import Sequence

import numpy as np
import plotly.graph_objects as go

from gofcore.analysis.fit.fitting import Fit
from gofcore.distributions.family import quiet
from gofcore.plots import theme
from gofcore.plots.fit import censoring
from gofcore.plots.fit.binning import bins
from gofcore.plots.fit.empirical import Empirical
from gofcore.recording.observed import Observed


def draw_densities(figure: go.Figure, fits: Sequence[Fit], points: int, **cell: int) -> bool:
    """Draw fits of one sample, in the `row` and `col` of any subplots. Say if all values show."""
    return draw_histogram(figure, fits[0].observed, fits, points, **cell)


@quiet
def draw_histogram(
    figure: go.Figure, observed: Observed, fits: Sequence[Fit], points: int, **cell: int
) -> bool:
    """Do the same for a sample that may have no fit."""
    data = Empirical.of(observed)
    binned = bins(data)
    bars = {"x": binned.centres, "y": binned.density, "width": 0.94 * binned.widths}
    colour = theme.fill("data", 0.45)
    figure.add_bar(**bars, name=data.name, marker_color=colour, marker_line_width=0, **cell)
    first, last = binned.edges[[0, -1]]
    reach = censoring.mark_beyond(figure, data, (first, last), (last - first) / 30, **cell)
    heights = [binned.density]
    for number, fit in enumerate(fits):
        model = data.model(fit)
        # Scaled by the bins, so that a pole of the density does not flatten the bars.
        heights.append(np.diff(model.cdf(binned.edges)) / binned.widths)
        counts = fit.model.family.discrete
        x = binned.centres if counts else np.linspace(*reach, points)
        y = heights[-1] if counts else model.pdf(x)
        figure.add_scatter(
            x=x,
            y=np.where(np.isfinite(y), y, np.nan),
            name=theme.escape(fit.model.title),
            mode="lines+markers" if counts else "lines",
            line=theme.line(number, width=1.4 if counts else 2.4),
            marker=theme.marker(number, size=7),
            **cell,
        )
    tallest = binned.density.max()
    figure.update_xaxes(range=reach, **cell)
    figure.update_yaxes(range=(0, 1.15 * min(np.nanmax(heights), 2 * tallest)), **cell)
    return not (binned.below or binned.above)
