"""Normal mixtures: the search for the best fit."""

import numpy as np
import pytest
from scipy import optimize, stats
from sklearn.mixture import GaussianMixture

from gofcore.analysis.fit.fitting import fit
from gofcore.distributions.mixture.family import NormalMixture
from gofcore.distributions.model import Model
from gofcore.distributions.parsing import as_model
from gofcore.fitting.cautions import fit_cautions
from gofcore.fitting.estimating import estimate
from gofcore.recording.batch import Batch

THREE = np.array([[0.2, -3, 0.5, 0.5, 0, 1, 0.3, 2, 2]])


def components(fitted):
    return fitted.theta.reshape(-1, 3).T


@pytest.fixture(scope="module")
def galaxies(data_folder):
    return np.loadtxt(data_folder / "galaxies.csv", delimiter=",", skiprows=1)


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
    sds = estimate(Model(family), Batch(rows))[:, 2::3]
    return sds.min(axis=1) / sds.max(axis=1)


@pytest.mark.slow
def test_values_that_lie_together_by_chance_get_no_narrow_component():
    assert np.mean(sd_ratios([0.7, 0, 1, 0.3, 2.5, 1], 100, 150) < 0.15) <= 0.03


@pytest.mark.slow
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
    refits = estimate(fitted.model, fitted.source.draw(np.random.default_rng(0), 50), fitted.theta)
    assert refits[:, 2::3].min() >= 0.99 * sds[1]


def test_components_that_coincide_are_named():
    family, x = NormalMixture(2), stats.norm.ppf((np.arange(50) + 0.5) / 50)
    twins = np.array([[0.5, 0, x.std(), 0.5, 0, x.std()]])
    (caution,) = fit_cautions(Model(family), Batch(x[None]), twins)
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
        return -np.nan_to_num(model.family.loglik(batch, theta)[0], nan=-1e9)

    for start in ([0.4, 55, 6, 0.6, 80, 6], [0.6, 80, 6, 0.4, 55, 6]):
        peer = optimize.minimize(loss, np.array(start)[free])
        assert fitted.loglik >= -peer.fun - 1e-6


def test_counts_act_as_repeats_and_refits_match_fresh_fits(waiting):
    model, rng = as_model("normal_mixture(k=2)"), np.random.default_rng(4)
    values, counts = np.unique(waiting, return_counts=True)
    parent = estimate(model, Batch(np.sort(waiting)[None]))
    resamples = rng.multinomial(272, counts / 272, 20)
    weighted = estimate(model, Batch(values[None], resamples.astype(float)), parent)
    repeated = estimate(model, Batch(np.array([np.repeat(values, row) for row in resamples])))
    np.testing.assert_allclose(weighted, repeated, rtol=1e-4)


def test_a_large_sample_is_fitted_on_all_its_values():
    x = NormalMixture(3).draw(np.random.default_rng(5), THREE, 1, 30_000)[0]
    weights, means, sds = components(fit(x, "normal_mixture(k=3)", resolution=0))
    # At a maximum, one more EM step changes nothing.
    shares = weights * stats.norm.pdf(x[:, None], means, sds)
    shares /= shares.sum(axis=1, keepdims=True)
    np.testing.assert_allclose(x @ shares / shares.sum(axis=0), means, atol=1e-7)
    np.testing.assert_allclose(means, [-3, 0, 2], atol=0.3)
