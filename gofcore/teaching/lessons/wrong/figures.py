"""A p-value and ε* side by side, as one sample grows."""

from typing import Any

import numpy as np
import plotly.graph_objects as go

from gofcore import formatting
from gofcore.plots import theme
from gofcore.teaching.lessons import canvas
from gofcore.teaching.lessons.canvas import RIGHT, xy
from gofcore.teaching.lessons.wrong.numbers import REPLICATES, SIZES, Growth

_FLOOR = 1 / (REPLICATES + 1)


def growth_figure(growth: Growth) -> go.Figure:
    """The p-value on the left, and on the right ε* above the true distance."""
    figure = canvas.pair(("Sample size", "p-value"), ("Sample size", "Distance"))
    ends = [SIZES[0] / 1.3, SIZES[-1] * 1.3]
    canvas.curve(figure, None, "envelope", 2, **xy(ends, 0.05))
    dots: dict[str, Any] = {"mode": "lines+markers", "hoverinfo": "x+y", "dash": "solid"}
    at_floor = np.array(growth.pvalues) <= _FLOOR
    marker = theme.marker("ad", size=11, symbol=np.where(at_floor, "triangle-down", "diamond"))
    canvas.curve(figure, "p-value", "ad", marker=marker, **dots, **xy(growth.sizes, growth.pvalues))
    marker = theme.marker("data", size=10)
    canvas.curve(
        figure, "ε*", "data", marker=marker, **dots, **xy(growth.sizes, growth.bounds), **RIGHT
    )
    canvas.curve(figure, "True distance", "model", 3, **xy(ends, growth.distance), **RIGHT)
    figure.update_xaxes(
        type="log", range=np.log10(ends), tickvals=[100, 1000, 10_000], tickformat="~s"
    )
    ticks = {"tickvals": [_FLOOR, 0.01, 0.05, 1], "ticktext": [f"≤ {_FLOOR}", "0.01", "0.05", "1"]}
    top = 1.08 * max(0.16, *growth.bounds)
    figure.update_layout(
        yaxis={"type": "log", "range": (-3.15, 0.1), **ticks}, yaxis2_range=(-0.004, top)
    )
    p = f"p ≤ {_FLOOR}" if at_floor[-1] else formatting.p_equals(growth.pvalues[-1])
    return theme.captioned(
        figure,
        f"With {growth.sizes[-1]:,} values, {p} and ε* = {growth.bounds[-1]:.3f}. "
        f"The true distance of the best normal is {growth.distance:.3f}.",
    )
