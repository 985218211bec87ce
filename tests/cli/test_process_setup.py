"""A command loads only what it uses, and says why its first run waits."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

import gofcore as gof

ROOT = Path(__file__).parents[2]
PROGRAM = "import sys; from gofcore.cli.main import main; main(); print(*sys.modules)"
HEAVY = {
    *("scipy.stats", "scipy.optimize", "scipy.linalg", "scipy.sparse", "scipy.interpolate"),
    *("plotly", "streamlit", "jinja2", "tqdm", "chardet", "pyarrow.parquet"),
    *("numba.np.arraymath", "numba.np.linalg"),  # The compiler's, where machine code is on disk.
    *("gofcore.analysis.compare", "gofcore.analysis.use_fit", "gofcore.analysis.two_samples"),
}


@pytest.mark.slow
def test_a_later_verdict_loads_no_heavy_module():
    command = [sys.executable, "-c", PROGRAM, "test", gof.demo_file("faithful"), "-c", "waiting"]
    for _ in range(2):  # The first run may compile.
        done = subprocess.run(command, capture_output=True, text=True, check=True, cwd=ROOT)
    assert "is rejected" in done.stdout
    assert not HEAVY & set(done.stdout.split())
    assert not done.stderr


@pytest.mark.slow
def test_the_first_run_says_why_it_waits(tmp_path):
    command = [sys.executable, "-m", "gofcore", "test", gof.demo_file("faithful"), "-c", "waiting"]
    cold = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)}
    with subprocess.Popen(command, stderr=subprocess.PIPE, cwd=ROOT, env=cold) as process:
        said = process.stderr.readline()
        process.kill()
    assert said.startswith(b"gofcore: Compiling")
