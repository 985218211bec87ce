"""Refit many rounded samples at once from one table of their cells' log probabilities.

Replicates share their cells, and their estimates lie within a few standard errors of the fit that
they were drawn from. Over that region, log P(cell) is a polynomial to high accuracy, so a sample's
log-likelihood is one polynomial too: the sum of its cells', weighted by its counts. Cells that no
polynomial follows, near a kink or an end of the support, are still computed directly. A sample
whose maximum is not plainly inside the region is left to the direct search. Censored rows are cells
too, and so are truncations, with negative counts.
"""

from __future__ import annotations

import itertools
import math
from dataclasses import replace
from functools import cache

import numpy as np

from gofcore.arrays import Floats, Ints, product
from gofcore.compiling import kernel
from gofcore.distributions import summaries
from gofcore.distributions.coordinates import Coordinates
from gofcore.distributions.family import Derivatives, Family
from gofcore.fitting import newton
from gofcore.fitting.approximate.narrow_cells import ERROR
from gofcore.fitting.confining import confined
from gofcore.fitting.likelihood import at_origin, information_root
from gofcore.fitting.problem import Problem
from gofcore.fitting.shared_cells import shared_cells
from gofcore.recording.batch import Batch

#: With more cells than this, their midpoints or a family's formulas are quicker than a table.
MANY_CELLS = 250
# The polynomials hold within this many standard errors of the parent.
_STANDARD_ERRORS = 4.5
_FEWEST_SAMPLES = 24
# If a larger share of incomplete rows has no accurate polynomial, the direct search is quicker.
_MOST_ROUGH = 0.1


def refit(problem: Problem[Family]) -> Floats | None:
    """Return the regular maxima near the parent, with NaN where the table is not accurate."""
    family, batch, start = problem.family, problem.batch, problem.start
    size, n = batch.size, batch.n
    if not _applies(problem) or (cells := shared_cells(batch)) is None:
        return None
    assert start is not None
    assert cells.counts is not None
    mean_counts = cells.counts.mean(axis=0, keepdims=True)
    pooled = replace(cells, counts=mean_counts, total=n)
    typical = problem.on(batch.take(slice(1)) if batch.terms else pooled)
    if (box := _box(family, pooled, confined(typical, start, problem.free))) is None:
        return None
    coordinates, low, high = box
    free = coordinates.free
    centre, half = (low + high) / 2, (high - low) / 2
    # The nodes fill a ball, except along an axis that a bound cuts short, where estimates crowd.
    ball_axes = int(free.sum()) - int(low[0, -1] != -high[0, -1])
    nodes, exponents, to_values, to_coefficients = _design(int(free.sum()), ball_axes)

    def theta_at(points: Floats) -> Floats:
        return coordinates.theta(points[..., None, :], slice(None))

    table = family.log_cells(cells.low, cells.high, theta_at(centre + half * nodes))
    coefficients = product(to_coefficients, table)
    residuals, usual = product(to_values, coefficients) - table, np.abs(mean_counts[0])
    smooth = np.abs(residuals).max(axis=0) * np.maximum(usual, 0.3) < ERROR
    if batch.terms and usual[~smooth].sum() > _MOST_ROUGH * n:
        return None
    tabled = cells.counts * smooth
    polynomials = _sparse_product(tabled, np.where(smooth, coefficients / n, 0).T.copy())
    rough = replace(cells, counts=cells.counts - tabled)
    has_rough = np.asarray(cells.counts[:, ~smooth].any(axis=1))
    row_in_rough = np.cumsum(has_rough) - 1
    if has_rough.any():
        rough = summaries.packed(rough.take(has_rough))

    def objective(points: Floats, rows: Ints) -> Derivatives:
        value, gradient, hessian = _polynomial_derivatives(
            polynomials, rows, exponents, (points - centre) / half
        )
        derivatives = value, gradient / half, hessian / (half * half.T)
        if (some := has_rough[rows].nonzero()[0]).size:
            part = rough.take(row_in_rough[rows[some]])
            direct = newton.differentiate(
                lambda stencil: family.logliks(part, theta_at(stencil)) / n, points[some], low, high
            )
            for total, more in zip(derivatives, direct, strict=True):
                total[some] += more
        return derivatives

    points, status = newton.maximise(objective, low.repeat(size, 0), high.repeat(size, 0), n, 12)
    own_low, own_high = coordinates.bounds()
    on_bound = ((points <= low) & (low > own_low)) | ((points >= high) & (high < own_high))
    on_bound[:, 0] |= (((points - centre) / half)[:, :ball_axes] ** 2).sum(axis=1) > 1
    errors = _sparse_product(tabled, np.where(smooth, residuals, 0)[::3].T.copy())
    theta, is_accurate = theta_at(points), errors.std(axis=1) < ERROR
    is_inside = (status == newton.CONVERGED) & ~on_bound.any(axis=1) & family.is_regular(theta)
    return np.where((is_accurate & is_inside)[:, None], theta, np.nan)


def _applies(problem: Problem[Family]) -> bool:
    """Say whether a table can be accurate, and quicker than the direct search."""
    family, batch, free = problem.family, problem.batch, problem.free
    if batch.size < _FEWEST_SAMPLES or (family.discrete and not batch.terms):
        return False
    # For incomplete rows, interpolation is inaccurate with three free parameters or a kink.
    has_kinks = any(j is not None and free[j] for j in (*family.ends, family.peak))
    if batch.terms and (has_kinks or free.sum() > 2):
        return False
    if family.hazard is None and family.peak is None:
        return True
    # A hazard has cheap derivatives. Among mostly empty cells, Laplace's guess is nearly exact.
    spanned = np.ptp(batch.values) / np.median(batch.high[0] - batch.low[0])
    return bool(spanned < (4 * batch.n if family.hazard is None else MANY_CELLS))


def _box(
    family: Family, pooled: Batch, coordinates: Coordinates
) -> tuple[Coordinates, Floats, Floats] | None:
    """Rotate the axes so that the estimates are uncorrelated, and bound a box around them."""
    low, high = coordinates.bounds()
    if low.shape[1] > 3 or np.isfinite(low[:, :-1]).any() or np.isfinite(high[:, :-1]).any():
        return None
    if (root := information_root(at_origin(family, pooled, coordinates)[2])) is None:
        return None
    # A triangular map leaves the last parameter, which may have limits, an axis to itself.
    whitening = np.triu(np.linalg.inv(root.T))
    coordinates.basis[0][np.ix_(coordinates.free, coordinates.free)] = (
        coordinates.axes(slice(None))[0] @ whitening
    )
    low, high = coordinates.bounds()
    reach = _STANDARD_ERRORS / math.sqrt(pooled.n)
    return coordinates, np.maximum(low, -reach), np.minimum(high, reach)


@cache
def _design(q: int, ball_axes: int) -> tuple[Floats, Ints, Floats, Floats]:
    """Return nodes in [-1, 1]^q, the monomials' exponents, and least squares there and back."""
    degree = 7 if q < 3 else 8  # a shape adds curvature
    exponents = np.array(
        [e for e in itertools.product(range(degree + 1), repeat=q) if sum(e) <= degree]
    )
    # An evenly spread (Kronecker) sequence, crowded towards the bounds as Chebyshev's points are.
    steps = np.arange(1, 2 * len(exponents) + 10)[:, None] * np.sqrt([2, 3, 5][:q])
    nodes = np.cos(np.pi * (steps % 1))
    if ball_axes:
        ball = nodes[:, :ball_axes]
        ball *= (np.abs(ball).max(axis=1) / np.linalg.norm(ball, axis=1))[:, None]
    monomials = np.prod(nodes[:, None, :] ** exponents, axis=2)
    padded = np.pad(exponents, ((0, 0), (0, 3 - q)))
    return nodes, padded, monomials, np.linalg.pinv(monomials)


def _sparse_product(left: Floats, right: Floats) -> Floats:
    """Multiply matrices, skipping the zeros of `left`: most cells of a sample may be empty."""
    result = np.zeros((left.shape[0], right.shape[1]))
    _add_products(left, right, result, np.empty(left.shape[1], dtype=np.int64))
    return result


@kernel(simd=True)
def _add_products(left: Floats, right: Floats, result: Floats, used: Ints) -> None:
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
        for at in range(count - count % 4, count):
            a, wa = used[at], weights[used[at]]
            for j in range(len(row)):
                row[j] += wa * right[a, j]


def _polynomial_derivatives(
    polynomials: Floats, rows: Ints, exponents: Ints, points: Floats
) -> Derivatives:
    """Evaluate each row's polynomial in up to three variables, with two derivatives."""
    size, q = points.shape
    value, gradient, hessian = np.zeros(size), np.zeros((size, 3)), np.zeros((size, 3, 3))
    powers = np.zeros((3, 9, 3))
    powers[:, 0, 0] = 1.0
    _add_monomials(polynomials, rows, exponents, points, powers, value, gradient, hessian)
    hessian += np.triu(hessian, 1).swapaxes(1, 2)
    return value, gradient[:, :q], hessian[:, :q, :q]


@kernel(simd=True)
def _add_monomials(
    polynomials: Floats,
    rows: Ints,
    exponents: Ints,
    points: Floats,
    powers: Floats,
    value: Floats,
    gradient: Floats,
    hessian: Floats,
) -> None:
    """`powers[j, e, d]` is scratch space for the d-th derivative of variable j to the power e."""
    for i in range(len(points)):
        for j in range(points.shape[1]):
            for e in range(1, 9):
                powers[j, e, 0] = powers[j, e - 1, 0] * points[i, j]
                powers[j, e, 1] = powers[j, e - 1, 0] * e
                powers[j, e, 2] = powers[j, e - 1, 1] * e
        for k in range(len(exponents)):
            a, b, c = exponents[k, 0], exponents[k, 1], exponents[k, 2]
            weight = polynomials[rows[i], k]
            x, dx, ddx = powers[0, a, 0], powers[0, a, 1], powers[0, a, 2]
            x, dx, ddx = weight * x, weight * dx, weight * ddx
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
