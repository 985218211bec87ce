"""`gofcore diff`, its report and snippet, and saved analyses with two files."""

import html
import json
import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import gofcore as gof
from gofcore.cli.main import main
from gofcore.plots import theme
from gofcore.reading import saved

HOSTILE = '<b>$a$</b> "</script>'


@pytest.fixture
def diff(capsys, beside_the_demos):
    rng = np.random.default_rng(0)
    for name, n, slow in (("new.csv", 400, 0.15), ("old.csv", 500, 0)):
        late = rng.random(n) < slow
        columns = {"latency (ms)": (rng.lognormal(4, 0.3, n) + 100 * late).round(1)}
        columns["retry (ms)"] = (columns["latency (ms)"] + rng.normal(2, 3, n)).round(1)
        columns["outcome"] = np.where(late, HOSTILE, rng.choice(["hit", "miss"], n))
        pd.DataFrame(columns).to_csv(name, index=False)

    def run(*words):
        status = main(["diff", *words, "--replicates", "199"])
        return status, "".join(capsys.readouterr())

    return run


def test_a_job_fails_on_drift_unless_it_is_within_the_margin(diff):
    assert diff("new.csv", "old.csv")[0] == 0
    status, said = diff("new.csv", "old.csv", "--check")
    assert status == 3
    assert said.startswith("The distribution of new.csv differs from that of old.csv")
    assert diff("new.csv", "old.csv", "--check", "--within", "40")[0] == 0
    assert diff("new.csv", "old.csv", "--check", "--within", "5")[0] == 3
    assert diff("penguins.csv", "--by", "island", "--check")[0] == 0


@pytest.mark.slow
@pytest.mark.parametrize(
    "words",
    [
        ["new.csv", "old.csv", "--within", "30", "--seed", "4"],
        ["new.csv", "old.csv", "--column", "outcome"],
        ["new.csv", "-c", "retry (ms)", "-c", "latency (ms)", "--paired", "--log"],
        ["new.csv", "--by", "outcome", "--reference", "miss", "--alpha", "0.1"],
        ["penguins.csv", "--column", "sex", "--by", "island"],
        ["generator_fans.csv", "data/generator_fans.csv"],
        ["lake_huron.csv", "--halves", "--p", "2"],
    ],
)
def test_the_reports_code_gives_the_commands_json(diff, words, capsys):
    status, said = diff(*words, "--json", "--report", "report.html")
    assert status == 0
    page, found = Path("report.html").read_text("utf-8"), {}
    assert HOSTILE not in page
    exec(html.unescape(re.search("<pre>(.*?)</pre>", page, re.S)[1]), found)
    printed = json.loads(said)
    assert (printed.pop("within") is None) == ("--within" not in words)
    assert printed == found["result"].to_dict()
    assert printed["sentence"] in html.unescape(page)


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["penguins.csv"], "Compare the groups of sex: --by sex"),
        (["penguins.csv", "old.csv", "--by", "sex"], "more than one comparison"),
        (["new.csv", "penguins.csv"], "In penguins.csv: There is no column 'latency (ms)'"),
        (["new.csv", "absent.csv"], "absent.csv"),
        (["new.csv", "old.csv", "--report", "old.csv"], "overwrite the data"),
        (["galaxies.csv", "--halves"], "sorted"),
    ],
)
def test_refusals(diff, words, message):
    status, said = diff(*words)
    assert status == 2
    assert message in said


def test_a_saved_analysis_holds_both_files_and_needs_format_2_only_then(diff):
    files = [(name, Path(name).read_bytes()) for name in ("new.csv", "old.csv")]
    pages = {"two-samples": {"epsilon": "5"}}
    both = saved.Saved(*files[0], {"column": "retry (ms)"}, {"seed": 3}, pages, files[1])
    assert saved.opened(both.to_bytes()) == both
    assert json.loads(both.to_bytes())["format"] == 2
    assert json.loads(saved.Saved(*files[0], {}, {}, {}).to_bytes())["format"] == 1
    Path("both.gofcore").write_bytes(both.to_bytes())
    flags = "-c", "retry (ms)", "--seed", "3", "--within", "5"
    assert diff("both.gofcore", "--json") == diff("new.csv", "old.csv", "--json", *flags)
    with pytest.raises(gof.GofError, match="damaged"):
        saved.opened(both.to_bytes().replace(files[1][1][40:44], b"9999"))


def test_the_figure_draws_the_band_and_marks_where_it_leaves_zero():
    groups = gof.read_groups(gof.demo_file("penguins"), by="sex")
    result = gof.compare_samples(groups, replicates=199)
    band, figure = result.band(), result.plot()
    traces = {trace.name: trace for trace in figure.data}
    assert traces["95% band"].y[:-1] == pytest.approx(band["upper"].to_numpy())
    assert np.isfinite(traces["Shown to differ"].y[:-1])[band["differs"]].all()
    assert "female less that of male" in theme.caption(figure)
    assert gof.report(result).to_html().count("<figure") == 3
