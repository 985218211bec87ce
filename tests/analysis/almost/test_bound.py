"""Bootstrap 3: what it says of the fitted model is true, and the paper's bootstraps stay."""

import json

import numpy as np
import pytest
from scipy import stats

import gofcore as gof
from gofcore.analysis.almost.relevance import weigh
from validation.closeness import almost_claims as study
from validation.closeness import almost_incomplete, long_tails


@pytest.mark.slow
@pytest.mark.parametrize(
    "case",
    [
        study.Case("normal", "normal"),
        study.Case("normal", "t(3)", 0.5),
        study.Case("poisson", "Poisson(0.3)"),
    ],
    ids=str,
)
def test_the_bound_holds_for_the_fitted_model_where_the_papers_does_not(case):
    runs = 60
    found = study.outcomes(case, 30, runs)
    most = 0.05 + 2 * np.sqrt(0.05 * 0.95 / runs)
    for claim in ("bound", "relevance", "within", "at_least", "not_close"):
        assert found[claim].mean() < most, claim
    assert found["paper"].mean() > most


def test_the_studys_distance_is_that_between_two_means():
    x = np.random.default_rng(0).normal(size=50)
    result = gof.almost_fit(x, "normal(mean=0.3, sd=1)", replicates=19)
    assert study.distances(result, stats.norm()) == pytest.approx((0.3, np.sqrt(2 / np.pi)), 2e-3)


def test_agrees_with_a_literal_bootstrap_where_the_tails_are_short():
    rng = np.random.default_rng(1)
    x, t = np.sort(rng.uniform(size=600)), np.linspace(-1.5, 2.5, 2001)
    model = stats.norm.cdf(t, x.mean(), x.std())
    ecdfs = [np.searchsorted(np.sort(rng.choice(x, 600)), t) / 600 for _ in range(2000)]
    again = np.trapezoid(np.abs(ecdfs - model), t)
    result = gof.almost_fit(x, replicates=4000)
    # A 95% quantile has the standard error 2.1 sd / √B.
    error = 2.1 * again.std() * np.sqrt(1 / 2000 + 1 / 4000)
    assert result.epsilon_star == pytest.approx(np.quantile(again, 0.95), abs=3 * error)
    assert result.epsilon_star > result.at(bootstrap=2).epsilon_star + 6 * error


@pytest.mark.parametrize("p", [1, 2])
def test_a_clearly_wrong_model_gets_nearly_the_papers_bound(p):
    result = gof.almost_fit(np.random.default_rng(2).gamma(4, size=2000), p=p, replicates=500)
    assert 1 <= result.epsilon_star / result.at(bootstrap=2).epsilon_star < 1.1


@pytest.mark.parametrize(
    ("model", "n", "released"),
    [
        ("normal", 100, (0.49387440365169705, 0.5188384311803624)),
        ("gamma", 6000, (0.02473710242711339, 0.03502132717499723)),
        ("poisson", 100, (0.310420742568681, 0.3840648872986466)),
    ],
)
def test_the_papers_bootstraps_keep_their_released_numbers(model, n, released):
    x = np.random.default_rng(3).gamma(4, size=n)
    result = gof.almost_fit(x.round() if model == "poisson" else x, model, replicates=200)
    assert [result.at(bootstrap=b).epsilon_star for b in (1, 2)] == pytest.approx(released, 1e-9)


def test_each_bootstrap_names_what_it_bounds(waiting):
    result = gof.almost_fit(waiting, replicates=200)
    assert result.bootstrap == 3 and "of the fitted normal model" in result.sentence()
    for paper in (result.at(bootstrap=1), result.at(bootstrap=2)):
        decisions = paper.within(5), paper.at_least(1, ordinary_pvalue=0.001)
        for sentence in (paper.sentence(), *(each.sentence for each in decisions)):
            assert "the best member of the normal family" in sentence
            assert "fitted" not in sentence
        assert f"Bootstrap 3 gives ε* = {result.epsilon_star:.3g}" in paper.meaning()
    given = gof.almost_fit(waiting, "normal(mean=70, sd=14)", replicates=200, bootstrap=2)
    assert "given normal model" in given.sentence() and "best member" not in repr(given)


@pytest.mark.parametrize("alpha", [1e-9, 0.001, 0.05, 0.99])
def test_few_resamples_serve_any_level(waiting, alpha):
    result = gof.almost_fit(waiting, "normal_mixture(k=2)", alpha=alpha, replicates=19)
    bound = result.epsilon_star
    assert np.isfinite(bound)
    assert result.pvalue(bound * 1.000001) <= alpha < result.pvalue(bound * 0.999999)


@pytest.mark.parametrize("model", ["exponential", "normal"])
def test_an_exponential_tail_gets_its_bound_and_no_warning(model):
    result = gof.almost_fit(np.random.default_rng(4).exponential(size=60), model, replicates=99)
    assert np.isfinite(result.epsilon_star) and not result.long_tailed
    assert result.warnings == result.fit.warnings


@pytest.mark.slow
def test_the_bound_holds_on_a_pareto_tail_and_is_seldom_withheld():
    runs = 150
    found = long_tails.outcomes(study.Case("lognormal", "Pareto(2.5)"), 50, runs).mean()
    assert found["bound"] < 0.05 + 1.5 * np.sqrt(0.05 * 0.95 / runs)
    assert found["withheld"] < 0.35 and not found["warned"]


@pytest.mark.slow
def test_a_tail_without_a_mean_has_its_bound_withheld_everywhere():
    x = np.random.default_rng(4).standard_cauchy(300)
    result = gof.almost_fit(x, replicates=99)
    assert result.withheld and result.long_tailed and not result.close
    assert (result.epsilon_star, result.improvement) == (np.inf, -np.inf)
    assert not result.within(1e9).shown and np.isinf(result.curve()["bootstrap_3"]).all()
    stored = json.loads(json.dumps(result.to_dict(), allow_nan=False))
    assert stored["withheld"] and stored["epsilon_star"] is None
    order = gof.mixture_order(x, 1, replicates=99)
    remarks = [weigh(result, rejected=each) for each in (True, False)]
    for text in (repr(result), repr(order), result.within(5).sentence, *remarks):
        assert "cannot rule out an infinite" in text and "∞" not in text
    for figure in (result.plot("curve"), order.plot()):
        assert not any("Bootstrap 3" in trace.name for trace in figure.data)

    (remedy,) = result.sentence().remedies
    assert not gof.almost_fit(x, replicates=99, **remedy.keywords).withheld
    paper = result.at(bootstrap=2)
    assert np.isfinite(paper.epsilon_star) and "may not hold" in paper.sentence()


@pytest.mark.slow
def test_the_roughness_of_turnbulls_estimate_is_not_shown_as_distance():
    found = almost_incomplete.outcomes("one inspection a row", "true", 200, 30)
    assert found["at_least"].sum() <= 3


def test_a_model_is_called_not_close_only_when_that_is_shown():
    x = stats.t.ppf((np.arange(5000) + 0.5) / 5000, 10)
    result = gof.almost_fit(np.random.default_rng(5).permutation(x), replicates=200)
    assert result.observed_improvement < 0.95 and not result.adequate and not result.far
    for sentence in (result.sentence(), weigh(result, rejected=True)):
        assert "depends on your margin" in sentence


def test_a_small_sample_says_what_it_can_miss():
    for n, said in ((20, True), (200, False)):
        result = gof.almost_fit(stats.norm.ppf((np.arange(n) + 0.5) / n), replicates=19)
        assert not result.long_tailed
        assert ("can miss a rare, distant group" in result.meaning()) == said


def test_a_distance_between_logarithms_is_not_passed_off_as_the_files_units(tmp_path):
    claims = np.random.default_rng(0).lognormal(7, 1, 200)
    (tmp_path / "claims.csv").write_text("\n".join(["claim", *map(str, claims)]))
    result = gof.almost_fit(gof.read_sample(tmp_path / "claims.csv", log=True), replicates=99)
    factor = f"{np.exp(result.epsilon_star):.4g}"
    assert f"for the percentiles of claim, a factor of {factor}." in result.meaning()
    assert "not in the units of claim, and exceeds their range" in result.within(500).sentence
