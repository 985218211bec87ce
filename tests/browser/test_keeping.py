"""A visitor's data outlast a reload and a spell offline, reach nobody else, and can be saved."""

import json
import os
import re
from pathlib import Path

import numpy as np
import pytest

import gofcore as gof
from scripts.driving import Visitor, serve

FLOW = np.random.default_rng(0).gamma(3, 2, 80).round(2)
WELLS = "depth,flow\n" + "\n".join(f"{10 + i % 7}.{i},{x}" for i, x in enumerate(FLOW))
VERDICT = gof.goodness_of_fit(FLOW, "gamma", replicates=199).verdict()
SAVED = Path(__file__).parents[1] / "release" / "saved-format-1.gofcore"


def with_wells(app):
    return app.upload("wells.csv", WELLS).choose("Column", "flow").choose("Family", "Gamma")


def reloaded(app):
    app.page.reload()
    return app.wait()


def asks_for_the_file(app):
    return "Upload the file" in app.text() and not app.figures.count() and not app.errors()


def test_a_reload_keeps_the_data_and_a_copied_address_gives_none(visit):
    app = with_wells(visit("/?replicates=199"))
    assert reloaded(app).answer() == VERDICT
    assert "wells.csv" in app.sidebar.inner_text()
    assert "8 hours" in app.sidebar.inner_text()
    assert "flow" in reloaded(app.go("Bands")).text()

    address = app.page.url.removeprefix(app.url)
    assert "flow" not in address
    stranger = visit(address)
    assert asks_for_the_file(stranger)
    assert asks_for_the_file(reloaded(stranger))
    assert "minutes" in stranger.click("Demo").text()

    assert asks_for_the_file(app.click("Forget my data"))
    assert "wells.csv" not in app.sidebar.inner_text()
    assert asks_for_the_file(app.open(address))
    assert with_wells(app.go("Overview")).answer().startswith("No evidence against a gamma")


def test_the_tabs_of_one_browser_keep_their_own_data_and_offer_them_to_a_new_one(visit):
    first = with_wells(visit("/?replicates=199"))
    twin, fresh = first.new_tab(), first.new_tab()
    assert twin.open(first.page.url.removeprefix(first.url)).answer() == VERDICT
    other = twin.upload("other.csv", "x\n" + "\n".join(map(str, FLOW[:40] ** 3))).answer()
    assert reloaded(first).answer() == VERDICT != other
    assert reloaded(twin).answer() == other
    assert fresh.open().click("Go on with wells.csv").answer() == VERDICT
    assert "Go on with" not in visit().sidebar.inner_text()
    for tab in (twin, fresh):
        tab.page.close()


def test_the_uploaders_cross_removes_the_file(visit):
    app = visit("/data").upload("wells.csv", WELLS)
    app.sidebar.get_by_test_id("stFileChipDeleteBtn").get_by_role("button").click()
    assert asks_for_the_file(app.wait())
    assert asks_for_the_file(reloaded(app.upload("wells.csv", WELLS)).click("Remove"))


def test_a_download_just_after_typing_holds_what_was_typed(visit):
    app = with_wells(visit("/share?replicates=99&compare=0"))
    box = app.sidebar.locator("input[aria-label=shape]")
    for shape, button in enumerate(["Save the analysis", "Download the report"] * 2, 2):
        box.fill(str(shape))
        assert f"gamma(shape={shape})" in app.download(button).read_text("utf-8")
        app.wait()


def uploaded_bytes(app):
    app.page.wait_for_timeout(5100)  # Streamlit keeps its last count for five seconds.
    metrics = app.page.request.get(f"{app.url}/_stcore/metrics").text()
    return sum(map(int, re.findall(r'"UploadedFileManager".*} (\d+)', metrics)))


@pytest.mark.parametrize("between", [lambda app: app, reloaded], ids=["at once", "after a reload"])
def test_forgetting_frees_the_upload(between, visit):
    # More than all that other tests leave on this server, which Streamlit frees in its own time.
    app, size = visit("/data"), 3_000_000
    app.upload("wells.csv", WELLS + "\n" * size)
    assert uploaded_bytes(app) > size
    between(app).click("Forget my data")
    assert uploaded_bytes(app) < size


def test_a_table_has_no_download_that_would_write_formulas(visit):
    app = visit("/data").upload("wells.csv", WELLS.replace("10.0,", "=1+0,"))
    table = app.main.get_by_test_id("stDataFrame").first
    table.hover()
    assert table.get_by_role("button", name="Fullscreen").count()
    assert not table.get_by_role("button", name=re.compile("download|csv", re.IGNORECASE)).count()


def test_a_saved_analysis_opens_with_its_settings(visit):
    file = with_wells(visit("/?replicates=199")).download("Save the analysis").read_bytes()
    other = visit().upload("wells.gofcore", file)
    assert other.answer() == VERDICT
    assert "damaged" in other.upload("wells.gofcore", file[:-300]).errors()[0]
    later = json.dumps({**json.loads(file), "format": 99})
    assert "Upgrade" in other.upload("wells.gofcore", later).errors()[0]
    assert "Weibull" in other.upload(SAVED).answer()
    assert "90% multiscale band" in other.go("Bands").answer()


@pytest.fixture
def own_visitor(browser):
    visitors = []
    yield lambda url: visitors.append(Visitor(browser, url)) or visitors[-1]
    for each in visitors:
        each.close()


def test_the_data_outlast_their_session_and_a_missing_file_is_named(own_visitor, tmp_path):
    more = {"STREAMLIT_SERVER_DISCONNECTED_SESSION_TTL": "1", "GOFCORE_FILE": str(tmp_path / "no")}
    with serve(environment=os.environ | more) as server:
        app, sockets, online = own_visitor(server.url), [], [True]

        def connect(socket):
            if online:
                sockets.append((socket, socket.connect_to_server()))
            else:
                socket.close()

        app.page.route_web_socket("**/_stcore/stream", connect)
        assert "missing or cannot be read" in app.open("/?replicates=199").text()

        def go_offline_and_return():
            online.clear()
            for end in sockets.pop():
                end.close()
            app.page.wait_for_timeout(2500)
            online.append(True)
            while not sockets:
                app.page.wait_for_timeout(200)
            app.page.wait_for_timeout(1000)
            return app.wait()

        before = app.click("Demo").choose("Family", "Logistic").answer()
        assert go_offline_and_return().answer() == before
        assert with_wells(app).answer() == VERDICT
        assert go_offline_and_return().answer() == VERDICT
        assert "Weibull" in app.choose("Family", "Weibull").answer()
        assert "flow" in app.text()
