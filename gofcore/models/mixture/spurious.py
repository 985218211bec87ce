"""What a narrow component must earn, and how one that holds few values is kept from shrinking.

Any sample has a few values that lie together by chance, and a narrow component on them often has
the highest likelihood. The penalty of Chen, Tan and Zhang (2008) stops that, but it grows with
1 / sd², and so also outweighs the evidence for a real narrow component. This one levels off at
about the most that chance gains. Costs are in log-likelihood, and were chosen by simulation.
"""

import numpy as np

from gofcore.arrays import Flags, Floats

PLACE_COST = 5.0
"""For the many places at which chance could have put a cluster."""
HELD_COST = 1.0
"""For a component that only its bound keeps from being narrow (Hathaway, 1985)."""

_FEW_COST = 8.0
_NARROW = 0.5
_FEW = 10
# The bound moves as the other components do, so one that was put on it may end a little below.
_SLACK = 0.7


def _bounds(theta: Floats) -> Floats:
    """Return the sd below which a component is narrow: half the weighted geometric mean."""
    return _NARROW * np.exp(np.sum(theta[:, ::3] * np.log(theta[:, 2::3]), axis=1, keepdims=True))


def penalties(theta: Floats, free: Flags, n: float) -> Floats:
    """Return the cost of each row's narrow components, which is higher if they hold few values."""
    narrowness = np.maximum(np.log(_bounds(theta) / theta[:, 2::3]), 0) * free[2::3]
    few = _FEW_COST * narrowness / np.maximum(n * theta[:, ::3], 1)
    return np.asarray(np.sum(PLACE_COST * np.minimum(narrowness, 1) + few, axis=1))


def widened(theta: Floats, free: Flags, n: float) -> Floats:
    """Return the rows that have a narrow component of few values, with the lightest one widened."""
    held = np.where(free[2::3] & (theta[:, 2::3] < _bounds(theta)), n * theta[:, ::3], np.inf)
    rows = np.flatnonzero(held.min(axis=1) <= _FEW)
    theta, lightest = theta[rows], 3 * held[rows].argmin(axis=1) + 2
    # Widening a component raises its bound, by less each time.
    for _ in range(5):
        theta[np.arange(len(rows)), lightest] = _bounds(theta)[:, 0]
    return theta


def floors(theta: Floats, n: float) -> Floats:
    """Return the least sds for a search from `theta`: few values do not make a component narrow."""
    sds, bounds = theta[:, 2::3], _bounds(theta)
    kept = (n * theta[:, ::3] <= _FEW) & (sds >= _SLACK * bounds)
    return np.where(kept, np.minimum(sds, bounds), 0.0)
