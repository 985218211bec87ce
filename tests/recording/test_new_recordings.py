"""A kind of recording that is defined here alone gets a fit, a verdict and an interval."""

from dataclasses import dataclass

import numpy as np
import pytest
from scipy import stats

import gofcore as gof
from gofcore.recording.base import Recording
from gofcore.recording.observed import observe

TRUTH = stats.weibull_min(2, scale=4)


@dataclass(frozen=True)
class Odometer(Recording):
    """Shows the last whole number that was passed."""

    step = 1.0

    def snap(self, x):
        return np.floor(x)

    def bounds(self, x):
        return np.floor(x), np.floor(x) + 1

    def describe(self):
        return "by an odometer"


@dataclass(frozen=True)
class Gauge(Recording):
    """Exact up to the end of its scale, where the needle stops."""

    step, end = 0.0, 5.0

    def snap(self, x):
        return np.minimum(x, self.end)

    def bounds(self, x):
        return self.snap(x), np.where(x < self.end, x, np.inf)

    def describe(self):
        return "by a gauge that stops at 5"


each_toy = pytest.mark.parametrize("toy", [Odometer(), Gauge()], ids=lambda toy: type(toy).__name__)


def seen(toy, seed, n=200, truth=TRUTH):
    return observe(toy.snap(truth.rvs(n, random_state=seed)), toy)


@each_toy
def test_the_fit_is_scipys_for_the_same_intervals(toy):
    x = seen(toy, 0)
    low, high = toy.bounds(x.values)
    data = stats.CensoredData(interval=np.column_stack([low, high]))
    shape, _, scale = stats.weibull_min.fit(data, floc=0)
    assert gof.fit(x, "weibull").params == pytest.approx({"shape": shape, "scale": scale}, rel=1e-3)


@each_toy
@pytest.mark.slow
def test_the_verdict_keeps_its_level_and_rejects_a_wrong_model(toy):
    def verdict(x, **options):
        return gof.goodness_of_fit(x, "weibull", tests="verdict", replicates=39, **options)

    pvalues = np.array([verdict(seen(toy, seed, 60), seed=seed).pvalue for seed in range(120)])
    assert stats.binomtest(int(np.sum(pvalues <= 0.25)), len(pvalues), 0.25).pvalue > 0.005
    wrong = verdict(seen(toy, 1, 600, stats.lognorm(0.6, scale=3)))
    assert wrong.pvalue <= 0.05
    assert "rejected" in wrong.verdict()
    assert f"recorded {toy.describe()} like the data" in " ".join(wrong.notes)
    # The same numbers, taken at face value, reject their true model.
    assert verdict(seen(toy, 1, 600).values + 1e-9, resolution=0).pvalue <= 0.05


@each_toy
def test_the_interval_is_near_that_of_the_profile_likelihood(toy):
    x = seen(toy, 2)
    found = gof.use_fit(x, "weibull", replicates=399)
    for limit in found.intervals["shape"]:
        fall = found.fit.loglik - gof.fit(x, f"weibull(shape={limit})").loglik
        # A 2.5% quantile of 399 draws has a standard error of 0.13 standard deviations.
        assert np.sqrt(2 * fall) == pytest.approx(1.96, abs=0.5)
    low, high = found.percentile(50).interval
    assert low < found.fit.ppf(0.5) < high
