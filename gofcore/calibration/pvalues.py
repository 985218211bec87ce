"""P-values and critical values from simulated statistics, for one test and for several at once."""

import math
from collections.abc import Sequence

import numpy as np

from gofcore import checks
from gofcore.arrays import Floats, Ints

# Statistics of rounded data tie. The optimiser's last digits must not split such a tie.
_TIE = 1e-7


def simulated_pvalues(statistics: Floats | float, null: Floats) -> Floats:
    """Return (1 + replicates at least as extreme) / (1 + replicates), which is never 0."""
    return (1 + _at_least(statistics, null)) / (1 + len(null))


def simulated_critical_value(null: Floats, alpha: float) -> float:
    """Return the value that a statistic exceeds exactly when its simulated p-value is <= alpha.

    It is infinite when the replicates are too few for any p-value to be that small.
    """
    rank = checks.tail_count(len(null), alpha)
    return float(_generous(null)[-rank]) if rank else math.inf


def monte_carlo_error(share: float, replicates: int) -> float:
    """Return the standard error of a simulated probability."""
    return math.sqrt(share * (1 - share) / replicates)


def combined_pvalues(statistics: Sequence[Floats], nulls: Sequence[Floats]) -> Floats:
    """Calibrate the smallest of several tests' p-values on the replicates that they share.

    There is an array of statistics, one for each sample, and a null for each test. Ties in the
    smallest p-value are common, since each test has one most extreme replicate; the second smallest
    breaks them, and so on.
    """
    pairs = list(zip(statistics, nulls, strict=True))
    if len(statistics[0]) == 1:
        # Ranking the sample among its replicates makes them exchangeable, and so the level exact.
        pooled = [np.concatenate(pair) for pair in pairs]
        ranks = np.array([_at_least(values, values) for values in pooled])
    else:
        ranks = np.array(
            [np.append(_at_least(seen, null) + 1, _at_least(null, null)) for seen, null in pairs]
        )
    ranks.sort(axis=0)
    samples = len(statistics[0])
    # The sort is stable, so with the replicates first, a full tie counts against the sample.
    is_replicate = np.arange(ranks.shape[1]) < len(nulls[0])
    order = np.lexsort(np.roll(ranks, -samples, axis=1)[::-1])
    as_extreme = np.empty(len(order))
    as_extreme[order] = np.cumsum(is_replicate[order])
    return (1 + as_extreme[-samples:]) / (1 + len(nulls[0]))


def _generous(null: Floats) -> Floats:
    return np.sort(null + _TIE * np.abs(null))


def _at_least(statistics: Floats | float, null: Floats) -> Ints:
    # Searching for sorted keys is several times quicker.
    keys = np.atleast_1d(statistics)
    order = np.argsort(keys)
    counts = np.empty(len(keys), dtype=np.int64)
    counts[order] = len(null) - np.searchsorted(_generous(null), keys[order])
    return counts
