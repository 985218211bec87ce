"""The pages on censored, truncated and grouped data, without a browser."""

import numpy as np
import pytest


@pytest.mark.slow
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
def test_a_page_says_what_the_data_hide(dashboard, address, demo, said):
    assert said in dashboard(address, demo=demo).text


def test_the_lab_draws_censored_data_by_their_estimate_and_has_no_true_distance(dashboard):
    query = {"alternative": "data", "null": "weibull", "view": "epsilon"}
    shown = dashboard("power-lab", demo="generator_fans", **query).text
    assert "Kaplan–Meier estimate" in shown and "needs the alternative's true distance" in shown


@pytest.mark.slow
def test_a_button_applies_the_rounding_under_which_the_rejection_disappears(dashboard):
    minutes = np.floor(np.random.default_rng(1).exponential(3, 600))
    app = dashboard("data", model="exponential").paste({"minutes": minutes}).go("overview")
    assert "is rejected" in app.headline
    assert "No evidence against" in app.click("rounded down").headline
