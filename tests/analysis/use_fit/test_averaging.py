"""An average over models is that of their distribution functions, with their draws pooled."""

import json

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

import gofcore as gof
from gofcore.distributions.registry import FAMILIES

X = np.random.default_rng(3).gamma(3, size=30)
FEW = {"replicates": 199}


@pytest.fixture(scope="module")
def averaged():
    return gof.use_fit(X, ["gamma", "lognormal", "normal"], **FEW)


def test_the_estimates_are_those_of_the_weighted_distribution_functions(averaged):
    laws = [law(*law.fit(X, floc=0)) for law in (stats.gamma, stats.lognorm)]
    laws.append(stats.norm(*stats.norm.fit(X)))

    def above(x):
        return np.dot(list(averaged.weights.values()), [law.sf(x) for law in laws])

    assert averaged.exceedance(7).estimate == pytest.approx(above(7), rel=1e-4)
    for q in (1, 50, 99):
        assert above(averaged.percentile(q).estimate) == pytest.approx(1 - q / 100, rel=1e-4)


def test_the_interval_cuts_equal_shares_off_the_weighted_draws(averaged):
    low, high = averaged.percentile(99).interval
    below = beyond = 0
    for name, member in averaged.members.items():
        drawn = member.fit.model.family.ppf(np.full((199, 1), 0.99), member.draws.theta)
        below += averaged.weights[name] * np.sum(drawn <= low + 1e-9) / 200
        beyond += averaged.weights[name] * np.sum(drawn >= high - 1e-9) / 200
    assert 0.02 < below <= 0.025
    assert 0.02 < beyond <= 0.025


def test_each_model_keeps_its_own_answer_and_a_list_of_one_is_that_model(averaged):
    alone = gof.use_fit(X, "lognormal", **FEW)
    assert averaged.members["lognormal"].intervals == alone.intervals
    assert averaged.percentile(99).models[1].interval == alone.percentile(99).interval
    listed = gof.use_fit(X, ["lognormal", "lognormal"], **FEW)
    assert listed.exceedance(7).to_dict() == alone.exceedance(7).to_dict()


def test_the_weights_are_those_of_the_comparison():
    table = gof.compare(X, ["gamma", "lognormal", "weibull", "pareto"], replicates=99)
    found = gof.use_fit(X, table.shortlist, replicates=99)
    assert found.weights == table.set_index("model")["weight"][table.shortlist].to_dict()


def test_the_answer_shows_every_model(averaged):
    answer = averaged.percentile(99)
    assert answer.sentence().startswith("Averaged over 3 models, the 99th percentile is")
    assert list(answer.to_frame()["source"]) == ["average", "model-free", *averaged.weights]
    assert "lognormal" in repr(answer)
    assert [trace.name for trace in answer.plot().data].count("Each model") == 3


def test_counts_get_whole_percentiles_and_chances_of_the_recorded_value():
    counts = np.random.default_rng(0).poisson(4, 40)
    found = gof.use_fit(counts, ["poisson", "normal"], **FEW)
    normal = stats.norm(*found.members["normal"].params.values())
    above = found.weights["poisson"] * stats.poisson(counts.mean()).sf(np.arange(30))
    above += found.weights["normal"] * normal.sf(np.arange(30) + 0.5)
    assert found.exceedance(7).estimate == found.exceedance(7.9).estimate == pytest.approx(above[7])
    for q in (0.1, 30, 99, 99.99):
        answer = found.percentile(q)
        assert answer.estimate == np.argmax(above <= 1 - q / 100)
        assert all(end >= 0 and end == round(end) for end in answer.interval)


def test_a_model_with_nothing_fitted_counts_with_all_its_weight():
    low, high = gof.use_fit(X, ["gamma(shape=3, scale=1)", "cauchy"], **FEW).percentile(90).interval
    assert low - 0.01 < stats.gamma(3).ppf(0.9) < high + 0.01
    assert high - low < 0.01


def test_a_heavy_tail_of_little_weight_is_named_when_it_decides_the_answer():
    x = stats.norm.ppf((np.random.default_rng(0).permutation(30) + 0.5) / 30)
    found = gof.use_fit(x, ["normal", "cauchy"], **FEW)
    for answer in (found.percentile(0.0001), found.percentile(99.9999), found.exceedance(9)):
        assert answer.interval[0] <= answer.estimate <= answer.interval[1]
        assert "set by the Cauchy tail" in answer.sentence()
    assert not found.percentile(90).provisos


@pytest.mark.parametrize(
    ("models", "cause"),
    [
        ([], "empty shortlist"),
        (["gamma", "beta"], "between 0 and 1.*Leave it out"),
        (["gamma", "poisson"], "whole numbers.*Leave it out"),
        (["gamma", "uniform(low=0, high=1)"], "cannot produce.*Leave it out"),
        (["gamma", "gama"], "Did you mean gamma"),
        (["gamma"] * 201, "at most 200"),
    ],
)
def test_no_model_is_dropped_in_silence(models, cause):
    with pytest.raises(gof.GofError, match=cause):
        gof.use_fit(X, models)


@pytest.mark.slow
@settings(max_examples=20)
@given(
    st.lists(st.floats(0.01, 1e6), min_size=5, max_size=9)
    | st.lists(st.integers(0, 6), min_size=5, max_size=20),
    st.lists(st.sampled_from(list(FAMILIES)), min_size=1, max_size=2),
    st.sampled_from([1e-9, 50, 99, 100 - 1e-9]),
)
def test_any_values_give_an_answer_or_a_refusal(values, models, q):
    try:
        found = gof.use_fit(values, ["normal", *models], replicates=39)
        answers = found.percentile(q), found.exceedance(values[0])
    except gof.GofError:
        return
    for answer in answers:
        own = [part.estimate for part in answer.models]
        assert min(own) - 1e-12 <= answer.estimate <= max(own) + 1e-12
        assert repr(answer)
        assert json.dumps(answer.to_dict(), allow_nan=False)
