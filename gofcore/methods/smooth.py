"""Neyman's smooth test, with the data-driven order of Inglot and Ledwina (2006), their N_T1."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.polynomial.legendre import leg2poly

from gofcore.arrays import Floats, product
from gofcore.compiling import kernel
from gofcore.methods.base import Test
from gofcore.methods.transform.pit import Pit

_DEGREES = 12
_SWITCH = 2.4
# The coefficients of t⁰ to t¹² in each of the Legendre polynomials P_1 to P_12.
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
        n, degrees, schwarz = pit.n, np.arange(1, _DEGREES + 1)[:, None], math.log(pit.n)
        power_sums = np.empty((len(pit.u), _DEGREES + 1))
        _sum_powers(pit.u, power_sums)
        terms = product(power_sums, _COEFFICIENTS.T).T.copy() ** 2 * ((2 * degrees + 1) / n)
        penalty = np.where(terms.max(axis=0) > _SWITCH * schwarz, 2.0, schwarz)
        totals = terms.cumsum(axis=0)
        return totals[(totals - degrees * penalty).argmax(axis=0), np.arange(len(pit.u))]


@kernel(simd=True)
def _sum_powers(u: Floats, sums: Floats) -> None:
    """Sum the powers 0 to 12 of t = 2u − 1 over each row."""
    size, n = u.shape
    for row in range(size):
        s1 = s2 = s3 = s4 = s5 = s6 = s7 = s8 = s9 = s10 = s11 = s12 = 0.0
        for i in range(n):
            t = 2 * u[row, i] - 1
            t2 = t * t
            t3, t4 = t2 * t, t2 * t2
            t8 = t4 * t4
            s1, s2, s3, s4 = s1 + t, s2 + t2, s3 + t3, s4 + t4
            s5, s6, s7, s8 = s5 + t4 * t, s6 + t4 * t2, s7 + t4 * t3, s8 + t8
            s9, s10, s11, s12 = s9 + t8 * t, s10 + t8 * t2, s11 + t8 * t3, s12 + t8 * t4
        totals = float(n), s1, s2, s3, s4, s5, s6, s7, s8, s9, s10, s11, s12
        for power in range(_DEGREES + 1):
            sums[row, power] = totals[power]
