"""Compile kernels before they are called, on all cores: ``python -m gofcore.precompiling``.

numba compiles one kernel at a time in a process. So helper processes compile those that are listed
in signatures.txt, and hand them over through the cache on disk. The list only saves time: a kernel
that it lacks is compiled when it is called. ``python -m scripts.signatures`` writes it.
"""

import argparse
import atexit
import gc
import os
import pkgutil
import subprocess
import sys
import threading
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

import numba
from numba.core import sigutils

from gofcore import compiling
from gofcore.compiling import CORES

SIGNATURES = Path(__file__).with_name("signatures.txt")
_LOW_PRIORITY = 10
# Each helper takes about 200 MB, so few are started without being asked for.
_MOST_UNASKED = 3
# On a busy machine a helper may get no time, so a kernel that it holds longer is compiled again.
_PATIENCE_SECONDS = 5


def stages() -> dict[str, list[str]]:
    """Return each stage's lines, of the form "module:kernel (types)", in the order of first use."""
    _, *blocks = SIGNATURES.read_text("utf-8").split("\n[")
    return {block.partition("]")[0]: block.strip().splitlines()[1:] for block in blocks}


def line_of(kernel: Any, types: Iterable[Any]) -> str:
    """Spell a kernel and the types of its arguments, as the list does."""
    return f"{kernel.__module__}:{kernel.__name__} ({' '.join(f'{_spelt(t)},' for t in types)})"


def load(lines: Iterable[str]) -> None:
    """Make kernels ready in this process: from the disk, or by compiling them."""
    if numba.config.DISABLE_JIT:
        return
    for kernel, types in map(_parsed, lines):
        kernel.compile(types)


def compile_stages(names: Sequence[str] = ()) -> None:
    """Compile these stages, or all, on all cores."""
    listed = {name: lines for name, lines in stages().items() if name in names or not names}
    crew = _Crew(listed, CORES - 1)
    compiling.before_compiling = crew.wait_for
    try:
        load(line for lines in listed.values() for line in lines)
    finally:
        compiling.before_compiling = None
        crew.stop()


def help_with_compiling(announce: Callable[[], object] = lambda: None) -> None:
    """From the first listed kernel that is not on disk, let the other cores compile the rest.

    Only the command and the server, which own a process, may ask for this.
    """
    if numba.config.DISABLE_JIT:
        return
    listed = stages()
    crew = _Crew(listed, min(CORES - 1, _MOST_UNASKED), announce)
    compiling.before_compiling = crew.wait_for
    atexit.register(crew.stop)
    # After an install, the helpers need not wait for this process to load its libraries.
    first, types = _parsed(next(iter(listed.values()))[0])
    if first.stats.cache_path and not first.is_stored(types):
        crew.start()


class _Crew:
    """Helper processes that share a queue of kernels with this process."""

    def __init__(
        self, listed: dict[str, list[str]], size: int, announce: Callable[[], object] | None = None
    ) -> None:
        self._stage = {line: name for name, lines in listed.items() for line in lines}
        self._size, self._announce = size, announce
        self._queue, self._lock = list(self._stage), threading.RLock()
        #: The stages that somebody is waiting for. Helpers compile the others at a low priority.
        self._awaited = {next(iter(listed))}
        self._handed_out: dict[str, threading.Event] = {}
        self.helpers: list[subprocess.Popen[str]] = []

    def wait_for(self, kernel: Any, types: Any) -> None:
        """Claim a kernel for the caller. If a helper has it, compile others until it is done."""
        if (stage := self._stage.get(line := line_of(kernel, types))) is None:
            return
        with self._lock:
            if self._announce:
                self._announce()
                self._announce = None
            self._awaited.add(stage)
            self._queue = [each for each in self._queue if each != line]
            self._queue.sort(key=lambda each: self._stage[each] != stage)
            if kernel.stats.cache_path:  # Without a cache on disk, a helper can hand nothing over.
                self.start()
            done = self._handed_out.get(line)
        while done and not done.is_set() and (other := self._take(stage)):
            load([other])
        if done:
            done.wait(_PATIENCE_SECONDS)

    def start(self) -> None:
        count, self._size = self._size, 0
        # -P keeps the working folder, and any code in it, out of the helper's path.
        command = [sys.executable, "-P", "-m", "gofcore.precompiling", "--helper"]
        settings = {"PYTHONPATH": os.pathsep.join(map(os.path.abspath, sys.path))}
        with suppress(OSError):
            for _ in range(count):
                helper = subprocess.Popen(
                    command,
                    env={**os.environ, **settings, "OPENBLAS_NUM_THREADS": "1"},
                    stdin=subprocess.PIPE,
                    stdout=subprocess.PIPE,
                    stderr=subprocess.DEVNULL,
                    text=True,
                )
                self.helpers.append(helper)
                threading.Thread(target=self._keep_busy, args=(helper,), daemon=True).start()

    def stop(self) -> None:
        for helper in self.helpers:
            helper.kill()
            helper.wait()

    def _take(self, stage: str | None = None) -> str | None:
        with self._lock:
            if self._queue and stage in (None, self._stage[self._queue[0]]):
                return self._queue.pop(0)
            return None

    def _keep_busy(self, helper: subprocess.Popen[str]) -> None:
        """Hand out a kernel each time that the helper asks, until it ends or none is left."""
        assert helper.stdin and helper.stdout
        done = threading.Event()
        with suppress(OSError), helper:
            while helper.stdout.readline():
                done.set()
                with self._lock:
                    if (line := self._take()) is None:
                        break
                    done = self._handed_out[line] = threading.Event()
                    is_awaited = self._stage[line] in self._awaited
                if not is_awaited and sys.platform != "win32":
                    with suppress(OSError):
                        os.setpriority(os.PRIO_PROCESS, helper.pid, _LOW_PRIORITY)
                print(line, file=helper.stdin, flush=True)
        done.set()


def _parsed(line: str) -> tuple[Any, Any]:
    name, _, types = line.partition(" ")
    return pkgutil.resolve_name(name), sigutils.normalize_signature(types)[0]


def _spelt(kind: Any) -> str:
    if getattr(kind, "layout", None) == "C" and kind.mutable and kind.ndim:
        return f"{_spelt(kind.dtype)}[{':, ' * (kind.ndim - 1)}::1]"
    return "boolean" if repr(kind) == "bool" else repr(kind)


def _main() -> None:
    parser = argparse.ArgumentParser(prog="python -m gofcore.precompiling", description=__doc__)
    parser.add_argument("stages", nargs="*", help=f"of {', '.join(stages())} (default: all)")
    parser.add_argument("--helper", action="store_true", help=argparse.SUPPRESS)
    asked = parser.parse_args()
    if unknown := set(asked.stages) - set(stages()):
        parser.error(f"there is no stage {min(unknown)!r}; choose from {', '.join(stages())}")
    gc.set_threshold(100_000)  # The compiler makes millions of small objects.
    if asked.helper:
        with suppress(EOFError):  # The pipe closes however the parent ends.
            load(iter(lambda: input("\n"), None))
    else:
        print("Compiling gofcore's numerical code.", flush=True)
        compile_stages(asked.stages)


if __name__ == "__main__":
    _main()
