"""The pages' own settings, kept apart from the widgets and mirrored in the address.

Streamlit forgets a widget that is not on screen, and forbids changing one that is. A setting here
has neither limit: `gofcore.ui.controls` draws it, and any code may read or `put` it at any time.
It needs no declaration. It is part of the `Description` of the data in use, unless its page is one
for learning. One that is in the data's units is listed in `description.OF_THE_VALUES`.
"""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, TypeVar
from urllib.parse import urlencode

import streamlit as st

from gofcore.reading.demos import DEFAULT_DEMO, DEMOS
from gofcore.ui import sources
from gofcore.ui.description import SHARED, Slot, Written, written
from gofcore.ui.runtime import server

Value = TypeVar("Value")

#: The name in the address under which `gofcore.ui.keeping` finds a tab's data.
TAB = "tab"

_LONGEST_TEXT = 1000
# Settings that one page draws and another owns.
_BORROWED = {("overview", "epsilon"): "almost-fit"}


@dataclass
class _Run:
    """What the present run of a page has to put in the address."""

    page: str | None = None
    published: dict[str, str] = field(default_factory=dict)
    shows_data: bool = False


def _run() -> _Run:
    return st.session_state.setdefault("run", _Run())


def _slot(name: str, page: str | None = None) -> Slot:
    page = "" if name == "present" else page or current_page()
    return _BORROWED.get((page, name), page), name


def _values(page: str) -> Mapping[Slot, Any]:
    return (sources.visit() if page in sources.VISITORS_PAGES else sources.description()).pages


def _store(slot: Slot, value: Any) -> None:
    """Set one value, or with None remove it, and leave all others as they are."""
    pages = {k: v for k, v in {**_values(slot[0]), slot: value}.items() if v is not None}
    if slot[0] in sources.VISITORS_PAGES:
        sources.update(pages=pages)
    else:
        sources.describe(replace(sources.description(), pages=pages))


def current_page() -> str:
    """The address of the page on screen, such as "almost-fit"; "overview" for the first."""
    return _run().page or "overview"


def arrive(page: str, *, from_address: bool = True) -> None:
    """Begin a run of a page, and take settings from the address if the visitor has just come.

    An analysis is taken from it only once. Otherwise the browser's Back button would undo the
    sidebar, and hand one source's settings to another.
    """
    before, st.session_state["run"] = _run().page, _Run(page)
    if not from_address or before == page:
        return
    texts = {name: text[:_LONGEST_TEXT] for name, text in st.query_params.to_dict().items()}
    if before is None:
        _open_link(texts)
    if before is None or page in sources.VISITORS_PAGES:
        for name in texts.keys() - {*SHARED, TAB}:
            _store(_slot(name), Written(texts[name]))


def _open_link(texts: Mapping[str, str]) -> None:
    if texts.get("demo") in DEMOS:
        sources.open_demo(texts["demo"])
    elif "demo" in texts:
        refuse(["demo"])
    elif sources.visit() == sources.Visit():
        refuse(sources.open_servers_file())
    linked, invalid = sources.description().with_address(texts)
    sources.describe(linked)
    refuse(invalid)


def put(name: str, value: object, *, page: str | None = None) -> None:
    """Change a setting of this page or another. Call it in a callback, or rerun afterwards."""
    if (slot := _slot(name, page))[0] in sources.VISITORS_PAGES:
        _store(slot, value)
    else:
        sources.describe(sources.description().with_setting(slot, value))


def has(name: str) -> bool:
    """Whether a setting has been given, by the visitor or the address."""
    slot = _slot(name)
    return slot in _values(slot[0])


def forget(*names: str) -> None:
    """Return settings of this page to their defaults."""
    for name in names:
        put(name, None)


def read(name: str, default: Value, check: Callable[[Any], Value]) -> Value:
    """Like `get`, and the address of this run carries the setting."""
    value = get(name, default, check)
    publish(name, value, default)
    return value


def get(
    name: str, default: Value, check: Callable[[Any], Value], *, page: str | None = None
) -> Value:
    """A setting's value, or `default` if there is none or `check` raises a ValueError for it.

    `check` takes a value or its `Written` form, and returns the value.
    """
    slot = _slot(name, page)
    if (given := _values(slot[0]).get(slot)) is None:
        return default
    try:
        value = check(given)
    except (ValueError, OverflowError, RecursionError):
        if isinstance(given, Written):
            refuse([name])
            _store(slot, None)
        return default
    if isinstance(given, Written) or value != given:
        _store(slot, value)
    return value


def peek(name: str, default: Any = None) -> Any:
    """A setting as its page last checked it, for reading it without drawing its control."""
    slot = _slot(name)
    value = _values(slot[0]).get(slot, default)
    return default if isinstance(value, Written) else value


def publish(name: str, value: object, default: object) -> None:
    """Have this run's address carry a setting, unless it is at its default."""
    if value == default:
        _run().published.pop(name, None)
    else:
        _run().published[name] = written(value)


def publish_analysis() -> None:
    """Have this run's address carry the analysis, if a link can: that is, for a demo."""
    _run().shows_data = True


def query(*, of_page: bool = True) -> str:
    """The query string, without its "?", of what has been published so far in this run."""
    texts, run = {}, _run()
    if run.shows_data:
        if (demo := sources.demo()) is None:
            return ""  # The names of a visitor's columns are nobody else's business.
        analysis = sources.description()
        usual = {"demo": None if server.opened_file() else DEFAULT_DEMO, "model": demo.model}
        usual["column"] = None if analysis.reading else demo.column
        shared = {"demo": demo.key, **analysis.address()}
        texts = {name: text for name, text in shared.items() if text != usual.get(name)}
    return urlencode(texts | (run.published if of_page else {}), safe="(),")


def refuse(names: Iterable[str]) -> None:
    """Note settings of an address or a saved analysis that cannot be used."""
    st.session_state.setdefault("refused", []).extend(names)


def refused() -> list[str]:
    """Hand over the names that `refuse` has noted."""
    return list(dict.fromkeys(st.session_state.pop("refused", [])))
