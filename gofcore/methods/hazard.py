"""Tests of a constant hazard: Gini's (Gail and Gastwirth, 1978) and that of Cox and Oakes (1984).

Both work on the cumulative hazards −log(1 − u) over their mean. For an exponential model these are
the values over their mean. Each is reported as the size of a standard normal score.
"""

import math
from dataclasses import dataclass

import numpy as np

from gofcore.arrays import Floats
from gofcore.distributions.model import Model
from gofcore.distributions.numerics.special import logs_from_zero
from gofcore.errors import GofError
from gofcore.methods.base import Test
from gofcore.methods.transform.pit import Pit
from gofcore.recording.base import Recording

# The families that are exponential on some scale, with the parameter that multiplies the hazard.
PROPORTIONAL_HAZARDS = {
    "exponential": "scale",
    "shifted_exponential": "scale",
    "pareto": "shape",
    "rayleigh": "scale",
}

# The Cox–Oakes score has a skewness near this over √n, as simulated for n = 5 to 200.
_SKEWNESS = -2.45
_SMALLEST = 1e-300


@dataclass(frozen=True)
class _HazardTest(Test):
    general = False

    def bind(self, model: Model, theta: Floats, n: int, recording: Recording) -> Test:
        if not model.specified and model.family.name not in PROPORTIONAL_HAZARDS:
            raise GofError(
                f"The {self.title} test looks for a hazard that rises or falls, which a fitted "
                f"{model.family.title} model takes up in part. It needs a fully specified model, "
                f"or one of: {', '.join(PROPORTIONAL_HAZARDS)}."
            )
        return self


@dataclass(frozen=True)
class Gini(_HazardTest):
    """|G − ½| √(12(n − 1)), where G is Gini's index of the hazards."""

    name = "gini"
    title = "Gini"
    good_at = "a hazard that changes late"
    citation = "Gail and Gastwirth (1978)"

    def __call__(self, pit: Pit) -> Floats:
        n = pit.n
        index = np.einsum("ij,j->i", _hazards(pit), np.arange(1.0 - n, n, 2)) / (n * (n - 1))
        return np.abs(index - 0.5) * math.sqrt(12 * (n - 1))


@dataclass(frozen=True)
class CoxOakes(_HazardTest):
    """The score for a Weibull shape, n + Σ (1 − y) log y, standardised and freed of its skewness.

    With the cubic of Hall (1992), a rising and a falling hazard each get half of the level.
    """

    name = "cox_oakes"
    title = "Cox–Oakes"
    good_at = "a hazard that changes early"
    citation = "Cox and Oakes (1984)"

    def __call__(self, pit: Pit) -> Floats:
        n, hazards = pit.n, _hazards(pit)
        logs = logs_from_zero(hazards)
        score = n + logs.sum(axis=1) - np.einsum("ij,ij->i", hazards, logs)
        z = (score - 1) / math.sqrt((n - 1) * math.pi**2 / 6)
        a = -_SKEWNESS / (6 * math.sqrt(n))
        return np.abs(z + a * (z * z - 1) + a * a * z**3 / 3)


def _hazards(pit: Pit) -> Floats:
    """Return the cumulative hazards of each sample over their mean."""

    def compute() -> Floats:
        # Next to 1, v has lost the digits that u still has, and −log v is at least u.
        hazards = np.maximum(-pit.log_v, pit.u)
        hazards *= pit.n / (np.einsum("ij->i", hazards)[:, None] + _SMALLEST)
        return np.maximum(hazards, _SMALLEST, out=hazards)

    return pit.shared("hazards", compute)
