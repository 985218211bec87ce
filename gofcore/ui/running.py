"""Run a gofcore function for a page: once, with progress, and no longer than it is wanted.

    band = running.run(confidence_band, state.observed(), level=level, label="Finding the band")

Results are kept in one bounded cache, under a digest of the function and all its arguments, so a
visitor can only be handed a result whose whole input they hold. Treat results as read-only. The
function must be defined in a module, not on a page. If it takes ``progress=`` or ``executor=``,
it is given them. A changed control, a closed tab or `LONGEST_SECONDS` stops it at its next
checkpoint (`gofcore.pacing`).

A GofError passes through, and ends the page with its message (`gofcore.ui.shell` catches it).
To go on with the rest of the page, use ``with running.refusals():``.
"""

import inspect
import os
import threading
import time
from collections.abc import Callable, Generator, Iterable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from typing import Any, TypeVar

import streamlit as st

from gofcore import pacing
from gofcore.errors import GofError
from gofcore.throttle import Throttle
from gofcore.ui import text
from gofcore.ui.panels import remedies
from gofcore.ui.runtime import server
from gofcore.ui.runtime.cache import MISSING, RESULTS
from gofcore.ui.runtime.fingerprint import blocks, fingerprint, remember
from gofcore.ui.runtime.turns import PAGE_TURNS

Value = TypeVar("Value")

LONGEST_SECONDS = float(os.environ.get("GOFCORE_LONGEST_SECONDS", "600"))
_REDRAW_SECONDS = 0.5
# Work on a large input needs many times its size in memory, so only two such jobs run at once.
_LARGE_INPUT_BYTES = 2 * 2**20
_large_jobs = threading.Semaphore(2)
# Visitors who ask the same thing at the same time wait for one answer.
_under_way: dict[bytes, threading.Event] = {}


class _ThisRun(threading.local):
    """What the page that runs in this thread is holding."""

    def __init__(self) -> None:
        self.has_turn = False
        self.streams: list[Generator[Any, None, None]] = []


_this_run = _ThisRun()


class _OutOfTimeError(Exception):
    """No GofError, which an analysis of many models would take for one model's fault."""


class _BusyError(GofError):
    """The same, as the visitor gets it."""


@dataclass(frozen=True)
class _Refusal:
    """An error without its traceback, whose frames would keep the data alive."""

    kind: type[GofError]
    message: str


def run(
    function: Callable[..., Value], /, *args: Any, label: str = "Working", **kwargs: Any
) -> Value:
    """Return ``function(*args, **kwargs)``, from the cache if it can; `label` is plain text."""
    key = _noted(fingerprint((function, args, sorted(kwargs.items()))))
    # Made even when nothing is to be shown, so that the figures below keep their places.
    bar = _Bar()
    if (outcome := RESULTS.get(key)) is MISSING:
        with bar.showing(label), _turn((args, kwargs), bar):
            outcome = _compute_once(key, function, args, kwargs, bar)
    if isinstance(outcome, _Refusal):
        raise outcome.kind(outcome.message)
    return outcome


def stream(
    function: Callable[..., Iterable[Value]],
    /,
    *args: Any,
    label: str = "Working",
    only_last: bool = False,
    **kwargs: Any,
) -> Iterator[Value]:
    """Yield a generator's items as they come, and replay them from the cache once it has ended.

    With `only_last`, each item supersedes the one before, and only the last is kept. Draw into a
    placeholder made before the loop.
    """
    items = _stream(function, args, kwargs, label, only_last)
    _this_run.streams.append(items)
    return items


def _noted(key: bytes) -> bytes:
    st.session_state.setdefault("results", set()).add(key)
    return key


def forget_results() -> None:
    """Drop from the cache all that this visitor has asked for, since it holds their data."""
    keys = st.session_state.get("results", set())
    while keys:
        RESULTS.drop(keys.pop())


def close_streams() -> None:
    """End the streams that this run of the page has left unfinished."""
    with ExitStack() as closings:
        while _this_run.streams:
            closings.callback(_this_run.streams.pop().close)


def _stream(
    function: Callable[..., Iterable[Value]], args: Any, kwargs: Any, label: str, only_last: bool
) -> Generator[Value, None, None]:
    key = _noted(fingerprint((function, args, sorted(kwargs.items()), only_last)))
    bar = _Bar()
    if (items := RESULTS.get(key)) is MISSING:
        with _turn((args, kwargs), bar), _alone(key, bar):
            if (items := RESULTS.get(key)) is MISSING:
                bar.label = f"{label}…"
                items = yield from _watched(function, args, kwargs, bar, only_last)
                RESULTS.keep(key, items, blocks(items))
                return
        bar.clear()
    yield from items


def _watched(
    function: Callable[..., Iterable[Any]], args: Any, kwargs: Any, bar: "_Bar", only_last: bool
) -> Generator[Any, None, list[Any]]:
    """Yield a generator's items, and return those to keep."""
    bar.begin()
    bar.start()
    items: list[Any] = []
    source = iter(function(*args, **kwargs, **_services(function, bar)))
    try:
        while True:
            with bar.watching():
                if (item := next(source, MISSING)) is MISSING:
                    return items
            items = [item] if only_last else [*items, item]
            yield item
            _stop_if_unwanted()
    finally:
        getattr(source, "close", lambda: None)()
        bar.clear()


@contextmanager
def refusals() -> Iterator[None]:
    """Show a GofError raised in the block as a warning, and go on after the block."""
    try:
        yield
    except GofError as error:
        remedies.refusal(error, partial=True)


class _Bar:
    """A place on the page that says what the visitor is waiting for.

    It is redrawn sparingly: under a flood of updates, a slow browser never finishes loading the
    controls with which the work could be interrupted.
    """

    def __init__(self) -> None:
        self.label = ""
        self._place = st.empty()
        self._throttle = Throttle(_REDRAW_SECONDS)
        self._shown: tuple[int, str] | None = None
        self._fraction, self._remark, self._began = 0.0, "", time.monotonic()
        self._forecast = pacing.Forecast()

    @contextmanager
    def showing(self, label: str) -> Iterator[None]:
        waiting_for = f"{label}…"
        if server.compiling():
            waiting_for += " The server has just started, and is compiling its numerical code."
        try:
            with self._place, st.spinner(text.escape(waiting_for)):
                yield
        finally:
            self.clear()

    def start(self) -> None:
        """Show the bar at once, where there is no spinner to fill the first moments."""
        self._throttle = Throttle(_REDRAW_SECONDS, first=0)
        self(0.0)

    def __call__(self, fraction: float, remark: str = "") -> None:
        _stop_if_unwanted()
        self._fraction = fraction
        percent = min(max(int(100 * fraction), 0), 100)
        state = f"{self.label} {percent}%{self._forecast.left(fraction)}"
        shown = percent, remark or (f"{state}. {self._remark}" if self._remark else state)
        if shown != self._shown:
            self._throttle(self._draw, *shown)

    def begin(self) -> None:
        """Start the clock, once the waiting for others is over."""
        self._began, self._forecast = time.monotonic(), pacing.Forecast()

    @contextmanager
    def watching(self) -> Iterator[None]:
        """Stop the block's work once it is no longer wanted, or has had its time."""
        try:
            with pacing.watching(self._checkpoint):
                yield
        except _OutOfTimeError:
            raise _BusyError(
                f"Stopped after {pacing.duration(LONGEST_SECONDS)}, to leave the server to others. "
                "Ask for fewer replicates or a simpler model, or run it from Python or the command "
                "line, which have no such limit."
            ) from None

    def _checkpoint(self, remark: str) -> None:
        PAGE_TURNS.give_way()
        _stop_if_unwanted()
        if time.monotonic() - self._began > LONGEST_SECONDS:
            raise _OutOfTimeError
        if remark:
            self._remark = remark
            self(self._fraction)

    def _draw(self, percent: int, words: str) -> None:
        self._shown = percent, words
        self._place.progress(percent, text.escape(words))

    def clear(self) -> None:
        self._place.empty()


def _stop_if_unwanted() -> None:
    # Any look at the session lets Streamlit raise, if the page has been rerun or closed.
    st.session_state.get("run")


def _services(function: Callable[..., Any], bar: _Bar) -> dict[str, Any]:
    accepted = set(inspect.signature(function).parameters)
    # A function that only hands them on gathers both as **running.
    accepted |= {"progress", "executor"} if "running" in accepted else set()
    services: dict[str, Any] = {"progress": bar} if "progress" in accepted else {}
    if "executor" in accepted:
        services["executor"] = server.executor()
    return services


@contextmanager
def _turn(inputs: object, bar: _Bar) -> Iterator[None]:
    """Wait until there is room for a job on these inputs."""
    # A page that draws while it streams must not wait for itself.
    if _this_run.has_turn or sum(blocks(inputs).values()) < _LARGE_INPUT_BYTES:
        yield
        return
    while not _large_jobs.acquire(timeout=_REDRAW_SECONDS):
        PAGE_TURNS.pass_on()
        bar(0.0, "Waiting for other large samples on this server.")
    try:
        _this_run.has_turn = True
        yield
    finally:
        _this_run.has_turn = False
        _large_jobs.release()


@contextmanager
def _alone(key: bytes, bar: _Bar) -> Iterator[None]:
    """Wait until no other visitor is working out the same thing."""
    mine = threading.Event()
    while (theirs := _under_way.setdefault(key, mine)) is not mine:
        if not theirs.wait(_REDRAW_SECONDS):
            PAGE_TURNS.pass_on()
            bar(0.0, "Another visitor has asked the same. You will share the answer.")
    try:
        yield
    finally:
        del _under_way[key]
        mine.set()


def _compute_once(
    key: bytes, function: Callable[..., Any], args: Any, kwargs: Any, bar: _Bar
) -> Any:
    with _alone(key, bar):
        if (outcome := RESULTS.get(key)) is not MISSING:
            return outcome
        services = _services(function, bar)
        try:
            bar.begin()
            with bar.watching():
                outcome = function(*args, **kwargs, **services)
        except GofError as error:
            if services.get("executor") is not None or isinstance(error, _BusyError):
                raise  # The cluster may recover, and the server may be less busy later.
            outcome = _Refusal(type(error), error.message)
        remember(outcome, key)
        RESULTS.keep(key, outcome, blocks(outcome))
        return outcome
