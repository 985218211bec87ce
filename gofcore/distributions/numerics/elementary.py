"""exp and log for compiled loops.

The C library's versions take one value at a time; these vectorise. Each splits off a power of 2,
and sums a series for what is left. They are within two units in the last place, and treat 0,
infinities and NaN as numpy does.
"""

import math

import numpy as np

from gofcore.compiling import kernel

_LOG_2 = math.log(2)
# log 2 in two parts. The first has so few bits that its multiples are exact.
_LOG_2_HEAD = math.ldexp(math.floor(math.ldexp(_LOG_2, 32)), -32)
_LOG_2_TAIL = 1.9082149292705877e-10
_MANTISSA, _BIAS = 52, 1023
_ROOT_HALF = int(np.float64(math.sqrt(0.5)).view(np.int64))
SMALLEST_NORMAL = float(np.finfo(float).tiny)
# 1/13! to 1/2!, and 2/21 to 2/3.
_EXP_SERIES = np.array([1 / math.factorial(k) for k in range(13, 1, -1)])
_LOG_SERIES = np.array([2 / k for k in range(21, 1, -2)])


@kernel(inline=True)
def _exp_factors(x: float) -> tuple[float, float, float]:
    """Return a, b and r with exp(x) = a b (1 + r), where a and b are powers of 2.

    It takes two of them to reach the subnormal numbers and infinity.
    """
    x = x if x > -750.0 else -750.0
    x = x if x < 710.0 else 710.0
    doublings = np.rint(x * (1 / _LOG_2))
    r = x - doublings * _LOG_2_HEAD - doublings * _LOG_2_TAIL
    square, odd, even = r * r, _EXP_SERIES[0], _EXP_SERIES[1]
    for j in range(1, 6):
        odd = odd * square + _EXP_SERIES[2 * j]
        even = even * square + _EXP_SERIES[2 * j + 1]
    k = np.int64(np.int32(doublings))  # AVX2 converts vectors only to 32 bits.
    first = np.int64(((k >> 1) + _BIAS) << _MANTISSA).view(np.float64)
    second = np.int64((k - (k >> 1) + _BIAS) << _MANTISSA).view(np.float64)
    return first, second, r + square * (odd * r + even)


@kernel(inline=True)
def exp(x: float) -> float:
    """Return exp(x)."""
    first, second, rest = _exp_factors(x)
    return (1 + rest) * first * second if x == x else x


@kernel(inline=True)
def expm1(x: float) -> float:
    """Return exp(x) − 1, precise for small x."""
    first, second, rest = _exp_factors(x)
    found = first * second * rest + (first * second - 1)
    return found if x < 700 else (1 + rest) * first * second if x == x else x


@kernel(inline=True)
def unchecked_log(x: float) -> float:
    """Return log x, for a finite x of at least `SMALLEST_NORMAL`. It takes a third less time."""
    bits = np.float64(x).view(np.int64)
    k = (bits - _ROOT_HALF) >> _MANTISSA
    f = np.int64(bits - (k << _MANTISSA)).view(np.float64) - 1
    # log(1 + f) = 2 artanh(s) = f − s (f − the series).
    s = f / (2 + f)
    square = s * s
    fourth, odd, even = square * square, _LOG_SERIES[0], _LOG_SERIES[1]
    for j in range(1, 5):
        odd = odd * fourth + _LOG_SERIES[2 * j]
        even = even * fourth + _LOG_SERIES[2 * j + 1]
    return float(np.float64(np.int32(k)) * _LOG_2 + (f - s * (f - square * (odd * square + even))))


@kernel(inline=True)
def log(x: float) -> float:
    """Return the natural logarithm."""
    is_subnormal = x < SMALLEST_NORMAL
    found = unchecked_log(x * 2.0**54 if is_subnormal else x)
    found -= 54 * _LOG_2 if is_subnormal else 0.0
    special = -np.inf if x == 0 else (x if x > 0 else np.nan)
    return found if (x > 0) & (x < np.inf) else special


@kernel(inline=True)
def log1p(x: float) -> float:
    """Return log(1 + x), precise for small x."""
    total = 1 + x
    found = unchecked_log(total) + (x - (total - 1)) / total
    special = -np.inf if total == 0 else (x if x > 0 else np.nan)
    return found if (total > 0) & (total < np.inf) else special
