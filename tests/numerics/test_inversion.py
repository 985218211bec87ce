"""Interpolated quantiles of many laws at once agree with scipy's."""

import numpy as np
import pytest
from scipy import special, stats

from gofcore.distributions.registry import FAMILIES

SHAPES = np.geomspace(0.05, 200, 12)
ONES = np.ones(12)
LEANS = np.linspace(-6, 6, 12)
LAWS = {
    "gamma": ([SHAPES, 3 * ONES], stats.gamma(SHAPES[:, None], scale=3)),
    "beta": ([SHAPES + 0.5, 4 * ONES], stats.beta(SHAPES[:, None] + 0.5, 4)),
    "student_t": ([ONES, 2 * ONES, SHAPES + 0.5], stats.t(SHAPES[:, None] + 0.5, 1, 2)),
    "skew_normal": ([ONES, 2 * ONES, LEANS], stats.skewnorm(LEANS[:, None], 1, 2)),
    "pearson3": ([ONES, 2 * ONES, LEANS / 4], stats.pearson3(LEANS[:, None] / 4, 1, 2)),
}


@pytest.mark.parametrize("rows", [1, 12])
@pytest.mark.parametrize("name", LAWS)
def test_each_laws_quantiles_are_right_to_a_millionth_of_a_normal_score(name, rows):
    columns, twin = LAWS[name]
    scores = np.random.default_rng(0).uniform(-4, 4, (rows, 60))
    family, theta, levels = FAMILIES[name], np.column_stack(columns), special.ndtr(scores)
    assert np.abs(special.ndtri(twin.cdf(family.ppf(levels, theta))) - scores).max() < 1e-6
    assert np.abs(special.ndtri(twin.sf(family.isf(levels, theta))) - scores).max() < 1e-6


def test_the_ends_and_a_failed_fit_pass_through():
    theta = np.column_stack([SHAPES, ONES])
    theta[3] = np.nan
    found = FAMILIES["gamma"].ppf(np.linspace(0, 1, 60)[None], theta)
    assert np.isnan(found[3]).all()
    assert (np.delete(found, 3, axis=0)[:, [0, -1]] == [0, np.inf]).all()
