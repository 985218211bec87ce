"""Name an object by its content, and measure it, for the cache that visitors share."""

import dataclasses
import hashlib
import pickle
import sys
import weakref
from collections.abc import Mapping
from contextlib import suppress
from functools import partial
from types import FunctionType, MethodType, ModuleType
from typing import Any

import numpy as np
import pandas as pd

_known: dict[int, bytes] = {}
_table_bytes: dict[int, int] = {}


def remember(value: object, name: bytes) -> None:
    """Let `name` stand for a frozen dataclass as long as it lives, so that it is hashed once."""
    frozen = getattr(getattr(type(value), "__dataclass_params__", None), "frozen", False)
    if frozen and id(value) not in _known:
        with suppress(TypeError):  # A class with slots takes no weak reference.
            weakref.finalize(value, _known.pop, id(value), None)
            _known[id(value)] = name


def fingerprint(value: Any) -> bytes:
    """A digest that two objects share only if they hold the same content."""
    if id(value) in _known:
        return _known[id(value)]
    digest = hashlib.sha256(f"{type(value).__module__}.{type(value).__qualname__}:".encode())
    if isinstance(value, bytes):
        digest.update(value)
    elif isinstance(value, np.ndarray) and value.dtype.kind in "biuf":
        digest.update(f"{value.dtype}{value.shape}".encode())
        digest.update(np.ascontiguousarray(value).data)
    elif (parts := _parts(value)) is not None:
        for part in parts:
            digest.update(fingerprint(part))
    else:
        digest.update(pickle.dumps(value))
    remember(value, digest.digest())
    return digest.digest()


def _parts(value: Any) -> list[Any] | None:
    """What determines a compound object; None for one that is taken whole."""
    if isinstance(value, list | tuple):
        return list(value)
    if isinstance(value, Mapping):
        return list(value.items())
    if isinstance(value, partial):
        return [value.func, value.args, value.keywords]
    if isinstance(value, MethodType):
        return [value.__func__, value.__self__]
    if isinstance(value, FunctionType):
        # Without what it has captured, one visitor's closure would pass for another's.
        captured = [cell.cell_contents for cell in value.__closure__ or ()]
        place = [value.__code__.co_filename, value.__code__.co_firstlineno, value.__qualname__]
        if value.__module__ == "__main__":
            raise TypeError(f"{value.__name__} can see a page's variables: move it to gofcore.")
        return [*place, value.__code__.co_code, captured, value.__defaults__, value.__kwdefaults__]
    if dataclasses.is_dataclass(value) and not isinstance(value, type):
        return [getattr(value, field.name) for field in dataclasses.fields(value)]
    return None


def blocks(value: object) -> dict[int, int]:
    """The bytes of each object that `value` keeps alive, by identity, so sharing counts once."""
    found: dict[int, int] = {}
    waiting: list[Any] = [value]
    while waiting:
        item = waiting.pop()
        if id(item) in found or isinstance(item, type | FunctionType | ModuleType):
            continue
        if isinstance(item, pd.DataFrame | pd.Series):
            found[id(item)] = _bytes_of(item)
            continue
        found[id(item)] = sys.getsizeof(item)
        if isinstance(item, np.ndarray):
            waiting.append(item.base)
        elif isinstance(item, Mapping):
            waiting += item.values()
        elif isinstance(item, list | tuple | set | frozenset):
            waiting += item
        elif hasattr(item, "to_plotly_json"):
            found[id(item)] = len(pickle.dumps(item))
        else:
            waiting += getattr(item, "__dict__", {}).values()
    return found


def _bytes_of(table: pd.DataFrame | pd.Series) -> int:
    """pandas is slow to measure a table, and a page passes the same one to every step."""
    if id(table) not in _table_bytes:
        weakref.finalize(table, _table_bytes.pop, id(table), None)
        _table_bytes[id(table)] = sys.getsizeof(table)
    return _table_bytes[id(table)]
