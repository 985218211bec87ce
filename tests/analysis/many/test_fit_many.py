"""One model in many samples, with Holm's adjustment."""

import json

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import gofcore as gof
from gofcore.analysis.many.fit_many import holm
from gofcore.analysis.many.named_samples import grouping_columns

FEW = {"replicates": 199}


@pytest.fixture(scope="module")
def frame():
    rng = np.random.default_rng(3)
    return pd.DataFrame(
        {
            "bell": rng.normal(size=90),
            "<b>skewed</b>": rng.exponential(size=90),
            "flat": 1.0,
            "site": ["north", "south", "east"] * 30,
        }
    )


@given(st.lists(st.floats(1e-6, 1), min_size=1, max_size=12), st.floats(0.001, 0.5))
def test_holm_rejects_what_the_stepwise_rule_rejects(pvalues, alpha):
    rejected = 0
    for pvalue in sorted(pvalues):
        if pvalue * (len(pvalues) - rejected) > alpha:
            break
        rejected += 1
    kept = np.array(pvalues)[holm(np.array(pvalues)) <= alpha]
    assert sorted(kept) == sorted(pvalues)[:rejected]


def test_holm_on_a_worked_example():
    assert holm(np.array([0.01, 0.04, 0.03, 0.005])) == pytest.approx([0.03, 0.06, 0.06, 0.02])


def test_all_columns_of_numbers_are_tested_or_explained(frame):
    result = gof.fit_many(frame, **FEW)
    assert result.rejected == ["<b>skewed</b>"]
    assert list(result.left_out) == ["flat"]
    assert "1 of the 2 tested columns" in result.sentence()
    assert "no verdict on flat" in result.sentence()
    rows = result.to_frame().set_index("name")
    assert rows.loc["bell", "pvalue"] == gof.goodness_of_fit(frame["bell"], **FEW).pvalue
    assert rows.loc["bell", "mean"] == pytest.approx(frame["bell"].mean())
    assert rows.loc["<b>skewed</b>", "adjusted_pvalue"] == 2 / 200
    assert "<b>" not in result._repr_html_()
    assert all("<b>" not in title.text for title in result.plot().layout.annotations)


def test_each_group_has_the_p_value_of_its_own_analysis():
    file = gof.demo_file("michelson")
    result = gof.fit_many(file, by="experiment", where="run > 1", **FEW)
    assert list(result.members) == ["1", "2", "3", "4", "5"]
    alone = gof.read_sample(file, "speed_km_s", where=["run > 1", "experiment = 4"])
    assert result.members["4"].pvalue == gof.goodness_of_fit(alone, **FEW).pvalue
    assert result[4].observed.n == 19
    assert "adjustment: experiment 3." in result.sentence()


def test_a_dict_may_hold_samples_of_any_size_and_resolution(waiting):
    samples = {"all": waiting, "first": waiting[:40], "two": [1, 2], "none": None}
    result = gof.fit_many(samples, resolution={"first": 5}, **FEW)
    assert [result[name].observed.resolution for name in result.members] == [1, 5]
    assert list(result.left_out) == ["two", "none"]


@pytest.mark.parametrize(
    ("model", "stray"), [("gamma", -1.5), ("beta", 1.5), ("poisson", 2.5), ("poisson", -2)]
)
def test_a_group_with_values_that_the_family_cannot_produce_rejects(model, stray):
    rng = np.random.default_rng(1)
    x = rng.poisson(4, 120) * 1.0 if model == "poisson" else rng.beta(2, 30, 120)
    x[4] = stray
    table = pd.DataFrame({"x": x, "site": ["a", "b", "c"] * 40})
    result = gof.fit_many(table, model, columns="x", by="site", **FEW)
    assert result.rejected == list(result.impossible) == ["b"] and not result.left_out
    assert "rejected in 1 of the 3 groups" in result.sentence() and f"{stray:g}" in repr(result)
    rows = result.to_frame().set_index("name")
    assert rows["rejected"].tolist() == [False, True, False]
    assert rows["adjusted_pvalue"].tolist() == holm(rows["pvalue"].to_numpy()).tolist()
    stored = json.loads(json.dumps(result.to_dict(), allow_nan=False))["samples"][1]
    assert stored["rejected"] and stored["impossible"] == rows.loc["b", "remark"]
    figure = result.plot()
    assert figure.layout.annotations[0].text == "site b: rejected outright"
    assert [list(each.x) for each in figure.select_traces({"name": "Impossible"})] == [[stray]]
    with pytest.raises(gof.GofError, match="cannot produce"):
        result["b"]


def test_every_sample_may_be_impossible():
    result = gof.fit_many({"a": [-1.2, 2.3, 3.1, 4.7, 5.2], "b": [-3.3, 1.1, 2.9, 8, 9]}, "weibull")
    assert result.rejected == ["a", "b"] and not result.warnings and repr(result)


def test_a_samples_provisos_are_in_the_sentence():
    rng = np.random.default_rng(1)
    walk = rng.normal(size=300).cumsum()
    result = gof.fit_many({"walk": walk, "plain": rng.normal(size=50)}, alpha=0.1, **FEW)
    provisos = gof.goodness_of_fit(walk, alpha=0.1, **FEW).provisos
    assert provisos and f"For walk: {provisos[0]}" in result.sentence()


def test_an_earlier_fit_is_held_for_every_sample():
    rng = np.random.default_rng(2)
    earlier = gof.fit(rng.normal(size=80), "normal")
    samples = {"same": rng.normal(size=80), "moved": rng.normal(1, size=80)}
    result = gof.fit_many(samples, earlier, **FEW)
    assert result.rejected == ["moved"] and "earlier fit" in result.sentence()


@pytest.mark.slow
def test_the_replicates_must_allow_a_rejection_after_adjusting(frame):
    assert "39 replicates" in gof.fit_many(frame, replicates=19).warnings[0]
    tiny = gof.fit_many({"a": [0.0] * 40 + [1, 2, 9], "b": [1, 2, 2, 3, 4]}, "poisson", alpha=1e-4)
    assert tiny.rejected == ["a"]
    assert not tiny.warnings


def test_the_counts_of_a_frequency_table_are_no_sample():
    table = b"size,count\n1,3\n2,9\n3,14\n4,8\n5,2\n"
    assert list(gof.fit_many(table, **FEW).to_frame()["n"]) == [36]
    assert list(gof.fit_many(table, counts=False, **FEW).members) == ["count"]


def test_only_labels_are_offered_as_groups(frame):
    assert grouping_columns(gof.read_table(frame), "bell") == ["site"]
    assert grouping_columns(gof.read_table(gof.demo_file("faithful")), "eruptions") == []


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"columns": "bel"}, "Did you mean 'bell'"),
        ({"columns": []}, "at least one"),
        ({"columns": "flat"}, "No column can be tested"),
        ({"columns": ["bell", "flat"], "by": "site"}, "just one"),
        ({"columns": "bell", "by": "bell"}, "cannot form the groups"),
        ({"resolution": {"nothing": 1}}, "no column"),
        ({"shet": 1}, "Did you mean 'sheet'"),
        ({"alpha": 2}, "alpha"),
    ],
)
def test_refusals_name_the_cause(frame, options, cause):
    with pytest.raises(gof.GofError, match=cause):
        gof.fit_many(frame, **options)


@pytest.mark.slow
@settings(max_examples=25)
@given(st.dictionaries(st.text(max_size=4), st.lists(st.floats(width=32), max_size=9), max_size=3))
def test_any_samples_give_a_result_or_a_refusal(samples):
    try:
        result = gof.fit_many({**samples, "plain": [1, 4, 2, 8, 5.5]}, replicates=19)
    except gof.GofError:
        return
    assert {*result.members, *result.left_out} == {*samples, "plain"}
    assert result.to_frame()["adjusted_pvalue"].between(0.05, 1).all()
    assert repr(result)
    assert json.dumps(result.to_dict(), allow_nan=False)


def test_labels_are_not_tested_unless_they_are_named():
    parts = np.random.default_rng(0).normal(74, 0.01, (25, 2))
    table = pd.DataFrame({"Subgroup": range(1, 26), "x1": parts[:, 0], "x2": parts[:, 1]})
    result = gof.fit_many(table, **FEW)
    assert list(result.members) == ["x1", "x2"] and "Subgroup" in " ".join(result.notes)
    assert "Subgroup" in gof.fit_many(table, columns=["Subgroup", "x1"], **FEW).members


@pytest.mark.parametrize("others", [[], ["weight"]])
def test_a_question_about_the_main_column_stops_all_and_its_choices_are_about_it_alone(others):
    rng = np.random.default_rng(0)
    table = pd.DataFrame({"days": rng.weibull(1.4, 80) * 400, "CNSR": rng.integers(0, 3, 80)})
    table = table.assign(**{name: rng.normal(70, 9, 80) for name in others})
    with pytest.raises(gof.Question) as raised:
        gof.fit_many(table, "weibull", **FEW)
    first, *_, last = raised.value.choices
    result = gof.fit_many(table, "weibull", **first.options, **FEW)
    assert list(result.members) == ["days"] and result["days"].observed.recording.hidden
    assert {"days", *others} <= gof.fit_many(table, "weibull", **last.options, **FEW).members.keys()
