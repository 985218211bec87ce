"""Compile kernels before they are called, on all cores: ``python -m gofcore.precompiling``.

numba compiles one kernel at a time in a process. So helper processes compile those that are listed
in signatures.txt, and hand them over through the cache on disk. They take each stage of the list
backwards, while the work that waits goes forwards. The list only saves time: a kernel that it lacks
is compiled when it is called. ``python -m scripts.signatures`` writes it.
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

from numba.core import event, sigutils
from numba.extending import is_jitted

from gofcore.compiling import CORES

SIGNATURES = Path(__file__).with_name("signatures.txt")
_LOW_PRIORITY = 10
# Each helper takes about 200 MB, so few are started without being asked for.
_MOST_UNASKED = 3

_helpers: list[subprocess.Popen[bytes]] = []


def stages() -> dict[str, list[str]]:
    """Return each stage's lines, of the form "module:kernel (types)", in the order of first use."""
    _, *blocks = SIGNATURES.read_text("utf-8").split("\n[")
    return {block.partition("]")[0]: block.strip().splitlines()[1:] for block in blocks}


def line_of(kernel: Any, types: Iterable[Any]) -> str:
    """Spell a kernel and the types of its arguments, as the list does."""
    return f"{kernel.__module__}:{kernel.__name__} ({' '.join(f'{_spelt(t)},' for t in types)})"


def load(lines: Iterable[str]) -> None:
    """Make kernels ready in this process: from the disk, or by compiling them."""
    for line in lines:
        name, _, types = line.partition(" ")
        if is_jitted(kernel := pkgutil.resolve_name(name)):
            kernel.compile(sigutils.normalize_signature(types)[0])


def compile_stages(names: Sequence[str] = ()) -> None:
    """Compile these stages, or all, on all cores."""
    listed = stages()
    names = names or list(listed)
    _start_helpers(names, CORES - 1, listed[names[0]][0])
    load(line for name in names for line in listed[name])
    _stop_helpers()


def help_with_compiling(announce: Callable[[], object] = lambda: None) -> None:
    """From the first listed kernel that is not on disk, let the other cores compile the rest.

    Only the command and the server, which own a process, may ask for this.
    """
    event.register("numba:compile", _FirstCompilation(announce))


class _FirstCompilation(event.Listener):  # type: ignore[misc]
    def __init__(self, announce: Callable[[], object]) -> None:
        self._announce, self._is_over = announce, False

    def on_start(self, happened: Any) -> None:
        if self._is_over:
            return
        line, listed = line_of(happened.data["dispatcher"], happened.data["args"]), stages()
        if needed := [name for name, lines in listed.items() if line in lines]:
            self._is_over = True
            self._announce()
            _start_helpers([*needed, *listed], min(CORES - 1, _MOST_UNASKED), line)

    def on_end(self, happened: Any) -> None:
        pass


def _spelt(kind: Any) -> str:
    if getattr(kind, "layout", None) == "C" and kind.mutable and kind.ndim:
        return f"{_spelt(kind.dtype)}[{':, ' * (kind.ndim - 1)}::1]"
    return "boolean" if repr(kind) == "bool" else repr(kind)


def _start_helpers(names: Sequence[str], count: int, example: str) -> None:
    kernel = pkgutil.resolve_name(example.partition(" ")[0])
    if not is_jitted(kernel) or kernel.stats.cache_path is None:
        return  # With no cache on disk, a helper could hand nothing over.
    # -P keeps the working folder, and any code in it, out of the helper's path.
    command = [sys.executable, "-P", "-m", "gofcore.precompiling", *dict.fromkeys(names)]
    settings = {"PYTHONPATH": os.pathsep.join(map(os.path.abspath, sys.path))}
    atexit.register(_stop_helpers)
    with suppress(OSError):
        for number in range(count):
            helper = subprocess.Popen(
                [*command, "--share", str(number), str(count)],
                env={**os.environ, **settings, "OPENBLAS_NUM_THREADS": "1"},
                stdin=subprocess.PIPE,
                stdout=subprocess.DEVNULL,
                stderr=subprocess.DEVNULL,
            )
            _helpers.append(helper)


def _stop_helpers() -> None:
    while _helpers:
        with _helpers.pop() as helper:
            helper.kill()


def _help(names: Sequence[str], number: int, count: int) -> None:
    def end_with_parent() -> None:
        os.read(0, 1)  # The pipe closes however the parent ends.
        os._exit(0)

    threading.Thread(target=end_with_parent, daemon=True).start()
    for name in names:
        load(stages()[name][::-1][number::count])
        if name == names[0] and hasattr(os, "nice"):
            os.nice(_LOW_PRIORITY)  # Nobody is waiting for the later stages yet.


def _main() -> None:
    parser = argparse.ArgumentParser(prog="python -m gofcore.precompiling", description=__doc__)
    parser.add_argument("stages", nargs="*", help=f"of {', '.join(stages())} (default: all)")
    parser.add_argument("--share", nargs=2, type=int, help=argparse.SUPPRESS)
    asked = parser.parse_args()
    if unknown := set(asked.stages) - set(stages()):
        parser.error(f"there is no stage {min(unknown)!r}; choose from {', '.join(stages())}")
    gc.set_threshold(100_000)  # The compiler makes millions of small objects.
    if asked.share:
        _help(asked.stages, *asked.share)
    else:
        print("Compiling gofcore's numerical code.", flush=True)
        compile_stages(asked.stages)


if __name__ == "__main__":
    _main()
