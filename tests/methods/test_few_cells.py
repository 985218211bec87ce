"""χ² on a model's own few cells, and its share of the verdict."""

import numpy as np
import pytest
from scipy import stats

import gofcore as gof
from gofcore.analysis.goodness.verdict import named_departures
from validation.levels.cells import CELLS, power_rows


@pytest.mark.parametrize(
    "counts", [[8, 9, 19, 5, 8, 11], [19, 11, 9, 8, 8, 5], [8, 8, 5, 19, 11, 9]]
)
def test_a_dies_verdict_is_that_of_chi2_in_any_order(counts):
    throws = np.random.default_rng(0).permutation(np.repeat(np.arange(1, 7), counts))
    result = gof.goodness_of_fit(throws, stats.randint(1, 7), tests="verdict")
    expected = stats.chisquare(counts)
    assert result["chi2"].statistic == pytest.approx(expected.statistic)
    assert result.pvalue == pytest.approx(expected.pvalue, abs=0.007)
    assert [each.count for each in named_departures(result.fit)] == [19]


@pytest.mark.parametrize(
    ("values", "counts", "chances"),
    [
        (range(12), [3, 0, 0, 1, 2, 0, 4, 1, 1, 0, 2, 1], [1 / 12] * 12),
        ([1, 2, 5, 9], [315, 108, 101, 32], [9 / 16, 3 / 16, 3 / 16, 1 / 16]),
    ],
)
def test_empty_cells_count_and_impossible_ones_do_not(values, counts, chances):
    law = stats.rv_discrete(values=(values, chances))
    result = gof.goodness_of_fit(np.repeat(values, counts), law, tests=["chi2"], replicates=19)
    expected = stats.chisquare(counts, np.multiply(chances, sum(counts)))
    assert result["chi2"].statistic == pytest.approx(expected.statistic)


@pytest.mark.parametrize("first", [0, 1])
def test_a_table_is_tested_on_its_own_classes(first):
    edges, counts = np.array([first, 2, 5, 10, 20, np.inf]), [18, 41, 52, 33, 6]
    window = (first, None) if first else None
    table = gof.make_sample(lower=edges[:-1], upper=edges[1:], counts=counts, truncated=window)
    result = gof.goodness_of_fit(table, "gamma", tests="verdict", replicates=19)
    masses = np.diff(result.fit.cdf(edges))
    expected = stats.chisquare(counts, 150 * masses / masses.sum())
    assert result["chi2"].statistic == pytest.approx(expected.statistic)


@pytest.mark.parametrize("name", ["A die", "Poisson, mean 2"])
def test_the_verdict_keeps_its_level_and_nearly_the_power_of_chi2(name):
    (size, *_), *powers = power_rows(*CELLS[name])
    assert size == pytest.approx(0.05, abs=0.015)
    assert all(verdict > chi2 - 0.1 for verdict, chi2, _ in powers)
