"""The W of Shapiro and Wilk (1965), with the coefficients of Royston (1992).

W is the squared correlation between the sorted values and coefficients near their expected normal
scores. For another family it is taken of Φ⁻¹(F(x)), which is normal when the model is right.
"""

import math
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np
from scipy.special import ndtri

from gofcore import checks
from gofcore.arrays import Floats
from gofcore.compiling import kernel
from gofcore.distributions.model import Model
from gofcore.methods.base import Test
from gofcore.methods.transform.pit import Pit
from gofcore.recording.base import Recording

# Royston's corrections to the last two coefficients, as polynomials in 1/√n.
_CORRECTIONS = (
    (0.0, 0.221157, -0.147981, -2.071190, 4.434685, -2.706056),
    (0.0, 0.042981, -0.293762, -1.752461, 5.682633, -3.582633),
)
_ROUND_OFF = 1e-12
_ONCE = np.empty((0, 0))


@dataclass(frozen=True)
class Shapiro(Test):
    """W, which is small when the model is wrong. The calibration works with 1 − W.

    For the normal, W is that of the values as recorded, as in scipy. Coarse rounding blunts it;
    with ``ties="spread"`` tied values are first spread over their cell, as for any other family.
    """

    name = "shapiro"
    title = "Shapiro–Wilk"
    good_at = "skew, and long or short tails"
    citation = "Shapiro and Wilk (1965); Royston (1992)"

    ties: str = "kept"
    _as_recorded: bool = False

    def __post_init__(self) -> None:
        checks.choice("shapiro ties", self.ties, ("kept", "spread"))

    def __call__(self, pit: Pit) -> Floats:
        if self._as_recorded and pit.batch is not None:
            values, counts = pit.batch.values, pit.batch.counts
        else:
            values, counts = _normal_scores(pit.log_u, pit.log_v), None
        counts = np.ascontiguousarray(_ONCE if counts is None else counts)
        weights = (_running_sums if len(counts) else coefficients)(pit.n)
        return _unexplained(np.ascontiguousarray(values), counts, weights)

    def reported(self, score: Floats) -> Floats:
        return 1 - score

    def bind(self, model: Model, theta: Floats, n: int, recording: Recording) -> Test:
        return replace(self, _as_recorded=model.family.name == "normal" and self.ties == "kept")

    def label(self) -> str:
        return f"{self.title}, ties spread" if self.ties == "spread" else self.title


@lru_cache(maxsize=4)
def coefficients(n: int) -> Floats:
    """Return the n coefficients of W. They sum to 0, and their squares to 1."""
    lower = ndtri((np.arange(1, n // 2 + 1) - 0.375) / (n + 0.25))
    lower /= math.sqrt(2 * lower @ lower)
    ends = 0 if n < 4 else 1 if n < 6 else 2
    for i in range(ends):
        lower[i] -= np.polynomial.polynomial.polyval(n**-0.5, _CORRECTIONS[i])
    outer, inner = lower[:ends], lower[ends:]
    inner *= math.sqrt((0.5 - outer @ outer) / (inner @ inner))
    return np.concatenate([lower, np.zeros(n % 2), -lower[::-1]])


@lru_cache(maxsize=2)
def _running_sums(n: int) -> Floats:
    return np.append(0.0, np.cumsum(coefficients(n)))


@kernel(simd=True)
def _unexplained(values: Floats, counts: Floats, weights: Floats) -> Floats:
    """Return 1 − W for each sorted row, and 0 for one whose values are all equal.

    `counts` may be empty. If it is not, `weights` are the coefficients' running sums from 0.
    """
    n, width = len(weights) - (len(counts) > 0), values.shape[1]
    found = np.empty(len(counts) if len(counts) else len(values))
    for row in range(len(found)):
        x = values[row % len(values)]
        total = squares = weighted = 0.0
        middle, scale = x[width // 2], 1 / (x[-1] - x[0])
        if len(counts):
            before = np.uint64(0)
            for i in range(width):
                z, count = (x[i] - middle) * scale, counts[row, i]
                total += count * z
                squares += count * z * z
                weighted += (weights[before + np.uint64(count)] - weights[before]) * z
                before += np.uint64(count)
        else:
            for i in range(width):
                z = (x[i] - middle) * scale
                total += z
                squares += z * z
                weighted += weights[i] * z
        centred = squares - total * total / n
        found[row] = 1 - weighted * weighted / centred if centred > _ROUND_OFF * squares else 0.0
    return found


@kernel(simd=True)
def _normal_scores(log_u: Floats, log_v: Floats) -> Floats:
    """Return Φ⁻¹(u) by the approximation of Odeh and Evans (1974): within 2e-8 for u above 1e-20.

    It starts from logarithms that the other tests need anyway, and so costs a fraction of `ndtri`.
    """
    scores = np.empty(log_u.shape)
    for row in range(len(log_u)):
        for i in range(log_u.shape[1]):
            below, above = log_u[row, i], log_v[row, i]
            t = np.sqrt(-2 * (below if below < above else above))
            top = ((4.53642210148e-5 * t + 0.0204231210245) * t + 0.342242088547) * t + 1
            bottom = ((0.0038560700634 * t + 0.10353775285) * t + 0.531103462366) * t
            z = t - (top * t + 0.322232431088) / ((bottom + 0.588581570495) * t + 0.099348462606)
            scores[row, i] = -z if below < above else z
    return scores
