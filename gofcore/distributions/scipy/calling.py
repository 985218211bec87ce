"""Call scipy so that its warnings stay inside, and so that a slow call can be stopped."""

import threading
import time
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import Any

import numpy as np

from gofcore import pacing
from gofcore.arrays import Floats

_SLICE_SECONDS = 0.2


#: Its `blocks` says how many `hushed` blocks this thread is in.
_depth = threading.local()


class _ByThread(type):
    def __subclasscheck__(cls, _: type) -> bool:
        return getattr(_depth, "blocks", 0) > 0


class _InHushedThread(Warning, metaclass=_ByThread):
    """A category that holds every warning of a hushed thread, and none of any other thread.

    `warnings.catch_warnings` would change the filters of all threads, and can leave them changed.
    """


_FILTER = ("ignore", None, _InHushedThread, None, 0)
_changing = threading.Lock()


@contextmanager
def hushed() -> Iterator[None]:
    """Drop the warnings of this thread alone, and leave the filters as they were."""
    filters: Any = warnings.filters
    # Each block has an entry of its own, so that it can end before or after those of other threads.
    with _changing:
        filters.insert(0, _FILTER)
    _depth.blocks = getattr(_depth, "blocks", 0) + 1
    try:
        yield
    finally:
        _depth.blocks -= 1
        with _changing, suppress(ValueError):
            # The last of them goes: the first must stay ahead of filters that were added meanwhile.
            del filters[len(filters) - 1 - filters[::-1].index(_FILTER)]


class Sliced:
    """Calls a function of arrays in slices that take a moment each, with a checkpoint between."""

    def __init__(self) -> None:
        self._values = 16

    def __call__(self, function: Callable[..., Any], *arguments: Floats) -> Floats:
        shape = np.broadcast_shapes(*(each.shape for each in arguments))
        size, done, parts = int(np.prod(shape)), 0, []
        if size <= self._values:
            return self._timed(function, arguments, size)
        flat = [np.broadcast_to(each, shape).ravel() for each in arguments]
        while done < size:
            part = [each[done : done + self._values] for each in flat]
            parts.append(self._timed(function, part, len(part[0])))
            done += len(part[0])
        return np.concatenate(parts).reshape(shape)

    def _timed(self, function: Callable[..., Any], arguments: Any, size: int) -> Floats:
        pacing.checkpoint()
        began = time.thread_time()
        with hushed():
            found = np.asarray(function(*arguments), dtype=float)
        seconds = time.thread_time() - began
        if seconds > 2 * _SLICE_SECONDS:
            self._values = max(1, int(size * _SLICE_SECONDS / seconds))
        elif seconds < _SLICE_SECONDS / 4:
            self._values = max(self._values, 4 * size)
        return found
