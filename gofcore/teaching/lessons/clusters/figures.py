"""The interval graph as its level grows, and the cluster count nearing its normal limit."""

from typing import Any

import numpy as np
import plotly.graph_objects as go

from gofcore.arrays import Floats
from gofcore.methods.cluster import count_clusters, count_mean
from gofcore.plots import theme
from gofcore.teaching.lessons import canvas
from gofcore.teaching.lessons.canvas import strokes, xy
from gofcore.teaching.lessons.clusters import numbers
from gofcore.teaching.lessons.clusters.numbers import GRAPH_N, LEVELS

_ARC = np.linspace(0, np.pi, 13)


def graph_figure(seed: int) -> go.Figure:
    """An animation of the graph, in which arcs join near values, above the count at every level."""
    u = numbers.values(GRAPH_N, seed)
    figure = canvas.single("Level d", "Clusters")
    figure.update_layout(
        xaxis_range=(0, LEVELS[-1]),
        yaxis={"domain": (0, 0.48), "range": (0, GRAPH_N + 2), "tickvals": [1, 15, 30]},
        xaxis2={"anchor": "y2", "range": (-0.015, 1.015), "visible": False},
        yaxis2={"domain": (0.53, 1), "range": (-0.2, 1.05), "visible": False},
    )
    above = {"xaxis": "x2", "yaxis": "y2"}
    canvas.curve(figure, None, "envelope", 1.3, dash="solid", **above)
    for role, symbol in (("data", "circle"), (3, "diamond")):
        marks = {"mode": "lines+markers", "marker": theme.marker(role, size=12, symbol=symbol)}
        canvas.curve(figure, None, role, 5, dash="solid", **marks, **above)
    figure.add_scatter(mode="markers", marker=theme.marker("data", size=16), showlegend=False)
    levels = np.linspace(0, LEVELS[-1], 400)
    counts = count_clusters(u[None], levels)[0]
    canvas.curve(figure, "This sample", "data", shape="hv", **xy(levels, counts))
    canvas.curve(figure, "n·exp(−nd)", "model", **xy(levels, count_mean(levels, GRAPH_N)))
    frames = []
    for level in LEVELS:
        groups = numbers.clusters(u, level)
        changes = {
            0: _arcs(numbers.edges(u, level)),
            1: _joined(groups[::2]),
            2: _joined(groups[1::2]),
            3: xy([level], len(groups)),
        }
        frames.append((f"d = {level:.3f}: {len(groups)} cluster{'s' * (len(groups) > 1)}", changes))
    return theme.captioned(
        canvas.animate(figure, frames),
        f"Top: {GRAPH_N} uniform values between 0 and 1. Neighbouring clusters differ in colour.",
    )


def limit_figure(reach: float, seed: int) -> go.Figure:
    """An animation of the standardised count's histogram as n grows."""
    figure = canvas.single("Clusters, standardised", "Density")
    canvas.bars(figure, "Uniform samples", "data")
    z = np.linspace(-4, 4, 161)
    canvas.curve(
        figure, "Standard normal", "model", 3.5, **xy(z, np.exp(-z * z / 2) / np.sqrt(2 * np.pi))
    )
    frames = []
    for found in numbers.counts(reach, seed):
        counts, tally = np.unique(found.counts, return_counts=True)
        points = xy((counts - found.mean) / found.sd, tally / tally.sum() * found.sd)
        label = f"n = {found.n}: mean count {found.counts.mean():.1f}, limit's {found.mean:.1f}"
        frames.append((label, {0: {**points, "width": 0.92 / found.sd}}))
    figure.update_layout(xaxis_range=(-4, 4), yaxis_range=(0, 0.55))
    return theme.captioned(
        canvas.animate(figure, frames),
        f"{len(found.counts):,} samples at the level d = {reach:g}/n, with a bar for each count.",
    )


def _arcs(edges: Floats) -> dict[str, Any]:
    centres, radii = edges.mean(axis=1, keepdims=True), np.diff(edges) / 2
    return strokes(centres + radii * np.cos(_ARC), np.sqrt(2 * radii / LEVELS[-1]) * np.sin(_ARC))


def _joined(groups: list[Floats]) -> dict[str, Any]:
    return xy([x for group in groups for x in (*group, np.nan)] or [np.nan], 0)
