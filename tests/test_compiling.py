"""Machine code on disk is reused while its source stands, and never after that has changed."""

import subprocess
import sys
from pathlib import Path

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


def test_a_change_in_another_file_reaches_each_kernel_that_uses_it(tmp_path, monkeypatch):
    monkeypatch.setenv("PYTHONPATH", str(Path(__file__).parent.parent))

    def run(inner):
        (tmp_path / "inner.py").write_text(inner)
        command = [sys.executable, "-B", str(tmp_path / "outer.py")]
        return subprocess.run(command, capture_output=True, text=True, check=True).stdout

    (tmp_path / "outer.py").write_text(OUTER)
    assert run(INNER) == "20.0 compiled\n11.0 compiled\n10.0 compiled\n10.0 compiled\n"
    assert run(INNER) == "20.0 reused\n11.0 reused\n10.0 reused\n10.0 reused\n"
    changed = INNER.replace("x * 2", "x * 3").replace("1.0", "5.0")
    assert run(changed) == "30.0 compiled\n15.0 compiled\n50.0 compiled\n10.0 reused\n"
