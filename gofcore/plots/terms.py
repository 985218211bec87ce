"""The residuals of a fit given other columns, against each of those columns."""

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from gofcore.analysis.diagnostics.terms import TermCheck
from gofcore.arrays import Flags, Floats
from gofcore.plots import theme
from gofcore.plots.canvas import Canvas
from gofcore.recording.given.covariates import ROW, Covariate

_MOST_PANELS, _ACROSS, _MOST_POINTS = 12, 2, 2_000
_MOST_SLICES, _ROWS_A_SLICE = 12, 12
_MOST_LABELS, _LONGEST_LABEL = 20, 18
_GOLDEN = (5**0.5 - 1) / 2


def residuals_figure(check: TermCheck) -> go.Figure:
    """A panel for each given column, with the residuals' mean and spread in slices of it."""
    given = check.conditional.given
    table = check.residuals
    scores, seen = table["residual"].to_numpy(), table["seen"].to_numpy()
    flagged = [p for p, v in zip(check.patterns, check.pvalues, strict=True) if v <= check.alpha]
    suspects = {name for each in flagged for name in each.term.split(":")}
    names = sorted(given.used, key=lambda name: name not in suspects)[:_MOST_PANELS]
    across = min(_ACROSS, len(names))
    down = -(-len(names) // across)
    height = 110 + 250 * down
    panels = Canvas.grid(down, across, height, shared_yaxes=True, vertical_spacing=0.26 / down)
    for canvas, name in zip(panels, names, strict=False):
        _panel(canvas, given.columns[name], scores, seen)
    for canvas in panels[::across]:
        canvas.yaxis["title"] = "Residual"
    sentence = (
        "If the model is right, the residuals lie about 0 and spread alike all along each column. "
        "A diamond is the mean of a group or a slice, and its bar one standard deviation each way."
    )
    if len(scores) > _MOST_POINTS:
        sentence += f" The dots are {_MOST_POINTS:,} of the rows, evenly chosen."
    if len(names) < len(given.used):
        sentence += f" These are {len(names)} of the {len(given.used)} columns."
    return panels[0].captioned(sentence)


def _panel(canvas: Canvas, column: Covariate, scores: Floats, seen: Flags) -> None:
    x, n = column.values, len(scores)
    shown = np.zeros(n, dtype=bool)
    shown[np.linspace(0, n - 1, min(n, _MOST_POINTS)).astype(int)] = True
    # A group's dots are fanned out sideways, the same way each time.
    dots = x + bool(column.levels) * 0.5 * (np.arange(n) * _GOLDEN % 1 - 0.5)
    for name, role, rows in (("Rows", "data", seen), ("Censored", "censored", ~seen)):
        if (rows := rows & shown).any():
            look = {"size": 6 if n < 500 else 4, "opacity": 0.6, "hover": "%{y:.2f}<extra></extra>"}
            canvas.dots(dots[rows], theme.finite(scores[rows]), role, name, **look)
    count = int(np.clip(n // _ROWS_A_SLICE, 2, _MOST_SLICES))
    few = bool(column.levels) or len(np.unique(x)) <= count
    slices = x if few else np.searchsorted(np.quantile(x, np.arange(1, count) / count), x)
    grouped = pd.DataFrame({"x": x, "y": theme.finite(scores)}).groupby(slices)
    centres, means = grouped.mean().to_numpy().T
    spread = {"array": grouped["y"].std().fillna(0).to_numpy(), "color": theme.MODEL}
    draw, hover = canvas.dots if column.levels else canvas.curve, "mean %{y:.2f}<extra></extra>"
    draw(centres, means, "model", "Mean ± sd", size=10, error_y=spread, hover=hover)
    canvas.rule("y", 0, "reference", width=1.2)
    canvas.xaxis["title"] = "Row number" if column.name == ROW else column.name
    if column.levels:
        ticks = range(0, len(column.levels), -(-len(column.levels) // _MOST_LABELS))
        labels = [theme.escape(column.levels[i][:_LONGEST_LABEL]) for i in ticks]
        ends = -0.6, len(column.levels) - 0.4
        canvas.xaxis.update(tickvals=list(ticks), ticktext=labels, range=ends)
