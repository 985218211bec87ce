"""The standard streams: any code page, a progress bar on a terminal only, and a quiet Ctrl-C."""

import json
import os
import re
import signal
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import Any

from gofcore.advice import spelt
from gofcore.errors import GofError

INTERRUPTED = 130

# A cell of a file must not be able to move the cursor or recolour the terminal.
_CONTROLS = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]")
_BAR = "{desc} {percentage:3.0f}% |{bar}| {remaining} left"
_WIDTH = 70
_ERASE_LINE = "\r" + " " * _WIDTH + "\r"


def write(text: str | bytes) -> None:
    """Write to standard output, and flush it."""
    if sys.stdout is None:
        return
    try:
        if isinstance(text, bytes):
            sys.stdout.buffer.write(text)
        else:
            sys.stdout.write(text)
        sys.stdout.flush()
    except OSError as error:
        # Python flushes again as it exits, and would print this error then.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        if isinstance(error, BrokenPipeError):
            raise
        raise GofError(f"Cannot write the output: {error.strerror or error}.") from None


def show(*paragraphs: object) -> None:
    """Print results and messages for a person to read, each with its remedies."""
    texts = (spelt(str(each)) for each in paragraphs if each is not None)
    write(_harmless("\n\n".join(texts)) + "\n")


def show_json(content: dict[str, Any]) -> None:
    """Print strict JSON, in ASCII."""
    write(json.dumps(content, indent=2, allow_nan=False) + "\n")


def complain(message: str) -> None:
    """Print a line on standard error, over any progress bar."""
    if sys.stderr is not None:
        with suppress(OSError):
            print(_ERASE_LINE * _on_terminal() + _harmless(message), file=sys.stderr, flush=True)


@contextmanager
def progress_bar(label: str) -> Iterator[Callable[[float], object] | None]:
    """Give a function that draws the fraction done; None unless standard error is a terminal."""
    if not _on_terminal():
        yield None
        return

    from tqdm import tqdm

    # The size is given, since tqdm draws nothing on a terminal that reports none.
    style: dict[str, Any] = {"ncols": _WIDTH, "nrows": 24, "bar_format": _BAR, "leave": False}
    with tqdm(total=1.0, desc=label, miniters=0, **style) as bar:
        yield lambda fraction: bar.update(fraction - bar.n)


@contextmanager
def stopping_at_once() -> Iterator[None]:
    """Let Ctrl-C end the process, since the compiler and the workers may swallow an exception."""

    def stop(*_: object) -> None:
        with suppress(OSError):
            os.write(2, _ERASE_LINE.encode() * _on_terminal())
        os._exit(INTERRUPTED)

    is_main = threading.current_thread() is threading.main_thread()
    if not is_main or signal.getsignal(signal.SIGINT) is not signal.default_int_handler:
        yield
        return
    signal.signal(signal.SIGINT, stop)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, signal.default_int_handler)


def _on_terminal() -> bool:
    return sys.stderr is not None and sys.stderr.isatty()


def _harmless(text: str) -> str:
    return _CONTROLS.sub(lambda found: f"\\x{ord(found[0]):02x}", text)
