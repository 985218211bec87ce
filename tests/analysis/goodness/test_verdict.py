"""The verdict's members and weights, and what its sentence claims."""

import numpy as np
import pytest
from scipy import stats

import gofcore as gof
from gofcore.methods import members
from validation.levels import where


def verdict(x, model="normal", replicates=99):
    return gof.goodness_of_fit(x, model, tests="verdict", replicates=replicates)


@pytest.mark.parametrize(
    ("model", "weights"),
    [
        ("normal", members.NORMAL),
        ("lognormal", members.NORMAL),
        ("exponential", members.EXPONENTIAL),
        ("pareto(scale=0.1)", members.EXPONENTIAL),
        ("gamma(shape=5)", members.CONTINUOUS),
        ("scipy.maxwell", members.CONTINUOUS),
        ("normal(mean=5)", members.SPECIFIED),
        ("lognormal(sdlog=1)", members.SPECIFIED),
        ("exponential(scale=5)", members.SPECIFIED),
    ],
)
def test_each_model_has_its_members(model, weights):
    result = verdict(np.random.default_rng(0).gamma(5, size=40), model, 19)
    assert result.weights == result.to_dict()["weights"] == weights
    assert list(result) == list(weights)


def test_other_tests_do_not_move_the_verdict():
    x = np.random.default_rng(1).gamma(9, size=60)
    assert verdict(x).pvalue == gof.goodness_of_fit(x, replicates=99).pvalue


def test_there_is_no_verdict_without_all_its_members():
    x = np.random.default_rng(1).gamma(9, size=60)
    result = gof.goodness_of_fit(x, tests=["eip", "multiscale", "smooth", "ad"], replicates=19)
    assert (result.pvalue, result.weights) == (None, {})


def test_the_verdict_keeps_up_with_shapiro_wilk():
    found = gof.power("normal", stats.uniform(), 50, replicates=4_000, tests="verdict")
    assert found["verdict"] > found["shapiro"] - 0.1 > 0.6


def test_the_verdict_keeps_up_with_cox_oakes():
    found = gof.power("exponential", stats.weibull_min(1.4), 50, replicates=4_000, tests="verdict")
    assert found["verdict"] > found["cox_oakes"] - 0.1 > 0.68


def test_coarse_rounding_does_not_blunt_the_verdict():
    truth = stats.beta(3, 3, 0, 5.3)
    found = gof.power(
        "normal", truth, 400, replicates=1_000, resolution=0.7, tests=["verdict", "shapiro"]
    )
    assert found["verdict"] > found["shapiro"] + 0.2


@pytest.mark.parametrize("decimals", [10, 4])
def test_the_zeros_of_the_dax_count_against_students_t(decimals):
    x = gof.read_sample(gof.demo_file("dax_returns")).values.round(decimals)
    result = verdict(x, "student_t")
    assert result.pvalue == 0.01
    assert "too many values equal to 0" in result.verdict()


def test_a_member_with_a_small_weight_can_reject_on_few_replicates():
    x = stats.norm.ppf((np.arange(400) + 0.5) / 400)
    x[190:230] = np.linspace(0.05, 0.06, 40)
    result = verdict(x)
    assert result["shapiro"].pvalue > 0.2
    assert result.pvalue <= 0.03


def test_the_sentence_discounts_a_picked_gap_but_not_a_plain_one():
    x = stats.expon.ppf((np.arange(40) + 0.5) / 40)
    assert "some of that is chance" in verdict(x).verdict()
    x = stats.expon.ppf((np.arange(3_000) + 0.5) / 3_000)
    assert verdict(x).verdict().endswith("expected).")


def test_the_discount_removes_the_exaggeration():
    counted, discounted = where.ratios(where.CASES[1], 50, 40)
    assert counted > 2
    assert 0.7 < discounted < 1.4


def test_an_outlier_gets_a_warning_and_the_end_of_a_long_tail_does_not():
    scores = np.random.default_rng(0).permutation(stats.norm.ppf(np.arange(1, 300) / 300))
    (warning,) = gof.goodness_of_fit(np.append(scores, 7), replicates=99).warnings
    assert warning.startswith("7 (row 300) is far beyond")
    skewed = gof.goodness_of_fit(np.exp(0.7 * scores), replicates=99)
    assert (skewed.pvalue, skewed.warnings) == (0.01, ())
