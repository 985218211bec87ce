"""The dashboard behind a real nginx, on a loopback address that Streamlit does not know."""

import os
import re
import shutil
import socket
import subprocess
import time
from contextlib import contextmanager
from pathlib import Path
from types import SimpleNamespace

import pytest
from streamlit import net_util
from streamlit.web.server.server_util import is_url_from_allowed_origins

from gofcore.ui.internals import never_look_up_own_address
from scripts.driving import Visitor, launch

HOST = "127.0.0.2"
HOSTING = Path(__file__).parents[2] / "docs" / "hosting.md"
LOCATION = re.search(r"```nginx\n(.*?)```", HOSTING.read_text("utf-8"), re.DOTALL)[1]


@contextmanager
def nginx(location, folder):
    if (program := shutil.which("nginx", path=f"{os.environ['PATH']}:/usr/sbin")) is None:
        (pytest.fail if os.environ.get("CI") else pytest.skip)("this test needs nginx")
    with socket.create_server((HOST, 0)) as probe:
        port = probe.getsockname()[1]
    kinds = ("client_body", "proxy", "fastcgi", "uwsgi", "scgi")
    paths = " ".join(f"{kind}_temp_path {folder}/{kind};" for kind in kinds)
    (folder / "nginx.conf").write_text(
        f"daemon off; master_process off; pid {folder}/pid; events {{}} "
        f"http {{ access_log off; {paths} server {{ listen {HOST}:{port}; {location} }} }}"
    )
    with subprocess.Popen([program, "-e", "stderr", "-c", folder / "nginx.conf"]) as process:
        try:
            while not (folder / "pid").exists():
                assert process.poll() is None
                time.sleep(0.05)
            yield f"http://{HOST}:{port}"
        finally:
            process.kill()


@pytest.mark.parametrize("header", ["$http_host", "$host"])
def test_an_upload_is_answered_through_the_proxy(header, browser, server, tmp_path):
    location = LOCATION.replace("http://127.0.0.1:8501", server.url).replace("$http_host", header)
    with (
        nginx(location, tmp_path) as url,
        launch(SimpleNamespace(chromium=browser.browser_type), url) as own,
    ):
        app = Visitor(own, url).open("/?replicates=99")
        app.upload("a.csv", "lead\n" + "\n".join(f"{i * i % 17}.{i}" for i in range(30)))
        app.assert_healthy(figures=2)
        assert "lead" in app.text()


def test_a_strange_origin_is_refused_without_asking_anyone(monkeypatch):
    for name in ("get_external_ip", "get_internal_ip"):
        monkeypatch.setattr(net_util, name, pytest.fail)
    never_look_up_own_address()
    assert not is_url_from_allowed_origins(f"http://{HOST}:1")
