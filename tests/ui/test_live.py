"""Streamed simulations: shared between visitors, and cut off in time."""

import threading
import time
from concurrent.futures import ThreadPoolExecutor

import pytest

from gofcore import GofError
from gofcore.ui.runtime import live

STARTS = []
GO_ON = threading.Event()


def gated(name, progress, executor):
    STARTS.append(name)
    yield "rough"
    assert GO_ON.wait(30)
    yield "sharp"


def endless(items, progress, executor):
    yield from items
    while True:
        time.sleep(0.01)
        progress(0.5)


def test_visitors_who_ask_the_same_watch_one_simulation():
    leader = live._shared(gated, ("same",), {})
    assert next(leader) == "rough"
    follower = live._shared(gated, ("same",), {})
    assert next(follower) == "rough"
    with ThreadPoolExecutor(1) as pool:
        followed = pool.submit(list, follower)
        GO_ON.set()
        assert list(leader) == ["sharp"]
        assert followed.result()[-1] == "sharp"
    assert STARTS.count("same") == 1


def test_a_follower_takes_over_when_the_first_visitor_leaves():
    GO_ON.set()
    leader, follower = (live._shared(gated, ("left",), {}) for _ in range(2))
    assert next(leader) == next(follower) == "rough"
    leader.close()
    assert list(follower)[-1] == "sharp"


def test_a_simulation_that_runs_too_long_shows_what_it_has(monkeypatch):
    monkeypatch.setattr(live, "LONGEST_SECONDS", 0.05)
    drawn = []
    assert live.show(drawn.append, endless, ("rough",)) == drawn[-1] == "rough"
    with pytest.raises(GofError, match="Stopped after"):
        live.show(drawn.append, endless, ())
