"""Keep a visitor's data and settings through a reload, or a spell offline.

They stay in the server's memory, under a secret that only a cookie of that browser holds. The
address has the cookie's name, which tells the browser's tabs apart and is no use to anyone else.
"""

import json
import re
import secrets
from dataclasses import dataclass

import streamlit as st

from gofcore.ui import settings, sources
from gofcore.ui.runtime.cache import KEPT, KEPT_HOURS, MISSING

PARAMETER = "tab"
# The first letter of a tab's name says whether its page was showing the visitor's own data.
_OWN, _ANY = "o", "a"
_NAME = re.compile(rf"([{_OWN}{_ANY}])([0-9a-f]{{8}})")


@dataclass(frozen=True)
class _Claim:
    name: str
    secret: str
    files: tuple[int, ...]

    @property
    def cookie(self) -> str:
        return f"gofcore-{self.name}"


def recover() -> None:
    """At a session's first run, take up what its tab had. Call it before `settings.arrive`."""
    if "claim" in st.session_state:
        return
    st.session_state["claim"] = None
    if (named := _NAME.fullmatch(st.query_params.get(PARAMETER, ""))) is None:
        return
    secret = st.context.cookies.get(f"gofcore-{named[2]}", "")
    if (kept := KEPT.get(secret.encode(errors="replace"))) is not MISSING:
        sources.restore(kept[0])
        settings.restore(kept[1])
        st.session_state["results"] = kept[2]
        st.session_state["claim"] = _Claim(named[2], secret, _identities())
    elif named[1] == _OWN:
        sources.lose("gone")


def keep() -> tuple[str, str]:
    """Store the present state. Return the address's part, and the script that sets the cookie."""
    claim, files, script = st.session_state.get("claim"), _identities(), ""
    if claim is not None and claim.files != files:
        # A duplicate of this tab must not find other data under its name.
        KEPT.drop(claim.secret.encode())
        script = _cookie(claim, 0)
        claim = None
    if claim is None and files:
        claim = _Claim(secrets.token_hex(4), secrets.token_urlsafe(24), files)
    st.session_state["claim"] = claim
    if claim is None:
        return f"{PARAMETER}={_OWN}{'0' * 8}" * bool(sources.lost()), script
    sizes = {id(each.content): len(each.content) for each in sources.loaded()}
    results = st.session_state.setdefault("results", set())
    KEPT.keep(claim.secret.encode(), (sources.snapshot(), settings.snapshot(), results), sizes)
    kind = _OWN if sources.is_private() else _ANY
    return f"{PARAMETER}={kind}{claim.name}", script + _cookie(claim, KEPT_HOURS * 3600)


def _identities() -> tuple[int, ...]:
    return tuple(id(each.content) for each in sources.loaded())


def _cookie(claim: _Claim, seconds: float) -> str:
    return f"gofcore.setCookie(...{json.dumps([claim.cookie, claim.secret, round(seconds)])});"
