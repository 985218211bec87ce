"""The Almost fit page, in Chromium."""


def test_margin_decisions_and_adopting_the_suggested_mixture(visit):
    app = visit("/almost-fit")
    app.assert_healthy(figures=3)
    assert "not close" in app.answer()
    assert "2 normal components are enough" in app.text()

    assert "data is within ε = 5 minutes" in app.fill("Margin ε", 5).text()
    assert "data is at least ε = 2 minutes away" in app.fill("Margin ε", 2).text()
    assert "epsilon must be a number, above 0" in app.fill("Margin ε", 0).text()

    app.click("Use the 2-component normal mixture model on all pages")
    assert "fitted 2-component normal mixture model. The gap is no more than" in app.answer()
    app.click("2: sd")
    assert "best member of the 2-component normal mixture family. That is close" in app.answer()
    assert "below the observed distance" in app.click("1: quantile").text()
    app.assert_healthy(figures=3)


def test_an_infinite_distance_is_refused_until_p_is_raised(visit):
    app = visit("/almost-fit?model=cauchy&resamples=500")
    assert "try p = 3" in app.text()
    app.assert_healthy(figures=1)
    app.fill("Power p of the distance", 3)
    assert "Cauchy model" in app.answer()
    app.assert_healthy(figures=3)
