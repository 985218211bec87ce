"""The pages on censored, truncated and grouped data, without a browser."""

import numpy as np
import pandas as pd
import pytest
from streamlit.testing.v1 import AppTest


def one_page(address, carried):
    import contextlib
    import runpy

    import streamlit as st

    from gofcore.ui import navigation, settings, state, widgets

    settings.arrive(address)
    widgets.begin_page()
    if carried and not st.session_state.get("carried"):
        st.session_state["carried"] = True
        state.carry_in(*carried)
    navigation.menu()
    with contextlib.suppress(navigation.PageEnd):
        runpy.run_path(str(navigation.PAGES[address].file))


def opened(address, carried=None, **query):
    app = AppTest.from_function(one_page, default_timeout=240, args=(address, carried))
    app.query_params.update({"replicates": "39", **query})
    app.run()
    assert not app.exception, app.exception[0].value
    return app


def text(app):
    parts = (*app.markdown, *app.caption, *app.info, *app.warning)
    return " ".join(part.value for part in parts).replace("\\", "").replace("\u2060", "")


@pytest.mark.parametrize(
    ("address", "demo", "said"),
    [
        ("overview", "generator_fans", "independent of its value"),
        ("overview", "salinity_tolerance", "Turnbull estimate"),
        ("identity", "generator_fans", "Only the observed range is drawn"),
        ("identity", "channing_house", "no place on the data's axis"),
        ("bands", "generator_fans", "observed range only, up to 11,500"),
        ("bands", "channing_house", "All shares are of the values above 802"),
        ("clusters", "generator_fans", "The cluster test does not apply"),
        ("quantiles", "channing_house", "The quantile test does not apply"),
    ],
)
def test_a_page_says_what_the_data_hide(address, demo, said):
    assert said in text(opened(address, demo=demo))


def test_the_lab_draws_censored_data_by_their_estimate_and_has_no_true_distance():
    query = {"alternative": "data", "null": "weibull", "view": "epsilon"}
    shown = text(opened("power-lab", demo="generator_fans", **query))
    assert "Kaplan–Meier estimate" in shown and "needs the alternative's true distance" in shown


def test_a_button_applies_the_rounding_under_which_the_rejection_disappears():
    minutes = np.floor(np.random.default_rng(1).exponential(3, 600))
    app = opened("overview", (pd.DataFrame({"minutes": minutes}), "minutes", "exponential"))
    assert "is rejected" in app.markdown[0].value
    next(each for each in app.button if "rounded down" in each.label).click().run()
    assert "No evidence against" in app.markdown[0].value
