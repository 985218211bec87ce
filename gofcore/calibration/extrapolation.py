"""Critical values of a band for samples too large for the exact recursion."""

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
    x, scaled = 1 / scale if root_n else np.log(np.log(sizes)), exact * scale[:3]
    # Relative to the last anchor, since a huge critical value may hardly change at all.
    change = np.polyval(np.polyfit(x[:3] - x[3], scaled - scaled[2], 2), 0.0)
    return float((scaled[2] + change) / scale[3])
