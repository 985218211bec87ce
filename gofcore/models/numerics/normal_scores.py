"""The normal quantile function for many values at once, in the variable of Giles (2011)."""

from typing import Any

import numpy as np
from numpy.polynomial import chebyshev
from scipy import special

from gofcore.arrays import Floats
from gofcore.compiling import kernel
from gofcore.models.numerics.elementary import log

_FEW = 400
# The polynomial serves up to this w = −log(4u(1 − u)), which is 3.3 sd out. scipy does the rest.
_REACH = 6.25


def _ratio(t: Any) -> Any:
    """Return Φ⁻¹(u) / (2u − 1), which is smooth in w, at w = `_REACH` (1 + t) / 2."""
    product = np.exp(-_REACH * (1 + t) / 2)
    centred = np.sqrt(-np.expm1(-_REACH * (1 + t) / 2))
    far = -special.ndtri(product / (2 + 2 * centred))
    return np.where(centred < 0.5, np.sqrt(2) * special.erfinv(centred), far) / centred


_RATIO = np.array(chebyshev.cheb2poly(chebyshev.chebinterpolate(_ratio, 23))[::-1], dtype=float)


@np.errstate(all="ignore")
def normal_scores(u: Floats) -> Floats:
    """Return Φ⁻¹(u), to 13 digits."""
    if u.size < _FEW:
        return special.ndtri(u)
    flat = np.ascontiguousarray(u).ravel()
    z = np.empty(flat.shape)
    _scores(flat, z)
    far = np.flatnonzero(z == np.inf)
    z[far] = special.ndtri(flat[far])
    return z.reshape(u.shape)


@kernel(simd=True)
def _scores(u: Floats, z: Floats) -> None:
    """Fill in the scores, with infinity where they are out of reach."""
    for i in range(len(u)):
        t = log(4 * u[i] * (1 - u[i])) * (-2 / _REACH) - 1
        square, odd, even = t * t, _RATIO[0], _RATIO[1]
        for k in range(1, 12):
            odd = odd * square + _RATIO[2 * k]
            even = even * square + _RATIO[2 * k + 1]
        z[i] = (odd * t + even) * (2 * u[i] - 1) if t <= 1 else np.inf
