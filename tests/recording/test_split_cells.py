"""Limits within a cell of rounded values."""

from dataclasses import replace
from functools import partial

import numpy as np
import pytest
from scipy import stats

import gofcore as gof
from gofcore.recording.incomplete.split_cells import other_cuts
from gofcore.recording.observed import observe
from validation.levels.cells import ORDERS, limited, size

KINDS = [
    {"above": 80},
    {"below": 60},
    {"below": 55, "above": 85},
    {"above": 81},
    {"above": 84},
    {"entry": 65},
    {"entry": [55, 60, 65], "above": 85},
    {"above": 80, "slope": 10},
]


def drawn(order="Rounded, then >", **options):
    return limited(order, np.random.default_rng(0), **options)


@pytest.mark.parametrize("options", KINDS, ids=str)
def test_the_fit_is_the_same_whichever_came_first(options):
    first, *others = (gof.fit(drawn(order, n=3000, **options), "normal") for order in ORDERS)
    # The standard errors are below 0.7.
    assert [first.params["mean"], first.params["sd"]] == pytest.approx([70, 12], abs=2)
    assert any("before the rounding or after it" in note for note in first.notes)
    for other in others:
        assert other.params == pytest.approx(first.params)


def test_the_pooled_fit_is_scipys_for_the_pooled_rows():
    sample = drawn(above=80)
    seen = sample.values[sample.values < 80]
    beyond = np.full(len(sample) - len(seen), 77.5)
    rows = stats.CensoredData(right=beyond, interval=seen[:, None] + [-2.5, 2.5])
    assert list(gof.fit(sample).params.values()) == pytest.approx(stats.norm.fit(rows), rel=1e-4)


@pytest.mark.slow
def test_the_level_holds_for_values_that_were_rounded_first():
    # 5% and three standard errors; it was a half.
    assert size(partial(limited, "Rounded, then >", above=80), "normal", 60) < 0.135


def test_a_limit_on_an_edge_or_among_sparse_values_stays():
    for sample, limit in ((drawn(above=82.5), 82.5), (drawn(above=80, step=0.1, n=60), 80)):
        known = observe(sample).known
        assert set(known.low[~known.seen]) == {limit}


def test_counts_and_zeros_are_left_alone():
    x = stats.poisson(3).rvs(300, random_state=0)
    capped = gof.make_sample(x.clip(max=5), event=x <= 5)
    assert gof.fit(capped, "poisson").observed.known.events == np.sum(x <= 5)
    assert observe(gof.make_sample(x, truncated=(0, None))).n == 300


@pytest.mark.parametrize(("is_seen", "cut"), [(np.less, 80), (np.less_equal, 85)])
def test_ages_show_by_themselves_where_the_limit_cuts(is_seen, cut):
    ages = 5 * np.floor(stats.norm(70, 12).rvs(300, random_state=0) / 5)
    known = observe(gof.make_sample(ages.clip(max=80), is_seen(ages, 80), rounding="down")).known
    assert set(known.low[~known.seen]) == {cut}


@pytest.mark.parametrize(("rounding", "cut"), [("down", 80), ("up", 75)])
def test_a_second_look_at_the_rounding_pools_no_more(rounding, cut):
    first = observe(drawn(above=80))
    known = observe(replace(first.sample, rounding=rounding)).known
    assert (known.events, set(known.low[~known.seen])) == (first.known.events, {cut})


def test_a_fit_of_the_same_rows_is_not_taken_for_one_of_other_data():
    sample = drawn(entry=65, above=85)
    assert not gof.fit(sample, gof.fit(sample, "normal")).model.specified


def test_limits_among_seen_values_have_two_more_readings():
    observed = observe(drawn(above=[70, 80, 90], n=3000))
    readings = other_cuts(observed.sample, observed.recording)
    assert [each.lower[each.upper == np.inf].min() for each in readings] == [72.5, 67.5]


def test_a_model_that_only_the_wrong_reading_rejects_is_kept():
    sample = drawn(law=stats.lognorm(0.6, scale=2.5), step=0.5, below=[1, 2], n=3000)
    result = gof.goodness_of_fit(sample, "lognormal", tests="verdict", replicates=199)
    assert result.pvalue > 0.05 and "applied to the rounded values" in result.sentence()
