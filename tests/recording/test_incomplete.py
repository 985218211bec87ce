"""Censored, truncated and grouped samples: how they are made, estimated and repeated."""

import numpy as np
import pytest
from scipy import optimize, stats

import gofcore as gof
from gofcore.methods.transform.incomplete_rows import expected_pit
from gofcore.recording.incomplete.inspections import Inspections
from gofcore.recording.observed import observe
from validation.hiding import KINDS

LAW = stats.weibull_min(1.5, scale=10)
TEN = np.arange(1.0, 11)


def made(kind, n=200, seed=0):
    return KINDS[kind](LAW, n, np.random.default_rng(seed))


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"values": TEN, "event": [0] * 10}, "Every row is censored"),
        ({"values": TEN, "event": [1, 1] + [0] * 8}, "too few events: 2 of 10"),
        ({"values": TEN, "event": [1, 2] * 5}, "row 2 has 2"),
        ({"values": TEN, "event": [1] * 9}, "10 rows, but event has 9"),
        ({"lower": TEN, "upper": np.where(TEN == 4, 3, TEN)}, "Row 4"),
        ({"values": TEN, "truncated": (2.7, None)}, "outside its truncation"),
        ({"values": TEN, "truncated": 2}, "a pair"),
        ({"values": TEN, "counts": TEN / 55}, "whole numbers"),
        ({"lower": [0, 10, 15], "upper": [10, 20, 30], "counts": [30, 40, 20]}, "overlap"),
        ({"lower": TEN}, "both"),
        ({"values": TEN, "rounding": "floor"}, "down"),
    ],
)
def test_bad_input_names_its_cause(given, message):
    with pytest.raises(gof.GofError, match=message):
        gof.fit(gof.make_sample(**given), "weibull")


def test_scipys_censored_data_is_the_same_sample():
    data = stats.CensoredData(TEN + 0.123, left=[0.7], right=[8.1, 9.2], interval=[[2.2, 5.1]])
    lower, upper = [*TEN + 0.123, np.nan, 8.1, 9.2, 2.2], [*TEN + 0.123, 0.7, np.inf, np.nan, 5.1]
    ours = gof.fit(gof.make_sample(lower=lower, upper=upper), "gamma", resolution=0)
    assert gof.fit(data, "gamma", resolution=0).params == pytest.approx(ours.params)
    shape, _, scale = stats.gamma.fit(data, floc=0)
    assert ours.params == pytest.approx({"shape": shape, "scale": scale}, rel=1e-3)


@pytest.mark.parametrize("kind", ["right-censored, 70%", "three detection limits, 40% censored"])
def test_the_product_limit_estimate_is_scipys(kind):
    sample = made(kind)
    low, high = sample.limits
    seen, side = low == high, 1 if kind.startswith("right") else -1
    x = side * np.where(np.isfinite(low), low, high)
    theirs = stats.ecdf(stats.CensoredData.right_censored(x, ~seen)).cdf
    at = low[seen] + 1e-9
    expected = theirs.evaluate(side * at)
    assert observe(sample, 0).estimate.cdf(at)[0] == pytest.approx(
        expected if side > 0 else 1 - expected
    )


def test_turnbulls_estimate_has_the_highest_likelihood():
    sample = made("six visits a row", 25)
    low, high = (end[:, None] for end in sample.limits)
    found = observe(sample, 0).estimate
    ours = np.log(((low <= found.low) & (found.high <= high)) @ found.mass).sum()
    cuts = np.unique([low, high])
    holds = (low <= cuts[:-1]) & (cuts[1:] <= high)
    best = optimize.minimize(
        lambda mass: 25 * mass.sum() - np.log(holds @ mass).sum(),
        np.full(len(cuts) - 1, 0.02),
        bounds=[(1e-10, 1)] * (len(cuts) - 1),
    )
    assert ours == pytest.approx(25 - best.fun, abs=1e-3)


@pytest.mark.parametrize("kind", ["intervals, and 30% seen", "late entry, 45% censored"])
def test_the_pit_is_the_quantiles_of_the_rows_mixture(kind):
    sample = made(kind, 60)
    fitted = gof.fit(sample, "weibull")
    law = stats.weibull_min(fitted.params["shape"], scale=fitted.params["scale"])
    entered = law.cdf(sample.truncated[0]) if sample.truncated else 0
    start, stop = ((law.cdf(end) - entered) / (1 - entered) for end in sample.limits)
    grid = np.linspace(0, 1, 20_001)[:, None]
    count = ((grid - start) / np.maximum(stop - start, 1e-12)).clip(0, 1).sum(axis=1)
    u, *_ = expected_pit(fitted.observed.batch(), fitted.model.family, fitted.theta)
    assert u[0] == pytest.approx(grid[np.searchsorted(count, np.arange(60) + 0.5), 0], abs=1e-4)


@pytest.mark.parametrize("kind", [kind for kind in KINDS if kind != "rounded down"])
def test_replicates_are_censored_as_often_and_as_widely_as_the_data(kind):
    fitted = gof.fit(made(kind, 2_000), "weibull")
    known = fitted.observed.known
    drawn = fitted.observed.recording.draw_rows(
        fitted.model.family, fitted.theta, 2_000, np.random.default_rng(1), 5
    )

    def summary(rows):
        width = LAW.cdf(rows.high) - LAW.cdf(rows.low)
        return [rows.seen.mean(), np.isinf(rows.high).mean(), width.mean()]

    # Three standard errors of a share of 2,000.
    assert summary(drawn) == pytest.approx(summary(known), abs=0.034)


def test_rows_inspected_once_keep_their_times():
    low, high = made("one inspection a row", 50).limits
    x = LAW.rvs((3, 50), random_state=0)
    _, lower, upper = Inspections.of(low, high)(x, np.random.default_rng(0).random(x.shape))
    assert ((lower < x) & (x <= upper)).all()
    for times in np.where(np.isfinite(lower), lower, upper):
        assert sorted(times) == sorted(np.where(np.isfinite(low), low, high))


def test_narrow_overlapping_intervals_answer_as_their_values_do():
    x = LAW.rvs(300, random_state=0)
    narrow = gof.make_sample(lower=x * 0.995, upper=x * 1.005)
    ours, whole = (gof.goodness_of_fit(each, "weibull", replicates=999) for each in (narrow, x))
    assert ours.params == pytest.approx(whole.params, rel=1e-3)
    assert ours["ad"].pvalue == pytest.approx(whole["ad"].pvalue, abs=0.07)


@pytest.mark.parametrize("drift", [1, 4])
@pytest.mark.parametrize("hiding", ["follow-up", "entry", "detection"])
def test_only_a_trend_in_the_values_themselves_is_named(hiding, drift):
    x = LAW.rvs(600, random_state=0) * np.geomspace(1, drift, 600)
    limit = np.linspace(2, 25, 600)
    sample = {
        "follow-up": lambda: gof.make_sample(np.minimum(x, limit), event=x <= limit),
        "entry": lambda: gof.make_sample(x[x > limit], truncated=(limit[x > limit], None)),
        "detection": lambda: gof.make_sample(
            lower=np.where(x < limit, np.nan, x), upper=np.maximum(x, limit)
        ),
    }[hiding]()
    assert any("rise along the rows" in w for w in observe(sample).provisos) == (drift > 1)


def test_rows_grouped_by_status_are_no_trend():
    x = LAW.rvs(200, random_state=0)
    sample = gof.make_sample([*x[x < 9], *[9] * (x >= 9).sum()], event=np.sort(x < 9)[::-1])
    assert not observe(sample).warnings
