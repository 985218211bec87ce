"""The normal quantile function for many values at once, in the variable of Giles (2011)."""

import math
from typing import Any

import numpy as np
from numpy.polynomial import chebyshev
from scipy import special

from gofcore.arrays import Floats
from gofcore.compiling import for_kernel, kernel
from gofcore.distributions.numerics.elementary import unchecked_log
from gofcore.distributions.numerics.integrals import FEW_VALUES

# The polynomial is used up to this w = −log(4u(1 − u)), which is 3.3 sd out. scipy does the rest.
_REACH = 6.25
_WIDEST = math.sqrt(-math.expm1(-_REACH))  # The same limit, for |2u − 1|.
_BLOCK = 256


def _ratio(t: Any) -> Any:
    """Return Φ⁻¹(u) / (2u − 1), which is smooth in w, at w = `_REACH` (1 + t) / 2."""
    product = np.exp(-_REACH * (1 + t) / 2)
    centred = np.sqrt(-np.expm1(-_REACH * (1 + t) / 2))
    far = -special.ndtri(product / (2 + 2 * centred))
    return np.where(centred < 0.5, np.sqrt(2) * special.erfinv(centred), far) / centred


_RATIO = np.array(chebyshev.cheb2poly(chebyshev.chebinterpolate(_ratio, 23))[::-1], dtype=float)


@np.errstate(all="ignore")
def normal_quantiles(u: Floats, theta: Floats) -> Floats:
    """Return mean + sd Φ⁻¹(u), to 13 digits, for (B or 1, m) u and (B or 1, 2) parameters."""
    if u.size < FEW_VALUES or len(theta) > len(u):
        return theta[:, 1:] * special.ndtri(u) + theta[:, :1]
    x, u = np.empty(u.shape), for_kernel(u)
    by_fit = len(theta), -1
    _quantiles(u.reshape(by_fit), for_kernel(theta), x.reshape(by_fit))
    far = np.flatnonzero(np.isnan(x))
    mean, sd = theta[far // (u.size // len(theta))].T
    x.flat[far] = sd * special.ndtri(u.flat[far]) + mean
    return x


@kernel(simd=True)
def _quantiles(u: Floats, theta: Floats, x: Floats) -> None:
    """Fill in a row of x for each row of parameters, with NaN beyond the polynomial's range."""
    size, n = u.shape
    for row in range(size):
        mean, sd = theta[row, 0], theta[row, 1]
        for first in range(0, n, _BLOCK):
            start, stop = np.uint64(first), np.uint64(min(first + _BLOCK, n))
            # Two loops with short chains of dependent operations are quicker than one long chain.
            for i in range(start, stop):
                x[row, i] = unchecked_log(4 * u[row, i] * (1 - u[row, i])) * (-2 / _REACH) - 1
            for i in range(start, stop):
                t, centred = x[row, i], 2 * u[row, i] - 1
                square, odd, even = t * t, _RATIO[0], _RATIO[1]
                for k in range(1, 12):
                    odd = odd * square + _RATIO[2 * k]
                    even = even * square + _RATIO[2 * k + 1]
                found = sd * ((odd * t + even) * centred) + mean
                x[row, i] = found if abs(centred) < _WIDEST else np.nan
