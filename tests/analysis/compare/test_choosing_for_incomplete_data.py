"""Compare and Use the fit for censored, truncated and grouped values."""

import json
import math

import numpy as np
import pytest
from scipy import stats

import gofcore as gof
from gofcore.analysis.compare.advice import window_phrase
from gofcore.analysis.compare.comparing import including
from gofcore.analysis.compare.weights import weights
from gofcore.distributions.parsing import as_model
from gofcore.fitting.mixture.spurious import shortage

FEW = {"replicates": 99}
LIVES = stats.weibull_min(1.5, scale=10).rvs(80, random_state=0)
STOPPED = gof.make_sample(np.minimum(LIVES, 7), event=LIVES <= 7)
SIZES = stats.lognorm(0.6, scale=6).rvs(150, random_state=1)
OVER = gof.make_sample(SIZES[SIZES > 5], truncated=(5, None))


def test_parameters_are_charged_by_the_events():
    fits = [gof.fit(STOPPED, name) for name in ("exponential", "weibull")]
    gain = fits[1].loglik - fits[0].loglik - np.log(np.sum(LIVES <= 7)) / 2
    simple, full = weights(fits)
    assert full / simple == pytest.approx((0.8 / 0.6 * np.exp(gain)) ** 0.75)


def test_the_data_end_at_the_last_event():
    found = gof.use_fit(STOPPED, ["weibull", "gamma"], **FEW)
    within, beyond = found.exceedance(5), found.exceedance(9)
    assert within.empirical == pytest.approx(np.mean(LIVES > 5))
    assert not within.provisos
    assert math.isnan(beyond.empirical)
    assert f"beyond the data ({np.sum(LIVES <= 7)} events" in beyond.sentence()
    assert "nan" not in repr(beyond) + repr(found.percentile(99))


def test_a_table_gives_shares_at_its_edges_alone():
    table = gof.make_sample(lower=[0, 2, 5, 9], upper=[2, 5, 9, np.inf], counts=[10, 40, 30, 20])
    found = gof.use_fit(table, "gamma", **FEW)
    assert [found.exceedance(x).empirical for x in (2, 5, 9)] == pytest.approx([0.9, 0.5, 0.2])
    assert math.isnan(found.exceedance(7).empirical)


def test_one_model_answers_for_all_values_and_the_band_bounds_that_from_one_side():
    found = gof.use_fit(OVER, "lognormal", **FEW)
    median = found.percentile(50)
    assert median.estimate == pytest.approx(found.fit.ppf(0.5))
    assert "among all values" in median.sentence()
    assert median.free_interval == (-np.inf, found.band.quantiles(0.5)["upper"][0])
    assert found.exceedance(8).free_interval[0] == 0
    assert "where the truncation hides them" in median.sentence()


def test_an_average_answers_for_the_values_that_pass_the_truncation():
    found = gof.use_fit(OVER, ["lognormal", "generalized_pareto"], **FEW)
    answer, fit = found.percentile(50), found.members["lognormal"].fit
    law = stats.lognorm(fit.params["sdlog"], scale=np.exp(fit.params["meanlog"]))
    assert answer.models[0].estimate == pytest.approx(law.isf(law.sf(5) / 2))
    assert answer.window == (5, np.inf)
    assert "50th percentile among values above 5 is" in answer.sentence()
    assert answer.free_interval[0] < answer.estimate < answer.free_interval[1] < np.inf
    assert gof.use_fit(OVER, "generalized_pareto", **FEW).percentile(50).window == answer.window


def test_a_row_is_named_for_its_end_at_the_truncation_and_found_by_either_name():
    table = gof.compare(OVER, ["lognormal", "generalized_pareto"], **FEW)
    name = "generalized_pareto(location=5)"
    assert set(table.shortlist) == set(table.fits) == {"lognormal", name}
    assert table.standings["generalized_pareto"] is table.standings[name]
    assert including(table.standings, as_model("generalized_pareto")) is table.standings
    assert including(table.standings, as_model("pareto"))["pareto(scale=5)"].pvalue
    assert gof.use_fit(OVER, table.shortlist, **FEW).weights == table.standings.weights
    assert "among values above 5" in table.recommendation


def test_counts_with_an_open_top_class_share_the_likelihood_of_counts():
    counts = np.random.default_rng(0).poisson(3, 100)
    sample = gof.make_sample(np.minimum(counts, 4), event=counts <= 4)
    fits = gof.compare(sample, ["poisson", "normal"], **FEW).fits
    classes = np.bincount(np.minimum(counts, 5))
    for law, fit in zip(
        (stats.poisson, stats.norm), map(fits.get, ("poisson", "normal")), strict=True
    ):
        cdf = law(*fit.params.values()).cdf([-0.5, 0.5, 1.5, 2.5, 3.5, 4.5, np.inf])
        assert fit.loglik == pytest.approx(classes @ np.log(np.diff(cdf)))


def test_counts_are_left_out_where_their_limits_would_differ():
    hours = gof.make_sample(np.minimum(10 * LIVES, 70).round(), event=LIVES <= 7)
    table = gof.compare(hours, ["weibull", "negative_binomial"], **FEW)
    assert "name only families of counts" in table.left_out["negative_binomial"]


def test_rows_that_have_no_band_still_get_the_models_interval():
    entries = np.random.default_rng(0).uniform(0, 1, 80) * np.minimum(LIVES, 3)
    upper = np.ceil(LIVES / 2) * 2
    lower = np.maximum(upper - 2, entries)
    sample = gof.make_sample(lower=lower, upper=upper, truncated=(entries, None))
    answer = gof.use_fit(sample, ["weibull"], replicates=39).percentile(50)
    assert answer.interval[0] < answer.estimate < answer.interval[1]
    assert "the data say" not in answer.sentence()
    assert math.isnan(answer.empirical)
    assert json.dumps(answer.to_dict(), allow_nan=False)
    assert answer.plot().data


def test_a_percentile_beyond_the_limit_is_called_an_extrapolation():
    said = gof.compare(STOPPED, ["weibull", "gamma"], **FEW).recommendation
    assert "limit lies above 7, so the 99th percentile is an extrapolation" in said
    assert "extrapolation" not in gof.compare(LIVES, ["weibull", "gamma"], **FEW).recommendation


def test_mixtures_need_events_and_intervals_count_for_less():
    early = gof.make_sample(np.minimum(LIVES, 3), event=LIVES <= 3)
    order = gof.mixture_order(early, **FEW)
    assert order.max_k == 1
    assert f"20 events or more, and there are {np.sum(LIVES <= 3)}." in order.notes[0]
    table = gof.make_sample(lower=[0, 2, 5, 9], upper=[2, 5, 9, 20], counts=[10, 20, 15, 12])
    assert "there are 19, counting 3 intervals as one" in shortage(
        gof.fit(table, "gamma").observed.known, 2
    )


def test_a_computed_limit_is_written_briefly():
    assert window_phrase((1 / 3, 1234567.5)) == "values above 0.33333 and below 1,234,567.5"
