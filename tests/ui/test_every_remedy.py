"""Every button of every doubt, on every page, ends that doubt and leaves an answer."""

from functools import partial

import numpy as np
import pytest
import streamlit as st

from gofcore.analysis.compare.comparing import stream_comparison
from gofcore.ui.navigation import PAGES, is_for_learning
from gofcore.ui.panels import comparison, remedies

pytestmark = pytest.mark.slow

N = 80
RNG = np.random.default_rng(7)
SIZES, NOISE = RNG.gamma(6, 3, N).round(2), RNG.normal(size=N + 4)
IS_NEW = np.random.default_rng(1).random(N) < 0.5
FIVES = RNG.normal(80, 12, 3 * N)
DOUBTS = {
    "a status": ({"hours": SIZES, "censor": (np.arange(N) % 5 < 2).astype(int)}, "weibull"),
    "no limit": ({"lead": [*SIZES, *["ND"] * 9]}, "lognormal"),
    "an outlier": ({"x": [*SIZES, 9000]}, "normal"),
    "a point mass": ({"x": SIZES * (RNG.random(N) > 0.2)}, "normal"),
    "impossible values": ({"x": [*SIZES, -3.5]}, "gamma"),
    "heaping": ({"x": np.where(RNG.random(3 * N) < 0.5, FIVES.round(-1), FIVES.round())}, "normal"),
    "a trend": ({"x": (20 + NOISE[:N] + np.arange(N) / 15).round(3)}, "normal"),
    "a random walk": ({"x": (50 + NOISE.cumsum()).round(3)}, "normal"),
    "groups": (
        {"x": (20 + NOISE[:N] + 6 * IS_NEW).round(2), "machine": np.where(IS_NEW, "b", "a")},
        "normal",
    ),
    "a long tail": ({"x": (1 + RNG.pareto(0.8, N)).round(3)}, "lognormal"),
    "no mean": ({"x": SIZES}, "cauchy"),
    "percentages": ({"x": SIZES}, "beta"),
}
ANALYSES = [address for address in PAGES if not is_for_learning(address)]
NUMBER = 0.5


@pytest.fixture(autouse=True)
def noted(monkeypatch):
    """Have each run note its buttons with the sentence that each belongs to, and do little work."""

    def of_use(message, find=remedies._of_use):
        st.session_state.setdefault("doubts", []).extend(
            [(str(message), each) for each in find(message)]
        )
        return find(message)

    monkeypatch.setattr(remedies, "_of_use", of_use)
    monkeypatch.setattr(comparison, "stream_comparison", two_families)
    monkeypatch.setattr("gofcore.sharing.reporting.MOST_COMPARED", 0)
    monkeypatch.setattr("gofcore.ui.panels.almost.mixtures", lambda *_: None)


def two_families(sample, **options):
    return stream_comparison(sample, ["normal", "lognormal"], **options)


def doubts_after(app, action):
    app.app.session_state["doubts"] = []
    action()
    return list(app.app.session_state["doubts"])


def press(app, remedy):
    for box in app.app.main.number_input:
        if box.key.startswith("remedy-"):
            box.set_value(NUMBER)
    app.click(remedy.label)


def faults(app, address):
    """Press each button of a page in turn, each time from the same analysis."""
    start = app.app.session_state["visit"]

    def restart():
        app.app.session_state["visit"] = start
        app.go(address)

    for message, remedy in doubts_after(app, restart):
        restart()
        after = doubts_after(app, partial(press, app, remedy))
        is_a_look = not remedy.keywords
        if not is_a_look and (message, remedy) in after:
            yield f"{address}: {remedy.label!r} leaves its doubt: {message}"
        elif app.app.error and not (is_a_look and len(after)):
            yield f"{address}: {remedy.label!r} ends in an error: {app.app.error[0].value}"
        elif not (app.app.get("plotly_chart") or after or "does not apply" in app.headline):
            yield f"{address}: {remedy.label!r} leaves no answer: {app.text[:200]}"
    restart()


@pytest.mark.parametrize("doubt", DOUBTS)
def test_every_button_ends_its_doubt(dashboard, doubt):
    data, model = DOUBTS[doubt]
    app = dashboard("data", model=model, replicates="99").upload(data)
    assert any(doubts_after(app, partial(app.go, each)) for each in ANALYSES)
    found = [fault for address in ANALYSES for fault in faults(app, address)]
    assert not found, "\n".join(found)


@pytest.mark.parametrize("dependence", ["auto", "independent", "serial"])
def test_every_button_about_dependence_ends_its_doubt(dashboard, dependence):
    app = dashboard("data", demo="lake_huron", dependence=dependence)
    found = [fault for address in ANALYSES for fault in faults(app, address)]
    assert not found, "\n".join(found)


@pytest.mark.parametrize(
    "link",
    [
        {"model": "normal_mixture(k=2)", "bootstrap": "1"},
        {"demo": "rivers", "bootstrap": "2"},
        {"demo": "rivers", "bootstrap": "1", "alpha": "0.001", "resamples": "500"},
        {"demo": "danish_fire", "resamples": "500"},
    ],
    ids=str,
)
def test_every_button_of_almost_fit_ends_its_doubt(dashboard, link):
    app = dashboard("almost-fit", **link)
    assert doubts_after(app, app.run)
    assert not list(faults(app, "almost-fit"))
