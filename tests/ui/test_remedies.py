"""Each remedy is a button, and a question is a card whose answer is kept and saved."""

import numpy as np
import pandas as pd
import pytest

import gofcore as gof
from gofcore.reading import saved

pytestmark = pytest.mark.slow

VALUES = np.random.default_rng(0).gamma(4, 10, size=120).round(2)


@pytest.fixture
def opened(dashboard):
    return lambda data, address="overview", **query: (
        dashboard("data", **query).upload(data).go(address)
    )


def saved_sample(app):
    return gof.read_sample(app.saved)


def choices(columns):
    try:
        gof.read_sample(pd.DataFrame(columns))
    except gof.Question as question:
        return question
    raise AssertionError("no question")


def test_a_question_stands_in_place_of_the_answer_until_it_is_settled(opened):
    columns = {"hours": VALUES, "censor": (np.arange(120) % 5 < 2).astype(int)}
    question, app = choices(columns), opened(columns, model="weibull")
    assert app.headline == question.message
    assert not app.app.error and not app.app.get("plotly_chart")
    assert app.run().headline == question.message  # Now from the cache.
    choice = question.choices[0]
    expected = gof.read_sample(pd.DataFrame(columns), **choice.options).n_censored
    assert "Weibull" in app.click(choice.label).headline
    assert saved_sample(app).n_censored == expected
    assert "Weibull" in opened(app.saved).headline
    assert app.go("data").click("event: ").headline == question.message


def test_a_choice_asks_for_its_number(opened):
    columns = {"lead": [*VALUES[:40], *["ND"] * 9]}
    choice = next(each for each in choices(columns).choices if ... in each.options.values())
    app = opened(columns, model="gamma").click(choice.label)
    assert "gamma" not in app.headline
    app.app.main.number_input[0].set_value(5.0)
    assert "gamma" in app.click(choice.label).headline
    assert list(saved_sample(app).upper[-9:]) == [5] * 9


def test_columns_can_be_pooled_and_stay_so_when_saved(opened):
    unsettled = opened({f"x{i + 1}": VALUES[i::4] for i in range(4)}).saved
    app = opened(unsettled).click("Pool")
    assert len(saved_sample(app)) == 120
    again = opened(app.saved, "data")
    assert again.headline.startswith("120 values")
    assert again.click("Use it alone").headline.startswith("30 values")


def test_the_headline_has_the_buttons_of_its_provisos(opened):
    app = opened({"level": 100 + np.random.default_rng(2).normal(size=300).cumsum()})
    assert "random walk" in app.headline
    assert "random walk" not in app.click("Analyse the changes").headline
    assert len(saved_sample(app)) == 299


def test_a_filter_is_added_to(opened):
    flow = np.sqrt(VALUES) * (np.arange(120) % 8 != 3)
    frame = pd.DataFrame({"site": ["a", "a", "b"] * 40, "flow": flow})
    reading = {"column": "flow", "where": [["site", "==", "a"]]}
    content = frame.to_csv(index=False).encode()
    settings = {"model": "gamma", "replicates": 39}
    app = opened(saved.Saved("x.csv", content, reading, settings, {}).to_bytes()).click("Leave")
    assert len(saved_sample(app)) == np.count_nonzero(flow[frame["site"] == "a"])


def test_a_remedy_does_not_copy_the_group_into_the_filter(opened):
    flow = np.sqrt(VALUES) * (np.arange(120) % 8 != 3)
    app = opened({"site": ["a", "a", "b"] * 40, "flow": flow}, "data", model="gamma")
    app.set("site", "group").go("overview").click("Leave").click("Use all rows")
    assert len(saved_sample(app)) == np.count_nonzero(flow)


def test_dependence_has_three_settings_which_reach_the_saved_file_and_the_code(opened, monkeypatch):
    monkeypatch.setattr("gofcore.sharing.reporting.MOST_COMPARED", 0)
    shocks = np.random.default_rng(3).normal(size=304)
    app = opened({"level": np.convolve(shocks, np.ones(5), "valid")}, "share")
    for setting in ("independent", "serial", "auto"):
        app.set("Serial dependence", setting)
        assert f'"dependence": "{setting}"'.encode() in app.saved
        assert (f'dependence="{setting}"' in app.app.code[1].value) == (setting != "auto")
    assert "300 values depend on their neighbours" in app.go("overview").text
    assert "300 values are independent" in app.set("Serial dependence", "independent").text


def test_looking_at_the_rows_shows_the_outlier(opened):
    values = np.random.default_rng(0).normal(50, 1, 120).round(2)
    values[77] = 512.3
    app = opened({"weight": values}).click("Look at the rows")
    assert [cell.replace("\\", "") for cell in app.app.table[0].value.iloc[0]] == ["79", "512.3"]


def test_a_choice_that_ends_in_a_refusal_can_be_undone(opened):
    app = opened({"x": VALUES})
    before = app.headline
    app.app.session_state["remedy"] = {"model": "beta"}
    assert app.run().app.error
    assert app.click("Undo my last choice").headline == before
