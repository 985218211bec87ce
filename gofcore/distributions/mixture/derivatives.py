"""The log-likelihood of a mixture with its gradient and Hessian (Louis, 1982), as SIMD loops.

A component's six terms are its weighted density f, and the derivatives of f by its location p and
its log scale s: f_p, f_s, f_ps, f_ss and f_pp. For a cell they are those of its probability.
`add_block` turns the terms of any kind of component into the derivatives of the log-likelihood.

For a normal component, with p in units of its sd, each term is the density times Hermite
polynomials He_q(z), with q up to 4. For a rounded value those products are averaged over its cell.
"""

import math

import numpy as np

from gofcore.arrays import Floats
from gofcore.compiling import kernel
from gofcore.distributions.numerics.elementary import exp, log
from gofcore.distributions.numerics.integrals import scaled_normal_tail

#: Values handled at a time, so that the work space stays in the CPU's first-level cache.
BLOCK = 256
# Up to this half-width, in sds, a series gives a cell's probability to about ten digits.
_NARROW = 0.25
# z is clipped here, so that its powers stay finite.
_REMOTE = 1e8
# A share of the density below exp(this) counts as 0, which keeps slow subnormal numbers away.
_NEGLIGIBLE = -40.0
_ROOT_TAU = math.sqrt(2 * math.pi)


@kernel(simd=True)
def _value_terms(z: Floats, densities: Floats, terms: Floats, size: int) -> None:
    """Fill terms[q] with the density times He_q."""
    for i in range(size):
        u, density = z[i], densities[i]
        square = u * u
        terms[0, i] = density
        terms[1, i] = density * u
        terms[2, i] = density * (square - 1)
        terms[3, i] = density * u * (square - 3)
        terms[4, i] = density * (square * (square - 6) + 3)


@kernel(simd=True)
def _narrow_terms(
    z: Floats, densities: Floats, halves: Floats, inverse_sd: float, terms: Floats, size: int
) -> None:
    """Average the terms over z ± h by Taylor's series: the sum of h^2m He_(q+2m) / (2m + 1)!."""
    for i in range(size):
        u, square = z[i], (halves[i] * inverse_sd) ** 2
        he2 = u * u - 1
        he3 = u * he2 - 2 * u
        he4 = u * he3 - 3 * he2
        he5 = u * he4 - 4 * he3
        he6 = u * he5 - 5 * he4
        he7 = u * he6 - 6 * he5
        he8 = u * he7 - 7 * he6
        he9 = u * he8 - 8 * he7
        he10 = u * he9 - 9 * he8
        he11 = u * he10 - 10 * he9
        he12 = u * he11 - 11 * he10
        a = densities[i]
        b = a * square / 6
        c = b * square / 20
        d = c * square / 42
        e = d * square / 72
        terms[0, i] = a + b * he2 + c * he4 + d * he6 + e * he8
        terms[1, i] = a * u + b * he3 + c * he5 + d * he7 + e * he9
        terms[2, i] = a * he2 + b * he4 + c * he6 + d * he8 + e * he10
        terms[3, i] = a * he3 + b * he5 + c * he7 + d * he9 + e * he11
        terms[4, i] = a * he4 + b * he6 + c * he8 + d * he10 + e * he12


@kernel(inline=True)
def share_of(log_share: float) -> float:
    return exp(max(log_share, _NEGLIGIBLE)) if log_share > _NEGLIGIBLE else 0.0


@kernel(simd=True)
def _wide_terms(
    z: Floats, densities: Floats, halves: Floats, inverse_sd: float, terms: Floats, size: int
) -> None:
    """Average the terms over z ± h exactly; `densities` are those of each cell's nearest point."""
    for i in range(size):
        half = max(halves[i] * inverse_sd, 1e-6)
        sign = 1.0 if z[i] >= 0 else -1.0
        near, far = abs(z[i]) - half, abs(z[i]) + half
        is_aside = near > 0
        at_near = share_of(0.0 if is_aside else -near * near / 2)
        at_far = share_of(-2 * half * abs(z[i]) if is_aside else -far * far / 2)
        from_near = at_near * scaled_normal_tail(abs(near))
        mass = (from_near if is_aside else 1 - from_near) - at_far * scaled_normal_tail(far)
        scale = densities[i] / (2 * half)
        at_near, at_far = at_near * scale, at_far * scale
        terms[0, i] = scale * mass * _ROOT_TAU
        terms[1, i] = sign * (at_near - at_far)
        terms[2, i] = at_near * near - at_far * far
        terms[3, i] = sign * (at_near * (near * near - 1) - at_far * (far * far - 1))
        terms[4, i] = at_near * near * (near * near - 3) - at_far * far * (far * far - 3)


@kernel(simd=True)
def _block_terms(
    values: Floats, halves: Floats, widest: float, theta: Floats, terms: Floats, work: Floats
) -> None:
    """Fill every component's terms, scaled by exp(-work[0]) so that no density underflows."""
    size, top = len(values), work[0]
    for i in range(size):
        top[i] = -np.inf
    for j in range(len(terms)):
        z, densities = terms[j, 5], terms[j, 6]
        mean, inverse_sd = theta[3 * j + 1], 1 / theta[3 * j + 2]
        peak = math.log(theta[3 * j]) - math.log(theta[3 * j + 2])
        reach = inverse_sd if widest * inverse_sd > _NARROW else 0.0
        for i in range(size):
            u = (values[i] - mean) * inverse_sd
            nearest = max(abs(u) - halves[i] * reach, 0.0)
            z[i] = min(max(u, -_REMOTE), _REMOTE)
            densities[i] = peak - 0.5 * nearest * nearest
            top[i] = max(top[i], densities[i])
    for j in range(len(terms)):
        z, densities, inverse_sd = terms[j, 5], terms[j, 6], 1 / theta[3 * j + 2]
        for i in range(size):
            densities[i] = share_of(densities[i] - top[i])
        if widest == 0:
            _value_terms(z, densities, terms[j], size)
        elif widest * inverse_sd > _NARROW:
            _wide_terms(z, densities, halves, inverse_sd, terms[j], size)
        else:
            _narrow_terms(z, densities, halves, inverse_sd, terms[j], size)
        for i in range(size):
            terms[j, 4, i] += 2 * terms[j, 2, i]
            terms[j, 5, i] = terms[j, 2, i]


@kernel(simd=True)
def _block_loglik(counts: Floats, terms: Floats, work: Floats) -> float:
    """Sum the logs; leave count / density in work[2], and count / density² in work[3]."""
    size, top, density, ratio, squared = len(counts), work[0], work[1], work[2], work[3]
    for i in range(size):
        density[i] = 0.0
    for j in range(len(terms)):
        for i in range(size):
            density[i] += terms[j, 0, i]
    total = 0.0
    for i in range(size):
        inverse = 1 / density[i]
        ratio[i] = counts[i] * inverse
        squared[i] = counts[i] * inverse * inverse
        total += counts[i] * (top[i] + log(density[i]))
    return total


@kernel(simd=True)
def add_block(
    counts: Floats, terms: Floats, work: Floats, gradient: Floats, information: Floats
) -> float:
    """Return a block's log-likelihood, and add to the gradient and to minus the Hessian.

    They are in each component's log weight, p and s. The terms come scaled by exp(-work[0]). Only
    the 3 × 3 blocks on and below the diagonal are filled.
    """
    loglik, size = _block_loglik(counts, terms, work), len(counts)
    ratio, squared = work[2], work[3]
    for j in range(len(terms)):
        m0 = m1 = m2 = m3 = m4 = m5 = 0.0
        for i in range(size):
            m0 += ratio[i] * terms[j, 0, i]
            m1 += ratio[i] * terms[j, 1, i]
            m2 += ratio[i] * terms[j, 2, i]
            m3 += ratio[i] * terms[j, 3, i]
            m4 += ratio[i] * terms[j, 4, i]
            m5 += ratio[i] * terms[j, 5, i]
        row = 3 * j
        gradient[row] += m0
        gradient[row + 1] += m1
        gradient[row + 2] += m2
        second = (m0, m1, m2, m1, m5, m3, m2, m3, m4)
        for entry in range(9):
            information[row + entry // 3, row + entry % 3] -= second[entry]
        for other in range(j + 1):
            ww = wm = ws = mw = mm = ms = sw = sm = ss = 0.0
            for i in range(size):
                weight = squared[i] * terms[j, 0, i]
                mean = squared[i] * terms[j, 1, i]
                spread = squared[i] * terms[j, 2, i]
                ww += weight * terms[other, 0, i]
                wm += weight * terms[other, 1, i]
                ws += weight * terms[other, 2, i]
                mw += mean * terms[other, 0, i]
                mm += mean * terms[other, 1, i]
                ms += mean * terms[other, 2, i]
                sw += spread * terms[other, 0, i]
                sm += spread * terms[other, 1, i]
                ss += spread * terms[other, 2, i]
            products = (ww, wm, ws, mw, mm, ms, sw, sm, ss)
            for entry in range(9):
                information[row + entry // 3, 3 * other + entry % 3] += products[entry]
    return loglik


@kernel
def evaluate(
    values: Floats,
    counts: Floats,
    halves: Floats,
    widest: float,
    theta: Floats,
    gradient: Floats,
    information: Floats,
    terms: Floats,
    work: Floats,
) -> float:
    """Return the log-likelihood plus n log(2π) / 2; fill its gradient and minus its Hessian.

    `halves` are the cells' half-widths and `widest` is their maximum, 0 for exact values. `terms`
    (k, 7, BLOCK) and `work` (4, BLOCK) are scratch space.
    """
    for i in range(len(theta)):
        gradient[i] = 0.0
        for j in range(len(theta)):
            information[i, j] = 0.0
    total = 0.0
    for start in range(0, len(values), BLOCK):
        stop = min(start + BLOCK, len(values))
        _block_terms(values[start:stop], halves[start:stop], widest, theta, terms, work)
        total += add_block(counts[start:stop], terms, work, gradient, information)
    return total


def logliks_only(values: Floats, counts: Floats, halves: Floats, theta: Floats) -> Floats:
    """Return one sample's log-likelihood at each row of `theta`, without the derivatives."""
    terms, work = np.empty((theta.shape[1] // 3, 7, BLOCK)), np.empty((4, BLOCK))
    totals = np.full(len(theta), -counts.sum() * math.log(2 * math.pi) / 2)
    _add_logliks(values, counts, halves, halves.max(), theta, terms, work, totals)
    return totals


@kernel
def _add_logliks(
    values: Floats,
    counts: Floats,
    halves: Floats,
    widest: float,
    theta: Floats,
    terms: Floats,
    work: Floats,
    totals: Floats,
) -> None:
    for row in range(len(theta)):
        for start in range(0, len(values), BLOCK):
            stop = min(start + BLOCK, len(values))
            _block_terms(values[start:stop], halves[start:stop], widest, theta[row], terms, work)
            totals[row] += _block_loglik(counts[start:stop], terms, work)
