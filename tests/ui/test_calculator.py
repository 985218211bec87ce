"""The questions on the page Use the fit, and the ways to a fitted tail."""

import pytest

from gofcore.ui import widgets
from gofcore.ui.panels import calculator

pytestmark = pytest.mark.slow


def test_every_question_has_an_answer_at_once(dashboard):
    app = dashboard("use-fit", demo="port_pirie")
    for kind in calculator.QUESTIONS:
        assert app.set("Question", kind).headline.startswith("If the Gumbel model is right")
        assert f"found.{kind}(" in app.app.code[0].value


def test_limits_in_the_wrong_order_leave_the_controls_in_place(dashboard):
    app = dashboard("use-fit", demo="michelson", question="capability", lower="300100")
    assert "smaller one first" in app.set("Upper limit", 299600.0).text
    app.set("Lower limit", 299600.0).set("Upper limit", 300100.0)
    assert "Ppk for 299,600 to 300,100 is 1.04" in app.headline


def test_a_tail_goes_from_its_page_to_an_answer(dashboard):
    app = dashboard("threshold", demo="danish_fire", tail="generalized_pareto", over="10")
    app.click("Answer from this tail")
    assert "tail over 10 million kroner is right, the 99th percentile is 27" in app.headline


def test_another_page_gets_the_same_answer(dashboard, monkeypatch):
    app, found = dashboard("use-fit", demo="port_pirie", question="return_level", side="upper"), []
    said = app.set("Once in (years)", 50.0).headline
    monkeypatch.setattr(widgets, "notes", lambda *_: found.extend(calculator.stored_answers()))
    app.go("threshold")
    assert found[0].headline() == said
