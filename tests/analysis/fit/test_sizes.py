"""Counts with trials or an exposure of their own, against statsmodels and scipy."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from numpy.testing import assert_allclose
from scipy import optimize, stats

import gofcore as gof
from gofcore.distributions.registry import FAMILIES
from gofcore.distributions.regression import counting

RNG = np.random.default_rng(0)
DOSE, TRIALS, YEARS = RNG.normal(size=80), RNG.integers(1, 70, 80), RNG.lognormal(0, 1, 80)
SUCCESSES = RNG.binomial(TRIALS, RNG.beta(2 * np.exp(DOSE / 2), 5))
EVENTS = RNG.poisson(3 * YEARS * np.exp(DOSE / 2) * RNG.gamma(2, 0.5, 80))
either = pytest.mark.parametrize("given", [None, {"dose": DOSE}], ids=["alone", "given"])


def columns(given):
    return np.column_stack([np.ones(80), *(given or {}).values()])


@either
def test_a_binomial_is_the_logistic_regression(given):
    ours = gof.fit(gof.make_sample(SUCCESSES, trials=TRIALS, given=given))
    outcomes = np.column_stack([SUCCESSES, TRIALS - SUCCESSES])
    theirs = sm.GLM(outcomes, columns(given), sm.families.Binomial()).fit()
    _, chance, *effects = ours.params.values()
    assert_allclose([np.log(chance / (1 - chance)), *effects], theirs.params, atol=1e-4)
    assert ours.aic == pytest.approx(theirs.aic)


@either
@pytest.mark.parametrize(
    ("model", "twin"), [("poisson", sm.Poisson), ("negative_binomial", sm.NegativeBinomial)]
)
def test_an_exposure_is_an_offset(model, twin, given):
    ours = gof.fit(gof.make_sample(EVENTS, exposure=YEARS, given=given), model)
    theirs = twin(EVENTS, columns(given), exposure=YEARS).fit(disp=False)
    assert np.log(ours.params["mean"]) == pytest.approx(theirs.params[0], abs=1e-3)
    assert ours.loglik == pytest.approx(theirs.llf, abs=1e-4)


@either
def test_a_beta_binomial_reaches_scipys_maximum(given):
    def loss(logs):
        alpha = np.exp(columns(given) @ logs[1:])
        return -stats.betabinom.logpmf(SUCCESSES, TRIALS, alpha, np.exp(logs[0])).sum()

    best = optimize.minimize(loss, np.zeros(2 + bool(given)))
    ours = gof.fit(gof.make_sample(SUCCESSES, trials=TRIALS, given=given), "beta_binomial")
    assert ours.loglik == pytest.approx(-best.fun, abs=1e-4)
    assert_allclose(np.log([ours.params["beta"], ours.params["alpha"]]), best.x[:2], atol=5e-3)


@pytest.mark.parametrize(
    ("name", "theta", "law"),
    [
        ("poisson", [9.0], stats.poisson(9)),
        ("negative_binomial", [2.5, 7.5], stats.nbinom(2.5, 0.25)),
        ("binomial", [30, 0.4], stats.binom(30, 0.4)),
        ("beta_binomial", [30, 0.6, 2.5], stats.betabinom(30, 0.6, 2.5)),
    ],
)
def test_the_recurrence_adds_up_to_the_cdf(name, theta, law):
    counts, laws = (
        np.arange(20.0),
        counting.laws_of(FAMILIES[name], np.array([theta] * 20, dtype=float)),
    )
    assert_allclose(counting.added_up(counts, laws, False), law.cdf(counts))
    levels = (counts + 0.5) / 20
    assert_allclose(counting.added_up(levels, laws, True), law.ppf(levels))


def test_counts_that_vary_too_much_reject_only_the_plainer_family():
    sample = gof.make_sample(SUCCESSES, trials=TRIALS, given={"dose": DOSE})
    assert gof.goodness_of_fit(sample, tests="verdict", replicates=99).rejected
    assert gof.compare(sample, replicates=39).shortlist == ["beta_binomial"]


def test_a_chosen_row_has_its_own_size():
    fitted = gof.fit(gof.make_sample(EVENTS, exposure=YEARS))
    rate = EVENTS.sum() / YEARS.sum()
    assert fitted.at({"exposure": 10}).to_scipy().mean() == pytest.approx(10 * rate)
    brief = gof.use_fit(
        gof.make_sample(EVENTS, exposure=YEARS), "poisson", at={"exposure": 1e-5}, replicates=99
    )
    assert brief.exceedance(0).estimate == pytest.approx(-np.expm1(-1e-5 * rate))
    assert brief.exceedance(0).plot() and brief.exceedance(0).sentence()
    with pytest.raises(gof.GofError, match="whole number"):
        gof.fit(gof.make_sample(SUCCESSES, trials=TRIALS)).at({"trials": 2.5})


def test_a_column_of_any_name_is_offered_after_a_rejection():
    frame = pd.DataFrame({"fish": np.random.default_rng(2).poisson(4 * YEARS), "netted": YEARS})
    result = gof.goodness_of_fit(gof.read_sample(frame, "fish"), "poisson", replicates=99)
    offered = [each.options for note in result.notes for each in getattr(note, "remedies", ())]
    assert result.rejected and {"exposure": "netted"} in offered


@pytest.mark.parametrize(
    ("options", "model", "cause"),
    [
        ({"trials": 3}, None, "at least its count, but row"),
        ({"trials": TRIALS + 0.5}, None, "a whole number of trials"),
        ({"exposure": -YEARS}, None, "an exposure above 0"),
        ({"trials": TRIALS, "exposure": YEARS}, None, "not both"),
        ({"trials": TRIALS}, "poisson", "Families that can: binomial and beta_binomial"),
        ({"trials": TRIALS}, "binomial(trials=99)", "Keep one of them"),
        ({"given": {"dose": DOSE}}, "binomial", "unless its trials are known"),
    ],
)
def test_refusals_name_the_cause(options, model, cause):
    with pytest.raises(gof.GofError, match=cause):
        gof.fit(gof.make_sample(SUCCESSES, **options), model)
