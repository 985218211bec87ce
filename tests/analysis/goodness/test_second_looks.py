"""A model is rejected only if it is under every likely reading of the rows, at the user's level."""

import numpy as np
import pytest
from scipy import stats

import gofcore as gof
from gofcore.analysis.goodness.second_looks import is_hopeless, other_roundings
from validation.levels import defaults as study

AGES = np.floor(stats.expon(scale=3).rvs(500, random_state=0))


@pytest.mark.slow
@pytest.mark.parametrize("name", [*list(study.HEAPS)[1::2], *list(study.ROUNDED_DOWN)[::3]])
def test_the_level_holds(name):
    case = (study.HEAPS | study.ROUNDED_DOWN)[name]
    assert study.rejected(case, name, 100) <= 0.115  # 5% and three standard errors


@pytest.mark.slow
@pytest.mark.parametrize("name", study.WRONG)
def test_wrong_models_are_still_rejected(name):
    assert study.rejected(study.WRONG[name], name, 40) >= 0.4


def test_ages_are_tested_as_rounded_down_and_the_sentence_says_so():
    result = gof.goodness_of_fit(AGES, "exponential", replicates=199)
    told = gof.goodness_of_fit(
        gof.make_sample(AGES, rounding="down"), "exponential", replicates=199
    )
    assert (result.pvalue, result.params) == (told.pvalue, told.params)
    assert result.pvalue > 0.05
    assert (result.better_rounding, told.better_rounding, result.warnings) == ("down", None, ())
    assert "if the values were rounded down" in result.sentence()
    assert result.sentence().remedies[0].options == {"rounding": "down"}


def test_a_rounding_that_was_stated_is_believed():
    sample = gof.make_sample(AGES, rounding="nearest")
    assert gof.goodness_of_fit(sample, "exponential", replicates=199).pvalue == 0.005


def test_the_second_look_is_at_the_level_asked_for():
    def verdict(alpha):
        return gof.goodness_of_fit(AGES, "exponential", alpha=alpha, replicates=999)

    passed = verdict(0.01)
    assert "1% level" in passed.sentence()
    strict = verdict(min(1.2 * passed.pvalue, 0.999))
    assert (strict.pvalue, strict.better_rounding) == (0.001, None)


def test_a_single_test_gets_its_second_look_too():
    assert not gof.identity_process(AGES, "exponential", replicates=199).rejected


@pytest.mark.parametrize(("zeros", "is_spared"), [(0, False), (400, True)])
def test_a_rounding_is_spared_its_simulation_only_where_that_would_reject(zeros, is_spared):
    x = np.append(stats.expon(scale=9).rvs(600, random_state=0) // 1, np.zeros(zeros))
    options = {"replicates": 199, "dependence": "independent"}
    result = gof.goodness_of_fit(gof.make_sample(x, rounding="nearest"), "exponential", **options)
    other = other_roundings(gof.fit(x, "exponential"))[0].fit
    assert is_hopeless(other, result) == is_spared
    again = gof.goodness_of_fit(other.observed, "exponential", **options)
    assert (again.pvalue <= 0.05) == is_spared
