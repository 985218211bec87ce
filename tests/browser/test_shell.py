"""The frame around the pages: loading data, keeping choices, the address and downloads."""

import json
import xml.etree.ElementTree as ET
from urllib.parse import parse_qsl, urlsplit

import numpy as np
import pytest

from gofcore import formatting, goodness_of_fit
from gofcore.ui.navigation import PAGES, is_for_learning

RNG = np.random.default_rng(5)
DEPTH, FLOW = RNG.normal(50, 5, 120).round(1), RNG.gamma(2, 3, 120).round(2)
WELLS = "depth,flow\n" + "".join(f"{a},{b}\n" for a, b in zip(DEPTH, FLOW, strict=True))


def query(app):
    return dict(parse_qsl(urlsplit(app.page.evaluate("location.href")).query))


def test_the_first_page_is_old_faithful_already_analysed(visit):
    app = visit()
    app.assert_healthy(figures=2)
    assert "rejected" in app.answer()
    assert "too few values between 6" in app.answer()
    assert "Anderson–Darling" not in app.text()
    app.click("What was assumed").click("Each test")
    for heading in ("Parameters", "Anderson–Darling", "steps of 1", "ε*"):
        assert heading in app.text()
    assert query(app) == {}
    assert not app.page.get_by_text("Deploy").count()


def test_an_upload_and_its_choices_stay_put_across_pages(visit):
    app = visit().upload("wells.csv", WELLS)
    app.choose("Column", "flow").choose("Family", "Gamma").fill("shape", 2)
    expected = goodness_of_fit(FLOW, "gamma(shape=2)").verdict()
    assert app.answer() == expected
    for title in ("Identity process", "Bands", "Almost fit"):
        app.go(title).assert_healthy()
        assert "flow" in app.text()
    app.go("Lessons")
    assert not app.page.get_by_role("combobox", name="Family").count()
    app.go("Overview").assert_healthy(figures=2)
    assert app.answer() == expected
    assert "wells.csv" in app.sidebar.inner_text()
    assert query(app).keys() == {"tab"}

    assert "minutes" in app.click("Demo").text()
    assert app.click("Upload").answer() == expected
    assert "minutes" in visit().answer()


def test_bad_input_names_its_cause_and_the_data_stays(visit):
    app = visit().paste("north\nsouth\neast")
    assert "no numbers" in app.errors()[0]
    assert "5" in app.fill("Values, or a table", "1.5\n2.5").errors()[0]
    assert "4" in app.fill("Values, or a table", "4\n" * 20).errors()[0]
    app.fill("Values, or a table", WELLS).fill("sd", -1)
    assert "sd must be a number above 0" in app.errors()[0]
    app.fill("sd", "").assert_healthy(figures=2)
    assert app.answer() == goodness_of_fit(DEPTH).verdict()


def test_the_address_carries_every_setting_of_a_demo(visit):
    app = visit().choose("Demo data set", "Michelson's speed of light")
    app.choose("Family", "Logistic").fill("location", 299850.25).fill("Significance level α", 0.1)
    app.click("Resolution, seed and replicates")
    app.fill("Resolution", 0).fill("Seed", 7).fill("Replicates", 499)
    app.click("Show differences from the model")
    assert query(app) == {
        "demo": "michelson",
        "model": "logistic(location=299850.25)",
        "alpha": "0.1",
        "resolution": "0",
        "seed": "7",
        "replicates": "499",
        "centred": "1",
    }
    other = visit(app.page.evaluate("location.pathname + location.search"))
    assert other.text() == app.text()
    assert query(other) == query(app)

    other.go("Quantiles")
    assert "centred" not in query(other)
    assert query(other)["seed"] == "7"
    other.page.go_back()
    assert other.wait().text() == app.text()


def test_numbers_in_the_address_are_bounded(visit):
    app = visit("/overview?replicates=999999999999&alpha=nan&seed=-1&demo=../x&model=f(&reading=[")
    app.assert_healthy(figures=2)
    assert "9,999 replicates" in app.click("What was assumed").text()
    notice = app.main.get_by_text("Ignored in the address").inner_text()
    assert all(name in notice for name in ("replicates", "alpha", "seed", "demo", "model"))


def test_mixtures_and_scipy_families_can_be_chosen(visit):
    app = visit("/?demo=port_pirie&replicates=99").choose("Family", "Normal mixture")
    assert "3-component" in app.fill("Components", 3).answer()
    app.choose("Family", "Other, from scipy").choose("Distribution in scipy.stats", "gumbel_l")
    app.assert_healthy(figures=2)
    assert query(app)["model"] == "scipy.gumbel_l"


def test_the_picker_has_headings_zeros_ends_and_a_period(visit):
    app = visit("/?demo=port_pirie&replicates=99")
    assert not app.page.get_by_role("combobox", name="Zeros").count()
    app.choose("Family", "Beta").fill("Lowest possible", 3).fill("Highest possible", 5)
    app.fill("alpha", 4).assert_healthy(figures=2)
    assert query(app)["model"] == "beta(low=3, high=5, alpha=4)"
    app.choose("Family", "Von Mises").fill("Length of a turn", 24).assert_healthy(figures=2)
    assert query(app)["model"] == "von_mises(period=24)"
    app.choose("Family", "Weibull mixture").fill("Components", 3).assert_healthy(figures=2)
    assert query(app)["model"] == "weibull_mixture(k=3)"
    app.choose("Family", "— COUNTS —").choose("Zeros", "Never on record")
    assert query(app)["model"] == "zero_truncated_poisson"
    app.choose("Zeros", "A share of extra zeros").choose("Family", "Gamma")
    assert query(app)["model"] == "zero_inflated_gamma"


@pytest.mark.parametrize(
    "name",
    [
        "![x](http://127.0.0.1:9/x.png) $a$ **b** <b>c</b> :smile: :red[d] a -> b",
        "<a href='x'>y</a> www.example.org me@example.org %{x} &amp; `z` :material/home:",
    ],
)
def test_a_column_name_stays_text(visit, name):
    app = visit("/?replicates=99").upload("_a_.csv", WELLS.replace("depth", json.dumps(name)))
    app.assert_healthy(figures=2)
    assert f"values of {name}," in app.text()
    assert app.main.locator(".xtitle").first.text_content() == name
    assert not app.main.locator("img, .katex:visible, [href*=example]").count()


def test_figures_download_as_svg_and_png(visit):
    app = visit(dark=True)
    drawing = ET.parse(app.download("SVG")).getroot()
    assert "waiting (minutes)" in "".join(drawing.itertext())
    assert app.download("PNG").read_bytes().startswith(b"\x89PNG")


def test_large_type_reaches_text_and_figures(visit):
    def sizes(app):
        found = (app.main.locator(each).first for each in ("h1", ".xtick text", ".xtitle"))
        return np.array(
            [f.evaluate("e => parseFloat(getComputedStyle(e).fontSize)") for f in found]
        )

    app = visit()
    before = sizes(app)
    assert (sizes(app.click("Large type")) > 1.25 * before).all()
    assert query(app) == {"present": "1"}


def test_a_phone_needs_no_sideways_scrolling(visit):
    app = visit(screen="phone")
    app.assert_healthy(figures=2)
    assert app.page.get_by_test_id("stMain").evaluate("e => e.scrollWidth <= e.clientWidth")
    assert formatting.p_equals(1e-4) in app.answer()


def test_a_role_menu_is_named_as_its_column_is(visit):
    app = visit("/data").upload("a.csv", WELLS.replace("depth", "depth_m [a\\-b]"))
    assert app.main.get_by_role("combobox", name="depth_m [a\\-b]", exact=True).count() == 1


def test_every_analysis_page_opens_on_its_sentence_its_next_step_and_its_picture(visit):
    app = visit("/?demo=rivers&replicates=99")
    app.page.set_viewport_size({"width": 1280, "height": 800})
    for page in PAGES.values():
        if not is_for_learning(page.address) and page.address != "share":
            picture = app.go(page.title).figures.first.bounding_box()
            assert picture["y"] + 0.85 * picture["height"] < 800, page.title
            control = app.main.locator("[class*=st-key-steps] :is(button, input)").first
            assert control.bounding_box()["y"] < picture["y"], page.title


def test_a_card_opens_on_its_own_picture(visit):
    app = visit("/?replicates=99")
    for card, name in (
        ("Integrated process →", "integrated-process"),
        ("ε* curve →", "almost-curve"),
    ):
        first = app.go("Overview").click(card).main.locator("[data-save]").first
        assert first.get_attribute("data-name") == name
