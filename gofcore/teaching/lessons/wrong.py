"""Every model is wrong: as n grows a p-value goes to 0, while ε* settles at the true distance."""

import math
import threading
from collections.abc import Generator, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np
import plotly.graph_objects as go

from gofcore import formatting
from gofcore.analysis.almost.almost_fit import almost_fit
from gofcore.arrays import Floats
from gofcore.calibration.pvalues import simulated_pvalues
from gofcore.calibration.replicates import simulate
from gofcore.calibration.running import Progress
from gofcore.calibration.source import Source
from gofcore.distributions.parsing import as_model
from gofcore.distributions.populations.alternatives import as_population
from gofcore.methods.classical import Ad
from gofcore.methods.transform.pit import transform
from gofcore.recording.base import EXACT
from gofcore.teaching.contrast import true_distance
from gofcore.teaching.lessons.slide import Slide

MODEL = "normal"
#: The truth is Student's t with one of these degrees of freedom; with ∞ the model is right.
DEGREES = (5, 7, 10, 15, 20, 30, math.inf)
SIZES = (30, 100, 200, 500, 1000, 2000, 5000, 10_000, 20_000, 50_000)
REPLICATES = 999

_RESAMPLES = 200
_STANDARD = np.array([[0.0, 1.0]])
# A fitted normal's null law depends on n alone, so every visitor and every draw can share it.
_nulls: dict[int, Floats] = {}
_simulating = threading.Lock()
_FLOOR = 1 / (REPLICATES + 1)


@dataclass(frozen=True, eq=False)
class Growth:
    """Anderson–Darling p-values and L¹ bounds for the first `sizes` values of one long sample.

    Each bound is for that size's own fit. They tend to `distance`, that of the best normal.
    """

    sizes: tuple[int, ...]
    pvalues: tuple[float, ...]
    bounds: tuple[float, ...]
    distance: float


def values(degrees: float, seed: int) -> Floats:
    rng = np.random.default_rng(seed)
    x = rng.standard_normal(SIZES[-1])
    return x if math.isinf(degrees) else x / np.sqrt(rng.chisquare(degrees, len(x)) / degrees)


def stream_growth(
    degrees: float, seed: int, progress: Progress | None = None, executor: Executor | None = None
) -> Generator[Growth, None, None]:
    """Yield the results so far, as the sample grows through `SIZES`."""
    x, pvalues, bounds = values(degrees, seed), [], []
    for number, n in enumerate(SIZES, 1):
        result = almost_fit(
            x[:n], MODEL, replicates=_RESAMPLES, seed=seed, resolution=0, dependence="independent"
        )
        fit = result.fit
        statistic = Ad()(transform(fit.observed.batch(), fit.model, fit.theta))
        pvalues.append(float(simulated_pvalues(statistic, _null(n, progress, executor))[0]))
        bounds.append(result.epsilon_star)
        yield Growth(SIZES[:number], tuple(pvalues), tuple(bounds), _distance(degrees))


def _null(n: int, progress: Progress | None, executor: Executor | None) -> Floats:
    with _simulating:
        if n not in _nulls:
            source = Source(as_model(MODEL), _STANDARD, EXACT, n)
            null = simulate([Ad()], source, REPLICATES, progress=progress, executor=executor)
            _nulls[n] = null.values[0]
    return _nulls[n]


@cache
def _distance(degrees: float) -> float:
    if math.isinf(degrees):
        return 0.0
    return true_distance(MODEL, as_population(f"heavy_t(df={degrees})"), 1) or math.nan


def growth_figure(growth: Growth) -> go.Figure:
    """The p-value on the left, and on the right ε* above the true distance."""
    at_floor = np.array(growth.pvalues) <= _FLOOR
    marks = np.where(at_floor, "triangle-down", "diamond")
    right = beside_pvalues(("Sample size", "Distance"), SIZES, growth.pvalues, growth.bounds, marks)
    right.curve(reach(SIZES), growth.distance, "model", "True distance", width=3)
    right.yaxis["range"] = -0.004, 1.08 * max(0.16, *growth.bounds)
    return right.captioned(
        f"With {growth.sizes[-1]:,} values, {written(growth.pvalues[-1])} and "
        f"ε* = {growth.bounds[-1]:.3f}. "
        f"The true distance of the best normal is {growth.distance:.3f}."
    )


def beside_pvalues(
    titles: tuple[str, str],
    sizes: Sequence[int],
    pvalues: Sequence[float],
    bounds: Sequence[float],
    symbols: Any = "diamond",
) -> Slide:
    """Draw the p-value and ε* at the first of `sizes`. Return ε*'s panel, with its `titles`."""
    left, right = Slide.pair((titles[0], "p-value"), titles)
    x, look = sizes[: len(pvalues)], {"hoverinfo": "x+y", "dash": "solid"}
    left.curve(reach(sizes), 0.05, "envelope", width=2)
    left.curve(x, pvalues, "ad", "p-value", size=11, symbol=symbols, **look)
    right.curve(x, bounds, "data", "ε*", size=10, **look)
    ends, ticks = np.log10(reach(sizes)), [10, 100, 1000, 10_000]
    for panel in (left, right):
        panel.xaxis.update(type="log", range=ends, tickvals=ticks, tickformat="~s")
    left.yaxis.update(type="log", range=(-3.15, 0.1), tickvals=[_FLOOR, 0.01, 0.05, 1])
    left.yaxis["ticktext"] = [f"≤ {_FLOOR}", "0.01", "0.05", "1"]
    return right


def reach(sizes: Sequence[int]) -> list[float]:
    """Return the ends of the axis of these sample sizes."""
    return [sizes[0] / 1.3, sizes[-1] * 1.3]


def written(pvalue: float) -> str:
    """Write a p-value from `REPLICATES` replicates, whose least is only a bound."""
    return f"p ≤ {_FLOOR}" if pvalue <= _FLOOR else formatting.p_equals(pvalue)
