import numpy as np
import pytest

import gofcore as gof
from gofcore.methods.registry import as_test
from gofcore.methods.transform.pit import Pit


def outcome(x, model, test, **options):
    return gof.goodness_of_fit(x, model, tests=test, **{"replicates": 19, **options})[test]


def skewed(n):
    return np.random.default_rng(n).gamma(5, size=n)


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
