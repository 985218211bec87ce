"""Lesson 1: each claim and answer, against the numbers behind its figure."""

import numpy as np
import pytest
from scipy import stats

from gofcore.teaching.lessons import pvalue
from tests.teaching.lessons.claims import near


def test_the_transform_is_uniform_only_under_the_right_model():
    right, shifted = (
        np.concatenate([pvalue.pile(shift, seed).u for seed in range(40)]) for shift in (0, 0.5)
    )
    assert stats.kstest(right, "uniform").pvalue > 0.01
    assert stats.kstest(shifted, "uniform").pvalue < 1e-10


def test_the_share_of_the_pile_becomes_the_pvalue():
    pile = pvalue.pile(0.5, 0)
    reference = stats.kstest(pile.x, "norm", method="exact")
    assert (pile.statistic, pile.exact) == pytest.approx((reference.statistic, reference.pvalue))
    assert pile.pvalue(2000) == near(reference.pvalue, 2000)
    assert pile.pvalue(200) == (pile.as_extreme(200) + 1) / 201
    place, height = pvalue.widest_gap(pile.u)
    assert abs(place - height) == pytest.approx(pile.statistic)


def test_twenty_values_expose_the_shift_about_half_the_time():
    assert np.mean([pvalue.pile(0.5, seed).exact < 0.05 for seed in range(200)]) == near(0.5, 200)


def test_a_far_mean_crowds_the_top_and_the_right_one_still_leaves_gaps():
    assert np.median(pvalue.pile(1.5, 0).u) > 0.9
    u = pvalue.pile(0, 0).u
    assert u[0] < 0.1 and u[-1] > 0.9
    assert np.diff(u).max() > 5 * np.diff(u).min()


def test_the_first_ten_draws_show_about_half_rejected():
    assert 4 <= sum(pvalue.pile(0.5, seed).exact < 0.05 for seed in range(1, 11)) <= 6
