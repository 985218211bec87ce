"""The one way in which a hot loop is handed to numba."""

import hashlib
import pickle
from collections.abc import Callable, Iterator
from contextlib import suppress
from types import CodeType, ModuleType
from typing import Any, TypeVar, overload

import numba
import numpy as np
from numba.core.caching import FunctionCache, IndexDataCacheFile
from numba.core.serialize import dumps
from numba.extending import is_jitted

from gofcore.arrays import Floats

Function = TypeVar("Function", bound=Callable[..., Any])

# What lets a sum use SIMD. Infinities and NaN keep their meaning.
_REORDERING = {"reassoc", "contract", "nsz", "arcp"}


@overload
def kernel(function: Function, /) -> Function: ...
@overload
def kernel(*, simd: bool = ..., inline: bool = ...) -> Callable[[Function], Function]: ...
def kernel(function: Any = None, /, *, simd: bool = False, inline: bool = False) -> Any:
    """Compile on first use, release the GIL, and keep the machine code on disk.

    `simd` lets the compiler reorder floating-point arithmetic, and `inline` is for scalar functions
    that other kernels' loops call. There is no `parallel`: Streamlit runs each visitor in a thread,
    and numba's fallback threading layer is not thread-safe. With ``NUMBA_DISABLE_JIT=1``, kernels
    run as plain Python, for a debugger.
    """

    def compiled(target: Function) -> Function:
        if numba.config.DISABLE_JIT:
            # Compiled code is silent about overflow and division by zero.
            return np.errstate(all="ignore")(target)
        dispatcher = numba.njit(
            nogil=True,
            no_cfunc_wrapper=True,  # No C code calls a kernel, and the wrapper is slow to compile.
            error_model="numpy",
            fastmath=_REORDERING if simd else {"contract"} if inline else False,
            forceinline=inline,
        )(target)
        # Where no folder is writable, there is no cache, and each start compiles.
        with suppress(RuntimeError):
            dispatcher._cache = _Cache(dispatcher)
        return dispatcher

    return compiled if function is None else compiled(function)


def for_kernel(values: Floats) -> Floats:
    """Return a contiguous and writable array; each other kind costs a compilation of its own."""
    values = np.ascontiguousarray(values, float)
    return values if values.flags.writeable else values.copy()


class _Cache(FunctionCache):  # type: ignore[misc]
    """numba's cache watches a kernel's own file. This one also watches all that it compiles in."""

    def __init__(self, dispatcher: Any) -> None:
        super().__init__(dispatcher.py_func)
        self._dispatcher = dispatcher
        stamp = self._impl.locator.get_source_stamp()
        self._cache_file = _CheckedFiles(self._cache_path, self._impl.filename_base, stamp)

    def save_overload(self, sig: Any, data: Any) -> None:
        # On a full disk the kernel runs all the same, and the next start compiles it again.
        with suppress(OSError):
            super().save_overload(sig, data)

    def _index_key(self, sig: Any, codegen: Any) -> Any:
        contents = repr(list(_contents(self._dispatcher, set())))
        return *super()._index_key(sig, codegen), hashlib.sha256(contents.encode()).hexdigest()


class _CheckedFiles(IndexDataCacheFile):  # type: ignore[misc]
    """A kernel's files, of which a damaged one counts as absent, and so is written anew.

    Machine code is stored with its key and a checksum. numba writes the index first, so after a
    failed write the index can name a file that holds an earlier kernel.
    """

    def save(self, key: Any, data: Any) -> None:
        content = dumps((key, data))
        super().save(key, (hashlib.sha256(content).digest(), content))

    def load(self, key: Any) -> Any:
        # Unpickling damaged bytes can raise an exception of any kind.
        with suppress(Exception):
            checksum, content = super().load(key)
            if hashlib.sha256(content).digest() == checksum:
                stored_key, data = pickle.loads(content)
                return data if stored_key == key else None
        return None

    def _load_index(self) -> Any:
        with suppress(Exception):
            return super()._load_index()
        return {}


def _contents(value: Any, seen: set[object]) -> Iterator[object]:
    """Spell out a kernel, with its options and the kernels and constants that it reaches."""
    if is_jitted(value):
        if value not in seen:
            seen.add(value)
            function = value.py_func
            yield from _contents((*value.targetoptions.values(), function.__defaults__), seen)
            yield from _code(function.__code__, function.__globals__, seen)
    elif isinstance(value, tuple | set | frozenset):
        for item in value if isinstance(value, tuple) else sorted(value, key=repr):
            yield from _contents(item, seen)
    elif isinstance(value, np.ndarray):
        yield value.dtype.str, value.shape, value.tobytes()
    elif isinstance(value, int | float | str | np.generic | None):
        yield value


def _code(code: CodeType, namespace: dict[str, Any], seen: set[object]) -> Iterator[object]:
    yield code.co_code, code.co_names
    for constant in code.co_consts:
        nested = isinstance(constant, CodeType)
        yield from _code(constant, namespace, seen) if nested else _contents(constant, seen)
    for value in (namespace[name] for name in code.co_names if name in namespace):
        # What is used of a module is among the same names, as `penalty` in `divergence.penalty`.
        used = map(vars(value).get, code.co_names) if isinstance(value, ModuleType) else [value]
        yield from _contents(tuple(used), seen)
