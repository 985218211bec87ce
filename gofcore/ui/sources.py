"""A visitor's data sources: each demo, the upload, the paste and a lesson's sample.

Each owns the `Description` of its analysis. Together they are one frozen `Visit`, which is all that
a session knows about its visitor, and all that `gofcore.ui.keeping` has to keep.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cache
from pathlib import Path
from typing import Any, Literal

import numpy as np
import streamlit as st

from gofcore import limits
from gofcore.errors import GofError
from gofcore.reading import saved
from gofcore.reading.demos import DEFAULT_DEMO, DEMOS, Demo
from gofcore.ui.description import DataFile, Description, Kind, Slot
from gofcore.ui.runtime import server

Loss = Literal["gone", "removed", "unreadable"]
#: The pages whose settings are the visitor's, whatever the data. "" is the frame around them.
VISITORS_PAGES = ("", "demos", "lessons", "power-lab")

_AGAIN = "Upload the file or a saved analysis in the sidebar, paste values, or choose a demo."
_LOSSES: dict[Loss, str] = {
    "gone": "The data of this page are not here. They are kept for a limited time, only for the "
    f"browser that loaded them, and not through a restart of the server. {_AGAIN}",
    "removed": f"No data are loaded. {_AGAIN}",
    "unreadable": "The file that this server was started with is missing or cannot be read. "
    f"Whoever runs it can mend GOFCORE_FILE. {_AGAIN}",
}
# A paste that keeps this share of the one before, at its start and end, is a correction of it.
_MOSTLY_THE_SAME = 0.8


class NoDataError(GofError):
    """The visitor's own data are wanted, and there are none. No demo may stand in for them."""


@dataclass(frozen=True)
class Visit:
    """Everything that a visitor has loaded and chosen."""

    #: The sidebar's choice. The demo stays in use until that kind has some data.
    wanted: Kind = "demo"
    demo: str = DEFAULT_DEMO
    demos: Mapping[str, Description] = field(default_factory=dict)
    own: Mapping[Kind, Description] = field(default_factory=dict)
    #: Why the wanted kind has no data, if it had some.
    loss: Loss | None = None
    #: The file that the server was started with, which every visitor has.
    public: DataFile | None = None
    pages: Mapping[Slot, Any] = field(default_factory=dict)
    #: The analysis before a remedy, until anything else changes.
    before_remedy: Description | None = None

    @property
    def description(self) -> Description:
        """The analysis on screen."""
        found = self.own.get(self.wanted) or self.demos.get(self.demo)
        return found or Description(_demo_file(self.demo))

    @property
    def private(self) -> list[Description]:
        """The analyses of data that other visitors do not have."""
        return [
            each for each in self.own.values() if each.file is not self.public or each.reference
        ]


def visit() -> Visit:
    """The visitor's sources as they stand."""
    if "visit" not in st.session_state:
        resume(Visit())
    found: Visit = st.session_state["visit"]
    return found


def resume(earlier: Visit) -> None:
    """Take up the sources of another session."""
    # Unlike an assignment, this leaves no copy of the old value in the session until its next run.
    st.session_state.pop("visit", None)
    st.session_state["visit"] = earlier


def update(**changes: Any) -> None:
    """Change fields of the `Visit`."""
    changes.setdefault("before_remedy", None)
    resume(replace(visit(), **changes))


def description() -> Description:
    """The analysis on screen."""
    return visit().description


def describe(new: Description) -> None:
    """Replace the analysis on screen."""
    now = visit()
    if now.wanted in now.own:
        update(own={**now.own, now.wanted: new})
    else:
        update(demos={**now.demos, now.demo: new})


def current() -> DataFile:
    """The data in use."""
    if message := lost():
        raise NoDataError(message)
    return description().file


def demo() -> Demo | None:
    """The demo, if one is in use."""
    now = visit()
    return None if now.wanted in now.own or now.loss else DEMOS[now.demo]


def lost() -> str | None:
    """What to say in place of a page, if the visitor's data are no longer there."""
    now = visit()
    return _LOSSES[now.loss] if now.loss and now.wanted not in now.own else None


def own(kind: Kind) -> DataFile | None:
    """The visitor's data of this kind."""
    found = visit().own.get(kind)
    return None if found is None else found.file


def is_private() -> bool:
    """Whether the page is about data that other visitors do not have."""
    found = visit().own.get(visit().wanted)
    return bool(lost()) if found is None else any(found is each for each in visit().private)


def switch(kind: Kind) -> None:
    """Turn to another kind of source."""
    if kind == "demo":
        open_demo(visit().demo)
    else:
        update(wanted=kind)


def open_demo(name: str, *, afresh: bool = False) -> None:
    """Turn to a demo: as it was left, or else with its own column and model."""
    now = visit()
    start = now.description.for_file(_demo_file(name))
    demos = {**now.demos, name: start if afresh else now.demos.get(name, start)}
    update(wanted="demo", demo=name, demos=demos, loss=None)


def load(file: DataFile) -> list[str]:
    """Use these data from now on. Return the names of a saved analysis's invalid settings."""
    now, refused = visit(), list[str]()
    try:
        found = saved.opened(file.content)
    except GofError:
        found = None  # Each page then gives the reader's refusal.
    if found is None:
        new = _start(file)
    else:
        new, refused = Description.of_saved(file.kind, found)
        theirs = {slot: value for slot, value in new.pages.items() if slot[0] in VISITORS_PAGES}
        update(pages={**now.pages, **theirs})
    update(wanted=file.kind, own={**now.own, file.kind: new}, loss=None)
    return refused


def _start(file: DataFile) -> Description:
    """New data keep the family that the visitor chose, and a column of the same name."""
    before, replaced = description(), visit().own.get(file.kind)
    if replaced and file.kind == "paste" and _is_correction(file.content, replaced.file.content):
        return replace(replaced, file=file)
    is_chosen = before.model is not None and before.file.kind != "lesson"
    family = str(before.model).partition("(")[0] if is_chosen else None
    column = replaced.column if replaced else None
    return replace(before.for_file(file), model=family, column=column)


def _is_correction(new: bytes, old: bytes) -> bool:
    shorter = min(len(new), len(old))
    same = 0
    for way in (1, -1):
        mine, theirs = (np.frombuffer(each, np.uint8)[::way][:shorter] for each in (new, old))
        same += int(np.append(mine != theirs, True).argmax())
    return min(same, shorter) >= _MOSTLY_THE_SAME * max(len(new), len(old))


def open_servers_file() -> list[str]:
    """Begin with the file that the server was started with, if any. Return as `load` does."""
    if (path := server.opened_file()) is None:
        return []
    try:
        refused = load(_from_disk("upload", path))
    except OSError:
        lose("unreadable")
        return []
    update(public=description().file)
    return refused


def unload(kind: Kind) -> None:
    """Drop the upload, or the pasted text."""
    now = visit()
    if kind in now.own:
        rest = {each: kept for each, kept in now.own.items() if each != kind}
        update(own=rest, loss="removed" if kind == now.wanted else now.loss)


def lose(why: Loss) -> None:
    """Drop all the visitor's own data, with what was set for them, and ask for a file."""
    update(wanted="upload", own={}, loss=why)


def _demo_file(name: str) -> DataFile:
    return _from_disk("demo", DEMOS[name].path)


@cache
def _from_disk(kind: Kind, path: Path) -> DataFile:
    with path.open("rb") as file:
        # One byte too many is enough for the reader to refuse the file.
        return DataFile(
            kind, path.name, file.read(min(path.stat().st_size, limits.MAX_FILE_BYTES + 1))
        )
