"""Figures of almost goodness-of-fit: the gap between two CDFs, ε* against α, and against k."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
import plotly.graph_objects as go

from gofcore.analysis.almost.bound import CLOSE
from gofcore.analysis.almost.result import BOUNDED
from gofcore.analysis.almost.scope import Scope
from gofcore.arrays import Floats
from gofcore.distributions.windowed import windowed
from gofcore.formatting import number, percent
from gofcore.plots import theme
from gofcore.plots.canvas import Canvas
from gofcore.plots.fit.empirical import estimate_name
from gofcore.plots.thinning import thin

if TYPE_CHECKING:
    from gofcore.analysis.almost.mixture_order import MixtureOrder
    from gofcore.analysis.almost.result import AlmostFit

# The curves of `theme.style` that stand for the bootstraps.
BOOTSTRAP_STYLES = {3: 0, 2: 1, 1: 2}
_SMOOTH_POINTS = 400
_BOUND_HOVER = "α = %{x:.2~g}: ε* = %{y:.3~g}"


def gap_figure(result: AlmostFit) -> go.Figure:
    """The ECDF and the model's CDF with the gap shaded, above the gap alone."""
    x, data, model = _cdfs_in_range(result, result.scope) if result.scope else _cdfs(result)
    observed = result.fit.observed
    canvas, below = Canvas.grid(
        2, 1, 500, shared_xaxes=True, row_heights=[0.6, 0.4], vertical_spacing=0.05
    )
    rounded = set(result.fit.losses) - set(observed.recording.hidden)
    is_grouped = result.scope is not None and result.scope.edges is not None
    alike = ", grouped alike" if is_grouped else ", rounded alike" * bool(rounded)
    hover = "%{x:.6~g}: %{y:.3~f}"
    canvas.curve(x, data, "data", estimate_name(observed), hover=hover)
    canvas.curve(x, model, "alert", "Gap", width=0, fill="tonexty", shade=0.3)
    canvas.curve(x, model, "model", f"Model{alike}", width=1.6, hover=hover)
    gap = {"fill": "tozeroy", "shade": 0.3, "showlegend": False, "hover": "%{x:.6~g}: %{y:+.2%}"}
    below.curve(x, data - model, "alert", "Data − model", width=1.2, **gap)
    canvas.yaxis.update(title="Share at or below", tickformat=".0%")
    below.yaxis.update(title="Data − model", tickformat=".2~%")
    below.xaxis["title"] = theme.data_title(observed)
    size = number(result.distance)
    measure = (
        f"The shaded area is the distance, {size}"
        if result.p == 1
        else f"The distance, {size}, is the L{result.p:g} norm of the shaded gap"
    )
    extent = result.scope or "counting the model's tails beyond the picture"
    return canvas.captioned(
        f"{measure}, {extent}. Below is the gap alone: it "
        "rises where values are denser than the model expects, and falls where they are sparser."
        + (f" {result.scope.limit}" if result.scope else ""),
    )


def curve_figure(result: AlmostFit, epsilon: float | None = None) -> go.Figure:
    """ε* against α for each bootstrap, with the observed distance and any margin `epsilon`."""
    canvas = Canvas("Level α", f"ε*, in L{result.p:g} distance", height=360)
    curve = result.curve().replace(np.inf, np.nan)
    for bootstrap, role in _drawn(result).items():
        alphas, bounds = curve[["alpha", f"bootstrap_{bootstrap}"]].to_numpy().T
        canvas.curve(alphas, bounds, role, _name(result, bootstrap), hover=_BOUND_HOVER)
    ends = curve["alpha"].iloc[[0, -1]].tolist()
    _level(canvas, ends, result.distance, "Observed distance", "data")
    # A margin far from the curves would flatten them.
    reported = (result.at(bootstrap=2) if result.withheld else result).epsilon_star
    if epsilon is not None and result.distance / 2 <= epsilon <= 2 * reported:
        _level(canvas, ends, epsilon, "Your ε", "envelope")
    canvas.xaxis |= theme.ALPHA_AXIS
    if result.withheld:
        return canvas.captioned(
            f"Bootstrap 3 has no curve. {result.why_withheld} The paper's two curves do not allow "
            "for that, so do not rely on them.",
        )
    point, role = ([result.alpha], [result.epsilon_star]), BOOTSTRAP_STYLES[result.bootstrap]
    canvas.dots(*point, role, "ε* as reported", size=12, showlegend=False, hover=_BOUND_HOVER)
    return canvas.captioned(
        "Any ε above a curve is shown to bound the distance at that level; more confidence, on the "
        f"left, needs a wider margin. The marker is ε* = {number(result.epsilon_star)} at "
        f"α = {result.alpha:g}.",
    )


def order_figure(result: MixtureOrder) -> go.Figure:
    """ε* against the number of components: Figure 4 of Baíllo and Cárcamo (2024)."""
    fits, orders = result.fits[result.p], list(range(1, result.max_k + 1))
    canvas = Canvas("Normal components, k", f"L{result.p:g} distance, log scale", height=380)
    ends, hover = [0.7, result.max_k + 0.3], "k = %{x}: %{y:.3~g}"
    noise = [each.noise for each in (fits[0], *fits, fits[-1])]
    canvas.area([ends[0], *orders, ends[1]], noise, "envelope", "Sampling noise", fill="tozeroy")
    for bootstrap, role in _drawn(fits[0]).items():
        bounds = [float(each.bootstraps.upper(each.alpha, bootstrap)) for each in fits]
        canvas.curve(orders, bounds, role, _name(fits[0], bootstrap), size=9, hover=hover)
    distances = [each.distance for each in fits]
    canvas.dots(orders, distances, "data", "Observed distance", size=10, hover=hover)
    _level(
        canvas, ends, (1 - CLOSE) * fits[0].baseline, f"Close: G* = {percent(CLOSE)}", "envelope"
    )
    if result.k is not None:
        chosen = result[result.k]
        bound = 0.0 if chosen.withheld else chosen.epsilon_star
        height = np.log10(max(bound, chosen.distance, 1e-300))
        canvas.point_at(result.k, height, "Suggested", ax=40, ay=-36)
    canvas.xaxis.update(tickvals=orders, range=ends)
    canvas.yaxis.update(type="log", dtick="D2", tickformat=",.6~g")
    return canvas.captioned(
        f"ε* at α = {fits[0].alpha:g} for each number of components. A mixture is adequate once "
        f"its ε* by Bootstrap {fits[0].bootstrap} is below the dashed grey line, or its observed "
        "distance is in the shaded noise."
        + f" Bootstrap 3 has no curve. {fits[0].why_withheld}"
        * bool(fits[0].why_withheld),
    )


def _drawn(result: AlmostFit) -> dict[int, int]:
    """Return the style of each bootstrap that has a bound."""
    return {b: role for b, role in BOOTSTRAP_STYLES.items() if b != 3 or not result.why_withheld}


def _name(result: AlmostFit, bootstrap: int) -> str:
    bounded = "" if result.fit.model.specified else f": {BOUNDED[bootstrap]}"
    return f"Bootstrap {bootstrap}{bounded}"


def _level(canvas: Canvas, ends: list[float], height: float, name: str, role: str) -> None:
    canvas.curve(ends, [height, height], role, name, width=1.5, hover="%{y:.3~g}")


def _cdfs(result: AlmostFit) -> tuple[Floats, Floats, Floats]:
    """Return both CDFs on either side of each jump, and between them, at a few thousand points."""
    fit, values, recording = result.fit, result.fit.observed.values, result.fit.observed.recording
    with np.errstate(all="ignore"):
        # Wide enough for a model that misses the data, but not for all of a heavy tail.
        first, last, room = values[0], values[-1], np.ptp(values)
        far, near, near_end, far_end = fit.ppf(np.array([0.001, 0.05, 0.95, 0.999]))
        low = np.nanmin([first - room / 30, max(far, first - room / 4), near])
        high = np.nanmax([last + room / 30, min(far_end, last + room / 4), near_end])
        smooth = np.linspace(low, high, _SMOOTH_POINTS)
        x = np.union1d(values, recording.snap(smooth))
    x = x[np.isfinite(x)]
    before, after = map(fit.cdf, recording.bounds(x))
    model = np.stack([before, after], axis=1)
    ranks = np.searchsorted(values, x, "left"), np.searchsorted(values, x, "right")
    data = np.stack(ranks, axis=1) / len(values)
    return _thinned(x, data, model)


def _cdfs_in_range(result: AlmostFit, scope: Scope) -> tuple[Floats, Floats, Floats]:
    """Do the same for the estimate from incomplete rows, within their range."""
    fit, recording = result.fit, result.fit.observed.recording
    if scope.edges is None:
        x = np.union1d(scope.values, recording.snap(np.linspace(*scope.range, _SMOOTH_POINTS)))
        sides = recording.bounds(x)
    else:
        x, sides = scope.values, (np.roll(scope.edges, 1), scope.edges)
    family, shares = windowed(fit.model.family, scope.window), np.append(0, np.cumsum(scope.shares))
    with np.errstate(all="ignore"):
        model = np.stack([family.cdf(side[None], fit.theta)[0] for side in sides], axis=1)
    data = shares[np.stack([np.searchsorted(scope.values, x, s) for s in ("left", "right")], 1)]
    # What lies beyond an end is no step of the distribution there.
    for curve in (data, model):
        curve[0, 0], curve[-1, 1] = curve[0, 1], curve[-1, 0]
    return _thinned(x, data, model)


def _thinned(x: Floats, data: Floats, model: Floats) -> tuple[Floats, Floats, Floats]:
    keep = thin(data[:, 1] - model[:, 1], 0.0, x=x, limit=1200)
    return np.repeat(x[keep], 2), data[keep].ravel(), model[keep].ravel()
