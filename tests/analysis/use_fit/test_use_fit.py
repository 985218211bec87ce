"""Intervals of a fit against the exact ones, where those are known."""

import json
import math
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from gofcore.analysis.use_fit.use_fit import use_fit
from gofcore.errors import GofError
from gofcore.plots import theme
from validation.coverage.intervals import Case, coverage

MANY = 19_999
# A limit's true tail probability differs from 0.025 by the Monte Carlo error alone.
TAILS = pytest.approx([0.025, 0.975], abs=3.5 * math.sqrt(0.025 * 0.975 / MANY))


def test_a_small_normal_sample_gets_the_exact_intervals():
    x = np.random.default_rng(0).normal(70, 14, 8)
    mean, error = x.mean(), stats.sem(x)
    found = use_fit(x, "normal", replicates=MANY)
    assert found.method == "implicit"
    assert stats.t.cdf((np.array(found.intervals["mean"]) - mean) / error, 7) == TAILS
    assert stats.chi2.sf(8 * x.var() / np.square(found.intervals["sd"]), 7) == TAILS
    shift = stats.norm.ppf(0.99) * math.sqrt(8)
    limits = np.array(found.percentile(99).interval)
    assert stats.nct.cdf((limits - mean) / error, 7, shift) == TAILS
    shifts = stats.norm.isf(found.exceedance(90).interval) * math.sqrt(8)
    assert stats.nct.cdf((90 - mean) / error, 7, shifts) == TAILS


@pytest.mark.parametrize(("n", "method"), [(6, "implicit"), (1100, "basic")])
def test_an_exponential_scale_gets_the_exact_interval(n, method):
    x = np.random.default_rng(1).exponential(5, n)
    found = use_fit(x, "exponential", replicates=MANY)
    assert found.method == method
    assert stats.gamma.sf(x.sum() / np.array(found.intervals["scale"]), n) == TAILS


def test_the_end_of_a_uniform_lies_beyond_the_data():
    x = np.random.default_rng(2).random(10)
    limits = np.array(use_fit(x, "uniform(low=0)", replicates=MANY).intervals["high"])
    assert 1 - (x.max() / limits) ** 10 == TAILS


def test_a_poisson_mean_gets_nearly_the_exact_interval():
    x = np.random.default_rng(3).poisson(3, 40)
    low, high = use_fit(x, "poisson", replicates=4999).intervals["mean"]
    exact = stats.gamma.ppf([0.025, 0.975], [x.sum(), x.sum() + 1]) / 40
    assert [low, high] == pytest.approx(exact, abs=0.06)


def test_a_dozen_events_are_enough_for_the_implicit_bootstrap():
    found = use_fit([0] * 20 + [1] * 10 + [2], "poisson", replicates=4999)
    totals = 31 * np.array(found.intervals["mean"])
    mid_p = stats.poisson.sf(12, totals) + stats.poisson.pmf(12, totals) / 2
    assert found.method == "implicit"
    assert mid_p == pytest.approx([0.025, 0.975], abs=0.012)


@pytest.mark.slow
def test_coverage_is_near_nominal_without_a_pivot():
    rates, methods = coverage(Case("gamma(shape=2, scale=3)", 12, 200))
    assert set(methods) == {"implicit"}
    for name in ("shape", "scale", "median", "far", "chance"):
        assert rates[name] == pytest.approx(0.95, abs=3 * math.sqrt(0.95 * 0.05 / 200))
    assert rates["free"] >= 0.95
    assert rates["ordinary"] < 0.9


def test_degrees_of_freedom_may_reach_their_limit():
    x = stats.t.ppf((np.arange(80) + 0.5) / 80, 8)
    found = use_fit(x, "student_t", replicates=199)
    low, high = found.intervals["df"]
    assert 1 < low < 8
    assert high > 1000
    assert "Not determined by these data: df." in found.sentence()
    assert "df is" not in found.sentence()
    assert found.warnings == found.percentile(90).provisos == ()


@pytest.mark.parametrize(
    ("model", "method"),
    [("normal_mixture(k=2)", "posterior"), ("student_t", "posterior"), ("binomial", "percentile")],
)
def test_irregular_fits_get_another_method_and_say_so(waiting, model, method):
    found = use_fit(waiting, model, replicates=99)
    assert found.method == method
    answer = found.percentile(90)
    if method == "posterior":
        assert "approximate" in repr(found)
    else:
        assert "(rough interval: " in answer.sentence()
        assert "95%" not in answer.sentence() + found.sentence() + repr(found)
    assert answer.interval[0] < answer.estimate < answer.interval[1]


def test_a_specified_model_has_no_interval(waiting):
    found = use_fit(waiting, "normal(mean=71, sd=14)")
    answer = found.exceedance(90)
    assert found.intervals == {}
    assert answer.interval == pytest.approx([stats.norm.sf(90, 71, 14)] * 2)
    assert answer.empirical == pytest.approx(np.mean(waiting > 90))
    assert "interval" not in answer.sentence()


def test_the_sentence_says_what_is_beyond_the_data_and_against_the_band(waiting):
    found = use_fit(waiting, "normal", replicates=99)
    assert found.percentile(90).sentence().count("beyond") == 0
    for answer in (found.percentile(99.9), found.percentile(0.1), found.exceedance(120)):
        assert "beyond the data" in answer.sentence()
    assert "contradict" in found.exceedance(74.5).sentence()
    assert "any model, it is at least 89.5" in found.percentile(99).sentence()


def test_answers_about_counts_are_about_whole_numbers():
    x = np.random.default_rng(4).poisson(3, 400)
    found = use_fit(x, "poisson", replicates=99)
    answer = found.percentile(60)
    assert all(end.is_integer() for end in (*answer.interval, *answer.free_interval))
    chance = found.exceedance(4)
    assert chance.estimate == pytest.approx(stats.poisson.sf(4, x.mean()))
    assert chance.free_interval == found.exceedance(4.9).free_interval
    assert chance.free_interval[0] < np.mean(x > 4) < chance.free_interval[1]


@pytest.mark.slow
def test_the_seed_alone_decides(waiting):
    with ThreadPoolExecutor(3) as executor:
        elsewhere = use_fit(waiting[::-1], "weibull", seed=5, executor=executor)
    assert use_fit(waiting, "weibull", seed=5).intervals == elsewhere.intervals
    assert use_fit(waiting, "weibull", seed=6).intervals != elsewhere.intervals


@pytest.mark.parametrize(("shift", "scale"), [(1e9, 1), (0, 1e-9), (0, 1e9)])
def test_units_change_nothing(shift, scale):
    x = np.random.default_rng(5).logistic(size=30)
    plain, moved = (
        np.array(use_fit(v, "logistic", resolution=0, replicates=199).percentile(95).interval)
        for v in (x, shift + scale * x)
    )
    assert (moved - shift) / scale == pytest.approx(plain, abs=1e-3)


def test_results_print_and_draw(waiting):
    found = use_fit(waiting, "normal(sd=14)", replicates=99)
    assert "fixed" in repr(found)
    assert list(json.loads(json.dumps(found.to_dict()))["intervals"]) == ["mean"]
    for answer in (found.percentile(2), found.percentile(99), found.exceedance(90)):
        assert answer.subject in theme.caption(answer.plot())
        assert "model-free" in repr(answer)
        json.dumps(answer.to_dict(), allow_nan=False)
    assert theme.caption(found.plot())


def test_too_few_replicates_for_the_level_are_refused(waiting):
    with pytest.raises(GofError, match="at least 199 replicates"):
        use_fit(waiting, level=0.99, replicates=99)


@pytest.mark.slow
@given(
    st.lists(st.floats(allow_nan=False, allow_infinity=False), min_size=5, max_size=9)
    | st.lists(st.floats(0, 100), min_size=5, max_size=9)
    | st.lists(st.integers(0, 3), min_size=5, max_size=9),
    st.sampled_from(["normal", "gamma", "uniform", "gev", "pareto", "poisson", "cauchy"]),
    st.floats(0, 100),
    st.floats(),
)
def test_any_floats_give_intervals_or_a_refusal(x, model, q, point):
    try:
        found = use_fit(x, model, replicates=39)
        assert repr(found)
        for ask, asked in ((found.percentile, q), (found.exceedance, point)):
            answer = ask(asked)
            assert answer.interval[0] <= answer.interval[1]
            assert answer.free_interval[0] <= answer.empirical <= answer.free_interval[1]
            assert repr(answer)
            answer.plot()
    except GofError as refusal:
        assert str(refusal)
