"""Lesson 9: each claim and answer, against the numbers behind its figure."""

import numpy as np
import pytest
from scipy import stats

from gofcore.teaching.lessons import censoring
from tests.teaching.lessons.claims import near, words
from validation.levels import informative


def test_shortcuts_shorten_censored_lives_and_kaplan_meier_stops_at_the_oldest():
    lives, ages = censoring.still_running(0.7, 0, 20_000), np.array([3.0, 8.0, 15.0])
    assert np.mean(~lives.failed) == near(0.7, 20_000)
    reference = stats.ecdf(stats.CensoredData.right_censored(lives.exit, ~lives.failed)).sf
    found = censoring.survival(lives.sample(), ages)
    assert found[:2] == pytest.approx(reference.evaluate(ages[:2]))
    assert np.isnan(found[2]) and round(lives.exit.max()) == 11
    assert censoring.median(lives.sample()) == pytest.approx(censoring.TRUTH.median(), rel=0.03)
    assert max(map(censoring.median, (lives.exit, lives.exit[lives.failed]))) < 5


def test_late_entry_lengthens_lives_unless_it_is_allowed_for():
    lives = censoring.entered_late(10, 0, 20_000)
    assert censoring.median(lives.sample()) == pytest.approx(censoring.TRUTH.median(), rel=0.03)
    assert censoring.median(lives.table()["years"]) > 1.1 * censoring.TRUTH.median()


@pytest.mark.slow
def test_pulled_units_bias_the_fit_and_the_verdict_does_not_notice():
    rejected, median = informative.outcome(0.4, 100, samples=60, replicates=39)
    assert rejected == near(0.05, 60)
    # Only 60% of the hazard shows, which stretches a Weibull of shape 2 by 0.6 ** −0.5.
    assert median == pytest.approx(0.6**-0.5, rel=0.04)


def test_the_picture_at_70_percent_stops_near_11_years():
    curve = censoring.running_figure(0).frames[-1].data[4]
    assert f"stops near {curve.x[np.isfinite(curve.y)].max():.0f} years" in words(
        "censoring", "running"
    )


def test_with_no_entry_before_5_the_curve_is_that_of_the_units_that_reach_5():
    lives, ages = censoring.entered_late(10, 0, 20_000), np.array([7.0, 10.0, 14.0])
    older = censoring.Lives(lives.life, np.maximum(lives.entry, 5), lives.exit, lives.failed)
    expected = censoring.TRUTH.sf(ages) / censoring.TRUTH.sf(5)
    assert censoring.survival(older.sample(), ages) == pytest.approx(expected, abs=0.02)
