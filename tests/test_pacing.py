"""Slow work says how long it will take, can be stopped, and keeps scipy's warnings to itself."""

import logging
import pickle
import threading
import time
import warnings

import numpy as np
import pytest
from scipy import stats

import gofcore as gof
from gofcore import pacing
from gofcore.analysis.goodness import testing
from gofcore.calibration import replicates
from gofcore.calibration.running import run_chunks
from gofcore.distributions.scipy.calling import hushed

X = np.random.default_rng(0).normal(size=30)


class Stopped(Exception):
    pass


def stop(_):
    raise Stopped


def test_a_slow_model_says_how_long_it_will_take(monkeypatch, caplog):
    monkeypatch.setattr(replicates, "_LONG_SECONDS", -np.inf)
    with caplog.at_level(logging.WARNING, "gofcore"):
        said = gof.goodness_of_fit(X, "scipy.hypsecant", replicates=99)
    assert "hypsecant slowly: 99 replicates will take about" in caplog.text
    monkeypatch.setattr(replicates, "_announce", lambda *_: None)
    assert gof.goodness_of_fit(X, "scipy.hypsecant", replicates=99).pvalue == said.pvalue


def test_a_fit_can_be_stopped():
    with pytest.raises(Stopped), pacing.watching(stop):
        gof.fit(X, "scipy.norminvgauss")


def test_chunks_under_way_end_with_their_job():
    began, ended = threading.Event(), threading.Event()

    def endless(rng, size):
        began.set()
        try:
            for _ in range(6000):
                time.sleep(0.01)
                pacing.checkpoint()
        finally:
            ended.set()

    with pytest.raises(Stopped):
        run_chunks(endless, 2, 1, seed=0, progress=lambda _: began.is_set() and stop(_))
    assert ended.wait(30)


def test_scipys_warnings_stay_inside_and_no_others():
    class Noisy(stats.rv_continuous):
        def _cdf(self, x):
            warnings.warn("noise", RuntimeWarning, stacklevel=1)
            return stats.norm.cdf(x)

        def _pdf(self, x):
            return stats.norm.pdf(x)

        def _ppf(self, u):
            return stats.norm.ppf(u)

    with warnings.catch_warnings(record=True, action="always") as caught:
        gof.goodness_of_fit(X, Noisy(name="noisy")(), replicates=99)
        with hushed():
            other = threading.Thread(target=warnings.warn, args=("another thread's",))
            other.start()
            other.join()
    assert [str(each.message) for each in caught] == ["another thread's"]


def test_an_exact_law_is_simulated_only_when_asked_for(monkeypatch):
    model = "normal(mean=0, sd=1)"
    eager = gof.goodness_of_fit(X, model, tests=["ks", "eip"], replicates=199)["ks"]
    with monkeypatch.context() as patched:
        patched.setattr(testing, "simulate", None)
        lazy = gof.goodness_of_fit(X, model, tests="ks", replicates=199)["ks"]
        assert (lazy.method, lazy.pvalue) == ("exact", eager.pvalue)
        lazy = pickle.loads(pickle.dumps(lazy))
    np.testing.assert_array_equal(lazy.null, eager.null)


@pytest.mark.parametrize(
    ("seconds", "said"),
    [(1, "5 seconds"), (44, "45 seconds"), (170, "3 minutes"), (9e3, "2 hours")],
)
def test_durations_are_rough(seconds, said):
    assert pacing.duration(seconds) == f"about {said}"
