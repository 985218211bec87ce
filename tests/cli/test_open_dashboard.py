import signal
import socket
import subprocess
import sys
import tomllib
from urllib.request import ProxyHandler, build_opener

import pytest

import gofcore as gof
from gofcore import limits
from gofcore.calibration.dask import shared_connection
from gofcore.cli.dashboard import LOOPBACK, open_dashboard
from gofcore.installation import DASHBOARD_FOLDER, SCHEDULER_VARIABLE
from gofcore.ui import running


def test_streamlit_is_set_up_to_be_private():
    config = tomllib.loads((DASHBOARD_FOLDER / ".streamlit/config.toml").read_text("utf-8"))
    assert config["server"]["address"] == LOOPBACK
    assert config["server"]["maxUploadSize"] * 2**20 == limits.MAX_FILE_BYTES
    assert not config["server"]["showEmailPrompt"]
    assert not config["browser"]["gatherUsageStats"]


def test_a_missing_file_and_a_taken_port_are_refused_by_name(tmp_path):
    with pytest.raises(gof.GofError, match=r"absent\.csv"):
        open_dashboard(tmp_path / "absent.csv")
    with socket.create_server((LOOPBACK, 0)) as taken, pytest.raises(gof.GofError, match="--port"):
        open_dashboard(port=taken.getsockname()[1])
    with pytest.raises(gof.GofError, match="port 70000"):
        open_dashboard(port=70_000)


@pytest.mark.slow
@pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals")
def test_the_server_says_where_it_is_and_ends_quietly_on_ctrl_c():
    with subprocess.Popen(
        [sys.executable, "-m", "gofcore", "--no-browser", "--port", "0"],
        cwd=DASHBOARD_FOLDER,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as server:
        try:
            url = server.stdout.readline().split()[3]
            assert url.startswith(f"http://{LOOPBACK}:")
            assert build_opener(ProxyHandler({})).open(url).status == 200
            server.send_signal(signal.SIGINT)
            assert "Traceback" not in server.communicate(timeout=120)[0]
            assert server.returncode == 0
        finally:
            server.kill()


def test_pages_compute_on_the_servers_cluster_and_get_the_same_numbers(waiting, monkeypatch):
    distributed = pytest.importorskip("distributed")
    options = {"tests": "ks", "replicates": 499, "seed": 31}
    with distributed.LocalCluster(
        n_workers=1, host=LOOPBACK, protocol="tcp", processes=False, dashboard_address=None
    ) as cluster:
        monkeypatch.setenv(SCHEDULER_VARIABLE, cluster.scheduler_address)
        remote = running.run(gof.goodness_of_fit, waiting, **options)
        assert cluster.workers[0].state.executed_count > 0
        shared_connection(cluster.scheduler_address)._client.close()
    assert (remote["ks"].null == gof.goodness_of_fit(waiting, **options)["ks"].null).all()
