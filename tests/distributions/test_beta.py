"""The beta family on any range."""

import numpy as np
import pytest
from scipy import stats

import gofcore as gof


def test_beta_on_another_range_is_the_same_fit():
    x = stats.beta(2, 3).rvs(80, random_state=0)
    plain, wide = gof.fit(x, "beta"), gof.fit(20 + 50 * x, "beta(low=20, high=70)")
    assert wide.params == pytest.approx(plain.params)
    assert wide.loglik == pytest.approx(plain.loglik - 80 * np.log(50))
    assert str(wide.model) == "beta(low=20, high=70)" and str(plain.model) == "beta"
