"""Where a visitor's data comes from: a demo, an upload or pasted text."""

from dataclasses import dataclass, field
from functools import cache
from pathlib import Path
from typing import Any, Literal

import streamlit as st

from gofcore import limits
from gofcore.reading.demos import DEFAULT_DEMO, DEMOS, Demo
from gofcore.ui import settings
from gofcore.ui.controls import among
from gofcore.ui.runtime import server

Kind = Literal["demo", "upload", "paste"]

# These describe one file, so they are set aside with it, and come back with it.
_OF_A_FILE = ("column", "group", "rows", "reading", "resolution", "dependence")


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


def _files() -> _Files:
    if "files" not in st.session_state:
        file = server.opened_file()
        opened = file is not None and not settings.has("demo")
        st.session_state["files"] = (
            _Files("upload", {"upload": _from_disk("upload", file)})
            if file and opened
            else _Files()
        )
    return st.session_state["files"]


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
    return None if own(wanted()) else DEMOS[demo_name()]


def current() -> DataFile:
    """The data in use."""
    return own(wanted()) or _from_disk("demo", DEMOS[demo_name()].path)


def switch(kind: Kind) -> None:
    """Turn to another kind of source, and keep the present one for later."""
    files, before = _files(), current().kind
    files.wanted = kind
    _exchange(before)


def load(source: DataFile) -> None:
    """Use an upload or pasted text from now on."""
    files, before = _files(), current().kind
    files.wanted, files.own[source.kind] = source.kind, source
    _exchange(before)
    if source.kind == "upload":
        forget_reading()


def forget_reading() -> None:
    """Drop what was set for a file that another has replaced. A column of the same name stays."""
    settings.forget(*(name for name in _OF_A_FILE if name != "column"))
    settings.forget_data_units()


def unload(kind: Kind) -> None:
    """Drop the upload, or the pasted text."""
    files, before = _files(), current().kind
    files.own.pop(kind, None)
    _exchange(before)
    files.set_aside.pop(kind, None)


def _exchange(before: Kind) -> None:
    if (now := current().kind) != before:
        settings.forget_data_units()
        aside = _files().set_aside
        aside[before] = settings.forget(*_OF_A_FILE)
        for name, value in aside.pop(now, {}).items():
            settings.put(name, value)
