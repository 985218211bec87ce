"""The one way in which a hot loop is handed to numba."""

import hashlib
import os
import pickle
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import cached_property
from types import CodeType, ModuleType, SimpleNamespace
from typing import Any, TypeVar, overload

import numba
import numpy as np
from llvmlite.binding import parse_assembly
from numba.core.caching import FunctionCache, IndexDataCacheFile, NullCache
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler, CompileResult
from numba.core.registry import CPUDispatcher
from numba.core.runtime import rtsys
from numba.core.serialize import dumps
from numba.extending import is_jitted

from gofcore.arrays import Floats

Function = TypeVar("Function", bound=Callable[..., Any])

_USABLE = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
#: The cores on which kernels run. More threads than 8 only queue for the GIL.
CORES = min(_USABLE, 8)

# What lets a sum use SIMD. Infinities and NaN keep their meaning.
_REORDERING = {"reassoc", "contract", "nsz", "arcp"}

#: Hears of a kernel and its argument types before they are compiled; see precompiling.py.
before_compiling: Callable[[Any, Any], None] | None = None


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
        options = {
            "nogil": True,
            "no_cfunc_wrapper": True,  # No C code calls a kernel.
            "error_model": "numpy",
            "fastmath": _REORDERING if simd else {"contract"} if inline else False,
            "forceinline": inline,
            "nopython": True,
            "boundscheck": None,
        }
        dispatcher: Any = _Kernel(target, {}, options, _Compiler)
        del dispatcher._cache  # It is opened on first use, since most kernels have none in a run.
        return dispatcher

    return compiled if function is None else compiled(function)


def for_kernel(values: Floats) -> Floats:
    """Return a contiguous and writable array; each other kind costs a compilation of its own."""
    values = np.ascontiguousarray(values, float)
    return values if values.flags.writeable else values.copy()


class _Kernel(CPUDispatcher):  # type: ignore[misc]
    """Other kernels call a twin, which is only linked into them and so is cheaper to compile."""

    def compile(self, types: Any) -> Any:
        if before_compiling and types not in self.overloads and not self.is_stored(types):
            before_compiling(self, types)
        return super().compile(types)

    def is_stored(self, types: Any) -> bool:
        """Say whether the cache on disk lists machine code for these argument types."""
        cache = self._cache
        return bool(cache.cache_path) and cache.has(types, self.targetctx.codegen())

    @cached_property
    def _cache(self) -> Any:
        try:
            return _Cache(self)
        except RuntimeError:  # No folder is writable, so each start compiles.
            return NullCache()

    @cached_property
    def _numba_type_(self) -> Any:
        return numba.types.Dispatcher(self._twin)

    @cached_property
    def _twin(self) -> Any:
        options = {**self.targetoptions, "no_cpython_wrapper": True}
        return CPUDispatcher(self.py_func, {}, options, _Compiler)


class _Compiler(Compiler):  # type: ignore[misc]
    def define_pipelines(self) -> Any:
        state = self.state
        kind = _LinkedOnly if state.flags.no_cpython_wrapper else _Library
        state.library = kind(state.targetctx.codegen(), state.func_id.func_qualname)
        state.library.enable_object_caching()
        return super().define_pipelines()


class _Library(JITCodeLibrary):  # type: ignore[misc]
    def _optimize_functions(self, module: Any) -> None:
        # numba would build an optimiser for each function that is merely declared, too.
        defined = [each for each in module.functions if not each.is_declaration]
        super()._optimize_functions(SimpleNamespace(functions=defined))

    def serialize_using_object_code(self) -> Any:
        # numba would store LLVM's code too, which is slow to load. Only its names are needed.
        defined = (each.name for each in self.get_defined_functions())
        names = parse_assembly("".join(f'@"{name}" = global i8 0\n' for name in defined))
        return self.name, "object", (self._get_compiled_object(), names.as_bitcode())


class _LinkedOnly(_Library):
    """LLVM's code for a twin. It becomes machine code as a part of its callers."""

    # There is no machine code to hand a Python environment to.
    codegen = SimpleNamespace(set_env=lambda name, environment: None)

    def _optimize_final_module(self) -> None:
        """Leave that to the outermost caller, since each caller would do it again."""

    def _finalize_final_module(self) -> None:
        self._finalized = True

    def get_pointer_to_function(self, name: str) -> int:
        self._ensure_finalized()
        return 0


class _Cache(FunctionCache):  # type: ignore[misc]
    """numba's cache watches a kernel's own file. This one also watches all that it compiles in."""

    def __init__(self, dispatcher: Any) -> None:
        super().__init__(dispatcher.py_func)
        contents = repr(list(_contents(dispatcher, set())))
        self._digest = hashlib.sha256(contents.encode()).hexdigest()
        stamp = self._impl.locator.get_source_stamp()
        self._cache_file = _CheckedFiles(self._cache_path, self._impl.filename_base, stamp)

    def has(self, sig: Any, codegen: Any) -> bool:
        return self._index_key(sig, codegen) in self._cache_file._load_index()

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        # numba would first load its whole compiler. Machine code needs only the memory manager.
        rtsys.initialize(target_context)
        return self._load_overload(sig, target_context)

    def save_overload(self, sig: Any, data: Any) -> None:
        # On a full disk the kernel runs all the same, and the next start compiles it again.
        with suppress(OSError):
            super().save_overload(sig, _WithoutEnvironments(*data))

    def _index_key(self, sig: Any, codegen: Any) -> Any:
        return *super()._index_key(sig, codegen), self._digest


class _WithoutEnvironments(CompileResult):  # type: ignore[misc]
    def _find_referenced_environments(self) -> list[object]:
        # Kernels touch no Python object, and each helper's environment would import its module.
        return []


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
