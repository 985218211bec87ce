"""Reading in a process whose memory is capped."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager

from gofcore.errors import GofError


@contextmanager
def within_memory() -> Iterator[None]:
    """Turn running out of memory into a refusal."""
    try:
        yield
    except MemoryError:
        most = cap()
        limit = "is free" if most is None else f"this process's limit of {most / 2**30:.3g} GB"
        raise GofError(
            f"Reading the file takes more memory than {limit}. Save only the columns that you "
            "need, or a sample of rows."
        ) from None


def cap() -> int | None:
    """Return the bytes of address space that this process may have, if they are limited."""
    if sys.platform == "win32":
        return None
    import resource

    caps = [resource.getrlimit(kind)[0] for kind in (resource.RLIMIT_AS, resource.RLIMIT_DATA)]
    return min((each for each in caps if each != resource.RLIM_INFINITY), default=None)
