"""The shortlist and the recommendation follow their stated rule, and the sentence explains them."""

import re
from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

import gofcore as gof
from gofcore.analysis.compare.separation import values_to_tell_apart
from gofcore.analysis.compare.weights import PLAUSIBILITY, weights
from gofcore.distributions.registry import FAMILIES
from validation.coverage.compare import compared

FEW = {"replicates": 99}


def ideal(law, n):
    """A sample with no noise, in a fixed random order."""
    return np.random.default_rng(0).permutation(law.ppf((np.arange(n) + 0.5) / n))


def altered(standings, name, *, lead=None, pvalue=None):
    """Give a row a BIC that is `lead` below the first row's, or another p-value."""
    row = standings[name]
    if lead is not None:
        gain = (row.fit.bic - standings.candidates[0].fit.bic + lead) / 2
        row = replace(row, fit=replace(row.fit, loglik=row.fit.loglik + gain))
    return standings.with_row(replace(row, pvalue=pvalue or row.pvalue))


def unrejected(x, models):
    """Compare, with every p-value set to 0.5: a sample with no noise is too even for the tests."""
    standings = gof.compare(x, models, **FEW).standings
    for row in standings.candidates:
        standings = altered(standings, row.name, pvalue=0.5)
    return gof.Comparison.of(standings)


def names(standings):
    return [row.name for row in standings.shortlist]


@pytest.fixture(scope="module")
def bell():
    models = ["normal", "uniform", "logistic", "gamma"]
    return unrejected(ideal(stats.norm(10, 2), 30), models)


def test_every_built_in_family_has_a_plausibility():
    assert set(FAMILIES) <= set(PLAUSIBILITY)


def test_weights_follow_their_formula():
    x = ideal(stats.gamma(3), 30)
    laws = {"normal": stats.norm(*stats.norm.fit(x)), "exponential": stats.expon(0, x.mean())}
    bic = np.array([2, 1]) * np.log(30) - [2 * law.logpdf(x).sum() for law in laws.values()]
    expected = ([2.4, 0.6] * np.exp(-bic / 2)) ** 0.75
    assert weights([gof.fit(x, name) for name in laws]) == pytest.approx(expected / expected.sum())


def test_the_shortlist_leads_with_the_recommended_model_and_holds_all_the_weight(bell):
    assert bell.shortlist[0] == bell.recommended == "normal"
    rows = bell.set_index("model")
    assert set(rows.index[rows["weight"] > 0]) == set(bell.shortlist)
    assert rows["weight"].sum() == pytest.approx(1)
    assert bell.standings.to_dict()["shortlist"] == bell.shortlist


def test_a_fitted_end_point_must_earn_its_place(bell):
    ahead = altered(bell.standings, "uniform", lead=8, pvalue=0.5)
    assert ahead.candidates[0].name == "uniform"
    assert ahead.recommended.name == "normal"
    assert ahead.recommended in ahead.adequate
    assert "uniform" in names(ahead)
    assert "uniform model has the lowest BIC, but a lead of 8 is too small" in ahead.asides()[0]
    assert altered(bell.standings, "uniform", lead=15, pvalue=0.5).recommended.name == "uniform"


def test_only_a_firm_rejection_takes_a_model_off_the_shortlist(bell):
    narrow = altered(bell.standings, "normal", pvalue=0.02)
    assert names(narrow)[:2] == ["gamma", "normal"]
    assert "normal" not in names(altered(bell.standings, "normal", pvalue=0.01))


def test_a_poor_fit_that_its_test_missed_is_not_recommended(bell):
    standings = altered(bell.standings, "uniform", lead=-20, pvalue=0.5)
    for name in ("normal", "logistic", "gamma"):
        standings = altered(standings, name, pvalue=0.03)
    assert standings.recommended is None
    assert not standings.adequate
    assert names(standings) == ["normal", "gamma", "logistic"]
    assert "a normal distribution comes nearest (p = 0.03)" in standings.sentence()


def test_the_validation_study_skips_only_what_cannot_matter():
    x = np.random.default_rng(1).gamma(3, size=60)
    short = compared(x, 0, seed=0)
    assert not short.finished
    assert names(short) == gof.compare(x, **FEW).shortlist


def test_too_few_replicates_to_rule_anything_out_are_named(waiting):
    assert "Use 99 or more" in repr(gof.compare(waiting, ["normal", "gamma"], replicates=19))


@pytest.mark.slow
@pytest.mark.parametrize(
    ("law", "n", "models"),
    [
        (stats.gamma(3), 30, ["gamma", "rayleigh", "normal", "shifted_weibull"]),
        (stats.lognorm(0.8), 30, ["lognormal", "exponential", "shifted_exponential"]),
        (stats.expon(), 300, ["exponential", "gamma", "weibull", "shifted_exponential"]),
        (stats.uniform(), 300, ["uniform", "beta", "normal"]),
        (stats.uniform(5, 4), 300, ["uniform", "normal", "generalized_pareto"]),
        (stats.beta(2, 2), 30, ["beta", "uniform"]),
        (stats.poisson(3), 50, ["poisson", "normal", "weibull", "negative_binomial"]),
    ],
)
def test_a_typical_sample_gets_its_own_family(law, n, models):
    assert unrejected(ideal(law, n), models).recommended == models[0]


def test_large_whole_numbers_are_taken_for_measurements_unless_their_owner_knows_better():
    table = unrejected(ideal(stats.norm(70, 8.4), 40).round(), ["normal", "poisson"])
    assert table.shortlist == ["normal", "poisson"]
    assert "If the values are counts, prefer Poisson." in table.standings.asides()


def test_the_sentence_gives_the_shortlist_then_the_tails_then_the_remedy():
    x = ideal(stats.gamma(3, scale=10), 30)
    said = unrejected(x, ["gamma", "lognormal"]).recommendation
    low, high = (law(*law.fit(x, floc=0)).ppf(0.99) for law in (stats.gamma, stats.lognorm))
    assert said.split(". ")[0].endswith("but the data cannot tell it from lognormal")
    assert f"the 99th percentile runs from {low:.1f} to {high:.1f}" in said
    assert "To tell gamma from lognormal would take roughly" in said


def test_the_values_needed_follow_from_the_divergence():
    x = ideal(stats.norm(), 50)
    # The nearest Laplace to a standard normal has scale √(2/π), and the reverse has variance 2.
    forward = np.log(2 * np.sqrt(2 / np.pi)) + 1 - stats.norm.entropy()
    reverse = stats.norm.entropy(scale=np.sqrt(2)) - stats.laplace.entropy()
    needed = values_to_tell_apart(gof.fit(x, "normal"), gof.fit(x, "laplace"))
    assert needed == pytest.approx(2 * 1.645**2 / max(forward, reverse), rel=0.06)


def test_families_that_coincide_are_not_promised_to_more_data():
    table = unrejected(ideal(stats.norm(1e4, 1), 50), ["normal", "lognormal"])
    assert "The choice matters little" in table.recommendation
    assert "Even a million values" in table.recommendation


def test_the_percentiles_of_logarithms_are_given_in_the_files_units():
    sample = gof.read_sample(gof.demo_file("rivers"), log=True)
    table = gof.compare(sample, ["gumbel", "gev"], replicates=99)
    highest = max(np.exp(fit.ppf(0.99)) for fit in table.fits.values())
    written = re.search(r"99th percentile runs from \S+ to (\S+)", table.recommendation)[1]
    assert float(written.replace(",", "")) == pytest.approx(highest, rel=0.01)
