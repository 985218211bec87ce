"""Every family's estimate is the maximum, for any subset of parameters and any form of sample."""

import itertools
import warnings

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import optimize

from gofcore.distributions.model import Model
from gofcore.distributions.parsing import as_model
from gofcore.distributions.registry import FAMILIES
from gofcore.fitting.approximate import midpoints, tabulated
from gofcore.fitting.approximate.stretches import Stretches
from gofcore.fitting.estimating import estimate
from gofcore.recording.base import EXACT
from gofcore.recording.batch import Batch
from gofcore.recording.grid import EvenGrid


def holding(family, fixed):
    pairs = zip(family.parameters, fixed, strict=True)
    return Model(family, {each.name: value for each, value in pairs if not np.isnan(value)})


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
        theta = estimate(holding(family, np.where(held, truth, np.nan)), batch)[0]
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


@pytest.mark.slow
@pytest.mark.parametrize("n", [30, 300])
def test_never_below_scipys_fit(family, samples, in_scipy, n):
    if family.discrete:
        return check_counts_against_a_grid(family, samples(family, 1, n), in_scipy)
    batch, law = samples(family, 3, n), in_scipy(family, family.example).dist
    held = {"floc": 0} if family.domain[0] == 0 else {}
    held |= {"fscale": 1} if family.domain[1] == 1 or family.period else {}
    theta = estimate(Model(family), batch)
    for x, ours in zip(batch.values, family.loglik(batch, theta), strict=True):
        with warnings.catch_warnings(action="ignore"):
            theirs = law.fit(x, **held)
        # A gamma density of shape below 1 has a pole, towards which the likelihood has no bound.
        if family.name != "pearson3" or theirs[0] > 1:
            assert ours >= law.logpdf(x, *theirs).sum() - 1e-6
    return None


def check_counts_against_a_grid(family, batch, in_scipy):
    theta = estimate(Model(family), batch)[0]
    ours = family.loglik(batch, theta[None]).item()
    for factors in itertools.product([0.8, 0.99, 1, 1.01, 1.25], repeat=len(theta)):
        logs = in_scipy(family, theta * factors).logpmf(batch.values)
        assert not (batch.counts * logs).sum() > ours + 1e-6


def test_binomial_trials_are_the_best_whole_number(samples, in_scipy):
    family = FAMILIES["binomial"]
    batch = samples(family, 8, 40)
    for row, theta in enumerate(estimate(Model(family), batch)):
        x = np.repeat(batch.values[row], batch.counts[row].astype(int))
        trials = np.arange(x.max(), 400)[:, None]
        logliks = in_scipy(family, (1, 0.5)).dist.logpmf(x, trials, x.mean() / trials).sum(axis=1)
        assert min(theta[0], 399) == trials[logliks.argmax(), 0]


def test_counts_weigh_like_repeats_and_zeros_like_absence(family, samples):
    x = samples(family, 1, 60).values
    counts = np.random.default_rng(1).multinomial(60, np.full(x.size, 1 / x.size), 5)
    repeated = Batch(np.array([np.repeat(x[0], row) for row in counts]))
    weighted = Batch(x, counts.astype(float))
    theta = estimate(Model(family), weighted)
    expected = family.loglik(repeated, estimate(Model(family), repeated))
    assert_allclose(family.loglik(weighted, theta), expected, atol=1e-5)


@pytest.mark.parametrize("coarseness", [0, 0.1])
@pytest.mark.parametrize("n", [20, 200])
def test_replicates_reach_the_maximum_that_a_first_fit_does(family, samples, n, coarseness):
    batch = samples(family, 60, n, coarseness)
    warm = estimate(Model(family), batch, np.array([family.example]))
    assert not np.isnan(warm).any()
    for row in range(0, 60, 6):
        alone = batch.take(slice(row, row + 1))
        cold = family.loglik(alone, estimate(Model(family), alone))
        assert family.loglik(alone, warm[[row]]) == pytest.approx(cold, abs=2e-4)


def test_cells_too_far_out_to_have_two_edges_still_count(samples):
    family = FAMILIES["pareto"]
    batch = samples(family, 40, 200, 0.001, (0.15, 1))
    assert (batch.low == batch.high).any()
    theta = estimate(Model(family), batch)
    assert np.isfinite(family.loglik(batch, theta)).all()
    assert theta[:, 0].mean() == pytest.approx(0.15, abs=0.01)


def test_small_samples_find_the_higher_of_two_maxima_for_students_t(samples):
    family = FAMILIES["student_t"]
    batch = samples(family, 300, 12, 0, (0, 1, 3))
    best = family.loglik(batch, estimate(Model(family), batch))
    for df in (1, 2, 5, 1e9):
        profile = family.loglik(batch, estimate(Model(family, {"df": df}), batch))
        assert (best >= profile - 1e-6).all()


def replicates(name, kind):
    """Return a model, a typical member, and a batch from it that an approximation is meant for."""
    model = as_model(name)
    family, theta = model.family, np.array([model.family.example])
    size, n, coarseness = {"coarse": (30, 300, 0.1), "fine": (6, 900, 1e-3), "long": (2, 4_000, 0)}[
        kind
    ]
    step = coarseness * np.ptp(family.ppf(np.array([[0.25, 0.75]]), theta))
    recording = EvenGrid(1.0) if family.discrete else EvenGrid(step) if step else EXACT
    return model, theta, recording.record(family.draw(np.random.default_rng(0), theta, size, n))


APPROXIMATIONS = {
    "coarse": (tabulated, "refit"),
    "fine": (midpoints, "refit"),
    "long": (Stretches, "refit"),
}


def fitted_both_ways(name, kind, monkeypatch):
    """Return the loss in log-likelihood, and the share of samples that the approximation fitted."""
    model, theta, batch = replicates(name, kind)
    refit, shares = getattr(*APPROXIMATIONS[kind]), [0.0]

    def counted(*arguments):
        if (found := refit(*arguments)) is not None:
            shares.append(np.isfinite(found[:, 0]).mean())
        return found

    monkeypatch.setattr(*APPROXIMATIONS[kind], counted)
    is_long = kind == "long" and not model.family.discrete
    stretches = Stretches.of(model, theta, batch.n) if is_long else None
    exact = estimate(model, batch, theta, stretches=stretches, approximate=False)
    assert shares == [0.0]
    quick = estimate(model, batch, theta, stretches=stretches)
    return model.family.loglik(batch, exact) - model.family.loglik(batch, quick), max(shares)


@pytest.mark.parametrize("kind", APPROXIMATIONS)
@pytest.mark.parametrize("name", [*FAMILIES, "zero_inflated_gamma", "zero_truncated_poisson"])
def test_each_approximation_gives_the_exact_fit(name, kind, monkeypatch):
    loss, _ = fitted_both_ways(name, kind, monkeypatch)
    # 2e-4 in log-likelihood is 0.02 standard errors.
    assert np.abs(loss).max() < 2e-4


@pytest.mark.parametrize("kind", APPROXIMATIONS)
@pytest.mark.parametrize("name", ["weibull", "student_t", "gev", "shifted_weibull", "burr", "beta"])
def test_each_approximation_fits_most_of_the_samples_that_it_is_meant_for(name, kind, monkeypatch):
    assert fitted_both_ways(name, kind, monkeypatch)[1] > 0.7
