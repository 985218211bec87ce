"""Neyman's smooth test, with the data-driven order of Inglot and Ledwina (2006), their N_T1."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.polynomial.legendre import leg2poly

from gofcore.arrays import Floats
from gofcore.compiling import kernel, wide_vectors
from gofcore.methods.base import Test
from gofcore.methods.transform.pit import Pit

_DEGREES = 12
_SWITCH = 2.4
_BLOCK = 1024
# Of t⁰ to t¹² in each of P_1 to P_12.
_COEFFICIENTS = np.array(
    [np.pad(leg2poly([0] * j + [1]), (0, _DEGREES - j)) for j in range(1, _DEGREES + 1)]
)


@dataclass(frozen=True)
class Smooth(Test):
    """N_k = n(b_1² + … + b_k²), where b_j is the mean of the j-th orthonormal Legendre polynomial.

    The order k maximises N_k less a penalty for each term: Schwarz's log n, or Akaike's 2 once any
    single term exceeds 2.4 log n.
    """

    name = "smooth"
    title = "Smooth"
    good_at = "smooth changes of shape"
    citation = "Inglot and Ledwina (2006)"

    def __call__(self, pit: Pit) -> Floats:
        return _selected_sum(_legendre_sums(pit.u), pit.n)


@kernel(simd=True)
def _legendre_sums(u: Floats) -> Floats:
    """Sum the Legendre polynomials P_1 to P_12 of t = 2u − 1 over each row, from t's powers."""
    wide_vectors()
    size, n = u.shape
    sums = np.zeros((size, _DEGREES))
    for row in range(size):
        # A block at a time, so that the large sums of even powers cancel before they add up.
        for start in range(0, n, _BLOCK):
            block = u[row, start : start + _BLOCK]
            s1 = s2 = s3 = s4 = s5 = s6 = s7 = s8 = s9 = s10 = s11 = s12 = 0.0
            for i in range(len(block)):
                t = 2 * block[i] - 1
                t2 = t * t
                t3, t4 = t2 * t, t2 * t2
                t8 = t4 * t4
                s1, s2, s3, s4 = s1 + t, s2 + t2, s3 + t3, s4 + t4
                s5, s6, s7, s8 = s5 + t4 * t, s6 + t4 * t2, s7 + t4 * t3, s8 + t8
                s9, s10, s11, s12 = s9 + t8 * t, s10 + t8 * t2, s11 + t8 * t3, s12 + t8 * t4
            powers = float(len(block)), s1, s2, s3, s4, s5, s6, s7, s8, s9, s10, s11, s12
            for j in range(_DEGREES):
                for k in range(_DEGREES + 1):
                    sums[row, j] += _COEFFICIENTS[j, k] * powers[k]
    return sums


@kernel
def _selected_sum(sums: Floats, n: int) -> Floats:
    found, terms, schwarz = np.empty(len(sums)), np.empty(_DEGREES), math.log(n)
    for row in range(len(sums)):
        is_large = False
        for j in range(_DEGREES):
            terms[j] = sums[row, j] ** 2 * ((2 * j + 3) / n)
            is_large |= terms[j] > _SWITCH * schwarz
        total, best, chosen = 0.0, -np.inf, np.nan
        for j in range(_DEGREES):
            total += terms[j]
            score = total - (2.0 if is_large else schwarz) * (j + 1)
            best, chosen = (score, total) if score > best else (best, chosen)
        found[row] = chosen
    return found
