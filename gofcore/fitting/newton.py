"""Newton's method for many small maximisations at once.

Each row has its own step, trust radius and bounds, and leaves the batch when it is done. Steps are
shortened until the value rises, and a Hessian that is not negative definite is shifted until it is
(Nocedal and Wright 2006, section 3.4).
"""

from collections.abc import Callable
from functools import cache
from itertools import combinations

import numpy as np

from gofcore import pacing
from gofcore.arrays import Floats, Ints
from gofcore.compiling import kernel
from gofcore.distributions.family import Derivatives
from gofcore.distributions.numerics.cholesky import solve

UNFINISHED, CONVERGED, STALLED, IMPOSSIBLE = range(4)

_DIFFERENCE, _FINE_DIFFERENCE = 2e-4, 2e-5
_SHORTEST_STEP = 1e-9


def maximise(
    objective: Callable[[Floats, Ints], Derivatives],
    low: Floats,
    high: Floats,
    n: int,
    iterations: int = 200,
    start: Floats | None = None,
) -> tuple[Floats, Ints]:
    """Search from 0, or `start`, within (B, q) bounds; return the points and how each row ended.

    `objective(points, rows)` gives the mean log-likelihood of n values, in coordinates in which
    a step of 1 is a large one.
    """
    size = len(low)
    best = np.zeros(low.shape) if start is None else np.array(start, order="C")
    trial = best.copy()
    best_values, radii = np.full(size, -np.inf), np.ones(size)
    status = np.zeros(size, dtype=np.int64)
    low, high = np.ascontiguousarray(low), np.ascontiguousarray(high)
    # The last step is under 0.03 standard errors, and leaves an error of about its square.
    tolerance = max(min(1e-3 / n, 4e-6), 1e-12)
    rows = np.arange(size)
    for _ in range(iterations):
        pacing.checkpoint()
        value, gradient, hessian = map(np.ascontiguousarray, objective(trial[rows], rows))
        _advance(
            rows,
            value,
            gradient,
            hessian,
            best,
            trial,
            best_values,
            radii,
            status,
            low,
            high,
            tolerance,
        )
        rows = rows[status[rows] == UNFINISHED]
        if not rows.size:
            break
    return best, status


@kernel
def _advance(
    rows: Ints,
    value: Floats,
    gradient: Floats,
    hessian: Floats,
    best: Floats,
    trial: Floats,
    best_values: Floats,
    radii: Floats,
    status: Ints,
    low: Floats,
    high: Floats,
    tolerance: float,
) -> None:
    """Accept or reject each row's trial point, and set the next."""
    q = best.shape[1]
    system, sides, moving = np.empty((q, q)), np.empty((1, q)), np.empty(q)
    step = sides[0]
    for i in range(len(rows)):
        row = rows[i]
        length, magnitude = 0.0, 0.0
        for j in range(q):
            length = max(length, abs(trial[row, j] - best[row, j]))
            magnitude += abs(gradient[i, j])
            for k in range(q):
                magnitude += abs(hessian[i, j, k])
        if not (
            magnitude + abs(value[i]) < np.inf and value[i] >= best_values[row] - tolerance / 100
        ):
            radii[row] = length / 3
            for j in range(q):
                trial[row, j] = best[row, j] + (trial[row, j] - best[row, j]) / 3
            if length < _SHORTEST_STEP:
                status[row] = STALLED if best_values[row] > -np.inf else IMPOSSIBLE
            continue
        best_values[row] = value[i]
        radii[row] = max(radii[row], 2 * length)
        for j in range(q):
            best[row, j] = trial[row, j]
            bound = high[row, j] if gradient[i, j] > 0 else low[row, j]
            moving[j] = 0.0 if best[row, j] == bound else 1.0

        shift = 0.0
        while True:
            for j in range(q):
                step[j] = moving[j] * gradient[i, j]
                for k in range(q):
                    system[j, k] = -moving[j] * moving[k] * hessian[i, j, k]
                system[j, j] += 1 - moving[j] + shift * (abs(hessian[i, j, j]) + 1e-6 * magnitude)
                system[j, j] += 1e-300
            total = 0.0 if solve(system, sides) else np.inf
            for j in range(q):
                total += abs(step[j])
            if not total < np.inf:
                shift = max(4 * shift, 1e-3)
                if shift < 1e12:
                    continue
                for j in range(q):
                    step[j] = 0.0
            blocked = False
            for j in range(q):
                if step[j] != 0 and best[row, j] == (high[row, j] if step[j] > 0 else low[row, j]):
                    moving[j], blocked = 0.0, True
            if not blocked:
                break

        gain, share = 0.0, 1.0
        for j in range(q):
            gain += step[j] * gradient[i, j]
            room = high[row, j] - best[row, j] if step[j] > 0 else best[row, j] - low[row, j]
            if step[j] != 0:
                share = min(share, min(radii[row], room + _SHORTEST_STEP) / abs(step[j]))
        # A long step that gains little lies along a flat ridge, where the quadratic is no guide.
        settled = shift == 0 and share == 1 and gain < tolerance
        for j in range(q):
            trial[row, j] = min(max(best[row, j] + share * step[j], low[row, j]), high[row, j])
            settled = settled and abs(step[j]) < 0.01
        if settled:
            for j in range(q):
                best[row, j] = trial[row, j]
        if settled or gain < tolerance / 1000:
            status[row] = CONVERGED


def rotated(derivatives: Derivatives, jacobian: Floats) -> Derivatives:
    """Apply the chain rule for a linear map, whose (R, p, q) columns are the new axes."""
    value, gradient, hessian = derivatives
    return value, (gradient[:, None] @ jacobian)[:, 0], jacobian.swapaxes(1, 2) @ hessian @ jacobian


def composed(
    derivatives: Derivatives, inner: Callable[[Floats], Floats], points: Floats
) -> Derivatives:
    """Apply the chain rule, for a smooth map that takes (S, R, q) points to (S, R, p) ones.

    Only the map is differenced, so the function itself may change much faster than it does.
    """
    size, q = points.shape
    offsets, weights = _stencil(q, _FINE_DIFFERENCE)
    images = inner(points + offsets)
    of_map = np.tensordot(images - images[0], weights, (0, 0))
    value, gradient, hessian = rotated(derivatives, of_map[:, :, :q])
    curvature = np.einsum("ij,ijk->ik", derivatives[1], of_map[:, :, q:])
    return value, gradient, hessian + curvature.reshape(size, q, q)


def differentiate(
    function: Callable[[Floats], Floats], points: Floats, low: Floats, high: Floats
) -> Derivatives:
    """Differentiate numerically a function that takes (S, R, q) points to (S, R) values."""
    size, q = points.shape
    offsets, weights = _stencil(q, _DIFFERENCE)
    centres = np.minimum(np.maximum(points, low + _DIFFERENCE), high - _DIFFERENCE)
    values = function(centres + offsets)
    both = (values - values[0]).T @ weights
    gradient, hessian = both[:, :q], both[:, q:].reshape(size, q, q)
    # Near a bound the stencil was moved inward, so extrapolate its quadratic back to the point.
    back = points - centres
    if not back.any():
        return values[0], gradient, hessian
    product = np.einsum("ijk,ik->ij", hessian, back)
    return (
        values[0] + np.einsum("ij,ij->i", gradient + product / 2, back),
        gradient + product,
        hessian,
    )


@cache
def _stencil(q: int, step: float) -> tuple[Floats, Floats]:
    """Return the fewest points that fix a quadratic, and the map from values to derivatives."""
    axes = np.eye(q)
    corners = [axes[j] + axes[k] for j, k in combinations(range(q), 2)]
    points = np.array([np.zeros(q), *axes, *-axes, *corners])
    squares = (points[:, :, None] * points[:, None, :]).reshape(len(points), -1) / 2
    weights = np.linalg.pinv(np.hstack([points, squares])).T.round(9)
    weights[:, :q] /= step
    weights[:, q:] /= step**2
    return step * points[:, None, :], weights
