"""The divergence K_s and the penalty C_ν of Dümbgen and Wellner (2023), and their inversion.

`level` is the empirical CDF's value i/n (the paper's u), and `t` the model's.
"""

import inspect
import math

import numpy as np

from gofcore.arrays import Floats
from gofcore.compiling import kernel

_LARGEST_EXPONENT = 650.0  # Keeps n·K_s finite for a value far outside the model.
_LARGEST_LOG_RATIO = 700.0  # A bound this far below its level, on a log scale, is 0.


@kernel
def divergence(level: float, t: float, log_below: float, log_above: float, s: float) -> float:
    """K_s(level, t) of (1.7), from log(level / t) and log((1 − level) / (1 − t)).

    Written with expm1 and the symmetry K_s(u, t) = K_(1−s)(t, u), so that it stays precise as s
    nears 0 or 1. The logarithm of an empty side is ignored.
    """
    if s > 0.5:
        power, weight = s - 1.0, level
        below = log_below if level > 0.0 else 0.0
        above = log_above if level < 1.0 else 0.0
    else:
        power, weight = -s, t
        below = -log_below if level > 0.0 else math.inf
        above = -log_above if level < 1.0 else math.inf
    if abs(power) < 1e-200 and math.isfinite(below + above):
        return weight * below + (1.0 - weight) * above
    below = math.expm1(min(power * below, _LARGEST_EXPONENT))
    above = math.expm1(min(power * above, _LARGEST_EXPONENT))
    return min((weight * below + (1.0 - weight) * above) / (power * (power + 1.0)), 1e290)


@kernel
def penalty(log_t: float, log_rest: float, nu: float) -> float:
    """C_ν(t) = C(t) + ν·D(t) of section 1.5, from log t and log(1 − t)."""
    iterated = np.log1p(np.maximum(-math.log(4.0) - (log_t + log_rest), 0.0))
    return iterated + nu * np.log1p(iterated * iterated)


def level_penalties(n: int, nu: float) -> Floats:
    """C_ν(i/n) for i = 0..n, infinite at both ends."""
    with np.errstate(divide="ignore"):
        logs = np.log(np.arange(n + 1) / n)
    # Uncompiled, the formula takes arrays.
    return inspect.unwrap(penalty)(logs, logs[::-1], nu)


@kernel
def _score(i: int, n: int, log_ratio: float, s: float, nu: float, own_penalty: float) -> float:
    """n·K_s(i/n, t) − C_ν(i/n, t) at t = (i/n)·exp(−log_ratio). A NaN `nu` means no penalty."""
    level, rest = i / n, (n - i) / n
    gap = -level * math.expm1(-log_ratio)
    t = level * math.exp(-log_ratio)
    log_above = -math.log1p(gap / rest) if i < n else 0.0
    score = n * divergence(level, t, log_ratio, log_above, s)
    if math.isnan(nu):
        return score
    if t > 0.5:
        return score - penalty(math.log(t), math.log(rest + gap), nu)
    return score - own_penalty if level < 0.5 else score


@kernel
def lower_bounds(critical: float, n: int, s: float, nu: float, penalties: Floats) -> Floats:
    """For i = 1..n, the least t with n·K_s(i/n, t) − C_ν(i/n, t) ≤ `critical` (section 3.2).

    Each root is found by a bracketed secant, started where the two before it point.
    """
    bounds = np.zeros(n)
    scale = 1.0 + abs(critical)
    root = earlier = slope = 1.0
    for i in range(1, n + 1 if s > 0.0 else n):
        if critical < -penalties[i]:
            bounds[i - 1] = 1.0  # No t will do.
            continue
        low, high = 1e-18, _LARGEST_LOG_RATIO
        guess = min(max(root * root / earlier if i > 2 else root, low), high)
        last = last_miss = 0.0
        for attempt in range(120):
            # The score may grow exponentially; asinh makes that straight.
            miss = math.asinh((_score(i, n, guess, s, nu, penalties[i]) - critical) / scale)
            if miss < 0.0:
                low = guess
            else:
                high = guess
            if abs(miss) < 1e-12 or high - low < 1e-14 * high:
                break
            if attempt > 0 and miss != last_miss:
                slope = (miss - last_miss) / (guess - last)
            last, last_miss = guess, miss
            guess -= miss / slope
            if attempt > 10 or not low < guess < high:
                guess = math.sqrt(low * high)
        earlier, root = root, guess
        if root < 0.999 * _LARGEST_LOG_RATIO:
            bounds[i - 1] = i / n * math.exp(-root)
    return bounds
