"""The way past one machine: an executor on a Dask cluster."""

import threading
from collections.abc import Callable
from concurrent.futures import Executor, Future
from functools import cache
from typing import Any

from gofcore.checks import shown
from gofcore.errors import GofError

_CONNECT_SECONDS = 10


def connect(address: str) -> Executor:
    """Return an executor on the Dask scheduler at `address`, such as ``tcp://127.0.0.1:8786``."""
    return _Cluster(address)


class _Cluster(Executor):
    """A connection that is made anew when its scheduler has been restarted."""

    def __init__(self, address: str) -> None:
        self._address, self._lock = address, threading.Lock()
        self._client = _client(address)

    def submit(self, job: Callable[..., Any], /, *args: Any, **kwargs: Any) -> Future[Any]:
        with self._lock:
            if self._client.status != "running":
                self._client.close()
                self._client = _client(self._address)
            # Not pure: two visitors' equal chunks must not share a future that one may cancel.
            future: Future[Any] = self._client.get_executor(pure=False).submit(job, *args, **kwargs)
            return future


def _client(address: str) -> Any:
    try:
        from distributed import Client
    except ImportError:
        raise GofError(
            "A scheduler needs Dask, which is not installed. Install gofcore with its extra `dask` "
            "(in a checkout: pip install '.[dask]'), or leave the scheduler out."
        ) from None
    try:
        client = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise GofError(
            f"No Dask scheduler answers at {shown(address)} ({error}). Start one with "
            "`dask scheduler`, as the manual's page on hosting shows, and give its address."
        ) from None
    if not client.nthreads():
        client.close()
        raise GofError(
            f"The scheduler at {shown(address)} has no workers, so nothing would run. "
            "Start one with `dask worker ADDRESS`."
        )
    return client


@cache
def shared_connection(address: str) -> Executor:
    """Return this process's one connection to a scheduler, which a dashboard's visitors share."""
    return connect(address)
