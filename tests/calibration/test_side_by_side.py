"""Jobs run at once, and the caller hears of them in its own thread."""

import threading
import time
from functools import partial

import pytest

from gofcore import pacing
from gofcore.calibration import running
from gofcore.calibration.side_by_side import side_by_side


@pytest.fixture(autouse=True)
def two_threads(monkeypatch):
    monkeypatch.setattr(running, "THREADS", 2)


def test_results_come_in_order_though_the_second_ends_first():
    second_ended = threading.Event()
    jobs = [lambda _: second_ended.wait(60) and "first", lambda _: second_ended.set() or "second"]
    assert list(side_by_side(jobs)) == ["first", "second"]


def test_progress_and_remarks_reach_the_callers_thread():
    heard = []

    def job(number, progress):
        progress(0.5)
        pacing.checkpoint("slow" * (number == 3))

    def hear(what):
        heard.append((threading.current_thread(), what))

    with pacing.watching(hear):
        list(side_by_side([partial(job, number) for number in range(9)], hear))
    threads, said = zip(*heard, strict=True)
    fractions = [each for each in said if isinstance(each, float)]
    assert set(threads) == {threading.current_thread()}
    assert said.count("slow") == 1
    assert fractions == sorted(fractions) and fractions[-1] == 1


def test_closing_the_stream_stops_running_jobs_and_starts_no_others():
    started = []

    def endless(_):
        started.append(1)
        while True:
            pacing.checkpoint()
            time.sleep(0.001)

    stream = side_by_side([lambda _: "quick", *[endless] * 20])
    assert next(stream) == "quick"
    stream.close()
    assert len(started) <= 2
    assert not [each for each in threading.enumerate() if "analysis" in each.name]


def test_a_jobs_error_is_the_callers():
    with pytest.raises(ZeroDivisionError):
        list(side_by_side([lambda _: 1, lambda _: 1 / 0]))
