import threading
import time
import uuid
from concurrent.futures import ThreadPoolExecutor

import pytest

from gofcore.errors import GofError
from gofcore.ui import running
from gofcore.ui.runtime import server

calls = []


def noted(token, *, progress=None, executor=None):
    calls.append((token, executor))
    progress(0.5)
    time.sleep(0.05)
    return len(calls)


def refusing(token):
    calls.append(token)
    raise GofError("Too few values.")


def counting(token, up_to):
    try:
        yield from range(up_to)
    finally:
        calls.append(token)


@pytest.fixture
def token():
    calls.clear()
    return uuid.uuid4().hex


def test_visitors_who_ask_at_once_share_one_computation(token):
    with ThreadPoolExecutor(4) as visitors:
        answers = list(visitors.map(lambda _: running.run(noted, token), range(8)))
    assert answers == [1] * 8
    assert running.run(noted, token + "other") == 2


def test_the_servers_executor_is_passed_on(token, monkeypatch):
    monkeypatch.setattr(server, "executor", lambda: "cluster")
    running.run(noted, token)
    assert calls == [(token, "cluster")]


def test_a_refusal_is_remembered(token):
    for _ in range(2):
        with pytest.raises(GofError, match="Too few"):
            running.run(refusing, token)
    assert calls == [token]


def test_abandoned_work_is_not_kept_and_holds_nobody_up(token, monkeypatch):
    def closed_tab():
        raise KeyboardInterrupt

    large = (token, bytes(3 * 2**20))
    monkeypatch.setattr(running, "_large_jobs", threading.Semaphore(1))
    with monkeypatch.context() as patch:
        patch.setattr(running, "_stop_if_unwanted", closed_tab)
        with pytest.raises(KeyboardInterrupt):
            running.run(noted, large)
    assert running.run(noted, large) == 2


def test_a_stream_is_replayed_only_once_it_has_ended(token):
    unfinished = running.stream(counting, token, 3)
    assert next(unfinished) == 0
    unfinished.close()
    assert [list(running.stream(counting, token, 3)) for _ in range(2)] == [[0, 1, 2]] * 2
    assert calls == [token] * 2
    last = [list(running.stream(counting, token, 3, only_last=True)) for _ in range(2)]
    assert last == [[0, 1, 2], [2]]


def test_a_page_can_draw_while_it_streams_a_large_sample_and_may_stop_midway(token, monkeypatch):
    large, turns = (token, bytes(3 * 2**20)), threading.Semaphore(1)
    monkeypatch.setattr(running, "_large_jobs", turns)
    items = running.stream(counting, large, 3)
    next(items)
    assert running.run(noted, large) == 1
    running.close_streams()
    assert turns.acquire(blocking=False)
