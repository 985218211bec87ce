"""The report is whole, self-contained and literal, and its code gives its numbers again."""

import json
import shutil
from dataclasses import replace
from html.parser import HTMLParser

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

import gofcore as gof
from gofcore import formatting
from gofcore.sharing.figures import draw, figure_titles
from gofcore.sharing.findings import Origin

HOSTILE = (
    "</script><img src=x onerror=alert(1)> $a$ %{x}",
    '"); raise SystemExit # \' """ \\',
    "=1+1 {0} \u202e",
)
QUICK = {"replicates": 99, "compare": False}


class Page(HTMLParser):
    """The tags of a page, its visible text and its figures."""

    def __init__(self, html):
        super().__init__()
        self.tags, self.text, self.figures, self._inside = [], "", [], None
        self.feed(html)

    def handle_starttag(self, tag, attributes):
        self.tags.append((tag, dict(attributes)))
        self._inside = dict(attributes).get("type", tag)

    def handle_endtag(self, tag):
        self._inside = None

    def handle_data(self, data):
        if self._inside == "application/json":
            self.figures.append(json.loads(data))
        elif self._inside not in ("script", "style"):
            self.text += data + " "


def rerun(report):
    """Run the report's code, and check that every number is the same."""
    found = {}
    exec(report.snippet(), found)
    assert found["result"].to_dict() == report.result.to_dict()
    assert found["closeness"].to_dict() == report.closeness.to_dict()
    if report.terms is not None:
        assert found["terms"].to_dict() == report.to_dict()["terms"]
    if report.standings is not None:
        assert found["comparison"].standings.to_dict() == report.standings.to_dict()
        assert found["averaged"].to_dict() == report.averaged.to_dict()
        highest = report.to_dict()["averaged"]["answers"][-1]
        assert found["averaged"].percentile(99).to_dict() == highest


@pytest.fixture(scope="module")
def faithful():
    sample = gof.read_sample(gof.demo_file("faithful"), "waiting")
    report = gof.report(sample, "normal(mean=71)", alpha=0.1, replicates=39, seed=7)
    return replace(report, origin=Origin("faithful", {"column": "waiting"}, demo=True))


@pytest.mark.slow
def test_the_report_has_every_part(faithful, tmp_path):
    faithful.save(tmp_path / "report.html")
    page = Page((tmp_path / "report.html").read_text("utf-8"))
    for part in (
        faithful.result.verdict(0.1),
        faithful.remark,
        faithful.standings.sentence(),
        faithful.snippet(),
        "recorded in steps of 1",
        "39 samples (seed 7)",
        f"numpy {np.__version__}",
        "Dümbgen and Wellner (2023). A new approach",
        "Azzalini and Bowman",
        "optimistic",
    ):
        assert part in page.text
    assert "normal(mean=71)" in faithful.standings
    assert len(page.figures) == len(figure_titles(faithful)) == 12
    assert not [tag for tag, attributes in page.tags if {"src", "href"} & set(attributes)]


@pytest.mark.slow
def test_the_code_reproduces_a_demo_from_any_folder(faithful, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    rerun(faithful)


@pytest.mark.slow
@pytest.mark.parametrize("name", HOSTILE)
def test_names_stay_text_and_the_code_repeats_the_reading_options(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    values = np.random.default_rng(0).lognormal(3, 0.4, 60).round(2)
    frame = pd.DataFrame({name: values, "lot": ["it's", 'a "b"'] * 30})
    frame.to_csv("o'brien 1.csv", sep=";", decimal=",", index=False, encoding="utf-16")
    reading = {
        "column": name,
        "where": [("lot", "==", "it's"), [name, "<", float("inf")]],
        "log": name == HOSTILE[1],
        "counts": False,
        "decimal": ",",
    }
    sample = gof.read_sample("o'brien 1.csv", **reading)
    tests = ["verdict", "multiscale(s=2)"]
    report = gof.report(sample, "gamma", tests=tests, resolution=np.float64(0.01), **QUICK)
    report = replace(report, origin=Origin("o'brien 1.csv", reading))
    assert report.result.n == 30
    rerun(report)

    page = Page(report.to_html())
    assert name in page.text
    assert "img" not in dict(page.tags)
    assert len(page.figures) == 9
    assert "<img" not in json.dumps([{**each["layout"], "meta": 0} for each in page.figures])
    assert "\n=" not in formatting.safe_csv(report.to_frame())


def test_the_code_reproduces_a_scipy_model(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    shutil.copy(gof.demo_file("randu"), "r.csv")
    report = gof.report(gof.read_sample("r.csv"), stats.triang(1 / 3, -0.5, 2), **QUICK)
    rerun(replace(report, origin=Origin("r.csv", {})))


def test_the_exports_hold_the_numbers(faithful):
    content = json.loads(json.dumps(faithful.to_dict(), allow_nan=False))
    assert (content["pvalue"], content["rejected"]) == (faithful.result.pvalue, True)
    assert content["comparison"]["recommended"] == "normal_mixture(k=2)"
    assert content["almost_fit"]["epsilon_star"] == faithful.closeness.epsilon_star
    rows = faithful.to_frame().set_index("test")
    assert rows.loc["verdict", "pvalue"] == faithful.result.pvalue
    assert rows.loc["eip", "statistic"] == faithful.result["eip"].statistic


def test_a_part_that_cannot_be_computed_is_explained(waiting):
    report = gof.report(waiting, "cauchy", tests="ks", alpha=0.01, replicates=19)
    text = Page(report.to_html()).text
    assert "There is no bound on the distance" in text
    assert "There is no comparison of families" in text
    assert "No verdict" in text


def test_a_large_sample_makes_small_figures():
    report = gof.report(np.random.default_rng(0).normal(size=30_000).round(2), replicates=19)
    assert report.standings is None
    assert sum(len(draw(report, name).to_json()) for name in figure_titles(report)) < 1_000_000


def test_refusals_name_the_cause(faithful, waiting, tmp_path):
    with pytest.raises(gof.GofError, match="Cannot write"):
        faithful.save(tmp_path / "nowhere" / "report.html")
    with pytest.raises(gof.GofError, match="name of a file"):
        faithful.save(3)
    with pytest.raises(gof.GofError, match="compare must be"):
        gof.report(waiting, compare="yes")
    with pytest.raises(gof.GofError, match="Did you mean 'faithful'"):
        gof.demo_file("faithfull")


@pytest.mark.slow
@settings(max_examples=12)
@given(
    st.lists(st.floats(allow_nan=False, allow_infinity=False), min_size=5, max_size=9)
    | st.lists(st.integers(0, 4), min_size=5, max_size=20),
    st.sampled_from(["normal", "uniform(low=0, high=1)", "poisson", "exponential"]),
)
def test_any_values_give_a_report_or_a_refusal(values, model):
    try:
        report = gof.report(values, model, replicates=19, compare=False)
    except gof.GofError:
        return
    assert report.to_html().endswith("</html>\n")
    assert repr(report)


@pytest.mark.slow
def test_a_report_on_life_data_says_what_was_hidden_and_assumed():
    reading = {"column": "exit_months", "event": "died", "truncated": ("entry_months", None)}
    report = gof.report(gof.read_sample(gof.demo_file("channing_house"), **reading), **QUICK)
    page = Page(report.to_html())
    for said in (
        "457 values (truncated row by row, 282 censored)",
        "The censoring and the truncation were assumed to be independent of the value.",
        "given the truncation",
        "Kaplan and Meier (1958). Nonparametric estimation",
        "over the observed range",
    ):
        assert said in page.text
    assert "not drawn" not in page.text
    assert next(named["id"] for tag, named in page.tags if tag == "figure") == "survival"
    assert set(report.to_frame()["n_censored"]) == {282}


@pytest.mark.slow
def test_a_report_given_other_columns_has_their_effects_and_their_check():
    reading = {"given": ["year"]}
    sample = gof.read_sample(gof.demo_file("lake_huron"), **reading)
    report = gof.report(sample, dependence="serial", compare=False, replicates=39)
    report = replace(report, origin=Origin("lake_huron", reading, demo=True))
    page = report.to_html()
    for part in (
        report.terms.sentence(),
        "With year higher by 1, the values are",
        "depend on their neighbours given year",
        "Chandy, Schifano, Yan and Zhang (2025).",
        'id="residuals"',
    ):
        assert part in page
    assert set(report.to_frame()["dependence"]) == {"serial"}
    rerun(report)


def test_a_fit_of_other_values_is_held_in_the_report_and_in_its_code():
    first, sample = np.random.default_rng(5).lognormal([[0], [0.7]], 0.4, (2, 80))
    earlier = gof.fit(first, "lognormal")
    found = gof.report(sample, earlier, alpha=0.1, compare=False, replicates=99)
    assert (found.result.params, found.result.alpha) == (earlier.params, 0.1)
    assert "a fit to 80 other values" in found.to_html()
    names = {"sample": sample, "earlier": earlier}
    exec(found.snippet(), names)
    assert names["result"].to_dict() == found.result.to_dict()
