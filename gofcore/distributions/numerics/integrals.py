"""The CDF and the survival function of the normal, gamma, beta and t laws, in one evaluation.

These dominate the cost of a replicate. scipy evaluates them one value at a time; here a series runs
across neighbouring values at once, and scipy takes over where the series would lose digits.
"""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from numpy.polynomial import chebyshev
from scipy import special

from gofcore.arrays import Flags, Floats
from gofcore.compiling import kernel
from gofcore.distributions.numerics.components import STANDARD, add_components, mixed_cdf_sf
from gofcore.distributions.numerics.elementary import exp
from gofcore.distributions.numerics.special import deviance

# Below this many values, scipy's smaller overhead wins.
FEW_VALUES = 400
# A tail that is found as 1 minus the other keeps nine digits down to here.
_FAR = 1e-4
_MAX_TERMS = 320
_MAX_SHAPE = 600.0
_MANY_DF = 25
_BLOCK = 64
# Within this many sds of the mean, one polynomial gives the normal CDF.
_CENTRAL = 3.0


def both_cdf_sf(tail: Floats, is_upper: Flags) -> tuple[Floats, Floats]:
    """Return the CDF and the survival function, given the smaller of them."""
    rest = 1 - tail
    return np.where(is_upper, rest, tail), np.where(is_upper, tail, rest)


def _mills_polynomial() -> Floats:
    """Fit (z + 4) exp(z² / 2) Φ(-z), which is smooth in t = (z - 4) / (z + 4) on [-1, 1]."""

    def target(t: Any) -> Any:
        z = 4 * (1 + t) / (1 - t)
        return (z + 4) * special.erfcx(z / np.sqrt(2)) / 2

    return np.array(chebyshev.cheb2poly(chebyshev.chebinterpolate(target, 21))[::-1], dtype=float)


_MILLS = _mills_polynomial()


def normal_cdf_sf(z: Floats) -> tuple[Floats, Floats]:
    """Return Φ(z) and Φ(-z)."""
    if z.size < FEW_VALUES:
        return special.ndtr(z), special.ndtr(-z)
    below, above = mixed_cdf_sf(normal_components, z.reshape(1, -1), STANDARD)
    return below.reshape(z.shape), above.reshape(z.shape)


@kernel(inline=True)
def scaled_normal_tail(z: float) -> float:
    """Return exp(z² / 2) Φ(-z), for z >= 0."""
    inverse = 1 / (z + 4)
    t = 1 - 8 * inverse
    square, odd, even = t * t, _MILLS[0], _MILLS[1]
    for k in range(1, 11):
        odd = odd * square + _MILLS[2 * k]
        even = even * square + _MILLS[2 * k + 1]
    return inverse * (odd * t + even)


@kernel(simd=True, inline=True)
def _both_normal(z: float) -> tuple[float, float]:
    tail = exp(-0.5 * z * z) * scaled_normal_tail(abs(z))
    return (1 - tail, tail) if z > 0 else (tail, 1 - tail)


@kernel(simd=True)
def normal_components(x: Floats, components: Floats, below: Floats, above: Floats) -> None:
    """The kernel that `mixed_cdf_sf` takes for normal components."""
    add_components(_both_normal, x, components, below, above)


def _central_polynomial() -> Floats:
    """Fit (Φ(z) − ½) / z, which is smooth in t = 2 (z / _CENTRAL)² − 1 on [-1, 1]."""

    def target(t: Any) -> Any:
        z = _CENTRAL * np.sqrt((1 + t) / 2)
        return special.erf(z / np.sqrt(2)) / (2 * z)

    return np.array(chebyshev.cheb2poly(chebyshev.chebinterpolate(target, 17))[::-1], dtype=float)


_CENTRE = _central_polynomial()


@kernel(simd=True)
def central_normal(x: Floats, components: Floats, below: Floats, above: Floats) -> None:
    """As `normal_components` for one, to 12 digits, and twice as quick where few values are far."""
    for row in range(len(below)):
        own, fit = row if len(x) > 1 else 0, row if len(components) > 1 else 0
        mean, inverse = components[fit, 1], 1 / components[fit, 2]
        for i in range(below.shape[1]):
            below[row, i] = (x[own, i] - mean) * inverse
    # Blocks run across the rows, which may be too short for SIMD. `lower` holds z until the end.
    lower, upper = below.reshape(-1), above.reshape(-1)
    for first in range(0, len(lower), _BLOCK):
        start, stop, far = np.uint64(first), np.uint64(min(first + _BLOCK, len(lower))), 0
        for i in range(start, stop):
            t = lower[i] * lower[i] * (2 / _CENTRAL**2) - 1
            square, odd, even = t * t, _CENTRE[0], _CENTRE[1]
            for k in range(1, 9):
                odd = odd * square + _CENTRE[2 * k]
                even = even * square + _CENTRE[2 * k + 1]
            upper[i] = 0.5 - abs(lower[i]) * (odd * t + even)
            far += t > 1
        if far:
            for i in range(start, stop):
                z = abs(lower[i])
                tail = exp(-0.5 * z * z) * scaled_normal_tail(z)
                upper[i] = tail if z > _CENTRAL else upper[i]
        for i in range(start, stop):
            tail = upper[i]
            lower[i], upper[i] = (1 - tail, tail) if lower[i] > 0 else (tail, 1 - tail)


@kernel(simd=True)
def _series(x: Floats, top: Floats, rise: float, bottom: Floats) -> Floats:
    """Sum the series with first term 1 and ratios x (top + k rise) / (bottom + k), or give NaN."""
    total = np.empty(x.shape)
    ratios, terms, sums = np.empty(_MAX_TERMS), np.empty(_BLOCK), np.empty(_BLOCK)
    for row in range(x.shape[0]):
        for k in range(_MAX_TERMS):
            ratios[k] = (top[row] + k * rise) / (bottom[row] + k)
        for first in range(0, x.shape[1], _BLOCK):
            block = x[row, first : first + _BLOCK]
            for j in range(len(block)):
                terms[j], sums[j] = 1.0, 1.0
            for k in range(0, _MAX_TERMS, 4):
                a, b, c, d = ratios[k], ratios[k + 1], ratios[k + 2], ratios[k + 3]
                unfinished = 0
                for j in range(len(block)):
                    value = block[j]
                    sums[j] += (
                        terms[j] * value * a * (1 + value * b * (1 + value * c * (1 + value * d)))
                    )
                    terms[j] *= (value * value) * (value * value) * (a * b * c * d)
                    unfinished += terms[j] > 1e-16 * sums[j]
                if not unfinished:
                    break
            for j in range(len(block)):
                total[row, first + j] = sums[j] if terms[j] <= 1e-16 * sums[j] else np.nan
    return total


def _per_row(parameter: Floats, rows: int) -> Floats:
    return np.broadcast_to(parameter[:, 0], rows).copy()


def _recomputed(
    tails: tuple[Floats, Floats],
    is_precise: Flags,
    exact: Callable[..., tuple[Floats, Floats]],
    *arguments: Floats,
) -> tuple[Floats, Floats]:
    """Recompute by `exact` the entries that are not marked as precise."""
    imprecise = np.flatnonzero(~is_precise)
    if imprecise.size:
        where = np.divmod(imprecise, is_precise.shape[1])
        picked = (np.broadcast_to(argument, is_precise.shape)[where] for argument in arguments)
        tails[0][where], tails[1][where] = exact(*picked)
    return tails


def gamma_cdf_sf(shape: Floats, x: Floats) -> tuple[Floats, Floats]:
    """Return the regularised incomplete gamma functions P and Q, for (B, m) x >= 0 (DLMF 8.7.1)."""
    if x.size < FEW_VALUES or not shape.max() < _MAX_SHAPE:
        return gamma_cdf_sf_singly(shape, x)
    bottom = _per_row(shape + 1, len(x))
    below = _series(np.ascontiguousarray(x), np.ones(len(x)), 0.0, bottom)
    below *= np.exp(shape * np.log(x) - x - special.gammaln(shape + 1))
    above = 1 - below
    return _recomputed((below, above), (above > _FAR) & (x < 700), gamma_cdf_sf_singly, shape, x)


def gamma_cdf_sf_singly(shape: Floats, x: Floats) -> tuple[Floats, Floats]:
    """Return P and Q for arrays that broadcast, each value regardless of the others."""
    shape, x = np.broadcast_arrays(shape, x)
    huge = shape > 1e5
    tail, is_upper = np.zeros(x.shape), x > shape
    for side, function in (
        (~is_upper & ~huge, special.gammainc),
        (is_upper & ~huge, special.gammaincc),
    ):
        tail[side] = function(shape[side], x[side])
    below, above = both_cdf_sf(tail, is_upper)
    if huge.any():
        # Beyond 4.5 sd scipy's series stops short here; Temme's expansion (DLMF 8.12) holds.
        a, ratio = shape[huge], np.minimum(x[huge] / shape[huge], 1e3)
        eta = np.sign(ratio - 1) * np.sqrt(2 * deviance(ratio))
        term = np.where(np.abs(eta) < 1e-3, eta / 12 - 1 / 3, 1 / (ratio - 1) - 1 / eta)
        term *= np.exp(-a * eta * eta / 2) / np.sqrt(2 * np.pi * a)
        below[huge] = np.maximum(special.ndtr(eta * np.sqrt(a)) - term, 0)
        above[huge] = np.maximum(special.ndtr(-eta * np.sqrt(a)) + term, 0)
    return below, above


def beta_cdf_sf(a: Floats, b: Floats, x: Floats, rest: Floats) -> tuple[Floats, Floats]:
    """Return I_x(a, b) and its complement, given x and rest = 1 - x (DLMF 8.17.8)."""
    if x.size < FEW_VALUES:
        return beta_cdf_sf_singly(a, b, x, rest)
    rows = max(len(x), len(a), len(b))
    x, rest = (np.broadcast_to(part, (rows, x.shape[1])) for part in (x, rest))
    top, is_upper = _per_row(a + b, rows), x > 0.5
    # The log of whichever is near 1 comes from the other, since a or b may be huge.
    nearer = np.minimum(x, rest)
    powers = np.where(is_upper, b, a)
    log_beta = special.betaln(a, b)
    tail = np.exp(powers * np.log(nearer) + (a + b - powers) * np.log1p(-nearer) - log_beta)
    lower = _series(np.where(is_upper, 0.0, x), top, 1.0, _per_row(a + 1, rows))
    upper = _series(np.where(is_upper, rest, 0.0), top, 1.0, _per_row(b + 1, rows))
    is_precise = tail > 1e-200
    tail *= lower * upper / powers
    is_precise &= (tail < 1 - _FAR) & (a + b < _MAX_SHAPE)
    return _recomputed(both_cdf_sf(tail, is_upper), is_precise, beta_cdf_sf_singly, a, b, x, rest)


def beta_cdf_sf_singly(a: Floats, b: Floats, x: Floats, rest: Floats) -> tuple[Floats, Floats]:
    """Return I_x(a, b) and its complement for arrays that broadcast."""
    a, b, x, rest = np.broadcast_arrays(a, b, x, rest)
    # An argument near 1 costs a + b times the rounding error, which only huge shapes cannot afford.
    huge = a + b > 1e7
    is_upper = np.where(huge, x > 0.5, x * (b + 1) > rest * (a + 1))
    first, second, at = (np.where(is_upper, *pair) for pair in ((b, a), (a, b), (rest, x)))
    tail = special.betainc(first, second, at)
    other = 1 - tail
    # This complement is ten times slower.
    far = other < _FAR
    other[far] = special.betaincc(first[far], second[far], at[far])
    return np.where(is_upper, other, tail), np.where(is_upper, tail, other)


def student_cdf_sf(df: Floats, z: Floats) -> tuple[Floats, Floats]:
    """Return the CDF and the sf of Student's t, for (B, 1) df and (B, m) z."""
    light = df[:, 0] >= _MANY_DF
    if not light.any():
        return _student_by_beta(beta_cdf_sf, df, z)
    if light.all():
        return _student_by_normal(df, z)
    below, above = np.empty(z.shape), np.empty(z.shape)
    below[light], above[light] = _student_by_normal(df[light], z[light])
    below[~light], above[~light] = _student_by_beta(beta_cdf_sf, df[~light], z[~light])
    return below, above


def _student_by_beta(
    integral: Callable[..., tuple[Floats, Floats]], df: Floats, z: Floats
) -> tuple[Floats, Floats]:
    odds = np.minimum(z * z / df, 1e305)
    rest = 1 / (1 + odds)
    beyond = integral(np.full(df.shape, 0.5), df / 2, odds * rest, rest)[1]
    return both_cdf_sf(np.where(np.isinf(z), 0, beyond / 2), z > 0)


def _student_by_normal(df: Floats, z: Floats) -> tuple[Floats, Floats]:
    """Apply Hill's (1970) normalising transformation, where it is good to nine digits."""
    y = (df - 0.5) * np.log1p(z * z / df)
    b = 48 * (df - 0.5) ** 2
    correction = (((-0.4 * y - 3.3) * y - 24) * y - 85.5) / (0.8 * y * y + (100 + b))
    tails = normal_cdf_sf(np.copysign(((correction + y + 3) / b + 1) * np.sqrt(y), z))
    is_precise = y < np.minimum(df / 2, 60)
    return _recomputed(tails, is_precise, partial(_student_by_beta, beta_cdf_sf_singly), df, z)
