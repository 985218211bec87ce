"""Show a simulation while it runs: once for all who ask, and never for long enough to hog a server.

    result = live.show(draw, stream_power, "normal", "heavy_t", 100)

The function is a generator that takes ``progress=`` and ``executor=``, and each of its items
supersedes the one before.
"""

import time
from collections.abc import Callable, Generator
from concurrent.futures import Executor
from contextlib import closing
from functools import cache
from typing import Any, TypeVar

import streamlit as st

from gofcore.calibration.running import Progress
from gofcore.errors import GofError
from gofcore.throttle import Throttle
from gofcore.ui import running
from gofcore.ui.runtime.fingerprint import fingerprint
from gofcore.ui.runtime.turns import PAGE_TURNS

Value = TypeVar("Value")
Simulation = Callable[..., Generator[Value, None, None]]

LONGEST_SECONDS = 60
# A result that comes within this time is drawn once, and a slower one about this often.
_REDRAW_SECONDS = 0.7
# The latest item of each simulation under way. A class that opens one link watches one simulation.
_feeds: dict[bytes, list[Any]] = {}


class _OutOfTimeError(Exception):
    pass


def show(
    draw: Callable[[Value], object], function: Simulation[Value], /, *args: Any, **kwargs: Any
) -> Value:
    """Draw what `function` yields, each item over the one before, and return the last."""
    # Emptying the place only when there is something to draw leaves the old figure up meanwhile.
    place, latest, late = cache(st.container().empty), [], False
    throttle = Throttle(_REDRAW_SECONDS)

    def redraw(item: Value) -> None:
        with place().container():
            draw(item)

    try:
        with closing(_shared(function, args, kwargs)) as items:
            for item in items:
                latest = [item]
                throttle(redraw, item)
    except _OutOfTimeError:
        late = True
    stopped = f"Stopped after {LONGEST_SECONDS} seconds, to leave the server to others."
    if not latest:
        raise GofError(f"{stopped} Choose a smaller sample, or a model that is quicker to fit.")
    with place().container():
        draw(latest[0])
        if late:
            st.info(f"{stopped} The figure shows the samples drawn so far.")
    return latest[0]


def _shared(function: Simulation[Value], args: Any, kwargs: Any) -> Generator[Value, None, None]:
    key = fingerprint((function, args, sorted(kwargs.items())))
    mine: list[Value] = []
    # Whoever is left when another visitor finishes gets the result from the cache, or takes over.
    while (theirs := _feeds.setdefault(key, mine)) is not mine:
        PAGE_TURNS.pass_on()
        time.sleep(_REDRAW_SECONDS / 3)
        st.session_state.get("run")  # Lets Streamlit stop a page that has moved on.
        yield from theirs[-1:]
    try:
        options = {"label": "Simulating", "only_last": True, **kwargs}
        items: Any = running.stream(_limited, function, *args, **options)
        with closing(items):
            for item in items:
                mine[:] = [item]
                yield item
    finally:
        del _feeds[key]


def _limited(
    function: Simulation[Value],
    *args: Any,
    progress: Progress,
    executor: Executor | None,
    **kwargs: Any,
) -> Generator[Value, None, None]:
    deadline = time.monotonic() + LONGEST_SECONDS

    def watched(fraction: float) -> None:
        if time.monotonic() > deadline:
            raise _OutOfTimeError
        progress(fraction)

    return function(*args, progress=watched, executor=executor, **kwargs)
