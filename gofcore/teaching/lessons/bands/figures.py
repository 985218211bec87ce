"""Three bands round one sample, and round many."""

from typing import Any

import numpy as np
import plotly.graph_objects as go
from scipy.special import logit, ndtr

from gofcore import formatting
from gofcore.analysis.bands.band import Band
from gofcore.plots import theme
from gofcore.teaching.lessons import canvas
from gofcore.teaching.lessons.bands.numbers import SAMPLES, STRETCHES, Coverage, relative_widths
from gofcore.teaching.lessons.canvas import RIGHT, strokes, xy

_NAMES = {"ks": "KS", "berk_jones": "Berk–Jones", "multiscale": "Multiscale"}
_MARKED = (0.01, 0.5, 0.99)


def widths_figure(bands: list[Band]) -> go.Figure:
    """The bands centred on the ECDF, and their widths relative to Kolmogorov and Smirnov's."""
    figure = canvas.pair(("x", "Band − ECDF"), ("ECDF", "Width ÷ KS's width"), 0.56)
    n, x = bands[0].n, np.linspace(-4.5, 4.5, 901)
    ecdf = np.searchsorted(bands[0].x, x, side="right") / n
    canvas.curve(figure, "Truth", "model", 1.8, **xy(x, ndtr(x) - ecdf))
    ratios, places = relative_widths(bands), logit((np.arange(n + 1) + 0.5) / (n + 1))
    for band in bands:
        name = band.method
        edges = strokes(x, np.array(band.at(x)) - ecdf)
        canvas.curve(figure, _NAMES[name], name, 3, **edges)
        canvas.curve(figure, None, name, 3, **xy(places, ratios[name]), **RIGHT)
    figure.update_layout(
        xaxis2={"tickvals": logit(_MARKED), "ticktext": [f"{100 * u:g}%" for u in _MARKED]},
        yaxis2_rangemode="tozero",
    )
    berk_jones, multiscale = ratios["berk_jones"], ratios["multiscale"]
    return theme.captioned(
        figure,
        f"Of KS's width, Berk–Jones has {berk_jones[n // 2]:.0%} in the centre and "
        f"{berk_jones[0]:.0%} beyond the data; multiscale has {multiscale[n // 2]:.0%} and "
        f"{multiscale[0]:.0%}.",
    )


def coverage_figure(coverage: Coverage) -> go.Figure:
    """The running share of samples that each band covers, and where its misses fall."""
    figure = canvas.pair(("Samples drawn", "Covered"), ("Tenth of the sample", "Missed here"))
    counts = np.unique(np.geomspace(10, SAMPLES, 500).round().astype(int))
    canvas.curve(figure, None, "reference", 2, **xy([10, SAMPLES], 0.95))
    tallies = []
    for name in coverage.misses:
        running = coverage.running(name)
        canvas.curve(figure, _NAMES[name], name, **xy(counts, running[counts - 1]))
        points = xy(np.arange(1, STRETCHES + 1), coverage.by_stretch(name))
        marks: dict[str, Any] = {"mode": "lines+markers", "marker": theme.marker(name, size=9)}
        canvas.curve(figure, None, name, **marks, **points, **RIGHT)
        tallies.append(f"{_NAMES[name]} {running[-1]:.1%}")
    figure.update_layout(
        xaxis={"type": "log", "tickvals": [10, 100, 1000]},
        yaxis={"range": (0.84, 1.005), "tickformat": ".0%", "dtick": 0.05},
        xaxis2={"tickvals": [1, 5.5, 10], "ticktext": ["first", "middle", "last"]},
        yaxis2={"rangemode": "tozero", "tickformat": ".0%", "dtick": 0.01},
    )
    return theme.captioned(
        figure, f"Whole curve covered, in {SAMPLES:,} samples: {formatting.listing(tallies)}."
    )
