import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from gofcore.calibration import pvalues


@given(
    st.lists(st.integers(-5, 20), min_size=19, max_size=60),
    st.integers(-6, 21),
    st.floats(0.001, 0.9),
)
def test_critical_value_and_pvalue_agree_even_with_ties(null, statistic, alpha):
    null = np.array(null, dtype=float)
    p = pvalues.simulated_pvalues(float(statistic), null)[0]
    assert p == (1 + np.sum(null >= statistic)) / (1 + len(null))
    assert (statistic > pvalues.simulated_critical_value(null, alpha)) == (p <= alpha * (1 + 1e-12))


def test_last_digits_do_not_split_a_tie():
    assert pvalues.simulated_pvalues(1 + 1e-10, np.ones(19))[0] == 1


def combined_of_each(table, weights=None):
    """The combined p-value of each column, with the other columns as its replicates."""
    return np.array(
        [
            pvalues.combined_pvalues(table[:, [i]], np.delete(table, i, axis=1), weights)[0]
            for i in range(table.shape[1])
        ]
    )


def test_combined_pvalue_has_exactly_its_level():
    table = np.random.default_rng(0).normal(size=(4, 100))
    assert np.sort(combined_of_each(table)) == pytest.approx(np.arange(1, 101) / 100)


def test_combined_pvalue_is_conservative_on_ties():
    found = combined_of_each(np.random.default_rng(0).integers(3, size=(4, 100)).astype(float))
    assert all(np.mean(found <= alpha) <= alpha for alpha in np.arange(1, 101) / 100)


def test_combining_independent_tests_gives_sidaks_formula():
    null = np.random.default_rng(1).random((4, 40_000))
    seen = np.array([[0.99, 0.5], [0.2, 0.9], [0.3, 0.1], [0.4, 0.2]])
    expected = 1 - np.array([0.99, 0.9]) ** 4
    # The smallest p-value's own error, times the four tests, dominates.
    error = 4 * np.sqrt(np.array([0.01, 0.1]) / 40_000)
    assert np.all(abs(pvalues.combined_pvalues(seen, null) - expected) < 3 * error)


def test_weights_keep_the_level_exact():
    table = np.random.default_rng(0).standard_t(3, size=(4, 100))
    found = combined_of_each(table, [24, 6, 1, 1])
    assert np.sort(found) == pytest.approx(np.arange(1, 101) / 100)


def test_weights_share_out_the_level():
    null = np.random.default_rng(1).random((2, 40_000))
    seen = np.array([[0.91, 0.0], [0.0, 0.99]])
    expected = 1 - 0.91 * 0.99
    assert pvalues.combined_pvalues(seen, null, [9, 1]) == pytest.approx(expected, abs=0.015)


def test_a_large_lead_makes_up_for_a_small_weight():
    null = np.random.default_rng(2).exponential(size=(2, 99))
    slight, large = (
        pvalues.combined_pvalues([[0.0], [null[1].max() + lead]], null, [24, 1])[0]
        for lead in (0.01, 30)
    )
    assert slight > 0.2
    assert large == 0.01


@pytest.mark.parametrize("decimals", [0, 1, 9])
def test_one_samples_pvalue_is_that_of_ranking_every_replicate(decimals):
    rng = np.random.default_rng(decimals)
    for replicates in (1, 5, 11, *[199] * 30):
        pooled = rng.normal(size=(4, 1 + replicates)).round(decimals)
        weights = rng.integers(1, 27, 4)
        ranks = (pooled[:, None] >= pooled[..., None]).sum(axis=2).astype(float)
        for row, values in zip(ranks, pooled, strict=True):
            pvalues._grade(row, values, np.sort(values))
        keys = [sorted(column) for column in (ranks / weights[:, None]).T]
        found = pvalues.combined_pvalues(pooled[:, :1], pooled[:, 1:], list(weights))
        assert found[0] == np.mean([key <= keys[0] for key in keys])


def test_one_replicate_off_zero_does_not_outrank_overwhelming_evidence():
    smooth, mostly_zero = np.random.default_rng(0).exponential(size=999), np.zeros(999)
    mostly_zero[5] = 1.9
    seen = [np.array([40.0]), np.array([0.0])]
    assert pvalues.combined_pvalues(seen, [smooth, mostly_zero], [26, 1]) == [0.001]
