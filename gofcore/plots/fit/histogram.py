"""The first picture of a fit: the histogram under the model's density."""

from collections.abc import Sequence

import numpy as np
import plotly.graph_objects as go

from gofcore import formatting
from gofcore.analysis.fit.result import Fit
from gofcore.arrays import Floats
from gofcore.distributions.family import quiet
from gofcore.methods.departures import Departure
from gofcore.plots import theme
from gofcore.plots.canvas import Canvas
from gofcore.plots.fit import censoring
from gofcore.plots.fit.binning import Bins, bins
from gofcore.plots.fit.empirical import Empirical

_CURVE_POINTS = 500


def histogram_figure(fit: Fit, departures: Sequence[Departure] = ()) -> go.Figure:
    """The histogram under the model's density, with any `departures` shaded and named."""
    canvas, sentence = draw_fit(fit, departures)
    return canvas.captioned(sentence)


@quiet
def draw_fit(fit: Fit, departures: Sequence[Departure] = ()) -> tuple[Canvas, str]:
    """Return that picture and its caption, for more to be added to both."""
    data, discrete = Empirical.of(fit.observed), fit.model.family.discrete
    observed, model, binned = data.observed, data.model(fit), bins(data)
    expected = observed.n * np.diff(model.cdf(binned.edges))
    canvas = Canvas(theme.data_title(observed), "Probability" if discrete else "Density")
    look = {"width": binned.widths * 0.94, "shade": 0.55, "hover": "%{customdata}<extra></extra>"}
    labels = _bar_labels(data, binned, expected)
    canvas.bars(binned.centres, binned.density, "data", data.name, customdata=labels, **look)

    first, last = binned.edges[[0, -1]]
    reach = censoring.mark_beyond(canvas, data, (first, last), 0.03 * (last - first))
    modelled = expected / observed.n / binned.widths
    x = binned.centres if discrete else np.linspace(*reach, _CURVE_POINTS)
    curve = modelled if discrete else theme.finite(model.pdf(x))
    look = {"width": 1.2, "size": 9} if discrete else {"width": 2.6}
    canvas.curve(x, curve, "model", theme.model_name(fit.model), **look)
    marks = censoring.mark_limits(canvas, data)
    if fit.model.family.has_atom and first <= 0 <= last:
        zero = [np.searchsorted(binned.edges[1:-1], 0, "right")]
        height = modelled[zero]
        if binned.edges[zero] == 0:  # The bar starts at 0, where the CDF has already jumped.
            height += fit.params["zero_share"] / binned.widths[zero]
        canvas.dots(binned.centres[zero], height, "model", "With its zeros", size=11, hover="")
        marks += " The diamond is the height that it expects of the bar with the zeros."
    for departure in departures:
        _shade(canvas, fit, departure, reach)

    # A pole of the density must not flatten the bars.
    tallest = np.nanmax([*binned.density, *modelled])
    top = np.clip(np.nanmax([0, *curve]), tallest, 1.4 * tallest)
    canvas.xaxis["range"] = reach
    canvas.yaxis["range"] = 0, (1.2 if departures else 1.05) * top
    shape = "diamonds are the model's probabilities" if discrete else "curve is the model's density"
    sentence = f"The bars are {censoring.subject(data)}, and the {shape}.{marks}"
    if not data.counted and (data.low < data.high).any():
        sentence += " A share that is known only to lie in an interval is spread evenly over it."
    return canvas, sentence + _beyond(data, binned) + censoring.about(data, model)


def _bar_labels(data: Empirical, binned: Bins, expected: Floats) -> list[str]:
    first, last = data.observed.recording.within(binned.edges[:-1], binned.edges[1:])
    how = "seen" if data.counted else "estimated"
    labels = []
    for *ends, width, seen, wanted in zip(
        first, last, binned.widths, binned.counts, expected, strict=True
    ):
        stretch = " to ".join(dict.fromkeys(formatting.position(end, 10 * width) for end in ends))
        found = f"{_amount(data, seen)} {how}"
        labels.append(f"{stretch}: {found}, {formatting.number(wanted)} expected")
    return labels


def _shade(canvas: Canvas, fit: Fit, departure: Departure, reach: tuple[float, float]) -> None:
    (low, _), (_, high) = fit.observed.recording.bounds(
        np.clip([departure.low, departure.high], *reach)
    )
    if departure.low > reach[1] or departure.high < reach[0]:
        return
    canvas.strip(low, high, "alert", 0.12)
    room = (reach[1] - reach[0]) / 6
    x = float(np.clip((low + high) / 2, reach[0] + room / 2, reach[1] - room / 2))
    text = "too many" if departure.count > departure.expected else "too few"
    at_top = [label for label in canvas.layout["annotations"] if label.get("yanchor") == "top"]
    near = [label["text"] for label in at_top if abs(label["x"] - x) < room]
    if text not in near:
        canvas.label(x, 1 - 0.07 * len(near), text, yanchor="top")


def _beyond(data: Empirical, binned: Bins) -> str:
    values, span = data.typical(), float(binned.edges[-1] - binned.edges[0])
    sides = [(binned.below, "left, down", values[0]), (binned.above, "right, up", values[-1])]
    parts = [
        f"{_amount(data, count)} to the {side} to {formatting.position(float(end), span)}"
        for count, side, end in sides
        if count
    ]
    return f" Beyond the plot: {'; '.join(parts)}." if parts else ""


def _amount(data: Empirical, count: float) -> str:
    return f"{round(count):,}" if data.counted else f"about {formatting.number(count, 2)}"
