"""Lesson 7: each claim and answer, against the numbers behind its figure."""

import math

import numpy as np
import pytest
from scipy import integrate, stats

from gofcore import goodness_of_fit
from gofcore.teaching.lessons import wrong


@pytest.mark.slow
def test_the_pvalue_sinks_while_the_bound_settles():
    *_, growth = wrong.stream_growth(15, 0)
    truth, nearest = stats.t(15), stats.norm(0, math.sqrt(15 / 13))
    area = 2 * integrate.quad(lambda x: abs(truth.sf(x) - nearest.sf(x)), 0, 50, limit=200)[0]
    assert growth.distance == pytest.approx(area, rel=0.02)
    assert min(growth.pvalues[:3]) > 0.05
    assert max(growth.pvalues[-3:]) == 0.001
    assert growth.bounds[0] > 3 * area
    assert area < growth.bounds[-1] < 1.25 * area
    same = goodness_of_fit(wrong.values(15, 0)[:1000], tests="ad", replicates=999)
    assert growth.pvalues[wrong.SIZES.index(1000)] == pytest.approx(same["ad"].pvalue, abs=0.02)


def test_the_bound_of_a_right_model_heads_for_0():
    *_, growth = wrong.stream_growth(math.inf, 0)
    assert growth.bounds[-1] < growth.bounds[0] / 15
    assert 0.001 < min(growth.pvalues) < 0.05 < np.median(growth.pvalues)
