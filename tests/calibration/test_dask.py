"""A real scheduler and two worker processes on loopback give the local numbers."""

import json
import os
import socket
import subprocess
import sys
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import pytest

import gofcore as gof
from gofcore.calibration.dask import connect

if not os.environ.get("CI"):
    pytest.importorskip("distributed", reason="the extra `dask` is not installed")

ROOT = Path(__file__).parents[2]
X = np.random.default_rng(0).gamma(3, size=300)


def free_address():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return f"tcp://127.0.0.1:{probe.getsockname()[1]}"


@contextmanager
def dask_process(*arguments):
    process = subprocess.Popen(
        [sys.executable, "-m", "dask", *arguments, "--no-dashboard"],
        env={**os.environ, "PYTHONPATH": str(ROOT)},
        stderr=subprocess.DEVNULL,
    )
    try:
        yield process
    finally:
        process.kill()
        process.wait()


@pytest.fixture(scope="module")
def cluster():
    from distributed import Client

    address = free_address()
    local = ["--dashboard-address", "127.0.0.1:0"]
    worker = ["worker", address, "--host", "127.0.0.1", "--no-nanny", "--nthreads", "1", *local]
    with (
        dask_process("scheduler", "--host", address, *local),
        dask_process(*worker) as first,
        dask_process(*worker),
        Client(address, timeout=60, set_as_default=False) as client,
    ):
        client.wait_for_workers(2, timeout=60)
        yield address, client, first


@pytest.mark.slow
def test_every_long_function_gives_its_local_numbers(cluster):
    _, client, _ = cluster
    for work in (
        lambda **on: gof.goodness_of_fit(X.round(1), "gamma", replicates=999, **on).to_dict(),
        lambda **on: gof.almost_fit(X, "weibull", replicates=500, **on).to_dict(),
        lambda **on: gof.compare(X, ["gamma", "normal"], replicates=499, **on).to_json(),
        lambda **on: gof.power("normal", "heavy_t", 100, replicates=2000, **on).to_dict(),
    ):
        before = len(client.get_task_stream())
        assert work(executor=client.get_executor()) == work()
        assert len(client.get_task_stream()) > before


@pytest.mark.slow
def test_the_command_line_uses_a_scheduler(cluster, data_folder):
    command = [sys.executable, "-m", "gofcore", "test", data_folder / "rivers.csv", "--json"]

    def printed(*more):
        run = subprocess.run([*command, *more], capture_output=True, check=True, cwd=ROOT)
        return json.loads(run.stdout)

    assert printed("--scheduler", cluster[0]) == printed()


@pytest.mark.slow
def test_a_worker_killed_midway_changes_no_number(cluster):
    address, client, victim = cluster

    def kill_midway(fraction):
        if fraction > 0.2:
            victim.kill()

    options = {"model": "gamma", "tests": "verdict", "replicates": 30_000}
    remote = gof.goodness_of_fit(X, **options, executor=connect(address), progress=kill_midway)
    assert len(client.nthreads()) == 1
    local = gof.goodness_of_fit(X, **options)
    assert remote.to_dict() == local.to_dict()
    assert np.array_equal(remote["ad"].null, local["ad"].null)


def test_an_address_where_nothing_answers_is_refused(monkeypatch):
    monkeypatch.setattr("gofcore.calibration.dask._CONNECT_SECONDS", 0.3)
    with pytest.raises(gof.GofError, match="No Dask scheduler answers"):
        connect(free_address())


@pytest.mark.slow
def test_a_restarted_scheduler_is_found_again():
    address = free_address()
    local = ["--dashboard-address", "127.0.0.1:0"]
    worker = ["worker", address, "--host", "127.0.0.1", "--no-nanny", "--nthreads", "1", *local]

    @contextmanager
    def running():
        from distributed import Client

        with dask_process("scheduler", "--host", address, *local), dask_process(*worker):
            with Client(address, timeout=60, set_as_default=False) as client:
                client.wait_for_workers(1, timeout=60)
            yield

    def pvalue(executor):
        return gof.goodness_of_fit(X, tests="ks", replicates=99, executor=executor).pvalue

    with running():
        executor = connect(address)
        assert pvalue(executor) == pvalue(None)
    with pytest.raises(gof.GofError, match="scheduler"):
        pvalue(executor)
    with running():
        assert pvalue(executor) == pvalue(None)
