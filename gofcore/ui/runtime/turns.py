"""When many visitors ask at once, draw their pages a few at a time, in the order they came.

Sharing the cores among all would make everyone wait as long as the last, and longer: most of a
page's work holds Python's lock, over which thirty threads would fight.
"""

import threading
import time
from collections import deque
from collections.abc import Callable, Iterator
from contextlib import contextmanager

# A turn that has lapsed rests this long while others wait, and then works for this long.
_REST_SECONDS, _WORK_SECONDS = 3.0, 0.2


class _Visit(threading.local):
    ticket: threading.Event | None = None
    works_until = 0.0


class Turns:
    """Lets so many through `at_once`. After `seconds` a turn no longer counts, but may go on."""

    def __init__(self, at_once: int, seconds: float) -> None:
        self._at_once, self._seconds = at_once, seconds
        self._lock = threading.Lock()
        self._waiting: deque[threading.Event] = deque()
        self._ends: dict[threading.Event, float] = {}
        self._this_thread = _Visit()

    @contextmanager
    def taken(self, meanwhile: Callable[[int], object]) -> Iterator[None]:
        """Wait for a turn. `meanwhile` hears now and then how many are ahead, and may raise."""
        ticket = self._this_thread.ticket = threading.Event()
        with self._lock:
            self._waiting.append(ticket)
        try:
            while (ahead := self._admit(ticket)) is not None:
                if not ticket.wait(self._seconds / 2):
                    meanwhile(ahead)
            yield
        finally:
            self.pass_on()
            self._this_thread.ticket = None

    def pass_on(self) -> None:
        """End this thread's turn, as when it would only wait for another's result."""
        if (ticket := self._this_thread.ticket) is not None:
            with self._lock:
                if ticket in self._waiting:
                    self._waiting.remove(ticket)
                self._ends.pop(ticket, None)
            self._admit(ticket)

    def give_way(self) -> None:
        """If this thread's turn has lapsed, rest for a while as long as others stand in line."""
        visit, now = self._this_thread, time.monotonic()
        if visit.ticket is None or now < max(self._ends.get(visit.ticket, 0), visit.works_until):
            return
        while self._waiting and time.monotonic() < now + _REST_SECONDS:
            time.sleep(_WORK_SECONDS)
        visit.works_until = time.monotonic() + _WORK_SECONDS

    def _admit(self, ticket: threading.Event) -> int | None:
        """Call up those for whom there is room; return the place of a ticket that still waits."""
        with self._lock:
            now = time.monotonic()
            self._ends = {each: end for each, end in self._ends.items() if end > now}
            while self._waiting and len(self._ends) < self._at_once:
                self._ends[first := self._waiting.popleft()] = now + self._seconds
                first.set()
            return self._waiting.index(ticket) if ticket in self._waiting else None


# While one page waits for the workers, another can use Python's lock.
PAGE_TURNS = Turns(at_once=2, seconds=3.0)
