"""Pictures of cluster counts: the clusters at one level, and the count against the level."""

import numpy as np
import plotly.graph_objects as go

from gofcore import formatting
from gofcore.analysis.diagnostics.clusters import ClusterCounts
from gofcore.analysis.diagnostics.data_axis import axis_for, on_data_axis
from gofcore.plots import theme
from gofcore.plots.canvas import Canvas

MOST_IN_VIEW = 1000


def clusters_figure(
    look: ClusterCounts, level: float, axis: str = "data", around: float = 0.5
) -> go.Figure:
    """The clusters at one level, as blocks over their values.

    A large sample shows the `MOST_IN_VIEW` consecutive values `around` a sample quantile.
    """
    (index, u, number), axis = look.members(level), axis_for(look.fit, axis)
    total, sizes = len(index), np.bincount(number)
    first = int(np.clip(round(around * total - MOST_IN_VIEW / 2), 0, max(total - MOST_IN_VIEW, 0)))
    view = slice(first, first + MOST_IN_VIEW)
    x = on_data_axis(look.fit, index[view], u[view]) if axis == "data" else u[view]
    number = number[view]
    present, opens = np.unique(number, return_index=True)
    starts, stops = x[opens], x[np.append(opens[1:], len(x)) - 1]
    tallest = int(sizes[present].max())

    title = theme.data_title(look.fit.observed) if axis == "data" else "Model's probability"
    canvas = Canvas(title, "Values in the cluster", height=340)
    for parity, role in enumerate(("data", "cluster")):
        these = present % 2 == parity
        left, right, height = starts[these], stops[these], sizes[present[these]]
        ground, gap = np.zeros(len(left)), np.full(len(left), np.nan)
        across = np.column_stack([left, left, right, right, gap]).ravel()
        up = np.column_stack([ground, height, height, ground, gap]).ravel()
        canvas.curve(across, up, role, width=1.4, dash="solid", fill="toself", shade=0.35)
        mine = number % 2 == parity
        foot = np.full(mine.sum(), -tallest * (0.05 + 0.06 * parity))
        hover = "%{x:.6~g}, in a cluster of %{customdata:,}<extra></extra>"
        marks = {"symbol": "line-ns-open", "size": 9}
        canvas.dots(x[mine], foot, role, **marks, customdata=sizes[number[mine]], hover=hover)
    canvas.yaxis["tickvals"] = np.arange(0, tallest + 1, _round_step(tallest))
    canvas.layout.update(showlegend=False, margin_t=10)

    sentence = (
        f"At the level {formatting.number(level)} the {total:,} values form {len(sizes):,} "
        f"cluster{'s' * (len(sizes) > 1)}: neighbours join when the model puts at most that much "
        "probability between them. Each block spans a cluster, and the ticks are the values."
    )
    if look.fit.observed.resolution:
        sentence += " Rounded values lie at random places in their cells."
    if total > MOST_IN_VIEW:
        sentence += f" In view: {MOST_IN_VIEW:,} consecutive values."
    return canvas.captioned(sentence)


def count_figure(
    look: ClusterCounts, marked: float | None = None, *, centred: bool = True
) -> go.Figure:
    """The count against the level in its envelope, less the model's mean count if `centred`."""
    curve = look.curve
    levels, base = curve.levels, curve.expected if centred else 0.0
    low, high = np.clip(curve.envelope(look.alpha), 1, look.test.counted(look.pit_size))
    y_title = "Clusters, less the model's mean" if centred else "Clusters"
    canvas = Canvas("Distance level, on the probability scale", y_title, height=400)
    name = f"{formatting.percent(1 - look.alpha, 5)} envelope"
    canvas.ribbon(levels, low - base, high - base, "envelope", name)
    canvas.curve(levels, curve.expected - base, "model", "Model", width=1.6)
    counts = np.column_stack([curve.counts, curve.expected])
    hover = "Level %{x:.3~g}: %{customdata[0]:,} clusters, %{customdata[1]:,.1f} expected"
    hover += "<extra></extra>"
    canvas.curve(levels, curve.counts - base, "data", "Data", customdata=counts, hover=hover)
    outside = (curve.counts < low) | (curve.counts > high)
    if outside.any():
        canvas.dots(levels[outside], (curve.counts - base)[outside], "alert", "Outside", size=8)
    triangles = {"size": 11, "symbol": "triangle-up", "hover": "%{x:.3~g}"}
    canvas.dots_at_foot(look.levels, "cluster", "The test's levels", **triangles)
    if marked is not None:
        canvas.rule("x", marked, "reference", width=1.6)
    canvas.xaxis.update(type="log", dtick=1, minexponent=3)
    return canvas.captioned(
        f"The count {'leaves' if outside.any() else 'stays inside'} the envelope, which holds the "
        f"whole curve for {formatting.percent(1 - look.alpha, 5)} of the model's own samples. The "
        "test weighs only the levels at the triangles, and weighs them jointly, so the two can "
        "disagree." + ("" if marked is None else " The dotted line is the level drawn above."),
    )


def _round_step(largest: int) -> int:
    """Return 1, 2 or 5 times a power of ten, so that whole-number ticks are at most six."""
    steps = (digit * 10**power for power in range(10) for digit in (1, 2, 5))
    return next(step for step in steps if largest <= 5 * step)
