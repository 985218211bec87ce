"""A plain CDF, a histogram and the uniform on 0 to 1 as the model."""

import math

import numpy as np
import pytest
from scipy import stats

import gofcore as gof

U = np.random.default_rng(0).random(150)


@pytest.mark.parametrize(
    ("function", "law"),
    [
        (lambda x: 1 - np.exp(-x), stats.expon()),
        (lambda x: x**2, stats.beta(2, 1)),
        (lambda x: 1 - (3 / x) ** 2, stats.pareto(2, scale=3)),
        (lambda x: 0.5 + math.erf(math.log(x) / math.sqrt(2)) / 2, stats.lognorm(1)),
        (lambda x: stats.norm.cdf(x, 3e5, 80), stats.norm(3e5, 80)),
        (lambda k: stats.poisson.cdf(k, 3), stats.poisson(3)),
        (stats.gamma(3).cdf, stats.gamma(3)),
    ],
)
def test_a_function_gets_the_answers_of_its_frozen_twin(function, law):
    options = {"tests": "ad", "replicates": 199}
    ours, theirs = (gof.goodness_of_fit(law.ppf(U), each, **options) for each in (function, law))
    assert ours["ad"].statistic == pytest.approx(theirs["ad"].statistic)
    assert ours["ad"].pvalue == pytest.approx(theirs["ad"].pvalue, abs=4 * 0.05)
    assert ours.fit.loglik == pytest.approx(theirs.fit.loglik, abs=1e-3)
    np.testing.assert_allclose(ours.fit.ppf([0.001, 0.6]), law.ppf([0.001, 0.6]), rtol=1e-6)


@pytest.mark.parametrize(
    ("function", "fault"),
    [
        (stats.norm.pdf, "does not"),
        (lambda x: np.exp(-x), "does not fall to 0"),
        (lambda x, rate: x * rate, "does not turn a number into one"),
        (lambda x: np.clip(np.floor(4 * x) / 4, 0, 1), "it jumps"),
    ],
)
def test_other_functions_are_refused(function, fault):
    with pytest.raises(gof.GofError, match=fault):
        gof.fit(U, function)


def test_a_histogram_has_nothing_to_fit():
    histogram = stats.rv_histogram(([1, 3, 2], [0, 0.3, 0.6, 1]), density=False)
    result = gof.goodness_of_fit(U, histogram, tests="ks")
    assert result["ks"].pvalue == pytest.approx(stats.kstest(U, histogram.cdf).pvalue, rel=1e-5)


def test_fitted_ends_are_named_and_0_to_1_is_offered():
    said = gof.goodness_of_fit(U / 2, "uniform", replicates=99).sentence()
    assert "ends fitted at" in said and "no test of the range 0 to 1" in said
    (remedy,) = said.remedies
    assert gof.goodness_of_fit(U / 2, **remedy.options, replicates=99).rejected
    assert not gof.goodness_of_fit(U, "uniform", replicates=99).provisos
