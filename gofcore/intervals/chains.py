"""Differential evolution Markov chains (ter Braak, 2006), for a density on a few dimensions.

Each chain steps by a multiple of the difference between two others, so the steps take on the
density's own scales and correlations. Half the chains move at a time, in one call of the density.
"""

import math
from collections.abc import Callable

import numpy as np

from gofcore.arrays import Floats
from gofcore.calibration.running import Progress

_FEWEST_CHAINS, _MOST_CHAINS = 64, 250
_LONGEST_BURN_IN = 500
# A step's multiple of the difference, times √dimension, is between these. 1.7 suits a normal law.
_SHORTEST, _LONGEST = 0.3, 2.5


def sample(
    log_density: Callable[[Floats], Floats],
    starts: Floats,
    size: int,
    rng: np.random.Generator,
    progress: Progress | None = None,
    *,
    patience: int = 1,
) -> Floats | None:
    """Return `size` nearly independent rows from a density; None if too few starts are possible.

    The chains run `patience` times as long as a density needs that is roughly normal.
    """
    dimension = starts.shape[1]
    chains = min(max(size + size % 2, _FEWEST_CHAINS), _MOST_CHAINS)
    log_densities = log_density(starts)
    usable = np.flatnonzero(np.isfinite(log_densities))
    if len(usable) <= 2 * dimension:
        return None
    chosen = np.resize(usable, chains)
    points, log_densities = starts[chosen], log_densities[chosen]
    burn_in = min(patience * (30 + 8 * dimension**2), _LONGEST_BURN_IN)
    spacing = burn_in // 5
    steps = burn_in + spacing * (math.ceil(size / chains) - 1)
    first, second = np.split(np.arange(chains), 2)
    kept = []
    for step in range(steps + 1):
        if step % 5 == 0 and step < 2 * burn_in / 3:
            # A chain stranded far below the others would take too long to join them.
            stranded = log_densities < np.median(log_densities) - 6 - dimension
            donors = rng.choice(np.flatnonzero(~stranded), stranded.sum())
            points[stranded], log_densities[stranded] = points[donors], log_densities[donors]
        for moving, guides in ((first, second), (second, first)):
            proposed = points[moving] + _differences(points[guides], rng)
            reached = log_density(proposed)
            taken = reached - log_densities[moving] > -rng.standard_exponential(len(moving))
            points[moving[taken]], log_densities[moving[taken]] = proposed[taken], reached[taken]
        if step >= burn_in and (step - burn_in) % spacing == 0:
            kept.append(points.copy())
        if progress is not None:
            progress(step / steps)
    return np.concatenate(kept)[-size:]


def _differences(guides: Floats, rng: np.random.Generator) -> Floats:
    """Return a random multiple of the difference of two rows, for each row."""
    count, dimension = guides.shape
    pick, other, length = rng.random((3, count))
    one = (pick * count).astype(int)
    another = (one + 1 + (other * (count - 1)).astype(int)) % count
    multiple = _SHORTEST * (_LONGEST / _SHORTEST) ** length / math.sqrt(dimension)
    return multiple[:, None] * (guides[one] - guides[another])
