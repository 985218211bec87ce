"""Pair the rows of pandas objects by their index, as pandas itself does."""

from collections.abc import Iterator, Mapping
from typing import Any

import pandas as pd

from gofcore import checks
from gofcore.errors import GofError

_Indexed = pd.Series | pd.DataFrame


def aligned(**arguments: Any) -> list[Any]:
    """Return the arguments, with each pandas object in the row order of the first.

    A dict or a pair may hold such objects too. Anything else has no labels, and stays as it is.
    """
    columns = [(name, column) for name, each in arguments.items() for column in _columns(each)]
    indexed = [(name, column.index) for name, column in columns if isinstance(column, _Indexed)]
    moved = [(name, index) for name, index in indexed if not index.equals(indexed[0][1])]
    if not moved:
        return list(arguments.values())
    leader, order = indexed[0]
    for name, index in moved:
        _check_labels(leader, order, name, index)
    for name, column in columns:
        if not isinstance(column, _Indexed | str) and hasattr(column, "__len__"):
            raise GofError(
                f"The indexes of {leader} and {moved[0][0]} are in different orders, and {name} "
                "has no index to say which of them it follows. Give it one, or sort them alike."
            )

    def reordered(each: Any) -> Any:
        if isinstance(each, _Indexed):
            return each.iloc[each.index.get_indexer(order)]
        if isinstance(each, Mapping):
            return {key: reordered(column) for key, column in each.items()}
        return [reordered(end) for end in each] if _is_pair(each) else each

    return [reordered(each) for each in arguments.values()]


def _is_pair(argument: Any) -> bool:
    return isinstance(argument, tuple | list) and len(argument) == 2


def _columns(argument: Any) -> Iterator[Any]:
    if isinstance(argument, Mapping):
        yield from argument.values()
    else:
        yield from argument if _is_pair(argument) else [argument]


def _check_labels(leader: str, order: pd.Index, name: str, index: pd.Index) -> None:
    if order.has_duplicates or index.has_duplicates:
        fault = "some labels repeat"
    elif strays := set(order).symmetric_difference(index):
        fault = f"only one of them has the label {checks.shown(min(strays, key=str))}"
    else:
        return
    raise GofError(
        f"The indexes of {leader} and {name} differ, and {fault}, so their rows cannot be paired. "
        "Take both from the same rows, or pass arrays to pair them by position."
    )
