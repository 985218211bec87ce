"""The tails beyond a sample's extremes, and the rule for when they are too long."""

import numpy as np
import pytest
from scipy import stats

from gofcore.methods.unseen_tails import UnseenTail, values_needed
from gofcore.recording.base import EXACT
from gofcore.recording.grid import EvenGrid


def tally(x):
    values, counts = np.unique(x, return_counts=True)
    return values, counts.astype(float)


def quantiles(law, n):
    return law.ppf((np.arange(n) + 0.5) / n)


def test_a_normal_tail_keeps_the_mean_excess_of_its_outer_values():
    x = quantiles(stats.norm, 400)
    below, above = (UnseenTail.beyond(*tally(x), EXACT, side) for side in (-1, 1))
    assert above.mean_excess == pytest.approx(np.mean(x[-20:] - x[-21]), rel=0.02)
    assert below.atoms == pytest.approx(-above.atoms)
    assert above.atoms[0] == x[-1] and (np.diff(above.atoms) > 0).all()


def test_a_heavy_tail_is_stretched_towards_its_true_mean_excess():
    x = quantiles(stats.pareto(2.5), 400)
    tail, true = UnseenTail.beyond(*tally(x), EXACT, 1), x[-1] / 1.5
    assert np.mean(x[-20:] - x[-21]) < true / 4
    assert 0.75 * true < tail.mean_excess < 1.25 * true


def test_a_draw_is_one_value_at_the_mean_excess_on_average():
    tail = UnseenTail.beyond(*tally(quantiles(stats.expon, 400)), EXACT, 1)
    counts = tail.draw(np.random.default_rng(0), 40_000).mean(axis=0)
    assert counts.sum() == pytest.approx(1, abs=3 / 200)
    # The reciprocal of a gamma variable of shape 20 and mean 1 has the mean 20/19.
    excess = counts @ (tail.atoms - tail.atoms[0])
    assert excess == pytest.approx(tail.mean_excess * 20 / 19, rel=0.04)


def test_rounded_values_get_a_tail_on_their_grid_even_if_the_outer_ones_are_tied():
    values, counts = np.array([0.0, 1.0]), np.array([70.0, 30.0])
    tail = UnseenTail.beyond(values, counts, EvenGrid(1.0), 1)
    assert tail.atoms[:3].tolist() == [1, 2, 3]
    exact = UnseenTail.beyond(values, counts, EXACT, 1)
    assert exact.atoms.tolist() == [1]
    assert exact.draw(np.random.default_rng(0), 5).shape == (5, 1)


def test_the_values_needed_follow_scipys_moments():
    skewed, peaked = quantiles(stats.beta(1, 3), 50), quantiles(stats.t(2), 200)
    assert values_needed(*tally(skewed), 1) == np.ceil(30 * stats.skew(skewed) ** 2)
    assert values_needed(*tally(peaked), 1) == np.ceil(40 * stats.kurtosis(peaked))
    assert values_needed(*tally(peaked), 2) == np.ceil(20 * stats.kurtosis(peaked))
    assert values_needed(*tally(peaked), 3) == 0


@pytest.mark.parametrize("n", [5, 10, 20, 30, 100])
def test_few_normal_samples_are_too_small_for_their_tails(n):
    samples = np.sort(np.random.default_rng(n).normal(size=(2000, n)))
    assert np.mean([values_needed(x, np.ones(n), 1) > n for x in samples]) < 0.09
