"""The lessons, as a lecturer uses them."""

import re

import pytest

from gofcore.ui.lessons.course import LESSONS

READOUT = ".slider-group > .slider-label"
CAPTION = "[class*=st-key-figure-] [data-testid=stCaptionContainer] p"


def drawn(app):
    return app.page.evaluate("JSON.stringify(document.querySelector('.js-plotly-plot').data)")


def bottom(part):
    box = part.bounding_box()
    return box["y"] + box["height"]


def assert_an_arrow_key_redraws(app, key="ArrowRight"):
    before, address = drawn(app), app.page.url
    app.page.keyboard.press(key)
    app.page.wait_for_url(lambda url: url != address, timeout=20_000)
    assert drawn(app.wait()) != before
    app.assert_healthy()


@pytest.mark.parametrize(("number", "name"), list(enumerate(LESSONS, 1)))
def test_each_step_fits_a_projector_and_answers_the_arrow_keys(visit, number, name):
    app = visit(
        f"/lessons?lesson={'clusters' if number == 1 else 'p-value'}&present=1", screen="projector"
    )
    app.choose("Lesson", f"{number}. {LESSONS[name].title}")
    for position, step in enumerate(LESSONS[name].steps.values()):
        if position:
            app.click(step.title)
        app.assert_healthy()
        assert app.answer() == step.claim
        assert bottom(app.main.locator(CAPTION)) <= 720
        assert bottom(app.main.get_by_role("button", name="Draw again")) <= 720
        assert_an_arrow_key_redraws(app)


def test_the_arrow_keys_work_after_a_switch_or_a_menu_of_the_step(visit):
    app = visit("/lessons?lesson=pitfalls&step=rounded")
    assert_an_arrow_key_redraws(app.choose("Test", "Anderson–Darling"))
    assert "rounding=0.3" in app.page.url
    assert_an_arrow_key_redraws(app.click("Large type"), "ArrowLeft")
    assert "rounding" not in app.page.url


def test_an_arrow_key_moves_one_notch_however_many_steps_came_before(visit):
    app = visit("/lessons?lesson=identity&step=limit").click("Next")
    assert_an_arrow_key_redraws(app)
    assert "gap=0.064" in app.page.url
    assert_an_arrow_key_redraws(app.click("Next"))
    assert "width=4" in app.page.url


def test_next_and_back_open_at_the_top_and_a_new_draw_does_not_scroll(visit):
    app = visit("/lessons?lesson=p-value&step=pile&present=1", screen="projector")
    page = app.page.get_by_test_id("stMain")
    for label in ("Next", "Back"):
        page.evaluate("page => page.scrollTo(0, page.scrollHeight)")
        app.click(label)
        assert page.evaluate("page => page.scrollTop") == 0
    page.evaluate("page => page.scrollTo(0, 80)")
    app.click("Draw again")
    assert page.evaluate("page => page.scrollTop") == 80


def test_a_held_key_does_not_kill_the_page(visit):
    app = visit("/lessons?lesson=bands&n=2000")
    app.page.get_by_role("slider", name="Tail penalty").focus()
    for key in ("ArrowRight", "ArrowLeft", "ArrowRight"):
        for _ in range(42):
            app.page.keyboard.down(key)
            app.page.wait_for_timeout(30)
        app.page.keyboard.up(key)
    assert not app.page.get_by_role("dialog").count()
    assert "nu=5" in app.wait().page.url
    app.assert_healthy()


def test_a_link_restores_the_draw_and_the_figures_own_slider(visit):
    app = visit("/lessons?lesson=identity&step=gap")
    first = app.page.locator(READOUT).text_content()
    rail = app.page.locator(".slider-rail-touch-rect")
    rail.click(position={"x": rail.bounding_box()["width"] - 3, "y": 8}, force=True)
    app.page.wait_for_url(re.compile("gap=0.1"))
    app.wait().click("Draw again")
    readout = app.page.locator(READOUT).text_content()
    assert readout.startswith("Gap 0.100") and first.startswith("Gap 0.060")
    student = visit(app.page.url.removeprefix(app.url))
    assert student.page.locator(READOUT).text_content() == readout


def test_the_answer_is_hidden_and_the_sample_is_carried_with_its_model(visit):
    app = visit("/lessons?lesson=faithful&step=subsamples")
    assert "About 70" not in app.text()
    assert "About 70" in app.click("Show the answer").text()
    app.click("Next")
    assert app.answer() == LESSONS["faithful"].steps["mixture"].claim
    assert "splits the short waits" not in app.text()
    app.click("Analyse this sample")
    assert app.answer().startswith("No evidence against a 2-component normal mixture")


def test_numbers_out_of_bounds_are_ignored(visit):
    app = visit("/lessons?lesson=bands&n=1000000000&s=nan&nu=1e300&draw=-1")
    app.assert_healthy()
    assert re.search("Ignored in the address.*draw, n, s, nu", app.text())
    assert app.page.url.endswith("?lesson=bands")


def test_analysing_a_sample_leaves_the_paste_as_it_was(visit):
    app = visit("/").paste("\n".join(str(1.37**power % 5) for power in range(1, 31)))
    before = app.answer()
    app.go("Lessons").choose("Lesson", "9. Censoring and truncation").click("Analyse this sample")
    assert "Weibull" in app.answer()
    assert app.click("Paste").answer() == before
