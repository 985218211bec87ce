"""The likeliest mode of a triangular law.

For exact values the likelihood has a local maximum at many values of the sample, and the mode is
one of them (Oliver, 1972). So the most promising are tried, each with its own best ends.
"""

import math

import numpy as np

from gofcore.arrays import Floats
from gofcore.compiling import kernel
from gofcore.distributions.numerics.elementary import log

# A mode is tried if, with the best ends so far, it falls short by less log-likelihood than this.
_PROMISING = 4.0
_MOST_TRIED, _STRETCHES, _ROUNDS = 28, 12, 10
# With more values than this, far more modes are promising than can be tried.
_BLURRED, _NARROWING = 300, 5


@kernel
def fits(values: Floats, counts: Floats, fixed: Floats) -> Floats:
    """Return the (low, mode, high) of each sorted row."""
    theta, trial = np.empty((len(values), 3)), np.empty(3)
    for row in range(len(values)):
        x, w, best = values[row], counts[row], theta[row]
        pad = (x[-1] - x[0]) / math.sqrt(w.sum()) + 1e-300
        best[0], best[2] = x[0] - pad, x[-1] + pad
        best[1] = fixed[1] if fixed[1] == fixed[1] else x[len(x) // 2]
        top = _with_best_ends(x, w, fixed, best)
        if fixed[1] == fixed[1]:
            continue
        top = _with_best_mode(x, w, fixed, best, top, pad / 4)
        # A mode at an extreme takes its end along, and may lead to maxima of its own.
        for mode in (x[0], x[-1], fixed[0], fixed[2]):
            if mode == mode:
                trial[0], trial[1], trial[2] = x[0] - pad, mode, x[-1] + pad
                height = _with_best_ends(x, w, fixed, trial)
                if height > top - _PROMISING - w.sum() / 25:
                    height = _with_best_mode(x, w, fixed, trial, height, pad / 4)
                if height > top:
                    top, best[0], best[1], best[2] = height, trial[0], trial[1], trial[2]
    return theta


@kernel
def _with_best_mode(
    x: Floats, w: Floats, fixed: Floats, best: Floats, top: float, room: float
) -> float:
    """Move `best`, whose log-likelihood is `top`, on to better modes; return the last's."""
    width, stretch = len(x), len(x) // _STRETCHES + 1
    heights, trial, tried = np.empty(width), np.empty(3), np.zeros(width, dtype=np.bool_)
    for _ in range(_ROUNDS):
        before = top
        _by_mode(x, w, min(best[0], x[0] - room), max(best[2], x[-1] + room), heights)
        least = heights.max() - _PROMISING - 200 / w.sum()
        # The best of each stretch comes first, lest all tries go to neighbours.
        for first in range(0, width, stretch):
            j = first + heights[first : first + stretch].argmax()
            heights[j] += 2 * _PROMISING * (heights[j] >= least - _PROMISING)
        for _ in range(max(_MOST_TRIED, 2_000 // width)):
            j = heights.argmax()
            if heights[j] < least:
                break
            j = np.searchsorted(x, x[j])
            heights[j : np.searchsorted(x, x[j], side="right")] = -np.inf
            if not tried[j]:
                tried[j], trial[0], trial[1], trial[2] = True, best[0], x[j], best[2]
                height = _with_best_ends(x, w, fixed, trial)
                if height > top:
                    top, best[0], best[1], best[2] = height, trial[0], trial[1], trial[2]
        if top <= before:
            # The room keeps a near end from ruling out far modes, but blurs the near ones' order.
            gap = max(min(x[0] - best[0], best[2] - x[-1]), (x[-1] - x[0]) / w.sum())
            if room <= gap or w.sum() <= _BLURRED:
                break
            room /= _NARROWING
    return top


@kernel
def _by_mode(x: Floats, w: Floats, low: float, high: float, heights: Floats) -> None:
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
def _with_best_ends(x: Floats, w: Floats, fixed: Floats, theta: Floats) -> float:
    """Move the free ends of `theta` to their best places for its mode; return the likelihood."""
    n, mode = w.sum(), theta[1]
    split = np.searchsorted(x, mode), np.searchsorted(x, mode, side="right")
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
            far, pull, fall = 1 / abs(end - mode), 0.0, 0.0
            for j in range(len(near)):
                inverse = 1 / abs(end - near[j])
                pull += weights[j] * (inverse - far)
                fall += weights[j] * (inverse * inverse - far * far)
            gap = outward * (end - inner[side])
            step = ((theta[2] - theta[0]) / n - 1 / pull) / max(fall / pull / pull - 1 / n, 0.1 / n)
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


@kernel
def best_modes(values: Floats, counts: Floats, ends: Floats, grid: Floats, rest: Floats) -> Floats:
    """Return each row's likeliest mode among its values and its grid, with the ends as they are.

    `rest` is the log-likelihood of all but the values, at each of the grid's modes.
    """
    modes = np.empty(len(values))
    for row in range(len(modes)):
        occurs = counts[row] > 0
        x = np.concatenate((values[row][occurs], grid[row]))
        w, order = np.concatenate((counts[row][occurs], 0 * grid[row])), np.argsort(x)
        x, heights = x[order], np.empty(len(x))
        _by_mode(x, w[order], ends[row, 0], ends[row, 1], heights)
        # A parabola through the three nearest of the grid's even steps.
        places = (x - grid[row, 0]) / (grid[row, 1] - grid[row, 0])
        for j, place in enumerate(places):
            k = int(min(place + 0.5, grid.shape[1] - 2)) if place > 1 else 1
            before, here, after = rest[row, k - 1 : k + 2]
            t = place - k
            heights[j] += here + t * (after - before + t * (after - 2 * here + before)) / 2
        is_candidate = (x >= grid[row, 0]) & (x <= grid[row, -1]) & (heights == heights)
        modes[row] = x[np.where(is_candidate, heights, -np.inf).argmax()]
    return modes
