"""Some of the units as lines, beside the survival curves of all."""

import math
from typing import Any

import numpy as np
import plotly.graph_objects as go

from gofcore import formatting
from gofcore.arrays import Floats
from gofcore.plots import theme
from gofcore.teaching.lessons import canvas
from gofcore.teaching.lessons.canvas import RIGHT, strokes, xy
from gofcore.teaching.lessons.censoring import numbers
from gofcore.teaching.lessons.censoring.numbers import TRUTH, Lives, N

_SHOWN = 20
_AGES = np.linspace(0, 22, 221)
# The traces of the two panels that every frame changes.
_UNSEEN, _WATCHED, _FAILED, _CENSORED, _FIRST_CURVE = 0, 1, 2, 3, 5


def running_figure(seed: int) -> go.Figure:
    """Kaplan–Meier and two shortcuts, as more units are still running."""
    frames = []
    for share in numbers.RUNNING:
        lives = numbers.still_running(share, seed)
        samples = lives.sample(), lives.exit, lives.exit[lives.failed]
        medians = ", ".join(_years(numbers.median(each)) for each in samples)
        curves = [numbers.survival(each, _AGES) for each in samples]
        frames.append((f"{share:.0%} running: medians {medians}", _changes(lives, curves)))
    figure = _panels({"Ages as lives": "alert", "Failures only": 2})
    return _captioned(canvas.animate(figure, frames), "× failed, ○ still running")


def late_figure(seed: int) -> go.Figure:
    """Kaplan–Meier with and without the ages at entry, as units enter later."""
    frames = []
    for latest in numbers.LATEST:
        lives = numbers.entered_late(latest, seed)
        samples = lives.sample(), lives.exit[lives.recorded]
        medians = ", ".join(_years(numbers.median(each)) for each in samples)
        curves = [numbers.survival(each, _AGES) for each in samples]
        frames.append((f"Entry up to {latest}: medians {medians}", _changes(lives, curves)))
    return _captioned(
        canvas.animate(_panels({"Entry ignored": "alert"}), frames), "dotted where not watched"
    )


def pulled_figure(seed: int) -> go.Figure:
    """Kaplan–Meier and the fitted model, as more units are pulled just before they fail."""
    frames = []
    for share in numbers.PULLED:
        lives = numbers.pulled(share, seed)
        result = numbers.tested(lives, seed)
        assert result.pvalue is not None
        curves = [numbers.survival(lives.sample(), _AGES), result.fit.sf(_AGES)]
        found = f"{_years(float(result.fit.ppf(0.5)))}, {formatting.p_equals(result.pvalue)}"
        frames.append((f"{share:.0%} pulled: fitted median {found}", _changes(lives, curves)))
    return _captioned(
        canvas.animate(_panels({"Fitted Weibull": "model"}), frames), "× failed, ○ pulled"
    )


def _captioned(figure: go.Figure, key: str) -> go.Figure:
    median = f"The true median is {TRUTH.median():.1f} years."
    return theme.captioned(figure, f"Left, {_SHOWN} of {N} units: {key}. {median}")


def _panels(others: dict[str, str | int]) -> go.Figure:
    figure = canvas.pair(("Age, years", "Unit"), ("Age, years", "Still working"), 0.42)
    canvas.curve(figure, None, "censored", 1.4)
    canvas.curve(figure, None, "data", 2.4)
    for symbol in ("x", "circle-open"):
        marks: dict[str, Any] = {"marker": theme.marker("data", size=9, symbol=symbol)}
        canvas.curve(figure, None, "data", mode="markers", **marks)
    canvas.curve(
        figure, "Truth", "envelope", legendrank=2000, **xy(_AGES, TRUTH.sf(_AGES)), **RIGHT
    )
    for name, role in {"Kaplan–Meier": "data", **others}.items():
        canvas.curve(figure, name, role, **RIGHT)
    figure.update_xaxes(range=(0, _AGES[-1]), tickvals=[0, 10, 20])
    return figure.update_layout(
        yaxis={"range": (0, _SHOWN + 1), "showticklabels": False, "showgrid": False},
        yaxis2={"range": (-0.02, 1.02), "tickformat": ".0%", "dtick": 0.25},
    )


def _changes(lives: Lives, curves: list[Floats]) -> canvas.Changes:
    # In the order of their true lives, the units keep their places from frame to frame.
    units = np.argsort(-lives.life[:_SHOWN])
    life, entry, stop = lives.life[units], lives.entry[units], lives.exit[units]
    failed, recorded = lives.failed[units], lives.recorded[units]
    row = np.arange(1.0, _SHOWN + 1)
    return {
        _UNSEEN: strokes(np.column_stack([0 * life, life]), row[:, None]),
        _WATCHED: strokes(np.column_stack([entry, stop])[recorded], row[recorded, None]),
        _FAILED: xy(stop[recorded & failed], row[recorded & failed]),
        _CENSORED: xy(stop[~failed], row[~failed]),
        **{_FIRST_CURVE + number: xy(_AGES, curve) for number, curve in enumerate(curves)},
    }


def _years(age: float) -> str:
    return f"{age:.1f}" if math.isfinite(age) else "not reached"
