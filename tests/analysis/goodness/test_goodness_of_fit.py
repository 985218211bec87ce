import json
import re

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import gofcore as gof
from gofcore.distributions.registry import FAMILIES
from gofcore.methods.registry import TESTS

STANDARD = "normal(mean=0, sd=1)"

GENERAL = [name for name, test in TESTS.items() if test.general]


def normal(n, seed=0):
    return np.random.default_rng(seed).normal(size=n)


def test_old_faithful_with_its_ties_left_in(waiting):
    result = gof.goodness_of_fit(waiting, "normal(mean=71, sd=14)", resolution=0, replicates=99)
    assert result["eip"].statistic == pytest.approx(70.5785, abs=5e-5)
    assert result["moran"].statistic == pytest.approx(35.2893, abs=5e-5)
    assert np.sqrt(272) * result["ks"].statistic == pytest.approx(2.460937, abs=5e-7)
    assert result["ad"].statistic == pytest.approx(7.904527, abs=5e-7)


def test_old_faithful_is_rejected_for_the_gap_between_its_modes(waiting):
    result = gof.goodness_of_fit(waiting)
    assert result.resolution == 1
    assert result.pvalue == 1 / 10_000
    assert list(result.tests) == GENERAL
    gap = re.search(r"too few values between (\d+) and (\d+)\D+(\d+) seen", result.verdict())
    low, high, seen = map(int, gap.groups())
    assert 55 < low < 65 < high < 76
    assert seen == np.sum((waiting >= low) & (waiting <= high))


def test_two_components_are_not_rejected_and_the_words_claim_no_more(waiting):
    result = gof.goodness_of_fit(waiting, "normal_mixture(k=2)", replicates=199)
    assert result.verdict().startswith("No evidence against")


def test_randu_agrees_with_r(data_folder):
    x = np.loadtxt(data_folder / "randu.csv", delimiter=",", skiprows=1)[:, 0]
    result = gof.goodness_of_fit(x, "uniform(low=0, high=1)", resolution=0)
    assert result["ks"].method == "exact"
    assert result["ks"].pvalue == pytest.approx(stats.kstest(x, "uniform").pvalue, rel=1e-6)
    for name, statistic, pvalue in [("ad", 1.85264, 0.1109), ("cvm", 0.358745, 0.0931)]:
        assert result[name].statistic == pytest.approx(statistic, rel=1e-5)
        assert result[name].pvalue == pytest.approx(pvalue, abs=3 * result[name].error)


def test_a_fitted_model_agrees_with_scipys_simulation():
    x = stats.gumbel_r(3, 2).rvs(60, random_state=1)
    ours = gof.goodness_of_fit(x, "gumbel", tests=["ad"])["ad"]
    theirs = stats.goodness_of_fit(stats.gumbel_r, x, statistic="ad", n_mc_samples=999, rng=0)
    assert ours.statistic == pytest.approx(theirs.statistic, rel=1e-5)
    assert ours.pvalue == pytest.approx(theirs.pvalue, abs=3 * ours.error * np.sqrt(11))


def test_the_verdict_ignores_row_order_and_the_other_tests():
    x = np.round(normal(80), 1)
    everything = gof.goodness_of_fit(x, replicates=499)
    members = gof.goodness_of_fit(x[::-1], tests="verdict", replicates=499)
    assert members.pvalue == everything.pvalue
    assert gof.goodness_of_fit(x, tests=["eip"], replicates=499).pvalue is None


@pytest.mark.parametrize("model", ["normal", "logistic", "uniform", "laplace"])
@pytest.mark.parametrize(("scale", "shift"), [(1e-9, 0), (1e9, 0), (1, 1e9)])
@pytest.mark.parametrize("decimals", [1, 12])
def test_units_change_no_conclusion(model, scale, shift, decimals):
    x = np.round(10 * normal(60), decimals)
    plain = gof.goodness_of_fit(x, model, tests="verdict", replicates=199)
    moved = gof.goodness_of_fit(x * scale + shift, model, tests="verdict", replicates=199)
    assert moved.pvalue == pytest.approx(plain.pvalue, abs=3 * np.sqrt(2) * plain.pvalue_error)


@pytest.mark.parametrize("seed", range(12))
@pytest.mark.parametrize("model", ["normal", STANDARD])
def test_the_envelope_is_left_exactly_when_its_test_rejects(model, seed):
    x = np.round(normal(40, seed), 1 if seed % 2 else 12)
    result = gof.goodness_of_fit(x, model, tests="verdict", replicates=199)
    u = result.pit.u[0]
    for alpha in (0.05, 0.3, 0.6):
        low, high = result.envelope(alpha)
        assert np.any((u < low) | (u > high)) == (result["multiscale"].pvalue <= alpha)


def test_a_far_outlier_is_named_and_keeps_the_statistics_finite():
    x = np.append(normal(60), 45.0)
    result = gof.goodness_of_fit(x, STANDARD, replicates=199)
    z, i = np.sort(x), np.arange(1, 62)
    literal = -61 - np.mean((2 * i - 1) * (stats.norm.logcdf(z) + stats.norm.logsf(z[::-1])))
    assert result["ad"].statistic == pytest.approx(literal)
    assert "rejected" in result.verdict()
    assert "row 61" in result.verdict()
    assert any("45 (row 61)" in warning for warning in result.warnings)


def test_a_value_outside_a_fixed_support_is_a_rejection_that_names_it():
    x = np.append(np.random.default_rng(0).random(200), 1.25)
    result = gof.goodness_of_fit(x, "uniform(low=0, high=1)", replicates=999)
    assert result.pvalue < 0.01
    assert "cannot produce 1.25 (row 201)" in result.verdict()
    json.dumps(result.to_dict(), allow_nan=False)


def test_too_few_replicates_for_the_level_give_no_verdict(waiting):
    assert "Use at least 999" in gof.goodness_of_fit(waiting, replicates=99).verdict(0.001)


def test_jitter_removes_most_of_the_statistic_that_ties_cause(waiting):
    result = gof.goodness_of_fit(waiting, "normal(mean=71, sd=14)", jitter=0.4, replicates=99)
    assert result.resolution == 0
    assert 8 < result["eip"].statistic < 25


def test_each_value_can_have_its_own_null():
    rng = np.random.default_rng(0)
    means = rng.uniform(-50, 50, 120)
    x = rng.normal(means)
    expected = stats.kstest(x - means, "norm").statistic
    for models in ([f"normal(mean={m}, sd=1)" for m in means], stats.norm(means, 1)):
        result = gof.goodness_of_fit(x, models, replicates=199)
        assert result["ks"].statistic == pytest.approx(expected)
    overconfident = [stats.norm(mean, 0.5) for mean in means]
    assert gof.goodness_of_fit(x, overconfident, replicates=199).pvalue <= 0.01


def test_forecasts_of_counts_are_calibrated_by_a_draw_in_the_cell():
    rng = np.random.default_rng(0)
    means = rng.uniform(0.2, 3, 2000)
    result = gof.goodness_of_fit(rng.poisson(means), stats.poisson(means), replicates=199)
    assert result.pvalue > 0.01
    assert any("random place" in note for note in result.notes)


@pytest.mark.parametrize("name", FAMILIES)
def test_every_family_gets_every_test_or_a_reason(name):
    family = FAMILIES[name]
    x = family.draw(np.random.default_rng(0), np.array([family.example], dtype=float), 1, 80)[0]
    result = gof.goodness_of_fit(x, name, replicates=99)
    assert set(result.tests) | set(result.skipped) == {*GENERAL, *result.weights}
    assert all(0 < test.pvalue <= 1 for test in result.tests.values())
    assert result.failed <= 2
    assert name in repr(result)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"tests": ["eipp"]}, "Did you mean 'eip'"),
        ({"tests": ["ks(s=1)"]}, "no options"),
        ({"tests": ["multiscale(t=1)"]}, "s, nu"),
        ({"tests": []}, "Name 1 to"),
        ({"replicates": 10**9}, "replicates must be"),
        ({"seed": -1}, "seed must be"),
        ({"jitter": -1}, "jitter must be"),
        ({"executor": 3}, "executor must be"),
        ({"model": [STANDARD] * 3}, "30 values but 3 distributions"),
        ({"model": ["normal"] * 30}, "Give its mean and sd"),
    ],
)
def test_bad_options_are_refused_with_their_cause(options, cause):
    with pytest.raises(gof.GofError, match=cause):
        gof.goodness_of_fit(normal(30), **options)


@given(
    st.lists(st.floats(), max_size=12)
    | st.lists(st.floats(0, 20, width=16), min_size=5, max_size=12),
    st.sampled_from([*FAMILIES, STANDARD, "uniform(low=0, high=1)", "poisson(mean=2)"]),
    st.sampled_from(["auto", 0]) | st.floats(),
)
def test_any_floats_give_a_result_or_a_refusal(x, model, resolution):
    try:
        result = gof.goodness_of_fit(x, model, resolution=resolution, replicates=19)
    except gof.GofError:
        return
    assert all(0 < p <= 1 for p in [result.pvalue, *(t.pvalue for t in result.tests.values())])
    assert result.verdict(0.5)


def test_a_value_on_a_fitted_end_is_not_blamed():
    x = np.random.default_rng(0).beta(3, 3, 400)
    assert "row" not in gof.goodness_of_fit(x, "uniform", replicates=99).verdict()


def test_a_repeated_value_does_not_hide_heavy_tails():
    x = np.append(np.random.default_rng(0).standard_t(3, 2000), np.zeros(80))
    sentence = gof.goodness_of_fit(x, replicates=99).verdict()
    assert " equal to 0 (80 seen" in sentence
    assert re.search("at or below|at or above|too few values between", sentence)
