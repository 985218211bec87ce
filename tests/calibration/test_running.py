import threading
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import gofcore as gof
from gofcore.calibration import running
from gofcore.calibration.replicates import simulate


def uniforms(rng, size):
    return rng.random(size)


def test_numbers_depend_on_the_seed_and_not_on_the_workers():
    def run(**options):
        return np.concatenate(running.run_chunks(uniforms, 1000, 64, **options))

    alone = run(seed=3)
    assert len(np.unique(alone)) == 1000
    for workers in (1, 5):
        with ThreadPoolExecutor(workers) as executor:
            assert np.array_equal(run(seed=3, executor=executor), alone)
    assert not np.isin(run(seed=4), alone).any()
    assert not np.isin(run(seed=3, stream=1), alone).any()


def test_progress_rises_to_one_in_the_callers_thread():
    heard = []
    running.run_chunks(
        uniforms, 100, 7, seed=0, progress=lambda f: heard.append((f, threading.get_ident()))
    )
    fractions, threads = zip(*heard, strict=True)
    assert list(fractions) == sorted(fractions)
    assert fractions[-1] == 1
    assert set(threads) == {threading.get_ident()}


def test_an_exception_from_progress_abandons_the_rest():
    started = []

    def stop(fraction):
        raise InterruptedError

    with pytest.raises(InterruptedError):
        running.run_chunks(lambda rng, size: started.append(size), 500, 1, seed=0, progress=stop)
    assert len(started) <= running.THREADS + 2


def test_a_task_may_run_chunks_itself():
    def outer(rng, size):
        return sum(map(len, running.run_chunks(uniforms, 10, 2, seed=0)))

    assert running.run_chunks(outer, 20, 1, seed=0) == [10] * 20


def test_a_long_job_does_not_hold_up_a_quick_one(monkeypatch):
    monkeypatch.setattr(running, "_QUICK_SECONDS", -1.0)
    started, release = threading.Semaphore(0), threading.Event()

    def stuck(rng, size):
        started.release()
        return release.wait(60)

    with ThreadPoolExecutor(1) as visitor:
        long_job = visitor.submit(running.run_chunks, stuck, 20, 1, seed=0)
        for _ in range(running.THREADS):
            started.acquire()
        monkeypatch.undo()
        assert len(running.run_chunks(uniforms, 20, 1, seed=0)) == 20
        release.set()
        assert all(long_job.result())


def test_a_model_whose_refits_fail_is_given_up_early(monkeypatch):
    fitted, sizes = gof.fit(np.random.default_rng(0).normal(size=2_000), "normal"), []

    def failing(model, batch, start, **options):
        sizes.append(batch.size)
        return np.full((batch.size, 2), np.nan)

    monkeypatch.setattr("gofcore.calibration.replicates.estimate", failing)
    with pytest.raises(gof.GofError, match="could not be refitted"):
        simulate([], fitted.source, 9_999)
    assert sum(sizes) < 9_999 / 4
