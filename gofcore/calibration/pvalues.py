"""P-values and critical values from simulated statistics, for one test and for several at once."""

import math
from collections.abc import Mapping, Sequence

import numpy as np

from gofcore import checks
from gofcore.arrays import Floats, Ints
from gofcore.methods.members import Weights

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
    return float(np.sort(_with_tolerance(null))[-rank]) if rank else math.inf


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
        list(weights.values()),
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
    pairs = list(zip(statistics, nulls, strict=True))
    shares = np.ones(len(nulls)) if weights is None else np.array(weights, dtype=float)
    if samples == 1:
        return np.array([_of_one([np.append(*pair) for pair in pairs], shares)])
    ranks = np.array([_ranks(seen, null) for seen, null in pairs]) / shares[:, None]
    ranks.sort(axis=0)
    # The sort is stable, so with the replicates first, a full tie counts against the sample.
    order = np.lexsort(np.roll(ranks, -samples, axis=1)[::-1])
    ahead = np.empty(len(order))
    ahead[order] = np.cumsum(order < replicates)
    return (1 + ahead[-samples:]) / (1 + replicates)


def _of_one(pooled: list[Floats], weights: Floats) -> float:
    """Return the p-value of one sample. Each array holds its statistic, and then the replicates'.

    Sample and replicates are ranked together, so they are exchangeable and the level is exact.
    """
    size, ordered = len(pooled[0]), [np.sort(values) for values in pooled]
    tolerant = list(map(_with_tolerance, ordered))

    def ranks_of(columns: Ints) -> Floats:
        found = np.empty((len(pooled), len(columns)))
        for ranks, values, ascending, raised in zip(found, pooled, ordered, tolerant, strict=True):
            ranks[:] = size - raised.searchsorted(values[columns])
            _grade(ranks, values[columns], ascending)
        return np.sort(found / weights[:, None], axis=0)

    # Only replicates whose best weighted rank is close to the sample's need all their ranks.
    ahead, close = np.zeros((2, size), dtype=bool)
    matching_ranks = (ranks_of(np.zeros(1, dtype=np.int64))[0] * weights).astype(int)
    for values, raised, rank in zip(pooled, tolerant, matching_ranks, strict=True):
        if rank > 1:
            ahead |= values > raised[-min(rank, size)]
        close |= values > raised[-rank - 2] if rank + 2 <= size else True
    close[0], ahead[0] = True, False
    ranks = ranks_of(np.flatnonzero(close & ~ahead))
    deciding = (ranks != ranks[:, :1]).argmax(axis=0)
    as_extreme = ranks[deciding, np.arange(len(deciding))] <= ranks[deciding, 0]
    return (np.count_nonzero(ahead) + np.count_nonzero(as_extreme)) / size


def _ranks(seen: Floats, null: Floats) -> Floats:
    """Rank the samples and then the replicates among the replicates; 1 is the most extreme."""
    ranks = np.append(_at_least(seen, null) + 1.0, _own_ranks(null))
    _grade(ranks, np.append(seen, null), np.sort(null))
    return ranks


def _grade(ranks: Floats, values: Floats, ascending: Floats) -> None:
    """Replace each rank of 1 by a fraction that shrinks with its lead over the next value.

    A test with a small weight could otherwise never outrank one with a large weight, however strong
    its evidence. The fraction is that of an exponential tail (Weissman, 1978).
    """
    if (first := ranks == 1).any() and len(ascending) > _TAIL + 2:
        top = ascending[-_TAIL - 2 :]
        lead = values[first] - np.where(values[first] > top[-1], top[-1], top[-2])
        with np.errstate(all="ignore"):
            # `point_mass` is mostly 0. Such ties give no scale, and its own, a log p-value's, is 1.
            excesses = top[1:-1][top[1:-1] > top[0]] - top[0]
            scale = excesses.mean() if excesses.size else 1.0
            ranks[first] = np.fmin(np.exp(-lead / scale), 1.0)


def _own_ranks(values: Floats) -> Floats:
    order = np.argsort(values)
    ordered, ranks = values[order], np.empty(len(values))
    tolerant, below = _with_tolerance(ordered), np.arange(len(values))
    # Only a value that ties with the one before it needs a search.
    tied = np.flatnonzero(~(tolerant[:-1] < ordered[1:])) + 1
    below[tied] = np.searchsorted(tolerant, ordered[tied])
    ranks[order] = len(values) - below
    return ranks


def _with_tolerance(null: Floats) -> Floats:
    """Raise each replicate by the tolerance for ties, so that near ties count as extreme."""
    return null + _TIE * np.abs(null)


def _at_least(statistics: Floats | float, null: Floats) -> Ints:
    keys = np.atleast_1d(statistics)
    if len(keys) == 1:
        return np.array([np.count_nonzero(~(_with_tolerance(null) < keys[0]))])
    # Searching for sorted keys is several times quicker.
    order = np.argsort(keys)
    counts = np.empty(len(keys), dtype=np.int64)
    counts[order] = len(null) - np.searchsorted(np.sort(_with_tolerance(null)), keys[order])
    return counts
