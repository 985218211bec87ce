"""What is said of zeros, and of values on an end of the range."""

import numpy as np
import pytest
from scipy import stats

import gofcore as gof
from gofcore.advice import remedies_of
from tests.fitting.samples import with_zeros

QUICK = {"replicates": 99, "tests": "verdict"}


@pytest.mark.parametrize(
    ("x", "model", "offered"),
    [
        (with_zeros(stats.poisson(4)), "poisson", "zero_inflated_poisson"),
        (stats.poisson(0.8).rvs(400, random_state=0) + 1, "poisson", "zero_truncated_poisson"),
        (with_zeros(stats.norm()), "normal", "zero_inflated_normal"),
    ],
)
def test_a_warning_about_zeros_offers_the_model_for_them(x, model, offered):
    result = gof.goodness_of_fit(x, model, **QUICK)
    said = *result.warnings, *result.notes
    assert {"model": offered} in [r.options for each in said for r in remedies_of(each)]


def test_ends_of_the_unit_interval_are_named_with_a_way_on():
    x = np.append(stats.beta(2, 3).rvs(60, random_state=0), [0, 1])
    with pytest.raises(gof.GofError, match=r"0 \(row 61\) and 1 \(row 62\).*leave them out"):
        gof.fit(x, "beta")
    assert "0 (row 61) and 1 (row 62)" in gof.fit(x.round(2), "beta", resolution=0.01).warnings[0]
