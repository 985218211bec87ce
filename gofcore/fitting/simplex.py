"""Nelder and Mead's (1965) simplex search for many rows at once: slow, but derivative-free."""

from collections.abc import Callable

import numpy as np

from gofcore.arrays import Floats, Ints

_FIRST_STEP = 0.1
_STEPS_A_PARAMETER = 150


def maximise(objective: Callable[[Floats, Ints], Floats], size: int, q: int) -> Floats:
    """Search from 0 and return the best (B, q) points. `objective(points, rows)` is never NaN."""
    rows = np.arange(size)
    corners = np.tile(_FIRST_STEP * np.vstack([np.zeros(q), np.eye(q)]), (size, 1, 1))
    values = np.stack([objective(corners[:, j], rows) for j in range(q + 1)], axis=1)
    for _ in range(_STEPS_A_PARAMETER * q):
        order = rows[:, None], np.argsort(-values[rows], axis=1, kind="stable")
        corners[rows], values[rows] = corners[order], values[order]
        wide = np.ptp(corners[rows], axis=1).max(axis=1) > 1e-8
        rows = rows[wide & (values[rows, 0] - values[rows, -1] > 1e-10)]
        if not rows.size:
            break
        centre, levels = corners[rows, :-1].mean(axis=1), values[rows]
        away = centre - corners[rows, -1]
        point = centre + away
        reached = objective(point, rows)
        expands, contracts = reached > levels[:, 0], reached <= levels[:, -2]
        factor = np.where(expands, 2.0, np.where(reached > levels[:, -1], 0.5, -0.5))
        again = (expands | contracts).nonzero()[0]
        if again.size:
            second = (centre + factor[:, None] * away)[again]
            found = objective(second, rows[again])
            better = found > reached[again]
            point[again[better]], reached[again[better]] = second[better], found[better]
        gained = reached > levels[:, -1]
        corners[rows[gained], -1], values[rows[gained], -1] = point[gained], reached[gained]
        if (stuck := rows[~gained]).size:
            corners[stuck] = (corners[stuck] + corners[stuck, :1]) / 2
            for j in range(1, q + 1):
                values[stuck, j] = objective(corners[stuck, j], stuck)
    return corners[np.arange(size), values.argmax(axis=1)]
