"""A program written against a release keeps working. Add to the surface; never take from it."""

import json
import re
from pathlib import Path

import pytest
from scipy import stats
from streamlit.testing.v1 import AppTest
from surface import surface

import gofcore as gof

FOLDER = Path(__file__).parent
RELEASED = json.loads((FOLDER / "0.1.0.json").read_text("utf-8"))
FAMILY, TEST, PAGE = re.findall(
    r"^```python\n(.*?)^```", (FOLDER / "examples-0.1.0.md").read_text("utf-8"), re.M | re.S
)
# Defaults that gave a wrong result or a refusal, as (argument, released, now). CHANGELOG.md
# explains each.
CORRECTED = {("bootstrap", "2", "3"), ("censored", "'refuse'", "None")}
# Options that are now "not set" by default, which behaves as the released default did.
CORRECTED |= {("log", "False", "None"), ("summaries", "'drop'", "None"), ("alpha", "0.05", "None")}


@pytest.fixture(scope="module")
def today():
    return surface()


def breaks(released, now):
    """List what would stop a call that the released arguments allowed."""
    kinds = {name: (place, kind, default) for place, (name, kind, default) in enumerate(now)}
    found = []
    for place, (name, kind, default) in enumerate(released):
        if name not in kinds:
            found.append(f"{name} is gone")
            continue
        new_place, new_kind, new_default = kinds.pop(name)
        if new_kind != kind or (kind.startswith("POSITIONAL") and new_place != place):
            found.append(f"{name} has moved")
        if default not in (None, new_default) and (name, default, new_default) not in CORRECTED:
            found.append(f"{name} has another default")
    needed = (
        name for name, (_, kind, default) in kinds.items() if not default and "VAR" not in kind
    )
    return found + [f"{name} is new, and has no default" for name in needed]


def test_the_comparison_of_arguments_sees_each_kind_of_break():
    x, y = ["x", "POSITIONAL_OR_KEYWORD", None], ["y", "POSITIONAL_OR_KEYWORD", "1"]
    assert breaks([x], [x, y]) == []
    assert breaks([x, y], [x]) == ["y is gone"]
    assert breaks([x, y], [y, x]) == ["x has moved", "y has moved"]
    assert breaks([y], [[*y[:2], "2"]]) == ["y has another default"]
    assert breaks([y], [y, x]) == ["x is new, and has no default"]


def test_functions_take_the_released_arguments(today):
    for name, released in RELEASED["arguments"].items():
        assert not breaks(released, today["arguments"][name]), name


def test_results_and_classes_keep_their_members(today):
    for name, released in RELEASED["members"].items():
        now = today["members"][name]
        assert not released.keys() - now.keys(), name
        for member, arguments in released.items():
            assert arguments is None or not breaks(arguments, now[member]), f"{name}.{member}"


@pytest.mark.parametrize("section", ["columns", "keys", "flags", "pages"])
def test_nothing_released_is_missing(today, section):
    for name, released in RELEASED[section].items():
        assert not set(released) - set(today[section][name]), name


def test_the_released_family_and_test_examples_run(capsys):
    names = {"__name__": "__main__"}
    exec(FAMILY + TEST, names)
    assert "hyperbolic secant distribution" in capsys.readouterr().out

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


def test_the_released_page_example_runs():
    arrival = "from gofcore.ui import settings\nsettings.arrive('example')\n"
    app = AppTest.from_string(arrival + PAGE, default_timeout=120).run()
    assert not app.exception
    assert any("critical value is 4" in each.value for each in app.markdown)
    assert len(app.get("plotly_chart")) == 1
