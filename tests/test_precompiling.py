"""The list of kernels is current, and helper processes hand over what they compile."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

from gofcore import precompiling

ROOT = Path(__file__).parent.parent
KERNELS = """
from gofcore.compiling import kernel

@kernel
def first(x):
    return x + 1

@kernel
def last(x):
    return x.sum()
"""
PROGRAM = """
import numpy as np, kernels
from gofcore import compiling, precompiling

precompiling.CORES = 2
precompiling.help_with_compiling(lambda: print("announced"))
print([helper.wait() for helper in compiling.before_compiling.__self__.helpers])
kernels.first(1.0)
kernels.first(1)  # These types are not listed, so nothing is said.
print(kernels.last(np.ones(3)), "reused" if kernels.last.stats.cache_hits else "compiled")
"""
DYING = """
import numpy as np, kernels
from gofcore import compiling, precompiling

precompiling.CORES = 2
precompiling.help_with_compiling()
crew = compiling.before_compiling.__self__
while not crew._handed_out:
    pass
crew.stop()
print(kernels.first(1.0), kernels.last(np.ones(3)))
"""


@pytest.fixture
def run(tmp_path):
    """Run the program with a copy of the compiling code, whose list has two small kernels."""
    (package := tmp_path / "gofcore").mkdir()
    (package / "__init__.py").touch()
    for name in ("arrays.py", "compiling.py", "precompiling.py"):
        (package / name).write_bytes((ROOT / "gofcore" / name).read_bytes())
    listed = "#\n\n[all]\nkernels:first (float64,)\nkernels:last (float64[::1],)\n"
    (package / "signatures.txt").write_text(listed)
    (tmp_path / "kernels.py").write_text(KERNELS)

    def run(*words, **settings):
        environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / "cache")} | settings
        command = [sys.executable, *(words or ("-c", PROGRAM))]
        return subprocess.check_output(command, text=True, cwd=tmp_path, env=environment)

    return run


@pytest.mark.slow
def test_helpers_start_at_once_after_an_install_and_never_again(run):
    assert run() == "[0]\n3.0 reused\n"
    assert run() == "[]\n3.0 reused\n"


@pytest.mark.slow
def test_a_later_kernel_that_is_missing_is_announced(run, tmp_path):
    run()
    (index,) = tmp_path.glob("cache/*/kernels.last*.nbi")
    index.unlink()
    assert run() == "[]\nannounced\n3.0 compiled\n"


@pytest.mark.slow
def test_what_a_dead_helper_held_is_compiled_by_the_caller(run):
    assert run("-c", DYING) == "2.0 3.0\n"


@pytest.mark.slow
def test_nothing_is_left_to_wait_for_after_compiling_ahead(run):
    run("-m", "gofcore.precompiling")
    assert run() == "[]\n3.0 reused\n"


@pytest.mark.slow
def test_without_a_folder_to_write_to_the_wait_is_announced_and_no_helper_starts(run, tmp_path):
    (blocked := tmp_path / "__pycache__").touch()
    nowhere = dict.fromkeys(("NUMBA_CACHE_DIR", "XDG_CACHE_HOME", "HOME"), str(blocked / "x"))
    assert run(**nowhere) == "[]\nannounced\n3.0 compiled\n"


@pytest.mark.slow
def test_each_listed_kernel_compiles_and_is_spelt_as_it_is_listed():
    for line in (line for lines in precompiling.stages().values() for line in lines):
        precompiling.load([line])
        kernel = precompiling.pkgutil.resolve_name(line.partition(" ")[0])
        assert line in [precompiling.line_of(kernel, types) for types in kernel.signatures]
