"""Each short cut gives what the long way gives."""

import numpy as np
import pytest
from scipy import special

from gofcore.models import summaries
from gofcore.models.numerics.normal_scores import normal_scores
from gofcore.models.registry import FAMILIES
from gofcore.models.solver import endpoints
from gofcore.models.solver.tabulated import ERROR
from gofcore.recording.grid import EvenGrid

ENDED = [
    ("gev", (10, 2, 0.1)),
    ("gev", (10, 2, -0.75)),
    ("gev", (10, 2, 1e-4)),
    ("generalized_pareto", (10.02, 2, 0.2)),
    ("generalized_pareto", (10.02, 2, -0.75)),
    ("shifted_weibull", (10.02, 5, 1.2)),
]


def rounded(name, truth, step, size, n):
    family, theta = FAMILIES[name], np.array([truth], dtype=float)
    return (
        family,
        theta,
        EvenGrid(step).record(family.draw(np.random.default_rng(0), theta, size, n)),
    )


def test_normal_scores_are_scipys():
    u = np.append(np.random.default_rng(0).random(5000), [0, 1, np.nan, 2, 0.5, 1e-300, 1 - 1e-16])
    np.testing.assert_allclose(normal_scores(u), special.ndtri(u), rtol=1e-13)


@pytest.mark.parametrize(("name", "truth"), ENDED)
def test_the_derivatives_of_cells_predict_the_likelihood(name, truth):
    family, theta, batch = rounded(name, truth, 0.1, 2, 100)
    for step in np.random.default_rng(1).normal(size=(6, 2, 3)) * 1e-5:
        thetas = np.concatenate([theta + side * step for side in (0, -1, 1)])
        with np.errstate(all="ignore"):
            both = family.near(batch, thetas), family.logliks(batch, thetas)
        ours, direct = ([here, up - down, up + down - 2 * here] for here, down, up in both)
        for power, precision in enumerate((1e-12, 1e-4, 1e-2)):
            np.testing.assert_allclose(ours[power], direct[power], rtol=precision)


@pytest.mark.parametrize(("name", "truth"), ENDED)
@pytest.mark.parametrize("step", [0.3, 0.01])
def test_a_moving_end_is_found_as_by_the_whole_search(name, truth, step, monkeypatch):
    family, theta, batch = rounded(name, truth, step, 30, 250)
    free = np.full(3, np.nan)
    quick = family.loglik(batch, family.estimate(batch, free, theta))
    monkeypatch.setattr(endpoints, "_LARGE", np.inf)
    monkeypatch.setattr(endpoints, "MANY_VALUES", np.inf)
    assert (quick > family.loglik(batch, family.estimate(batch, free)) - 1e-3).all()


@pytest.mark.parametrize("name", ["normal", "student_t", "gumbel", "lognormal", "laplace", "gamma"])
@pytest.mark.parametrize("step", [0.05, 0.02, 0.001])
def test_middles_stand_for_cells_only_where_they_give_the_same_fit(name, step):
    family, theta, batch = rounded(name, FAMILIES[name].example, step, 20, 1000)
    free, batch = np.full(theta.shape[1], np.nan), summaries.packed(batch)
    quick, direct = (family.loglik(batch, family.estimate(batch, free, s)) for s in (theta, None))
    assert (direct - quick).max() < ERROR


@pytest.mark.parametrize("name", ["skew_normal", "normal_mixture", "von_mises", "weibull_mixture"])
def test_many_quantiles_at_once_are_each_ones_own(name):
    family, u = FAMILIES[name], np.random.default_rng(0).random((10, 1000))
    theta = np.array([family.example])
    np.testing.assert_allclose(family.cdf(family.ppf(u, theta), theta), u, rtol=2e-9)


@pytest.mark.parametrize("name", ["poisson", "negative_binomial", "beta_binomial", "zeta"])
def test_counts_that_repeat_get_their_own_probabilities(name):
    family = FAMILIES[name]
    theta = np.array([family.example]) * [[1], [2]]
    x = np.random.default_rng(0).choice([-1, 0, 1, 2.5, 3, 9, np.inf], (2, 60))
    for function in (family.tails, family.logpdf):
        singly = np.concatenate([function(x[:, [j]], theta) for j in range(60)], axis=-1)
        np.testing.assert_allclose(function(x, theta), singly, rtol=1e-12)
