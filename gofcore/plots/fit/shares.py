"""Labels against their shares: the counts seen and expected, and how far each departs."""

import numpy as np
import pandas as pd
import plotly.graph_objects as go
from scipy import special

from gofcore import formatting
from gofcore.analysis.fit.fitting import Fit
from gofcore.analysis.goodness.shares import standing_out
from gofcore.plots import theme
from gofcore.recording.labels import no_numbers

_MOST_TICKS, _LONGEST_LABEL = 40, 24


def shares_figure(fit: Fit, view: str, alpha: float = 0.05, *, rejected: bool = False) -> go.Figure:
    """Draw the counts as the "histogram", or the residuals in place of the "qq" plot."""
    if view not in ("histogram", "qq"):
        raise no_numbers(fit.observed.name, f"The {view.replace('_', ' ')} plot")
    counts = fit.counts
    marked = counts.index.isin(standing_out(counts, alpha).index) & rejected
    figure = theme.new_figure(fit.observed.name, "Count" if view == "histogram" else "Residual")
    sentence = (_counts if view == "histogram" else _residuals)(figure, counts, alpha)
    labels = [theme.escape(label[:_LONGEST_LABEL]) for label in counts["label"]]
    figure.data[0].update(
        marker_color=[theme.fill("alert" if each else "data", 0.6) for each in marked],
        marker_pattern={"shape": np.where(marked, "/", ""), "fillmode": "overlay"},
        customdata=[
            f"{label}: {seen:,} seen, {formatting.number(expected)} expected"
            for label, seen, expected in zip(
                labels, counts["seen"], counts["expected"], strict=True
            )
        ],
        hovertemplate="%{customdata}<extra></extra>",
        showlegend=False,
    )
    step = -(-len(labels) // _MOST_TICKS)
    ticks = {"tickvals": counts.index[::step].tolist(), "ticktext": labels[::step]}
    figure.update_xaxes(**ticks, range=(-0.6, len(labels) - 0.4), showgrid=False)
    sentence += " Hatched bars stand out beyond chance." * bool(marked.any())
    return theme.captioned(figure, sentence)


def _counts(figure: go.Figure, counts: pd.DataFrame, alpha: float) -> str:
    figure.add_bar(y=counts["seen"].to_numpy(), name="Seen")
    size = 12 if len(counts) <= _MOST_TICKS else 5
    expected = counts["expected"].to_numpy()
    theme.dots(figure, counts.index.to_numpy(), expected, "model", "Expected", size=size)
    top = max(counts["seen"].max(), expected.max())
    figure.update_layout(showlegend=True, yaxis_range=(0, 1.08 * top))
    return "The bars are the counts that were seen, and the diamonds those that the model expects."


def _residuals(figure: go.Figure, counts: pd.DataFrame, alpha: float) -> str:
    figure.add_bar(y=theme.finite(counts["residual"].to_numpy()), name="Residual")
    reach = -special.ndtri(alpha / 2 / (len(counts) if len(counts) > 2 else 1))
    x, y = [-1, len(counts), None] * 2, [reach, reach, None, -reach, -reach, None]
    theme.curve(figure, x, y, "envelope", "Range of chance", width=1.5, hoverinfo="skip")
    ends = theme.padded(np.append(counts["residual"], [-reach, reach]), 0.06)
    figure.update_layout(showlegend=True, yaxis_range=ends)
    return (
        "Each bar is the count seen less the count expected, in standard errors. If the model is "
        f"right, all stay between the dashed lines in about {formatting.percent(1 - alpha)} of "
        "samples; less surely where few are expected."
    )
