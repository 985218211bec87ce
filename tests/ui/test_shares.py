"""The pages on labels, and on counts with trials."""

import pytest

from gofcore.ui import navigation

SWEETS = b"colour,count\nred,45\ndark blue,12\ngreen,20\n"
LOTS = b"inspected,defective\n50,4\n200,23\n80,6\n120,10\n30,5\n400,37\n90,12\n150,11\n"


@pytest.mark.slow
def test_a_table_of_counts_opens_with_equal_shares_which_can_be_changed(dashboard):
    app = dashboard("data").upload(SWEETS)
    assert "77 values of colour, with 3 labels" in app.headline
    assert "'red' (45 seen, 25.7 expected) is too common" in app.go("overview").headline
    app.find("red").set_value(3.0)
    assert "No evidence against the shares 3 : 1 : 1" in app.click("Test these shares").headline
    assert app.description.model == 'shares(red=3, "dark blue"=1, green=1)'


@pytest.mark.slow
def test_the_menu_has_the_uniform_on_0_to_1_and_benford(dashboard):
    app = dashboard(demo="randu").set("Family", "uniform(low=0, high=1)")
    assert "a uniform distribution on 0 to 1" in app.headline
    assert "Benford's law" in app.set("Family", "benford").headline


@pytest.mark.slow
@pytest.mark.parametrize(
    ("content", "family"),
    [(SWEETS, "shares"), (LOTS, "beta_binomial"), (b"x\n3\n14\n159\n26\n5358\n97\n", "benford")],
)
def test_every_page_answers_or_says_why_not(dashboard, content, family):
    app = dashboard("data").upload(content).set("Family", family)
    for address in navigation.PAGES.keys() - {"lessons", "demos", "power-lab"}:
        assert app.go(address).text
