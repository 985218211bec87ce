"""Settings and data shared by all tests."""

import os
import shutil
from pathlib import Path

import numpy as np
import pytest
from hypothesis import HealthCheck, settings
from hypothesis.internal.conjecture import providers

settings.register_profile(
    "quick",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=40,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("quick")
# Hypothesis also draws the constants of whichever of our modules are loaded. Its examples would
# then depend on which tests a worker ran before, and it has no setting for that.
providers._get_local_constants = lambda: providers._local_constants

# For the workers, the servers and the commands: idle BLAS threads spin on cores that others need.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
os.environ.setdefault("OMP_NUM_THREADS", "1")


@pytest.hookimpl(optionalhook=True)
def pytest_xdist_auto_num_workers():
    """One more than the cores, since a browser test often waits. Each has a Chromium to pay for."""
    return min((os.cpu_count() or 1) + 1, 6)


@pytest.hookimpl(tryfirst=True)
def pytest_collection(session):
    """Compile the kernels once while the workers collect, or each of them would compile its own."""
    if session.config.pluginmanager.has_plugin("dsession"):
        from gofcore.precompiling import compile_stages

        compile_stages()


@pytest.fixture(scope="session")
def data_folder():
    return Path(__file__).parent.parent / "data"


@pytest.fixture(scope="session")
def waiting(data_folder):
    """Old Faithful's waiting times, in whole minutes."""
    return np.loadtxt(data_folder / "faithful.csv", delimiter=",", skiprows=1)[:, 1]


@pytest.fixture
def beside_the_demos(tmp_path, data_folder, monkeypatch):
    shutil.copytree(data_folder, tmp_path, dirs_exist_ok=True)
    shutil.copytree(data_folder, tmp_path / "data")
    monkeypatch.chdir(tmp_path)
