"""The chosen threshold is that of a plain loop, and the test allows for the choice."""

import json

import numpy as np
import pytest
from scipy import optimize, special, stats

import gofcore as gof
from gofcore.cli.main import main
from validation.papers.threshold import CASES

JOINED = CASES["True: a power law over an even body"][1]
X = JOINED(np.random.default_rng(0))


def test_each_candidate_has_hills_estimate_and_scipys_distance():
    result = gof.threshold_fit(X, replicates=99)
    for row in result.to_frame().itertuples():
        tail = X[row.threshold < X]
        shape = 1 / np.log(tail / row.threshold).mean()
        distance = stats.kstest(tail, stats.pareto(shape, scale=row.threshold).cdf).statistic
        assert (row.n_tail, row.shape, row.distance) == pytest.approx((len(tail), shape, distance))
    assert 9 < result.threshold < 25


def test_counts_are_fitted_from_the_threshold_on():
    x = CASES["True: a power law from 3, for counts"][1](np.random.default_rng(0))
    result = gof.threshold_fit(x, "zeta", replicates=99)
    tail = x[x > result.threshold]
    found = optimize.minimize_scalar(
        lambda s: s * np.log(tail).mean() + np.log(special.zeta(s, result.threshold + 0.5)),
        bounds=(1.1, 5),
    )
    assert result.params["exponent"] == pytest.approx(found.x, abs=1e-3)


@pytest.mark.slow
@pytest.mark.parametrize("model", ["pareto", "generalized_pareto"])
@pytest.mark.parametrize("decimals", [0, 12])
def test_samples_of_a_batch_are_scanned_as_they_are_alone(model, decimals):
    rng = np.random.default_rng(1)
    rows = np.sort([JOINED(rng).round(decimals) for _ in range(3)])
    search = gof.threshold_fit(rows[0], model, replicates=99).search
    alone = np.hstack([search.scan(row[None])[0] for row in rows])
    np.testing.assert_allclose(search.scan(rows)[0][:-5], alone[:-5], atol=1e-3)


def test_a_tail_that_ends_is_rejected():
    assert gof.threshold_fit(np.random.default_rng(0).uniform(1, 2, 2000), replicates=99).rejected


@pytest.mark.parametrize(
    ("x", "model", "cause"),
    [
        (X, "normal", "model for a tail"),
        (X, "zeta", "whole numbers"),
        (-X, "pareto", "above 0"),
        (X[:15], "pareto", "more values"),
        (gof.make_sample(X, event=X < 50), "pareto", "censored"),
    ],
)
def test_refusals_name_their_cause(x, model, cause):
    with pytest.raises(gof.GofError, match=cause):
        gof.threshold_fit(x, model)


@pytest.mark.slow
def test_the_command_the_report_and_its_code_agree(capsys):
    path = gof.demo_file("rivers")
    assert main(["threshold", str(path), "--json"]) == 0
    printed = json.loads(capsys.readouterr().out)
    sample = gof.read_sample(path)
    report = gof.report(sample, "pareto", compare=False, replicates=99)
    assert report.to_dict()["threshold"] == printed
    assert "fits best over" in report.to_html()
    exec(report.snippet(), names := {"sample": sample})
    assert names["tail"].pvalue == printed["pvalue"]
