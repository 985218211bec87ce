"""The server answers under its own names alone. Every request here goes to its loopback port."""

import os
import sys
from contextlib import closing
from http.client import HTTPConnection
from urllib.parse import urlsplit

import pytest
import streamlit as st

from gofcore.ui.runtime import hosts
from scripts.driving import serve

UPGRADE = {
    "Connection": "Upgrade",
    "Upgrade": "websocket",
    "Sec-WebSocket-Version": "13",
    "Sec-WebSocket-Key": "c2l4dGVlbiBsZXR0ZXJzIQ==",
}


def status(server, name, path="/", method="GET", headers=()):
    port = urlsplit(server.url).port
    named = {"Host": f"{name}:{port}", "Origin": f"http://{name}:{port}"}
    with closing(HTTPConnection("127.0.0.1", port)) as connection:
        connection.request(method, path, headers=named | dict(headers))
        return connection.getresponse().status


def opens(server, name):
    return status(server, name), status(server, name, "/_stcore/stream", headers=UPGRADE)


def test_on_loopback_another_name_gets_nothing(server):
    for name in ("localhost", "127.0.0.1", "[::1]"):
        assert opens(server, name) == (200, 101)
    for name in ("other.test", "localhost.other.test", "127.0.0.1.other.test"):
        assert opens(server, name) == (403, 403)
    assert status(server, "other.test", "/_stcore/upload_file/a/b", "PUT") == 403
    assert status(server, "other.test", "/media/a.csv") == 403


def test_a_name_can_be_allowed():
    command = [
        sys.executable,
        "-m",
        "gofcore",
        "--no-browser",
        "--allow-host",
        "gof.test",
        "--port",
    ]
    with serve(command, environment=os.environ) as server:
        assert opens(server, "gof.test") == opens(server, "localhost") == (200, 101)
        assert opens(server, "other.test") == (403, 403)


@pytest.mark.parametrize(
    ("options", "is_own"),
    [
        ({"server.address": "localhost"}, False),
        ({"server.address": "::1"}, False),
        ({"server.address": "0.0.0.0"}, True),
        ({"server.address": "127.0.0.1", "browser.serverAddress": "Gof.test"}, True),
    ],
)
def test_a_server_that_is_meant_for_others_keeps_its_name(options, is_own, monkeypatch):
    usual = {"server.allowedHosts": [], "browser.serverAddress": "localhost"}
    monkeypatch.setattr(st, "get_option", (usual | options).get)
    assert hosts.is_own("gof.test:8501") == is_own
