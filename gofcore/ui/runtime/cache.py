"""A store of results with a size and a lifetime, safe to share between threads."""

import os
import threading
import time
from dataclasses import dataclass
from typing import Any
from weakref import WeakSet

from cachetools import TTLCache

MISSING = object()


@dataclass(eq=False)
class _Entry:
    value: Any
    own_bytes: int
    #: Blocks of 100 kB or more by identity, to be counted once: many results hold one sample.
    shared_bytes: dict[int, int]


class Cache:
    """Drops what has gone unused longest, once it is too full or that has lain too long."""

    def __init__(self, *, max_bytes: int, max_entries: int, lifetime: float) -> None:
        self._entries = TTLCache[bytes, _Entry](max_entries, lifetime, time.monotonic)
        self._alive: WeakSet[_Entry] = WeakSet()
        self._max_bytes, self._lock = max_bytes, threading.RLock()
        # At least `size`, which takes a pass over all entries to find.
        self._at_most = 0

    @property
    def size(self) -> int:
        """The bytes held."""
        with self._lock:
            shared = {key: size for each in self._alive for key, size in each.shared_bytes.items()}
            return sum(shared.values()) + sum(each.own_bytes for each in self._alive)

    def get(self, key: bytes) -> Any:
        """The value that is kept under a key, or `MISSING`. Its lifetime begins again."""
        with self._lock:
            if (entry := self._entries.get(key)) is None:
                return MISSING
            self._entries[key] = entry
            return entry.value

    def keep(self, key: bytes, value: Any, sizes: dict[int, int]) -> None:
        """Store a value; `sizes` is what `gofcore.ui.runtime.fingerprint.blocks` finds in it."""
        shared = {block: size for block, size in sizes.items() if size >= 100_000}
        entry = _Entry(value, sum(sizes.values()) - sum(shared.values()), shared)
        with self._lock:
            self._entries[key] = entry
            self._alive.add(entry)
            self._at_most += sum(sizes.values())
            if self._at_most > self._max_bytes:
                # The newest stays even if it is too large alone: its visitor is looking at it.
                while len(self._entries) > 1 and self.size > self._max_bytes:
                    self._entries.popitem()
                self._at_most = self.size

    def drop(self, key: bytes) -> None:
        """Forget what is kept under a key, if anything."""
        with self._lock:
            self._entries.pop(key, None)

    def expire(self) -> None:
        """Drop what has outlived its lifetime."""
        with self._lock:
            self._entries.expire()


RESULTS = Cache(
    max_bytes=int(os.environ.get("GOFCORE_CACHE_MB", "512")) * 2**20,
    max_entries=2000,
    lifetime=3600,
)
KEPT_HOURS = float(os.environ.get("GOFCORE_KEEP_HOURS", "8"))
#: Visitors' own data and settings, for `gofcore.ui.keeping`.
KEPT = Cache(
    max_bytes=int(os.environ.get("GOFCORE_KEEP_MB", "512")) * 2**20,
    max_entries=20_000,
    lifetime=KEPT_HOURS * 3600,
)
