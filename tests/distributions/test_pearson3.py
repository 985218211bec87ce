"""Pearson's type III, of the values and of their logarithms."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import gofcore as gof


def test_log_pearson3_is_pearson3_of_the_logs():
    logs = stats.pearson3(-0.5, 6, 0.4).rvs(90, random_state=0)
    fit, plain = gof.fit(np.exp(logs), "log_pearson3"), gof.fit(logs, "pearson3")
    assert_allclose(list(fit.params.values()), list(plain.params.values()))
    expected = stats.pearson3(plain.params["skew"], plain.params["mean"], plain.params["sd"])
    assert fit.ppf(0.99) == pytest.approx(np.exp(expected.ppf(0.99)))
    assert fit.loglik == pytest.approx(expected.logpdf(logs).sum() - logs.sum())
