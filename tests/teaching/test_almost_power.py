"""The power of the almost goodness-of-fit test."""

import math

import numpy as np
import pytest

from gofcore.teaching.almost_power import stream_almost_power


@pytest.mark.slow
def test_almost_fit_keeps_its_level_at_the_distance_and_has_power_beyond():
    *_, result = stream_almost_power("exponential", "rising_hazard", 100, samples=200)
    assert result.samples == 200
    assert result.power(0.2) == 0
    assert result.power(result.distance) == pytest.approx(0.05, abs=4 * math.sqrt(0.0475 / 200))
    assert result.power(0.5) > 0.97
    assert result.power(np.nextafter(result.margin(0.8), 1)) == 0.8
