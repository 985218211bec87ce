"""One haystack, and the map of where needles can be found."""

import numpy as np
import plotly.graph_objects as go

from gofcore import formatting
from gofcore.analysis.power.study import title
from gofcore.plots import theme
from gofcore.teaching.lessons import canvas
from gofcore.teaching.lessons.canvas import xy
from gofcore.teaching.lessons.needles.numbers import (
    SPARSITIES,
    STRENGTHS,
    Haystack,
    PowerMap,
    boundary,
)


def haystack_figure(haystack: Haystack, marked: bool) -> go.Figure:
    """Every value as a dot, in the order drawn, with the needles `marked` or not."""
    figure = canvas.single("Value", "")
    order, needles = np.arange(len(haystack.x)), haystack.needles & marked
    for name, chosen, marker in (
        ("Hay" if marked else "Values", ~needles, theme.marker("data", size=6, opacity=0.45)),
        ("Needles", needles, theme.marker("alert", size=12)),
    ):
        points = xy(haystack.x[chosen], order[chosen])
        figure.add_scatter(name=name, mode="markers", marker=marker, hoverinfo="x", **points)
    figure.update_layout(xaxis={"range": (-4, 7), "showgrid": True}, yaxis_visible=False)
    found = [f"{title(name)}: {formatting.p_equals(p)}." for name, p in haystack.pvalues.items()]
    count = int(haystack.needles.sum())
    return theme.captioned(
        figure,
        f"{count} of {len(order):,} values moved by {haystack.shift:.1f} sd. {' '.join(found)}",
    )


def map_figure(found: PowerMap, sparsity: float, strength: float) -> go.Figure:
    """Simulated power under Ingster's boundary, with one haystack's place marked."""
    figure = canvas.single("Sparsity β: fewer needles →", "Strength r")
    figure.add_heatmap(
        x=SPARSITIES,
        y=STRENGTHS,
        z=found.power,
        zmin=0,
        zmax=1,
        colorscale=[[0, theme.fill("data", 0.03)], [1, theme.fill("data", 1)]],
        colorbar={"title": "Power", "tickformat": ".0%", "thickness": 14, "dtick": 0.5},
        hovertemplate="β = %{x:.2f}, r = %{y:.1f}: %{z:.0%}<extra></extra>",
    )
    beta = 1 - np.linspace(0, np.sqrt(0.5), 100) ** 2
    canvas.curve(figure, "Ingster's boundary", "model", 5, **xy(beta, boundary(beta)))
    marker = theme.marker("alert", size=16, line={"color": "white", "width": 1.5})
    figure.add_scatter(
        name="Your haystack", mode="markers", marker=marker, **xy(sparsity, strength)
    )
    figure.update_layout(
        xaxis_range=(0.475, 1.025), yaxis={"range": (-0.05, 1.05), "showgrid": False}
    )
    error = 0.5 / np.sqrt(found.samples)
    return theme.captioned(
        figure,
        f"Power at 5%, from {found.samples:,} samples of {found.n:,} values in each cell: "
        f"a standard error of up to {error:.0%}.",
    )
