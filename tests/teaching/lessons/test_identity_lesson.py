"""Lesson 2: each claim and answer, against the numbers behind its figure."""

import math

import numpy as np
import pytest
from scipy import stats

from gofcore.plots import theme
from gofcore.teaching.lessons import identity
from tests.teaching.lessons.claims import words


def test_the_triangles_are_smallest_for_even_gaps():
    def area(*points):
        return identity.paths(np.array(points)).integral[-1] / 3

    assert area(1 / 3, 2 / 3) == pytest.approx(1 / 6)
    assert area(0, 1) == pytest.approx(1 / 2)
    assert all(1 / 6 < area(*identity.two_points(seed)) < 1 / 2 for seed in range(20))


def test_r_closes_in_on_the_diagonal_while_y_does_not_shrink():
    def furthest(n):
        traces = [identity.paths(identity.values(n, seed)).trace(points=0) for seed in range(50)]
        return np.mean([np.abs(trace.mean - trace.t).max() for trace in traces])

    assert furthest(1000) < furthest(10) / 20
    assert 1001 * furthest(1000) == pytest.approx((math.log(1001) + np.euler_gamma) / 2, rel=0.1)


def test_the_margins_become_exponential_and_laplace():
    back, y = np.hstack([identity.margins(1000, seed) for seed in range(10)])
    assert stats.kstest(back, "expon").pvalue > 0.01
    assert stats.kstest(y, stats.laplace(scale=0.5).cdf).pvalue > 0.01
    assert stats.kstest(identity.margins(2, 0)[0], "expon").pvalue < 1e-10


def test_the_margins_are_those_of_whole_paths():
    traces = [identity.paths(identity.values(5, seed)).at(np.array([0.5])) for seed in range(2000)]
    literal = [
        [-trace.magnified(trace.lower)[0], trace.magnified(trace.mean)[0]] for trace in traces
    ]
    for drawn, followed in zip(identity.margins(5, 0), np.transpose(literal), strict=True):
        assert stats.ks_2samp(drawn.round(9), followed.round(9)).pvalue > 0.01


def test_the_integral_gets_the_covariance_of_v():
    t, paths = identity.integrated(1000, 0, count=1500)
    chosen = [50, 125, 200]
    s = t[chosen]
    limit = 20 * np.minimum.outer(s, s) - 16 * np.outer(s, s)
    assert np.cov(paths[:, chosen].T) == pytest.approx(limit, abs=4 * 6.25 * math.sqrt(2 / 1500))
    assert identity.limit_sd(s) ** 2 == pytest.approx(np.diag(limit))


def narrowest_rejected(seed):
    rejected = identity.gap_statistics(seed) > identity.critical_statistic()
    return np.array(identity.GAPS)[rejected][0]


def test_a_gap_of_about_eight_values_is_rejected_and_the_process_jumps_there():
    needed = [narrowest_rejected(seed) for seed in range(40)]
    assert np.median(needed) == pytest.approx(0.04, abs=0.008)
    assert stats.kstwo.isf(0.05, identity.GAP_N) == pytest.approx(0.095, abs=0.001)
    paths = identity.paths(identity.gapped(0.06, 0))
    start, end = paths.extremes()
    leap = (end - start).argmax()
    assert paths.knots[leap] < 0.5 < paths.knots[leap + 1]


def test_the_caption_gives_the_areas_that_the_answer_names():
    assert "0.167" in theme.caption(identity.steps_figure((0.33, 0.67)))
    assert "0.500" in theme.caption(identity.steps_figure((0.0, 1.0)))


@pytest.mark.parametrize("seed", range(3))
def test_the_tallest_tooth_is_the_widest_gap_and_is_in_the_picture(seed):
    figure = identity.growth_figure(seed)
    tallest = np.abs(figure.frames[-1].data[1].y).max()
    gaps = np.diff([0, *np.sort(identity.values(1000, seed)), 1])
    assert tallest == pytest.approx(1001 * gaps.max() / 2, rel=1e-4)
    assert tallest < figure.layout.yaxis2.range[1]


def test_the_paths_spread_most_at_five_eighths():
    t = np.linspace(0, 1, 81)
    assert t[identity.limit_sd(t).argmax()] == 5 / 8
    assert identity.limit_sd(t)[-1] ** 2 == 4


def test_kolmogorov_smirnov_hardly_notices_that_gap():
    found = [stats.kstest(identity.gapped(0.04, seed), "uniform").pvalue for seed in range(200)]
    assert np.mean(np.array(found) < 0.05) < 0.15
    first = narrowest_rejected(0)
    assert f"about {first:.2f}," in words("identity", "gap")
