"""exp, log, sums and maxima for compiled loops.

The C library's exp and log take one value at a time; these vectorise. Each splits off a power of 2,
and sums a series for what is left. They are within two units in the last place, and treat 0,
infinities and NaN as numpy does.
"""

import math

import numpy as np

from gofcore.arrays import Floats
from gofcore.compiling import kernel

_LOG_2 = math.log(2)
# log 2 in two parts. The first has so few bits that its multiples are exact.
_LOG_2_HEAD = math.ldexp(math.floor(math.ldexp(_LOG_2, 32)), -32)
_LOG_2_TAIL = 1.9082149292705877e-10
_MANTISSA, _BIAS, _MAGNITUDE = 52, 1023, 2**63 - 1
_ROOT_HALF = int(np.float64(math.sqrt(0.5)).view(np.int64))
_TINY = float(np.finfo(float).tiny)
# 1/13! to 1/2!, and 2/21 to 2/3.
_EXP_SERIES = np.array([1 / math.factorial(k) for k in range(13, 1, -1)])
_LOG_SERIES = np.array([2 / k for k in range(21, 1, -2)])


@kernel(inline=True)
def _power_of_2(k: int) -> float:
    return np.int64((k + _BIAS) << _MANTISSA).view(np.float64)


@kernel(inline=True)
def _reduced(x: float) -> tuple[int, float]:
    """Return k and exp(r) − 1, where x = k log 2 + r."""
    k = np.rint(x * (1 / _LOG_2))
    r = x - k * _LOG_2_HEAD - k * _LOG_2_TAIL
    square, odd, even = r * r, _EXP_SERIES[0], _EXP_SERIES[1]
    for j in range(1, 6):
        odd = odd * square + _EXP_SERIES[2 * j]
        even = even * square + _EXP_SERIES[2 * j + 1]
    return np.int32(k), r + square * (odd * r + even)  # type: ignore[return-value]


@kernel(inline=True)
def exp(x: float) -> float:
    """Return exp(x)."""
    within = x if x > -750.0 else -750.0
    k, rest = _reduced(within if within < 710.0 else 710.0)
    # In two steps, which reach the subnormal numbers and infinity.
    found = (1 + rest) * _power_of_2(k >> 1) * _power_of_2(k - (k >> 1))
    return found if x == x else x


@kernel(inline=True)
def expm1(x: float) -> float:
    """Return exp(x) − 1, precise for small x."""
    within = x if x > -50.0 else -50.0
    k, rest = _reduced(within if within < 710.0 else 710.0)
    half = _power_of_2(k - 1)
    found = 2 * (half * rest + (half - 0.5))
    return (found if k else rest) if x == x else x


@kernel(inline=True)
def _log_of_scaled(x: float, small: float, doublings: float) -> float:
    """Return log(x + small), less so many times log 2, for a normal x above 0."""
    bits = np.float64(x).view(np.int64)
    k = (bits - _ROOT_HALF) >> _MANTISSA
    f = np.int64(bits - (k << _MANTISSA)).view(np.float64) - 1
    power = float(np.int32(k)) - doublings
    # log(1 + f) = 2 artanh(s) = f − s (f − the series).
    s = f / (2 + f)
    square = s * s
    fourth, odd, even = square * square, _LOG_SERIES[0], _LOG_SERIES[1]
    for j in range(1, 5):
        odd = odd * fourth + _LOG_SERIES[2 * j]
        even = even * fourth + _LOG_SERIES[2 * j + 1]
    return float(power * _LOG_2 + (f + small - s * (f - square * (odd * square + even))))


@kernel(inline=True)
def _log_of_sum(x: float, small: float) -> float:
    """Return log(x + small), for a `small` below the last place of x."""
    is_tiny = x < _TINY
    found = _log_of_scaled(x * 2.0**54 if is_tiny else x, small, 54.0 if is_tiny else 0.0)
    special = -np.inf if x == 0 else (x if x > 0 else np.nan)
    return found if (x > 0) & (x < np.inf) else special


@kernel(inline=True)
def unchecked_log(x: float) -> float:
    """Return log x a third sooner, where x is known to be finite and above 1e-307."""
    return _log_of_scaled(x, -0.0, 0.0)


@kernel(inline=True)
def log(x: float) -> float:
    """Return the natural logarithm."""
    return _log_of_sum(x, -0.0)


@kernel(inline=True)
def log1p(x: float) -> float:
    """Return log(1 + x), precise for small x."""
    total = 1 + x
    return _log_of_sum(total, (x - (total - 1)) / total)


@kernel(inline=True)
def sine_and_cosine(x: float) -> tuple[float, float]:
    """Return both for x from 0 to π, to the last place of 1, by Taylor's series around π / 2."""
    t, even, odd = x - math.pi / 2, 1.0, 1.0
    for j in range(20, 0, -2):
        even = 1 - even * t * t * (1 / (j * (j - 1)))
        odd = 1 - odd * t * t * (1 / (j * (j + 1)))
    return even, -t * odd


@kernel
def accumulate(terms: Floats, start: float) -> float:
    """Turn terms into their running sums from `start`, and return the last.

    Only every fourth addition waits for the one before it.
    """
    whole = len(terms) // 4
    for i in range(whole):
        first = terms[4 * i]
        second = first + terms[4 * i + 1]
        third = second + terms[4 * i + 2]
        fourth = third + terms[4 * i + 3]
        terms[4 * i], terms[4 * i + 1] = start + first, start + second
        terms[4 * i + 2], terms[4 * i + 3] = start + third, start + fourth
        start += fourth
    for i in range(4 * whole, len(terms)):
        terms[i] = start = start + terms[i]
    return start


@kernel(inline=True)
def order_key(x: float) -> int:
    """Return an integer that sorts as x does. A maximum of those vectorises, and of floats not."""
    bits = np.float64(x).view(np.int64)
    return bits ^ ((bits >> 63) & _MAGNITUDE)  # type: ignore[return-value]


@kernel(inline=True)
def from_order_key(key: int) -> float:
    """Invert `order_key`."""
    return np.int64(key ^ ((key >> 63) & _MAGNITUDE)).view(np.float64)
