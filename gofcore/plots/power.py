"""The power of each test, as bars."""

from collections.abc import Mapping

import numpy as np
import plotly.graph_objects as go

from gofcore import formatting
from gofcore.analysis.power.study import PowerResult, title
from gofcore.plots import theme
from gofcore.plots.canvas import Canvas


def bars_figure(result: PowerResult, printed: Mapping[str, float] | None = None) -> go.Figure:
    """A bar for each test's power, the highest on top, beside any `printed` in a paper."""
    names = sorted(result.powers, key=result.powers.__getitem__)
    powers = np.array([result.powers[name] for name in names])
    margins = 2 * np.array([result.errors[name] for name in names])
    titles = [theme.escape(title(name)) for name in names]
    canvas = Canvas("Power", height=max(300, 130 + 44 * len(names)))
    errors = {"array": np.minimum(margins, 1 - powers), "arrayminus": np.minimum(margins, powers)}
    canvas.bars(
        powers,
        titles,
        "data",
        "Simulated",
        orientation="h",
        width=0.62,
        showlegend=False,
        marker={"color": [theme.fill(name, 0.75) for name in names]},
        error_x=errors | {"color": theme.NEUTRAL, "thickness": 2},
        customdata=margins,
        hover="%{y}: %{x:.1%} ± %{customdata:.1%}<extra></extra>",
    )
    quoted = {name: power for name, power in (printed or {}).items() if name in names}
    ends = np.maximum(np.minimum(powers + margins, 1), [quoted.get(name, 0) for name in names])
    labels = {"text": [f"\u2003{power:.0%}" for power in powers], "textposition": "middle right"}
    canvas.add(ends, titles, "data", mode="text", cliponaxis=False, **labels)
    if quoted:
        x, y = list(quoted.values()), [titles[names.index(name)] for name in quoted]
        look = {"size": 13, "line": {"color": "white", "width": 1.5}}
        hover = "%{y}: printed as %{x:.1%}<extra></extra>"
        canvas.dots(x, y, "model", "Printed in the paper", **look, hover=hover)
    canvas.rule("x", result.alpha, "reference", width=1.5)
    canvas.xaxis.update(range=(0, 1.2), tickformat=".0%", tickvals=[0, 0.5, 1], showgrid=True)
    canvas.layout["showlegend"], canvas.yaxis["showgrid"] = bool(quoted), False
    return canvas.captioned(
        f"The share of {result.replicates:,} samples of {result.n:,} values in which each test "
        "rejects the null, give or take two Monte Carlo standard errors. The dotted line is the "
        f"level, {formatting.percent(result.alpha)}.",
    )
