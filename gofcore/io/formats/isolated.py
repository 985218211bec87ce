"""Run a parser in a process of its own, with bounded memory and time.

A few bytes of a file can claim billions of cells, and a native parser that runs out of memory
aborts the process that it is in. The call goes in, and its result comes back, pickled.
"""

import contextlib
import os
import pickle
import signal
import subprocess
import sys
import threading
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

from gofcore import limits
from gofcore.errors import GofError

T = TypeVar("T")

MEMORY_BYTES = 1_500_000_000
SECONDS, SECONDS_PER_MB, MOST_SECONDS = 12, 3, 180
"""Processor time: it grows with the `size` of the file as given, before any unpacking."""
_SLACK = 5
"""How much longer than its processor time a parser may take on a busy machine."""
_LIMITS = ("MAX_FILE_BYTES", "MAX_VALUES")
# Thread pools and allocators reserve address space that they never use.
_FRUGAL = {
    "OPENBLAS_NUM_THREADS": "1",
    "OMP_NUM_THREADS": "1",
    "MALLOC_ARENA_MAX": "1",
    "ARROW_DEFAULT_MEMORY_POOL": "system",
    "JE_ARROW_MALLOC_CONF": "background_thread:false",
}
_SMALLER = "Save only the columns that you need, or a sample of rows."


def run(work: Callable[[], T], size: int, damaged: str, advice: str = _SMALLER) -> T:
    """Return what `work` returns, or refuse: as `damaged`, or with the limit that it ran into."""
    seconds = min(SECONDS + SECONDS_PER_MB * size // 2**20, MOST_SECONDS)
    bounds = (MEMORY_BYTES, seconds, {name: getattr(limits, name) for name in _LIMITS})
    outcome, result = _exchange(bounds, work, _SLACK * seconds)
    if outcome == "done":
        return result
    costs = {
        "memory": f"{MEMORY_BYTES / 1e9:g} GB of memory, which is the limit",
        "time": f"{seconds} seconds, the limit for a file of its size",
    }
    if outcome in costs:
        raise GofError(f"Reading the file takes more than {costs[outcome]}. {advice}")
    raise GofError(result if outcome == "refused" else damaged)


def _exchange(bounds: Any, call: Any, patience: float) -> tuple[str, Any]:
    package = str(Path(__file__).parents[3])
    path = os.pathsep.join([*filter(None, sys.path), package])
    with subprocess.Popen(
        [sys.executable, "-P", "-m", __name__],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=subprocess.DEVNULL,
        env=os.environ | _FRUGAL | {"PYTHONPATH": path},
    ) as child:
        assert child.stdin and child.stdout
        deadline, timer = time.monotonic() + patience, threading.Timer(patience, child.kill)
        timer.start()
        try:
            with contextlib.suppress(OSError), child.stdin:
                pickle.dump(bounds, child.stdin)
                pickle.dump(call, child.stdin, pickle.HIGHEST_PROTOCOL)
            return pickle.load(child.stdout)
        except (EOFError, pickle.UnpicklingError):
            ending = -child.wait()
        finally:
            timer.cancel()
            child.kill()
    if time.monotonic() >= deadline or ending == getattr(signal, "SIGXCPU", None):
        return "time", None
    # Rust and C++ abort when an allocation fails.
    return ("memory" if ending == signal.SIGABRT else "damaged"), None


def _restrict(memory: int, seconds: int) -> None:
    if sys.platform != "win32":
        import resource

        # No core file either: it would put the upload on the disk.
        sizes = {resource.RLIMIT_CORE: 0, resource.RLIMIT_AS: memory, resource.RLIMIT_CPU: seconds}
        for limit, size in sizes.items():
            with contextlib.suppress(ValueError, OSError):
                resource.setrlimit(limit, (size, resource.getrlimit(limit)[1]))


def _serve() -> None:
    # Whatever a library prints must stay out of the answer.
    answers = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)
    memory, seconds, inherited = pickle.load(sys.stdin.buffer)
    _restrict(memory, seconds)
    vars(limits).update(inherited)
    answer: tuple[str, Any]
    try:
        answer = "done", pickle.load(sys.stdin.buffer)()
    except GofError as refusal:
        answer = "refused", refusal.message
    except ModuleNotFoundError as error:
        answer = "refused", f"This format needs the package {error.name}. Install it with pip."
    except MemoryError:
        answer = "memory", None
    with answers:
        pickle.dump(answer, answers, pickle.HIGHEST_PROTOCOL)


if __name__ == "__main__":
    _serve()
