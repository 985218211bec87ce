"""Normal mixtures: the distribution and its derivatives."""

import pickle

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from gofcore import GofError
from gofcore.distributions.mixture.derivatives import BLOCK, evaluate
from gofcore.distributions.mixture.family import NormalMixture
from gofcore.distributions.parsing import as_model
from gofcore.fitting.mixture.kernel_batch import KernelBatch
from gofcore.recording.base import EXACT
from gofcore.recording.grid import EvenGrid

THREE = np.array([[0.2, -3, 0.5, 0.5, 0, 1, 0.3, 2, 2]])


def test_density_and_tails_are_weighted_sums_of_normals():
    family, x = NormalMixture(3), np.linspace(-60, 60, 41)[None]
    weights, means, sds = THREE.reshape(3, 3).T[:, :, None]
    parts = stats.norm(means, sds)
    below, above = family.cdf_sf(x, THREE)
    np.testing.assert_allclose(np.exp(family.logpdf(x, THREE))[0], (weights * parts.pdf(x)).sum(0))
    np.testing.assert_allclose(below[0], (weights * parts.cdf(x)).sum(0))
    np.testing.assert_allclose(above[0], (weights * parts.sf(x)).sum(0))
    np.testing.assert_allclose(family.cdf(x, THREE), below)
    far = family.log_cdf_sf(np.array([[202.0]]), THREE)[1].item()
    assert far == pytest.approx(np.log(0.3) + stats.norm.logsf(100))


@given(st.floats(1e-3, 0.999), st.floats(0, 1e4), st.floats(1e-3, 1e3), st.floats(1e-200, 0.999))
def test_quantiles_invert_the_tails(weight, apart, sd, level):
    family, u = NormalMixture(2), np.array([[level]])
    theta = np.array([[weight, 0, 1, 1 - weight, apart, sd]])
    assert family.cdf_sf(family.ppf(u, theta), theta)[0].item() == pytest.approx(level, 1e-6, 0)
    assert family.cdf_sf(family.isf(u, theta), theta)[1].item() == pytest.approx(level, 1e-6, 0)


def test_draws_follow_each_row_of_parameters():
    family, theta = NormalMixture(3), np.vstack([THREE, [0.7, 5, 1, 0.1, 9, 3, 0.2, 20, 0.1]])
    draws = family.draw(np.random.default_rng(0), theta, 2, 20_000)
    assert (np.diff(draws) >= 0).all()
    assert (stats.kstest(family.cdf(draws, theta), "uniform", axis=1).pvalue > 0.001).all()


@pytest.mark.parametrize("step", [0, 0.01, 0.24, 0.6, 3])
def test_kernel_matches_the_likelihood_and_its_numerical_derivatives(step):
    family = NormalMixture(3)
    x = family.draw(np.random.default_rng(1), THREE, 1, 600)
    batch = (EvenGrid(step) if step else EXACT).record(x)
    counts = np.ones(600) if batch.counts is None else batch.counts[0]
    gradient, information = np.empty(9), np.empty((9, 9))
    data = batch.values[0], counts, np.full(len(counts), step / 2), step / 2
    scratch = np.empty((3, 7, BLOCK)), np.empty((4, BLOCK))
    found = evaluate(*data, THREE[0], gradient, information, *scratch) - 300 * np.log(2 * np.pi)

    def loglik(move):
        (weights, means, sds), (dw, dm, ds) = THREE.reshape(3, 3).T, move.reshape(3, 3).T
        weights = weights * np.exp(dw)
        theta = np.stack([weights, means + sds * dm, sds * np.exp(ds)], axis=1).reshape(1, 9)
        return family.loglik(batch, theta)[0] + 600 * np.log(weights.sum())

    assert found == pytest.approx(loglik(np.zeros(9)), abs=1e-7)
    assert KernelBatch.of(batch).logliks(THREE) == pytest.approx(found)
    moves = 1e-3 * np.eye(9)
    slopes = [(loglik(a) - loglik(-a)) / 2e-3 for a in moves]
    bends = [
        [(loglik(a + b) - loglik(a - b) - loglik(b - a) + loglik(-a - b)) / 4e-6 for b in moves]
        for a in moves
    ]
    np.testing.assert_allclose(gradient, slopes, atol=1e-3)
    np.testing.assert_allclose(np.tril(information), -np.tril(bends), atol=1e-2)


@pytest.mark.parametrize(
    ("model", "cause"),
    [
        ("normal_mixture(k=0)", "at least 1"),
        ("normal_mixture(k=11)", "at most 10"),
        ("normal_mixture(k=2.5)", "whole number"),
        ("normal_mixture(k=2, weight1=0.5, weight2=0.6)", "add up to 1.1"),
        ("normal_mixture(k=3, weight1=0.5, weight2=0.5)", "leaves nothing"),
    ],
)
def test_bad_mixtures_are_refused(model, cause):
    with pytest.raises(GofError, match=cause):
        as_model(model)


def test_the_model_survives_its_string_and_pickling():
    model = as_model("normal_mixture(k=3, mean2=1)")
    assert as_model(str(model)) == pickle.loads(pickle.dumps(model)) == model
    assert model.n_free == 7
