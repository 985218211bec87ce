"""Compare, Many at once and Share, as a visitor uses them."""

import json
import re
import shutil

import numpy as np
import pandas as pd
import pytest

import gofcore as gof

HOSTILE = '![x](picture.png) <b>$a$</b> "</script>'


def reproduce(app):
    """Run the downloaded code, and check its numbers against the downloaded results."""
    content, found = json.loads(app.download("Everything as JSON").read_text()), {}
    exec(app.download("Download the code").read_text("utf-8"), found)
    for key, value in found["result"].to_dict().items():
        assert content[key] == value
    # A page knows a demo's unit, which the file does not hold.
    content["almost_fit"]["sentence"] = content["almost_fit"]["sentence"].replace(" km/s", "")
    assert content["almost_fit"] == found["closeness"].to_dict()
    if content["comparison"] is not None:
        for key in ("models", "recommended", "left_out"):
            assert content["comparison"][key] == found["comparison"].standings.to_dict()[key]
    return content


def test_from_an_upload_through_compare_to_a_report_that_opens_offline(
    visit, browser, tmp_path, monkeypatch
):
    monkeypatch.chdir(tmp_path)
    rng = np.random.default_rng(2)
    values = (rng.normal(size=150) + 7 * (rng.random(150) < 0.4)).round(1)
    pd.DataFrame({HOSTILE: values, "note": "ok"}).to_csv("two groups.csv", index=False)

    app = visit("/?replicates=99").upload("two groups.csv").go("Compare")
    app.assert_healthy(figures=2)
    assert f"for {HOSTILE} is a 2-component normal mixture" in app.answer()
    app.click("Notes").click("Models that were left out")
    assert "optimistic" in app.text()
    assert "and geometric is for counts" in app.text()
    app.click("Tails, log scale").click("Use the 2-component normal mixture on all pages").go(
        "Share"
    )
    app.assert_healthy()
    assert app.answer().startswith("No evidence against a 2-component normal mixture")
    assert "A link cannot carry your own data" in app.text()
    assert reproduce(app)["column"] == HOSTILE
    assert pd.read_csv(app.download("Comparison as CSV"))["model"][0] == "normal_mixture(k=2)"
    shutil.copy(app.download("Download the report"), "report.html")

    with browser.new_context(offline=True) as context:
        context.set_default_timeout(120_000)
        page, requests, errors = context.new_page(), [], []
        page.on("request", lambda request: requests.append(request.url))
        page.on("pageerror", lambda error: errors.append(error))
        page.on("console", lambda line: line.type == "error" and errors.append(line.text))
        page.goto((tmp_path / "report.html").as_uri())
        page.wait_for_selector("body[data-drawn]")
        assert page.locator("h1").inner_text() == f"Goodness of fit: {HOSTILE}"
        assert page.locator(".answer").inner_text() == app.answer()
        assert page.locator("#histogram .xtitle").text_content() == HOSTILE
        assert page.locator(".js-plotly-plot:visible").count() == 12
        page.emulate_media(media="print")
        assert page.locator("figure img:visible").count() == 12
        assert not errors
        assert [url for url in requests if not re.match("data:|blob:", url)] == [page.url]


def test_a_demo_is_shared_by_link_code_and_figure(visit):
    settings = "demo=michelson&model=logistic&alpha=0.1&seed=5&replicates=199&resolution=20"
    app = visit(f"/share?{settings}&group=experiment&rows=2&compare=0")
    content = reproduce(app)
    assert (content["n"], content["seed"], content["resolution"]) == (20, 5, 20)
    assert b"<svg" in app.download("SVG").read_bytes()[:200]
    assert app.download("PNG").read_bytes().startswith(b"\x89PNG")

    link = app.main.locator("code").filter(has_text=app.url).inner_text()
    assert visit(link.removeprefix(app.url)).answer() == app.answer() == content["verdict"]


@pytest.mark.parametrize(
    ("address", "rejected", "chosen"),
    [
        ("demo=michelson", "1 of the 5 groups", {"where": "experiment = 3"}),
        ("demo=faithful", "2 of the 2 columns", {"column": "eruptions"}),
    ],
)
def test_each_small_figure_leads_to_its_full_analysis(visit, address, rejected, chosen):
    app = visit(f"/many?{address}&replicates=199")
    app.assert_healthy(figures=2)
    assert rejected in app.answer()
    app.click("Full analysis")
    sample = gof.read_sample(gof.demo_file(address.removeprefix("demo=")), **chosen)
    expected = gof.goodness_of_fit(sample, replicates=199).verdict()
    assert re.findall(r"\d+ seen", app.answer()) == re.findall(r"\d+ seen", expected) != []


def test_pasted_names_stay_text_and_the_code_comes_with_its_data(visit, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    values = np.random.default_rng(0).normal(size=(30, 2)).round(2)
    pasted = pd.DataFrame(values, columns=[HOSTILE, "=1+1"]).to_csv(index=False)
    app = visit("/many?replicates=99").paste(pasted)
    app.assert_healthy(figures=2)
    assert HOSTILE in app.text()
    assert not app.main.locator("img").count()
    assert "\n'=1+1," in app.download("Download the table").read_text("utf-8")
    app.go("Share")
    shutil.copy(app.download("Download the data"), "pasted.csv")
    assert reproduce(app)["n"] == 30
