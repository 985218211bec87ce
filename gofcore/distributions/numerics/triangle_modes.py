"""The likeliest mode of a triangular law.

For exact values the likelihood has a local maximum at many values of the sample, and the mode is
one of them (Oliver, 1972). So the most promising are tried, each with its own best ends.
"""

import math

import numpy as np

from gofcore.arrays import Floats
from gofcore.compiling import kernel
from gofcore.distributions.numerics.elementary import log

# A mode is tried if its log-likelihood, with the best ends so far, is within this of the highest.
_PROMISING = 4.0
_MOST_TRIED, _STRETCHES, _ROUNDS = 28, 12, 10
# With more values than this, far more modes are promising than can be tried. They are then ranked
# again, with the ends so many times closer to the sample's extremes.
_MANY_VALUES, _NARROWING = 300, 5


@kernel
def fits(values: Floats, counts: Floats, fixed: Floats) -> Floats:
    """Return the (low, mode, high) of each sorted row."""
    theta, trial = np.empty((len(values), 3)), np.empty(3)
    for row in range(len(values)):
        x, w, best, n = values[row], counts[row], theta[row], 0.0
        for j in range(len(w)):
            n += w[j]
        pad = (x[-1] - x[0]) / math.sqrt(n) + 1e-300
        best[0], best[2] = x[0] - pad, x[-1] + pad
        best[1] = fixed[1] if fixed[1] == fixed[1] else x[len(x) // 2]
        top = _with_best_ends(x, w, n, fixed, best)
        if fixed[1] == fixed[1]:
            continue
        top = _with_best_mode(x, w, n, fixed, best, top, pad / 4)
        # With the mode at an extreme, that end coincides with it, which gives other local maxima.
        for mode in (x[0], x[-1], fixed[0], fixed[2]):
            if mode == mode:
                trial[0], trial[1], trial[2] = x[0] - pad, mode, x[-1] + pad
                height = _with_best_ends(x, w, n, fixed, trial)
                if height > top - _PROMISING - n / 25:
                    height = _with_best_mode(x, w, n, fixed, trial, height, pad / 4)
                if height > top:
                    top, best[0], best[1], best[2] = height, trial[0], trial[1], trial[2]
    return theta


@kernel
def _with_best_mode(
    x: Floats, w: Floats, n: float, fixed: Floats, best: Floats, top: float, pad: float
) -> float:
    """Move `best`, whose log-likelihood is `top`, on to better modes; return the last's."""
    width, stretch = len(x), len(x) // _STRETCHES + 1
    heights, trial, tried = np.empty(width), np.empty(3), np.zeros(width, dtype=np.bool_)
    for _ in range(_ROUNDS):
        before = top
        by_mode(x, w, min(best[0], x[0] - pad), max(best[2], x[-1] + pad), heights)
        least = heights[_argmax(heights)] - _PROMISING - 200 / n
        # The best of each stretch comes first, lest all tries go to neighbours.
        for first in range(0, width, stretch):
            j = first + _argmax(heights[first : first + stretch])
            heights[j] += 2 * _PROMISING * (heights[j] >= least - _PROMISING)
        for _ in range(max(_MOST_TRIED, 2_000 // width)):
            j = _argmax(heights)
            if heights[j] < least:
                break
            j, stop = _ties(x, x[j])
            heights[j:stop] = -np.inf
            if not tried[j]:
                tried[j], trial[0], trial[1], trial[2] = True, best[0], x[j], best[2]
                height = _with_best_ends(x, w, n, fixed, trial)
                if height > top:
                    top, best[0], best[1], best[2] = height, trial[0], trial[1], trial[2]
        if top <= before:
            # Padding the ends keeps distant modes in the running, but misranks neighbouring ones.
            gap = max(min(x[0] - best[0], best[2] - x[-1]), (x[-1] - x[0]) / n)
            if pad <= gap or n <= _MANY_VALUES:
                break
            pad /= _NARROWING
    return top


@kernel
def _argmax(values: Floats) -> int:
    """This and `_ties` compile far sooner than numba's argmax and searchsorted."""
    best, top = 0, values[0]
    for j in range(1, len(values)):
        if values[j] > top:
            best, top = j, values[j]
    return best


@kernel
def _ties(x: Floats, value: float) -> tuple[int, int]:
    """Return the start and the stop of the run of a value among sorted ones."""
    start = stop = 0
    for j in range(len(x)):
        start, stop = start + (x[j] < value), stop + (x[j] <= value)
    return start, stop


@kernel
def by_mode(x: Floats, w: Floats, low: float, high: float, heights: Floats) -> None:
    """Write the log-likelihood, up to a constant, with each value as the mode."""
    rising, falling = np.empty(len(x)), np.empty(len(x))
    for j in range(len(x)):
        rising[j], falling[j] = log(x[j] - low), log(high - x[j])
    total = count = 0.0
    for j in range(len(x)):
        heights[j] = total - count * rising[j]
        total, count = total + w[j] * rising[j], count + w[j]
    total = count = 0.0
    for j in range(len(x) - 1, -1, -1):
        heights[j] += total - count * falling[j]
        total, count = total + w[j] * falling[j], count + w[j]


@kernel(simd=True)
def _with_best_ends(x: Floats, w: Floats, n: float, fixed: Floats, theta: Floats) -> float:
    """Move the free ends of `theta` to their best values for its mode; return the likelihood."""
    mode, split = theta[1], _ties(x, theta[1])
    inner = min(x[0], mode), max(x[-1], mode)
    span = inner[1] - inner[0]
    for side in (0, 1):
        outward, end = 2 * side - 1, fixed[2 * side]
        gap = max(outward * (theta[2 * side] - inner[side]), span / n / 10)
        theta[2 * side] = end if end == end else inner[side] + outward * gap * (inner[side] != mode)
    for _ in range(60):
        moved = 0.0
        for side in (0, 1):
            if fixed[2 * side] == fixed[2 * side] or inner[side] == mode:
                continue
            # At the best end, Σ w (1 / |x − end| − 1 / |mode − end|) is n over the length.
            outward, end = 2 * side - 1, theta[2 * side]
            near, weights = (
                (x[split[1] :], w[split[1] :]) if side else (x[: split[0]], w[: split[0]])
            )
            far, score, curvature = 1 / abs(end - mode), 0.0, 0.0
            for j in range(len(near)):
                inverse = 1 / abs(end - near[j])
                score += weights[j] * (inverse - far)
                curvature += weights[j] * (inverse * inverse - far * far)
            gap = outward * (end - inner[side])
            step = ((theta[2] - theta[0]) / n - 1 / score) / max(
                curvature / score / score - 1 / n, 0.1 / n
            )
            step = min(max(step, -0.9 * gap), 4 * gap)
            theta[2 * side] += outward * step
            moved = max(moved, abs(step) / gap)
        if not moved > 1e-5:
            break
    rising = _log_product(x[: split[0]], w[: split[0]], theta[0], mode)
    falling = _log_product(x[split[1] :], w[split[1] :], theta[2], mode)
    height = rising + falling - n * math.log(theta[2] - theta[0])
    return height if height == height else -np.inf


@kernel(simd=True)
def _log_product(x: Floats, w: Floats, end: float, mode: float) -> float:
    """Return Σ w log((x − end) / (mode − end))."""
    total, inverse = 0.0, 1 / (mode - end)
    for j in range(len(x)):
        total += w[j] * log((x[j] - end) * inverse) if w[j] > 0 else 0.0
    return total
