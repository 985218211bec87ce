"""Keep a visitor's data and settings through a reload or a spell offline, and for a new tab.

They stay in the server's memory, under a secret of the browser and a name for each tab. A page that
has been offline sends both back as the value of a hidden control. A page that is reloaded has the
secret in a cookie and the name in its address, where it is no use to anyone else.
"""

import json
import secrets
import threading
from dataclasses import dataclass, field, replace

import streamlit as st

from gofcore.ui import internals, running, settings, sources
from gofcore.ui.internals import Place
from gofcore.ui.runtime.cache import KEPT, KEPT_HOURS, MISSING
from gofcore.ui.sources import Visit

_CONTROL, _COOKIE = "tab-secret", "gofcore-"
# A first letter says whether the page was showing the visitor's own data.
_OWN, _ANY = "o", "a"
_MOST_TABS, _MOST_OFFERED = 12, 3
_lock = threading.RLock()


@dataclass(frozen=True)
class _Tab:
    visit: Visit
    session: str


@dataclass
class _Browser:
    """What is kept for one browser. Its tabs are in the order of their last change."""

    tabs: dict[str, _Tab] = field(default_factory=dict)
    results: set[bytes] = field(default_factory=set)
    sessions: set[str] = field(default_factory=set)
    cookie: str = field(default_factory=lambda: _COOKIE + secrets.token_hex(4))


def arrive(address: str, hidden: Place) -> None:
    """Begin a run of a page. In a new session, take up what its tab had."""
    if "claim" not in st.session_state:
        _recover(_control(hidden), address)
    else:
        settings.arrive(address)
        st.session_state[_CONTROL] = _kind() + ":".join(st.session_state["claim"])
        _control(hidden)
    with hidden:
        _ask_again_on_return()


def _control(hidden: Place) -> str:
    return hidden.text_input("Tab", key=_CONTROL, autocomplete="off")


@st.fragment(run_every=7 * 24 * 3600)
def _ask_again_on_return() -> None:
    """A page with a timer asks for a new run as soon as it is online again."""


def _recover(returned: str, address: str) -> None:
    said = returned or st.query_params.get(settings.TAB, "")
    name, _, secret = said[1:].partition(":")
    known = _known(secret if returned else "")
    secret = next((each for each in known if name in known[each].tabs), next(iter(known), ""))
    tab = known[secret].tabs.get(name) if secret else None
    # A tab that is still open keeps its name, and its duplicate goes on under another.
    if tab is None or (not returned and internals.is_connected(tab.session)):
        name = secrets.token_hex(4)
    st.session_state["claim"] = name, secret or secrets.token_urlsafe(24)
    if secret:
        st.session_state["results"] = known[secret].results
    if tab is not None:
        sources.resume(tab.visit)
    # Back online, a page sends the address that it was first opened with.
    settings.arrive(address, from_address=tab is None or not returned)
    if tab is None and said.startswith(_OWN):
        sources.lose("gone")


def _known(*further: str) -> dict[str, _Browser]:
    """What is kept under the browser's secrets. Tabs that began together each have their own."""
    cookies = (value for name, value in st.context.cookies.items() if name.startswith(_COOKIE))
    found = {each: KEPT.get(each.encode(errors="replace")) for each in (*further, *cookies)}
    return {secret: browser for secret, browser in found.items() if browser is not MISSING}


def keep() -> tuple[str, str]:
    """Store the present state. Return the address's part, and the script that sets the cookie."""
    (name, secret), visit = st.session_state["claim"], sources.visit()
    with _lock:
        browser = _known(secret).get(secret) or _Browser()
        browser.results = st.session_state.setdefault("results", browser.results)
        browser.sessions.add(internals.session_id())
        others = [(key, tab) for key, tab in browser.tabs.items() if key != name]
        # Tabs without data are the first to make room.
        others.sort(key=lambda item: bool(item[1].visit.private))
        browser.tabs = dict(
            [*others[1 - _MOST_TABS :], (name, _Tab(visit, internals.session_id()))]
        )
        _store(secret, browser)
    has_data = any(tab.visit.own for tab in browser.tabs.values())
    arguments = json.dumps([browser.cookie, secret, round(KEPT_HOURS * 3600) * has_data])
    tab = f"{settings.TAB}={_kind()}{name}" * bool(visit.own or sources.lost())
    return tab, f"gofcore.setCookie(...{arguments});"


def _store(secret: str, browser: _Browser) -> None:
    analyses = (each for tab in browser.tabs.values() for each in tab.visit.own.values())
    files = (file for each in analyses for file in each.files)
    KEPT.keep(secret.encode(), browser, {id(file.content): len(file.content) for file in files})


def elsewhere() -> dict[str, Visit]:
    """The latest visits of this browser's other tabs that hold data, by the name of those data."""
    found: dict[str, Visit] = {}
    for browser in _known(*st.session_state.get("claim", ())[1:]).values():
        for tab in reversed(browser.tabs.values()):
            if private := tab.visit.private:
                shown = tab.visit.description
                file = (shown if shown in private else private[-1]).file
                found.setdefault(file.name, replace(tab.visit, wanted=file.kind, loss=None))
    return dict(list(found.items())[:_MOST_OFFERED])


def forget() -> None:
    """Drop the visitor's data wherever the server has them, but for other tabs that are open."""
    running.forget_results()
    sources.lose("removed")
    internals.drop_uploads()
    mine = internals.session_id()
    with _lock:
        for secret, browser in _known(*st.session_state.get("claim", ())[1:]).items():
            staying = {each for each in browser.sessions - {mine} if internals.is_connected(each)}
            internals.close_abandoned(browser.sessions - staying - {mine})
            browser.sessions = staying
            browser.tabs = {k: tab for k, tab in browser.tabs.items() if tab.session in staying}
            _store(secret, browser)


def _kind() -> str:
    return _OWN if sources.is_private() else _ANY
