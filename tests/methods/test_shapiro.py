import numpy as np
import pytest
from scipy import stats

import gofcore as gof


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
