"""A fit of other data as the model: does last week's model still hold?"""

import numpy as np
import pytest
from scipy import stats

import gofcore as gof
from validation.levels import defaults as study

LAST_WEEK, THIS_WEEK = np.random.default_rng(0).lognormal(1, 0.5, (2, 200))
EARLIER = gof.fit(LAST_WEEK, "lognormal")


def test_its_parameters_are_held():
    result = gof.goodness_of_fit(2 * THIS_WEEK, EARLIER, replicates=199)
    assert (result.params, result.pvalue) == (EARLIER.params, 0.005)
    assert result.sentence().startswith("The earlier fit of a lognormal")
    assert gof.goodness_of_fit(THIS_WEEK, EARLIER, replicates=199).pvalue > 0.05
    assert gof.fit(THIS_WEEK, EARLIER).params == EARLIER.params


def test_a_fit_of_the_same_values_is_fitted_again():
    usual = gof.goodness_of_fit(LAST_WEEK, "lognormal", replicates=199)
    assert gof.goodness_of_fit(LAST_WEEK.tolist(), EARLIER, replicates=199).pvalue == usual.pvalue


@pytest.mark.slow
def test_the_null_law_is_that_of_a_brute_force_simulation():
    rng = np.random.default_rng(1)
    old, new = rng.normal(size=(4_000, 30)), rng.normal(size=(4_000, 100))
    scores = (new - old.mean(axis=1, keepdims=True)) / old.std(axis=1, keepdims=True)
    theirs = stats.kstest(scores, "norm", axis=1, method="asymp").statistic
    ours = gof.goodness_of_fit(new[0], gof.fit(old[0]), tests=["ks"], replicates=4_000)["ks"]
    assert ours.method == "simulated"
    assert stats.ks_2samp(ours.null, theirs).pvalue > 0.001


@pytest.mark.slow
@pytest.mark.parametrize("name", study.EARLIER_FITS)
def test_the_level_holds(name):
    assert study.rejected(study.EARLIER_FITS[name], name, 100) <= 0.115  # and 3 standard errors


def test_the_other_analyses_hold_it_too():
    table = gof.compare(2 * THIS_WEEK, [EARLIER, "lognormal"], replicates=99)
    assert table["n_params"].tolist() == [2, 0]
    assert table["pvalue"].iloc[1] == 0.01
    groups = {"same": THIS_WEEK, "doubled": 2 * THIS_WEEK}
    assert gof.fit_many(groups, EARLIER, replicates=199).rejected == ["doubled"]
    assert gof.almost_fit(2 * THIS_WEEK, EARLIER, replicates=99).fit.params == EARLIER.params
    assert gof.quantile_test(2 * THIS_WEEK, EARLIER, replicates=99).rejected
    assert gof.report(2 * THIS_WEEK, EARLIER, replicates=99).result.pvalue == 0.01


def test_fits_that_cannot_be_held_are_refused():
    given = gof.make_sample(LAST_WEEK, given={"dose": np.arange(200)})
    with pytest.raises(gof.GofError, match="given other columns"):
        gof.goodness_of_fit(THIS_WEEK, gof.fit(given))
    with pytest.raises(gof.GofError, match="logarithms"):
        gof.goodness_of_fit(THIS_WEEK, gof.fit(gof.make_sample(LAST_WEEK).logarithm()))


@pytest.mark.parametrize("model", ["von_mises", "shifted_exponential"])
def test_its_error_is_allowed_for_where_the_fit_rewrites_the_model(model):
    rng = np.random.default_rng(0)
    if model == "von_mises":
        old, new = (rng.vonmises(0.1, 2, n) % (2 * np.pi) for n in (20, 400))
    else:
        old, x = 5 + rng.exponential(3, 20), 5 + rng.exponential(3, 400)
        new = gof.make_sample(x.clip(max=12), event=x < 12)
    earlier = gof.fit(old, model)
    held = gof.goodness_of_fit(new, earlier, tests=["ks"], replicates=199)
    known = gof.goodness_of_fit(new, str(held.fit.model), tests=["ks"], replicates=199)
    assert held["ks"].critical_value() > 2 * known["ks"].critical_value()
