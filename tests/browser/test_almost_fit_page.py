"""The Almost fit page, in Chromium."""


def test_margin_decisions_and_adopting_the_suggested_mixture(visit):
    app = visit("/almost-fit")
    app.assert_healthy(figures=2)
    assert "not close" in app.answer()
    assert "2 normal components are enough" in app.text()

    margin = "Your margin, in minutes"
    assert "is within ε = 5 minutes" in app.fill(margin, 5).text()
    assert "is at least ε = 2 minutes away" in app.fill(margin, 2).text()
    assert "above 0" in app.fill(margin, 0).text()

    app.fill(margin, "").click("Use the 2-component normal mixture model on all pages")
    assert "fitted 2-component normal mixture model" in app.answer()
    assert "best member of the 2-component normal mixture family" in app.click("2: sd").answer()
    assert "below the observed distance" in app.click("1: quantile").text()
    app.click("ε* curve").assert_healthy(figures=2)


def test_an_infinite_distance_is_refused_until_p_is_raised(visit):
    app = visit("/almost-fit?model=cauchy&resamples=500")
    app.assert_healthy(figures=1)
    app.main.locator("[class*=st-key-box-warning-]").get_by_text("Use the L3 distance").click()
    assert "Cauchy model" in app.wait().answer()
    app.assert_healthy(figures=2)
