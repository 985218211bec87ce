"""Imports run one way, and the public surface is what the docs say."""

import ast
import subprocess
import sys
from pathlib import Path

import pytest

import gofcore

PACKAGE = Path(gofcore.__file__).parent
# Lowest first. The modules directly in the package are below them all.
LAYERS = [
    "recording",
    "reading",
    "models",
    "methods",
    "calibration",
    "analysis",
    "teaching",
    "plots",
    "sharing",
    "ui",
    "cli",
]
LIBRARY_HOMES = {"streamlit": {"ui"}, "plotly": {"plots", "sharing", "ui"}}


def imports(node):
    """Yield the modules that are imported at run time, but for those inside a `plot` method."""
    if isinstance(node, ast.FunctionDef) and node.name == "plot":
        return
    if isinstance(node, ast.If) and ast.unparse(node.test) == "TYPE_CHECKING":
        return
    if isinstance(node, ast.Import):
        yield from (alias.name for alias in node.names)
    elif isinstance(node, ast.ImportFrom):
        yield from (f"{node.module}.{alias.name}" for alias in node.names)
    for child in ast.iter_child_nodes(node):
        yield from imports(child)


def height(layer):
    return LAYERS.index(layer) if layer in LAYERS else -1


def test_imports_run_downwards():
    wrong = []
    for path in PACKAGE.rglob("*.py"):
        layer = path.relative_to(PACKAGE).parts[0]
        assert layer in LAYERS or layer.endswith(".py"), f"give {layer} a place among the layers"
        for module in imports(ast.parse(path.read_text(encoding="utf-8"))):
            top, second, *_ = [*module.split("."), ""]
            upwards = top == "gofcore" and height(second) > height(layer)
            if path.name != "__main__.py" and (
                upwards or layer not in LIBRARY_HOMES.get(top, {layer})
            ):
                wrong.append(f"{path.relative_to(PACKAGE)} imports {module}")
    assert not wrong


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
