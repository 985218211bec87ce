"""How slow work says what it expects, and hears that it is no longer wanted.

Loops that can run long call `checkpoint`. Whoever started the work may be `watching`: its function
then gets each call, in the same thread, and ends the work by raising.
"""

import logging
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

Watcher = Callable[[str], object]

_NOTABLE_SECONDS = 5


class _Thread(threading.local):
    watcher: Watcher | None = None


_this_thread = _Thread()


@contextmanager
def watching(watcher: Watcher) -> Iterator[None]:
    """Hand this thread's checkpoints to a function, which takes their remark or ""."""
    before, _this_thread.watcher = _this_thread.watcher, watcher
    try:
        yield
    finally:
        _this_thread.watcher = before


def checkpoint(remark: str = "") -> None:
    """Let the work be stopped here. If nobody is watching, a remark goes to the log."""
    if _this_thread.watcher is not None:
        _this_thread.watcher(remark)
    elif remark:
        logging.getLogger("gofcore").warning(remark)


def duration(seconds: float) -> str:
    """Say roughly how long something takes: "about 3 minutes"."""
    for unit, length in (("days", 86_400), ("hours", 3_600), ("minutes", 60)):
        if seconds >= 1.5 * length:
            return f"about {round(seconds / length):,} {unit}"
    return f"about {5 * max(1, round(seconds / 5))} seconds"


class Forecast:
    """The time that is left, from the fraction done since it was made."""

    def __init__(self) -> None:
        self._began = time.monotonic()

    def left(self, fraction: float) -> str:
        """Return ", about 3 minutes left", or "" while that is unknown or not worth saying."""
        spent = time.monotonic() - self._began
        seconds = spent * (1 - fraction) / fraction if fraction > 0 and spent > 2 else 0
        return f", {duration(seconds)} left" if seconds > _NOTABLE_SECONDS else ""
