"""The special families that Compare tries only where the data suggest them."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import gofcore as gof
from gofcore.distributions.registry import USUAL
from tests.fitting.samples import with_zeros


@pytest.mark.slow
@pytest.mark.parametrize(
    ("x", "name", "recommended"),
    [
        (with_zeros(stats.poisson(4)), "fish", "zero_inflated_poisson"),
        (with_zeros(stats.gamma(3)), "rain", "zero_inflated_gamma"),
        (with_zeros(stats.gamma(3, scale=4), share=0.6).round(1), "rain", "zero_inflated_gamma"),
        (stats.zipf(2.3).rvs(400, random_state=0), "degree", "zeta"),
        (100 * stats.beta(0.8, 1.3).rvs(200, random_state=0), "percent", "beta(low=0, high=100)"),
    ],
)
def test_compare_tries_what_the_data_suggest(x, name, recommended):
    assert gof.compare(pd.Series(x, name=name), replicates=99).recommended == recommended


def test_compare_tries_no_special_family_on_plain_data():
    table = gof.compare(np.random.default_rng(0).normal(10, 1, 200), replicates=19)
    assert {fit.model.family.name for fit in table.fits.values()} <= {each.name for each in USUAL}
