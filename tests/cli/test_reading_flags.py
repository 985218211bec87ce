"""Each reading option is a flag."""

import html
import json

import pytest

import gofcore as gof
from gofcore.cli.main import main

QUICK = ["--replicates", "19", "--tests", "ks", "--json"]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("demo", "flags", "keywords"),
    [
        ("generator_fans", "--no-event", {"event": False}),
        ("generator_fans", "--event status=running", {"event": "status=running"}),
        ("generator_fans", "--rounding down", {"rounding": "down"}),
        ("generator_fans", "--truncated 300,", {"truncated": (300, None)}),
        ("salinity_tolerance", "--lower left --upper right", {"lower": 1, "upper": 2}),
        ("salinity_tolerance", "--no-lower", {"lower": False}),
        ("channing_house", "--truncated entry_months,None", {"truncated": ("entry_months", None)}),
        ("warp_breaks", "--given wool:tension,row", {"given": ["wool:tension", "row"]}),
        ("iris", "--spread species", {"spread": "species"}),
        ("rivers", "--truncated ,4000", {"truncated": (None, 4000)}),
    ],
)
def test_a_flag_is_its_keyword(demo, flags, keywords, capsys):
    path = gof.demo_file(demo)
    assert main(["test", str(path), "-m", "weibull", *flags.split(), *QUICK]) == 0
    sample = gof.read_sample(path, **keywords)
    expected = gof.goodness_of_fit(sample, "weibull", tests="ks", replicates=19).params
    assert json.loads(capsys.readouterr().out)["params"] == pytest.approx(expected)


def test_a_refusal_names_the_flag_that_mends_it(tmp_path, capsys):
    (path := tmp_path / "lead.csv").write_text("lead\n1.2\nND\n0.9\n2.6\nND\n1.7\n0.8\n")
    assert main(["test", str(path), *QUICK]) == 2
    assert "--detection-limit NUMBER" in capsys.readouterr().err
    assert main(["test", str(path), "--detection-limit", "0.5", *QUICK]) == 0
    assert json.loads(capsys.readouterr().out)["n"] == 7


@pytest.mark.slow
def test_dependence_reaches_the_verdict_and_the_snippet(capsys):
    path = str(gof.demo_file("lake_huron"))
    assert main(["test", path, "--differences", "--dependence", "serial", *QUICK]) == 0
    found = json.loads(capsys.readouterr().out)
    assert (found["n"], found["dependence"]) == (97, "serial")
    flags = ["--given", "row", "--dependence", "serial", "--replicates", "19", "--no-compare"]
    assert main(["report", path, *flags, "-o", "-"]) == 0
    page = html.unescape(capsys.readouterr().out)
    assert 'given=["row"]' in page
    assert 'dependence="serial"' in page


def test_at_asks_about_chosen_rows(capsys):
    path = gof.demo_file("warp_breaks")
    asked = [str(path), "--given", "wool,tension", "--percentile", "90", "--replicates", "39"]
    rows = ["--at", "wool=B", "--at", "tension=H", "--json"]
    assert main(["use", *asked, "-m", "poisson", *rows]) == 0
    sample = gof.read_sample(path, given=["wool", "tension"])
    expected = gof.fit(sample, "poisson").at({"wool": "B", "tension": "H"}).ppf(0.9)
    assert json.loads(capsys.readouterr().out)["answers"][0]["estimate"] == expected
    assert main(["use", *asked, "-m", "poisson", "--at", "wool=B"]) == 2
    assert "wool and tension" in capsys.readouterr().err
