"""Imports run one way, and the public surface is what the docs say."""

import ast
import subprocess
import sys
from graphlib import TopologicalSorter
from pathlib import Path

import pytest

import gofcore

PACKAGE = Path(gofcore.__file__).parent
# Lowest first. The modules directly in the package are below them all.
LAYERS = [
    "recording",
    "io",
    "reading",
    "distributions",
    "fitting",
    "methods",
    "calibration",
    "intervals",
    "analysis",
    "plots",
    "teaching",
    "sharing",
    "ui",
    "cli",
]
FRONT_DOORS = ("__init__.py", "__main__.py", "extend.py")
LIBRARY_HOMES = {"streamlit": {"ui"}, "plotly": {"plots", "teaching", "sharing", "ui"}}


def imports(path):
    """Yield all that a file imports, in functions and for the type checker too."""
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            yield from (f"{node.module}.{alias.name}" for alias in node.names)


def module_name(path):
    return ".".join(path.relative_to(PACKAGE.parent).with_suffix("").parts).removesuffix(
        ".__init__"
    )


def height(layer):
    return LAYERS.index(layer) if layer in LAYERS else -1


@pytest.mark.slow
def test_imports_run_downwards():
    wrong = []
    for path in PACKAGE.rglob("*.py"):
        layer = path.relative_to(PACKAGE).parts[0]
        assert layer in LAYERS or layer.endswith(".py"), f"give {layer} a place among the layers"
        for module in () if layer in FRONT_DOORS else imports(path):
            top, second, *_ = [*module.split("."), ""]
            upwards = top == "gofcore" and height(second) > height(layer)
            misplaced = layer not in LIBRARY_HOMES.get(top, {layer})
            if upwards or (misplaced and module != "plotly.graph_objects.Figure"):
                wrong.append(f"{path.relative_to(PACKAGE)} imports {module}")
    assert not wrong


@pytest.mark.slow
def test_no_imports_form_a_cycle():
    files = {module_name(path): path for path in PACKAGE.rglob("*.py")}
    # The package's own names are loaded on first use, by whoever stands above it.
    del files["gofcore"]
    graph = {
        name: {each if each in files else each.rpartition(".")[0] for each in imports(path)}
        for name, path in files.items()
    }
    assert "gofcore.recording.base" in graph["gofcore.calibration.source"]
    TopologicalSorter(graph).prepare()  # Its CycleError names the modules.


def uses(attribute):
    """Return the files of the package and its pages that read an attribute."""
    return {
        path.relative_to(PACKAGE.parent).as_posix()
        for path in [*PACKAGE.rglob("*.py"), *(PACKAGE.parent / "pages").glob("*.py")]
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8")))
        if isinstance(node, ast.Attribute) and ast.unparse(node).endswith(attribute)
    }


def test_results_reach_their_figures_through_one_door():
    doors = [
        path.name for path in PACKAGE.rglob("*.py") if '"gofcore.plots' in path.read_text("utf-8")
    ]
    assert doors == ["results.py"]


@pytest.mark.slow
def test_only_recordings_and_numerical_kernels_ask_how_values_were_recorded():
    allowed = (
        "gofcore/recording/",
        "gofcore/distributions/",
        "gofcore/fitting/",
        "gofcore/methods/transform/pit.py",
    )
    assert uses("batch.exact")
    assert not [path for path in uses("batch.exact") if not path.startswith(allowed)]


@pytest.mark.slow
def test_the_public_functions_load_neither_streamlit_nor_plotly():
    code = "import sys; from gofcore import *; print({'streamlit', 'plotly'} & set(sys.modules))"
    run = subprocess.run(
        [sys.executable, "-c", code], capture_output=True, text=True, check=True, cwd=PACKAGE.parent
    )
    assert run.stdout.strip() == "set()"


@pytest.mark.parametrize("name", gofcore.__all__)
def test_each_public_name_is_documented(name):
    assert getattr(gofcore, name).__doc__
    assert f"`{name}" in (PACKAGE.parent / "docs" / "python.md").read_text(encoding="utf-8")
