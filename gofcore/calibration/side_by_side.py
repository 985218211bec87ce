"""Run several analyses at once, such as those of a comparison's models.

One small analysis keeps only one core busy, since its replicates make a single chunk. Each has its
own seed, so the numbers are the same in any order.
"""

import threading
from collections import deque
from collections.abc import Callable, Generator, Sequence
from concurrent.futures import CancelledError, ThreadPoolExecutor
from contextlib import closing
from functools import partial
from typing import TypeVar

from gofcore import pacing
from gofcore.calibration import running
from gofcore.calibration.running import Progress, checked_progress, in_order

Item = TypeVar("Item")

# A quarter of an analysis holds the GIL, so more threads would only wait for it.
_MOST_AT_ONCE = 4


def side_by_side(
    jobs: Sequence[Callable[[Progress], Item]], progress: Progress | None = None
) -> Generator[Item, None, None]:
    """Yield the jobs' results in order. Closing the stream abandons the rest.

    Each job takes a progress function of its own. `progress` hears their mean, and the jobs'
    remarks are passed on, both in the caller's thread.
    """
    listener, fractions = checked_progress(progress), [0.0] * len(jobs)
    remarks, is_over = deque[str](), threading.Event()

    def watch(remark: str) -> None:
        if is_over.is_set():
            raise CancelledError
        remarks.extend(filter(None, [remark]))

    def run(number: int) -> Item:
        with pacing.watching(watch):
            result = jobs[number](partial(fractions.__setitem__, number))
        fractions[number] = 1.0
        return result

    def report() -> None:
        pacing.checkpoint(remarks.popleft() if remarks else "")
        listener(sum(fractions) / len(jobs))

    count = min(running.THREADS, _MOST_AT_ONCE)
    with ThreadPoolExecutor(count, "gofcore-analysis") as pool:
        tasks = (partial(run, number) for number in range(len(jobs)))
        try:
            with closing(in_order(tasks, pool, 4 * count, report)) as results:
                for result in results:
                    report()
                    yield result
        finally:
            is_over.set()
