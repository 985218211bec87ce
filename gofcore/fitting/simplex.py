"""Nelder and Mead's (1965) simplex search for many rows at once: slow, but derivative-free."""

from collections.abc import Callable

import numpy as np

from gofcore.arrays import Floats, Ints

_FIRST_STEP = 0.1
_STEPS_A_PARAMETER = 150


def maximise(height: Callable[[Floats, Ints], Floats], size: int, q: int) -> Floats:
    """Climb from 0 and return the best (B, q) points. `height(points, rows)` is never NaN."""
    rows = np.arange(size)
    corners = np.tile(_FIRST_STEP * np.vstack([np.zeros(q), np.eye(q)]), (size, 1, 1))
    heights = np.stack([height(corners[:, j], rows) for j in range(q + 1)], axis=1)
    for _ in range(_STEPS_A_PARAMETER * q):
        order = rows[:, None], np.argsort(-heights[rows], axis=1, kind="stable")
        corners[rows], heights[rows] = corners[order], heights[order]
        wide = np.ptp(corners[rows], axis=1).max(axis=1) > 1e-8
        rows = rows[wide & (heights[rows, 0] - heights[rows, -1] > 1e-10)]
        if not rows.size:
            break
        centre, levels = corners[rows, :-1].mean(axis=1), heights[rows]
        away = centre - corners[rows, -1]
        point = centre + away
        reached = height(point, rows)
        expands, contracts = reached > levels[:, 0], reached <= levels[:, -2]
        factor = np.where(expands, 2.0, np.where(reached > levels[:, -1], 0.5, -0.5))
        again = (expands | contracts).nonzero()[0]
        if again.size:
            second = (centre + factor[:, None] * away)[again]
            found = height(second, rows[again])
            better = found > reached[again]
            point[again[better]], reached[again[better]] = second[better], found[better]
        gained = reached > levels[:, -1]
        corners[rows[gained], -1], heights[rows[gained], -1] = point[gained], reached[gained]
        if (stuck := rows[~gained]).size:
            corners[stuck] = (corners[stuck] + corners[stuck, :1]) / 2
            for j in range(1, q + 1):
                heights[stuck, j] = height(corners[stuck, j], stuck)
    return corners[np.arange(size), heights.argmax(axis=1)]
