"""Small histograms, one for each of many samples."""

import numpy as np
import plotly.graph_objects as go

from gofcore import formatting
from gofcore.analysis.many.fit_many import ManyFits
from gofcore.analysis.many.member import Member
from gofcore.plots import theme
from gofcore.plots.canvas import Canvas
from gofcore.plots.fit import censoring
from gofcore.plots.fit.densities import draw_histogram

_CURVE_POINTS = 120
_MOST_PANELS, _ACROSS = 24, 3
_LONGEST_TITLE = 28
_MOST_MARKS = 50


def small_figure(result: ManyFits, name: str) -> go.Figure:
    """One sample's histogram and model, to be shown small."""
    member, adjusted = result.members[name], result.adjusted[name]
    canvas = Canvas(height=150)
    _draw(canvas, member)
    canvas.layout.update(hovermode=False, margin={"l": 4, "r": 4, "t": 4, "b": 4})
    canvas.xaxis.update(fixedrange=True, nticks=4)
    canvas.yaxis.update(fixedrange=True)
    outcome = "rejected" if adjusted <= result.alpha else "not rejected"
    why = f"adjusted {formatting.p_equals(adjusted)}"
    if member.fit is None:
        why = "it cannot produce the marked values"
    return canvas.captioned(f"{censoring.size(member.observed)}; the model is {outcome} ({why}).")


def grid_figure(result: ManyFits) -> go.Figure:
    """The samples' small figures in a grid, the smallest p-values first."""
    adjusted = result.adjusted
    names = result.by_pvalue()[:_MOST_PANELS]
    across = min(_ACROSS, len(names))
    down = -(-len(names) // across)
    outcomes = {name: formatting.p_equals(adjusted[name]) for name in names}
    outcomes |= dict.fromkeys(result.impossible, "rejected outright")
    titles = [
        theme.escape(f"{result.label(name)[-_LONGEST_TITLE:]}: {outcomes[name]}") for name in names
    ]
    height, spacing = 50 + 200 * down, 0.3 / down
    panels = Canvas.grid(down, across, height, subplot_titles=titles, vertical_spacing=spacing)
    for canvas, name in zip(panels, names, strict=False):
        _draw(canvas, result.members[name])
    for label in panels[0].layout["annotations"]:
        label["font"] = {"size": 13}
    sentence = f"Each {result.kind}'s histogram under the model, with its Holm-adjusted p-value."
    if result.impossible:
        sentence += " Crosses mark values that the model cannot produce, which reject it outright."
    if any(result.members[name].observed.recording.hidden for name in names):
        sentence += (
            " Incomplete rows are drawn by their Kaplan–Meier or Turnbull estimate, and a shade "
            "holds the share beyond the observed range."
        )
    if len(names) < len(adjusted):
        sentence += f" These are the {len(names)} smallest p-values of {len(adjusted)}."
    if result.left_out:
        left_out = formatting.listing([result.label(name) for name in result.left_out])
        sentence += f" There is no verdict on {left_out}."
    return panels[0].captioned(sentence)


def _draw(canvas: Canvas, member: Member) -> None:
    """Draw a sample under its fit, or else with marks on the values that rule the model out."""
    fits = [] if member.fit is None else [member.fit]
    draw_histogram(canvas, member.observed, fits, _CURVE_POINTS)
    canvas.layout["showlegend"] = canvas.yaxis["visible"] = False
    if member.impossible is None:
        return
    marked = member.impossible[:: -(-len(member.impossible) // _MOST_MARKS)]
    foot = np.zeros(len(marked))
    canvas.dots(marked, foot, "alert", "Impossible", size=10, cliponaxis=False, hover="")
    # The histogram leaves out far values, and these may be among them.
    low, high = canvas.xaxis["range"]
    low, high = min(low, marked[0]), max(high, marked[-1])
    canvas.xaxis.update(range=(low - (high - low) / 30, high + (high - low) / 30))
