"""Gaps between events of which only the date is known."""

from functools import partial

import numpy as np
import pytest
from scipy import stats

import gofcore as gof
from validation.levels.cells import dated, size


@pytest.mark.parametrize("mean", [0.3, 1, 4])
def test_the_fitted_mean_is_close_to_the_span_over_the_count(mean):
    sample = dated(stats.expon(scale=mean), 500, np.random.default_rng(0))
    for resolution in ("auto", 1):
        scale = gof.fit(sample, "exponential", resolution=resolution).params["scale"]
        # A third of the standard error. Plain rounding is 4% off at a mean of 1, and 30% at 0.3.
        assert scale == pytest.approx(sample.values.mean(), rel=0.015)


def test_regular_gaps_are_not_taken_as_wider_than_they_are():
    sample = dated(stats.gamma(4, scale=0.5), 20_000, np.random.default_rng(0))
    # The standard error is 0.05, and plain rounding gives 3.4.
    assert gof.fit(sample, "gamma").params["shape"] == pytest.approx(4, abs=0.15)


def test_replicates_keep_their_span_and_the_data_stay_as_they_are():
    rng = np.random.default_rng(0)
    sample = dated(stats.expon(), 400, rng)
    observed = gof.fit(sample, "exponential").observed
    assert observed.batch().counts[0].tolist() == np.unique(sample, return_counts=True)[1].tolist()
    draws = np.sort(rng.exponential(1, (200, 400)))
    batch = observed.recording.record(draws)
    assert np.abs((batch.values * batch.counts).sum(axis=1) - draws.sum(axis=1)).max() < 1
    # Two events share a day with the chance 1/e; a gap is under half a day with 0.39.
    assert batch.counts[:, 0].mean() / 400 == pytest.approx(np.exp(-1), abs=0.005)


@pytest.mark.slow
def test_the_level_holds_and_regular_events_are_still_told_from_random_ones():
    assert size(partial(dated, stats.expon(scale=0.7), 1000), "exponential", 60) < 0.135
    assert size(partial(dated, stats.gamma(2), 300), "exponential", 10) == 1
