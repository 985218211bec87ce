"""Power as curves, and the two distributions that a study sets against each other."""

import numpy as np
import plotly.graph_objects as go

from gofcore import formatting
from gofcore.analysis.power.study import title
from gofcore.arrays import Floats
from gofcore.plots import theme
from gofcore.teaching.almost_power import AlmostPower
from gofcore.teaching.contrast import Contrast
from gofcore.teaching.power_curves import PowerCurve

_SHARE_AXIS = {"range": (0, 1.03), "tickformat": ".0%", "dtick": 0.2}
_ROUND_SIZES = [step * 10**power for power in range(1, 5) for step in (1, 3)]


def curve_figure(curve: PowerCurve, target: float | None = None) -> go.Figure:
    """Each test's power over the sample size or a parameter, with a `target` power marked."""
    over_size = curve.over == "n"
    figure = theme.new_figure("Sample size" if over_size else curve.over, "Power")
    for name in curve.tests:
        powers, margins = curve.powers(name), 2 * curve.errors(name)
        _ribbon(figure, curve.x, powers, margins, name)
        figure.add_scatter(
            x=curve.x,
            y=powers,
            name=theme.escape(title(name)),
            legendgroup=name,
            mode="lines+markers",
            line=theme.line(name, width=3.4 if name == "verdict" else 2.2),
            marker=theme.marker(name, size=8),
            customdata=margins,
            hovertemplate="%{x:.4~g}: %{y:.1%} ± %{customdata:.1%}",
        )
    alpha = curve.results[0].alpha
    figure.add_hline(alpha, line=theme.line("reference", width=1.5))
    sentence = f"The dotted line is the level, {formatting.percent(alpha)}"
    if target is not None:
        figure.add_hline(target, line=theme.line("envelope", width=1.5))
        sentence += f", and the dashed line is {formatting.percent(target)} power"
    if over_size:
        figure.update_xaxes(type="log", tickvals=_ROUND_SIZES, tickformat=",d")
    figure.update_yaxes(_SHARE_AXIS)
    counts = sorted({result.replicates for result in curve.results})
    samples = " to ".join(dict.fromkeys(f"{count:,}" for count in (counts[0], counts[-1])))
    return theme.captioned(
        figure,
        f"Each point rests on {samples} samples, and the ribbons span two Monte Carlo standard "
        f"errors each way. {sentence}.",
    )


def epsilon_figure(result: AlmostPower) -> go.Figure:
    """How often the almost goodness-of-fit test shows that the distance is below ε."""
    given = result.bounds[3][np.isfinite(result.bounds[3])]
    widest = given if len(given) else result.bounds[2]
    ends = np.quantile(result.bounds[2], 0.005), np.quantile(widest, 0.98)
    low, high = min(ends[0], result.distance or np.inf), max(ends[1], result.distance or 0)
    pad = 0.15 * (high - low)
    epsilons = np.linspace(max(low - pad, 0), high + pad, 200)
    figure = theme.new_figure(f"Margin ε, as an L{result.p:g} distance", "Power")
    for bootstrap, role in ((1, 1), (2, "data"), (3, 2)):
        powers = result.power(epsilons, bootstrap)
        _ribbon(figure, epsilons, powers, 2 * result.error(epsilons, bootstrap), role)
        figure.add_scatter(
            x=epsilons,
            y=powers,
            name=f"Bootstrap {bootstrap}",
            legendgroup=str(role),
            mode="lines",
            line=theme.line(role, width=2.8),
            hovertemplate="ε = %{x:.3~g}: %{y:.1%}",
        )
    if result.distance is not None:
        figure.add_scatter(
            x=[result.distance] * 2,
            y=[0, 1],
            name="True distance",
            mode="lines",
            line=theme.line("model", dash="dash"),
            hovertemplate="%{x:.4~g}",
        )
    figure.add_hline(result.alpha, line=theme.line("reference", width=1.5))
    figure.update_yaxes(_SHARE_AXIS)
    return theme.captioned(
        figure,
        f"The share of {result.samples:,} samples of {result.n:,} values that show the null to be "
        "within ε of the truth, give or take two Monte Carlo standard errors. Up to the true "
        "distance that claim is false, so the curves should stay under the dotted level, "
        f"{formatting.percent(result.alpha)}. Bootstraps 1 and 2 judge the family's best "
        "member. Bootstrap 3 also judges each sample's own fit, and so needs a wider margin.",
    )


def contrast_figure(contrast: Contrast) -> go.Figure:
    """The alternative's density, filled, under the null's."""
    figure = theme.new_figure(height=200)
    shape = "hvh" if contrast.stepped else "linear"
    figure.add_scatter(
        x=contrast.x,
        y=contrast.alternative,
        name="Alternative",
        mode="lines",
        line=theme.line("data", shape=shape),
        fill="tozeroy",
        fillcolor=theme.fill("data", 0.3),
    )
    figure.add_scatter(
        x=contrast.x,
        y=contrast.null,
        name="Null",
        mode="lines+markers" if contrast.discrete else "lines",
        line=theme.line("model", width=2.6),
        marker=theme.marker("model"),
    )
    # A pole of either density must not flatten the rest.
    both = np.maximum(contrast.alternative, contrast.null)
    top = both.max() if contrast.stepped else min(both.max(), 3 * np.quantile(both, 0.95))
    figure.update_yaxes(range=(0, 1.08 * top), showticklabels=False, showgrid=False)
    heights = "probabilities" if contrast.discrete else "densities"
    fitted = ", with the null fitted to the alternative" * contrast.fitted
    return theme.captioned(figure, f"The two {heights}{fitted}.")


def _ribbon(figure: go.Figure, x: Floats, y: Floats, margins: Floats, role: str | int) -> None:
    figure.add_scatter(
        x=np.append(x, x[::-1]),
        y=np.clip(np.append(y - margins, (y + margins)[::-1]), 0, 1),
        legendgroup=str(role),
        showlegend=False,
        mode="none",
        fill="toself",
        fillcolor=theme.fill(role, 0.16),
        hoverinfo="skip",
    )
