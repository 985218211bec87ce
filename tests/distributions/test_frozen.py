"""A fit's simulated values and its frozen distribution, for every family and wrapper."""

import pickle
from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import gofcore as gof
from gofcore.distributions.parsing import as_model
from gofcore.distributions.registry import FAMILIES

OTHERS = [
    "beta(low=-5, high=100)",
    "von_mises(period=360)",
    "zero_inflated_gamma",
    "zero_inflated_normal",
    "zero_inflated_poisson",
    "zero_truncated_negative_binomial",
    "scipy.truncnorm(a=-1, b=2, loc=3, scale=2)",
    "scipy.hypergeom(M=20, n=7, N=12, loc=0)",
]
LEVELS = np.array([0.013, 0.41, 0.77, 0.998])


def member(name):
    model = as_model(name)
    theta = model.template if model.specified else model.family.example
    return replace(gof.fit(np.arange(9.0), resolution=0), model=model, theta=np.array([theta]))


@pytest.mark.parametrize("name", [*FAMILIES, *OTHERS])
def test_the_frozen_distribution_and_the_simulated_values_are_the_fits(name):
    fitted = member(name)
    frozen, x = fitted.to_scipy(), fitted.ppf(LEVELS)
    assert_allclose(frozen.ppf(LEVELS), x, rtol=1e-7)
    assert_allclose([frozen.cdf(x), frozen.sf(x)], [fitted.cdf(x), fitted.sf(x)], rtol=1e-7)
    assert_allclose((getattr(frozen, "pmf", None) or frozen.pdf)(x), fitted.pdf(x), rtol=1e-7)
    for values in (fitted.rvs(4000, seed=1), frozen.rvs(4000, random_state=1)):
        assert_allclose((values[:, None] <= x).mean(axis=0), fitted.cdf(x), atol=4 * 0.008)
        assert abs(stats.spearmanr(values, range(4000))[0]) < 4 / 4000**0.5


def test_a_gev_gets_scipys_sign():
    fitted = gof.fit(gof.read_sample(gof.demo_file("port_pirie")), "gev")
    assert fitted.to_scipy().dist.name == "genextreme"
    assert fitted.to_scipy().args[0] == -fitted.params["shape"]


def test_moments_count_the_zeros_and_survive_pickling():
    fitted = member("zero_inflated_gamma")
    shape, scale, zeros = fitted.params.values()
    frozen = pickle.loads(pickle.dumps(fitted.to_scipy()))
    assert frozen.mean() == pytest.approx((1 - zeros) * shape * scale, rel=1e-4)


def test_only_a_seed_repeats_the_values():
    fitted = member("normal")
    assert (fitted.rvs(5, seed=3) == fitted.rvs(5, seed=3)).all()
    assert (fitted.rvs(5) != fitted.rvs(5)).all()
    with pytest.raises(gof.GofError, match="size must be"):
        fitted.rvs(0)
