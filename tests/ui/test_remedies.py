"""Each remedy is a button, and a question is a card whose answer is kept and saved."""

import numpy as np
import pandas as pd
from streamlit.testing.v1 import AppTest

import gofcore as gof
from gofcore.reading import saved

VALUES = np.random.default_rng(0).gamma(4, 10, size=120).round(2)


def dashboard(content):
    import contextlib
    import runpy

    import streamlit as st

    from gofcore import GofError
    from gofcore.ui import navigation, saving, settings, sources, widgets
    from gofcore.ui.panels import remedies, sidebar

    settings.arrive(address := st.session_state.get("address", "overview"))
    if not sources.visit().own:
        sources.load(sources.DataFile("upload", "data.csv", content))
    widgets.begin_page()
    navigation.menu()
    sidebar.draw()
    try:
        with contextlib.suppress(navigation.PageEnd):
            runpy.run_path(str(navigation.PAGES[address].file))
    except GofError as error:
        remedies.refusal(error)
    st.session_state["saved"] = saving.present().to_bytes()


def opened(content, address="overview", **query):
    if isinstance(content, dict):
        content = pd.DataFrame(content).to_csv(index=False).encode()
    app = AppTest.from_function(dashboard, default_timeout=240, args=(content,))
    app.session_state["address"] = address
    app.query_params.update({"replicates": "39", **query})
    return checked(app.run())


def checked(app):
    assert not app.exception, app.exception[0].value
    return app


def plain(markdown):
    return markdown.replace("\\", "").replace("\u2060", "")


def click(app, label):
    return checked(next(b for b in app.button if label in plain(b.label)).click().run())


def headline(app):
    return plain(app.main.markdown[0].value)


def saved_sample(app):
    return gof.read_sample(app.session_state["saved"])


def choices(columns):
    try:
        gof.read_sample(pd.DataFrame(columns))
    except gof.Question as question:
        return question
    raise AssertionError("no question")


def test_a_question_stands_in_place_of_the_answer_until_it_is_settled():
    columns = {"hours": VALUES, "censor": (np.arange(120) % 5 < 2).astype(int)}
    question, app = choices(columns), opened(columns, model="weibull")
    assert headline(app) == question.message
    assert not app.error and not app.get("plotly_chart")
    assert headline(checked(app.run())) == question.message  # Now from the cache.
    choice = question.choices[0]
    expected = gof.read_sample(pd.DataFrame(columns), **choice.options).n_censored
    assert "Weibull" in headline(click(app, choice.label))
    assert saved_sample(app).n_censored == expected
    assert "Weibull" in headline(opened(app.session_state["saved"]))

    app.session_state["address"] = "data"
    assert headline(click(checked(app.run()), "event: ")) == question.message


def test_a_choice_asks_for_its_number():
    columns = {"lead": [*VALUES[:40], *["ND"] * 9]}
    choice = next(each for each in choices(columns).choices if ... in each.options.values())
    app = click(opened(columns, model="gamma"), choice.label)
    assert "gamma" not in headline(app)
    app.main.number_input[0].set_value(5.0)
    assert "gamma" in headline(click(app, choice.label))
    assert list(saved_sample(app).upper[-9:]) == [5] * 9


def test_columns_can_be_pooled_and_stay_so_when_saved():
    unsettled = opened({f"x{i + 1}": VALUES[i::4] for i in range(4)}).session_state["saved"]
    app = click(opened(unsettled), "Pool")
    assert len(saved_sample(app)) == 120
    again = opened(app.session_state["saved"], "data")
    assert headline(again).startswith("120 values")
    assert headline(click(again, "Use it alone")).startswith("30 values")


def test_the_headline_has_the_buttons_of_its_provisos():
    app = opened({"level": 100 + np.random.default_rng(2).normal(size=300).cumsum()})
    assert "random walk" in headline(app)
    assert "random walk" not in headline(click(app, "Analyse the changes"))
    assert len(saved_sample(app)) == 299


def test_a_filter_is_added_to():
    flow = np.sqrt(VALUES) * (np.arange(120) % 8 != 3)
    frame = pd.DataFrame({"site": ["a", "a", "b"] * 40, "flow": flow})
    reading = {"column": "flow", "where": [["site", "==", "a"]]}
    content = frame.to_csv(index=False).encode()
    settings = {"model": "gamma", "replicates": 39}
    app = click(opened(saved.Saved("x.csv", content, reading, settings, {}).to_bytes()), "Leave")
    assert len(saved_sample(app)) == np.count_nonzero(flow[frame["site"] == "a"])


def test_a_remedy_does_not_copy_the_group_into_the_filter():
    flow = np.sqrt(VALUES) * (np.arange(120) % 8 != 3)
    app = opened({"site": ["a", "a", "b"] * 40, "flow": flow}, "data", model="gamma")
    checked(next(box for box in app.selectbox if box.label == "site").set_value("group").run())
    app.session_state["address"] = "overview"
    app = click(click(checked(app.run()), "Leave"), "Use all rows")
    assert len(saved_sample(app)) == np.count_nonzero(flow)


def test_dependence_has_three_settings_which_reach_the_saved_file_and_the_code():
    shocks = np.random.default_rng(3).normal(size=304)
    app = opened({"level": np.convolve(shocks, np.ones(5), "valid")}, "share", compare="0")
    for setting in ("independent", "serial", "auto"):
        checked(app.sidebar.radio[0].set_value(setting).run())
        assert f'"dependence": "{setting}"'.encode() in app.session_state["saved"]
        assert (f'dependence="{setting}"' in app.code[0].value) == (setting != "auto")
    app.session_state["address"] = "overview"
    for setting, said in (
        ("auto", "depend on their neighbours"),
        ("independent", "are independent"),
    ):
        checked(app.sidebar.radio[0].set_value(setting).run())
        assert any(f"300 values {said}" in plain(each.value) for each in app.markdown)
