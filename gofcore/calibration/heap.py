"""Have glibc keep a chunk's memory for the next chunk. With other C libraries, nothing changes.

By default it hands large arrays back to the system, and faulting them in again takes up to a fifth
of a simulation's time.
"""

import ctypes
import platform
from functools import cache

_MEGABYTE = 2**20
# mallopt(3): M_TRIM_THRESHOLD, M_TOP_PAD and M_MMAP_THRESHOLD. A thread's memory comes in heaps of
# 64 MB, and with a smaller pad each further heap is unmapped as soon as it is empty.
_SETTINGS = {-1: 64 * _MEGABYTE, -2: 64 * _MEGABYTE, -3: 30 * _MEGABYTE}


@cache
def _glibc() -> ctypes.CDLL | None:
    is_glibc = platform.system() == "Linux" and platform.libc_ver()[0] == "glibc"
    return ctypes.CDLL(None) if is_glibc else None


def keep() -> None:
    """Keep freed memory from now on."""
    if library := _glibc():
        for setting in _SETTINGS.items():
            library.mallopt(*setting)


def release() -> None:
    """Hand back what is kept, but for the last heap of each thread."""
    if library := _glibc():
        library.malloc_trim(ctypes.c_size_t(0))
