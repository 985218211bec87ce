"""Two samples: what it compares by default, the ways to it, and a second file."""

import numpy as np
import pandas as pd
import pytest

pytestmark = pytest.mark.slow


def test_it_opens_on_groups_or_else_on_like_columns_or_halves(dashboard):
    page = dashboard("two-samples", demo="penguins")
    assert page.headline.startswith("The distribution of female differs from that of male")
    assert "is within ε = 10 mm" in page.set("Your margin", 10.0).text
    assert "3 groups" in page.set("Split by", "island").headline
    assert "of Dream differs from that of Biscoe" in (
        page.set("Reference", "Biscoe").set("Sample", "Dream").headline
    )
    assert "of x differs from that of y" in page.set("Demo data set", "randu").headline
    assert "the second half" in page.set("Demo data set", "faithful").headline


def test_many_at_once_leads_here(dashboard):
    page = dashboard("many", demo="warp_breaks").set("Split breaks by", "tension")
    assert page.click("Do the groups of tension differ?").page == "two-samples"
    assert "3 groups" in page.headline


def test_a_reference_file_is_saved_with_the_data_and_forgotten_with_them(dashboard):
    rng = np.random.default_rng(0)
    new, old = (pd.DataFrame({"size": rng.normal(mean, 1, 80)}) for mean in (1, 0))
    page = dashboard("two-samples").upload(new, "new.csv").set("Compare", "file")
    assert page.headline == "Which file is the reference for new.csv?"
    page.app.main.file_uploader[0].set_value(("old.csv", old.to_csv().encode(), "text/csv"))
    said = page.run().headline
    assert said.startswith("The distribution of new.csv differs from that of old.csv")
    assert dashboard("two-samples").upload(page.saved, "both.gofcore").headline == said
    assert page.click("Forget my data").description.reference is None
