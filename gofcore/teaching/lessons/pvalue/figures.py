"""The probability transform, and null samples piling up under an observed statistic."""

from typing import Any

import numpy as np
import plotly.graph_objects as go
from scipy.special import ndtr

from gofcore import formatting
from gofcore.arrays import Floats
from gofcore.plots import theme
from gofcore.teaching.lessons import canvas
from gofcore.teaching.lessons.canvas import RIGHT, strokes, xy
from gofcore.teaching.lessons.pvalue.numbers import COUNTS, N, Pile, widest_gap

_REACH = 4.5
_BIN = 0.02


def transform_figure(pile: Pile) -> go.Figure:
    """Each value's way up to the model's CDF, and across to its probability."""
    figure = canvas.single("Value x", "Probability u = F(x)")
    corners = np.array([pile.x, pile.x, np.full(N, -_REACH)]).T
    heights = np.array([np.zeros(N), pile.u, pile.u]).T
    canvas.curve(figure, None, "data", 1, opacity=0.55, **strokes(corners, heights))
    x = np.linspace(-_REACH, _REACH, 200)
    canvas.curve(figure, "The model's CDF, F", "model", 3.5, **xy(x, ndtr(x)))
    for name, symbol, points in (
        ("Values", "circle", xy(pile.x, 0)),
        ("Their probabilities", "triangle-right", xy(-_REACH, pile.u)),
    ):
        marker = theme.marker("data", size=12, symbol=symbol, opacity=0.85)
        figure.add_scatter(name=name, mode="markers", marker=marker, cliponaxis=False, **points)
    figure.update_layout(xaxis_range=(-_REACH - 0.15, _REACH), yaxis_range=(-0.03, 1.03))
    above = int(np.count_nonzero(pile.u > 0.5))
    return theme.captioned(
        figure, f"{above} of the {N} probabilities are above ½. The model expects {N // 2}."
    )


def pile_figure(pile: Pile) -> go.Figure:
    """An animation in which null samples come one after another, and their statistics pile up."""
    figure = canvas.pair(("Probability u", "Share below u"), ("Widest gap D", ""), 0.42)
    canvas.curve(figure, None, "reference", 1.5, x=[0, 1], y=[0, 1])
    canvas.curve(figure, None, "envelope", 2, shape="hv", dash="solid")
    canvas.curve(figure, None, "envelope", 6, dash="solid")
    canvas.bars(figure, "From the model", "envelope", **RIGHT)
    canvas.bars(figure, "As far off as ours", "alert", **RIGHT)
    canvas.curve(figure, "Our sample", "data", shape="hv", **_ecdf(pile.u))
    canvas.curve(figure, None, "data", 6, **_gap(pile.u))
    canvas.curve(figure, None, "data", 3.5, **xy(pile.statistic, [0, 1.1]), **RIGHT)

    # One edge falls on our statistic, so that each bar is wholly on one side of it.
    edges = np.arange(pile.statistic % _BIN - _BIN, 1 + _BIN, _BIN)
    centres = edges[:-1] + _BIN / 2
    beyond, frames = centres > pile.statistic, []
    for count in COUNTS:
        tally = np.histogram(pile.null[:count], edges)[0]
        heights, latest = tally / max(tally.max(), 10), pile.rows[count - 1]
        label = f"{pile.as_extreme(count):,} of {count:,} as far off: "
        changes = {
            1: _ecdf(latest),
            2: _gap(latest),
            3: xy(centres, heights * ~beyond),
            4: xy(centres, heights * beyond),
        }
        frames.append((label + f"p = {formatting.number(pile.pvalue(count), 2)}", changes))
    figure.update_layout(
        xaxis_range=(0, 1),
        yaxis_range=(0, 1.01),
        xaxis2_range=(0.04, max(0.5, pile.statistic + 0.04)),
        yaxis2={"range": (0, 1.1), "visible": False},
    )
    return theme.captioned(
        canvas.animate(figure, frames),
        f"Our sample's widest gap is D = {pile.statistic:.3f}. With endless samples from the "
        f"model, {formatting.p_equals(pile.exact)}.",
    )


def _ecdf(u: Floats) -> dict[str, Any]:
    return xy([0, *u, 1], np.append(np.arange(N + 1) / N, 1))


def _gap(u: Floats) -> dict[str, Any]:
    place, height = widest_gap(u)
    return xy(place, [place, height])
