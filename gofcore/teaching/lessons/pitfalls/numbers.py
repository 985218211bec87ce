"""Two ways to get a wrong p-value under a true model: fitted parameters, and rounding."""

from dataclasses import dataclass

import numpy as np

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

TRUTH = "normal(mean=0, sd=1)"
#: The model that is tested, by what is fitted in it.
MODELS = {"nothing": TRUTH, "sd": "normal(mean=0)", "mean": "normal(sd=1)", "both": "normal"}
TESTS = ("ks", "ad", "eip", "multiscale")
STEPS = (0, 0.01, 0.02, 0.03, 0.05, 0.07, 0.1, 0.15, 0.2, 0.3, 0.5)
N, SAMPLES = 200, 2000

_REPLICATES = 4999
_STANDARD = np.array([[0.0, 1.0]])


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
