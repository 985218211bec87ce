"""Grouped, curved and correlated rows, analysed with and without allowing for that."""

from typing import Any

import numpy as np
import plotly.graph_objects as go

from gofcore import formatting
from gofcore.analysis.goodness.result import GofResult
from gofcore.arrays import Floats
from gofcore.plots import theme
from gofcore.teaching.lessons import canvas
from gofcore.teaching.lessons.canvas import RIGHT, xy
from gofcore.teaching.lessons.unlike import numbers
from gofcore.teaching.lessons.unlike.numbers import N

_EDGES = np.linspace(43.5, 56.5, 27)
_LENGTHS = np.linspace(43.5, 56.5, 131)
_DOSES = np.array([0.0, 10.0])
_KINDS = ("independent", "serial")


def groups_figure(seed: int) -> go.Figure:
    """One normal for all rows, beside a normal for each machine, as the machines drift apart."""
    figure = canvas.pair(("Length, all rows", "Density"), ("Length, by machine", "Density"))
    canvas.bars(figure, None, "envelope")
    canvas.curve(figure, "Fitted normal", "model")
    canvas.bars(figure, "Machine A", "data", **RIGHT)
    canvas.bars(figure, "Machine B", 1, **RIGHT)
    for _ in "AB":
        canvas.curve(figure, None, "model", **RIGHT)
    frames = []
    for gap in numbers.GAPS:
        table = numbers.two_machines(gap, seed)
        alone, given = (numbers.tested(table, seed, given=each) for each in (False, True))
        changes = {0: _bars(table["length"].to_numpy()), 1: xy(_LENGTHS, alone.fit.pdf(_LENGTHS))}
        for place, machine in enumerate("AB"):
            changes[2 + place] = _bars(table["length"][table["machine"] == machine].to_numpy())
            changes[4 + place] = xy(_LENGTHS, given.fit.at({"machine": machine}).pdf(_LENGTHS))
        frames.append((f"{gap} sd apart: {_p(alone)}; given, {_p(given)}", changes))
    figure.update_xaxes(range=_EDGES[[0, -1]]).update_yaxes(range=(0, 0.6))
    return theme.captioned(
        canvas.animate(figure, frames),
        f"{N} lengths, fitted by one normal (first p-value) and by one for each machine (second).",
    )


def curve_figure(seed: int) -> go.Figure:
    """A straight line through a curve, beside its residuals."""
    figure = canvas.pair(("Dose", "Response"), ("Dose", "Residual"))
    dots: dict[str, Any] = {"mode": "markers", "marker": theme.marker("data", opacity=0.7)}
    canvas.curve(figure, "Rows", "data", **dots)
    canvas.curve(figure, "Fitted line", "model")
    canvas.curve(figure, None, "data", **dots, **RIGHT)
    canvas.curve(figure, None, "model", **xy(_DOSES, 0), **RIGHT)
    frames = []
    for bend in numbers.BENDS:
        table = numbers.sagging(bend, seed)
        result, check = numbers.tested(table, seed, given=True), numbers.checked(table, seed)
        line = result.params["mean"] + result.params["dose"] * _DOSES
        changes = {
            0: xy(table["dose"], table["response"]),
            1: xy(_DOSES, line),
            2: xy(table["dose"], check.residuals["residual"]),
        }
        pattern = formatting.p_equals(check.pvalue)
        frames.append((f"Bend {bend:g}: normality {_p(result)}; pattern {pattern}", changes))
    figure.update_layout(yaxis_range=(6, 23), yaxis2_range=(-4, 4))
    return theme.captioned(
        canvas.animate(figure, frames),
        f"Left, {N} responses, normal about a curve. Right, their distances from the line.",
    )


def serial_figure(seed: int) -> go.Figure:
    """A series, beside two intervals for its mean, as its correlation grows."""
    figure = canvas.pair(("Row", "Value"), ("Rows taken as", "Mean"), 0.66)
    canvas.curve(figure, None, "data", 1.6)
    ends: dict[str, Any] = {"mode": "lines+markers", **RIGHT}
    canvas.curve(figure, "Independent", "alert", 5, marker=theme.marker("alert", size=12), **ends)
    canvas.curve(figure, "Serial", 1, 5, dash="solid", marker=theme.marker(1, size=12), **ends)
    canvas.curve(figure, "True mean", "envelope", **xy([1, N], 0))
    canvas.curve(figure, None, "envelope", **xy([-0.5, 1.5], 0), **RIGHT)
    frames = []
    for memory in numbers.MEMORIES:
        values = numbers.series(memory, seed)
        intervals = [numbers.interval(values, kind, seed) for kind in _KINDS]
        changes = {1 + place: xy(place, each) for place, each in enumerate(intervals)}
        widths = " and ".join(f"{high - low:.2f}" for low, high in intervals)
        frames.append(
            (
                f"Correlation {memory:g}: widths {widths}",
                {0: xy(np.arange(1, N + 1), values)} | changes,
            )
        )
    figure.update_layout(
        yaxis_range=(-3.6, 3.6),
        xaxis2={"range": (-0.5, 1.5), "tickvals": [0, 1], "ticktext": ["ind.", "serial"]},
        yaxis2_range=(-1.2, 1.2),
    )
    return theme.captioned(
        canvas.animate(figure, frames),
        f"Left, {N} values, each standard normal. Right, two 95% intervals for their mean.",
    )


def _bars(values: Floats) -> dict[str, Any]:
    counts, _ = np.histogram(values, _EDGES)
    return xy((_EDGES[1:] + _EDGES[:-1]) / 2, counts / len(values) / np.diff(_EDGES))


def _p(result: GofResult) -> str:
    assert result.pvalue is not None
    return formatting.p_equals(result.pvalue)
