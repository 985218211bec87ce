"""A question is a card with buttons in place of the answer, and its choice outlasts a reload."""

import numpy as np

LEAD = "\n".join(
    ["lead", *map(str, np.random.default_rng(0).gamma(4, 2, 60).round(2)), *["ND"] * 9]
)


def test_a_choice_with_a_number_settles_the_question(visit):
    app = visit("/?replicates=99").upload("lead.csv", LEAD)
    card = app.main.locator("[class*=st-key-question-]")
    assert "ND" in card.inner_text()
    assert not app.errors() and not app.figures.count()
    card.get_by_role("spinbutton").first.fill("1.5")
    card.get_by_test_id("stFormSubmitButton").first.get_by_role("button").click()
    app.wait().assert_healthy(figures=2)
    app.page.reload()
    assert "detection limit: 1.5" in app.wait().go("Data").text()
    assert "ND" in app.click("Undo all my changes").answer()
