"""The identity process, from two points to its limit (Bibbona, Pistone and Gasparini, 2018)."""

from functools import cache

import numpy as np
import plotly.graph_objects as go

from gofcore.analysis.goodness.critical import critical_value
from gofcore.arrays import Floats
from gofcore.distributions.numerics.order_statistics import sorted_uniforms
from gofcore.methods.identity import Eip
from gofcore.methods.identity_paths import IdentityPaths, limit_paths
from gofcore.methods.transform.pit import Pit
from gofcore.plots import theme
from gofcore.teaching.lessons.slide import Slide

MODEL = "uniform(low=0, high=1)"
SIZES = (2, 3, 5, 7, 10, 15, 20, 30, 50, 70, 100, 150, 200, 300, 500, 1000)
GAPS = tuple(step / 250 for step in range(26))
GAP_N = 200
#: The points of the paper's Figure 1, to the sliders' two decimals.
FIGURE_1 = (0.17, 0.67)

_MARGIN_SAMPLES = 10_000
_OTHER_PATHS, _STEPS = 8, 200
_PROCESS = "Integrated process"


def values(n: int, seed: int) -> Floats:
    """Return n uniform values. A larger sample begins with each smaller one."""
    return np.random.default_rng(seed).random(n)


def paths(u: Floats) -> IdentityPaths:
    return IdentityPaths.of(Pit.of(u))


def two_points(seed: int) -> tuple[float, float]:
    """Return the points to start from: the paper's, and then random ones."""
    first, second = np.sort(values(2, seed)).round(2).clip(0.01, 0.99)
    return (float(first), float(second)) if seed else FIGURE_1


def margins(n: int, seed: int) -> tuple[Floats, Floats]:
    """Return −Y^L and Y at t = 1/2 for many samples: by Theorem 1, exponential and Laplace."""
    rng = np.random.default_rng(seed)
    below = rng.binomial(n, 0.5, _MARGIN_SAMPLES)
    # The nearest of k uniform values on one side lies a beta(1, k) share of the way to the end.
    back, ahead = (
        np.where(count > 0, rng.beta(1, np.maximum(count, 1)), 1.0) / 2 * (n + 1)
        for count in (below, n - below)
    )
    return back, (ahead - back) / 2


def integrated(n: int, seed: int, count: int = _OTHER_PATHS + 1) -> tuple[Floats, Floats]:
    """Return even points t, and rows of 2√(n + 1)(I_n − F_n) there; the first is of `values`."""
    t = np.linspace(0, 1, _STEPS + 1)
    others = sorted_uniforms(np.random.default_rng([seed, n]), count - 1, n)
    traces = [paths(u).at(t) for u in (values(n, seed), *others)]
    return t, np.array([trace.centred(trace.integrated) for trace in traces])


def limit_sd(t: Floats) -> Floats:
    """Return the standard deviation of V(t)."""
    return np.sqrt(20 * t - 16 * t**2)


def gapped(width: float, seed: int) -> Floats:
    """Return sorted uniform values, squeezed towards both ends to leave a gap in the middle."""
    u = np.sort(values(GAP_N, seed))
    return u * (1 - width) + width * (u > 0.5)


def gap_statistics(seed: int) -> Floats:
    """Return d_n as each of `GAPS` is opened in one sample."""
    return Eip()(Pit.of(np.array([gapped(width, seed) for width in GAPS])))


@cache
def critical_statistic() -> float:
    """Return the 5% critical value of those."""
    return critical_value("eip", GAP_N)


def steps_figure(points: tuple[float, float]) -> go.Figure:
    """The paper's Figure 1, with the triangles whose area the integrated process adds up."""
    found, slide = paths(np.array(points)), Slide("t", "Nearest point")
    trace = found.trace(points=0)  # R and Y are straight within a piece, so its ends draw it.
    slide.area([*trace.t, 1], [*trace.lower, 1], "data", shade=0.18)
    slide.curve([0, 1], [0, 1], "model", "Diagonal", width=2)
    t, lower, upper, mean = np.reshape([trace.t, trace.lower, trace.upper, trace.mean], (4, -1, 2))
    slide.curve(t, lower, 1, "To the left", width=3)
    slide.curve(t, upper, 2, "To the right", width=3)
    slide.curve(t, mean, "data", "R, halfway", width=4.5)
    slide.dots(points, points, "data", size=17, line={"color": "white", "width": 2})
    slide.xaxis["range"], slide.yaxis["range"] = (0, 1), (-0.03, 1.03)
    area = found.integral[-1] / (found.n + 1)
    return slide.captioned(f"The three shaded triangles have an area of {area:.3f} in all.")


def growth_figure(seed: int) -> go.Figure:
    """An animation of R and of Y as values are added."""
    left, right = Slide.pair(("t", "R"), ("t", "Y = (n + 1)(R − t)"))
    left.curve([0, 1], [0, 1], "model", "Diagonal", width=2)
    right.curve([0, 1], 0, "model", width=2)
    reach = 0.0
    for n in SIZES:
        trace = paths(values(n, seed)).trace(points=0)
        furthest = np.abs(trace.mean - trace.t).max()
        reach = max(reach, 1.05 * (n + 1) * furthest)
        with left.frame(f"n = {n:,}: R is within {furthest:.3f} of t"):
            left.curve(trace.t, trace.mean, "data", "The sample")
            right.curve(trace.t, trace.magnified(trace.mean), "data", width=1.4)
    left.xaxis["range"] = left.yaxis["range"] = right.xaxis["range"] = 0, 1
    right.yaxis["range"] = -reach, reach
    return left.captioned("Left: R. Right: its distance from the diagonal, magnified.")


def margins_figure(seed: int) -> go.Figure:
    """An animation of the histograms of the two processes at t = 1/2, under their limits."""
    left, right = Slide.pair(("Distance to the left", "Density"), ("Y at t = ½", ""))
    for n in SIZES:
        back, y = margins(n, seed)
        with left.frame(f"n = {n:,}"):
            left.histogram(back, np.linspace(0, 6, 31), "data", "Samples")
            right.histogram(y, np.linspace(-3.1, 3.1, 32), "data")
    back, y = np.linspace(0, 6, 121), np.linspace(-3, 3, 121)
    left.curve(back, np.exp(-back), "model", "Exponential", width=3)
    right.curve(y, np.exp(-2 * abs(y)), "model", "Laplace", width=3, dash="dash")
    left.xaxis["range"], right.xaxis["range"] = (0, 5), (-3, 3)
    left.yaxis["range"] = right.yaxis["range"] = 0, 1.4
    right.yaxis["showticklabels"] = False
    return left.captioned(
        f"{_MARGIN_SAMPLES:,} samples, each read at t = ½. Both axes are magnified n + 1 times.",
    )


def limit_figure(seed: int) -> go.Figure:
    """An animation of some samples' integrated processes, beside paths of their limit."""
    left, right = Slide.pair(("t: samples", _PROCESS), ("t: the limit V", ""))
    for n in SIZES:
        t, rows = integrated(n, seed)
        with left.frame(f"n = {n:,}"):
            left.curve(t, rows[1:], "data", width=1.2, opacity=0.45)
            left.curve(t, rows[0], "data", "Samples", width=3)
    t, rows = limit_paths(_OTHER_PATHS + 1, _STEPS, np.random.default_rng(seed))
    right.curve(t, rows[1:], "model", width=1.2, opacity=0.45)
    right.curve(t, rows[0], "model", "V", width=3)
    for panel in (left, right):
        panel.curve(t, np.outer([-2, 2], limit_sd(t)), "envelope", "± 2 sd of V", width=2)
        panel.xaxis["range"], panel.yaxis["range"] = (0, 1), (-8, 8)
    right.yaxis["showticklabels"] = False
    return left.captioned(f"{len(rows)} samples on the left, and as many paths of V.")


def gap_figure(seed: int) -> go.Figure:
    """An animation of the integrated process as a gap opens in the sample."""
    slide, critical, floor = Slide("t", _PROCESS), critical_statistic(), -16
    slide.curve([0, 1], [[-critical], [critical]], "envelope", "5% limits", width=2)
    ticks = {"size": 13, "symbol": "line-ns", "line": {"color": theme.DATA, "width": 1.5}}
    for width, statistic in zip(GAPS, gap_statistics(seed), strict=True):
        u = gapped(width, seed)
        trace = paths(u).trace(points=300)
        path = trace.centred(trace.integrated)
        beyond = np.where(np.abs(path) > critical, path, np.nan)
        verdict = "rejected" if statistic > critical else "not rejected"
        with slide.frame(f"Gap {width:.3f}: d = {statistic:.1f}, {verdict}"):
            slide.curve(trace.t, path, "data", "Within")
            slide.curve(trace.t, beyond, "alert", "Beyond", width=4)
            slide.dots(u, floor + 2, "data", "The values", **ticks, cliponaxis=False)
    slide.xaxis["range"], slide.yaxis["range"] = (0, 1), (floor, 1.1 * statistic)
    return slide.captioned(
        f"{GAP_N} values. The test rejects when d, the path's furthest distance from 0, "
        f"exceeds {critical:.1f}.",
    )
