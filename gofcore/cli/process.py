"""What a command may do to a process that is its own, so that it starts and ends sooner."""

import atexit
import gc
import os

from gofcore.cli import terminal

# Python's default is 700. The libraries load a million objects, and the analyses leave few cycles.
_OBJECTS_A_COLLECTION = 20_000
_COMPILING = (
    "gofcore: Compiling its numerical code for this machine. That takes some seconds, and is kept "
    "for later runs."
)


def before_imports() -> None:
    """Spare the time that the garbage collector and idle BLAS threads would take."""
    gc.set_threshold(_OBJECTS_A_COLLECTION)
    atexit.register(gc.freeze)
    # The replicates have a thread for each core already.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")


def before_analysis() -> None:
    """If kernels have to be compiled, say so, and use all cores."""
    from gofcore import precompiling

    precompiling.help_with_compiling(lambda: terminal.complain(_COMPILING))
