import numpy as np
import pytest
from scipy import stats

import gofcore as gof


def outcome(x, model, test, **options):
    return gof.goodness_of_fit(x, model, tests=test, **{"replicates": 19, **options})[test]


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
