"""The way past one machine: an executor on a Dask cluster."""

from concurrent.futures import Executor
from functools import cache

from gofcore.checks import shown
from gofcore.errors import GofError

_CONNECT_SECONDS = 10


def connect(address: str) -> Executor:
    """Return an executor on the Dask scheduler at `address`, such as ``tcp://127.0.0.1:8786``."""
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
            "`dask scheduler`, and give the address that it prints."
        ) from None
    if not client.nthreads():
        client.close()
        raise GofError(
            f"The scheduler at {shown(address)} has no workers, so nothing would run. "
            "Start one with `dask worker ADDRESS`."
        )
    # Not pure: equal chunks of two visitors must not share a future that one of them may cancel.
    return client.get_executor(pure=False)


@cache
def shared_connection(address: str) -> Executor:
    """Return this process's one connection to a scheduler, which a dashboard's visitors share."""
    return connect(address)
