"""The normal quantile function for many values at once, in the variable of Giles (2011)."""

import math
from typing import Any

import numpy as np
from numpy.polynomial import chebyshev
from scipy import special

from gofcore.arrays import Floats, Ints
from gofcore.compiling import for_kernel, kernel, wide_vectors
from gofcore.distributions.numerics.elementary import unchecked_log
from gofcore.distributions.numerics.integrals import FEW_VALUES

# The polynomial serves up to this w = −log(4u(1 − u)), which is 3.3 sd out. scipy does the rest.
_REACH = 6.25
_EDGE = (1 - math.sqrt(-math.expm1(-_REACH))) / 2
_BLOCK = 128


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
    far = _quantiles(u.ravel(), for_kernel(theta), x.ravel())
    mean, sd = theta[far // (u.size // len(theta))].T
    x.flat[far] = sd * special.ndtri(u.flat[far]) + mean
    return x


@kernel(simd=True)
def _quantiles(u: Floats, theta: Floats, x: Floats) -> Ints:
    """Fill in an equal run for each row of parameters. Return the places that are out of reach."""
    wide_vectors()
    run, far, count = len(u) // len(theta), np.empty(len(u), dtype=np.int64), 0
    for row in range(len(theta)):
        mean, sd = theta[row]
        for first in range(row * run, (row + 1) * run, _BLOCK):
            own, found = u[first : min(first + _BLOCK, (row + 1) * run)], x[first:]
            beyond = 0
            # Two loops leave the processor shorter chains to wait for than one.
            for i in range(len(own)):
                found[i] = unchecked_log(4 * own[i] * (1 - own[i])) * (-2 / _REACH) - 1
            for i in range(len(own)):
                t = found[i]
                square, odd, even = t * t, _RATIO[0], _RATIO[1]
                for k in range(1, 12):
                    odd = odd * square + _RATIO[2 * k]
                    even = even * square + _RATIO[2 * k + 1]
                found[i] = sd * ((odd * t + even) * (2 * own[i] - 1)) + mean
                beyond += not min(own[i], 1 - own[i]) > _EDGE
            for i in range(len(own) if beyond else 0):
                if not min(own[i], 1 - own[i]) > _EDGE:
                    far[count], count = first + i, count + 1
    return far[:count].copy()
