"""The classical distances between the empirical CDF and the model's."""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy import special

from gofcore.arrays import Floats
from gofcore.distributions.model import Model
from gofcore.methods.base import Test
from gofcore.methods.transform.pit import Pit


@dataclass(frozen=True)
class Ks(Test):
    """D = sup |F_n − F|, unscaled as in scipy."""

    name = "ks"
    title = "Kolmogorov–Smirnov"
    good_at = "a shift in the centre"
    citation = "Kolmogorov (1933)"

    def __call__(self, pit: Pit) -> Floats:
        offsets = _from_midpoints(pit)
        return np.maximum(offsets.max(axis=1), -offsets.min(axis=1)) + 0.5 / pit.n

    def order_bounds(self, critical: float, n: int) -> tuple[Floats, Floats]:
        steps = np.arange(n + 1) / n
        return np.clip(steps[1:] - critical, 0, 1), np.clip(steps[:-1] + critical, 0, 1)

    def asymptotic_pvalue(self, statistic: float, n: int, model: Model) -> float | None:
        return float(special.kolmogorov(math.sqrt(n) * statistic)) if model.specified else None


@dataclass(frozen=True)
class Cvm(Test):
    """W² = n ∫ (F_n − F)² dF."""

    name = "cvm"
    title = "Cramér–von Mises"
    good_at = "broad departures in the body"
    citation = "Cramér (1928); von Mises (1931)"

    def __call__(self, pit: Pit) -> Floats:
        offsets = _from_midpoints(pit)
        return np.einsum("ij,ij->i", offsets, offsets) + 1 / (12 * pit.n)


@dataclass(frozen=True)
class Ad(Test):
    """A² = n ∫ (F_n − F)² / (F (1 − F)) dF."""

    name = "ad"
    title = "Anderson–Darling"
    good_at = "skew, spread and heavy tails"
    citation = "Anderson and Darling (1952)"

    def __call__(self, pit: Pit) -> Floats:
        return -pit.n - pit.weighted_logs(*_ad_weights(pit.n))


@lru_cache(maxsize=2)
def _ad_weights(n: int) -> tuple[Floats, Floats]:
    weights = (2 * np.arange(n) + 1) / n
    return weights, weights[::-1].copy()


def _from_midpoints(pit: Pit) -> Floats:
    n = pit.n
    return pit.shared("offsets", lambda: pit.u - (np.arange(n) + 0.5) / n)
