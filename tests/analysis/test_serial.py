"""Serial dependence: its replicates, its verdict, and what is said when it is not allowed for."""

import numpy as np
import pytest
from scipy import stats

import gofcore as gof
from gofcore.calibration.serial import Serial
from gofcore.recording.observed import observe
from validation import serial as study


def series(*coefficients, n=400, seed=0):
    return study.autoregression(*coefficients)(np.random.default_rng(seed), n)


@pytest.mark.parametrize("coefficients", [(0,), (0.6,), (-0.5,), (1.6, -0.85)])
def test_replicates_are_uniform_and_as_dependent_as_the_data(coefficients):
    x = series(*coefficients, n=2_000)
    u = Serial.of(x)(np.random.default_rng(0), 200, len(x))
    levels = np.array([0.01, 0.1, 0.5, 0.9, 0.99])
    assert np.quantile(u, levels) == pytest.approx(levels, abs=0.01)
    for lag in (1, 3):
        theirs = stats.spearmanr(x[lag:], x[:-lag]).statistic
        ours = np.corrcoef(u[:, lag:].ravel(), u[:, :-lag].ravel())[0, 1]
        assert ours == pytest.approx(theirs, abs=0.06)


def test_the_inflation_is_that_of_the_mean():
    assert Serial.of(series(0.6, n=2_000)).inflation == pytest.approx(1.6 / 0.4, rel=0.4)


def test_the_serial_verdict_keeps_its_level_where_the_plain_one_does_not():
    plain, unwarned, serial = study.rejections(study.autoregression(0.9), "normal", 250, 60)
    # 5% and three standard errors.
    assert plain > 0.25
    assert max(unwarned, serial) <= 0.135


def test_a_verdict_that_stands_gets_a_note():
    waiting = gof.read_sample(gof.demo_file("faithful"), column="waiting")
    result = gof.goodness_of_fit(waiting, replicates=199)
    assert (result.pvalue, result.serial_pvalue, result.warnings) == (0.005, 0.005, ())
    assert any("verdict stands" in note for note in result.notes)


def test_a_verdict_that_changes_gets_a_warning():
    x = series(0.8, n=200) + 0.35
    result = gof.goodness_of_fit(x, study.SPECIFIED, replicates=199)
    serial = gof.goodness_of_fit(x, study.SPECIFIED, replicates=199, dependence="serial")
    assert result.pvalue <= 0.05 < result.serial_pvalue == serial.pvalue
    assert [("dependence='serial'" in warning) for warning in result.warnings] == [True]
    assert (serial.warnings, serial["ks"].method) == ((), "simulated")


def test_independent_values_get_no_second_look():
    assert gof.goodness_of_fit(series(0), replicates=99).serial_pvalue is None


def test_bands_bounds_and_intervals_widen_and_lose_their_warning():
    x = series(0.7)
    for analysis, width in (
        (gof.confidence_band, lambda band: band.kappa),
        (gof.almost_fit, lambda almost: almost.epsilon_star),
        (gof.use_fit, lambda used: np.diff(used.intervals["mean"]).item()),
    ):
        plain, serial = analysis(x), analysis(x, dependence="serial")
        assert width(serial) > 1.3 * width(plain)
        assert (len(plain.warnings), serial.warnings) == (1, ())


def test_a_random_walk_is_named_and_its_differences_are_sound():
    walks = [gof.make_sample(series(0, seed=seed).cumsum().round(2)) for seed in range(40)]
    assert sum("random walk" in "".join(observe(walk).warnings) for walk in walks) >= 37
    steps = observe(walks[0].differences())
    assert (steps.n, steps.resolution, steps.warnings) == (399, 0.01, ())


@pytest.mark.parametrize(
    ("x", "message"),
    [
        (np.sort(series(0)), "sorted"),
        (series(0, n=12), "at least 20"),
        (gof.make_sample(series(0), event=series(0, seed=1) < 0), "limits differ"),
        (gof.make_sample([1, 2, 3], counts=[20, 30, 10]), "no order"),
    ],
)
def test_series_that_cannot_be_learnt_from_are_refused(x, message):
    with pytest.raises(gof.GofError, match=message):
        gof.goodness_of_fit(x, dependence="serial")
