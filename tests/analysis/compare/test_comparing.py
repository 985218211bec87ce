"""The comparison ranks on one likelihood, and recommends by its stated rule."""

import json
import pickle
from concurrent.futures import ThreadPoolExecutor
from copy import deepcopy
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

import gofcore as gof
from gofcore.analysis.compare.comparing import comparison_replicates, including, stream_comparison
from gofcore.distributions.parsing import as_model
from gofcore.distributions.registry import FAMILIES, USUAL
from gofcore.plots import theme

FEW = {"replicates": 99}


def demo(name):
    return gof.read_sample(gof.demo_file(name))


@pytest.fixture(scope="module")
def faithful(waiting):
    return gof.compare(waiting, **FEW)


@pytest.fixture(scope="module")
def discoveries():
    return gof.compare(demo("discoveries"), replicates=199)


@pytest.mark.slow
def test_old_faithful_needs_two_components(faithful):
    assert faithful.recommended == faithful["model"][0] == "normal_mixture(k=2)"
    assert "2-component normal mixture" in faithful.recommendation
    assert faithful["bic"].is_monotonic_increasing
    assert faithful["delta_bic"][0] == faithful["delta_aic"].min() == 0


def test_every_family_has_a_row_or_a_reason(faithful):
    named = [*faithful["model"], *faithful.left_out]
    assert len(set(named)) == len(named)
    assert {name.partition("(")[0] for name in named} >= {family.name for family in USUAL}
    assert "between 0 and 1" in faithful.left_out["beta"]
    assert faithful["pvalue"].between(0.01, 1).all()


@pytest.mark.slow
def test_discoveries_are_overdispersed(discoveries):
    order = list(discoveries["model"])
    assert order.index("negative_binomial") < order.index("poisson")
    assert discoveries.recommended == "negative_binomial"


def test_counts_and_continuous_models_share_the_likelihood_of_the_cells(discoveries):
    x, loglik = demo("discoveries").values, discoveries.set_index("model")["loglik"]
    assert loglik["poisson"] == pytest.approx(stats.poisson.logpmf(x, x.mean()).sum())
    normal = stats.norm(*discoveries.fits["normal"].params.values())
    cells = normal.cdf(x + 0.5) - normal.cdf(x - 0.5)
    assert loglik["normal"] == pytest.approx(np.log(cells).sum())


@pytest.mark.slow
def test_dax_returns_have_heavy_tails():
    table = gof.compare(demo("dax_returns"), ["normal", "student_t", "poisson", "cauchy"], **FEW)
    rows = table.set_index("model")
    assert rows.loc["normal", "bic"] - rows.loc["student_t", "bic"] > 200
    assert "whole numbers" in table.left_out["poisson"]
    assert np.isnan(rows.loc["cauchy", "epsilon_star"])
    assert "infinite" in table.standings["cauchy"].remarks[-1]


def test_counts_are_left_out_when_the_values_are_taken_as_exact():
    table = gof.compare(demo("discoveries"), ["normal", "poisson"], resolution=0, **FEW)
    assert "resolution of 1" in table.left_out["poisson"]


def test_widely_spread_counts_still_share_a_likelihood():
    x = np.random.default_rng(0).geometric(1e-6, 40)
    table = gof.compare(x, ["geometric", "exponential"], **FEW)
    assert {fit.observed.resolution for fit in table.fits.values()} == {1}


def test_a_row_is_what_the_other_functions_give(faithful, waiting):
    row = faithful.set_index("model").loc["normal_mixture(k=2)"]
    tested = gof.goodness_of_fit(waiting, row.name, **FEW)
    almost = gof.almost_fit(waiting, row.name, replicates=200)
    assert (row["pvalue"], row["aic"]) == (tested.pvalue, tested.fit.aic)
    assert (row["epsilon_star"], row["improvement"]) == (almost.epsilon_star, almost.improvement)


def test_a_call_that_the_seed_could_change_is_flagged(faithful):
    standings = faithful.standings
    assert standings.asides() == []
    marginal = standings.with_row(replace(standings.recommended, pvalue=0.04))
    assert marginal.recommended.name == "normal_mixture(k=3)"
    said = " ".join(marginal.asides())
    assert "normal mixture model has the lowest BIC, but is rejected (p = 0.04)" in said
    assert "normal mixture model is borderline" in said


def test_it_says_when_the_values_are_too_coarse_to_choose():
    table = gof.compare([0, 1, 1, 0, 1] * 4, ["rayleigh", "normal"], **FEW)
    assert "only 2 different values" in repr(table)


def test_it_says_when_no_model_is_adequate(waiting):
    table = gof.compare(waiting, ["normal", "gamma"], **FEW)
    assert table.recommended is None
    assert not table["adequate"].any()
    assert table.recommendation.startswith("No model here is adequate")


@pytest.mark.slow
def test_in_a_large_sample_a_rejected_model_can_be_close_enough():
    x = np.random.default_rng(1).standard_t(30, 100_000).round(1)
    table = gof.compare(x, ["normal", "laplace"], **FEW)
    assert list(table["outcome"]) == ["rejected, but close", "rejected"]
    assert table.recommended == "normal"
    assert "close enough" in table.recommendation


@pytest.mark.slow
def test_mixtures_grow_while_they_gain_and_need_enough_values():
    rng = np.random.default_rng(0)
    x = (rng.normal(size=120) + 12 * (np.arange(120) % 4)).round()
    table = gof.compare(x, replicates=19)
    assert table["model"][0] == "normal_mixture(k=4)"
    small = gof.compare(x[:12], ["all", "normal_mixture(k=2)"], replicates=19)
    assert "30 values" in small.left_out["normal_mixture(k=3)"]
    assert "normal_mixture(k=2)" in set(small["model"]) - set(small.left_out)


def test_a_model_that_cannot_produce_the_data_comes_last(waiting):
    table = gof.compare(waiting, ["uniform(low=50, high=90)", stats.norm(71, 14)], **FEW)
    assert list(table["delta_bic"]) == [0, np.inf]
    assert json.dumps(table.standings.to_dict(), allow_nan=False)


@pytest.mark.slow
def test_rows_are_fitted_first_and_tested_best_first(waiting):
    fractions = []
    models = ["normal", "weibull", "beta"]
    steps = list(stream_comparison(waiting, models, progress=fractions.append, **FEW))
    tested = [[row.name for row in step.candidates if row.pvalue] for step in steps]
    assert tested == [[], [], [], ["weibull"], ["weibull", "normal"]]
    assert all(len(step.table()) for step in steps)
    assert np.diff(fractions).min() > -1e-12
    assert fractions[-1] == pytest.approx(1)
    with ThreadPoolExecutor(3) as executor:
        whole = gof.compare(waiting, [*models, "gamma"], executor=executor, **FEW)
    assert including(steps[-1], as_model("gamma")).to_frame().equals(pd.DataFrame(whole))


def test_it_is_an_ordinary_data_frame(faithful):
    assert isinstance(faithful, pd.DataFrame)
    assert type(faithful[faithful["adequate"]]) is type(faithful.head()) is pd.DataFrame
    assert len(faithful.to_dict("records")) == len(faithful)
    assert len(pd.concat([faithful, faithful]).groupby("outcome")["bic"].min()) == 2
    with pd.option_context("plotting.backend", "plotly"):
        assert faithful.plot(x="n_params", y="bic", kind="scatter").layout.yaxis.title.text == "bic"
        assert faithful.plot.bar(x="model", y="aic").data[0].type == "bar"
    copy = pickle.loads(pickle.dumps(faithful))
    assert repr(copy) == repr(faithful)
    assert "optimistic" in repr(copy)
    assert faithful.recommendation in copy._repr_html_()
    copy["mine"] = 1
    assert "mine" in repr(copy)
    assert "mine" in copy._repr_html_()


@pytest.mark.parametrize("view", ["density", "qq", "tail"])
def test_overlays_draw_the_chosen_models(discoveries, view):
    figure = discoveries.plot(view, models=["poisson", "gamma"])
    assert [trace.name for trace in figure.data[1:]] == ["Poisson", "gamma"]
    assert theme.caption(figure)


def test_the_tail_plot_shows_the_chance_of_a_value_so_far_out(discoveries):
    data, poisson = discoveries.plot("tail", models="poisson").data
    assert (data.x[-1], data.y[-1]) == pytest.approx((12, 0.01), rel=1e-12)
    assert poisson.y[-1] == pytest.approx(stats.poisson.sf(11, 3.1))
    assert poisson.y[0] == pytest.approx(stats.poisson.pmf(0, 3.1))


def test_the_distance_plot_has_every_finite_bound(faithful):
    figure = faithful.plot("distance")
    drawn = {point for each in figure.data[:-1] for point in zip(each.x, each.y, strict=True)}
    rows = faithful.dropna()
    assert drawn == set(zip(rows["n_params"], rows["epsilon_star"], strict=True))


def test_the_replicates_can_always_reject():
    assert [comparison_replicates(None, n, 0.05) for n in (272, 9000, 10**6)] == [999, 499, 199]
    assert comparison_replicates(None, 10**6, 0.001) == 4999


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"models": []}, "Name 1 to"),
        ({"models": ["gama"]}, "Did you mean gamma"),
        ({"models": 3}, "A model is a string"),
        ({"models": "beta"}, "No model is left"),
        ({"alpha": 0.01, "replicates": 19}, "more replicates"),
        ({"alpha": 1e-300}, "larger alpha"),
        ({"progress": 1}, "progress"),
        ({"models": "normal", "executor": 1}, "executor"),
    ],
)
def test_refusals_name_the_cause(waiting, options, cause):
    with pytest.raises(gof.GofError, match=cause):
        gof.compare(waiting, **options)


@pytest.mark.slow
@settings(max_examples=25)
@given(
    st.lists(st.floats(allow_nan=False, allow_infinity=False), min_size=5, max_size=12)
    | st.lists(st.integers(-1, 6), min_size=5, max_size=25),
    st.lists(st.sampled_from(list(FAMILIES)), min_size=1, max_size=3),
)
def test_any_values_give_a_table_or_a_refusal(values, models):
    try:
        table = gof.compare(values, ["normal", *models], replicates=19)
    except gof.GofError:
        return
    assert table["pvalue"].between(0.05, 1).all()
    assert repr(table)
    assert json.dumps(table.standings.to_dict(), allow_nan=False)
    for view in ("density", "qq", "tail", "distance"):
        assert theme.caption(table.plot(view))


@pytest.mark.parametrize("again", [deepcopy, lambda table: pickle.loads(pickle.dumps(table))])
def test_a_copy_keeps_its_results(faithful, again):
    twin = again(faithful)
    assert twin.standings is not faithful.standings
    assert (twin.shortlist, repr(twin)) == (faithful.shortlist, repr(faithful))
