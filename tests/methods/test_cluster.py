"""Cluster counts against the random interval graph and Krauczi's formulas."""

import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.sparse.csgraph import connected_components

from gofcore import GofError
from gofcore.methods.cluster import Cluster, count_clusters, count_correlation, paper_levels
from gofcore.methods.transform.pit import Pit
from gofcore.recording.base import EXACT

seeds = st.integers(0, 10**6)
sizes = st.integers(5, 40)


def components(points, level):
    return connected_components(np.abs(np.subtract.outer(points, points)) <= level)[0]


def sigma(c):
    return math.sqrt(math.exp(-2 * c) * (math.exp(c) - 1 - c * c))


def literal_scores(points, levels, length=1.0):
    n = len(points)
    return np.array(
        [
            (components(points, d) - n * math.exp(-n * d / length))
            / (math.sqrt(n) * sigma(n * d / length))
            for d in levels
        ]
    )


def six_levels(n):
    log = math.log(n)
    return np.array([n**-1.9, n**-1.1, 1 / n, (math.e - 1) / n, 0.1 * log / n, 0.9 * log / n])


@given(
    st.lists(st.floats(0, 1) | st.sampled_from([0.25, 0.5]), min_size=1, max_size=25),
    st.floats(0, 1) | st.just(0.25),
)
def test_counts_are_the_components_of_the_interval_graph(points, level):
    assert count_clusters(np.sort([points]), np.array([level])) == components(points, level)


@pytest.mark.parametrize("n", [2048, 2049, 2050, 5000])
def test_no_gap_is_lost_between_blocks(n):
    points = np.sort(np.random.default_rng(n).random((3, n)))
    levels = np.append(0, paper_levels(n))
    expected = 1 + (np.diff(points)[:, :, None] > levels).sum(axis=1)
    assert (count_clusters(points, levels) == expected).all()


@given(seeds, sizes)
def test_the_three_variants_follow_their_definitions(seed, n):
    u = np.sort(np.random.default_rng(seed).beta(2, 3, n))
    length = u[-1] - u[0]
    literal = {
        "known": literal_scores(u, six_levels(n)),
        "modified": literal_scores((u[1:-1] - u[0]) / length, six_levels(n - 2)),
        "estimated": literal_scores(u, six_levels(n) * length, length),
    }
    for variant, scores in literal.items():
        assert Cluster(variant=variant)(Pit.of(u))[0] == pytest.approx(scores @ scores)


@given(seeds, sizes, st.sets(st.sampled_from([0.05, 0.3, 0.7, 1, 2, 3.5]), min_size=1))
def test_chosen_levels_use_the_general_covariance(seed, n, multiples):
    u = np.random.default_rng(seed).random(n)
    c = sorted(multiples)
    matrix = [
        [math.exp(-a - b) * (math.exp(min(a, b)) - 1 - a * b) / (sigma(a) * sigma(b)) for a in c]
        for b in c
    ]
    levels = [each / n for each in c]
    scores = literal_scores(u, levels)
    expected = scores @ np.linalg.solve(matrix, scores)
    assert Cluster(levels=levels[::-1])(Pit.of(u))[0] == pytest.approx(expected)


def test_the_general_covariance_matches_simulation():
    n, count = 500, 8000
    levels = np.array([0.2, 0.5, 1, math.e - 1, 3]) / n
    scores = Cluster(levels=levels).scores(Pit.of(np.random.default_rng(0).random((count, n))))
    assert np.cov(scores.T) == pytest.approx(
        count_correlation(levels, n), abs=4 * (2 / count) ** 0.5
    )
    assert count_correlation(levels, n)[2, 3] == pytest.approx(0, abs=1e-12)


@pytest.mark.parametrize(("variant", "printed"), [("known", 15.69), ("estimated", 19.32)])
def test_table_1_at_twenty_values(variant, printed):
    count = 40_000
    null = Cluster(variant=variant)(Pit.of(np.random.default_rng(1).random((count, 20))))
    assert (null > printed).mean() == pytest.approx(0.05, abs=4 * (0.05 * 0.95 / count) ** 0.5)


@pytest.mark.parametrize("variant", ["modified", "estimated"])
def test_an_unknown_interval_may_lie_anywhere(variant):
    u = np.random.default_rng(2).random((20, 60))
    test = Cluster(variant=variant)
    assert test(Pit.of(0.3 + u / 4)) == pytest.approx(test(Pit.of(u)))
    assert np.isfinite(test(Pit.of(np.ones(9)))).all()


@pytest.mark.parametrize(
    ("options", "reason"),
    [
        ({"levels": ()}, "between 1 and 50"),
        ({"levels": (0.1, 0.1)}, "given twice"),
        ({"levels": 1.5}, "below 1"),
        ({"levels": "wide"}, "must be a number"),
        ({"levels": 0.9}, "all form one cluster"),
        ({"levels": 1e-12}, "no two values join"),
        ({"levels": (0.01, 0.01 + 1e-14)}, "singular"),
        ({"variant": "modifed"}, "Did you mean 'modified'"),
    ],
)
def test_refusals_give_the_reason(options, reason):
    with pytest.raises(GofError, match=reason):
        Cluster(**options).bind(None, None, 100, EXACT)
