"""Refit many rounded samples at once from one table of their cells' log probabilities.

Replicates share their cells, and their estimates lie within a few standard errors of the fit that
they were drawn from. Over that region, log P(cell) is a polynomial to high accuracy, so a sample's
log-likelihood is one polynomial too: the sum of its cells', weighted by its counts. Cells that no
polynomial follows, near a kink or an end of the support, are still computed directly. A sample
whose maximum is not plainly inside the region is left to the direct search. Censored rows are cells
too, and so are truncations, with negative counts.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import replace
from functools import cache
from itertools import product

import numpy as np

from gofcore.arrays import Floats, Ints
from gofcore.compiling import kernel
from gofcore.distributions import summaries
from gofcore.distributions.family import Family
from gofcore.fitting import newton
from gofcore.fitting.coordinates import Coordinates
from gofcore.fitting.shared_cells import shared_cells
from gofcore.recording.batch import Batch

_STANDARD_ERRORS = 4.5
_FEWEST_SAMPLES = 24
# With more of the rows left to differences, the direct search for incomplete rows is quicker.
_MOST_ROUGH = 0.1
# How far the table may be off in a sample's log-likelihood, as a root mean square over the region.
# The estimate is then off by about as many standard errors.
ERROR = 3e-3


def refit(family: Family, batch: Batch, around: Callable[[Batch], Coordinates]) -> Floats | None:
    """Return (B, p) estimates, with NaN for samples not served, or None if no table would pay.

    `around` gives coordinates at the fit that the samples were drawn from.
    """
    size, n = batch.size, batch.n
    if size < _FEWEST_SAMPLES:
        return None
    if (cells := shared_cells(batch)) is None:
        return None
    assert cells.counts is not None
    pooled = replace(cells, counts=cells.counts.mean(axis=0, keepdims=True))
    assert pooled.counts is not None
    box = _box(family, pooled, around(pooled), n)
    if box is None:
        return None
    coordinates, low, high = box
    free = coordinates.free
    centre, half = (low + high) / 2, (high - low) / 2
    # Estimates crowd on a bound that cuts the box short, so the nodes reach its corners.
    rounded = int(free.sum()) - int(low[0, -1] != -high[0, -1])
    nodes, exponents, to_values, to_coefficients = _design(int(free.sum()), rounded)

    def theta_at(points: Floats) -> Floats:
        return coordinates.theta(points[..., None, :], slice(None))

    table = family.log_cells(cells.low, cells.high, theta_at(centre + half * nodes))
    coefficients = _product(to_coefficients, np.ascontiguousarray(table))
    misses, usual = _product(to_values, coefficients) - table, np.abs(pooled.counts[0])
    smooth = np.abs(misses).max(axis=0) * np.maximum(usual, 0.3) < ERROR
    if batch.terms and usual[~smooth].sum() > _MOST_ROUGH * n:
        return None
    tabled = cells.counts * smooth
    polynomials = _product(tabled / n, np.where(smooth, coefficients, 0).T.copy())
    rough = replace(cells, counts=cells.counts - tabled)
    has_rough = np.asarray(cells.counts[:, ~smooth].any(axis=1))
    place_in_rough = np.cumsum(has_rough) - 1
    if has_rough.any():
        rough = summaries.packed(rough.take(has_rough))

    def expand(points: Floats, rows: Ints) -> newton.Expansion:
        value, gradient, hessian = _expand(polynomials, rows, exponents, (points - centre) / half)
        expansion = value, gradient / half, hessian / (half * half.T)
        if (some := has_rough[rows].nonzero()[0]).size:
            part = rough.take(place_in_rough[rows[some]])
            direct = newton.differentiate(
                lambda stencil: family.logliks(part, theta_at(stencil)) / n, points[some], low, high
            )
            for total, more in zip(expansion, direct, strict=True):
                total[some] += more
        return expansion

    points, status = newton.maximise(expand, low.repeat(size, 0), high.repeat(size, 0), n, 12)
    own_low, own_high = coordinates.bounds()
    on_bound = ((points <= low) & (low > own_low)) | ((points >= high) & (high < own_high))
    on_bound[:, 0] |= (((points - centre) / half)[:, :rounded] ** 2).sum(axis=1) > 1
    errors = _product(tabled, np.where(smooth, misses, 0)[::3].T.copy())
    served = (status == newton.CONVERGED) & ~on_bound.any(axis=1) & (errors.std(axis=1) < ERROR)
    return np.where(served[:, None], theta_at(points), np.nan)


def _box(
    family: Family, pooled: Batch, coordinates: Coordinates, n: int
) -> tuple[Coordinates, Floats, Floats] | None:
    """Rotate the axes so that the estimates are uncorrelated, and bound a box around them."""
    low, high = coordinates.bounds()
    if low.shape[1] > 3 or np.isfinite(low[:, :-1]).any() or np.isfinite(high[:, :-1]).any():
        return None

    def heights(stencil: Floats) -> Floats:
        return family.logliks(pooled, coordinates.theta(stencil, slice(None))) / n

    information = -newton.differentiate(heights, np.zeros(low.shape), low, high)[2][0]
    if not (np.isfinite(information).all() and np.linalg.eigvalsh(information)[0] > 1e-6):
        return None
    # A triangular map leaves the last parameter, which may have limits, an axis to itself.
    whitening = np.triu(np.linalg.inv(np.linalg.cholesky(information).T))
    coordinates.basis[0][np.ix_(coordinates.free, coordinates.free)] = (
        coordinates.axes(slice(None))[0] @ whitening
    )
    low, high = coordinates.bounds()
    reach = _STANDARD_ERRORS / math.sqrt(n)
    return coordinates, np.maximum(low, -reach), np.minimum(high, reach)


@cache
def _design(q: int, rounded: int) -> tuple[Floats, Ints, Floats, Floats]:
    """Return nodes in [-1, 1]^q, the monomials' exponents, and least squares there and back."""
    degree = 7 if q < 3 else 8  # a shape adds curvature
    exponents = np.array([e for e in product(range(degree + 1), repeat=q) if sum(e) <= degree])
    # An evenly spread (Kronecker) sequence, crowded towards the bounds as Chebyshev's points are.
    steps = np.arange(1, 2 * len(exponents) + 10)[:, None] * np.sqrt([2, 3, 5][:q])
    nodes = np.cos(np.pi * (steps % 1))
    if rounded:
        ball = nodes[:, :rounded]
        ball *= (np.abs(ball).max(axis=1) / np.linalg.norm(ball, axis=1))[:, None]
    monomials = np.prod(nodes[:, None, :] ** exponents, axis=2)
    padded = np.pad(exponents, ((0, 0), (0, 3 - q)))
    return nodes, padded, monomials, np.ascontiguousarray(np.linalg.pinv(monomials))


@kernel(simd=True)
def _product(left: Floats, right: Floats) -> Floats:
    """Multiply matrices, skipping zeros. BLAS would start threads that fight with ours."""
    result = np.zeros((left.shape[0], right.shape[1]))
    used = np.empty(left.shape[1], dtype=np.int64)
    for i in range(left.shape[0]):
        weights, row, count = left[i], result[i], 0
        for k in range(len(weights)):
            used[count] = k
            count += weights[k] != 0
        # Four terms to a pass, since loading and storing the row costs more than the arithmetic.
        for at in range(0, count - 3, 4):
            a, b, c, d = used[at], used[at + 1], used[at + 2], used[at + 3]
            wa, wb, wc, wd = weights[a], weights[b], weights[c], weights[d]
            for j in range(len(row)):
                row[j] += wa * right[a, j] + wb * right[b, j] + wc * right[c, j] + wd * right[d, j]
        for a in used[count - count % 4 : count]:
            wa = weights[a]
            for j in range(len(row)):
                row[j] += wa * right[a, j]
    return result


@kernel(simd=True)
def _expand(polynomials: Floats, rows: Ints, exponents: Ints, points: Floats) -> newton.Expansion:
    """Evaluate each row's polynomial in up to three variables, with two derivatives."""
    size, q = points.shape
    value, gradient, hessian = np.zeros(size), np.zeros((size, 3)), np.zeros((size, 3, 3))
    # powers[j, e, d] is the d-th derivative of variable j to the power e.
    powers = np.zeros((3, 9, 3))
    for j in range(3):
        powers[j, 0, 0] = 1.0
    for i in range(size):
        for j in range(q):
            for e in range(1, 9):
                powers[j, e, 0] = powers[j, e - 1, 0] * points[i, j]
                powers[j, e, 1] = powers[j, e - 1, 0] * e
                powers[j, e, 2] = powers[j, e - 1, 1] * e
        for k in range(len(exponents)):
            a, b, c = exponents[k, 0], exponents[k, 1], exponents[k, 2]
            weight = polynomials[rows[i], k]
            x, dx, ddx = (
                weight * powers[0, a, 0],
                weight * powers[0, a, 1],
                weight * powers[0, a, 2],
            )
            y, dy, ddy = powers[1, b, 0], powers[1, b, 1], powers[1, b, 2]
            z, dz, ddz = powers[2, c, 0], powers[2, c, 1], powers[2, c, 2]
            value[i] += x * y * z
            gradient[i, 0] += dx * y * z
            gradient[i, 1] += x * dy * z
            gradient[i, 2] += x * y * dz
            hessian[i, 0, 0] += ddx * y * z
            hessian[i, 1, 1] += x * ddy * z
            hessian[i, 2, 2] += x * y * ddz
            hessian[i, 0, 1] += dx * dy * z
            hessian[i, 0, 2] += dx * y * dz
            hessian[i, 1, 2] += x * dy * dz
        hessian[i, 1, 0], hessian[i, 2, 0], hessian[i, 2, 1] = (
            hessian[i, 0, 1],
            hessian[i, 0, 2],
            hessian[i, 1, 2],
        )
    return value, gradient[:, :q], hessian[:, :q, :q]
