import pytest
from streamlit.testing.v1 import AppTest


def two_pages():
    import streamlit as st

    from gofcore.ui import controls, settings

    page = st.session_state.get("page", "first")
    settings.arrive(page)
    values = [controls.slider("n", "n", 5, 100 if page == "first" else 20, 10)]
    if page == "first":
        values += [
            controls.number("level", "level", 0.5, 0.99, 0.95),
            controls.choice("p", "p", {1.0: "one", 2.5: "more"}),
            controls.choices("tests", "tests", ["ks", "ad", "eip"], ["ks"]),
            controls.toggle("log", "log"),
            controls.draw_again(),
        ]
    st.session_state["seen"] = values, settings.query(), settings.refused()


DEFAULTS = [10, 0.95, 1.0, ["ks"], False, 0]


def opened(**query):
    app = AppTest.from_function(two_pages, default_timeout=60)
    app.query_params.update(query)
    return app.run()


def test_settings_come_from_the_address_and_return_to_it():
    app = opened(n="40", level="0.9", p="2.5", tests="eip|ad", log="1", draw="3")
    values, query, refused = app.session_state["seen"]
    assert values == [40, 0.9, 2.5, ["eip", "ad"], True, 3]
    assert query == "n=40&level=0.9&p=2.5&tests=eip%7Cad&log=1&draw=3"
    assert not refused


@pytest.mark.slow
@pytest.mark.parametrize("text", ["-1", "1e999", "nan", "9" * 5000, "ks|x", "0.3"], ids=range(6))
def test_a_bad_setting_in_the_address_is_refused_by_name(text):
    names = ["n", "level", "p", "tests", "log", "draw"]
    assert opened(**dict.fromkeys(names, text)).session_state["seen"] == (DEFAULTS, "", names)


def test_a_control_outlives_its_page_and_is_not_another_pages():
    app = opened()
    app.slider[0].set_value(77)
    app.multiselect[0].set_value([])
    app.button[0].click().run()
    app.session_state["page"] = "second"
    assert app.run().session_state["seen"] == ([10], "", [])
    app.session_state["page"] = "first"
    assert app.run().session_state["seen"][1] == "n=77&tests=&draw=1"
    assert app.slider[0].value == 77
