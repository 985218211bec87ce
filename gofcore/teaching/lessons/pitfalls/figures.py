"""Histograms of p-values under a true model, naive beside calibrated."""

import numpy as np
import plotly.graph_objects as go

from gofcore import formatting
from gofcore.plots import theme
from gofcore.teaching.lessons import canvas
from gofcore.teaching.lessons.canvas import RIGHT, xy
from gofcore.teaching.lessons.pitfalls.numbers import SAMPLES, STEPS, N, Pvalues

_BINS = 20
_TOP = 0.3


def fitted_figure(pvalues: Pvalues) -> go.Figure:
    """The two histograms."""
    figure = _panels()
    for trace, points in _histograms(pvalues).items():
        figure.data[trace].update(points)
    naive, calibrated = (formatting.percent(share, 2) for share in pvalues.rejected())
    return theme.captioned(
        figure,
        f"Of {SAMPLES:,} samples of {N} from a true model, the naive 5% test rejects {naive} and "
        f"the calibrated one {calibrated}.",
    )


def rounded_figure(found: list[Pvalues]) -> go.Figure:
    """An animation of the two histograms as the rounding coarsens."""
    frames = []
    for step, pvalues in zip(STEPS, found, strict=True):
        naive, calibrated = pvalues.rejected()
        rounding = f"Steps of {step:g} sd" if step else "Not rounded"
        frames.append(
            (f"{rounding}: {naive:.0%} and {calibrated:.0%} rejected", _histograms(pvalues))
        )
    return theme.captioned(
        canvas.animate(_panels(), frames),
        f"{SAMPLES:,} samples of {N} from a true model. The first bar is the share rejected at 5%.",
    )


def _panels() -> go.Figure:
    figure = canvas.pair(("Naive p-value", "Samples"), ("Calibrated p-value", ""))
    canvas.bars(figure, "Naive", "alert")
    canvas.bars(figure, "Calibrated", "data", **RIGHT)
    figure.add_scatter(mode="text", showlegend=False, hoverinfo="skip", cliponaxis=False)
    canvas.curve(figure, "As it should be", "envelope", **xy([0, 1], 1 / _BINS))
    canvas.curve(figure, None, "envelope", **xy([0, 1], 1 / _BINS), **RIGHT)
    figure.update_xaxes(range=(0, 1), tickvals=[0, 0.5, 1])
    figure.update_yaxes(range=(0, _TOP), tickformat=".0%", tickvals=[0, 0.05, 0.1, 0.2, 0.3])
    return figure.update_layout(yaxis2_showticklabels=False)


def _histograms(pvalues: Pvalues) -> canvas.Changes:
    # A bin holds its upper edge, so that the first is exactly "rejected at 5%".
    naive, calibrated = (
        np.bincount(np.ceil(p * _BINS - 1e-9).astype(int) - 1, minlength=_BINS) / len(p)
        for p in (pvalues.naive, pvalues.calibrated)
    )
    centres = (np.arange(_BINS) + 0.5) / _BINS
    # A bar too tall for the plot is cut off at its top, and says how tall it is.
    tallest = int(naive.argmax())
    label = {
        **xy([centres[tallest]], 0.95 * _TOP),
        "text": [f"  ↑ {naive[tallest]:.0%}  " * int(naive[tallest] > _TOP)],
        "textposition": "middle right" if centres[tallest] < 0.5 else "middle left",
    }
    return {0: xy(centres, naive), 1: xy(centres, calibrated), 2: label}
