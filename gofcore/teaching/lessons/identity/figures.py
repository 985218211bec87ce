"""The identity process: two points, many points, its margins, its integral, and a gap."""

from typing import Any

import numpy as np
import plotly.graph_objects as go

from gofcore.arrays import Floats
from gofcore.plots import theme
from gofcore.teaching.lessons import canvas
from gofcore.teaching.lessons.canvas import RIGHT, strokes, xy
from gofcore.teaching.lessons.identity import numbers

_PROCESS = "Integrated process"


def steps_figure(points: tuple[float, float]) -> go.Figure:
    """The paper's Figure 1, with the triangles whose area the integrated process adds up."""
    paths = numbers.paths(np.array(points))
    trace = paths.trace(points=0)  # R and Y are straight within a piece, so its ends draw it.
    figure = canvas.single("t", "Nearest point")
    figure.add_scatter(
        **xy([*trace.t, 1], [*trace.lower, 1]),
        mode="none",
        fill="toself",
        fillcolor=theme.fill("data"),
        showlegend=False,
        hoverinfo="skip",
    )
    canvas.curve(figure, "Diagonal", "model", 2, x=[0, 1], y=[0, 1])
    pieces = trace.t.reshape(-1, 2)
    for name, role, width, heights in (
        ("To the left", 1, 3, trace.lower),
        ("To the right", 2, 3, trace.upper),
        ("R, halfway", "data", 4.5, trace.mean),
    ):
        canvas.curve(figure, name, role, width, **strokes(pieces, heights.reshape(-1, 2)))
    marker = theme.marker("data", size=17, line={"color": "white", "width": 2})
    figure.add_scatter(**xy(points, points), mode="markers", marker=marker, showlegend=False)
    figure.update_layout(xaxis_range=(0, 1), yaxis_range=(-0.03, 1.03))
    area = paths.integral[-1] / (paths.n + 1)
    return theme.captioned(figure, f"The three shaded triangles have an area of {area:.3f} in all.")


def growth_figure(seed: int) -> go.Figure:
    """An animation of R and of Y as values are added."""
    figure = canvas.pair(("t", "R"), ("t", "Y = (n + 1)(R − t)"))
    canvas.curve(figure, "Diagonal", "model", 2, x=[0, 1], y=[0, 1])
    canvas.curve(figure, None, "model", 2, x=[0, 1], y=[0, 0], **RIGHT)
    canvas.curve(figure, "The sample", "data")
    canvas.curve(figure, None, "data", 1.4, **RIGHT)
    frames, reach = [], 0.0
    for n in numbers.SIZES:
        trace = numbers.paths(numbers.values(n, seed)).trace(points=0)
        furthest = np.abs(trace.mean - trace.t).max()
        reach = max(reach, 1.05 * (n + 1) * furthest)
        label = f"n = {n:,}: R is within {furthest:.3f} of t"
        changes = {2: xy(trace.t, trace.mean), 3: xy(trace.t, trace.magnified(trace.mean))}
        frames.append((label, changes))
    figure.update_xaxes(range=(0, 1))
    figure.update_layout(yaxis_range=(0, 1), yaxis2_range=(-reach, reach))
    return theme.captioned(
        canvas.animate(figure, frames), "Left: R. Right: its distance from the diagonal, magnified."
    )


def margins_figure(seed: int) -> go.Figure:
    """An animation of the histograms of the two processes at t = 1/2, under their limits."""
    figure = canvas.pair(("Distance to the left", "Density"), ("Y at t = ½", ""))
    edges = np.linspace(0, 6, 31), np.linspace(-3.1, 3.1, 32)
    back, y = np.linspace(0, 6, 121), np.linspace(-3, 3, 121)
    canvas.bars(figure, "Samples", "data")
    canvas.bars(figure, None, "data", **RIGHT)
    canvas.curve(figure, "Exponential", "model", 3, **xy(back, np.exp(-back)))
    canvas.curve(figure, "Laplace", "model", 3, dash="dash", **xy(y, np.exp(-2 * abs(y))), **RIGHT)
    frames = []
    for n in numbers.SIZES:
        sides = numbers.margins(n, seed)
        changes = {i: _density(sides[i], edges[i]) for i in (0, 1)}
        frames.append((f"n = {n:,}", changes))
    figure.update_yaxes(range=(0, 1.4))
    figure.update_layout(xaxis_range=(0, 5), xaxis2_range=(-3, 3), yaxis2_showticklabels=False)
    return theme.captioned(
        canvas.animate(figure, frames),
        f"{len(sides[0]):,} samples, each read at t = ½. Both axes are magnified n + 1 times.",
    )


def limit_figure(seed: int) -> go.Figure:
    """An animation of some samples' integrated processes, beside paths of their limit."""
    figure = canvas.pair(("t: samples", _PROCESS), ("t: the limit V", ""))
    canvas.curve(figure, None, "data", 1.2, opacity=0.45)
    canvas.curve(figure, "Samples", "data", 3)
    t, paths = numbers.limit(seed)
    canvas.curve(figure, None, "model", 1.2, opacity=0.45, **strokes(t, paths[1:]), **RIGHT)
    canvas.curve(figure, "V", "model", 3, **xy(t, paths[0]), **RIGHT)
    reach = strokes(t, np.outer([-2, 2], numbers.limit_sd(t)))
    canvas.curve(figure, "± 2 sd of V", "envelope", 2, **reach)
    canvas.curve(figure, None, "envelope", 2, **reach, **RIGHT)
    frames = []
    for n in numbers.SIZES:
        t, paths = numbers.integrated(n, seed)
        frames.append((f"n = {n:,}", {0: strokes(t, paths[1:]), 1: xy(t, paths[0])}))
    figure.update_xaxes(range=(0, 1)).update_yaxes(range=(-8, 8))
    figure.update_layout(yaxis2_showticklabels=False)
    return theme.captioned(
        canvas.animate(figure, frames), f"{len(paths)} samples on the left, and as many paths of V."
    )


def gap_figure(seed: int) -> go.Figure:
    """An animation of the integrated process as a gap opens in the sample."""
    gaps = numbers.gaps(seed)
    critical, floor = gaps[0].critical, -16
    figure = canvas.single("t", _PROCESS)
    limits = strokes([0, 1], [[-critical], [critical]])
    canvas.curve(figure, "5% limits", "envelope", 2, **limits)
    canvas.curve(figure, "Within", "data")
    canvas.curve(figure, "Beyond", "alert", 4)
    canvas.rug(figure, "The values")
    frames = []
    for gap in gaps:
        trace = numbers.paths(gap.u).trace(points=300)
        path = trace.centred(trace.integrated)
        changes = {
            1: xy(trace.t, path),
            2: xy(trace.t, np.where(np.abs(path) > critical, path, np.nan)),
            3: xy(gap.u, floor + 2),
        }
        verdict = "rejected" if gap.statistic > critical else "not rejected"
        frames.append((f"Gap {gap.width:.3f}: d = {gap.statistic:.1f}, {verdict}", changes))
    figure.update_layout(xaxis_range=(0, 1), yaxis_range=(floor, 1.1 * gaps[-1].statistic))
    return theme.captioned(
        canvas.animate(figure, frames),
        f"{numbers.GAP_N} values. The test rejects when d, the path's furthest distance from 0, "
        f"exceeds {critical:.1f}.",
    )


def _density(values: Floats, edges: Floats) -> dict[str, Any]:
    width = edges[1] - edges[0]
    return xy(edges[:-1] + width / 2, np.histogram(values, edges)[0] / len(values) / width)
