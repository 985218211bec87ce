"""After log=True, questions and answers are in the file's units."""

import json
import math

import numpy as np
import pytest
from scipy import stats

import gofcore as gof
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
        answer, twin = getattr(logs, question)(asked), getattr(plain, question)(asked)
        assert (answer.asked, answer.estimate) == (asked, pytest.approx(right, rel=1e-6))
        assert answer.interval == pytest.approx(twin.interval, rel=1e-3)
        assert answer.empirical == pytest.approx(twin.empirical)
        assert answer.free_interval == pytest.approx(twin.free_interval)
        assert answer.provisos == twin.provisos == ()
    assert "the chance of more than 20,000 is" in logs.exceedance(2e4).sentence()


def test_the_chance_of_a_flood_at_port_pirie():
    levels = gof.read_sample(gof.demo_file("port_pirie"), log=True)
    right = stats.norm.sf(math.log(4.5), levels.values.mean(), levels.values.std())
    answer = gof.use_fit(levels, "normal", replicates=99).exceedance(4.5)
    assert answer.estimate == pytest.approx(right, abs=1e-4)
    assert (answer.units, answer.empirical) == ("file", pytest.approx(3 / 65))


@pytest.mark.parametrize("reading", [{}, {"where": "claim > 1500"}])
def test_a_band_of_logarithms_is_the_band_of_the_values(reading):
    logged, plain = (
        gof.confidence_band(gof.read_sample(FILE, log=log, **reading)) for log in (True, False)
    )
    assert logged.window == pytest.approx(plain.window)
    assert logged.to_dict()["x"] == pytest.approx(plain.x.tolist(), rel=1e-12)
    np.testing.assert_allclose(logged.to_frame()[1:], plain.to_frame()[1:], rtol=1e-12)
    np.testing.assert_allclose(logged.quantiles([0.3, 0.9]), plain.quantiles([0.3, 0.9]))
    points = [-1, 0, 5_000, *CLAIMS]
    np.testing.assert_array_equal(logged.at(points), plain.at(points))
    np.testing.assert_array_equal(logged.at(logged.x), [plain.lower, plain.upper])


@pytest.mark.parametrize("view", ["ecdf", "centred", "tails"])
def test_a_curve_leaves_the_band_at_a_place_in_the_files_units(view):
    check = gof.confidence_band(gof.read_sample(FILE, log=True)).check("normal(mean=8.5, sd=0.9)")
    twin = gof.confidence_band(gof.read_sample(FILE)).check("lognormal(meanlog=8.5, sdlog=0.9)")
    worst = twin.to_frame()["worst"][0]
    assert check.to_frame()["worst"][0] == pytest.approx(worst)
    assert f"near {worst:,.0f}" in check.sentence()
    figure = check.plot(view=view)
    assert {axis.type for axis in figure.select_xaxes()} == {"log"}
    assert figure.layout.xaxis.title.text.endswith("claim")
    assert max(trace.x.max() for trace in figure.data) > CLAIMS.max()


def test_logarithms_that_were_asked_for_are_named(logs):
    answer = logs.percentile(50, units="log")
    assert answer.to_dict()["in_file_units"]["estimate"] == logs.percentile(50).estimate
    assert f"50th percentile of the logarithms is {answer.estimate:.2f}" in answer.sentence()
    assert "(a value above 8,103)" in logs.exceedance(9, units="log").sentence()


@pytest.mark.parametrize("model", ["normal", "gumbel", ["logistic", "student_t"]])
@pytest.mark.parametrize("threshold", [0, -5])
def test_every_value_exceeds_zero(model, threshold):
    answer = used(model, log=True).exceedance(threshold)
    assert (answer.asked, answer.estimate, answer.empirical) == (threshold, pytest.approx(1), 1)
    assert f"from {CLAIMS.min():.0f} to {CLAIMS.max():,.0f}" in answer.sentence()


def test_open_ends_and_windows(logs):
    assert "any model, it is at most" in logs.percentile(0.01).sentence()
    answer = used(["normal"], log=True, where="claim > 1500").percentile(50)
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

    high, chance = answers()
    assert [high["estimate"], chance["estimate"]] == pytest.approx([TRUTH.ppf(0.99), TRUTH.sf(2e4)])
    of_logs, _ = answers("--units", "log")
    assert (high["units"], of_logs["units"]) == ("file", "log")
    assert of_logs["estimate"] == pytest.approx(math.log(high["estimate"]))
    assert of_logs["in_file_units"]["estimate"] == high["estimate"]


def test_an_estimate_lies_within_its_interval_and_a_window_between_counts():
    rng = np.random.default_rng(0)
    counts = rng.poisson(2, 200)
    seen = gof.make_sample(counts[counts > 0], truncated=(1, None))
    assert "values above 0)" in gof.use_fit(seen, "poisson", replicates=99).percentile(90).scope
    few = gof.use_fit(CLAIMS[:5], "normal", level=0.5, replicates=199).percentile(99.9999)
    assert few.interval[0] <= few.estimate <= few.interval[1]


def test_the_figure_is_in_the_files_units(logs):
    figure = logs.exceedance(20_000).plot()
    assert (figure.layout.xaxis.type, figure.layout.xaxis.title.text) == ("log", "claim")
    assert list(figure.data[-1].x) == pytest.approx([20_000] * 3)
    curve = next(trace for trace in figure.data if trace.name == "Model: normal")
    assert curve.y[:100] == pytest.approx(TRUTH.sf(curve.x[:100]), rel=1e-5)
