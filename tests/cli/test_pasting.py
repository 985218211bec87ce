"""A remedy is printed as flags that can be pasted, and a saved analysis is the same in a pipe."""

import io
import json
import shlex
import sys
from argparse import ArgumentParser

import numpy as np
import pytest

import gofcore as gof
from gofcore.advice import as_keywords
from gofcore.cli import flags, options
from gofcore.cli import test as command
from gofcore.cli.main import main
from gofcore.reading import saved
from gofcore.reading.conditions import conditions
from gofcore.reading.options import OPTIONS

QUICK = ["--replicates", "39"]
FLOW = np.random.default_rng(0).gamma(4, size=120) * (np.arange(120) % 8 != 3)
DEPTH = np.random.default_rng(1).lognormal(3, size=120).round(2)
WELLS = "site,it's $x,depth\n" + "".join(
    f"{'ab'[i % 3 == 0]},{x},{DEPTH[i]}\n" for i, x in enumerate(FLOW)
)


def pasted(keywords, before=""):
    """Return the reading options after a remedy's flags are added to a command."""
    command.add_arguments(parser := ArgumentParser())
    spelt = flags.spell(parser, parser.parse_args(shlex.split(before)), keywords)
    return options.reading(parser.parse_args(shlex.split(f"{before} {spelt}")))


@pytest.mark.parametrize(
    ("before", "keywords"),
    [
        ("", {"event": "status = it's $HOME"}),
        ("", {"delimiter": ";", "header": 0}),
        ("", {"truncated": ("-5", None)}),
        ("--log", {"log": False}),
        ("--given a", {"given": ["a", "b, c", "d (kg", "a:e"]}),
        ("--given a,b", {"given": ["b"]}),
        ("-c x1", {"column": ["x1", "x2"]}),
        ("-c x1", {"column": "x2"}),
    ],
)
def test_flags_give_back_their_keywords(before, keywords):
    assert pasted(keywords, before) == keywords


@pytest.mark.parametrize("before", ["", "--where 'a > 3'", "--where 'gone = 1'"])
def test_a_filter_comes_back_whole_and_once(before):
    where = [("a", ">", "3"), ("b", "not in", ("x y", "z")), ("c", "!=", "-999")]
    assert conditions(pasted({"where": where}, before)["where"]) == where


def test_every_option_has_a_flag():
    examples = {"switch": True, "whole": 3, "text": "x", "range": ("1", "2"), "names": ["a", "b"]}
    for name, option in OPTIONS.items():
        value = option.choices[0] if option.choices else examples.get(option.form, ["a = b"])
        for each in [value, *[False] * bool(option.off)]:
            assert pasted({name: each}) == {name: each}


def test_a_number_is_asked_for_and_what_has_no_flag_is_left_out():
    command.add_arguments(parser := ArgumentParser())
    asked = parser.parse_args([])
    assert flags.spell(parser, asked, {"truncated": (..., None)}) == "--truncated NUMBER,"
    assert flags.spell(parser, asked, {"resolution": 5.0}) == "--resolution 5"
    assert flags.spell(parser, asked, {"p": 2.0}) == ""


def test_a_remedy_adds_to_the_filter_in_python_and_on_the_command_line(tmp_path, capsys):
    (path := tmp_path / "wells.csv").write_text(WELLS)
    left = np.count_nonzero(FLOW[np.arange(120) % 3 != 0])
    with pytest.raises(gof.GofError) as refused:
        gof.fit(gof.read_sample(path, 2, where="site = a"), "gamma")
    (remedy,) = (each for each in refused.value.remedies if "where" in each.options)
    assert f"  {remedy.label}: {as_keywords(remedy.options)}" in str(refused.value)
    assert len(eval(f"gof.read_sample(path, 2, {as_keywords(remedy.options)})")) == left

    words = ["test", str(path), "-c", "2", "-m", "gamma", "--where", "site = a", *QUICK]
    assert main(words) == 2
    spelt = capsys.readouterr().err.partition(f"  {remedy.label}: ")[2].splitlines()[0]
    assert main([*words, *shlex.split(spelt), "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["n"] == left


@pytest.mark.slow
@pytest.mark.parametrize("name", ["test", "compare", "use", "threshold", "report"])
def test_the_remedy_of_a_headline_is_a_flag(name, tmp_path, capsys):
    walk = 100 + np.random.default_rng(2).normal(size=300).cumsum()
    np.savetxt(path := tmp_path / "walk.csv", walk, header="level", comments="")
    more = {"compare": ["--models", "normal"], "report": ["--no-compare", "-o", f"{path}.html"]}
    assert main([name, str(path), "--replicates", "99", *more.get(name, [])]) == 0
    assert "  Analyse the changes: --differences\n" in capsys.readouterr().out


def test_a_question_lists_choices_that_each_lead_to_an_answer(tmp_path, capsys):
    rows = (f"{x + 1:.3f},{int(i % 5 < 2)}" for i, x in enumerate(FLOW * 10 + np.arange(120) % 7))
    (path := tmp_path / "pumps.csv").write_text("\n".join(["hours,censor", *rows]))
    words = ["test", str(path), "-m", "weibull", *QUICK, "--json"]
    assert main(words) == 2
    output, errors = capsys.readouterr()
    censored = set()
    for line in errors.splitlines()[1:]:
        assert main([*words, *shlex.split(line[line.index(" --") :])]) == 0
        censored.add(json.loads(capsys.readouterr().out)["n_censored"])
    assert not output
    assert censored >= {48, 72}


READING = {"column": "depth", "where": [["site", "==", "b"]], "log": True}
SETTINGS = {"model": "logistic", "replicates": 39, "alpha": 0.1, "dependence": "serial"}
SAVED = saved.Saved("wells.csv", WELLS.encode(), READING, SETTINGS, {}).to_bytes()


@pytest.fixture(params=["file", "pipe"])
def on_saved(request, tmp_path, monkeypatch, capsys):
    (path := tmp_path / "wells.gofcore").write_bytes(SAVED)

    def run(name, *words):
        monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(SAVED)))
        assert main([name, str(path) if request.param == "file" else "-", *words, "--json"]) == 0
        return json.loads(capsys.readouterr().out)

    return run


@pytest.mark.slow
def test_a_saved_analysis_holds_whatever_is_not_given(on_saved):
    found = on_saved("test")
    keys = ("column", "n", "model", "alpha", "dependence")
    assert [found[key] for key in keys] == ["log(depth)", 40, "logistic", 0.1, "serial"]
    assert on_saved("test", "-c", "DEPTH") == found
    found = on_saved("test", "--no-log", "--no-where", "--dependence", "independent")
    assert [found[key] for key in keys] == ["depth", 120, "logistic", 0.1, "independent"]


def test_many_keeps_the_saved_filter_and_logarithms(on_saved):
    (row,) = on_saved("many", "-c", "depth")["samples"]
    assert (row["n"], row["params"]) == (40, on_saved("test")["params"])


def test_a_repeated_column_is_pooled(capsys):
    columns = ["-c", "x", "-c", "y"]
    assert main(["use", str(gof.demo_file("randu")), *columns, *QUICK, "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["n"] == 800


def test_the_source_of_pooled_values_is_never_asked_about_as_a_status():
    lengths = gof.read_table(gof.demo_file("iris")).frame.drop(columns="species")
    assert len(gof.read_sample(lengths, column=list(lengths))) == 300
