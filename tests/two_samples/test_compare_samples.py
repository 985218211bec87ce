"""`compare_samples` as it is used: its sentences, bounds, kinds of data and refusals."""

import json
import pickle
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import gofcore as gof
from validation.two_samples import two_bounds, two_size, two_where
from validation.two_samples.drawing import censored, pairs, series


@pytest.fixture
def rng():
    return np.random.default_rng(1)


def compare(*samples, **options):
    return gof.compare_samples(*samples, **{"replicates": 999, **options})


def test_a_slow_tail_is_named_in_the_datas_units(rng):
    new = rng.lognormal(4, 0.3, 900) + 150 * (rng.random(900) < 0.08)
    result = compare(
        *(gof.Sample(x, "latency", unit="ms") for x in (new, rng.lognormal(4, 0.3, 900)))
    )
    (stretch,) = result.to_dict()["where"]
    assert stretch["high"] is None
    assert stretch["share"] == pytest.approx(np.mean(new >= stretch["low"]))
    assert f"({np.sum(new >= stretch['low'])} seen" in result.sentence()
    assert "too many values above" in result.sentence()
    assert "The median shows no clear shift" in result.sentence()
    assert result.sentence().endswith("ms higher.")


def test_a_lump_is_named_where_it_is(rng):
    x = np.where(rng.random(300) < 0.13, rng.normal(0.5, 0.01, 300), rng.normal(size=300))
    first = compare(x, rng.normal(size=300)).to_dict()["where"][0]
    assert 0.2 < first["low"] < 0.5 < first["high"] < 0.8


def test_no_evidence_comes_with_the_bound(rng):
    result = compare(*rng.normal(size=(2, 40)))
    assert not result.rejected
    assert not result.stretches
    assert "That does not make them the same" in result.sentence()
    assert f"ε* = {result.epsilon_star:.3g}" in result.sentence()


def test_within_agrees_with_the_bound_and_its_curve(rng):
    result = compare(rng.normal(0.3, 1, 300), rng.normal(size=400), alpha=0.1)
    bound = result.epsilon_star
    assert result.within(1.001 * bound).shown
    assert not result.within(0.999 * bound).shown
    curve = result.curve([0.01, 0.1, 0.3])["epsilon_star"]
    assert curve[0] > curve[1] == bound > curve[2] > result.distance


def test_the_band_leaves_zero_exactly_when_multiscale_rejects(rng):
    for shift in np.linspace(0, 1, 12):
        x, y = rng.normal(shift, 1, 30).round(1), rng.normal(size=45).round(1)
        result = compare(x, y, replicates=199)
        assert result.band()["differs"].any() == (result["multiscale"].pvalue <= 0.05)


def test_shifts_are_differences_of_percentiles(rng):
    x, y = rng.normal(2, 1, 203), rng.normal(size=157)
    table = compare(x, y).shifts([10, 50, 99.9])
    own, reference = (np.percentile(v, [10, 50, 99.9], method="inverted_cdf") for v in (x, y))
    assert table["shift"].to_numpy() == pytest.approx(own - reference)
    assert (table["lower"] < 2).all()
    assert (table["upper"] > 2).all()
    assert table["upper"].iloc[-1] == np.inf


def test_a_result_does_not_depend_on_the_unit_and_survives_pickling(rng):
    x, y = rng.normal(0.5, 1, (2, 60))
    result, scaled = compare(x, y), pickle.loads(pickle.dumps(compare(x * 1e-9, y * 1e-9)))
    assert scaled.pvalue == result.pvalue
    assert scaled.epsilon_star == pytest.approx(result.epsilon_star * 1e-9)


def test_a_tail_that_may_be_infinite_withholds_the_bound(rng):
    x, y = rng.pareto(0.7, (2, 400))
    result = compare(x, y)
    assert result.epsilon_star == np.inf
    assert not result.within(1e50).shown
    assert np.isfinite(compare(x, y, **result.why_withheld.remedies[0].options).epsilon_star)


@pytest.mark.parametrize(("fine", "coarse"), [(0, 1), (0.1, 1), (0.5, 1), (2, 5)])
def test_different_steps_are_no_difference(rng, fine, coarse):
    x, y = rng.normal(20, 4, (2, 4000))
    x, y = np.round(x / fine) * fine if fine else x, np.round(y / coarse) * coarse
    result = compare(x, y)
    assert result.pvalue > 0.01
    (note,) = (each for each in result.notes if "rounded alike" in each)
    assert f"in steps of {coarse}" in note
    assert compare(x, y, **note.remedies[0].options).pvalue == 0.001


def test_round_off_and_single_precision_are_no_difference(rng):
    x = rng.poisson(6, 2000) / 10
    assert compare(x.astype(np.float32), (x * 10) * 0.1, dependence="independent").distance == 0


def test_rounding_down_is_no_shift(rng):
    x, y = rng.normal(20, 4, (2, 5000))
    down = gof.make_sample(np.floor(x), rounding="down")
    assert compare(down, np.round(y)).pvalue > 0.01
    assert compare(np.round(y), down).pvalue > 0.01


def test_two_outcomes_are_no_rounding_of_what_lies_between(rng):
    assert compare(10.0 * rng.integers(2, size=80), rng.uniform(3, 7, 80)).pvalue == 0.001


def test_a_sample_may_be_constant_or_have_no_events(rng):
    assert compare(np.zeros(40), rng.poisson(1, 40)).rejected
    result = compare(censored(np.full(30, 9.0), 1), censored(rng.exponential(1, 30), 1))
    assert result.rejected
    assert result.reach == 1
    assert result.within(0.9).sentence.count("up to 1 ") == 1


def test_pairs_see_a_small_shift_and_unpaired_rows_offer_them(rng):
    x, y = pairs(rng, 60, 0.98)
    apart = compare(x + 0.15, y, dependence="independent")
    assert not apart.rejected
    assert compare(x + 0.15, y, **apart.sentence().remedies[0].options).pvalue < 0.01


def test_pairs_follow_the_index_or_the_files_rows(rng):
    x, y = map(pd.Series, pairs(rng, 30, 0.9))
    in_order = compare(x, y, paired=True)
    assert compare(x, y[::-1], paired=True).pvalue == in_order.pvalue
    frame = pd.DataFrame({"a": x.mask(x.index == 3), "b": y.mask(y.index == 8)})
    gappy = compare(*(gof.read_sample(frame, name) for name in "ab"), paired=True)
    assert gappy.pvalue == compare(*frame.dropna().to_numpy().T, paired=True).pvalue


def test_serial_dependence_is_allowed_for_by_default(rng):
    x, y = series(rng, 200, 0.7), series(rng, 200, 0.7)
    found, assumed = compare(x, y), compare(x, y, dependence="independent")
    assert (found.dependence, assumed.dependence) == ("serial", "independent")
    assert found["ad"].critical_value() > 2.5 * assumed["ad"].critical_value()
    assert "assumes independent rows" in assumed.sentence()


def test_labels(rng):
    x, y = np.repeat(list("abc"), [50, 30, 20]), pd.Series(np.repeat(list("ab"), [120, 80]))
    result = compare(rng.permutation(x), y.sample(frac=1, random_state=0).astype("category"))
    assert "too many rows with 'c' (20 seen, almost none expected)" in result.sentence()
    assert result.distance == pytest.approx(0.2)
    assert result.within(0.5).shown
    with pytest.raises(gof.GofError, match=r"For 5%, write 0\.05"):
        result.within(5)


def test_groups_get_one_verdict_and_then_holms_method(rng):
    groups = {name: rng.normal(mean, 1, 60) for name, mean in zip("abc", (0, 1, 0), strict=True)}
    result = compare({"lone": [1.0], **groups, "Control": rng.normal(size=60)})
    assert (result.reference, result.different) == ("Control", ["b"])
    assert result.adjusted_pvalues["b"] == pytest.approx(3 * result.pairs["b"].pvalue)
    assert "'lone'" in result.warnings[0]
    assert result.within(1.001 * result.epsilon_star).shown
    assert result.within(0.999 * result.epsilon_star).sentence.count("not b.") == 1
    assert json.loads(json.dumps(result.to_dict(), allow_nan=False))["pairs"].keys() == {*"abc"}


def test_a_group_with_no_events_like_the_reference_does_not_stop_the_others(rng):
    sound, weak = censored(np.full(20, 9.0), 1), censored(rng.exponential(1, 20), 1)
    result = compare({"control": sound, "like": sound, "weak": weak})
    assert result.different == ["weak"]
    assert "like" in result.warnings[0]
    assert not result.within(5).shown
    assert len(result.plot().data) == 3


@pytest.mark.slow
def test_large_samples_are_tested_in_classes_and_measured_whole(rng):
    x, y = rng.normal(0.05, 1, 60_000), rng.normal(size=60_000)
    result = compare(x, y)
    assert result.pvalue == 0.001
    assert result.distance == pytest.approx(np.abs(np.sort(x) - np.sort(y)).mean())
    assert result.epsilon_star - result.distance == pytest.approx(1.645 / 30_000**0.5, rel=0.15)


VALUES = np.arange(1.0, 21)


@pytest.mark.parametrize(
    ("samples", "options", "message"),
    [
        ([VALUES], {}, "only one sample"),
        ([{"a": VALUES}], {}, "2 to 200 samples"),
        ([{"a": VALUES, "b": VALUES}], {"reference": "c"}, "no group 'c'"),
        ([VALUES, [1, 2]], {}, "In the reference: .*too few"),
        ([[*VALUES, np.nan], VALUES], {}, "In the sample: .*missing"),
        ([np.ones(9), np.ones(9)], {}, "one and the same value"),
        ([VALUES, list("abcabc")], {}, "labels"),
        ([VALUES, VALUES[1:]], {"paired": True}, "equally many rows"),
        ([VALUES, censored(VALUES, 15)], {"paired": True}, "cannot be compared as paired"),
        ([VALUES, gof.make_sample(VALUES, truncated=(0.5, None))], {}, "Truncated"),
        ([VALUES, gof.make_sample(lower=VALUES, upper=VALUES + 3)], {}, "between two"),
        ([VALUES, gof.make_sample(VALUES, given={"z": VALUES % 3})], {}, "other columns"),
        ([gof.Sample(VALUES, unit=u) for u in ("ms", "s")], {}, "different units"),
        ([VALUES, gof.Sample(VALUES).logarithm()], {}, "logarithms"),
        ([VALUES, replace(gof.Sample(VALUES), filtered=(0, 30))], {}, "Filter them alike"),
    ],
)
def test_refusals(samples, options, message):
    with pytest.raises(gof.GofError, match=message):
        compare(*samples, **options)


@pytest.mark.slow
@pytest.mark.parametrize("name", ["Censored 70% of 30, and 10% of 200", "Five groups of 25"])
def test_the_level_holds(name):
    assert two_size.size(name, two_size.CASES[name], 150) < 0.05 + 3 * (0.05 * 0.95 / 150) ** 0.5


@pytest.mark.slow
def test_stretches_and_bounds_hold_their_confidence():
    allowed = 0.05 + 3 * (0.05 * 0.95 / 60) ** 0.5
    for name in ("Wider above the median, n = 200", "Shift .3, 30 close pairs"):
        named, wrongly, _, _, shifts = two_where.errors(name, two_where.CASES[name], 60)
        assert named > 0.2
        assert max(wrongly, shifts) < allowed
    name = "Poisson 4 and 3, n = 100"
    assert two_bounds.measured(name, two_bounds.CASES[name], 60)[0] > 1 - allowed
