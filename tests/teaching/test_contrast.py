"""The densities of a null and an alternative, and their distance."""

import math

import numpy as np
import pytest
from scipy import stats

from gofcore.teaching.contrast import contrast, true_distance
from gofcore.teaching.studies import ALMOST_EXAMPLES

NORMAL = "normal(mean=0, sd=1)"


@pytest.mark.parametrize("example", ALMOST_EXAMPLES.values())
def test_true_distances_are_the_printed_ones(example):
    distance = true_distance(example.null, example.alternative, example.p)
    assert distance == pytest.approx(example.distance, abs=1e-4)


def test_a_true_distance_may_be_0_or_unsettled():
    assert true_distance("normal", "shifted_normal", 1) == 0
    assert true_distance(NORMAL, "shifted_normal", 1) == pytest.approx(0.3, abs=1e-3)
    assert true_distance("normal", "narrow_cauchy", 1) is None
    assert true_distance(NORMAL, "narrow_cauchy", 1) is None


def test_the_densities_are_scipys(waiting):
    pair = contrast("normal", "heavy_t(df=10)")
    assert pair.alternative == pytest.approx(stats.t.pdf(pair.x, 10), abs=1e-4)
    assert pair.null == pytest.approx(stats.norm.pdf(pair.x, 0, math.sqrt(1.25)), abs=2e-3)
    counts = contrast("poisson(mean=3)", "binomial(trials=6, probability=0.5)")
    assert counts.null == pytest.approx(stats.poisson.pmf(counts.x, 3))
    assert counts.alternative == pytest.approx(stats.binom.pmf(counts.x, 6, 0.5))
    data = contrast("normal", waiting)
    assert data.alternative.sum() * np.diff(data.x)[0] == pytest.approx(1)
