"""The random interval graph, and the normal limit of its number of clusters (Krauczi, 2013)."""

import math
from dataclasses import dataclass

import numpy as np

from gofcore.arrays import Floats
from gofcore.distributions.numerics.order_statistics import sorted_uniforms
from gofcore.methods.cluster import count_clusters, count_covariance, count_mean

MODEL = "uniform(low=0, high=1)"
GRAPH_N = 30
LEVELS = tuple(step / 250 for step in range(36))
SIZES = (5, 7, 10, 15, 20, 30, 50, 70, 100, 200, 300, 500)

_SAMPLES = 4000


def values(n: int, seed: int) -> Floats:
    return np.sort(np.random.default_rng(seed).random(n))


def edges(u: Floats, level: float) -> Floats:
    """Return the pairs of sorted values that lie within `level` of each other, a row a pair."""
    first, second = np.triu_indices(len(u), 1)
    near = u[second] - u[first] <= level
    return np.column_stack([u[first[near]], u[second[near]]])


def clusters(u: Floats, level: float) -> list[Floats]:
    """Split sorted values at every gap wider than `level`."""
    return np.split(u, np.flatnonzero(np.diff(u) > level) + 1)


@dataclass(frozen=True, eq=False)
class Counts:
    """The number of clusters in each of many uniform samples, and its limit's mean and sd."""

    n: int
    counts: Floats
    mean: float
    sd: float


def counts(reach: float, seed: int) -> list[Counts]:
    """Count clusters at the level `reach` / n, for each of `SIZES`."""
    rng, found = np.random.default_rng(seed), []
    for n in SIZES:
        level = np.array([reach / n])
        seen = count_clusters(sorted_uniforms(rng, _SAMPLES, n), level)[:, 0]
        sd = math.sqrt(count_covariance(level, n).item())
        found.append(Counts(n, seen, count_mean(level, n).item(), sd))
    return found
