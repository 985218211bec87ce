"""The p-value of two samples, beside the distances that their data leave open."""

import numpy as np
import plotly.graph_objects as go

from gofcore import formatting
from gofcore.plots import theme
from gofcore.teaching.lessons import canvas
from gofcore.teaching.lessons.canvas import RIGHT, xy
from gofcore.teaching.lessons.same.numbers import MARGIN, SIZES, compared

_FLOOR, _HIGHEST = 0.001, 20


def growth_figure(shift: float, seed: int) -> go.Figure:
    """The p-value on the left, and on the right ε* with the margin and the true distance."""
    results = [compared(shift, n, seed) for n in SIZES]
    pvalues, bounds = [each.pvalue for each in results], [each.epsilon_star for each in results]
    figure = canvas.pair(("Values in each group", "p-value"), ("Values in each group", "Points"))
    ends = [SIZES[0] / 1.3, SIZES[-1] * 1.3]
    dots = {"mode": "lines+markers", "hoverinfo": "x+y", "dash": "solid"}
    canvas.curve(figure, None, "envelope", 2, **xy(ends, 0.05))
    canvas.curve(
        figure, "p-value", "ad", marker=theme.marker("ad", size=11), **dots, **xy(SIZES, pvalues)
    )
    marker = theme.marker("data", size=10)
    canvas.curve(figure, "ε*", "data", marker=marker, **dots, **xy(SIZES, bounds), **RIGHT)
    canvas.curve(figure, "True shift", "model", 3, **xy(ends, shift), **RIGHT)
    canvas.curve(figure, "Margin", "reference", 3, **xy(ends, MARGIN), **RIGHT)
    figure.update_xaxes(type="log", range=np.log10(ends), tickvals=[10, 100, 1000], tickformat="~s")
    ticks = {"tickvals": [_FLOOR, 0.01, 0.05, 1], "ticktext": [f"≤ {_FLOOR}", "0.01", "0.05", "1"]}
    figure.update_layout(
        yaxis={"type": "log", "range": (-3.15, 0.1), **ticks}, yaxis2_range=(-0.5, _HIGHEST)
    )

    def at(place: int) -> str:
        p = f"p ≤ {_FLOOR}" if pvalues[place] <= _FLOOR else formatting.p_equals(pvalues[place])
        return f"With {SIZES[place]:,} in each, {p} and ε* = {formatting.number(bounds[place])}."

    return theme.captioned(figure, f"{at(1)} {at(-1)}")
