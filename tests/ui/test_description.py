"""Each data source owns its analysis, and the page, the saved file and the snippet agree on it."""

import random
from pathlib import Path
from urllib.parse import parse_qsl

import numpy as np
import pandas as pd
import pytest

import gofcore as gof
from gofcore.reading import saved

pytestmark = pytest.mark.slow

RNG = np.random.default_rng(0)
WELLS = {
    "site": ["north", "south", "east"] * 30,
    "depth": RNG.normal(50, 5, 90).round(1),
    "flow": RNG.gamma(4, 3, 90).round(2),
}
BOLTS = {"site": ["north", "west"] * 30, "flow": RNG.lognormal(1, 0.4, 60).round(3)}
PUMPS = {
    "hours": (1000 * RNG.weibull(2, 90)).round(1),
    "status": RNG.choice(["failed", "running", "removed"], 90),
    "load": RNG.normal(50, 5, 90).round(2),
}


def test_a_demo_and_an_upload_each_keep_their_own_model_and_level(dashboard):
    app = dashboard().upload(WELLS).set("Column", "flow").set("Family", "gamma").set("shape", 4.0)
    own = app.set("Significance level", 0.1).headline
    assert "normal" in app.set("Data", "demo").headline
    assert "Gumbel" in app.set("Demo data set", "rivers").set("Family", "gumbel").headline
    assert app.set("Data", "upload").headline == own
    assert "Gumbel" in app.set("Data", "demo").headline


def test_a_new_paste_starts_afresh_and_a_corrected_one_does_not(dashboard):
    app = dashboard("data").paste(WELLS).set("Column", "flow").set("Take logarithms", True)
    app.set("site", "group").set("Resolution", 0.5)
    corrected = {**WELLS, "flow": np.r_[WELLS["flow"][:-1], 9.5]}
    assert app.paste(corrected).headline.startswith("30 values of log(flow)")
    assert app.paste(BOLTS).headline.startswith("60 values of flow")
    assert app.description.resolution is None


def test_a_pages_settings_stay_with_their_data(dashboard):
    app = dashboard("identity", probabilities="1")
    assert app.app.error
    assert not app.set("Demo data set", "michelson").app.error
    app.go("threshold").set("Demo data set", "discoveries").set("Tail", "zeta")
    assert "Pareto" in app.set("Demo data set", "danish_fire").headline


def test_a_margin_never_changes_its_meaning(dashboard):
    def margin():
        return app.find("margin").value

    app = dashboard("almost-fit", resamples="500", epsilon="5")
    assert margin() == 5 and app.app.success
    app.go("overview")
    assert margin() == 5 and "epsilon=5" in app.address
    app.set("Column", "eruptions")
    assert margin() is None
    app.set("Column", "waiting").go("almost-fit")
    assert margin() == 5
    app.set("Power p", 3.0)
    assert margin() is None and not app.app.success
    app.set("margin", 1.0).go("data").set("Take logarithms", True).go("almost-fit")
    assert margin() is None and app.find("Power p").value == 1


@pytest.mark.parametrize(
    "there_and_back",
    [
        [("status", "idle"), ("status", "event")],
        [("Column", "load"), ("Column", "hours")],
        [("load", "column"), ("hours", "column")],
    ],
)
def test_a_status_coding_comes_back(dashboard, there_and_back):
    app = dashboard("data").upload(PUMPS).set("Column", "hours").set("status", "event")
    app.set("The value was seen where", ["failed", "removed"])
    for label, value in there_and_back:
        app.set(label, value)
    assert gof.read_sample(app.saved).n_censored == np.sum(PUMPS["status"] == "running")


def test_a_saved_group_comes_back_as_a_group(dashboard):
    app = dashboard("data").upload(WELLS).set("Column", "flow").set("site", "group")
    again = dashboard("data").upload(app.saved, "wells.gofcore")
    assert again.headline.startswith("30 values") and len(gof.read_sample(app.saved)) == 30
    assert again.description.group == ("site", "north")
    assert again.click("Use all rows").headline.startswith("90 values")


def test_a_saved_analysis_of_format_1_opens_whole(dashboard):
    file = (Path(__file__).parents[1] / "release" / "saved-format-1.gofcore").read_bytes()
    before, after = saved.opened(file), saved.opened(dashboard("data").upload(file).saved)
    assert after == before


def test_a_link_is_checked_and_comes_back_the_same(dashboard):
    link = {"demo": "iris", "column": "sepal_length_cm", "group": "species", "rows": "setosa"}
    link |= {"reading": '{"log":true}', "model": "logistic", "alpha": "0.1", "resolution": "0.1"}
    link |= {"seed": "3", "replicates": "39", "dependence": "independent", "level": "0.8"}
    assert dict(parse_qsl(dashboard("bands", **link).address)) == link
    wrong = {"column": "x", "pooled": '["y"]', "alpha": "2", "seed": "1.5", "dependence": "no"}
    app = dashboard("bands", **wrong)
    assert app.address == "replicates=39"
    assert all(name in app.app.info[0].value for name in wrong)


def test_bands_follow_the_level_of_the_sidebar(dashboard):
    assert "98% multiscale band" in dashboard("bands", alpha="0.02").headline


def test_many_at_once_splits_by_a_given_column(dashboard):
    app = dashboard("many", demo="iris", reading='{"given":["species"]}')
    assert "3 groups" in app.headline and not app.app.error
    assert not app.click("Full analysis").app.error and app.page == "overview"


def test_many_at_once_opens_on_the_measurements(dashboard):
    labels = {"bolt": np.arange(501, 591), "charge": np.repeat([7, 9, 12], 30)}
    app = dashboard("data").upload({**labels, "depth": WELLS["depth"], "flow": WELLS["flow"]})
    assert app.go("many").find("Columns").value == ["depth", "flow"]


def test_the_lab_keeps_a_chosen_null_and_adjusts_for_given_columns(dashboard):
    link = {"demo": "iris", "reading": '{"given":["species"]}', "tests": "ks", "n": "20"}
    app = dashboard("power-lab", null="logistic", **link).set("Alternative", "data")
    assert app.find("Null").value == "logistic"
    assert "adjusted to" in app.text and "demo=iris" in app.address


def step(app, dashboard, rng):
    """Do one thing that a visitor might, and return the session that is then on screen."""
    pick, kind = rng.choice, app.description.file.kind

    def reopened():
        if kind == "demo":
            return dashboard(app.page, **dict(parse_qsl(app.address)))
        return dashboard().upload(app.saved, "again.gofcore")

    def grouped():
        boxes = [each for each in app.go("data").app.main.selectbox if each.label == "site"]
        return app.set("site", pick(["group", "given", "idle"])) if boxes else app

    actions = [
        lambda: app.set("Data", "demo").set("Demo data set", pick(["faithful", "rivers"])),
        lambda: app.set("Data", pick(["demo", "upload", "paste"])),
        lambda: app.upload(pick([WELLS, BOLTS]), f"{rng.random()}.csv"),
        lambda: app.paste(pick([WELLS, BOLTS])),
        lambda: app.set("Column", pick(app.find("Column").options)),
        lambda: app.set("Family", pick(["normal", "logistic", "gamma"])),
        lambda: app.set("Significance level", pick([0.05, 0.1, 0.2])),
        lambda: app.set("Seed", rng.randrange(3)),
        lambda: app.set("Resolution", pick([None, 0.0])),
        lambda: app.set("Serial dependence", pick(["auto", "independent"])),
        lambda: app.go("data").set("Take logarithms", pick([True, False])),
        lambda: app.go(pick(["overview", "bands", "quantiles"])),
        grouped,
        reopened,
    ]
    action, before = pick(actions), app.app.session_state["visit"]
    app, earlier = action(), app
    if action is reopened:
        assert app.go("overview").text == earlier.go("overview").text or kind != "demo"
        assert app.headline == earlier.go("overview").headline
    else:
        # Nothing that is done to one source reaches another.
        now = app.app.session_state["visit"]
        for old, new in ((before.own, now.own), (before.demos, now.demos)):
            assert all(new[key] == old[key] for key in old if new[key] is not now.description)
    return app


@pytest.mark.parametrize("seed", range(3))
def test_after_a_random_walk_the_page_the_saved_file_and_the_code_agree(
    dashboard, seed, tmp_path, monkeypatch, capsys
):
    monkeypatch.chdir(tmp_path)
    rng, app = random.Random(seed), dashboard()
    for _ in range(3):
        for _ in range(8):
            app = step(app, dashboard, rng)
        if app.go("overview").app.error:
            with pytest.raises(gof.GofError):
                gof.fit(gof.read_sample(app.saved), saved.opened(app.saved).analysis["model"])
            continue
        shown, file = app.headline, saved.opened(app.saved)
        from_file = gof.goodness_of_fit(gof.read_sample(app.saved), **file.analysis)
        monkeypatch.setattr("gofcore.sharing.reporting.MOST_COMPARED", 0)
        Path(file.name).write_bytes(file.content)
        exec(app.go("share").app.code[1].value, found := {})
        assert app.headline == shown
        pd.testing.assert_frame_equal(found["result"].to_frame(), from_file.to_frame())
        assert found["result"].pvalue == from_file.pvalue
        assert gof.formatting.p_equals(from_file.pvalue) in shown
        assert ("No evidence" in shown) == (from_file.pvalue > file.analysis["alpha"])
        assert "..." not in capsys.readouterr().out
