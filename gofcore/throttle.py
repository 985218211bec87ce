"""Limit how often something is redrawn while work goes on."""

import time
from collections.abc import Callable


class Throttle:
    """Keeps `interval` seconds free between redraws, and `first` seconds before the first."""

    def __init__(self, interval: float, first: float | None = None) -> None:
        self._interval = interval
        self._next = time.monotonic() + (interval if first is None else first)

    @property
    def due(self) -> bool:
        return time.monotonic() >= self._next

    def restart(self) -> None:
        """Count the interval from now."""
        self._next = time.monotonic() + self._interval

    def __call__(self, draw: Callable[..., object], *args: object) -> None:
        """Call ``draw(*args)``, unless it is too soon."""
        if self.due:
            draw(*args)
            # From the end of the drawing, so that a slow one cannot crowd out the work.
            self.restart()
