"""A remedy is data: no sentence holds a keyword or a flag, which would suit one interface alone."""

import ast
import inspect
import re
from pathlib import Path

import pytest

import gofcore as gof
from gofcore.reading.options import OPTIONS

ROOT = Path(gof.__file__).parent.parent
# These speak to one interface alone: the command's own help, code for the user, a server's refusal.
EXEMPT = ("gofcore/cli/", "gofcore/sharing/snippet.py", "gofcore/ui/runtime/hosts.py")
FUNCTIONS = [each for name in gof.__all__ if inspect.isfunction(each := getattr(gof, name))]
KEYWORDS = {*OPTIONS, "units"} | {
    name for each in FUNCTIONS for name in inspect.signature(each).parameters if len(name) > 1
}
SPELLING = re.compile(rf"(?<![\w-])(?:(?:{'|'.join(sorted(KEYWORDS))})=(?!=)|--[a-z][a-z-]+)")
# The string of a model or a test, such as multiscale(nu=1), is typed alike everywhere.
SPECIFICATION_OR_HTML = re.compile(r"\w\([^()]*\)|<\w+ [^<>]*>")


def sentences(path):
    """Yield each string of some words that is no docstring, with {} for what is filled in."""
    tree = ast.parse(path.read_text("utf-8"))
    passed_over = set()
    for node in ast.walk(tree):
        is_repr = isinstance(node, ast.FunctionDef) and node.name == "__repr__"
        if is_repr or (isinstance(node, ast.Expr) and isinstance(node.value, ast.Constant)):
            passed_over.update(ast.walk(node))
        elif node not in passed_over and isinstance(node, ast.JoinedStr | ast.Constant):
            parts = getattr(node, "values", [node])
            passed_over.update(parts)
            text = "".join(str(x.value) if isinstance(x, ast.Constant) else "{}" for x in parts)
            if " " in text:
                yield node.lineno, text


@pytest.mark.parametrize(
    "text",
    ["Set resolution=5.", "Add --no-event to it.", "Read with where=[{}].", "Try counts={}."],
)
def test_a_spelling_is_noticed(text):
    assert SPELLING.search(text)


@pytest.mark.slow
def test_no_sentence_holds_a_keyword_or_a_flag():
    paths = sorted([*ROOT.glob("gofcore/**/*.py"), *ROOT.glob("pages/*.py")])
    found = [
        f"{name}:{line}: {match[0]}"
        for path in paths
        if not (name := path.relative_to(ROOT).as_posix()).startswith(EXEMPT)
        for line, text in sentences(path)
        for match in SPELLING.finditer(SPECIFICATION_OR_HTML.sub("", text))
    ]
    assert not found, "\n".join(found)
