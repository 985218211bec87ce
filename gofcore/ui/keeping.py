"""Keep a visitor's data and settings through a reload, or a spell offline.

They stay in the server's memory, under a secret. A page that has been offline sends that back as
the value of a hidden control. A page that is reloaded has it in a cookie. The address has only the
cookie's name, which tells a browser's tabs apart and is no use to anyone else.
"""

import json
import re
import secrets
from dataclasses import dataclass

import streamlit as st

from gofcore.io.values.contents import forget_cells
from gofcore.ui import internals, running, settings, sources
from gofcore.ui.internals import Place
from gofcore.ui.runtime.cache import KEPT, KEPT_HOURS, MISSING

_PARAMETER, _CONTROL = "tab", "tab-secret"
# A first letter says whether the page was showing the visitor's own data.
_OWN, _ANY = "o", "a"
_NAME = re.compile(rf"([{_OWN}{_ANY}])([0-9a-f]{{8}})")


@dataclass(frozen=True)
class _Claim:
    name: str
    secret: str
    files: tuple[int, ...]


def arrive(address: str, hidden: Place) -> None:
    """Begin a run of a page. In a new session, take up what its tab had."""
    is_new = "claim" not in st.session_state
    if is_new:
        st.session_state["claim"] = None
        _recover(_control(hidden), address)
    else:
        settings.arrive(address)
        _renew_claim()
        st.session_state[_CONTROL] = _kind() + st.session_state["claim"].secret
        _control(hidden)
    with hidden:
        _ask_again_on_return()


def _control(hidden: Place) -> str:
    return hidden.text_input("Tab", key=_CONTROL, autocomplete="off")


@st.fragment(run_every="7d")
def _ask_again_on_return() -> None:
    """A page with a timer asks for a new run as soon as it is online again."""


def _recover(returned: str, address: str) -> None:
    kind, secret = returned[:1], returned[1:]
    if not returned and (named := _NAME.fullmatch(st.query_params.get(_PARAMETER, ""))):
        kind, secret = named[1], st.context.cookies.get(f"gofcore-{named[2]}", "")
    if (kept := KEPT.get(secret.encode(errors="replace"))) is MISSING:
        settings.arrive(address)
        if kind == _OWN:
            sources.lose("gone")
        return
    name, files, chosen, st.session_state["results"], st.session_state["sessions"] = kept
    sources.restore(files)
    settings.restore(chosen)
    # Back online, a page sends the address that it was first opened with.
    settings.arrive(address, from_address=not returned)
    st.session_state["claim"] = _Claim(name, secret, _identities())


def _renew_claim() -> None:
    """Other data get another secret, so that a duplicate of this tab does not find them."""
    claim, files = st.session_state["claim"], _identities()
    if claim is None or claim.files != files:
        st.session_state["claim"] = _Claim(secrets.token_hex(4), secrets.token_urlsafe(24), files)
        if claim is not None:
            KEPT.drop(claim.secret.encode())
            st.session_state["expiring"] = _cookie(claim, 0)


def keep() -> tuple[str, str]:
    """Store the present state. Return the address's part, and the script that sets the cookie."""
    _renew_claim()
    claim, script = st.session_state["claim"], st.session_state.pop("expiring", "")
    results = st.session_state.setdefault("results", set())
    sizes = {id(each.content): len(each.content) for each in sources.loaded()}
    sessions = st.session_state.setdefault("sessions", set())
    sessions.add(internals.session_id())
    state = claim.name, sources.snapshot(), settings.snapshot(), results, sessions
    KEPT.keep(claim.secret.encode(), state, sizes)
    if claim.files:
        script += _cookie(claim, KEPT_HOURS * 3600)
    return f"{_PARAMETER}={_kind()}{claim.name}" * bool(claim.files or sources.lost()), script


def forget() -> None:
    """Drop the visitor's data wherever the server has them, also from before a reload."""
    running.forget_results()
    forget_cells()
    sources.lose("removed")
    internals.drop_uploads()
    if earlier := st.session_state.pop("sessions", set()) - {internals.session_id()}:
        internals.close_abandoned(earlier)


def _kind() -> str:
    return _OWN if sources.is_private() else _ANY


def _identities() -> tuple[int, ...]:
    return tuple(id(each.content) for each in sources.loaded())


def _cookie(claim: _Claim, seconds: float) -> str:
    arguments = [f"gofcore-{claim.name}", claim.secret, round(seconds)]
    return f"gofcore.setCookie(...{json.dumps(arguments)});"
