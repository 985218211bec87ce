"""Critical values of a band for samples too large for the exact recursion."""

import math

import numpy as np

from gofcore.calibration.exact import LARGEST_EXACT, exact_critical_value
from gofcore.methods.base import Test

ANCHORS = (LARGEST_EXACT // 64, LARGEST_EXACT // 8, LARGEST_EXACT)


def extrapolated_critical_value(test: Test, n: int, alpha: float, *, root_n: bool) -> float:
    """Continue the exact critical values at three smaller sizes to n.

    The limit laws are approached far too slowly to be of use, but the critical values drift
    smoothly, like a parabola in log log n. With `root_n` the statistic shrinks like 1/√n, as
    Kolmogorov's does, and the scaled value is instead a parabola in 1/√n.
    """
    sizes = np.array([*ANCHORS, n], dtype=float)
    exact = np.array([exact_critical_value(test, size, alpha) for size in ANCHORS], dtype=float)
    scale = np.sqrt(sizes) if root_n else np.ones(4)
    places = 1 / scale if root_n else np.log(np.log(sizes))
    scaled = exact * scale[:3]
    # Lagrange's form, about the last anchor: a huge critical value may hardly change at all.
    change = sum(
        (scaled[i] - scaled[2])
        * math.prod((places[3] - places[j]) / (places[i] - places[j]) for j in range(3) if j != i)
        for i in range(2)
    )
    return float((scaled[2] + change) / scale[3])
