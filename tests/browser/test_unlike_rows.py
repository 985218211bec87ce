"""From a rejection to the column that explains it, and on to a question about one group."""


def test_iris_is_explained_by_its_species(visit):
    app = visit("/?demo=iris&replicates=199")
    app.main.get_by_role("button", name="species").first.click()
    app.wait()
    assert "Along the given columns" in app.main.inner_text()
    assert "species=virginica" in app.main.inner_text()
    app.assert_healthy(figures=3)
    app.go("Use the fit").click("Rows that I choose").choose("species", "virginica")
    assert "species = virginica" in app.main.inner_text()
    app.assert_healthy(figures=1)
