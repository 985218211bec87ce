"""Lesson 6: each claim and answer, against the numbers behind its figure."""

import math

import numpy as np
import pytest
from scipy import stats
from scipy.sparse.csgraph import connected_components

from gofcore.methods.cluster import count_clusters, count_mean
from gofcore.teaching.lessons import clusters
from tests.teaching.lessons.claims import readouts, words


def test_clusters_are_the_graphs_components():
    u = clusters.values(clusters.GRAPH_N, 0)
    for level in clusters.LEVELS:
        joined = np.abs(u[:, None] - u) <= level
        assert len(clusters.clusters(u, level)) == connected_components(joined)[0]
        assert len(clusters.edges(u, level)) == (joined.sum() - len(u)) / 2
    levels = np.array(clusters.LEVELS)
    rows = np.array([clusters.values(clusters.GRAPH_N, seed) for seed in range(300)])
    counts = count_clusters(rows, levels).mean(axis=0)
    assert counts == pytest.approx(count_mean(levels, clusters.GRAPH_N), abs=1)


def test_the_count_becomes_normal():
    def miss(n, counts, mean, sd):
        steps = np.arange(counts.min() - 1, counts.max() + 1)
        below = (counts[:, None] <= steps).mean(axis=0)
        return np.abs(below - stats.norm.cdf(steps + 0.5, mean, sd)).max()

    smallest, *_, largest = clusters.counts(1.0, 0)
    assert miss(*largest) < 0.05 < 0.2 < miss(*smallest)
    _, counts, _, sd = largest
    assert counts.std() == pytest.approx(sd, rel=0.05)


def test_evenly_spaced_values_make_a_cliff():
    u = (np.arange(30) + 0.5) / 30
    assert [len(clusters.clusters(u, level)) for level in (0.032, 0.034)] == [30, 1]


def test_at_c_3_the_bars_stand_to_the_right_of_the_bell():
    figure = clusters.limit_figure(3.0, 0)
    for n, offset in ((30, 0.85), (500, 0.2)):
        bars = figure.frames[clusters.SIZES.index(n)].data[0]
        assert np.average(bars.x, weights=bars.y) == pytest.approx(offset, abs=4 / math.sqrt(4000))
    # Each of the 29 inner gaps is wider than d with probability (1 − d) ** 30.
    exact, limit = 1 + 29 * 0.9**30, 30 * math.exp(-3)
    assert f"expects {limit:.1f} clusters, but samples average {exact:.1f}" in words(
        "clusters", "limit"
    )
    assert f"n = 30: mean count {exact:.1f}, limit's {limit:.1f}" in readouts(figure)
