"""Serve behind a proxy that passes on the host's name without its port, as nginx's $host does."""

from urllib.parse import urlsplit

from starlette.types import ASGIApp, Receive, Scope, Send


class RestorePort:
    """Give such a Host header the port of the page that asks, if that page is on the same host.

    Streamlit would take the two for different sites, and refuse the WebSocket.
    """

    def __init__(self, app: ASGIApp) -> None:
        self.app = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        headers = dict(scope.get("headers", ()))
        if scope["type"] == "websocket" and (host := headers.get(b"host")):
            try:
                place = urlsplit(headers.get(b"origin", b"")).netloc
            except ValueError:
                place = b""
            name, _, port = place.rpartition(b":")
            if name == host and port.isdigit():
                others = [each for each in scope["headers"] if each[0] != b"host"]
                scope = {**scope, "headers": [*others, (b"host", place)]}
        await self.app(scope, receive, send)
