"""Pictures of the quantile test: the quantiles with error bars, and their shares."""

import numpy as np
import plotly.graph_objects as go

from gofcore import formatting
from gofcore.analysis.diagnostics.quantiles import QuantileTest
from gofcore.distributions.family import quiet
from gofcore.plots import theme

_MOST_LABELS = 12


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
    figure = theme.new_figure(f"Model quantile of {name}", y_title, height=420)
    theme.curve(figure, model, model - base, "model", "Model", width=1.4, hoverinfo="skip")
    # Sample quantiles are biased, so a bar need not be centred on the model, or even hold it.
    figure.add_scatter(
        x=np.repeat(model, 3),
        y=np.column_stack([low - base, high - base, base * np.nan]).ravel(),
        mode="lines+markers",
        line=theme.line("envelope", width=2.4, dash="solid"),
        marker=theme.marker("envelope", size=13, symbol="line-ew-open", line_width=2.4),
        name=f"{confidence} error bar",
        hoverinfo="skip",
    )
    for chosen, role, legend in ((~outside, "data", "Sample"), (outside, "alert", "Outside")):
        if chosen.any():
            figure.add_scatter(
                x=model[chosen],
                y=(sample - base)[chosen],
                text=[f"  {label}" for label in labels[chosen]],
                customdata=sample[chosen],
                mode="markers+text" if len(model) <= _MOST_LABELS else "markers",
                textposition="middle right",
                cliponaxis=False,
                marker=theme.marker(role, size=11),
                name=legend,
                hovertemplate="%{text}: sample %{customdata:.6~g}, model %{x:.6~g}<extra></extra>",
            )
    if len(model) > 1 and np.isfinite(reach := model[-1] - model[0]):
        figure.update_xaxes(range=(model[0] - 0.06 * reach, model[-1] + 0.12 * reach))
    return theme.captioned(
        figure,
        f"If the model is right, each sample quantile falls within its bar {confidence} of the "
        "time, allowing for the fit. Each bar stands alone; the test weighs all levels together.",
    )


def shares_figure(look: QuantileTest) -> go.Figure:
    """Each level's share of the statistic."""
    shares = look.to_frame()["share"].to_numpy()
    figure = theme.new_figure("Quantile", "Share of the statistic", height=420)
    figure.add_bar(
        x=_labels(look),
        y=shares,
        marker_color=theme.fill("quantile", 0.8),
        text=[f"{share:.0%}" for share in shares] if len(shares) <= _MOST_LABELS else None,
        textposition="outside",
        cliponaxis=False,
        hovertemplate="%{x} quantile: %{y:.1%}<extra></extra>",
    )
    figure.update_layout(xaxis_type="category", yaxis_tickformat=".0%")
    return theme.captioned(
        figure,
        f"How the statistic, {formatting.number(look.statistic)}, divides among the levels once "
        "their correlation is taken out. A share matters only if the test rejects.",
    )


def _labels(look: QuantileTest) -> list[str]:
    return [formatting.percent(level, 8) for level in look.levels]
