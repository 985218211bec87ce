"""Counts that lack their zeros."""

import numpy as np
import pytest
from scipy import stats

import gofcore as gof


def test_zero_truncated_poisson_solves_its_equation():
    x = stats.poisson(1.5).rvs(500, random_state=1)
    mean = gof.fit(x[x > 0], "zero_truncated_poisson").params["mean"]
    assert mean / -np.expm1(-mean) == pytest.approx(x[x > 0].mean(), rel=1e-6)
