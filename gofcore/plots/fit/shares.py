"""Labels against their shares: the counts seen and expected, and how far each departs."""

import numpy as np
import pandas as pd
import plotly.graph_objects as go
from scipy import special

from gofcore import formatting
from gofcore.analysis.fit.result import Fit
from gofcore.analysis.goodness.shares import standing_out
from gofcore.plots import theme
from gofcore.plots.canvas import Canvas
from gofcore.recording.labels import no_numbers

_MOST_TICKS, _LONGEST_LABEL = 40, 24


def shares_figure(fit: Fit, view: str, alpha: float = 0.05, *, rejected: bool = False) -> go.Figure:
    """Draw the counts as the "histogram", or the residuals in place of the "qq" plot."""
    if view not in ("histogram", "qq"):
        raise no_numbers(fit.observed.name, f"The {view.replace('_', ' ')} plot")
    counts = fit.counts
    marked = counts.index.isin(standing_out(counts, alpha).index) & rejected
    canvas = Canvas(fit.observed.name, "Count" if view == "histogram" else "Residual")
    labels = [theme.escape(label[:_LONGEST_LABEL]) for label in counts["label"]]
    details = [
        f"{label}: {seen:,} seen, {formatting.number(expected)} expected"
        for label, seen, expected in zip(labels, counts["seen"], counts["expected"], strict=True)
    ]
    marker = {
        "color": [theme.fill("alert" if each else "data", 0.6) for each in marked],
        "pattern": {"shape": np.where(marked, "/", ""), "fillmode": "overlay"},
    }
    column, hover = "seen" if view == "histogram" else "residual", "%{customdata}<extra></extra>"
    look = {"marker": marker, "showlegend": False, "customdata": details, "hover": hover}
    canvas.bars(None, theme.finite(counts[column].to_numpy()), "data", column.title(), **look)
    sentence = _expected(canvas, counts) if view == "histogram" else _chance(canvas, counts, alpha)
    canvas.layout["showlegend"] = True
    step = -(-len(labels) // _MOST_TICKS)
    ticks = {"tickvals": counts.index[::step].tolist(), "ticktext": labels[::step]}
    canvas.xaxis.update(**ticks, range=(-0.6, len(labels) - 0.4), showgrid=False)
    sentence += " Hatched bars stand out beyond chance." * bool(marked.any())
    return canvas.captioned(sentence)


def _expected(canvas: Canvas, counts: pd.DataFrame) -> str:
    size = 12 if len(counts) <= _MOST_TICKS else 5
    expected = counts["expected"].to_numpy()
    canvas.dots(counts.index.to_numpy(), expected, "model", "Expected", size=size, hover="")
    canvas.yaxis["range"] = 0, 1.08 * max(counts["seen"].max(), expected.max())
    return "The bars are the counts that were seen, and the diamonds those that the model expects."


def _chance(canvas: Canvas, counts: pd.DataFrame, alpha: float) -> str:
    reach = -special.ndtri(alpha / 2 / (len(counts) if len(counts) > 2 else 1))
    x, y = [-1, len(counts), None] * 2, [reach, reach, None, -reach, -reach, None]
    canvas.curve(x, y, "envelope", "Range of chance", width=1.5)
    canvas.yaxis["range"] = theme.padded(np.append(counts["residual"], [-reach, reach]), 0.06)
    return (
        "Each bar is the count seen less the count expected, in standard errors. If the model is "
        f"right, all stay between the dashed lines in about {formatting.percent(1 - alpha)} of "
        "samples; less surely where few are expected."
    )
