"""A fit whose likelihood rises towards no distribution at all is refused."""

import numpy as np
import pytest
from scipy import stats

import gofcore as gof
from gofcore.distributions.registry import FAMILIES

EARLY, TIMES = np.random.default_rng(0).uniform(1, 9, 40), np.linspace(1, 20, 40)
FREE = [name for name, f in FAMILIES.items() if len(f.parameters) > 1 and not f.discrete]


def after(*values, censored=EARLY, **more):
    event = [0] * len(censored) + [1] * len(values)
    return gof.make_sample([*censored, *values], event=event, **more)


def inspected(failed, **more):
    ends = np.where(failed, -np.inf, TIMES), np.where(failed, TIMES, np.inf)
    return gof.make_sample(lower=ends[0], upper=ends[1], **more)


SHRINKING = {
    "tied events": after(10, 10, 10),
    "late entry": after(10, 10, 10, truncated=(np.append(EARLY / 2, [1, 2, 3]), None)),
    "two cells": gof.make_sample([1, 1, 1, 2, 2, 2, 2]),
    "separated inspections": inspected(TIMES > 10),
    "two classes": gof.make_sample(lower=[1, 5], upper=[5, np.inf], counts=[20, 30]),
}


@pytest.mark.slow
@pytest.mark.parametrize("sample", SHRINKING.values(), ids=SHRINKING)
def test_rows_that_show_no_spread_are_refused_by_every_family(sample):
    # Under truncation these start at its limit, and so cannot shrink.
    pinned = {"uniform", "pareto", "shifted_exponential"} if sample.truncated else set()
    for name in sorted(set(FREE) - {"beta", "von_mises"} - pinned):
        with pytest.raises(gof.GofError, match="has no maximum"):
            gof.fit(sample, name)


@pytest.mark.parametrize("resolution", ["auto", 1])
@pytest.mark.parametrize("model", ["normal(mean=10)", "zero_inflated_gamma", "scipy.johnsonsu"])
def test_other_models_that_can_shrink_are_refused(model, resolution):
    with pytest.raises(gof.GofError, match="no maximum"):
        gof.fit(after(10, 10, 10), model, resolution=resolution)


@pytest.mark.slow
@pytest.mark.parametrize("model", ["cauchy", "student_t", "gev", "generalized_pareto"])
def test_a_heavy_tail_that_piles_up_on_ties_is_refused(model):
    with pytest.raises(gof.GofError, match="piles up on the value 10"):
        gof.fit(after(10, 10, 10, censored=[*EARLY, 12]), model)


@pytest.mark.slow
@pytest.mark.parametrize("model", ["normal", "lognormal", "gamma", "normal(mean=10)"])
def test_inspections_that_fail_less_often_with_age_are_refused(model):
    rows = np.arange(40)
    with pytest.raises(gof.GofError, match="spread grows without limit"):
        gof.fit(inspected((rows % 4 == 0) | ((rows < 20) & (rows % 2 == 0))), model)


@pytest.mark.slow
@pytest.mark.parametrize("resolution", [0, 1])
@pytest.mark.parametrize("model", ["normal", "weibull"])
def test_groups_that_each_show_no_spread_are_refused(model, resolution):
    groups = ["a", "b"] * 20 + ["a"] * 3 + ["b"] * 3
    with pytest.raises(gof.GofError, match=r"no (finite )?maximum"):
        gof.fit(after(10, 10, 10, 14, 14, 14, given={"lot": groups}), model, resolution=resolution)


def test_a_law_that_cannot_shrink_is_fitted():
    total = EARLY.sum() + 30
    assert gof.fit(after(10, 10, 10), "exponential").params["scale"] == pytest.approx(total / 3)
    squares = (EARLY**2).sum() + 300
    scale = gof.fit(after(10, 10, 10), "weibull(shape=2)").params["scale"]
    assert scale == pytest.approx(np.sqrt(squares / 3))


def test_events_that_differ_a_little_have_scipys_maximum():
    events = [10, 10.1, 10.3]
    shape, _, scale = stats.weibull_min.fit(
        stats.CensoredData(events, right=EARLY), 50, floc=0, scale=10
    )
    found = gof.fit(after(*events), "weibull", resolution=0).params
    assert [found["shape"], found["scale"]] == pytest.approx([shape, scale], rel=1e-3)
