"""Sparse normal mixtures, and Ingster's detection boundary (Dümbgen and Wellner, 2023, 3.1.1).

Among n standard normal values, a share n^−β is shifted by √(2r log n).
"""

import math
from collections.abc import Generator
from concurrent.futures import Executor
from contextlib import closing
from dataclasses import dataclass
from functools import partial

import numpy as np
import plotly.graph_objects as go
from scipy.special import ndtr

from gofcore import formatting
from gofcore.analysis.goodness.critical import critical_value
from gofcore.analysis.power.study import title
from gofcore.arrays import Flags, Floats
from gofcore.calibration.exact import exact_pvalue
from gofcore.calibration.running import Progress, chunk_rows, stream_chunks
from gofcore.methods.base import Test
from gofcore.methods.registry import as_test
from gofcore.methods.transform.pit import Pit
from gofcore.plots import theme
from gofcore.teaching.lessons.slide import Slide

MODEL = "normal(mean=0, sd=1)"
TESTS = ("multiscale", "berk_jones(s=2)", "ks")
#: The sample sizes, and how many samples of each go into a cell of the map.
SAMPLES = {100: 1000, 1000: 200, 10_000: 100}
SPARSITIES = np.linspace(0.5, 1, 11)
STRENGTHS = np.linspace(0, 1, 11)


def boundary(sparsity: Floats) -> Floats:
    """Return the strength below which, as n grows, no test finds the needles."""
    return np.where(sparsity <= 0.75, sparsity - 0.5, (1 - np.sqrt(1 - sparsity)) ** 2)


def shift(n: int, strength: float) -> float:
    return math.sqrt(2 * strength * math.log(n))


@dataclass(frozen=True, eq=False)
class Haystack:
    """A sample, which of its values are needles, and the exact p-values of `TESTS`."""

    x: Floats
    needles: Flags
    shift: float
    pvalues: dict[str, float]


def haystack(n: int, sparsity: float, strength: float, seed: int) -> Haystack:
    """Draw one sample. With the same seed, the hay stays put as the needles move."""
    rng = np.random.default_rng(seed)
    needles = rng.random(n) < n**-sparsity
    x = rng.standard_normal(n) + shift(n, strength) * needles
    # The tests are symmetric, and upper tails keep the precision that needles need.
    pit, tests = Pit.of(ndtr(-x)), {name: as_test(name) for name in TESTS}
    pvalues = {name: exact_pvalue(t, float(t(pit)[0]), n) or 0.0 for name, t in tests.items()}
    return Haystack(x, needles, shift(n, strength), pvalues)


@dataclass(frozen=True, eq=False)
class PowerMap:
    """A test's power at 5%: a row for each of `STRENGTHS`, a column for each of `SPARSITIES`."""

    power: Floats
    samples: int
    n: int


def stream_map(
    test: str,
    n: int,
    seed: int,
    progress: Progress | None = None,
    executor: Executor | None = None,
) -> Generator[PowerMap, None, None]:
    """Yield the map so far, as samples come in."""
    task = partial(_rejections, as_test(test), critical_value(test, n), n)
    rows = min(chunk_rows(n), SAMPLES[n] // 8)
    chunks = stream_chunks(task, SAMPLES[n], rows, seed=seed, progress=progress, executor=executor)
    rejected = []
    with closing(chunks):
        for chunk in chunks:
            rejected += list(chunk)
            yield PowerMap(np.mean(rejected, axis=0), len(rejected), n)


def _rejections(test: Test, critical: float, n: int, rng: np.random.Generator, size: int) -> Flags:
    # Every cell gets the same hay, so that neighbours differ by their needles and not by luck.
    z, lots = rng.standard_normal((size, n)), rng.random((size, n))
    hay = ndtr(-z)
    rejected = np.empty((size, len(STRENGTHS), len(SPARSITIES)), dtype=bool)
    for column, sparsity in enumerate(SPARSITIES):
        needles, tails = np.nonzero(lots < n**-sparsity), hay.copy()
        for row, strength in enumerate(STRENGTHS):
            tails[needles] = ndtr(-z[needles] - shift(n, strength))
            rejected[:, row, column] = test(Pit.of(tails)) > critical
    return rejected


def haystack_figure(haystack: Haystack, marked: bool) -> go.Figure:
    """Every value as a dot, in the order drawn, with the needles `marked` or not."""
    slide, x = Slide("Value", ""), haystack.x
    order, needles = np.arange(len(x)), haystack.needles & marked
    hay = "Hay" if marked else "Values"
    slide.dots(x[~needles], order[~needles], "data", hay, opacity=0.45, hoverinfo="x")
    slide.dots(x[needles], order[needles], "alert", "Needles", size=12, hoverinfo="x")
    slide.xaxis.update(range=(-4, 7), showgrid=True)
    slide.yaxis["visible"] = False
    found = [f"{title(name)}: {formatting.p_equals(p)}." for name, p in haystack.pvalues.items()]
    count = int(haystack.needles.sum())
    return slide.captioned(
        f"{count} of {len(order):,} values moved by {haystack.shift:.1f} sd. {' '.join(found)}",
    )


def map_figure(found: PowerMap, sparsity: float, strength: float) -> go.Figure:
    """Simulated power under Ingster's boundary, with one haystack's place marked."""
    slide = Slide("Sparsity β: fewer needles →", "Strength r")
    slide.add(
        SPARSITIES,
        STRENGTHS,
        "data",
        type="heatmap",
        z=found.power,
        zmin=0,
        zmax=1,
        colorscale=[[0, theme.fill("data", 0.03)], [1, theme.fill("data", 1)]],
        colorbar={"title": "Power", "tickformat": ".0%", "thickness": 14, "dtick": 0.5},
        hover="β = %{x:.2f}, r = %{y:.1f}: %{z:.0%}<extra></extra>",
    )
    beta = 1 - np.linspace(0, np.sqrt(0.5), 100) ** 2
    slide.curve(beta, boundary(beta), "model", "Ingster's boundary", width=5)
    outline = {"color": "white", "width": 1.5}
    slide.dots(sparsity, strength, "alert", "Your haystack", size=16, line=outline, hover="")
    slide.xaxis["range"] = 0.475, 1.025
    slide.yaxis.update(range=(-0.05, 1.05), showgrid=False)
    error = 0.5 / np.sqrt(found.samples)
    return slide.captioned(
        f"Power at 5%, from {found.samples:,} samples of {found.n:,} values in each cell: "
        f"a standard error of up to {error:.0%}.",
    )
