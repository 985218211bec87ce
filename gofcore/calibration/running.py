"""Run a simulation in seeded chunks, on threads or on any executor.

Each chunk has a random stream of its own, so the numbers depend on the seed and the chunk size
alone, and never on the workers.
"""

import os
import sys
import threading
import time
from collections import deque
from collections.abc import Callable, Generator, Iterable
from concurrent.futures import CancelledError, Executor, Future, ThreadPoolExecutor, wait
from contextlib import closing, suppress
from functools import partial
from itertools import islice
from typing import Any, TypeVar

import numpy as np

from gofcore import pacing
from gofcore.calibration import heap
from gofcore.compiling import CORES
from gofcore.errors import GofError

Item = TypeVar("Item")
Progress = Callable[[float], object]
Task = Callable[[np.random.Generator, int], Item]

# Values in a chunk: enough to hide Python's overhead, and few enough to stay in the CPU's cache.
CHUNK_VALUES = 65_536
_HEARTBEAT_SECONDS = 0.25
_QUICK_SECONDS = 1.0
_LOW_PRIORITY = 10
_REMOTE_WINDOW = 64
_THREAD_PREFIX = "gofcore-worker"
THREADS = CORES

# A server sets this, so that one visitor's long job takes only the time that others leave.
long_jobs_give_way = threading.Event()
_pools: dict[tuple[int, bool], ThreadPoolExecutor] = {}


def chunk_rows(n: int, times: int = 1) -> int:
    """Return how many samples of n values make a chunk, or one so many `times` as large."""
    return max(1, times * CHUNK_VALUES // max(n, 32))


def run_chunks(
    task: Task[Item],
    total: int,
    chunk: int,
    *,
    seed: int,
    stream: int = 0,
    progress: Progress | None = None,
    executor: Executor | None = None,
) -> list[Item]:
    """Return ``task(rng, size)`` for sizes of at most `chunk` that add up to `total`, in order.

    Simulations that share a seed and must be independent differ in `stream`.
    """
    return list(
        stream_chunks(
            task, total, chunk, seed=seed, stream=stream, progress=progress, executor=executor
        )
    )


def stream_chunks(
    task: Task[Item],
    total: int,
    chunk: int,
    *,
    seed: int,
    stream: int = 0,
    progress: Progress | None = None,
    executor: Executor | None = None,
) -> Generator[Item, None, None]:
    """Yield what `run_chunks` returns, as it comes in. Closing the stream abandons the rest.

    `progress` hears the fraction done, in the caller's thread, at least four times a second. An
    exception from it abandons the work too.
    """
    listener = checked_progress(progress)
    if executor is not None and not hasattr(executor, "submit"):
        raise GofError("executor must be a concurrent.futures.Executor, or None.")
    starts = range(0, total, chunk)
    jobs = (
        partial(_run, task, seed, (stream, number), min(chunk, total - start))
        for number, start in enumerate(starts)
    )
    done = 0

    def report() -> None:
        pacing.checkpoint()
        listener(done / len(starts))

    # A worker that waited for its own pool could wait for ever.
    nested = threading.current_thread().name.startswith(_THREAD_PREFIX)
    own_executor = _JobExecutor()
    if executor is not None:
        results = in_order(jobs, executor, _REMOTE_WINDOW, report)
    elif nested or len(starts) == 1:
        results = (job() for job in jobs)
    else:
        # A short window lets visitors take turns on the pool that they share.
        results = in_order(jobs, own_executor, THREADS + 1, report)
    with own_executor, closing(results):
        for result in results:
            done += 1
            report()
            yield result


def checked_progress(progress: Progress | None) -> Progress:
    """Return the caller's progress function, or one that does nothing."""
    if progress is not None and not callable(progress):
        raise GofError("progress must be a function that takes the fraction done, or None.")
    return progress or (lambda fraction: None)


def share(progress: Progress | None, start: float, stop: float) -> Progress | None:
    """Return the progress function for the part of a job between two fractions."""
    if progress is None:
        return None
    return lambda fraction: progress(start + (stop - start) * fraction)


def _run(task: Task[Item], seed: int, key: tuple[int, int], size: int) -> Item:
    rng = np.random.Generator(np.random.SFC64(np.random.SeedSequence(seed, spawn_key=key)))
    with np.errstate(all="ignore"):
        return task(rng, size)


def in_order(
    jobs: Iterable[Callable[[], Item]], executor: Executor, window: int, report: Callable[[], None]
) -> Generator[Item, None, None]:
    """Yield the jobs' results, with `window` of them submitted at a time; `report` meanwhile."""
    jobs = iter(jobs)
    waiting: deque[Future[Item]] = deque()
    try:
        waiting.extend(executor.submit(job) for job in islice(jobs, window))
        while waiting:
            while not wait([waiting[0]], timeout=_HEARTBEAT_SECONDS).done:
                report()
            if waiting[0].cancelled():
                raise GofError(
                    "The executor dropped the work, as a cluster does when its scheduler stops. "
                    "Run it again once the scheduler and its workers are back."
                )
            result = waiting.popleft().result()
            waiting.extend(executor.submit(job) for job in islice(jobs, 1))
            yield result
    finally:
        for future in waiting:
            future.cancel()


class _JobExecutor(Executor):
    """Submits one job's chunks to the thread pools that all jobs share.

    A job that has had its share of CPU time moves to a second pool. Quick jobs then never queue
    behind its chunks, and however many long jobs there are, they take at most half the cores.
    """

    def __init__(self) -> None:
        self.seconds, self.is_over = 0.0, False

    def submit(self, job: Callable[..., Item], /, *_: Any, **__: Any) -> Future[Item]:
        return _shared_pool(long=self.seconds > _QUICK_SECONDS).submit(self._timed, job)

    def _timed(self, job: Callable[[], Item]) -> Item:
        start = time.thread_time()
        with pacing.watching(self._stop_if_over):
            result = job()
        self.seconds += time.thread_time() - start
        return result

    def shutdown(self, *_: Any, **__: Any) -> None:
        """End the chunks that are still running, at their next checkpoint."""
        self.is_over = True
        if self.seconds > _QUICK_SECONDS:
            heap.release()

    def _stop_if_over(self, _: str) -> None:
        if self.is_over:
            raise CancelledError


def _give_way() -> None:
    # Only on Linux does a thread have a priority of its own.
    if long_jobs_give_way.is_set() and sys.platform == "linux":
        with suppress(OSError):
            os.setpriority(os.PRIO_PROCESS, threading.get_native_id(), _LOW_PRIORITY)


def _shared_pool(*, long: bool) -> ThreadPoolExecutor:
    # Keyed by process, because a fork inherits the pool but not its threads.
    key = os.getpid(), long
    if key not in _pools:
        heap.warm_up()
        _pools.setdefault(
            key, ThreadPoolExecutor(THREADS, _THREAD_PREFIX, _give_way if long else None)
        )
    return _pools[key]
