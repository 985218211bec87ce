"""Keep a chunk's memory for the next chunk. With C libraries other than glibc, nothing changes.

By default glibc hands large arrays back to the system, and faulting them in again takes up to a
fifth of a simulation's time.
"""

import ctypes
import platform
from contextlib import suppress
from functools import cache

import numpy as np
import pyarrow as pa

from gofcore.io import memory

_MEGABYTE = 2**20
_LARGEST_ON_HEAP = 30 * _MEGABYTE
# mallopt(3): M_TRIM_THRESHOLD, M_TOP_PAD and M_MMAP_THRESHOLD. A thread's memory comes in heaps of
# 64 MB, and with a smaller pad each further heap is unmapped as soon as it is empty.
_SETTINGS = {-1: 64 * _MEGABYTE, -2: 64 * _MEGABYTE, -3: _LARGEST_ON_HEAP}


@cache
def _glibc() -> ctypes.CDLL | None:
    is_glibc = platform.system() == "Linux" and platform.libc_ver()[0] == "glibc"
    return ctypes.CDLL(None) if is_glibc else None


def warm_up() -> None:
    """Make and drop one large array, whose pages are never touched.

    glibc adapts to the largest block that a program has freed, and from then on reuses the memory
    of smaller ones. No setting changes, so a library may do this.
    """
    with suppress(MemoryError):
        np.empty(_LARGEST_ON_HEAP, np.uint8)


def configure_process() -> None:
    """Set up the allocators for good. Only the command and the server, which own a process, may."""
    if library := _glibc():
        for setting in _SETTINGS.items():
            library.mallopt(*setting)
    if memory.cap() is not None:
        # Arrow's own allocator reserves a gigabyte of the capped addresses, which NumPy then lacks.
        pa.set_memory_pool(pa.system_memory_pool())


def release() -> None:
    """Hand back what is kept, but for the last heap of each thread."""
    if library := _glibc():
        library.malloc_trim(ctypes.c_size_t(0))
