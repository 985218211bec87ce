"""Shapiro–Wilk, Zhang, Pearson, the hazard tests and the point-mass test."""

import numpy as np
import pytest
from scipy import stats

import gofcore as gof
from gofcore.methods.registry import as_test
from gofcore.methods.transform.pit import Pit


def outcome(x, model, test, **options):
    return gof.goodness_of_fit(x, model, tests=test, **{"replicates": 19, **options})[test]


def skewed(n):
    return np.random.default_rng(n).gamma(5, size=n)


@pytest.mark.parametrize("n", [5, 6, 11, 12, 50, 3000])
def test_w_is_scipys(n):
    x = skewed(n)
    w = pytest.approx(stats.shapiro(x).statistic, abs=1e-7)
    assert outcome(x, "normal", "shapiro").statistic == w
    assert outcome(x, "normal(mean=4, sd=3)", "shapiro").statistic == w
    assert outcome(np.exp(x), "lognormal", "shapiro").statistic == w


@pytest.mark.parametrize("x", [skewed(80).round(), np.append(skewed(500), 1e6), 1e9 + skewed(30)])
def test_w_is_scipys_for_ties_outliers_and_a_far_origin(x):
    expected = stats.shapiro(x).statistic
    assert outcome(x, "normal", "shapiro").statistic == pytest.approx(expected, abs=1e-7)


def test_w_of_another_family_is_that_of_the_normal_scores():
    x = skewed(60)
    result = gof.goodness_of_fit(x, "gamma", tests="shapiro", replicates=19)
    scores = stats.norm.ppf(stats.gamma.cdf(x, result.params["shape"], 0, result.params["scale"]))
    assert result["shapiro"].statistic == pytest.approx(stats.shapiro(scores).statistic, abs=1e-7)


def test_small_values_of_w_reject():
    x = skewed(50)
    found = outcome(x, "normal", "shapiro", replicates=9_999)
    assert found.pvalue == pytest.approx(stats.shapiro(x).pvalue, abs=4 * found.error + 0.002)
    assert found.pvalue == (1 + np.sum(found.null <= found.statistic)) / 10_000
    for alpha in (found.pvalue * 0.9, found.pvalue * 1.1):
        assert (found.statistic < found.critical_value(alpha)) == (found.pvalue <= alpha)
    assert gof.critical_value("shapiro", 20, model="normal") == pytest.approx(0.905, abs=0.002)


def test_zhang_follows_its_formula():
    u, i = np.sort(np.random.default_rng(0).random(40)), np.arange(1, 41)
    expected = -np.sum(np.log(u) / (40 - i + 0.5) + np.log1p(-u) / (i - 0.5))
    assert as_test("zhang")(Pit.of(u))[0] == pytest.approx(expected)


@pytest.mark.parametrize(("test", "classes"), [("chi2", 13), ("chi2(classes=200)", 200)])
def test_chi2_is_scipys_on_equally_likely_classes(test, classes):
    u = np.random.default_rng(0).beta(1.3, 1, 100)
    expected = stats.chisquare(np.histogram(u, classes, (0, 1))[0])
    found = outcome(u, "uniform(low=0, high=1)", test, dependence="independent")
    assert (found.statistic, found.asymptotic_pvalue) == pytest.approx(tuple(expected))


def test_chi2_keeps_equal_counts_in_one_class():
    seen = [18, 30, 41, 11]
    found = outcome(np.repeat(range(4), seen), "binomial(trials=3, probability=0.5)", "chi2")
    expected = stats.chisquare(seen, [12.5, 37.5, 37.5, 12.5])
    assert (found.statistic, found.asymptotic_pvalue) == pytest.approx(tuple(expected))


def test_gini_follows_its_definition():
    x = skewed(30)
    index = np.abs(x[:, None] - x).sum() / (2 * 30 * 29 * x.mean())
    expected = abs(index - 0.5) * np.sqrt(12 * 29)
    assert outcome(x, "exponential", "gini").statistic == pytest.approx(expected)


def test_cox_oakes_gives_each_direction_half_of_the_level():
    x = np.random.default_rng(0).exponential(size=(40_000, 20))
    y = x / x.mean(axis=1, keepdims=True)
    rising = 20 + ((1 - y) * np.log(y)).sum(axis=1) > 0
    found = as_test("cox_oakes")(Pit.of(-np.expm1(-x)))
    assert rising[found > np.quantile(found, 0.95)].mean() == pytest.approx(0.5, abs=0.05)


def test_hazard_tests_run_only_where_they_mean_something():
    x = skewed(30)
    assert "gini" in gof.goodness_of_fit(x, "rayleigh", replicates=19)
    result = gof.goodness_of_fit(x, "weibull", replicates=19)
    assert "cox_oakes" not in {*result, *result.skipped}
    with pytest.raises(gof.GofError, match="takes up in part"):
        outcome(x, "weibull", "cox_oakes")


@pytest.mark.parametrize(("n", "enough"), [(50, 4), (1_000, 5), (1_000_000, 7)])
def test_stray_ties_are_no_point_mass(n, enough):
    for copies in (enough - 1, enough):
        u = np.append(np.linspace(0.01, 0.99, n - copies), [0.1234] * copies)
        assert (as_test("point_mass")(Pit.of(u))[0] > 0) == (copies == enough)


@pytest.mark.parametrize("step", [0.02, 0.5])
def test_rounding_is_no_point_mass(step):
    x = np.round(np.random.default_rng(0).normal(size=300) / step) * step
    assert np.mean(outcome(x, "normal", "point_mass", replicates=1_999).null > 0) < 0.005
