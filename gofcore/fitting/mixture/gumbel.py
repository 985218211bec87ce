"""Fit a mixture of Gumbel laws, from the best normal mixture and from splits of the sample."""

from collections.abc import Iterator

import numpy as np

from gofcore.arrays import Floats
from gofcore.distributions.mixture.family import NormalMixture, by_mean
from gofcore.distributions.mixture.gumbel import GumbelMixture
from gofcore.fitting import newton
from gofcore.fitting.maximising import maximise
from gofcore.fitting.mixture import search
from gofcore.fitting.mixture.kernel_batch import KernelBatch
from gofcore.fitting.problem import Problem

# The shares of the lowest values that the first component starts with.
_SPLITS = (0.15, 0.5, 0.85)


def fit(problem: Problem[GumbelMixture]) -> Floats:
    """Search each sample's maxima; a replicate goes to the one nearest to its parent."""
    problem = problem.packed()
    if problem.start is not None:
        return by_mean(_local_maximum(problem, problem.starts()), problem.fixed)
    found = []
    for row in range(problem.batch.size):
        one = problem.take(np.array([row]))
        starts = (np.where(one.free, each, one.fixed) for each in _starts(one))
        found.append(one.best_of(*(_local_maximum(one, each) for each in starts)))
    return by_mean(np.vstack(found), problem.fixed)


def _starts(sample: Problem[GumbelMixture]) -> Iterator[Floats]:
    k, fixed = sample.family.k, sample.fixed
    weights = np.where(np.arange(3 * k) % 3 == 0, fixed, np.nan)
    theta = search.fit(Problem(NormalMixture(k), sample.batch, weights))
    theta[:, 2::3] /= np.pi / np.sqrt(6)
    theta[:, 1::3] += np.euler_gamma * theta[:, 2::3]
    yield theta
    rough = KernelBatch.of(sample.batch).stand_ins
    shares = np.cumsum(rough.counts[0]) / rough.counts.sum()
    for share in _SPLITS if k > 1 else ():
        ends = np.append(0, np.linspace(share, 1, k))
        levels = (ends[:-1] + np.outer([0.25, 0.63, 0.75], np.diff(ends))).ravel()
        low, middle, high = np.interp(levels, shares, rough.values[0]).reshape(3, -1)
        scales = np.maximum(high - low, (high - low).mean() or np.ptp(rough.values))
        yield np.column_stack([np.diff(ends), middle, scales]).reshape(1, -1)


def _local_maximum(problem: Problem[GumbelMixture], theta: Floats) -> Floats:
    family, terms, free = problem.family, problem.batch.terms, problem.free
    if len(terms) == 1 and terms[0].window is None:
        problem = problem.on(terms[0])  # Plain cells, of which the first is open below.
    found, status = maximise(problem, family.coordinates(problem.batch, theta, free), 80)
    found = np.where(free, family.normalised(found, free), theta)
    found[status == newton.IMPOSSIBLE] = np.nan
    return found
