"""When many visitors ask at once, draw their pages a few at a time, in the order they came.

Sharing the cores among all would make everyone wait as long as the last, and longer: most of a
page's work holds Python's lock, over which thirty threads would fight.
"""

import threading
import time
from collections import deque
from collections.abc import Callable, Iterator
from contextlib import contextmanager


class Turns:
    """Lets so many through `at_once`. After `seconds` a turn no longer counts, but may go on."""

    def __init__(self, at_once: int, seconds: float) -> None:
        self._at_once, self._seconds = at_once, seconds
        self._lock = threading.Lock()
        self._waiting: deque[threading.Event] = deque()
        self._ends: dict[threading.Event, float] = {}

    @contextmanager
    def taken(self, meanwhile: Callable[[int], object]) -> Iterator[None]:
        """Wait for a turn. `meanwhile` hears now and then how many are ahead, and may raise."""
        ticket = threading.Event()
        with self._lock:
            self._waiting.append(ticket)
        try:
            while (ahead := self._admit(ticket)) is not None:
                if not ticket.wait(self._seconds / 2):
                    meanwhile(ahead)
            yield
        finally:
            with self._lock:
                if ticket in self._waiting:
                    self._waiting.remove(ticket)
                self._ends.pop(ticket, None)
            self._admit(ticket)

    def _admit(self, ticket: threading.Event) -> int | None:
        """Call up those for whom there is room; return the place of a ticket that still waits."""
        with self._lock:
            now = time.monotonic()
            self._ends = {each: end for each, end in self._ends.items() if end > now}
            while self._waiting and len(self._ends) < self._at_once:
                self._ends[first := self._waiting.popleft()] = now + self._seconds
                first.set()
            return self._waiting.index(ticket) if ticket in self._waiting else None
