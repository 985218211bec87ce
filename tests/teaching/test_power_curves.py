"""Power over n or a parameter, and the n that a power needs."""

import math

import numpy as np
import pytest
from scipy import stats

from gofcore import power
from gofcore.analysis.power.study import PowerResult
from gofcore.teaching.power_curves import SIZES, PowerCurve, stream_curve

NORMAL = "normal(mean=0, sd=1)"


def test_a_curve_converges_to_what_power_returns():
    points = {mean: (f"shifted_normal(mean={mean})", 100) for mean in (0.0, 0.3)}
    first, *_, last = stream_curve(NORMAL, "mean", points, ["ks"], replicates=3000, seed=4)
    alone = power(NORMAL, "shifted_normal", 100, replicates=3000, seed=4, tests="ks")
    assert last.powers("ks")[1] == alone["ks"]
    assert first.results[0].replicates < last.results[0].replicates == 3000
    assert first.errors("ks")[0] > last.errors("ks")[0]


@pytest.mark.slow
def test_the_needed_size_gives_the_power_wanted():
    *_, curve = stream_curve(NORMAL, "n", {n: ("shifted_normal", n) for n in SIZES}, ["ks"])
    needed = curve.needed("ks", 0.8)
    assert needed.low < needed.n < needed.high < curve.x[-1] < SIZES[-1]
    rows = np.random.default_rng(1).normal(0.3, size=(4000, needed.n))
    statistics = stats.ks_1samp(rows, stats.norm.cdf, axis=1, method="asymp").statistic
    assert np.mean(statistics > stats.kstwo.isf(0.05, needed.n)) == pytest.approx(0.8, abs=0.04)


def test_the_needed_size_is_exact_for_a_z_test_and_says_when_it_is_off_the_curve():
    def curve(shift):
        powers = stats.norm.cdf(shift * np.sqrt(SIZES) - 1.645)
        results = [
            PowerResult({"ks": p}, {"ks": 0.0}, NORMAL, n, 0.05, 1, 0, {}, ())
            for n, p in zip(SIZES, powers, strict=True)
        ]
        return PowerCurve("n", np.array(SIZES), tuple(results), ("ks",))

    assert curve(0.1).needed("ks", 0.8).n == math.ceil((1.645 + stats.norm.ppf(0.8)) ** 2 / 0.01)
    assert curve(0.001).needed("ks", 0.8).n == math.inf
    assert curve(3).needed("ks", 0.8).n == SIZES[0]
