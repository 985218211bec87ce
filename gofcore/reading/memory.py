"""Reading in a process whose memory is capped."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager

import pyarrow as pa

from gofcore.errors import GofError


@contextmanager
def within_memory() -> Iterator[None]:
    """Turn running out of memory into a refusal."""
    if (cap := _cap()) is not None:
        # Arrow's own allocator reserves a gigabyte of the capped addresses, which NumPy then lacks.
        pa.set_memory_pool(pa.system_memory_pool())
    try:
        yield
    except MemoryError:
        limit = "is free" if cap is None else f"this process's limit of {cap / 2**30:.3g} GB"
        raise GofError(
            f"Reading the file takes more memory than {limit}. Save only the columns that you "
            "need, or a sample of rows."
        ) from None


def _cap() -> int | None:
    if sys.platform == "win32":
        return None
    import resource

    caps = [resource.getrlimit(kind)[0] for kind in (resource.RLIMIT_AS, resource.RLIMIT_DATA)]
    return min((cap for cap in caps if cap != resource.RLIM_INFINITY), default=None)
