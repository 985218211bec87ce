"""A store of results with a size and a lifetime, safe to share between threads."""

import os
import threading
import time
from collections import Counter, OrderedDict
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
        #: The bytes held.
        self.size = 0
        self._holders: Counter[tuple[int, int]] = Counter()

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
            self.drop(key)
            self._entries[key] = entry
            self._count(entry, 1)
            # The newest stays even if it is too large alone: its visitor is looking at it.
            while len(self._entries) > 1 and (
                len(self._entries) > self._max_entries or self.size > self._max_bytes
            ):
                self.drop(next(iter(self._entries)))

    def drop(self, key: bytes) -> None:
        """Forget what is kept under a key, if anything."""
        with self._lock:
            if (entry := self._entries.pop(key, None)) is not None:
                self._count(entry, -1)

    def _count(self, entry: _Entry, sign: int) -> None:
        self.size += sign * entry.small_bytes
        for block in entry.large_blocks.items():
            is_new = block not in self._holders
            self._holders[block] += sign
            if not self._holders[block]:
                del self._holders[block]
            if is_new or block not in self._holders:
                self.size += sign * block[1]

    def expire(self) -> None:
        """Drop what has outlived its lifetime."""
        with self._lock:
            cutoff = time.monotonic() - self._lifetime
            while self._entries and next(iter(self._entries.values())).used < cutoff:
                self.drop(next(iter(self._entries)))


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
