"""Cutting a sample of angles open."""

import numpy as np
import pytest
from scipy import stats

import gofcore as gof

QUICK = {"replicates": 99, "tests": "verdict"}


@pytest.mark.parametrize("step", [0, 10])
@pytest.mark.parametrize("concentration", [0.4, 5])
def test_the_verdict_does_not_depend_on_where_the_circle_is_cut(step, concentration):
    degrees = np.degrees(stats.vonmises(concentration).rvs(120, random_state=2))
    degrees = np.round(degrees / step) * step if step else degrees
    results = [
        gof.goodness_of_fit((degrees + turn) % 360, "von_mises(period=360)", **QUICK)
        for turn in (0, 70, 180)
    ]
    for other in results[1:]:
        assert other.pvalue == results[0].pvalue
        assert other["ad"].statistic == pytest.approx(results[0]["ad"].statistic, rel=1e-4)


def test_angles_beyond_a_turn_are_asked_for_their_period():
    with pytest.raises(gof.GofError, match=r"degrees: model='von_mises\(period=360\)'"):
        gof.fit([10, 40, 350, 320, 15, 5], "von_mises")
