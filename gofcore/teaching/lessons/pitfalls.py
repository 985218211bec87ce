"""Two ways to get a wrong p-value under a true model: fitted parameters, and rounding."""

from dataclasses import dataclass

import numpy as np
import plotly.graph_objects as go

from gofcore import formatting
from gofcore.arrays import Floats
from gofcore.calibration.pvalues import simulated_pvalues
from gofcore.calibration.replicates import simulate
from gofcore.calibration.source import Source
from gofcore.distributions.parsing import as_model
from gofcore.fitting.estimating import estimate
from gofcore.methods.registry import as_test
from gofcore.methods.transform.pit import transform
from gofcore.recording.base import EXACT
from gofcore.recording.grid import EvenGrid
from gofcore.teaching.lessons.slide import Slide

TRUTH = "normal(mean=0, sd=1)"
#: The model that is tested, by what is fitted in it.
MODELS = {"nothing": TRUTH, "sd": "normal(mean=0)", "mean": "normal(sd=1)", "both": "normal"}
TESTS = ("ks", "ad", "eip", "multiscale")
STEPS = (0, 0.01, 0.02, 0.03, 0.05, 0.07, 0.1, 0.15, 0.2, 0.3, 0.5)
N, SAMPLES = 200, 2000

_REPLICATES = 4999
_STANDARD = np.array([[0.0, 1.0]])
_BINS = 20
_TOP = 0.3


@dataclass(frozen=True, eq=False)
class Pvalues:
    """Two p-values for each of many samples from a true model."""

    naive: Floats
    calibrated: Floats

    def rejected(self, alpha: float = 0.05) -> tuple[float, float]:
        """Return the shares that the naive and the calibrated p-value reject."""
        return float(np.mean(self.naive <= alpha)), float(np.mean(self.calibrated <= alpha))


def samples(step: float, seed: int, count: int = SAMPLES) -> Floats:
    """Return sorted rows of standard normal values, rounded to `step` unless it is 0."""
    rows = np.sort(np.random.default_rng(seed).standard_normal((count, N)), axis=1)
    return EvenGrid(step).snap(rows) if step else rows


def pvalues(name: str, fitted: str, steps: tuple[float, ...], seed: int) -> list[Pvalues]:
    """Test the same samples at each step of rounding, naively and as gofcore does.

    The naive p-value looks the statistic up in the law for exact values and a fixed model. One
    simulated law serves all samples, which is exact as long as not both fitted and rounded.
    """
    test, model = as_test(name), as_model(MODELS[fitted])
    truth = Source(as_model(TRUTH), _STANDARD, EXACT, N)
    (tables,) = simulate([test], truth, _REPLICATES, seed=seed).values
    found = []
    for step in steps:
        rows, recording = samples(step, seed), EvenGrid(step) if step else EXACT
        plain, careful = (
            test(transform(batch, model, estimate(model, batch)))
            for batch in (EXACT.record(rows), recording.record(rows))
        )
        source = Source(model, _STANDARD, recording, N)
        (null,) = simulate([test], source, _REPLICATES, seed=seed).values
        found.append(Pvalues(simulated_pvalues(plain, tables), simulated_pvalues(careful, null)))
    return found


def fitted_figure(test: str, fitted: str, seed: int) -> go.Figure:
    """The two histograms."""
    slide, (found,) = _panels(), pvalues(test, fitted, (0,), seed)
    _histograms(slide, found)
    naive, calibrated = (formatting.percent(share, 2) for share in found.rejected())
    return slide.captioned(
        f"Of {SAMPLES:,} samples of {N} from a true model, the naive 5% test rejects {naive} and "
        f"the calibrated one {calibrated}.",
    )


def rounded_figure(test: str, seed: int) -> go.Figure:
    """An animation of the two histograms as the rounding coarsens."""
    slide = _panels()
    for step, found in zip(STEPS, pvalues(test, "nothing", STEPS, seed), strict=True):
        naive, calibrated = found.rejected()
        rounding = f"Steps of {step:g} sd" if step else "Not rounded"
        with slide.frame(f"{rounding}: {naive:.0%} and {calibrated:.0%} rejected"):
            _histograms(slide, found)
    return slide.captioned(
        f"{SAMPLES:,} samples of {N} from a true model. The first bar is the share rejected at 5%.",
    )


def _panels() -> Slide:
    left, right = Slide.pair(("Naive p-value", "Samples"), ("Calibrated p-value", ""))
    for panel in (left, right):
        panel.curve([0, 1], 1 / _BINS, "envelope", "As it should be", legendrank=2000)
        panel.xaxis.update(range=(0, 1), tickvals=[0, 0.5, 1])
        panel.yaxis.update(range=(0, _TOP), tickformat=".0%", tickvals=[0, 0.05, 0.1, 0.2, 0.3])
    right.yaxis["showticklabels"] = False
    return left


def _histograms(slide: Slide, found: Pvalues) -> None:
    # A bin holds its upper edge, so that the first is exactly "rejected at 5%".
    naive, calibrated = (
        np.bincount(np.ceil(p * _BINS - 1e-9).astype(int) - 1, minlength=_BINS) / len(p)
        for p in (found.naive, found.calibrated)
    )
    centres, (left, right) = (np.arange(_BINS) + 0.5) / _BINS, slide.panels
    left.bars(centres, naive, "alert", "Naive")
    right.bars(centres, calibrated, "data", "Calibrated")
    # A bar too tall for the plot is cut off at its top, and says how tall it is.
    x, height = centres[naive.argmax()], naive.max()
    text = [f"  ↑ {height:.0%}  " * int(height > _TOP)]
    side = "middle right" if x < 0.5 else "middle left"
    left.add(x, 0.95 * _TOP, "alert", mode="text", text=text, textposition=side, cliponaxis=False)
