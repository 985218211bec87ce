"""What a visitor has chosen, kept apart from the widgets and mirrored in the address.

Streamlit forgets a widget that is not on screen, and forbids changing one that is. A setting here
has neither limit: `gofcore.ui.controls` draws it, and any code may read or `put` it at any time.
A setting belongs to the page that draws it, unless its name is in `SHARED`.
"""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, TypeVar
from urllib.parse import urlencode

import streamlit as st

Value = TypeVar("Value")

DATA_SETTINGS = ("demo", "column", "pooled", "group", "rows", "reading", "dependence")
ANALYSIS_SETTINGS = ("model", "alpha", "resolution", "seed", "replicates")
SHARED = (*DATA_SETTINGS, *ANALYSIS_SETTINGS, "present")

_LONGEST_TEXT = 1000


class Written(str):
    """A setting as the address gave it, which has yet to be parsed and checked."""


@dataclass
class _Store:
    page: str | None = None
    values: dict[tuple[str, str], Any] = field(default_factory=dict)
    # The text of each setting of this run that differs from its default.
    published: dict[str, str] = field(default_factory=dict)
    refused: list[str] = field(default_factory=list)
    in_data_units: set[tuple[str, str]] = field(default_factory=set)


def _store() -> _Store:
    return st.session_state.setdefault("settings", _Store())


def _slot(name: str, page: str | None = None) -> tuple[str, str]:
    return ("" if name in SHARED else page or current_page(), name)


def current_page() -> str:
    """The address of the page on screen, such as "almost-fit"; "overview" for the first."""
    return _store().page or "overview"


def arrive(page: str, *, from_address: bool = True) -> None:
    """Begin a run of a page, and take settings from the address if the visitor has just come.

    Shared settings are taken only once, so that the browser's Back button does not undo them.
    """
    store = _store()
    first, moved = store.page is None, store.page != page
    store.page, store.published, store.refused = page, {}, []
    if moved and from_address:
        for name, text in st.query_params.to_dict().items():
            if first or name not in SHARED:
                put(name, Written(text[:_LONGEST_TEXT]))


def snapshot() -> tuple[dict[tuple[str, str], Any], set[tuple[str, str]]]:
    """A copy of all settings, for `restore`."""
    return dict(_store().values), set(_store().in_data_units)


def restore(kept: tuple[dict[tuple[str, str], Any], set[tuple[str, str]]]) -> None:
    """Take up the settings of an earlier session."""
    _store().values, _store().in_data_units = dict(kept[0]), set(kept[1])


def of_pages() -> dict[str, dict[str, str]]:
    """Each page's own settings, as its address would spell them."""
    pages: dict[str, dict[str, str]] = {}
    for (page, name), value in _store().values.items():
        if page and value is not None:
            pages.setdefault(page, {})[name] = written(value)
    return pages


def replace_all(shared: dict[str, str], pages: dict[str, dict[str, str]]) -> None:
    """Start afresh from settings in writing, which are checked as those of an address are."""
    store = _store()
    store.values = {slot: value for slot, value in store.values.items() if slot == ("", "present")}
    for page, texts in (*pages.items(), ("", shared)):
        store.values |= {(page, name): Written(text) for name, text in texts.items()}


def put(name: str, value: object, *, page: str | None = None) -> None:
    """Change a setting of this page or another. Call it in a callback, or rerun afterwards."""
    _store().values[_slot(name, page)] = value


def has(name: str) -> bool:
    """Whether a setting has been given, by the visitor or the address."""
    return _slot(name) in _store().values


def forget(*names: str) -> dict[str, Any]:
    """Return settings to their defaults, and hand back the values that they had."""
    return {name: _store().values.pop(_slot(name)) for name in names if has(name)}


def mark_in_data_units(name: str) -> None:
    """Note that a setting of this page would mean nothing for other data."""
    _store().in_data_units.add(_slot(name))


def forget_data_units() -> None:
    """Return the settings that are in the data's units to their defaults, on all pages."""
    for slot in _store().in_data_units:
        _store().values.pop(slot, None)


def read(name: str, default: Value, check: Callable[[Any], Value]) -> Value:
    """Like `get`, and the address of this run carries the setting."""
    value = get(name, default, check)
    publish(name, value, default)
    return value


def get(name: str, default: Value, check: Callable[[Any], Value]) -> Value:
    """A setting's value, or `default` if there is none or `check` raises a ValueError for it.

    `check` takes a value or its `Written` form, and returns the value.
    """
    store, slot = _store(), _slot(name)
    if slot not in store.values:
        return default
    try:
        value = store.values[slot] = check(store.values[slot])
    except (ValueError, OverflowError, RecursionError):
        if isinstance(store.values[slot], Written):
            store.refused.append(name)
            del store.values[slot]
        return default
    return value


def peek(name: str, default: Any = None) -> Any:
    """A setting as its page last checked it, for reading it without drawing its control."""
    value = _store().values.get(_slot(name), default)
    return default if isinstance(value, Written) else value


def publish(name: str, value: object, default: object) -> None:
    """Have this run's address carry a setting, unless it is at its default."""
    if value == default:
        _store().published.pop(name, None)
    else:
        _store().published[name] = written(value)


def written(value: object) -> str:
    """A value as the address spells it. Several are joined by a vertical bar."""
    if isinstance(value, bool):
        return str(int(value))
    if isinstance(value, list | tuple):
        return "|".join(map(written, value))
    return str(value).removesuffix(".0") if isinstance(value, float) else str(value)


def query(*, only: tuple[str, ...] | None = None, without: tuple[str, ...] = ()) -> str:
    """The query string, without its "?", of the settings published so far in this run."""
    published = _store().published
    names = [name for name in published if (only is None or name in only) and name not in without]
    return urlencode([(name, published[name]) for name in names], safe="(),")


def refused() -> list[str]:
    """The names of the settings in the address that this run could not use."""
    return _store().refused
