"""The built wheel, installed outside the checkout, where nothing can be written."""

import json
import os
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path

import psutil
import pytest

from scripts.driving import ROOT, Visitor, serve


@dataclass
class Install:
    command: str
    folder: Path
    environment: dict


@pytest.fixture(scope="module")
def install(tmp_path_factory):
    home = tmp_path_factory.mktemp("installed")
    site, folder = home / "site", home / "elsewhere"

    def python(*arguments):
        subprocess.run([sys.executable, "-m", *arguments], check=True, capture_output=True)

    python("build", "--wheel", "--no-isolation", "--outdir", home, ROOT)
    wheel = next(home.glob("*.whl"))
    python("pip", "install", "--no-deps", "--no-index", "--no-compile", "--target", site, wheel)

    # A file where a cache folder should be stops even root, whom permissions do not.
    for package in {file.parent for file in site.rglob("*.py")}:
        (package / "__pycache__").touch()
    (home / "no-cache").touch()
    environment = {**os.environ, "PYTHONPATH": str(site), "XDG_CACHE_HOME": str(home / "no-cache")}
    environment.pop("NUMBA_CACHE_DIR", None)
    folder.mkdir()
    (folder / "wells.csv").write_text("depth\n" + "\n".join(f"{1.3**i:.3f}" for i in range(30)))
    return Install(str(site / "bin" / "gofcore"), folder, environment)


def test_the_wheel_holds_the_dashboard(install):
    script = (
        "import json; from gofcore.installation import DASHBOARD_FOLDER as f; "
        "print(json.dumps([str(f), [p.relative_to(f).as_posix() for p in f.rglob('*.*')]]))"
    )
    output = subprocess.check_output(
        [sys.executable, "-c", script], cwd=install.folder, env=install.environment
    )
    folder, files = json.loads(output)
    assert not Path(folder).is_relative_to(ROOT)
    wanted = [*ROOT.glob("pages/*.py"), *ROOT.glob("data/*"), ROOT / ".streamlit/config.toml"]
    assert {"app.py", *(file.relative_to(ROOT).as_posix() for file in wanted)} <= set(files)


def test_a_first_visit_at_a_pages_own_address_paints_at_once_and_then_answers(browser, install):
    command = [install.command, "wells.csv", "--no-browser", "--port"]
    with serve(command, folder=install.folder, environment=install.environment) as server:
        app = Visitor(browser, server.url)
        app.page.goto(f"{server.url}/almost-fit?demo=faithful")
        app.page.get_by_text("The server has just started").wait_for()
        assert app.page.get_by_role("heading", name="Almost fit").is_visible()
        app.wait().assert_healthy()
        assert "waiting" in app.text()
        assert app.sidebar.get_by_role("combobox", name="Family").is_visible()
        assert not app.page.get_by_text("Deploy").count()

        app.open("/bands").assert_healthy()
        assert "wells.csv" in app.sidebar.inner_text()
        app.close()
        sockets = psutil.Process(server.pid).net_connections()
        assert {each.laddr.ip for each in sockets} == {"127.0.0.1"}
