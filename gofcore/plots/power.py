"""The power of each test, as bars."""

from collections.abc import Mapping

import numpy as np
import plotly.graph_objects as go

from gofcore import formatting
from gofcore.analysis.power.study import PowerResult, title
from gofcore.arrays import Floats
from gofcore.plots import theme


def bars_figure(result: PowerResult, printed: Mapping[str, float] | None = None) -> go.Figure:
    """A bar for each test's power, the highest on top, beside any `printed` in a paper."""
    names = sorted(result.powers, key=result.powers.__getitem__)
    powers = np.array([result.powers[name] for name in names])
    margins = 2 * np.array([result.errors[name] for name in names])
    titles = [theme.escape(title(name)) for name in names]
    figure = theme.new_figure("Power", height=max(300, 130 + 44 * len(names)))
    figure.add_bar(
        x=powers,
        y=titles,
        orientation="h",
        width=0.62,
        name="Simulated",
        showlegend=False,
        marker_color=[theme.fill(name, 0.75) for name in names],
        error_x=_error_bars(powers, margins) | {"color": theme.NEUTRAL, "thickness": 2},
        customdata=margins,
        hovertemplate="%{y}: %{x:.1%} ± %{customdata:.1%}<extra></extra>",
    )
    quoted = {name: power for name, power in (printed or {}).items() if name in names}
    ends = np.maximum(np.minimum(powers + margins, 1), [quoted.get(name, 0) for name in names])
    figure.add_scatter(
        x=ends,
        y=titles,
        text=[f"\u2003{power:.0%}" for power in powers],
        mode="text",
        textposition="middle right",
        cliponaxis=False,
        showlegend=False,
        hoverinfo="skip",
    )
    if quoted:
        theme.dots(
            figure,
            list(quoted.values()),
            [titles[names.index(name)] for name in quoted],
            "model",
            "Printed in the paper",
            size=13,
            line={"color": "white", "width": 1.5},
            hover="%{y}: printed as %{x:.1%}<extra></extra>",
        )
    figure.add_vline(result.alpha, line=theme.line("reference", width=1.5))
    figure.update_xaxes(range=(0, 1.2), tickformat=".0%", tickvals=[0, 0.5, 1], showgrid=True)
    figure.update_layout(showlegend=bool(quoted), yaxis_showgrid=False)
    return theme.captioned(
        figure,
        f"The share of {result.replicates:,} samples of {result.n:,} values in which each test "
        "rejects the null, give or take two Monte Carlo standard errors. The dotted line is the "
        f"level, {formatting.percent(result.alpha)}.",
    )


def _error_bars(shares: Floats, margins: Floats) -> dict[str, Floats]:
    return {"array": np.minimum(margins, 1 - shares), "arrayminus": np.minimum(margins, shares)}
