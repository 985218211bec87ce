"""What a narrow component must earn, and how one that holds few values is kept from shrinking.

Any sample has a few values that lie together by chance, and a narrow component on them often has
the highest likelihood. The penalty of Chen, Tan and Zhang (2008) stops that, but it grows with
1 / sd², and so also outweighs the evidence for a real narrow component. This one levels off at
about the most that chance gains. Costs are in log-likelihood, and were chosen by simulation.
"""

import numpy as np

from gofcore.arrays import Flags, Floats
from gofcore.fitting.mixture.kernel_batch import KernelBatch
from gofcore.recording.incomplete.rows import Rows

PLACE_COST = 5.0
"""For the many places at which chance could have put a cluster."""
HELD_COST = 1.0
"""For a component that only its bound keeps from being narrow (Hathaway, 1985)."""

_FEW_COST = 8.0
_NARROW = 0.5
_FEW = 10
# The bound moves as the other components do, so one that was put on it may end a little below.
_SLACK = 0.7
# A row between two limits hardly shows how narrow a component is, so it takes this many for one.
_INTERVALS_A_VALUE = 3


def shortage(rows: Rows, k: int) -> str | None:
    """Say what the rows lack for k components, if some would rest on too few to be trusted."""
    seen, needed = int(rows.seen.sum()), _FEW * k
    count = seen + (rows.events - seen) // _INTERVALS_A_VALUE
    if k <= 1 or count >= needed:
        return None
    kind = "values" if rows.seen.all() else "events"
    how = f", counting {_INTERVALS_A_VALUE} intervals as one" * (rows.events > seen)
    return f"is tried only on {needed} {kind} or more, and there are {count}{how}."


def _bounds(theta: Floats, sizes: Floats) -> Floats:
    """Return the sd below which a component is narrow: half the weighted geometric mean."""
    logs = np.sum(sizes * np.log(theta[:, 2::3]), axis=1, keepdims=True)
    return np.asarray(_NARROW * np.exp(logs / sizes.sum(axis=1, keepdims=True)))


def penalties(sample: KernelBatch, theta: Floats, free: Flags) -> Floats:
    """Return the cost of each row's narrow components, which is higher if they hold few values."""
    sizes = sample.sizes(theta)
    narrowness = np.maximum(np.log(_bounds(theta, sizes) / theta[:, 2::3]), 0) * free[2::3]
    few = _FEW_COST * narrowness / np.maximum(sizes, 1)
    return np.asarray(np.sum(PLACE_COST * np.minimum(narrowness, 1) + few, axis=1))


def widened(sample: KernelBatch, theta: Floats, free: Flags) -> Floats:
    """Return the rows that have a narrow component of few values, with the lightest one widened."""
    sizes = sample.sizes(theta)
    narrow = np.where(free[2::3] & (theta[:, 2::3] < _bounds(theta, sizes)), sizes, np.inf)
    rows = np.flatnonzero(narrow.min(axis=1) <= _FEW)
    theta, lightest = theta[rows], 3 * narrow[rows].argmin(axis=1) + 2
    # Widening a component raises its bound, by less each time.
    for _ in range(5):
        theta[np.arange(len(rows)), lightest] = _bounds(theta, sizes[rows])[:, 0]
    return theta


def floors(sample: KernelBatch, theta: Floats) -> Floats:
    """Return the least sds for a search from `theta`: few values do not make a component narrow."""
    sds, sizes = theta[:, 2::3], sample.sizes(theta)
    bounds = _bounds(theta, sizes)
    return np.where((sizes <= _FEW) & (sds >= _SLACK * bounds), np.minimum(sds, bounds), 0.0)
