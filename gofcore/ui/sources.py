"""Where a visitor's data comes from: a demo, an upload or pasted text."""

import json
from dataclasses import dataclass, field, replace
from functools import cache
from pathlib import Path
from typing import Any, Literal

import streamlit as st

from gofcore import limits
from gofcore.errors import GofError
from gofcore.reading import saved
from gofcore.reading.conditions import listed
from gofcore.reading.demos import DEFAULT_DEMO, DEMOS, Demo
from gofcore.ui import settings
from gofcore.ui.controls import among
from gofcore.ui.runtime import server

Kind = Literal["demo", "upload", "paste"]
Loss = Literal["gone", "removed", "unreadable"]

# These describe one file, so they are set aside with it, and come back with it.
_OF_A_FILE = ("column", "pooled", "group", "rows", "reading", "resolution", "dependence")


_AGAIN = "Upload the file or a saved analysis in the sidebar, paste values, or choose a demo."
_LOSSES: dict[Loss, str] = {
    "gone": "The data of this page are not here. They are kept for a limited time, only for the "
    f"browser that loaded them, and not through a restart of the server. {_AGAIN}",
    "removed": f"No data are loaded. {_AGAIN}",
    "unreadable": "The file that this server was started with is missing or cannot be read. "
    f"Whoever runs it can mend GOFCORE_FILE. {_AGAIN}",
}


class NoDataError(GofError):
    """The visitor's own data are wanted, and there are none. No demo may stand in for them."""


@dataclass(frozen=True)
class DataFile:
    """A file's name and bytes. A sample carried in from a lesson counts as pasted."""

    kind: Kind
    name: str
    content: bytes = field(repr=False)


@dataclass
class _Files:
    # The sidebar's choice. The demo stays in use until that kind has some data.
    wanted: Kind = "demo"
    own: dict[Kind, DataFile] = field(default_factory=dict)
    set_aside: dict[Kind, dict[str, Any]] = field(default_factory=dict)
    # Why the wanted kind has no data, if it had some.
    loss: Loss | None = None
    # The one that the server was started with, which every visitor has.
    public: DataFile | None = None


def _files() -> _Files:
    if "files" not in st.session_state:
        st.session_state["files"] = _Files()
        if (file := server.opened_file()) is not None and not settings.has("demo"):
            try:
                _start_with(_from_disk("upload", file))
            except OSError:
                lose("unreadable")
    return st.session_state["files"]


def _start_with(source: DataFile) -> None:
    """Use the server's file. What the address says counts for more than what was saved in it."""
    asked, files = settings.snapshot()[0], _files()
    files.wanted = "upload"
    files.public = files.own["upload"] = _unpacked(source)
    for (page, name), value in asked.items():
        settings.put(name, value, page=page)


def snapshot() -> _Files:
    """A copy of the visitor's sources, for `restore`."""
    return _copied(_files())


def restore(kept: _Files) -> None:
    """Take up the sources of an earlier session."""
    st.session_state["files"] = _copied(kept)


def _copied(files: _Files) -> _Files:
    return replace(files, own=dict(files.own), set_aside=dict(files.set_aside))


def lose(why: Loss) -> None:
    """Drop all the visitor's own data, with what was set for them, and ask for a file."""
    # Unlike an assignment, this leaves no copy of the old value in the session until its next run.
    st.session_state.pop("files", None)
    st.session_state["files"] = _Files("upload", loss=why)
    settings.forget(*_OF_A_FILE)
    settings.forget_data_units()


def lost() -> str | None:
    """What to say in place of a page, if the visitor's data are no longer there."""
    files = _files()
    return _LOSSES[files.loss] if files.loss and not own(files.wanted) else None


def loaded() -> list[DataFile]:
    """All the visitor's own data, in use or not."""
    return list(_files().own.values())


def is_private() -> bool:
    """Whether the page is about data that other visitors do not have."""
    source = own(wanted())
    return bool(lost()) if source is None else source is not _files().public


@cache
def _from_disk(kind: Kind, path: Path) -> DataFile:
    with path.open("rb") as file:
        # One byte too many is enough for the reader to refuse the file.
        return DataFile(
            kind, path.name, file.read(min(path.stat().st_size, limits.MAX_FILE_BYTES + 1))
        )


def wanted() -> Kind:
    """The kind of source that is chosen in the sidebar."""
    return _files().wanted


def own(kind: Kind) -> DataFile | None:
    """What the visitor has uploaded, or pasted."""
    return _files().own.get(kind)


def demo_name() -> str:
    """The demo that is chosen, whether or not it is in use."""
    name = settings.get("demo", DEFAULT_DEMO, among(list(DEMOS)))
    settings.publish("demo", name, None if server.opened_file() else DEFAULT_DEMO)
    return name


def demo() -> Demo | None:
    """The demo, if one is in use."""
    return None if own(wanted()) or lost() else DEMOS[demo_name()]


def current() -> DataFile:
    """The data in use."""
    if message := lost():
        raise NoDataError(message)
    return own(wanted()) or _from_disk("demo", DEMOS[demo_name()].path)


def switch(kind: Kind) -> None:
    """Turn to another kind of source, and keep the present one for later."""
    files, before = _files(), _in_use()
    files.wanted, files.loss = kind, None if kind == "demo" else files.loss
    _exchange(before)


def load(source: DataFile) -> None:
    """Use an upload or pasted text from now on."""
    files, before = _files(), _in_use()
    files.wanted, files.own[source.kind] = source.kind, source
    _exchange(before)
    files.loss = None
    if source.kind == "upload":
        forget_reading()
    files.own[source.kind] = _unpacked(source)


def _unpacked(source: DataFile) -> DataFile:
    """Return the data within a saved analysis, and take up its settings."""
    try:
        found = saved.opened(source.content)
    except GofError:
        return source  # Each page then gives the reader's refusal.
    if found is None:
        return source
    reading = dict(found.reading)
    column, *pooled = listed(reading.pop("column", None)) or [None]
    shared = {
        "column": column,
        "pooled": json.dumps(pooled),
        **found.analysis,
        "reading": json.dumps(reading),
    }
    if shared.get("resolution") == "auto":
        del shared["resolution"]
    texts = {name: settings.written(value) for name, value in shared.items() if value is not None}
    settings.replace_all(texts, found.pages)
    return DataFile(source.kind, found.name, found.content)


def forget_reading() -> None:
    """Drop what was set for a file that another has replaced. A column of the same name stays."""
    settings.forget(*(name for name in _OF_A_FILE if name != "column"))
    settings.forget_data_units()


def unload(kind: Kind) -> None:
    """Drop the upload, or the pasted text."""
    files, before = _files(), _in_use()
    if files.own.pop(kind, None) is not None and kind == files.wanted:
        files.loss = "removed"
    _exchange(before)
    files.set_aside.pop(kind, None)


def _in_use() -> Kind:
    return wanted() if own(wanted()) else "demo"


def _exchange(before: Kind) -> None:
    if (now := _in_use()) != before:
        settings.forget_data_units()
        aside = _files().set_aside
        aside[before] = settings.forget(*_OF_A_FILE)
        for name, value in aside.pop(now, {}).items():
            settings.put(name, value)
