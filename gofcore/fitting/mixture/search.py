"""Find the best of a normal mixture's many local maxima, from starts that involve no chance.

Components are added one at a time: the best few fits with k - 1 components are split, or given a
new component at each of several places, beside plain partitions of the sorted values.

The highest maximum is often spurious: a narrow component on a few values that happen to lie
together. So the maxima are ranked by a penalised likelihood. The penalty only chooses among them,
and what is maximised is the plain likelihood.
"""

import itertools
from collections.abc import Iterator

import numpy as np

from gofcore.arrays import Flags, Floats
from gofcore.distributions.mixture.family import NormalMixture, by_mean
from gofcore.fitting.mixture import spurious
from gofcore.fitting.mixture.kernel_batch import KernelBatch
from gofcore.fitting.problem import Problem

# A large sample is pooled into this many groups for the search, and then for the best maxima. Only
# the very best is refined on all the values.
_SEARCH_GROUPS, _FINAL_GROUPS = 400, 10_000
_KEPT_MAXIMA = 5
_EM_STEPS = 8
# A search ends when a Newton step promises less log-likelihood than one of these.
_ROUGH, _REPLICATE, _FINE = 1e-4, 1e-5, 1e-9
# Maxima whose log-likelihoods differ by less than this are taken for one.
_SAME = 1e-2
_ORDERINGS = 120
_MANY_TIES = 5


def fit(problem: Problem[NormalMixture]) -> Floats:
    """Search each sample's maxima; a replicate goes to the one nearest to its parent."""
    batch, fixed, free = problem.batch, problem.fixed, problem.free
    if problem.start is None:
        rows = (KernelBatch.of(batch.take(slice(row, row + 1))) for row in range(batch.size))
        theta = np.array([_best_fit(sample, fixed) for sample in rows])
    else:
        samples, starts = KernelBatch.of(batch), np.where(free, problem.starts(), fixed)
        floors = spurious.floors(samples, starts)
        theta, logliks = samples.maximise(starts, free, 0, _REPLICATE, floors)
        theta[~np.isfinite(logliks)] = np.nan
    return by_mean(np.where(free, theta, fixed), fixed)


def _best_fit(sample: KernelBatch, fixed: Floats) -> Floats:
    """Return the 3k parameters that fit a single sample best; NaN if no start leads anywhere."""
    k, free = len(fixed) // 3, np.isnan(fixed)
    short, longer = sample.pooled(_SEARCH_GROUPS), sample.pooled(_FINAL_GROUPS)
    rough = short.stand_ins
    fits = smaller = np.empty((0, 0))
    for order in range(1, k + 1):
        smaller = fits
        starts = np.array(list(_starts(rough, order, smaller))).reshape(-1, 3 * order)
        fits = _best_maxima(short, starts, np.ones(3 * order, dtype=bool), smaller)
    if not free.all():
        # Any of the components found may be the one that a fixed value belongs to.
        bases = [*fits.reshape(-1, k, 3), *_partitions(rough, k)]
        starts = np.array([base[order].ravel() for base in bases for order in _orderings(k)])
        smaller = smaller[:0]
        fits = _best_maxima(short, np.where(free, starts, fixed), free, smaller)
    fits = _best_maxima(longer, fits, free, smaller)
    if not len(fits):
        return np.full(len(fixed), np.nan)
    # Rounding error in the log-likelihood grows with n, and no search can see past it.
    tolerance = max(_FINE, 1e-12 * sample.n)
    return sample.maximise(fits[:1], free, 0, tolerance, spurious.floors(sample, fits[:1]))[0][0]


def _best_maxima(sample: KernelBatch, starts: Floats, free: Flags, smaller: Floats) -> Floats:
    """Maximise from every start, and return the best few distinct maxima.

    A maximum with a narrow component on few values competes with one in which that is held wider.
    `smaller` are the best fits with one component fewer, if any. A maximum that beats them clearly
    even with its penalty is not spurious, and pays none. One that is less likely comes last.
    """
    fits, logliks = sample.maximise(starts, free, _EM_STEPS, _ROUGH)
    wider = spurious.widened(sample, fits, free)
    floors = spurious.floors(sample, wider)
    wider, lower = sample.maximise(wider, free, 0, _ROUGH, floors)
    held = np.concatenate([np.zeros(len(fits)), np.sum(wider[:, 2::3] <= floors, axis=1)])
    fits, logliks = np.concatenate([fits, wider]), np.concatenate([logliks, lower])
    scores = _without_spikes(sample, fits, free, logliks)
    penalties = spurious.penalties(sample, fits, free) + spurious.HELD_COST * held
    worse = np.zeros(len(fits), dtype=bool)
    if len(smaller):
        before = _without_spikes(sample, smaller, free[3:], sample.logliks(smaller))
        to_beat = np.max(before - spurious.penalties(sample, smaller, free[3:]))
        penalties[(scores - penalties > to_beat + spurious.PLACE_COST) & (held == 0)] = 0
        worse = scores < before[0] - _SAME
    scores -= penalties
    order = np.lexsort((-scores, worse))
    order = order[np.isfinite(scores[order])]
    distinct = np.abs(np.diff(scores[order], prepend=np.inf)) > _SAME
    return fits[order[distinct][:_KEPT_MAXIMA]]


def _without_spikes(sample: KernelBatch, fits: Floats, free: Flags, logliks: Floats) -> Floats:
    """Return the log-likelihoods, without what a component gains by shrinking onto one value.

    A spike on one value can have any likelihood, so it is judged as if it were as wide as the
    heaviest other component. It then wins only where the value lies far from the rest.
    """
    spikes = sample.on_floor(fits, free) | (free[2::3] & _on_ties(sample, fits))
    rows = np.flatnonzero(spikes.any(axis=1) & ~spikes.all(axis=1))
    scores, wide = logliks.copy(), fits[rows]
    heaviest = np.argmax(sample.sizes(wide) * ~spikes[rows], axis=1)
    wide[:, 2::3] = np.maximum(wide[:, 2::3], fits[rows, 3 * heaviest + 2, None])
    scores[rows] = np.minimum(scores[rows], sample.logliks(wide))
    return scores


def _on_ties(sample: KernelBatch, fits: Floats) -> Flags:
    """Mark the components that get over half their weight from one much-repeated value.

    A few neighbours can keep such a spike just off the floor. A component narrower than the steps
    between values is exempt, since rounding alone puts most of it on one value.
    """
    tied, values = sample.counts[0] >= _MANY_TIES, sample.values[0]
    if sample.source.terms:
        # Rows that were censored alike are no ties, and nor are those in one cell.
        tied &= sample.halves[0] == 0
        values = values[sample.halves[0] == 0]
    step = np.diff(np.unique(values)).min(initial=np.inf)
    weights, means, sds = (fits[:, j::3, None] for j in range(3))
    logs = np.log(weights / sds) - ((sample.values[0, tied] - means) / sds) ** 2 / 2
    shares = np.exp(logs - logs.max(axis=1, keepdims=True))
    shares *= sample.counts[0, tied] / shares.sum(axis=1, keepdims=True)
    dominated = shares.max(axis=2, initial=0) > sample.sizes(fits) / 2
    return dominated & (fits[:, 2::3] > step)


def _starts(sample: KernelBatch, k: int, smaller: Floats) -> Iterator[Floats]:
    """Yield (k, 3) starts, given the best fits with one component fewer."""
    yield from _partitions(sample, k)
    for rank, theta in enumerate(smaller):
        components = theta.reshape(-1, 3)
        for j, (weight, mean, sd) in enumerate(components):
            others = np.delete(components, j, axis=0)
            # Side by side; one within the other; and twins, so that k never fits worse than k - 1.
            for shift, first, second in ((0.7, 0.7, 0.7), (0, 0.5, 1.3), (0, 1, 1)):
                left = [weight / 2, mean - shift * sd, first * sd]
                right = [weight / 2, mean + shift * sd, second * sd]
                yield np.vstack([others, left, right])
        for new in _new_components(sample, components, thorough=rank == 0):
            yield np.vstack([components, new])


def _partitions(sample: KernelBatch, k: int) -> Iterator[Floats]:
    """Cut the sorted values into k runs: equal in count, equal in length, and at wide gaps."""
    values, counts = sample.values[0], sample.counts[0]
    shares = np.arange(1, k) / k
    by_count = np.searchsorted(np.cumsum(counts), shares * counts.sum())
    by_length = np.searchsorted(values, values[0] + shares * np.ptp(values))
    by_gap = np.sort(np.argsort(-np.diff(values), kind="stable")[: k - 1]) + 1
    for cuts in (by_count, by_length, by_gap)[: 3 if k > 1 else 1]:
        edges = [0, *cuts, *[len(values)] * (k - len(cuts))]
        firsts = np.minimum(edges[:-1], len(values) - 1)
        runs = [slice(a, max(b, a + 1)) for a, b in zip(firsts, edges[1:], strict=True)]
        yield np.array([_component(sample, run) for run in runs])


def _component(sample: KernelBatch, run: slice) -> tuple[float, float, float]:
    """Return the weight, mean and sd of a run of values."""
    values, counts = sample.values[0, run], sample.counts[0, run]
    length = (values[-1] - values[0]) or 1.0
    offsets = (values - values[0]) / length
    mean = offsets @ counts / counts.sum()
    sd = np.sqrt((offsets - mean) ** 2 @ counts / counts.sum())
    weight = counts.sum() / sample.counts.sum()
    return weight, values[0] + length * mean, max(length * sd, sample.floors[0])


def _new_components(sample: KernelBatch, components: Floats, *, thorough: bool) -> Floats:
    """Return new components for the runs of values that the present ones explain least.

    Runs of 2, 4, 8, ... neighbours are scored by the likelihood ratio of their count against the
    count expected, and the best few of each length that do not overlap are kept.
    """
    values, counts = sample.values[0], sample.counts[0]
    weights, means, sds = components.T[:, :, None]
    logs = np.logaddexp.reduce(np.log(weights / sds) - ((values - means) / sds) ** 2 / 2, axis=0)
    below = np.concatenate([[0], np.cumsum(counts)])
    log_sums = np.concatenate([[0], np.cumsum(counts * logs)])
    found = []
    for length in 2 ** np.arange(1, max(int(np.log2(len(values))), 2)):
        inside = below[length:] - below[:-length]
        reach = values[length - 1 :] - values[: len(values) - length + 1]
        height = np.log(inside / below[-1] / np.maximum(reach / 2.5, sample.floors[0]))
        surplus = height - (log_sums[length:] - log_sums[:-length]) / inside
        scores = np.sign(surplus) * inside * surplus**2
        for _ in range(3 if thorough else 1):
            if scores.size and scores.max() > -np.inf:
                first = int(np.argmax(scores))
                weight, mean, sd = _component(sample, slice(first, first + length))
                found.append((weight / 2, mean, sd))
                scores[max(first - length, 0) : first + length] = -np.inf
    return np.array(found).reshape(-1, 3)


def _orderings(k: int) -> list[list[int]]:
    """Return every order of k components; for many, the rotations with each one moved forward."""
    every = list(itertools.islice(itertools.permutations(range(k)), _ORDERINGS + 1))
    if len(every) <= _ORDERINGS:
        return [list(order) for order in every]
    turns = [np.roll(np.arange(k), -turn).tolist() for turn in range(k)]
    return [[turn[j], *turn[:j], *turn[j + 1 :]] for turn in turns for j in range(k)]
