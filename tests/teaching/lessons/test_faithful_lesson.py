"""Lesson 3: each claim and answer, against the numbers behind its figure."""

import numpy as np
import pytest

from gofcore import power
from gofcore.teaching.lessons import faithful
from tests.teaching.lessons.claims import words


def test_old_faithful_has_two_humps_unless_the_bars_are_wide(waiting):
    def humps(width):
        tally = np.histogram(waiting, np.arange(29.5, 110 + width, width))[0]
        slopes = np.sign(np.diff([0, *tally, 0]))
        return np.count_nonzero(np.diff(slopes[slopes != 0]) < 0)

    assert np.array_equal(faithful.waiting(), waiting)
    assert (humps(3), humps(20)) == (2, 1)
    assert humps(1) > 12


@pytest.mark.slow
def test_old_faithful_is_rejected_for_its_valley():
    result = faithful.tested(1, 0)
    assert all(result[name].statistic > 1.5 * result[name].null.max() for name in faithful.TABLE_4)
    own, *imitations = faithful.processes(result, 40)
    critical = result["eip"].critical_value(0.05)
    at_60, at_72, at_78, at_82 = np.interp([60, 72, 78, 82], faithful.MINUTES, own)
    assert at_60 < 0 < 4 * critical < at_72
    assert at_78 > at_82 > critical
    assert own.max() == pytest.approx(result["eip"].statistic, rel=0.02)
    assert np.mean(np.abs(imitations).max(axis=1) > critical) < 0.2


@pytest.mark.slow
def test_subsamples_give_table_4():
    # The paper jittered once, which moves its figures by about 0.01.
    assert faithful.subsample_power(50, 0).powers == pytest.approx(faithful.TABLE_4, abs=0.03)
    assert faithful.subsample_power(70, 0)["eip"] == pytest.approx(0.8, abs=0.03)
    assert faithful.subsample_power(100, 0)["ks"] == pytest.approx(0.8, abs=0.03)


def test_two_components_pass_and_a_third_is_no_better():
    two, three = faithful.tested(2, 0), faithful.tested(3, 0)
    assert min(two.pvalue, three.pvalue) > 0.2
    assert two.fit.theta[0, [0, 1, 4]] == pytest.approx([0.36, 54.6, 80.1], rel=0.02)
    assert min(range(1, 5), key=lambda k: faithful.fitted(k).bic) == 2


def test_the_mean_wait_is_the_one_in_the_prose(waiting):
    assert f"every {waiting.mean():.0f} minutes" in words("faithful", "histogram")


def test_anderson_darling_wins_by_far_against_heavy_tails():
    found = power(
        "normal(mean=0, sd=1)", "heavy_t", 100, replicates=500, tests=list(faithful.TABLE_4)
    )
    assert found["ad"] > 2 * max(found[name] for name in ("eip", "moran", "ks"))


def test_a_third_component_splits_the_short_waits():
    two, three = faithful.fitted(2), faithful.fitted(3)
    (short, long), parts = two.theta.reshape(2, 3), three.theta.reshape(3, 3)
    assert parts[:2, 0].sum() == pytest.approx(short[0], abs=0.01)
    assert parts[2] == pytest.approx(long, rel=0.02)
    text = words("faithful", "mixture")
    assert f"near {parts[0, 1]:.0f} and {parts[1, 1]:.0f} minutes" in text
    assert f"from {two.bic:,.0f} to {three.bic:,.0f}" in text
