"""The power lab, as a student uses it."""

import re


def test_a_papers_study_shows_its_printed_values_until_it_is_changed(visit):
    app = visit("/power-lab?tests=ks")
    app.choose("Repeat a paper's study", "Cosine, j = 7: Krauczi (2013), Table 3")
    app.assert_healthy(figures=2)
    simulated = re.search(r"Cluster counts\s+([\d.]+)% ± [\d.]+%\s+62.0%", app.text())
    assert abs(float(simulated[1]) - 62) < 4
    app.fill("Size n", 30)
    assert "Printed" not in app.text()
    assert visit(app.page.url.removeprefix(app.url)).answer() == app.answer()


def test_the_curves_answer_their_questions(visit):
    def needed():
        return int(re.search(r"needs about (\d+) values", app.answer())[1])

    app = visit("/power-lab?view=n&alternative=shifted_normal(mean=0.6)&tests=ks&n=30")
    for_80 = needed()
    app.slide("Power wanted, in %", 2)
    assert 20 < for_80 < needed() < 60
    app.click("Parameter").assert_healthy(figures=2)
    assert re.search("from [4-6]% to 100%", app.answer())


def test_almost_fit_has_its_power_against_the_margin(visit):
    app = visit("/power-lab?view=epsilon&null=exponential&alternative=rising_hazard")
    app.assert_healthy(figures=2)
    assert app.answer().startswith("The true distance is 0.3.")
    assert "print the distance as 0.3002" in app.text()


def test_the_loaded_data_can_be_the_alternative(visit):
    app = visit("/power-lab?tests=eip&n=50")
    app.choose("Alternative", "The loaded data")
    app.assert_healthy(figures=2)
    assert "272 values of waiting" in app.text()
    assert int(re.search(r"rejects (\d+)%", app.answer())[1]) > 80


def test_bad_settings_are_refused_and_the_last_good_ones_stay(visit):
    app = visit("/power-lab?tests=ks&n=99999999&null=scipy.levy_stable&alternative=g2(j=1e9)")
    assert re.search("Ignored in the address.*null, alternative, n", app.text())
    answer = app.answer()
    app.fill("sd", -1)
    assert "sd must be" in app.text()
    assert app.answer() == answer
    app.assert_healthy(figures=2)
