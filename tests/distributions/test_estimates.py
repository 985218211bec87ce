"""Every family's estimate is the maximum, for any subset of parameters and any form of sample."""

import itertools
import warnings

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import optimize

from gofcore.distributions.registry import FAMILIES
from gofcore.recording.batch import Batch


def all_free(family):
    return np.full(len(family.parameters), np.nan)


def literal_loglik(reference, batch):
    if batch.exact:
        return reference.logpdf(batch.values).sum()
    mass = reference.cdf(batch.high) - reference.cdf(batch.low)
    return (batch.counts * np.log(mass / (batch.high - batch.low))).sum()


@pytest.mark.parametrize("coarseness", [0, 0.3])
def test_the_loglik_is_that_of_scipys_densities_or_cells(family, samples, in_scipy, coarseness):
    batch = samples(family, 1, 60, coarseness)
    expected = literal_loglik(in_scipy(family, family.example), batch)
    assert family.loglik(batch, np.array([family.example])).item() == pytest.approx(expected)


@pytest.mark.parametrize("coarseness", [0, 0.3])
def test_no_search_improves_on_any_subset_of_parameters(family, samples, coarseness):
    batch, truth = samples(family, 1, 60, coarseness), np.array(family.example)
    for held in itertools.product([False, True], repeat=len(truth)):
        theta = family.estimate(batch, np.where(held, truth, np.nan))[0]
        assert (theta == truth)[list(held)].all()
        best = family.loglik(batch, theta[None]).item()
        assert best >= family.loglik(batch, truth[None]).item()
        moving = ~np.array(held) & [not parameter.integer for parameter in family.parameters]

        def loss(values, theta=theta, moving=moving):
            trial = theta.copy()
            trial[moving] = values
            return np.nan_to_num(-family.loglik(batch, trial[None]).item(), nan=1e9, posinf=1e9)

        if moving.any():
            found = optimize.minimize(loss, theta[moving], method="Nelder-Mead")
            assert best >= -found.fun - 1e-5, held


@pytest.mark.parametrize("n", [30, 300])
def test_never_below_scipys_fit(family, samples, in_scipy, n):
    if family.discrete:
        return check_counts_against_a_grid(family, samples(family, 1, n), in_scipy)
    batch, law = samples(family, 3, n), in_scipy(family, family.example).dist
    held = {"floc": 0} if family.domain[0] == 0 else {}
    held |= {"fscale": 1} if family.domain[1] == 1 or family.period else {}
    theta = family.estimate(batch, all_free(family))
    for x, ours in zip(batch.values, family.loglik(batch, theta), strict=True):
        with warnings.catch_warnings(action="ignore"):
            theirs = law.fit(x, **held)
        # A gamma density of shape below 1 has a pole, towards which the likelihood has no bound.
        if family.name != "pearson3" or theirs[0] > 1:
            assert ours >= law.logpdf(x, *theirs).sum() - 1e-6
    return None


def check_counts_against_a_grid(family, batch, in_scipy):
    theta = family.estimate(batch, all_free(family))[0]
    ours = family.loglik(batch, theta[None]).item()
    for factors in itertools.product([0.8, 0.99, 1, 1.01, 1.25], repeat=len(theta)):
        logs = in_scipy(family, theta * factors).logpmf(batch.values)
        assert not (batch.counts * logs).sum() > ours + 1e-6


def test_binomial_trials_are_the_best_whole_number(samples, in_scipy):
    family = FAMILIES["binomial"]
    batch = samples(family, 8, 40)
    for row, theta in enumerate(family.estimate(batch, all_free(family))):
        x = np.repeat(batch.values[row], batch.counts[row].astype(int))
        trials = np.arange(x.max(), 400)[:, None]
        logliks = in_scipy(family, (1, 0.5)).dist.logpmf(x, trials, x.mean() / trials).sum(axis=1)
        assert min(theta[0], 399) == trials[logliks.argmax(), 0]


def test_counts_weigh_like_repeats_and_zeros_like_absence(family, samples):
    x = samples(family, 1, 60).values
    counts = np.random.default_rng(1).multinomial(60, np.full(x.size, 1 / x.size), 5)
    repeated = Batch(np.array([np.repeat(x[0], row) for row in counts]))
    weighted = Batch(x, counts.astype(float))
    theta = family.estimate(weighted, all_free(family))
    expected = family.loglik(repeated, family.estimate(repeated, all_free(family)))
    assert_allclose(family.loglik(weighted, theta), expected, atol=1e-5)


@pytest.mark.parametrize("coarseness", [0, 0.1])
@pytest.mark.parametrize("n", [20, 200])
def test_replicates_reach_the_maximum_that_a_first_fit_does(family, samples, n, coarseness):
    batch = samples(family, 60, n, coarseness)
    warm = family.estimate(batch, all_free(family), np.array([family.example]))
    assert not np.isnan(warm).any()
    for row in range(0, 60, 6):
        alone = batch.take(slice(row, row + 1))
        cold = family.loglik(alone, family.estimate(alone, all_free(family)))
        assert family.loglik(alone, warm[[row]]) == pytest.approx(cold, abs=2e-4)


@pytest.mark.parametrize(
    ("name", "theta"),
    [
        ("normal", None),
        ("laplace", None),
        ("gamma", None),
        ("gev", (10, 2, -0.45)),
        ("student_t", (0, 1, 4)),
        ("student_t", (0, 1, 1e9)),
    ],
)
def test_the_table_serves_most_replicates_and_agrees_with_the_direct_search(name, theta, samples):
    family = FAMILIES[name]
    batch, start = (
        samples(family, 120, 272, 0.07, theta),
        np.array([theta or family.example], float),
    )
    with np.errstate(all="ignore"):
        quick = family.short_cut(batch, all_free(family), start)
    served = ~np.isnan(quick[:, 0])
    assert served.mean() > 0.8
    direct = family.estimate(batch, all_free(family))
    # 2e-4 in log-likelihood is 0.02 standard errors.
    assert_allclose(
        family.loglik(batch, quick)[served], family.loglik(batch, direct)[served], 0, 2e-4
    )


@pytest.mark.parametrize("coarseness", [0, 0.3])
@pytest.mark.parametrize(
    ("name", "theta"),
    [
        ("shifted_weibull", (3, 1, 0.4)),
        ("shifted_weibull", (3, 1, 40)),
        ("gev", (0, 1, -1.5)),
        ("generalized_pareto", (0, 1, -1.5)),
        ("student_t", (0, 1, 1e9)),
        ("negative_binomial", (1e6, 3)),
        ("binomial", (1e6, 3e-6)),
        ("poisson", (0.05,)),
    ],
)
def test_replicates_with_no_maximum_still_get_an_estimate(name, theta, coarseness, samples):
    family = FAMILIES[name]
    batch = samples(family, 40, 30, coarseness, theta)
    estimates = family.estimate(batch, all_free(family), np.array([theta], float))
    assert np.isfinite(family.loglik(batch, estimates)).all()


@pytest.mark.parametrize(
    ("name", "theta"), [("shifted_weibull", (3, 1, 0.5)), ("gev", (0, 1, -1.5))]
)
def test_smiths_estimate_is_consistent(name, theta, samples):
    family = FAMILIES[name]
    estimates = family.estimate(samples(family, 20, 2000, 0, theta), all_free(family))
    assert (abs(estimates.mean(axis=0) - theta) < estimates.std(axis=0)).all()
    assert estimates.std(axis=0).max() < 0.1


def test_cells_too_far_out_to_have_two_edges_still_count(samples):
    family = FAMILIES["pareto"]
    batch = samples(family, 40, 200, 0.001, (0.15, 1))
    assert (batch.low == batch.high).any()
    theta = family.estimate(batch, all_free(family))
    assert np.isfinite(family.loglik(batch, theta)).all()
    assert theta[:, 0].mean() == pytest.approx(0.15, abs=0.01)


def test_small_samples_find_the_higher_of_two_maxima_for_students_t(samples):
    family = FAMILIES["student_t"]
    batch = samples(family, 300, 12, 0, (0, 1, 3))
    best = family.loglik(batch, family.estimate(batch, all_free(family)))
    for df in (1, 2, 5, 1e9):
        profile = family.loglik(batch, family.estimate(batch, np.array([np.nan, np.nan, df])))
        assert (best >= profile - 1e-6).all()
