"""Answers in a report, in its code and on the command line."""

import json
from html import escape

import pytest

import gofcore as gof
from gofcore.cli.main import main
from gofcore.sharing.findings import Origin
from gofcore.sharing.snippet import answer_snippet

LOSSES, BREAKS = "danish_fire", "warp_breaks"


def command(capsys, demo, words, name="use"):
    code = main([name, str(gof.demo_file(demo)), *words.split(), "--replicates", "99", "--json"])
    printed = capsys.readouterr()
    return printed.err if code else json.loads(printed.out)


@pytest.mark.slow
def test_a_report_shows_its_answers_and_refuses_those_of_other_values():
    sample = gof.read_sample(gof.demo_file("port_pirie"))
    answer = gof.use_fit(sample, "gev", replicates=99).return_level(100)
    report = gof.report(sample, "gev", answers=[answer], compare=False, replicates=99)
    page = report.to_html()
    assert escape(answer.claim()) in page and 'id="answer-1"' in page
    assert "print(found.return_level(100.0, 1.0))" in report.snippet()
    assert report.to_dict()["answers"][0]["estimate"] == answer.estimate
    with pytest.raises(gof.GofError, match="other values"):
        gof.report(sample.values + 1, answers=[answer], replicates=99)


@pytest.mark.slow
@pytest.mark.parametrize("name", [LOSSES, BREAKS])
def test_the_code_gives_the_same_answer(name, capsys):
    reading = {"given": ["wool"]} if name == BREAKS else {}
    sample = gof.read_sample(gof.demo_file(name), **reading)
    if name == LOSSES:
        found = gof.use_fit(gof.threshold_fit(sample, threshold=10, replicates=19), replicates=99)
    else:
        found = gof.use_fit(sample, ["gamma", "lognormal"], at={"wool": "B"}, replicates=99, seed=2)
    answer = found.shortfall(99, side="upper")
    exec(answer_snippet(answer, Origin(name, reading, demo=True), "auto"), {})
    assert capsys.readouterr().out.strip() == repr(answer)


def test_the_command_asks_every_question(capsys):
    words = "--below 4 --capability none 5 --outside -1 5 --tolerance 99 --mean --return-level 100"
    found = command(capsys, "port_pirie", f"-m gev {words} --side upper")["answers"]
    kinds = ["below", "capability", "outside", "tolerance", "mean", "return_level"]
    assert [each["kind"] for each in found] == kinds
    assert found[-1]["interval"][0] is None
    risk = command(capsys, LOSSES, "--threshold 10 --percentile 99 --shortfall 99")["answers"]
    assert [each["estimate"] for each in risk] == pytest.approx([27.29, 58.24], abs=0.005)
    assert command(capsys, LOSSES, "--threshold 10", "threshold")["n_tail"] == 109
    assert "smaller one first" in command(capsys, "port_pirie", "--outside 5 3")
