from functools import partial

import numpy as np
import pytest

from gofcore.distributions.parsing import as_model
from gofcore.recording.sample import Sample
from gofcore.ui.runtime import cache
from gofcore.ui.runtime.cache import MISSING, Cache
from gofcore.ui.runtime.fingerprint import blocks, fingerprint

MEGABYTE = 2**20


def megabyte():
    return np.zeros(MEGABYTE // 8)


def keep(store, key, value):
    store.keep(key, value, blocks(value))


def test_the_least_recently_used_goes_when_the_bytes_run_out():
    store = Cache(max_bytes=int(2.5 * MEGABYTE), max_entries=10, lifetime=60)
    keep(store, b"a", Sample(megabyte()))
    keep(store, b"b", Sample(megabyte()))
    store.get(b"a")
    keep(store, b"c", Sample(megabyte()))
    assert [store.get(key) is MISSING for key in (b"a", b"b", b"c")] == [False, True, False]


def test_a_sample_that_results_share_counts_once_and_a_view_counts_its_base():
    store, values = Cache(max_bytes=100 * MEGABYTE, max_entries=3, lifetime=60), megabyte()
    for key in range(5):
        keep(store, bytes([key]), {"view": values[:10]})
    assert MEGABYTE < store.size < 1.1 * MEGABYTE
    assert store.get(bytes([1])) is MISSING


def test_an_unused_result_expires(monkeypatch):
    now = 0
    monkeypatch.setattr(cache.time, "monotonic", lambda: now)
    store = Cache(max_bytes=MEGABYTE, max_entries=3, lifetime=60)
    keep(store, b"a", "kept")
    for _ in range(3):
        now += 59
        assert store.get(b"a") == "kept"
    now += 61
    store.expire()
    assert store.size == 0
    assert store.get(b"a") is MISSING


def test_equal_content_has_one_fingerprint():
    def made():
        return Sample(np.arange(9.0), "x"), as_model("gamma(shape=2)"), {"p": [1.0, None]}

    assert fingerprint(made()) == fingerprint(made())


def test_any_difference_changes_the_fingerprint():
    def adding(amount):
        return lambda x: x + amount

    values = np.arange(200_000.0)
    nudged = values.copy()
    nudged[77_777] += 1e-9
    things = [
        *(Sample(values), Sample(nudged), Sample(values, "other"), values, values.reshape(2, -1)),
        *(as_model(name) for name in ("normal", "normal(sd=1)", "scipy.chi", "scipy.chi2")),
        *(1, 1.0, True, "1", b"1", [1], (1,), [[1], 2], [1, [2]]),
        *(adding(1), adding(2), partial(max, 1), partial(max, 2)),
    ]
    assert len({fingerprint(thing) for thing in things}) == len(things)


def test_a_function_of_a_page_is_refused():
    page = {"__name__": "__main__"}
    exec("def uses_a_variable(): return secret", page)
    with pytest.raises(TypeError, match="page's variables"):
        fingerprint(page["uses_a_variable"])
