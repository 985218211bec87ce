"""The Use the fit page in Chromium."""

import re


def test_the_average_is_one_click_from_compare(visit):
    app = visit("/compare?demo=port_pirie&replicates=99")
    assert "Gumbel" in app.answer() and "cannot tell it from" in app.answer()
    app.click("How much the choice matters")
    assert "Across the shortlist the 99th percentile runs from" in app.text()
    app.click("Average over the shortlist")
    app.assert_healthy()
    assert re.match(r"Averaged over \d+ models, the 99th percentile is 4\.6", app.answer())
    assert "Model by model" in app.text()
    assert visit("/" + app.page.url.rpartition("/")[2]).answer() == app.answer()
    assert app.click("The sidebar's model").answer().startswith("If the ")


def test_without_a_shortlist_the_page_says_what_it_answers_from(visit):
    app = visit("/use-fit?demo=danish_fire&resolution=0&replicates=99&from=shortlist")
    app.assert_healthy()
    assert "There is no shortlist to average over" in app.text()


def test_both_calculators_and_their_provisos(visit):
    app = visit("/use-fit?replicates=199")
    app.assert_healthy()
    assert "the 99th percentile would be 102.5" in app.answer()
    assert app.answer().startswith("The tests clearly reject the normal model")

    app.choose("Question", "The chance of more than…").fill("More than", 80)
    assert "the chance of more than 80 would be 25.1%" in app.answer()
    assert "beyond the data" not in app.text()
    app.fill("More than", 120)
    assert "beyond the data" in app.answer()
    app.choose("Column", "eruptions")
    assert "more than 120" not in app.answer()
    app.assert_healthy()
