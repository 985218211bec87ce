"""Machine code on disk is reused while its source stands, and never after that has changed."""

import subprocess
import sys
from pathlib import Path

import pytest

INNER = """
from gofcore.compiling import kernel
SHIFT = 1.0
FACTOR = 1.0

@kernel
def deepest(x):
    return x * 2

@kernel
def called(x):
    return deepest(x)
"""
OUTER = """
import inner
from inner import SHIFT, called
from gofcore.compiling import kernel

@kernel
def through_a_kernel(x):
    return called(x)

@kernel
def through_a_constant(x):
    return x + SHIFT

@kernel
def through_a_module(x):
    return x * inner.FACTOR

@kernel
def alone(x):
    return x

for each in (through_a_kernel, through_a_constant, through_a_module, alone):
    print(each(10.0), "reused" if each.stats.cache_hits else "compiled")
"""


@pytest.fixture
def run(tmp_path, monkeypatch):
    monkeypatch.setenv("PYTHONPATH", str(Path(__file__).parent.parent))
    monkeypatch.delenv("NUMBA_CACHE_DIR", raising=False)
    (tmp_path / "outer.py").write_text(OUTER)

    def run(inner, **options):
        if not (file := tmp_path / "inner.py").exists() or file.read_text() != inner:
            file.write_text(inner)
        command = [sys.executable, "-B", str(tmp_path / "outer.py")]
        return subprocess.run(command, capture_output=True, text=True, check=True, **options).stdout

    return run


@pytest.mark.slow
def test_a_change_in_another_file_reaches_each_kernel_that_uses_it(run):
    assert run(INNER) == "20.0 compiled\n11.0 compiled\n10.0 compiled\n10.0 compiled\n"
    assert run(INNER) == "20.0 reused\n11.0 reused\n10.0 reused\n10.0 reused\n"
    changed = INNER.replace("x * 2", "x * 3").replace("1.0", "5.0")
    assert run(changed) == "30.0 compiled\n15.0 compiled\n50.0 compiled\n10.0 reused\n"


@pytest.mark.slow
def test_damaged_files_are_written_anew(run, tmp_path):
    first = run(INNER)
    damages = {
        "*through_a_kernel*.nbi": lambda content: content[:40],
        "*through_a_constant*.nbc": lambda content: content[: len(content) // 2],
        "*through_a_module*.nbc": lambda content: content[:999] + bytes(999) + content[1998:],
        "*alone*.nbi": lambda content: b"",
    }
    for pattern, damage in damages.items():
        (file,) = tmp_path.rglob(pattern)
        file.write_bytes(damage(file.read_bytes()))
    assert run(INNER) == first
    assert run(INNER) == first.replace("compiled", "reused")


@pytest.mark.slow
def test_a_full_disk_neither_stops_a_run_nor_revives_old_code(run, tmp_path):
    resource = pytest.importorskip("resource")
    run(INNER)
    (tmp_path / "outer.py").write_text(OUTER.replace("return x\n", "return x + 7\n"))
    # There is room for an index, which then names the old machine code, but not for the new code.
    room = max(file.stat().st_size for file in tmp_path.rglob("*.nbi")) + 100
    full = run(INNER, preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (room, room)))
    assert full.endswith("17.0 compiled\n")
    assert run(INNER).endswith("17.0 compiled\n")


WITHOUT_JIT = """
import numpy as np
import gofcore as gof

x = np.random.default_rng(0).gamma(8, size=20)
censored = gof.make_sample(x.clip(max=9), event=x < 9)
for sample, model in ((x, "normal"), (x.round(), "normal"), (censored, "weibull"), (x, "gev")):
    result = gof.goodness_of_fit(sample, model, replicates=19)
    print(*(each.statistic for each in result.tests.values()), result.pvalue)
print(gof.confidence_band(x).kappa, gof.almost_fit(x, "normal", replicates=100).distance)
"""


@pytest.mark.slow
def test_kernels_give_the_same_answers_as_plain_python(monkeypatch):
    monkeypatch.setenv("PYTHONPATH", str(Path(__file__).parent.parent))
    answers = []
    for disabled in "01":
        monkeypatch.setenv("NUMBA_DISABLE_JIT", disabled)
        command = [sys.executable, "-W", "error::RuntimeWarning", "-c", WITHOUT_JIT]
        answers.append(list(map(float, subprocess.check_output(command, text=True).split())))
    assert answers[1] == pytest.approx(answers[0], rel=1e-6)
