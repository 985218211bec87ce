"""The examples in the README and docs/ run, and their links lead somewhere."""

import re
import shlex
from pathlib import Path

import pytest

from gofcore.cli.main import main

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", ROOT / "CHANGELOG.md", *sorted((ROOT / "docs").rglob("*.md"))]
each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text("utf-8"), re.M | re.S)


def commands(page):
    """The examples of the command line that end by themselves."""
    lines = "\n".join(blocks(page, "sh")).splitlines()
    pattern = re.compile(r"gofcore (test|compare|use|many|threshold|diff|report) data/")
    return [shlex.split(line, comments=True)[1:] for line in lines if pattern.match(line)]


@pytest.mark.slow
@pytest.mark.parametrize("page", [p for p in PAGES if blocks(p, "python")], ids=lambda p: p.name)
def test_python_examples_run(page, beside_the_demos):
    names = {"__name__": "__main__"}
    for block in blocks(page, "python"):
        exec(compile(block, page.name, "exec"), names)
    assert "gof" in names


@pytest.mark.slow
@pytest.mark.parametrize("words", [c for page in PAGES for c in commands(page)], ids=" ".join)
def test_commands_run(words, beside_the_demos):
    assert main(words) == 0


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text("utf-8"), re.M)
    return {re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings}


@each_page
def test_links_lead_somewhere(page):
    prose = re.sub(r"```.*?```|`[^`\n]*`", "", page.read_text("utf-8"), flags=re.S)
    for path, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", prose):
        target = page.parent / path if path else page
        assert target.exists(), path
        assert not anchor or anchor in anchors(target), f"{path}#{anchor}"
