"""The tails beyond a sample's extremes, and the rule for when they are too long."""

import numpy as np
import pytest
from scipy import stats

from gofcore.methods.agof.pareto_tail import ParetoTail
from gofcore.methods.agof.unseen_tails import UnseenTail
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


def test_a_draw_from_a_light_tail_is_one_value_at_the_mean_excess_on_average():
    tail = UnseenTail.beyond(*tally(quantiles(stats.norm, 400)), EXACT, 1)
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


@pytest.mark.parametrize("shape", [0.2, 0.8])
def test_the_posterior_of_the_shape_is_that_of_a_grid_of_scipys_densities(shape):
    x = stats.genpareto(shape).rvs(40, random_state=1)
    shapes, scales = np.arange(-0.595, 3, 0.01), np.geomspace(0.1, 10, 150)
    logs = stats.genpareto.logpdf(x, shapes[:, None, None], scale=scales[:, None]).sum(axis=2)
    posterior = np.exp(logs - logs.max()).sum(axis=1)
    for level in (0, 0.5, 1):
        expected = posterior[shapes > level].sum() / posterior.sum()
        assert ParetoTail.of(x).chance_above(level) == pytest.approx(expected, abs=0.005)


def test_a_pareto_tail_expects_the_true_numbers_of_values_further_out():
    law = stats.genpareto(0.5)
    x, lengths = quantiles(law, 2000), np.array([0.0, 200.0])
    counts = ParetoTail.of(x).counts_beyond(np.random.default_rng(0), 2000, lengths, prior_sd=10)
    assert np.median(counts, axis=0) == pytest.approx(2000 * law.sf(x[-1] + lengths), rel=0.1)


@pytest.mark.parametrize(
    ("law", "powers"),
    [
        (stats.norm, []),
        (stats.expon, []),
        (stats.lognorm(1), []),
        (stats.gamma(0.2), []),
        (stats.cauchy, [1]),
        (stats.pareto(0.5), [1, 2]),
    ],
)
def test_a_distance_may_be_infinite_for_the_powers_at_which_it_is(law, powers):
    x = quantiles(law, 500)
    for side in (-1, 1):
        tail = UnseenTail.beyond(*tally(side * x), EXACT, side)
        assert [p for p in (1, 2, 4) if tail.may_be_infinite(p)] == powers


@pytest.mark.parametrize("recording", [EXACT, EvenGrid(0.01)])
def test_a_pile_of_zeros_is_not_taken_for_a_long_tail(recording):
    x = np.append(np.zeros(150), quantiles(stats.expon(scale=50), 50).round(2))
    assert not UnseenTail.beyond(*tally(x), recording, 1).may_be_infinite(1)
