"""Exact p-values and critical values, for exact values and a fully specified continuous null.

They exist for every test that can be stated as bounds on the order statistics.
"""

import math
from collections.abc import Callable
from functools import lru_cache, partial

import numpy as np
import scipy  # It loads scipy.optimize, which is slow to import, on first use.

from gofcore.calibration.crossing import SMALLEST_PROBABILITY, escape_probability
from gofcore.methods.base import Test

LARGEST_EXACT = 200_000
"""The largest sample that gets an exact law. The work grows like n^1.5."""

_SMALL_SAMPLE = 256  # Up to here an evaluation costs too little to be worth a good start.
_SHRINK = 8
_UNIT = 1e-4  # Critical values are sought on a scale that is logarithmic above this.
_FARTHEST = 695.0  # On that scale, about 1e298.
_TOLERANCE = 1e-9


def exact_pvalue(test: Test, statistic: float, n: int) -> float | None:
    """Return P(T ≥ statistic), at least 1e-300; or None if there is no exact law at this n."""
    return _survival(test, statistic, n) if n <= LARGEST_EXACT else None


def exact_critical_value(test: Test, n: int, alpha: float) -> float | None:
    """Return the 1 − alpha quantile of the statistic; or None if there is no exact law."""
    if n > LARGEST_EXACT or test.order_bounds(1.0, _SHRINK) is None:
        return None
    return _UNIT * math.sinh(_solution(test, n, max(alpha, 10 * SMALLEST_PROBABILITY))[0])


def _survival(test: Test, statistic: float, n: int) -> float | None:
    bounds = test.order_bounds(statistic, n)
    if bounds is None:
        return None
    lower, upper = bounds
    # Symmetric bounds tell us 1 - upper where the subtraction would round it away.
    symmetric = np.allclose(lower[::-1], 1.0 - upper, rtol=0.0, atol=1e-15)
    return escape_probability(lower, lower[::-1] if symmetric else 1.0 - upper)


def _gumbel(pvalue: float) -> float:
    """The scale on which the tail of a maximum is nearly straight."""
    return -math.log(-math.log1p(-min(pvalue, 1.0 - 1e-15)))


def _error(test: Test, n: int, alpha: float, point: float) -> float:
    """How far a candidate is above the critical value, on Gumbel's scale."""
    return _gumbel(_survival(test, _UNIT * math.sinh(point), n) or 1.0) - _gumbel(alpha)


@lru_cache(maxsize=4096)
def _solution(test: Test, n: int, alpha: float) -> tuple[float, float]:
    """Return the critical value on the search scale, and the slope of `_error` there."""
    error = partial(_error, test, n, alpha)
    if n <= _SMALL_SAMPLE:
        return _bracketed_root(error, math.asinh(1.0 / _UNIT))
    # Critical values follow a power of n closely, so two smaller samples give a good start.
    smaller = max(n // _SHRINK, _SMALL_SAMPLE // 2)
    smallest = smaller // _SHRINK
    near, slope = _solution(test, smaller, alpha)
    far, _ = _solution(test, smallest, alpha)
    start = near + (near - far) * math.log(n / smaller) / math.log(smaller / smallest)
    start = max(min(start, _FARTHEST), -_FARTHEST)
    return _secant_root(error, start, slope) or _bracketed_root(error, start)


def _secant_root(
    error: Callable[[float], float], point: float, slope: float
) -> tuple[float, float] | None:
    """Usually three evaluations from a good start; None if it does not converge."""
    value, earlier_step = error(point), 1.0
    for _ in range(8):
        if not slope > 0 or abs(step := -value / slope) > 0.5:
            return None
        # The error after a secant step is about the product of the last two steps.
        if abs(step * earlier_step) < _TOLERANCE:
            return point + step, slope
        point, earlier_value, earlier_step = point + step, value, step
        value = error(point)
        slope = (value - earlier_value) / step
    return None


def _bracketed_root(error: Callable[[float], float], start: float) -> tuple[float, float]:
    direction = 1.0 if error(start) < 0 else -1.0
    inner, width = start, 1.0
    while True:
        outer = max(min(inner + direction * width, _FARTHEST), -_FARTHEST)
        if direction * error(outer) >= 0:
            break
        if abs(outer) == _FARTHEST:
            return outer, 0.0
        inner, width = outer, 2 * width
    root = float(scipy.optimize.brentq(error, inner, outer, xtol=_TOLERANCE / 100, disp=False))
    return root, error(root + 1e-4) / 1e-4
