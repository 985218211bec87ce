"""Two samples with a second file: through a reload, to a report and code that agree with it."""

import json
import re

import numpy as np
import pandas as pd


def test_from_two_uploads_to_the_code(visit, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    rng = np.random.default_rng(0)
    for name, sd in (("new.csv", 2), ("old.csv", 1)):
        pd.DataFrame({"size": rng.normal(10, sd, 120).round(2)}).to_csv(name, index=False)
    app = visit("/two-samples?replicates=199").upload("new.csv").click("A second file")
    with app.page.expect_response(re.compile("upload_file")):
        app.main.locator("input[type=file]").set_input_files("old.csv")
    app.wait().assert_healthy()
    said = app.answer()
    assert said.startswith("The distribution of new.csv differs from that of old.csv")

    app.page.reload()
    assert app.wait().answer() == said
    assert "too few values between" in app.download("Download the report").read_text("utf-8")
    content, found = json.loads(app.download("Everything as JSON").read_text()), {}
    app.click("The code that gives these numbers")
    exec(app.main.locator("code").first.text_content(), found)
    assert content.items() >= found["result"].to_dict().items()
