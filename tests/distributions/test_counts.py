"""The families of counts."""

import numpy as np
import pytest
from scipy import stats

import gofcore as gof
from gofcore.distributions.registry import FAMILIES


@pytest.mark.parametrize("name", ["poisson", "negative_binomial", "beta_binomial", "zeta"])
def test_counts_that_repeat_get_their_own_probabilities(name):
    family = FAMILIES[name]
    theta = np.array([family.example]) * [[1], [2]]
    x = np.random.default_rng(0).choice([-1, 0, 1, 2.5, 3, 9, np.inf], (2, 60))
    for function in (family.cdf_sf, family.logpdf):
        singly = np.concatenate([function(x[:, [j]], theta) for j in range(60)], axis=-1)
        np.testing.assert_allclose(function(x, theta), singly, rtol=1e-12)


@pytest.mark.parametrize(
    ("name", "law", "truth"),
    [
        ("poisson", stats.poisson, (900,)),
        ("binomial", stats.binom, (5_000, 0.17)),
        (
            "negative_binomial",
            lambda size, mean: stats.nbinom(size, 1 / (1 + mean / size)),
            (9, 40),
        ),
        (
            "negative_binomial",
            lambda size, mean: stats.nbinom(size, 1 / (1 + mean / size)),
            (0.2, 9),
        ),
    ],
)
def test_running_sums_of_counts_are_scipys_tails(name, law, truth):
    family, k = FAMILIES[name], np.arange(0.0, 1_500, 7)[None]
    theta = np.tile(np.array(truth, dtype=float), (30, 1))
    theta[:, -1] *= np.linspace(0.5, 2, 30)
    with np.errstate(all="ignore"):
        assert family._added_up(k, theta) is not None
    below, above = family.cdf_sf(k, theta)
    wanted = law(*theta.T[:, :, None])
    np.testing.assert_allclose(below, wanted.cdf(k), rtol=1e-9, atol=1e-250)
    np.testing.assert_allclose(above, wanted.sf(k), rtol=1e-9, atol=1e-250)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "law", "seed"),
    [
        ("beta_binomial", stats.nbinom(2, 0.2), 0),
        ("beta_binomial", stats.betabinom(12, 2, 3), 1),
        ("beta_binomial", stats.betabinom(20, 0.7, 0.6), 2),
        *(("binomial", stats.binom(15, 0.7), seed) for seed in range(3)),
    ],
)
def test_no_number_of_trials_is_likelier_for_censored_counts(name, law, seed):
    x = law.rvs(500, random_state=seed)
    limit = law.ppf(0.8)
    sample = gof.make_sample(np.minimum(x, limit), x <= limit)
    others = [*range(int(limit) + 1, 36), 50, 100, 1000]
    highest = max(gof.fit(sample, f"{name}(trials={each})").loglik for each in others)
    fitted = gof.fit(sample, name)
    assert fitted.loglik > highest - 1e-3
    own = (stats.binom if name == "binomial" else stats.betabinom)(*fitted.params.values())
    by_scipy = np.where(x <= limit, own.logpmf(x), own.logsf(limit)).sum()
    assert fitted.loglik == pytest.approx(by_scipy, abs=1e-5)
