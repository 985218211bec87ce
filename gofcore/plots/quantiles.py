"""Pictures of the quantile test: the quantiles with error bars, and their shares."""

import numpy as np
import plotly.graph_objects as go

from gofcore import formatting
from gofcore.analysis.diagnostics.quantiles import QuantileTest
from gofcore.distributions.family import quiet
from gofcore.plots import theme
from gofcore.plots.canvas import Canvas

_MOST_LABELS = 12
_HOVER = "%{text}: sample %{customdata:.6~g}, model %{x:.6~g}<extra></extra>"
_POINTS = {"size": 11, "textposition": "middle right", "cliponaxis": False, "hover": _HOVER}


@quiet
def quantiles_figure(look: QuantileTest, *, centred: bool = False) -> go.Figure:
    """Sample against model quantiles. With `centred`, the model's is taken from each."""
    frame, name = look.to_frame(), theme.data_title(look.fit.observed)
    sample, model, low, high = frame[["sample", "model", "low", "high"]].to_numpy().T
    outside = (sample < low) | (sample > high)
    base = model if centred else np.zeros(len(model))
    labels = np.array(_labels(look))
    confidence = formatting.percent(1 - look.alpha, 5)

    y_title = "Sample less model quantile" if centred else "Sample quantile"
    canvas = Canvas(f"Model quantile of {name}", y_title, height=420)
    canvas.curve(model, model - base, "model", "Model", width=1.4)
    # Sample quantiles are biased, so a bar need not be centred on the model, or even hold it.
    x, y = np.repeat(model, 3), np.column_stack([low - base, high - base, base * np.nan]).ravel()
    caps = {"size": 13, "symbol": "line-ew-open", "marker_line_width": 2.4}
    canvas.curve(x, y, "envelope", f"{confidence} error bar", width=2.4, dash="solid", **caps)
    for chosen, role, legend in ((~outside, "data", "Sample"), (outside, "alert", "Outside")):
        if chosen.any():
            texts = [f"  {label}" for label in labels[chosen]]
            mode = "markers+text" if len(model) <= _MOST_LABELS else "markers"
            x, y = model[chosen], (sample - base)[chosen]
            canvas.dots(
                x, y, role, legend, **_POINTS, text=texts, mode=mode, customdata=sample[chosen]
            )
    if len(model) > 1 and np.isfinite(reach := model[-1] - model[0]):
        canvas.xaxis.update(range=(model[0] - 0.06 * reach, model[-1] + 0.12 * reach))
    return canvas.captioned(
        f"If the model is right, each sample quantile falls within its bar {confidence} of the "
        "time, allowing for the fit. Each bar stands alone; the test weighs all levels together.",
    )


def shares_figure(look: QuantileTest) -> go.Figure:
    """Each level's share of the statistic."""
    shares = look.to_frame()["share"].to_numpy()
    canvas = Canvas("Quantile", "Share of the statistic", height=420)
    texts = [f"{share:.0%}" for share in shares] if len(shares) <= _MOST_LABELS else None
    above = {"text": texts, "textposition": "outside", "cliponaxis": False}
    hover = "%{x} quantile: %{y:.1%}<extra></extra>"
    canvas.bars(_labels(look), shares, "quantile", shade=0.8, **above, hover=hover)
    canvas.xaxis["type"], canvas.yaxis["tickformat"] = "category", ".0%"
    return canvas.captioned(
        f"How the statistic, {formatting.number(look.statistic)}, divides among the levels once "
        "their correlation is taken out. A share matters only if the test rejects.",
    )


def _labels(look: QuantileTest) -> list[str]:
    return [formatting.percent(level, 8) for level in look.levels]
