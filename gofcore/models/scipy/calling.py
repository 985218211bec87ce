"""Call scipy so that its warnings stay inside, and so that a slow call can be stopped."""

import threading
import time
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np

from gofcore import pacing
from gofcore.arrays import Floats

_SLICE_SECONDS = 0.2


class _InScipy(threading.local):
    """Stands in a warning filter for the pattern of messages, and matches by thread.

    `warnings.catch_warnings` would change the filters of all threads, and can leave them changed.
    """

    depth = 0

    def match(self, _: str) -> bool:
        return self.depth > 0


_IN_SCIPY = _InScipy()
_FILTER = ("ignore", _IN_SCIPY, Warning, None, 0)
_installing = threading.Lock()


@contextmanager
def hushed() -> Iterator[None]:
    """Drop the warnings of this thread alone."""
    filters: Any = warnings.filters
    with _installing:
        if not filters or filters[0] is not _FILTER:
            filters[:] = [_FILTER, *(each for each in filters if each is not _FILTER)]
    _IN_SCIPY.depth += 1
    try:
        yield
    finally:
        _IN_SCIPY.depth -= 1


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
