"""After log=True, questions and answers are in the file's units."""

import json
import math

import numpy as np
import pytest
from scipy import stats

import gofcore as gof
from gofcore.analysis.use_fit.answers import summary_table
from gofcore.cli.main import main

CLAIMS = np.random.default_rng(3).lognormal(8, 0.9, 200)
FILE = ("claim\n" + "\n".join(map(repr, CLAIMS.tolist()))).encode()
TRUTH = stats.lognorm(np.log(CLAIMS).std(), scale=np.exp(np.log(CLAIMS).mean()))


def used(model="normal", **reading):
    return gof.use_fit(gof.read_sample(FILE, **reading), model, replicates=199)


@pytest.fixture(scope="module")
def logs():
    return used(log=True)


def test_a_normal_of_logarithms_answers_as_a_lognormal(logs):
    plain = used("lognormal")
    for question, asked, right in (
        ("exceedance", 20_000, TRUTH.sf(20_000)),
        ("exceedance", np.sort(CLAIMS)[150], TRUTH.sf(np.sort(CLAIMS)[150])),
        ("percentile", 99, TRUTH.ppf(0.99)),
    ):
        answer, twin = getattr(logs, question)(asked, units="file"), getattr(plain, question)(asked)
        assert (answer.asked, answer.estimate) == (asked, pytest.approx(right, rel=1e-6))
        assert answer.interval == pytest.approx(twin.interval, rel=1e-3)
        assert answer.empirical == pytest.approx(twin.empirical)
        assert answer.free_interval == pytest.approx(twin.free_interval)
        assert answer.warnings == twin.warnings == ()
    assert "the chance of more than 20,000 is" in logs.exceedance(2e4, units="file").sentence()


def test_without_units_the_numbers_stay_logarithms_and_warn(logs):
    with pytest.warns(UserWarning, match=r"taken as a logarithm.*more than 20,000 is [1-9]"):
        chance = logs.exceedance(20_000)
    assert chance.estimate == 0
    assert "chance of a logarithm above 20,000 is 0%" in chance.sentence()
    with pytest.warns(UserWarning, match='units="file"'):
        high = logs.percentile(99)
    assert high.estimate == pytest.approx(math.log(TRUTH.ppf(0.99)))
    assert high.to_frame()["estimate"][0] == high.estimate
    in_file = logs.percentile(99, units="file")
    assert high.sentence() == in_file.sentence()
    assert f"is {in_file.estimate:,.0f} (" in high.sentence()
    assert summary_table([high]).equals(summary_table([in_file]))
    assert high.to_dict()["in_file_units"]["estimate"] == in_file.estimate


def test_logarithms_that_were_asked_for_are_named_and_do_not_warn(logs):
    answer = logs.percentile(50, units="log")
    assert answer.warnings == ()
    assert f"50th percentile of the logarithms is {answer.estimate:.2f}" in answer.sentence()
    assert "(a value above 8,103)" in logs.exceedance(9, units="log").sentence()


@pytest.mark.parametrize("model", ["normal", "gumbel", ["logistic", "student_t"]])
@pytest.mark.parametrize("threshold", [0, -5])
def test_every_value_exceeds_zero(model, threshold):
    answer = used(model, log=True).exceedance(threshold, units="file")
    assert (answer.asked, answer.estimate, answer.empirical) == (threshold, pytest.approx(1), 1)
    assert f"from {CLAIMS.min():.0f} to {CLAIMS.max():,.0f}" in answer.warnings[0]


def test_open_ends_and_windows(logs):
    assert "the data say at most" in logs.percentile(0.01, units="file").sentence()
    answer = used(["normal"], log=True, where="claim > 1500").percentile(50, units="file")
    assert answer.window == (pytest.approx(1500), math.inf)
    assert answer.scope == "among values above 1,500"


def test_units_without_logarithms():
    plain = used("lognormal")
    assert plain.percentile(90, units="file").estimate == plain.percentile(90).estimate
    for units in ("log", "metres"):
        with pytest.raises(gof.GofError, match=r"logarithms|metres"):
            plain.percentile(90, units=units)


def test_command_line(tmp_path, capsys):
    (path := tmp_path / "claims.csv").write_bytes(FILE)

    def answers(*flags):
        main(
            ["use", str(path), "--log", "--above", "20000", "--percentile", "99", "--json", *flags]
        )
        return json.loads(capsys.readouterr().out)["answers"]

    high, chance = answers("--units", "file")
    assert [high["estimate"], chance["estimate"]] == pytest.approx([TRUTH.ppf(0.99), TRUTH.sf(2e4)])
    old_high, old_chance = answers()
    assert (old_high["units"], old_chance["estimate"]) == ("log", 0)
    assert old_high["estimate"] == pytest.approx(math.log(high["estimate"]))
    assert old_high["in_file_units"]["estimate"] == high["estimate"]
    assert "--units file" in old_chance["warnings"][0]


def test_an_estimate_lies_within_its_interval_and_a_window_between_counts():
    rng = np.random.default_rng(0)
    counts = rng.poisson(2, 200)
    seen = gof.make_sample(counts[counts > 0], truncated=(1, None))
    assert "values above 0)" in gof.use_fit(seen, "poisson", replicates=99).percentile(90).scope
    few = gof.use_fit(CLAIMS[:5], "normal", level=0.5, replicates=199).percentile(99.9999)
    assert few.interval[0] <= few.estimate <= few.interval[1]


def test_the_figure_is_in_the_files_units(logs):
    figure = logs.exceedance(20_000, units="file").plot()
    assert (figure.layout.xaxis.type, figure.layout.xaxis.title.text) == ("log", "claim")
    assert list(figure.data[-1].x) == pytest.approx([20_000] * 3)
    curve = next(trace for trace in figure.data if trace.name == "Model: normal")
    assert curve.y[:100] == pytest.approx(TRUTH.sf(curve.x[:100]), rel=1e-5)
