"""Normal values that are not alike: in groups, along a curve, or in a series with a memory."""

from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go
from scipy import signal

from gofcore import formatting
from gofcore.analysis.diagnostics.terms import TermCheck, check_terms
from gofcore.analysis.goodness.goodness_of_fit import goodness_of_fit
from gofcore.analysis.goodness.result import GofResult
from gofcore.analysis.use_fit.use_fit import use_fit
from gofcore.arrays import Floats
from gofcore.recording.making import make_sample
from gofcore.teaching.lessons.slide import Slide

MODEL, N = "normal", 200
#: How many standard deviations lie between the two machines' means.
GAPS = (0, 1, 2, 3, 4, 5)
#: How far the middle of the curve sags below its ends, in standard deviations.
BENDS = (0, 0.5, 1, 1.5, 2, 3)
#: The correlation of each value with the one before.
MEMORIES = (0, 0.2, 0.4, 0.6, 0.8)

_SETTINGS: dict[str, Any] = {"resolution": 0, "dependence": "independent", "replicates": 499}
_EDGES = np.linspace(43.5, 56.5, 27)
_LENGTHS = np.linspace(43.5, 56.5, 131)
_DOSES = np.array([0.0, 10.0])


def two_machines(gap: float, seed: int) -> pd.DataFrame:
    """Return lengths from two machines, each of which is normal."""
    rng = np.random.default_rng([seed, 1])
    second = rng.permutation(N) % 2
    length = 50 + rng.standard_normal(N) + gap * (second - 0.5)
    return pd.DataFrame({"length": length, "machine": np.array(["A", "B"])[second]})


def sagging(bend: float, seed: int) -> pd.DataFrame:
    """Return responses that are normal about a curve in the dose."""
    rng = np.random.default_rng([seed, 2])
    dose = rng.uniform(0, 10, N)
    mean = 10 + 0.6 * dose + bend * (dose / 5 - 1) ** 2
    return pd.DataFrame({"response": mean + rng.standard_normal(N), "dose": dose})


def series(memory: float, seed: int) -> Floats:
    """Return a series of standard normal values, each correlated with the one before."""
    shocks = np.random.default_rng([seed, 3]).standard_normal(N)
    shocks[1:] *= np.sqrt(1 - memory**2)
    return np.asarray(signal.lfilter([1], [1, -memory], shocks))


def tested(table: pd.DataFrame, seed: int, *, given: bool) -> GofResult:
    """Test the first column, alone or given the second."""
    sample = make_sample(table.iloc[:, 0], given=table.iloc[:, 1:] if given else None)
    return goodness_of_fit(sample, MODEL, tests="verdict", seed=seed, **_SETTINGS)


def checked(table: pd.DataFrame, seed: int) -> TermCheck:
    """Look for a pattern in the residuals of the first column, given the second."""
    sample = make_sample(table.iloc[:, 0], given=table.iloc[:, 1:])
    return check_terms(sample, MODEL, seed=seed, **_SETTINGS)


def interval(values: Floats, dependence: str, seed: int) -> tuple[float, float]:
    """Return the 95% interval for the mean."""
    settings: dict[str, Any] = _SETTINGS | {"dependence": dependence}
    return use_fit(values, MODEL, seed=seed, **settings).intervals["mean"]


def groups_figure(seed: int) -> go.Figure:
    """One normal for all rows, beside a normal for each machine, as the machines drift apart."""
    left, right = Slide.pair(("Length, all rows", "Density"), ("Length, by machine", "Density"))
    for gap in GAPS:
        table = two_machines(gap, seed)
        alone, given = (tested(table, seed, given=each) for each in (False, True))
        lengths, is_a = table["length"].to_numpy(), table["machine"] == "A"
        with left.frame(f"{gap} sd apart: {_p(alone)}; given, {_p(given)}"):
            left.histogram(lengths, _EDGES, "envelope")
            left.curve(_LENGTHS, alone.fit.pdf(_LENGTHS), "model", "Fitted normal")
            right.histogram(lengths[is_a], _EDGES, "data", "Machine A")
            right.histogram(lengths[~is_a], _EDGES, 1, "Machine B")
            for machine in "AB":
                right.curve(_LENGTHS, given.fit.at({"machine": machine}).pdf(_LENGTHS), "model")
    for panel in (left, right):
        panel.xaxis["range"], panel.yaxis["range"] = _EDGES[[0, -1]], (0, 0.6)
    return left.captioned(
        f"{N} lengths, fitted by one normal (first p-value) and by one for each machine (second).",
    )


def curve_figure(seed: int) -> go.Figure:
    """A straight line through a curve, beside its residuals."""
    left, right = Slide.pair(("Dose", "Response"), ("Dose", "Residual"))
    for bend in BENDS:
        table = sagging(bend, seed)
        result, check = tested(table, seed, given=True), checked(table, seed)
        line = result.params["mean"] + result.params["dose"] * _DOSES
        pattern = formatting.p_equals(check.pvalue)
        with left.frame(f"Bend {bend:g}: normality {_p(result)}; pattern {pattern}"):
            left.dots(table["dose"], table["response"], "data", "Rows", opacity=0.7)
            left.curve(_DOSES, line, "model", "Fitted line")
            right.dots(table["dose"], check.residuals["residual"], "data", opacity=0.7)
    right.curve(_DOSES, 0, "model")
    left.yaxis["range"], right.yaxis["range"] = (6, 23), (-4, 4)
    return left.captioned(
        f"Left, {N} responses, normal about a curve. Right, their distances from the line.",
    )


def serial_figure(seed: int) -> go.Figure:
    """A series, beside two intervals for its mean, as its correlation grows."""
    left, right = Slide.pair(("Row", "Value"), ("Rows taken as", "Mean"), 0.66)
    for memory in MEMORIES:
        values = series(memory, seed)
        plain, serial = (interval(values, kind, seed) for kind in ("independent", "serial"))
        widths = " and ".join(f"{high - low:.2f}" for low, high in (plain, serial))
        with left.frame(f"Correlation {memory:g}: widths {widths}"):
            left.curve(np.arange(1, N + 1), values, "data", width=1.6)
            right.curve(0, plain, "alert", "Independent", width=5, size=12)
            right.curve(1, serial, 1, "Serial", width=5, size=12, dash="solid")
    left.curve([1, N], 0, "envelope", "True mean")
    right.curve([-0.5, 1.5], 0, "envelope")
    left.yaxis["range"], right.yaxis["range"] = (-3.6, 3.6), (-1.2, 1.2)
    right.xaxis.update(range=(-0.5, 1.5), tickvals=[0, 1], ticktext=["ind.", "serial"])
    return left.captioned(
        f"Left, {N} values, each standard normal. Right, two 95% intervals for their mean.",
    )


def _p(result: GofResult) -> str:
    assert result.pvalue is not None
    return formatting.p_equals(result.pvalue)
