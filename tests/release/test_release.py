"""A program that follows a released manual keeps working, and stored results keep their keys."""

import json
import re
import shlex
from pathlib import Path

import pytest
from scipy import stats
from surface import surface

import gofcore as gof
from gofcore.cli.main import main

FOLDER = Path(__file__).parent
_, *PARTS = re.split(r"^## (.*)\n", (FOLDER / "examples-0.1.0.md").read_text("utf-8"), flags=re.M)
PAGES = dict(zip(PARTS[::2], PARTS[1::2], strict=True))


def run(page):
    """Run a page's Python and its commands; return the names that the Python leaves."""
    names = {"__name__": "__main__"}
    for language, code in re.findall(r"^```(python|sh)\n(.*?)^```", PAGES[page], re.M | re.S):
        if language == "python":
            exec(compile(code, page, "exec"), names)
            continue
        for line in code.splitlines():
            assert main(shlex.split(line, comments=True)[1:]) == 0, line
    return names


@pytest.mark.slow
@pytest.mark.parametrize("page", PAGES)
def test_the_released_manuals_examples_run(page, beside_the_demos, capsys):
    assert "gof" in run(page) or capsys.readouterr().out


@pytest.mark.slow
def test_no_released_column_key_flag_or_page_is_missing():
    today = surface()
    for section, items in json.loads((FOLDER / "0.1.0.json").read_text("utf-8")).items():
        for name, released in items.items():
            assert not set(released) - set(today[section][name]), (section, name)


def test_the_released_family_and_test_give_scipys_numbers():
    names = run("docs/architecture.md")
    speed = names["speed"]
    fitted = gof.fit(speed, names["Model"](names["HyperbolicSecant"]()), resolution=0)
    assert list(fitted.params.values()) == pytest.approx(
        stats.hypsecant.fit(speed.values, loc=299_850, scale=50), rel=1e-4
    )
    result = gof.goodness_of_fit(
        speed, "normal", tests=[names["Kuiper"]()], resolution=0, replicates=19
    )
    law = stats.norm(*result.params.values())
    sides = (stats.kstest(speed.values, law.cdf, alternative=side) for side in ("less", "greater"))
    assert result["kuiper"].statistic == pytest.approx(sum(side.statistic for side in sides))
