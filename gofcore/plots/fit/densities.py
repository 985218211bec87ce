"""A histogram under any number of fitted densities."""

from collections.abc import Sequence

import numpy as np

from gofcore.analysis.fit.result import Fit
from gofcore.distributions.family import quiet
from gofcore.plots import theme
from gofcore.plots.canvas import Canvas
from gofcore.plots.fit import censoring
from gofcore.plots.fit.binning import bins
from gofcore.plots.fit.empirical import Empirical
from gofcore.recording.observed import Observed


@quiet
def draw_histogram(canvas: Canvas, observed: Observed, fits: Sequence[Fit], points: int) -> bool:
    """Draw a sample under its fits, of which it may have none. Say if all values show."""
    data = Empirical.of(observed)
    binned = bins(data)
    widths = 0.94 * binned.widths
    canvas.bars(
        binned.centres, binned.density, "data", data.name, width=widths, shade=0.45, hover=""
    )
    first, last = binned.edges[[0, -1]]
    reach = censoring.mark_beyond(canvas, data, (first, last), (last - first) / 30)
    heights = [binned.density]
    for number, fit in enumerate(fits):
        model = data.model(fit)
        # Scaled by the bins, so that a pole of the density does not flatten the bars.
        heights.append(np.diff(model.cdf(binned.edges)) / binned.widths)
        counts = fit.model.family.discrete
        x = binned.centres if counts else np.linspace(*reach, points)
        y = heights[-1] if counts else model.pdf(x)
        look = {"width": 1.4, "size": 7} if counts else {"width": 2.4}
        canvas.curve(x, theme.finite(y), number, theme.escape(fit.model.title), hover="", **look)
    tallest = binned.density.max()
    canvas.xaxis.update(range=reach)
    canvas.yaxis.update(range=(0, 1.15 * min(np.nanmax(heights), 2 * tallest)))
    return not (binned.below or binned.above)
