"""Answer only under the server's own names.

Any web page can have its name resolve to 127.0.0.1 (DNS rebinding), and could then read a dashboard
on loopback as its own. Its requests still carry its name in the Host header. Streamlit checks
``server.allowedHosts`` on the WebSocket alone, and not at all while that list is empty.
"""

from ipaddress import IPv4Address, IPv6Address, ip_address
from urllib.parse import urlsplit

import streamlit as st
from starlette.datastructures import Headers
from starlette.responses import PlainTextResponse
from starlette.types import ASGIApp, Receive, Scope, Send
from starlette.websockets import WebSocketClose

from gofcore.ui import internals

_REFUSAL = (
    "This gofcore server does not answer under that name. Whoever runs it can add the name with "
    "`gofcore --allow-host NAME`, or in STREAMLIT_SERVER_ALLOWED_HOSTS.\n"
)


class OwnNamesOnly:
    """Refuse every request for another host: pages, uploads, downloads and the WebSocket."""

    def __init__(self, app: ASGIApp) -> None:
        self.app = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        answer = self.app
        if scope["type"] != "lifespan" and not is_own(Headers(scope=scope).get("host", "")):
            is_socket = scope["type"] == "websocket"
            answer = WebSocketClose(1008) if is_socket else PlainTextResponse(_REFUSAL, 403)
        await answer(scope, receive, send)


def is_own(host: str) -> bool:
    """Whether a Host header names this server. One that is open to the network has any name."""
    if st.get_option("server.allowedHosts"):
        return internals.is_among_allowed_hosts(host)
    if not _is_loopback(st.get_option("server.address") or ""):
        return True
    try:
        name = (urlsplit(f"//{host}").hostname or "").rstrip(".")
    except ValueError:
        return False
    # An address in figures is not looked up, so no other site can be behind it.
    is_stated = name == st.get_option("browser.serverAddress").lower()
    return is_stated or _is_loopback(name) or _in_figures(name) is not None


def _is_loopback(name: str) -> bool:
    address = _in_figures(name)
    return address.is_loopback if address else name.lower().rpartition(".")[2] == "localhost"


def _in_figures(name: str) -> IPv4Address | IPv6Address | None:
    try:
        return ip_address(name)
    except ValueError:
        return None
