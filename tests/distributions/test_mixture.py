"""Normal mixtures: the distribution, the derivatives, and the search for the best fit."""

import pickle

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import optimize, stats
from sklearn.mixture import GaussianMixture

from gofcore import GofError
from gofcore.analysis.fit.fitting import fit
from gofcore.distributions.mixture.derivatives import BLOCK, evaluate
from gofcore.distributions.mixture.family import NormalMixture
from gofcore.distributions.mixture.kernel_batch import KernelBatch
from gofcore.distributions.parsing import as_model
from gofcore.recording.base import EXACT
from gofcore.recording.batch import Batch
from gofcore.recording.grid import EvenGrid

THREE = np.array([[0.2, -3, 0.5, 0.5, 0, 1, 0.3, 2, 2]])


def components(fitted):
    return fitted.theta.reshape(-1, 3).T


@pytest.fixture(scope="module")
def galaxies(data_folder):
    return np.loadtxt(data_folder / "galaxies.csv", delimiter=",", skiprows=1)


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


def test_old_faithful_reaches_the_fit_of_mclust(waiting):
    fitted = fit(waiting, "normal_mixture(k=2)", resolution=0)
    assert fitted.loglik == pytest.approx(-1034.0017, abs=1e-4)
    expected = [0.36089, 54.6149, 5.8712, 0.63911, 80.0911, 5.8677]
    np.testing.assert_allclose(fitted.theta[0], expected, atol=1e-4)
    assert fitted.model.n_free == 5
    assert not fitted.cautions


@pytest.mark.parametrize("k", [1, 2, 3])
def test_galaxies_reach_the_best_of_many_starts_of_scikit_learn(galaxies, k):
    x = galaxies[:, None]
    starts = [(how, seed) for how in ("k-means++", "random_from_data") for seed in range(12)]
    peers = [
        GaussianMixture(k, tol=1e-4, max_iter=999, init_params=how, random_state=seed)
        for how, seed in starts
    ]
    fitted = fit(galaxies, f"normal_mixture(k={k})", resolution=0)
    # A component on a single galaxy has an unbounded likelihood, and is no fit.
    best = max(peer.score(x) * len(x) for peer in peers if peer.fit(x).covariances_.min() > 1)
    assert fitted.loglik >= best - 1e-6
    assert (np.diff(components(fitted)[1]) > 0).all()
    assert not fitted.cautions


@pytest.mark.parametrize("resolution", [0, 1])
def test_more_components_fit_no_worse_and_do_not_collapse_onto_ties(waiting, resolution):
    fits = [fit(waiting, f"normal_mixture(k={k})", resolution=resolution) for k in range(1, 6)]
    assert (np.diff([each.loglik for each in fits]) > -1e-6).all()
    assert min(components(each)[2].min() for each in fits) > 0.5
    assert not any(each.cautions for each in fits[:3])


def sd_ratios(theta, n, samples):
    family = NormalMixture(2)
    rows = family.draw(np.random.default_rng(n), np.array([theta], dtype=float), samples, n)
    sds = family.estimate(Batch(rows), np.full(6, np.nan))[:, 2::3]
    return sds.min(axis=1) / sds.max(axis=1)


def test_values_that_lie_together_by_chance_get_no_narrow_component():
    assert np.mean(sd_ratios([0.7, 0, 1, 0.3, 2.5, 1], 100, 150) < 0.15) <= 0.03


@pytest.mark.parametrize("narrow", [[0.2, 0, 0.1], [0.1, 1, 0.02], [0.05, 4, 0.1]])
def test_a_real_narrow_component_keeps_its_sd(narrow):
    ratios = sd_ratios([1 - narrow[0], 0, 1, *narrow], 400, 15)
    assert ratios.max() < 2 * narrow[2]
    assert np.median(ratios) == pytest.approx(narrow[2], rel=0.2)


def test_a_stray_value_gets_a_wide_component_in_the_fit_and_in_its_replicates():
    x = np.append(stats.norm.ppf((np.arange(99) + 0.5) / 99), 5.0)
    fitted = fit(x, "normal_mixture(k=2)", resolution=0)
    _, means, sds = components(fitted)
    assert (means[1], sds[1] / sds[0]) == pytest.approx((5, 0.5), abs=0.02)
    assert "kept about half as wide" in fitted.notes[-1]
    assert fitted.loglik == pytest.approx(np.log(fitted.pdf(x)).sum())
    refits = fitted.model.estimate(fitted.source.draw(np.random.default_rng(0), 50), fitted.theta)
    assert refits[:, 2::3].min() >= 0.99 * sds[1]


def test_components_that_coincide_are_named():
    family, x = NormalMixture(2), stats.norm.ppf((np.arange(50) + 0.5) / 50)
    twins = np.array([[0.5, 0, x.std(), 0.5, 0, x.std()]])
    (caution,) = family.cautions(Batch(x[None]), np.full(6, np.nan), twins)
    assert "Components 1 and 2 are the same" in caution


def test_a_point_mass_among_other_values_gets_no_spike(data_folder):
    returns = np.loadtxt(data_folder / "dax_returns.csv", delimiter=",", skiprows=1)
    for k in (2, 3, 4):
        assert components(fit(returns, f"normal_mixture(k={k})"))[2].min() > 0.1 * returns.std()


@pytest.mark.parametrize("ties", [10, 40, 120])
@pytest.mark.parametrize("k", [2, 3, 4])
def test_no_component_is_mostly_one_tied_value(ties, k):
    x = np.append(np.random.default_rng(0).normal(size=280), [0.3] * ties)
    weights, means, sds = components(fit(x, f"normal_mixture(k={k})", resolution=0))
    heights = weights * stats.norm.pdf(0.3, means, sds)
    assert (ties * heights / heights.sum() <= weights * len(x) / 2).all()


def test_neighbours_do_not_prop_up_a_spike_on_ties():
    bulk = stats.norm.ppf((np.arange(200) + 0.5) / 200)
    x = np.concatenate([bulk, [1.0] * 12, [0.96, 0.965, 0.97, 1.03, 1.035, 1.04]])
    assert components(fit(x, "normal_mixture(k=2)", resolution=0))[2].min() > 0.1


def test_a_remote_point_mass_is_held_at_the_floor_with_a_warning():
    x = np.append(np.random.default_rng(2).normal(size=200), [50.0] * 20)
    fitted = fit(x, "normal_mixture(k=2)", resolution=0)
    weights, means, sds = components(fitted)
    assert (weights[1], means[1]) == pytest.approx((20 / 220, 50))
    assert 0.003 < sds[1] < 0.02
    assert "component at 50 is held at the least sd" in fitted.warnings[-1]


def test_groups_far_apart_keep_their_own_sds():
    rng = np.random.default_rng(3)
    groups = rng.normal(0, 1, 100), rng.normal(1e6, 0.01, 100)
    fitted = fit(np.concatenate(groups), "normal_mixture(k=2)", resolution=0)
    np.testing.assert_allclose(components(fitted)[2], np.std(groups, axis=1), rtol=1e-6)


@pytest.mark.parametrize(("scale", "shift"), [(1e-9, 0), (1e9, 0), (1, 1e9), (1e-80, 0), (-1, 0)])
def test_scaling_and_shifting_carry_over(galaxies, scale, shift):
    plain = fit(galaxies, "normal_mixture(k=4)", resolution=0)
    moved = fit(galaxies * scale + shift, "normal_mixture(k=4)", resolution=0)
    assert moved.loglik + 82 * np.log(abs(scale)) == pytest.approx(plain.loglik, abs=1e-5)


@pytest.mark.parametrize("resolution", [0, 1, 10])
@pytest.mark.parametrize(
    "fixed",
    ["", "sd1=4", "mean1=82", "weight1=0.7", "weight2=0.5, sd1=6, sd2=6", "mean1=50, mean2=85"],
)
def test_any_fixed_subset_gives_a_maximum(waiting, fixed, resolution):
    fitted = fit(waiting, f"normal_mixture(k=2, {fixed})", resolution=resolution)
    model, batch = fitted.model, fitted.observed.batch()
    assert all(fitted.params[name] == value for name, value in model.fixed)
    assert components(fitted)[0].sum() == pytest.approx(1)
    free = np.isnan(model.template)
    free[[0, 3]] = free[0] and free[3], False

    def loss(values):
        theta = fitted.theta.copy()
        theta[0, free] = values
        theta[0, 3] = 1 - theta[0, 0]
        return -np.nan_to_num(model.loglik(batch, theta)[0], nan=-1e9)

    for start in ([0.4, 55, 6, 0.6, 80, 6], [0.6, 80, 6, 0.4, 55, 6]):
        peer = optimize.minimize(loss, np.array(start)[free])
        assert fitted.loglik >= -peer.fun - 1e-6


def test_counts_act_as_repeats_and_refits_match_fresh_fits(waiting):
    model, rng = as_model("normal_mixture(k=2)"), np.random.default_rng(4)
    values, counts = np.unique(waiting, return_counts=True)
    parent = model.estimate(Batch(np.sort(waiting)[None]))
    resamples = rng.multinomial(272, counts / 272, 20)
    weighted = model.estimate(Batch(values[None], resamples.astype(float)), parent)
    repeated = model.estimate(Batch(np.array([np.repeat(values, row) for row in resamples])))
    np.testing.assert_allclose(weighted, repeated, rtol=1e-4)


def test_a_large_sample_is_fitted_on_all_its_values():
    x = NormalMixture(3).draw(np.random.default_rng(5), THREE, 1, 30_000)[0]
    weights, means, sds = components(fit(x, "normal_mixture(k=3)", resolution=0))
    # At a maximum, one more EM step changes nothing.
    shares = weights * stats.norm.pdf(x[:, None], means, sds)
    shares /= shares.sum(axis=1, keepdims=True)
    np.testing.assert_allclose(x @ shares / shares.sum(axis=0), means, atol=1e-7)
    np.testing.assert_allclose(means, [-3, 0, 2], atol=0.3)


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
