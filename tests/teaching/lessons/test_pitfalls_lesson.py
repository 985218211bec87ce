"""Lesson 8: each claim and answer, against the numbers behind its figure."""

import numpy as np
import pytest
from scipy import stats

from gofcore.teaching.lessons import pitfalls
from tests.teaching.lessons.claims import near, words

# The simulated null law adds about a fifth to the error of a rejection rate.
LEVEL = near(0.05, pitfalls.SAMPLES / 1.4)


@pytest.mark.parametrize("test", pitfalls.TESTS)
def test_fitting_makes_naive_pvalues_too_large(test):
    (found,) = pitfalls.pvalues(test, "both", (0,), 0)
    assert found.rejected()[0] < 0.025
    assert found.rejected()[1] == LEVEL
    assert np.mean(found.calibrated < 0.5) == near(0.5, pitfalls.SAMPLES / 1.4)


def test_fitting_the_mean_does_the_damage():
    nothing, sd, mean = (pitfalls.pvalues("ks", f, (0,), 0)[0] for f in ("nothing", "sd", "mean"))
    assert np.array_equal(nothing.naive, nothing.calibrated)
    assert mean.rejected()[0] < 0.005 < 0.03 < sd.rejected()[0]
    row = pitfalls.samples(0, 0, 1)[0]
    textbook = stats.kstest(row - row.mean(), "norm").pvalue
    assert mean.naive[0] == near(textbook, 4999)


def test_rounding_makes_naive_pvalues_too_small():
    fine, coarse = pitfalls.pvalues("ks", "nothing", (0.07, 0.5), 0)
    (gaps,) = pitfalls.pvalues("eip", "nothing", (0.07,), 0)
    assert fine.rejected()[0] == near(0.09, pitfalls.SAMPLES)
    assert coarse.rejected()[0] == gaps.rejected()[0] == 1
    assert [found.rejected()[1] for found in (fine, coarse, gaps)] == [LEVEL] * 3


@pytest.mark.parametrize("test", pitfalls.TESTS)
def test_the_mean_matters_more_than_the_sd_for_every_test(test):
    sd, mean = (pitfalls.pvalues(test, fitted, (0,), 0)[0] for fitted in ("sd", "mean"))
    assert mean.naive.mean() > sd.naive.mean()
    assert mean.rejected()[0] < 0.025 < sd.rejected()[0]


def test_the_slider_has_old_faithfuls_step(waiting):
    step = round(1 / waiting.std(), 2)
    assert step in pitfalls.STEPS
    assert f"steps of {step} sd" in words("pitfalls", "rounded")
