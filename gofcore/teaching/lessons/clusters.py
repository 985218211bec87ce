"""The random interval graph, and the normal limit of its number of clusters (Krauczi, 2013)."""

import math
from collections.abc import Iterator

import numpy as np
import plotly.graph_objects as go

from gofcore import formatting
from gofcore.arrays import Floats
from gofcore.distributions.numerics.order_statistics import sorted_uniforms
from gofcore.methods.cluster import count_clusters, count_covariance, count_mean
from gofcore.teaching.lessons.slide import Slide

MODEL = "uniform(low=0, high=1)"
GRAPH_N = 30
LEVELS = tuple(step / 250 for step in range(36))
SIZES = (5, 7, 10, 15, 20, 30, 50, 70, 100, 200, 300, 500)

_SAMPLES = 4000
_ARC = np.linspace(0, np.pi, 13)


def values(n: int, seed: int) -> Floats:
    return np.sort(np.random.default_rng(seed).random(n))


def edges(u: Floats, level: float) -> Floats:
    """Return the pairs of sorted values that lie within `level` of each other, a row a pair."""
    first, second = np.triu_indices(len(u), 1)
    near = u[second] - u[first] <= level
    return np.column_stack([u[first[near]], u[second[near]]])


def clusters(u: Floats, level: float) -> list[Floats]:
    """Split sorted values at every gap wider than `level`."""
    return np.split(u, np.flatnonzero(np.diff(u) > level) + 1)


def counts(reach: float, seed: int) -> Iterator[tuple[int, Floats, float, float]]:
    """Yield each n of `SIZES`, its counts at the level `reach` / n, and the limit's mean and sd."""
    rng = np.random.default_rng(seed)
    for n in SIZES:
        level = np.array([reach / n])
        seen = count_clusters(sorted_uniforms(rng, _SAMPLES, n), level)[:, 0]
        yield n, seen, count_mean(level, n).item(), math.sqrt(count_covariance(level, n).item())


def graph_figure(seed: int) -> go.Figure:
    """An animation of the graph, in which arcs join near values, above the count at every level."""
    u, slide = values(GRAPH_N, seed), Slide("Level d", "Clusters")
    above = slide.panel()
    slide.xaxis["range"] = 0, LEVELS[-1]
    slide.yaxis.update(domain=(0, 0.48), range=(0, GRAPH_N + 2), tickvals=[1, 15, 30])
    above.xaxis.update(anchor="y2", range=(-0.015, 1.015), visible=False)
    above.yaxis.update(domain=(0.53, 1), range=(-0.2, 1.05), visible=False)
    for level in LEVELS:
        groups = clusters(u, level)
        with slide.frame(f"d = {level:.3f}: {formatting.counted(len(groups), 'cluster')}"):
            above.curve(*_arcs(edges(u, level)), "envelope", width=1.3, dash="solid")
            even, odd = _joined(groups[::2]), _joined(groups[1::2])
            above.curve(even, 0, "data", width=5, size=12)
            above.curve(odd, 0, 3, width=5, size=12, dash="solid", symbol="diamond")
            slide.dots(level, len(groups), "data", size=16)
    levels = np.linspace(0, LEVELS[-1], 400)
    slide.curve(levels, count_clusters(u[None], levels)[0], "data", "This sample", shape="hv")
    slide.curve(levels, count_mean(levels, GRAPH_N), "model", "n·exp(−nd)")
    return slide.captioned(
        f"Top: {GRAPH_N} uniform values between 0 and 1. Neighbouring clusters differ in colour.",
    )


def limit_figure(reach: float, seed: int) -> go.Figure:
    """An animation of the standardised count's histogram as n grows."""
    slide = Slide("Clusters, standardised", "Density")
    for n, seen, mean, sd in counts(reach, seed):
        each, tally = np.unique(seen, return_counts=True)
        heights = tally / tally.sum() * sd
        with slide.frame(f"n = {n}: mean count {seen.mean():.1f}, limit's {mean:.1f}"):
            slide.bars((each - mean) / sd, heights, "data", "Uniform samples", width=0.92 / sd)
    z = np.linspace(-4, 4, 161)
    slide.curve(z, np.exp(-z * z / 2) / np.sqrt(2 * np.pi), "model", "Standard normal", width=3.5)
    slide.xaxis["range"], slide.yaxis["range"] = (-4, 4), (0, 0.55)
    return slide.captioned(
        f"{_SAMPLES:,} samples at the level d = {reach:g}/n, with a bar for each count.",
    )


def _arcs(pairs: Floats) -> tuple[Floats, Floats]:
    centres, radii = pairs.mean(axis=1, keepdims=True), np.diff(pairs) / 2
    return centres + radii * np.cos(_ARC), np.sqrt(2 * radii / LEVELS[-1]) * np.sin(_ARC)


def _joined(groups: list[Floats]) -> list[float]:
    return [x for group in groups for x in (*group, np.nan)] or [np.nan]
