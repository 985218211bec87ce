"""What all visitors share: the server's start, its options and its executor."""

import asyncio
import ctypes
import gc
import importlib
import logging
import os
import platform
import sys
import threading
import webbrowser
from collections.abc import AsyncIterator
from concurrent.futures import Executor
from contextlib import asynccontextmanager
from pathlib import Path

import streamlit as st

from gofcore.calibration.dask import shared_connection
from gofcore.installation import FILE_VARIABLE, SCHEDULER_VARIABLE
from gofcore.ui import internals
from gofcore.ui.runtime.cache import KEPT, RESULTS

_SWEEP_SECONDS, _SWITCH_SECONDS = 60, 0.001
_M_ARENA_MAX, _ARENAS = -8, 4

_started = threading.Lock()
_connecting = threading.Lock()
_loaded = threading.Event()
_compiled = threading.Event()


@asynccontextmanager
async def lifespan(_app: object) -> AsyncIterator[None]:
    """Prepare in the background, say where the dashboard is, and tidy the cache while it runs."""
    _started.acquire(blocking=False)
    internals.never_look_up_own_address()
    # The thread that sends the pages lets go of Python's lock for each message, and would wait
    # 5 ms to have it back.
    sys.setswitchinterval(_SWITCH_SECONDS)
    if platform.libc_ver()[0] == "glibc":
        # Otherwise each visitor's thread gets a heap of its own, which keeps its largest arrays.
        ctypes.CDLL(None).mallopt(_M_ARENA_MAX, _ARENAS)
    threading.Thread(target=_prepare, name="gofcore-compiler", daemon=True).start()
    url = _own_url()
    print(f"gofcore is at {url}  (Ctrl+C stops it)", flush=True)
    if not st.get_option("server.headless"):
        threading.Thread(target=webbrowser.open, args=(url,), daemon=True).start()
    sweeping = asyncio.create_task(_sweep())
    yield
    sweeping.cancel()


def loaded(timeout: float) -> bool:
    """Wait for the libraries to load: two threads that import one can each see half of it."""
    return not _started.locked() or _loaded.wait(timeout)


def compiling() -> bool:
    """Whether the first verdict's kernels are still being compiled, or read from disk."""
    return _started.locked() and not _compiled.is_set()


def opened_file() -> Path | None:
    """The file that the dashboard was started with, if any."""
    name = os.environ.get(FILE_VARIABLE)
    return Path(name) if name else None


def executor() -> Executor | None:
    """The cluster that the dashboard was started with; None for this machine's threads."""
    address = os.environ.get(SCHEDULER_VARIABLE)
    if not address:
        return None
    with _connecting:
        return shared_connection(address)


def _own_url() -> str:
    host = st.get_option("server.address")
    if host in (None, "", "0.0.0.0", "::"):
        host = "localhost"
    scheme = "https" if st.get_option("server.sslCertFile") else "http"
    place = f"[{host}]" if ":" in host else host
    folder = st.get_option("server.baseUrlPath").strip("/")
    return f"{scheme}://{place}:{st.get_option('server.port')}/{folder}"


def _prepare() -> None:
    gc.disable()  # The libraries load a million objects, none of which is garbage.
    try:
        precompiling = importlib.import_module("gofcore.precompiling")
        precompiling.help_with_compiling()
        importlib.import_module("gofcore.calibration.heap").configure_process()
        for module in ("panels.sidebar", "widgets"):
            importlib.import_module(f"gofcore.ui.{module}")
        importlib.import_module("gofcore.calibration.running").long_jobs_give_way.set()
        # This spares the collector of garbage the libraries' own objects.
        gc.freeze()
        gc.enable()
        _loaded.set()
        precompiling.load(precompiling.stages()["verdict"])
    except Exception:
        # Each kernel still compiles when it is first called.
        logging.getLogger(__name__).exception("Compiling in the background failed")
    finally:
        gc.enable()
        _loaded.set()
        _compiled.set()


async def _sweep() -> None:
    """Let a visitor's data leave memory on time, even if nobody else comes."""
    while True:
        await asyncio.sleep(_SWEEP_SECONDS)
        RESULTS.expire()
        KEPT.expire()
        gc.collect()
