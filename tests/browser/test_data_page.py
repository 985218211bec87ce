"""The Data page, above all when the file is refused."""

import json
from urllib.parse import quote

import numpy as np


def test_demo_with_a_point_mass_a_filter_and_logarithms(visit):
    app = visit("/data?demo=dax_returns")
    app.assert_healthy()
    assert "1,859 values of log_return, treated as exact" in app.answer()
    app.click("Leave out the values of 0")
    assert app.answer().startswith("1,786 values")
    assert "point mass" not in app.text()

    app.click("Take logarithms")
    assert "above 0" in app.errors()[0]
    app.choose("Comparison", ">").fill("Value", 0).click("Add condition")
    app.assert_healthy()
    assert app.answer().startswith("968 values of log(log_return)")
    app.click("Undo all my changes")
    assert app.answer().startswith("1,859 values")


def test_refused_files_are_mended_on_the_page(visit):
    app = visit("/data")
    app.upload("a.csv", "x\n1,234\n2,500\n3,750\n1,125\n9,001\n4,310\nND\n")
    assert "thousands separator" in app.answer()
    app.click("The decimal mark is a comma")
    assert "give no limit" in app.answer()
    limit = app.main.locator("[class*=st-key-reading-] input[aria-label='Detection limit']")
    limit.fill("0.5")
    limit.blur()
    app.wait()
    assert app.answer().startswith("7 values of x")
    app.click("detection limit: 0.5").click("Leave them out, which biases the fit")
    app.assert_healthy()
    assert app.answer().startswith("6 values of x")
    assert app.download("Download this list").read_text().splitlines()[1] == "8,ND,censored"

    app.fill("Header row", 99)
    assert "Row 99" in app.errors()[0]
    app.fill("Header row", "")
    app.assert_healthy()

    app.upload("b.csv", "a,b\n" + "".join(f"{i},{i * i % 7 + 1}\n" for i in (3, 9, 4, 1, 5, 8)))
    app.choose("Delimiter", "none: one column")
    assert app.answer().startswith("6 values of a,b, recorded in steps of 0.1")


def test_heaping_can_be_kept_and_markup_in_names(visit):
    rng = np.random.default_rng(0)
    x = rng.normal(80, 12, 400)
    x = np.where(rng.random(400) < 0.4, 5 * np.round(x / 5), x.round())
    name = "![x](http://example.invalid/x.png) <b>$a$</b>"
    app = visit("/data").upload("c.csv", "\n".join([f'"{name}"', *map(str, x), "=1+1"]))
    regrouped = "taken as recorded in steps of 5"
    assert app.answer() == f"400 values of {name}, {regrouped}. One row was left out."
    assert "steps of 1" in app.click("Keep them as recorded").answer()
    assert "'=1+1" in app.download("Download this list").read_text()
    app.assert_healthy()


def test_wrong_options_in_the_address_can_be_undone(visit):
    options = {"header": [1], "sheet": {}, "where": 5, "counts": [], "decimal": 7}
    app = visit(f"/data?reading={quote(json.dumps(options))}")
    assert "decimal mark" in app.errors()[0]
    app.click("Undo all my changes")
    app.assert_healthy()


def test_roles_are_shown_changed_and_kept_in_the_address(visit):
    app = visit("/data?demo=channing_house")
    app.assert_healthy()
    assert "truncated row by row and censored" in app.answer()
    app.choose("entry", "not used")
    assert "truncated" not in app.answer()
    app.choose("died", "group (not used)").choose("Rounded", "down")
    assert "censored" not in app.answer()
    answer = app.answer()
    assert "rounded down" in answer
    assert app.open(app.page.url.removeprefix(app.url)).answer() == answer
    app.choose("sex", "group: use just one").choose("Only the rows where sex is", "Female")
    assert app.answer().startswith("361 values")


def test_a_likely_role_is_asked_about_and_limits_are_given_out(visit):
    rng = np.random.default_rng(0)
    rows = (
        f"{x:.2f},{x + rng.uniform(1, 3):.2f},{i % 3 % 2}"
        for i, x in enumerate(rng.gamma(4, size=60))
    )
    app = visit("/data").upload("d.csv", "\n".join(["days,later,outcome", *rows]))
    app.click("1 was seen; 0 is censored")
    assert "20 were seen" in app.text()
    app.choose("later", "upper limit")
    assert "Each value lies between 'days' and 'later'" in app.text()
    app.choose("days", "value (analysed)").click("Every value was seen").fill(
        "Truncated below", 0.25
    )
    app.assert_healthy()
    assert "truncated below 0.25" in app.answer()


def test_a_trend_and_dependence_are_allowed_for_and_kept_in_the_address(visit):
    app = visit("/data?demo=lake_huron").click("Groups, trend and dependence")
    app.click("Serial").choose("year", "given")
    app.assert_healthy()
    assert "dependence=serial" in app.page.url
    assert quote('"given":["year"]') in app.page.url
    app.click("Undo all my changes").click("Groups, trend and dependence")
    assert app.click("Changes from row to row").answer().startswith("97 values of change in level")
