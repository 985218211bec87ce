"""The identity process, clusters and quantiles pages, in a browser."""

import re

import numpy as np
from playwright.sync_api import expect


def shows(app, text):
    expect(app.main).to_contain_text(text, timeout=60_000)


def test_identity_page(visit):
    app = visit("/identity?replicates=199")
    app.assert_healthy(figures=5)
    shows(app, "between 60.5 and 72.5 minutes")
    app.click("Probability scale").click("Add the upper process")
    shows(app, "Upper process")

    app.click("Jitter").assert_healthy(figures=5)
    shows(app, "noise with sd 0.4")
    app.click("Jitter").click("This column holds probabilities")
    shows(app, "runs from 43 to 96")

    overconfident = np.random.default_rng(0).beta(0.3, 0.3, 200)
    app.upload("forecasts.csv", "\n".join(["pit", *map(str, overconfident)]))
    app.click("This column holds probabilities")
    shows(app, "rejects a uniform distribution")
    app.wait().assert_healthy(figures=5)


def test_clusters_page(visit):
    app = visit("/clusters?replicates=199")
    app.assert_healthy(figures=2)

    def count():
        return int(re.search(r"values form (\d+)", app.text())[1])

    before = count()
    app.slide("Level, in mean gaps", 2)
    assert count() < before

    app.choose("Statistic", "Unknown interval: C_mod").fill("Your own levels", "0.002, 1%")
    shows(app, "the 270 values")
    shows(app, "χ² with 2 df")
    app.fill("Your own levels", "0.9").assert_healthy(figures=2)
    shows(app, "all form one cluster")


def test_quantiles_page(visit):
    app = visit("/quantiles?model=laplace&replicates=199")
    app.assert_healthy(figures=2)
    app.fill("Quantile levels", "10%, 50%, 90%")
    shows(app, "singular")
    shows(app.click("Mean"), "χ² with 3 df")
    app.assert_healthy(figures=2)
    assert len(app.download("Download CSV").read_text().splitlines()) == 4

    app.fill("Quantile levels", "**half**")
    shows(app, "Cannot read the level '**half**'")
