"""P-values and critical values from simulated statistics, for one test and for several at once."""

import math
from collections.abc import Mapping, Sequence

import numpy as np

from gofcore import checks
from gofcore.arrays import Floats, Ints
from gofcore.methods.members import COMMON, Weights

# Statistics of rounded data tie. The optimiser's last digits must not split such a tie.
_TIE = 1e-7
# So many of the largest replicates give the scale of a null law's tail.
_TAIL = 10


def simulated_pvalues(statistics: Floats | float, null: Floats) -> Floats:
    """Return (1 + replicates at least as extreme) / (1 + replicates), which is never 0."""
    return (1 + _at_least(statistics, null)) / (1 + len(null))


def simulated_critical_value(null: Floats, alpha: float) -> float:
    """Return the value that a statistic exceeds exactly when its simulated p-value is <= alpha.

    It is infinite when the replicates are too few for any p-value to be that small.
    """
    rank = checks.tail_count(len(null), alpha)
    return float(np.sort(_generous(null))[-rank]) if rank else math.inf


def monte_carlo_error(share: float, replicates: int) -> float:
    """Return the standard error of a simulated probability."""
    return math.sqrt(share * (1 - share) / replicates)


def verdict_pvalues(
    weights: Weights, statistics: Mapping[str, Floats], nulls: Mapping[str, Floats]
) -> Floats:
    """Combine the verdict's members, found by name among the tests that were run."""
    return combined_pvalues(
        [statistics[name] for name in weights],
        [nulls[name] for name in weights],
        None if weights == COMMON else list(weights.values()),
    )


def combined_pvalues(
    statistics: Sequence[Floats], nulls: Sequence[Floats], weights: Sequence[float] | None = None
) -> Floats:
    """Calibrate the smallest of several tests' p-values on the replicates that they share.

    There is an array of statistics, one for each sample, and a null for each test. With `weights`,
    each p-value is divided by its test's weight. Ties in the smallest are broken by the second
    smallest, and so on.
    """
    samples, replicates = len(statistics[0]), len(nulls[0])
    pairs = zip(statistics, nulls, strict=True)
    ranks = np.array([_ranks(seen, null, graded=weights is not None) for seen, null in pairs])
    if weights is not None:
        ranks /= np.array(weights)[:, None]
    if samples == 1:
        least = ranks.min(axis=0)
        tied = np.sort(ranks[:, least == least[0]], axis=0)
        deciding = (tied != tied[:, :1]).argmax(axis=0)
        as_extreme = tied[deciding, np.arange(len(deciding))] <= tied[deciding, 0]
        return np.array([(np.sum(least < least[0]) + as_extreme.sum()) / (1 + replicates)])
    ranks.sort(axis=0)
    # The sort is stable, so with the replicates first, a full tie counts against the sample.
    order = np.lexsort(np.roll(ranks, -samples, axis=1)[::-1])
    ahead = np.empty(len(order))
    ahead[order] = np.cumsum(order < replicates)
    return (1 + ahead[-samples:]) / (1 + replicates)


def _ranks(seen: Floats, null: Floats, *, graded: bool) -> Floats:
    """Rank the samples and then the replicates; 1 is the most extreme.

    A rank of 1 over a small weight cannot beat the first ranks of a test with a large one, however
    strong the evidence. So `graded` takes it down towards 0 with its lead over the runner-up, as
    an exponential tail would (Weissman, 1978).
    """
    pooled = np.concatenate([seen, null])
    if len(seen) == 1:
        # Ranking the sample among its replicates makes them exchangeable, and so the level exact.
        ranks, field = _own_ranks(pooled), pooled
    else:
        ranks = np.append(_at_least(seen, null) + 1.0, _own_ranks(null))
        field = null
    first = np.flatnonzero(ranks == 1)
    if graded and len(first) and len(field) > _TAIL + 2:
        top = np.sort(np.partition(field, -_TAIL - 2)[-_TAIL - 2 :])
        lead = pooled[first] - np.where(pooled[first] > top[-1], top[-1], top[-2])
        with np.errstate(all="ignore"):
            scale = (top[1:-1] - top[0]).mean()
            ranks[first] = np.fmin(np.exp(-lead / scale), 1.0)
    return ranks


def _own_ranks(values: Floats) -> Floats:
    order = np.argsort(values)
    ordered, ranks = values[order], np.empty(len(values))
    generous, below = _generous(ordered), np.arange(len(values))
    # Only a value that ties with the one before it needs a search.
    tied = np.flatnonzero(~(generous[:-1] < ordered[1:])) + 1
    below[tied] = np.searchsorted(generous, ordered[tied])
    ranks[order] = len(values) - below
    return ranks


def _generous(null: Floats) -> Floats:
    return null + _TIE * np.abs(null)


def _at_least(statistics: Floats | float, null: Floats) -> Ints:
    keys = np.atleast_1d(statistics)
    if len(keys) == 1:
        return np.array([np.count_nonzero(~(_generous(null) < keys[0]))])
    # Searching for sorted keys is several times quicker.
    order = np.argsort(keys)
    counts = np.empty(len(keys), dtype=np.int64)
    counts[order] = len(null) - np.searchsorted(np.sort(_generous(null)), keys[order])
    return counts
