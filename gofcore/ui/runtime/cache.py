"""A store of results with a size and a lifetime, safe to share between threads."""

import os
import threading
import time
from collections import OrderedDict
from dataclasses import dataclass
from typing import Any

MISSING = object()

# Blocks this large are tracked one by one, since many results hold the same sample.
_LARGE_BLOCK = 100_000


@dataclass
class _Entry:
    value: Any
    used: float
    small_bytes: int
    large_blocks: dict[int, int]


class Cache:
    """Drops what has gone unused longest, once it is too full or that has lain too long."""

    def __init__(self, *, max_bytes: int, max_entries: int, lifetime: float) -> None:
        self._max_bytes, self._max_entries, self._lifetime = max_bytes, max_entries, lifetime
        self._entries: OrderedDict[bytes, _Entry] = OrderedDict()
        self._lock = threading.RLock()

    def get(self, key: bytes) -> Any:
        """The value that is kept under a key, or `MISSING`."""
        with self._lock:
            self.expire()
            if key not in self._entries:
                return MISSING
            self._entries.move_to_end(key)
            self._entries[key].used = time.monotonic()
            return self._entries[key].value

    def keep(self, key: bytes, value: Any, sizes: dict[int, int]) -> None:
        """Store a value; `sizes` is what `gofcore.ui.runtime.fingerprint.blocks` finds in it."""
        large = {block: size for block, size in sizes.items() if size >= _LARGE_BLOCK}
        entry = _Entry(value, time.monotonic(), sum(sizes.values()) - sum(large.values()), large)
        with self._lock:
            self._entries[key] = entry
            self._entries.move_to_end(key)
            # The newest stays even if it is too large alone: its visitor is looking at it.
            while len(self._entries) > 1 and (
                len(self._entries) > self._max_entries or self.size > self._max_bytes
            ):
                self._entries.popitem(last=False)

    def drop(self, key: bytes) -> None:
        """Forget what is kept under a key, if anything."""
        with self._lock:
            self._entries.pop(key, None)

    @property
    def size(self) -> int:
        """The bytes held."""
        with self._lock:
            entries = self._entries.values()
            large = {block: size for each in entries for block, size in each.large_blocks.items()}
            return sum(large.values()) + sum(each.small_bytes for each in entries)

    def expire(self) -> None:
        """Drop what has outlived its lifetime."""
        with self._lock:
            cutoff = time.monotonic() - self._lifetime
            while self._entries and next(iter(self._entries.values())).used < cutoff:
                self._entries.popitem(last=False)


RESULTS = Cache(
    max_bytes=int(os.environ.get("GOFCORE_CACHE_MB", "512")) * 2**20,
    max_entries=2000,
    lifetime=3600,
)
KEPT_HOURS = float(os.environ.get("GOFCORE_KEEP_HOURS", "8"))
#: Visitors' own data and settings, for `gofcore.ui.keeping`.
KEPT = Cache(
    max_bytes=int(os.environ.get("GOFCORE_KEEP_MB", "512")) * 2**20,
    max_entries=2000,
    lifetime=KEPT_HOURS * 3600,
)
