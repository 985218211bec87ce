"""The log-likelihood of a mixture of Gumbel's laws for minima, with two derivatives (Louis, 1982).

They are in each component's log weight, location and log scale.
"""

import numpy as np

from gofcore.arrays import Floats
from gofcore.compiling import kernel
from gofcore.distributions.family import Derivatives
from gofcore.distributions.mixture.derivatives import BLOCK
from gofcore.distributions.numerics.elementary import exp, expm1, log

# Below exp(this), a term is lost beside the others, and would only bring slow subnormal numbers.
_NEGLIGIBLE = -100.0
_LEAST_Z, _MOST_Z = -700.0, 50.0
# Where each quantity starts in a component's work space: the log of its part of the likelihood,
# then that part's derivatives over itself, by the location p and the log scale s.
_LOG, _P, _S, _PP, _PS, _SS, _SPACE = range(0, 7 * BLOCK, BLOCK)


@kernel
def expanded(low: Floats, high: Floats, counts: Floats, theta: Floats) -> Derivatives:
    """Expand the sum over intervals, or with a `high` of no rows that over the values in `low`.

    Those and `counts` have a row for each sample, or one for all.
    """
    size, p = theta.shape
    value, gradient, hessian = np.zeros(size), np.zeros((size, p)), np.zeros((size, p, p))
    work, spare = np.empty((p // 3, _SPACE)), np.empty((2, BLOCK))
    for row in range(size):
        g, h, own, weights = gradient[row], hessian[row], theta[row], counts[row % len(counts)]
        for first in range(0, len(weights), BLOCK):
            block = slice(first, first + BLOCK)
            for c in range(p // 3):
                x, part = low[row % len(low), block], own[3 * c : 3 * c + 3]
                if len(high):
                    _of_cells(x, high[row % len(high), block], part, work[c])
                else:
                    _of_values(x, part, work[c])
            value[row] += _share_out(weights[block], work, spare)
            _add_block(weights[block], work, g, h)
        net = weights.sum()
        for a in range(0, p, 3):
            g[a] -= net * own[a]
            h[a, a] -= net * own[a]
            for b in range(a, p, 3):
                h[a, b] += net * own[a] * own[b]
        for a in range(p):
            for b in range(a):
                h[a, b] = h[b, a]
    return value, gradient, hessian


@kernel(simd=True)
def _of_values(x: Floats, component: Floats, work: Floats) -> None:
    location, unit = component[1], 1 / component[2]
    peak = log(component[0] * unit)
    for i in range(min(len(x), BLOCK)):
        z = min(max((x[i] - location) * unit, _LEAST_Z), _MOST_Z)
        rate = exp(max(z, _NEGLIGIBLE))
        by_location, by_scale, mixed = (rate - 1) * unit, (rate - 1) * z - 1, 1 - rate - rate * z
        work[_LOG + i], work[_P + i], work[_S + i] = peak + z - rate, by_location, by_scale
        work[_PP + i] = by_location * by_location - rate * unit * unit
        work[_PS + i] = by_location * by_scale + mixed * unit
        work[_SS + i] = by_scale * by_scale + mixed * z


@kernel(simd=True)
def _of_cells(low: Floats, high: Floats, component: Floats, work: Floats) -> None:
    """A cell holds exp(−a) − exp(−b), where a and b are exp(z) at its edges x and y."""
    location, unit, weight = component[1], 1 / component[2], log(component[0])
    for i in range(min(len(low), BLOCK)):
        x = min(max((low[i] - location) * unit, _LEAST_Z), _MOST_Z)
        y = min(max((high[i] - location) * unit, _LEAST_Z), _MOST_Z)
        a, b = exp(x), exp(y)
        share = max(-expm1(a - b), 1e-300)
        near, far = a / share, b * (1 - 1 / share)
        turn, other = near * (x * (a - 1) - 1), far * (y * (b - 1) - 1)
        work[_LOG + i] = weight - a + log(share)
        work[_P + i], work[_S + i] = (near + far) * unit, near * x + far * y
        work[_PP + i] = (near * (a - 1) + far * (b - 1)) * unit * unit
        work[_PS + i], work[_SS + i] = (turn + other) * unit, turn * x + other * y


@kernel(simd=True)
def _share_out(counts: Floats, work: Floats, spare: Floats) -> float:
    """Turn each component's logs into its shares of the values; return the log-likelihood."""
    top, total = spare[0, : len(counts)], spare[1, : len(counts)]
    top[:], total[:] = -np.inf, 0.0
    for c in range(len(work)):
        logs = work[c]
        for i in range(len(counts)):
            top[i] = logs[i] if logs[i] > top[i] else top[i]
    for c in range(len(work)):
        shares = work[c]
        for i in range(len(counts)):
            fall = shares[i] - top[i]
            shares[i] = exp(max(fall, _NEGLIGIBLE)) if fall > _NEGLIGIBLE else 0.0
            total[i] += shares[i]
    loglik = 0.0
    for i in range(len(counts)):
        loglik += counts[i] * (top[i] + log(total[i]))
        total[i] = 1 / total[i]
    for c in range(len(work)):
        shares = work[c]
        for i in range(len(counts)):
            shares[i] *= total[i]
    return loglik


@kernel(simd=True)
def _add_block(counts: Floats, work: Floats, g: Floats, h: Floats) -> None:
    """Add to the gradient and the Hessian's upper half. The work space turns into the scores."""
    for c in range(len(work)):
        own, j = work[c], 3 * c
        w = p = s = pp = ps = ss = 0.0
        for i in range(min(len(counts), BLOCK)):
            share = own[_LOG + i] if counts[i] != 0 else 0.0
            is_held, part = share > 0, counts[i] * share
            by_location = share * own[_P + i] if is_held else 0.0
            by_scale = share * own[_S + i] if is_held else 0.0
            w, p, s = w + part, p + counts[i] * by_location, s + counts[i] * by_scale
            pp += part * own[_PP + i] if is_held else 0.0
            ps += part * own[_PS + i] if is_held else 0.0
            ss += part * own[_SS + i] if is_held else 0.0
            own[_P + i], own[_S + i] = by_location, by_scale
        for k, total in enumerate((w, p, s)):
            g[j + k] += total
            h[j, j + k] += total
        h[j + 1, j + 1] += pp
        h[j + 1, j + 2] += ps
        h[j + 2, j + 2] += ss
    for a in range(len(g)):
        for b in range(a, len(g)):
            one, other, total = work[a // 3, a % 3 * BLOCK :], work[b // 3, b % 3 * BLOCK :], 0.0
            for i in range(len(counts)):
                total += counts[i] * one[i] * other[i]
            h[a, b] -= total
