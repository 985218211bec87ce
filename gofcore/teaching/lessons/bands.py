"""Why confidence bands differ: their widths, and where each spends its 5% of misses."""

import numpy as np
import plotly.graph_objects as go
from scipy.special import logit, ndtr

from gofcore import formatting
from gofcore.analysis.bands.band import Band, confidence_band
from gofcore.arrays import Flags, Floats
from gofcore.distributions.numerics.order_statistics import sorted_uniforms
from gofcore.teaching.lessons.slide import Slide

MODEL = "normal(mean=0, sd=1)"
METHODS = {"ks": "KS", "berk_jones": "Berk–Jones", "multiscale": "Multiscale"}
SIZES = (20, 50, 100, 200, 500, 1000, 2000)
SAMPLES = 4000
#: The sample is cut into this many stretches of ranks, to say where a band misses.
STRETCHES = 10

_BLOCK = 200
_MARKED = (0.01, 0.5, 0.99)


def values(n: int, seed: int) -> Floats:
    return np.random.default_rng(seed).standard_normal(n)


def bands(n: int, s: float, nu: float, seed: int) -> list[Band]:
    """Return the three 95% bands of one normal sample."""
    x = values(n, seed)
    return [
        confidence_band(x, method, s=s, nu=nu, resolution=0, dependence="independent")
        for method in METHODS
    ]


def relative_widths(found: list[Band]) -> dict[str, Floats]:
    """Return each band's width over that of the first, where 0..n values lie at or below."""
    counts = np.arange(found[0].n + 1)
    widths = [np.subtract(*band.bounds(counts)[::-1]) for band in found]
    return {band.method: width / widths[0] for band, width in zip(found, widths, strict=True)}


def misses(n: int, s: float, nu: float, seed: int) -> dict[str, Flags]:
    """Return whether each band misses the true CDF: a row a sample, a column a stretch."""
    rng, ranks = np.random.default_rng(seed), np.arange(1, n + 1)
    # The band steps up at each value, so the true CDF can first leave it only at those steps.
    limits = {
        band.method: (band.bounds(ranks)[0], band.bounds(ranks - 1)[1])
        for band in bands(n, s, nu, seed)
    }
    missed: dict[str, list[Flags]] = {method: [] for method in METHODS}
    for _ in range(SAMPLES // _BLOCK):
        truth = sorted_uniforms(rng, _BLOCK, n)
        for method, (low, high) in limits.items():
            outside = (truth < low) | (truth > high)
            missed[method].append(outside.reshape(_BLOCK, STRETCHES, -1).max(axis=2))
    return {method: np.concatenate(blocks) for method, blocks in missed.items()}


def running_coverage(missed: Flags) -> Floats:
    """Return the share covered among the first 1, 2, 3, ... samples."""
    return np.cumsum(~missed.any(axis=1)) / np.arange(1, len(missed) + 1)


def widths_figure(n: int, s: float, nu: float, seed: int) -> go.Figure:
    """The bands centred on the ECDF, and their widths relative to Kolmogorov and Smirnov's."""
    left, right = Slide.pair(("x", "Band − ECDF"), ("ECDF", "Width ÷ KS's width"), 0.56)
    found, x = bands(n, s, nu, seed), np.linspace(-4.5, 4.5, 901)
    ecdf = np.searchsorted(found[0].x, x, side="right") / n
    left.curve(x, ndtr(x) - ecdf, "model", "Truth", width=1.8)
    ratios, places = relative_widths(found), logit((np.arange(n + 1) + 0.5) / (n + 1))
    for band in found:
        left.curve(x, np.array(band.at(x)) - ecdf, band.method, METHODS[band.method], width=3)
        right.curve(places, ratios[band.method], band.method, width=3)
    right.xaxis.update(tickvals=logit(_MARKED), ticktext=[f"{100 * u:g}%" for u in _MARKED])
    right.yaxis["rangemode"] = "tozero"
    berk_jones, multiscale = ratios["berk_jones"], ratios["multiscale"]
    return left.captioned(
        f"Of KS's width, Berk–Jones has {berk_jones[n // 2]:.0%} in the centre and "
        f"{berk_jones[0]:.0%} beyond the data; multiscale has {multiscale[n // 2]:.0%} and "
        f"{multiscale[0]:.0%}.",
    )


def coverage_figure(n: int, s: float, nu: float, seed: int) -> go.Figure:
    """The running share of samples that each band covers, and where its misses fall."""
    left, right = Slide.pair(("Samples drawn", "Covered"), ("Tenth of the sample", "Missed here"))
    counts = np.unique(np.geomspace(10, SAMPLES, 500).round().astype(int))
    left.curve([10, SAMPLES], 0.95, "reference", width=2)
    tallies = []
    for method, missed in misses(n, s, nu, seed).items():
        running = running_coverage(missed)
        left.curve(counts, running[counts - 1], method, METHODS[method])
        right.curve(np.arange(1, STRETCHES + 1), missed.mean(axis=0), method, size=9)
        tallies.append(f"{METHODS[method]} {running[-1]:.1%}")
    left.xaxis.update(type="log", tickvals=[10, 100, 1000])
    left.yaxis.update(range=(0.84, 1.005), tickformat=".0%", dtick=0.05)
    right.xaxis.update(tickvals=[1, 5.5, 10], ticktext=["first", "middle", "last"])
    right.yaxis.update(rangemode="tozero", tickformat=".0%", dtick=0.01)
    return left.captioned(
        f"Whole curve covered, in {SAMPLES:,} samples: {formatting.listing(tallies)}."
    )
