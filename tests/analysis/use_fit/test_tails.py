"""Answers about all the values from a fitted tail."""

import numpy as np
import pytest
from scipy import stats

import gofcore as gof
from gofcore.analysis.threshold.runs import Runs
from gofcore.plots import theme
from gofcore.recording.observed import observe

LOSSES = gof.read_sample(gof.demo_file("danish_fire"))


def tail_of(x, threshold, model="generalized_pareto", replicates=199):
    tail = gof.threshold_fit(x, model, threshold=threshold, replicates=19)
    return gof.use_fit(tail, replicates=replicates)


@pytest.fixture(scope="module")
def danish():
    return tail_of(LOSSES, 10, replicates=999)


def test_the_danish_value_at_risk_and_shortfall(danish):
    assert (danish.tail.threshold, danish.tail.n_tail, danish.tail.chosen) == (10, 109, False)
    assert danish.percentile(99).estimate == pytest.approx(27.29, abs=0.005)
    assert danish.shortfall(99).estimate == pytest.approx(58.24, abs=0.005)
    assert danish.return_level(10, 197).estimate == pytest.approx(
        danish.percentile(100 - 100 / 1970).estimate
    )


def test_the_tails_share_and_the_body_are_uncertain_too(danish):
    exact = stats.binomtest(109, 2167).proportion_ci(method="wilson")
    assert danish.exceedance(10).interval == pytest.approx(exact, abs=0.0015)
    excess = danish.params["scale"] / (1 - danish.params["shape"])
    mean = (LOSSES.values[LOSSES.values <= 10].sum() + 109 * (10 + excess)) / 2167
    assert danish.mean().estimate == pytest.approx(mean, rel=1e-3)
    assert np.mean(danish.simulated(10_000) > 10) == pytest.approx(109 / 2167, abs=0.009)


def test_questions_about_the_body_are_refused(danish):
    asked = (
        ("percentile", 50),
        ("below", 3),
        ("shortfall", 90),
        ("tolerance", 99),
        ("capability", 50),
    )
    for kind, value in asked:
        with pytest.raises(gof.GofError, match="needs values below 10"):
            getattr(danish, kind)(value)
    with pytest.raises(gof.GofError, match="Give it alone"):
        gof.use_fit(danish.tail, "gamma")
    with pytest.raises(gof.GofError, match="and 3 lie over 100"):
        gof.threshold_fit(LOSSES, threshold=100)


def test_a_threshold_is_in_the_files_units_and_on_the_edge_of_a_cell():
    logs = tail_of(LOSSES.logarithm(), 10)
    assert logs.tail.n_tail == 109
    assert logs.percentile(99).estimate == pytest.approx(27.29, rel=0.1)
    counts = stats.zipf(2.5).rvs(2000, random_state=1)
    found = tail_of(counts, 3, "zeta")
    assert (found.tail.threshold, found.tail.n_tail) == (3.5, np.sum(counts > 3))
    assert found.exceedance(3).estimate == pytest.approx(np.mean(counts > 3))
    assert found.percentile(99).estimate == pytest.approx(stats.zipf(2.5).ppf(0.99), abs=4)


def test_a_flood_of_three_days_counts_once():
    days = np.random.default_rng(3).exponential(size=3000)
    single, triple = tail_of(days, 3, replicates=999), tail_of(days.repeat(3), 3, replicates=999)
    assert single.runs is None
    assert triple.runs.inflation == pytest.approx(3, rel=0.3)
    once, thrice = single.return_level(5, 365), triple.return_level(5, 3 * 365)
    assert thrice.estimate == pytest.approx(once.estimate, rel=0.02)
    assert "peaks" in thrice.sentence()
    assert "Peaks" in [trace.name for trace in thrice.plot().data]
    widths = [np.diff(each.percentile(99).interval) for each in (single, triple)]
    assert 0.9 < widths[1] / widths[0] < 1.7
    assert theme.caption(triple.percentile(99).plot())


def test_independent_rows_seldom_show_runs():
    rows = np.random.default_rng(0).random((200, 500))
    count = sum(Runs.over(observe(each, 0), 0.9) is not None for each in rows)
    assert count <= 200 * 0.023 + 3 * np.sqrt(200 * 0.023)


@pytest.mark.slow
def test_compare_says_when_only_a_tail_passes():
    found = gof.compare(LOSSES, ["normal", "gamma"], replicates=99)
    assert "But a generalised Pareto tail is not rejected" in found.recommendation
    assert found.standings.to_dict()["tail"]["n_tail"] > 20
    passing = gof.compare(np.random.default_rng(0).normal(size=200), ["normal"], replicates=99)
    assert passing.standings.tail is None
