"""Power as curves, and the two distributions that a study sets against each other."""

import numpy as np
import plotly.graph_objects as go

from gofcore import formatting
from gofcore.analysis.power.study import title
from gofcore.arrays import Floats
from gofcore.plots import theme
from gofcore.plots.canvas import Canvas
from gofcore.plots.theme import Role
from gofcore.teaching.almost_power import AlmostPower
from gofcore.teaching.contrast import Contrast
from gofcore.teaching.power_curves import PowerCurve

_SHARE_AXIS = {"range": (0, 1.03), "tickformat": ".0%", "dtick": 0.2}
_ROUND_SIZES = [step * 10**power for power in range(1, 5) for step in (1, 3)]


def curve_figure(curve: PowerCurve, target: float | None = None) -> go.Figure:
    """Each test's power over the sample size or a parameter, with a `target` power marked."""
    over_size = curve.over == "n"
    canvas = Canvas("Sample size" if over_size else curve.over, "Power")
    for name in curve.tests:
        powers, margins = curve.powers(name), 2 * curve.errors(name)
        label = theme.escape(title(name))
        _errors(canvas, curve.x, powers, margins, name, label)
        look = {"width": 3.4 if name == "verdict" else 2.2, "size": 8}
        hover = "%{x:.4~g}: %{y:.1%} ± %{customdata:.1%}"
        canvas.curve(curve.x, powers, name, label, **look, customdata=margins, hover=hover)
    alpha = curve.results[0].alpha
    canvas.rule("y", alpha, "reference", width=1.5)
    sentence = f"The dotted line is the level, {formatting.percent(alpha)}"
    if target is not None:
        canvas.rule("y", target, "envelope", width=1.5)
        sentence += f", and the dashed line is {formatting.percent(target)} power"
    if over_size:
        canvas.xaxis.update(type="log", tickvals=_ROUND_SIZES, tickformat=",d")
    canvas.yaxis.update(_SHARE_AXIS)
    counts = sorted({result.replicates for result in curve.results})
    samples = " to ".join(dict.fromkeys(f"{count:,}" for count in (counts[0], counts[-1])))
    return canvas.captioned(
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
    canvas = Canvas(f"Margin ε, as an L{result.p:g} distance", "Power")
    for bootstrap, role in ((1, 1), (2, "data"), (3, 2)):
        powers, name = result.power(epsilons, bootstrap), f"Bootstrap {bootstrap}"
        _errors(canvas, epsilons, powers, 2 * result.error(epsilons, bootstrap), role, name)
        canvas.curve(epsilons, powers, role, name, width=2.8, hover="ε = %{x:.3~g}: %{y:.1%}")
    if result.distance is not None:
        x = [result.distance] * 2
        canvas.curve(x, [0, 1], "model", "True distance", dash="dash", hover="%{x:.4~g}")
    canvas.rule("y", result.alpha, "reference", width=1.5)
    canvas.yaxis.update(_SHARE_AXIS)
    return canvas.captioned(
        f"The share of {result.samples:,} samples of {result.n:,} values that show the null to be "
        "within ε of the truth, give or take two Monte Carlo standard errors. Up to the true "
        "distance that claim is false, so the curves should stay under the dotted level, "
        f"{formatting.percent(result.alpha)}. Bootstraps 1 and 2 judge the family's best "
        "member. Bootstrap 3 also judges each sample's own fit, and so needs a wider margin.",
    )


def contrast_figure(contrast: Contrast) -> go.Figure:
    """The alternative's density, filled, under the null's."""
    canvas = Canvas(height=200)
    look = {"shape": "hvh" if contrast.stepped else "linear", "fill": "tozeroy", "shade": 0.3}
    canvas.curve(contrast.x, contrast.alternative, "data", "Alternative", **look, hover="")
    size = 6 * contrast.discrete
    canvas.curve(contrast.x, contrast.null, "model", "Null", width=2.6, size=size, hover="")
    # A pole of either density must not flatten the rest.
    both = np.maximum(contrast.alternative, contrast.null)
    top = both.max() if contrast.stepped else min(both.max(), 3 * np.quantile(both, 0.95))
    canvas.yaxis.update(range=(0, 1.08 * top), showticklabels=False, showgrid=False)
    heights = "probabilities" if contrast.discrete else "densities"
    fitted = ", with the null fitted to the alternative" * contrast.fitted
    return canvas.captioned(f"The two {heights}{fitted}.")


def _errors(canvas: Canvas, x: Floats, y: Floats, margins: Floats, role: Role, name: str) -> None:
    low, high = np.clip([y - margins, y + margins], 0, 1)
    canvas.ribbon(x, low, high, role, name, shade=0.16, showlegend=False)
