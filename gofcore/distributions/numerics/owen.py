"""The short tail of the skew normal law, which Owen's (1956) T function gives by cancelling."""

import math

import numpy as np
from scipy import special

from gofcore.arrays import Floats
from gofcore.compiling import kernel
from gofcore.distributions.numerics.elementary import exp
from gofcore.distributions.numerics.integrals import normal_cdf_sf

_NODES, _WEIGHTS = (a[20:].copy() for a in np.polynomial.legendre.leggauss(40))
_FAR_NODES, _FAR_WEIGHTS = np.polynomial.laguerre.laggauss(16)
# Beyond this many standard deviations, the tail is integrated on its own.
_FAR = 5.5
_MOST = _FAR * _FAR / 2
_TERMS = 64
_INVERSES = 1 / np.arange(1.0, _TERMS + 1)


def short_tail(h: Floats, a: Floats, beyond: Floats) -> Floats:
    """Return Φ(−h) − 2T(h, a) for rows of h ≥ 0 and a column of a ≥ 0, given `beyond` = Φ(−h)."""
    a = np.broadcast_to(a, (len(h), 1))
    steep, product = a > 1, h * a
    # For a > 1, T(h, a) follows from T(ah, 1 / a).
    wide = np.where(steep, product, h)
    ratio = np.where(steep, 1 / a, a)
    owen = _series(np.ascontiguousarray(wide), ratio[:, 0].copy())
    owen *= np.exp(wide * wide * (-(1 + ratio * ratio) / 2))
    other = normal_cdf_sf(product)[1]
    tail = np.where(steep, 2 * owen - other * (1 - 2 * beyond), beyond - 2 * owen)
    far = np.nonzero(((wide > _FAR) | (product > 4)) & (h < np.inf))
    if far[0].size:
        tail[far] = _far_tail(h[far], a[far[0], 0], beyond[far])
    return np.where(h == np.inf, 0.0, tail.clip(0))


def _far_tail(h: Floats, a: Floats, beyond: Floats) -> Floats:
    """Integrate exp(−h²(1 + t²) / 2) / (π(1 + t²)) from a on, by Gauss and Laguerre's rule."""
    tail = np.zeros(h.shape)
    if (near := h * a < 2.5).any():
        tail[near] = beyond[near] - 2 * special.owens_t(h[near], a[near])
    if (rest := ~near & (h * np.hypot(1, a) < 39)).any():
        tail[rest] = _by_laguerre(h[rest], a[rest])
    return tail


@kernel(simd=True)
def _by_laguerre(h: Floats, a: Floats) -> Floats:
    found = np.empty(len(h))
    for i in range(len(h)):
        total, over_square = 0.0, 1 / (h[i] * h[i])
        for k in range(len(_FAR_NODES)):
            square = a[i] * a[i] + _FAR_NODES[k] * 2 * over_square
            total += _FAR_WEIGHTS[k] / (math.sqrt(square) * (1 + square))
        found[i] = total * exp(-h[i] * h[i] * (1 + a[i] * a[i]) / 2) * over_square / math.pi
    return found


@kernel(simd=True)
def _series(h: Floats, a: Floats) -> Floats:
    """Return T(h, a) exp(h²(1 + a²) / 2) for a ≤ 1 and h up to `_FAR`.

    With c_k = ∫₀ᵃ (a² − t²)ᵏ / (1 + t²) dt, that is Σ c_k (h² / 2)ᵏ / k! over 2π. No term is
    negative, so nothing cancels.
    """
    found = np.empty(h.shape)
    terms, x = np.empty(_TERMS), np.empty(h.shape[1])
    parts, rests = np.empty(len(_NODES)), np.empty(len(_NODES))
    for row in range(len(h)):
        top, total = a[row], found[row]
        count, term = 2, 1.0
        while count < _TERMS and (term > 1e-15 or count < _MOST * top * top):
            term *= _MOST * top * top / (count - 1)
            count += 1
        for node in range(len(_NODES)):
            t = top * _NODES[node]
            parts[node] = top * _WEIGHTS[node] / (1 + t * t) / (2 * math.pi)
            rests[node] = top * top - t * t
        for k in range(count):
            terms[k] = 0.0
            for node in range(len(_NODES)):
                terms[k] += parts[node]
                parts[node] *= rests[node] * _INVERSES[k]
        for j in range(len(x)):
            x[j], total[j] = min(h[row, j] * h[row, j] / 2, _MOST), 0.0
        for k in range(count - 1, -1, -1):
            for j in range(len(x)):
                total[j] = total[j] * x[j] + terms[k]
    return found
