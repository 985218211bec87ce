"""The lesson "Not significant is not the same" says what its samples show."""

import numpy as np
import pytest

from gofcore.teaching.lessons.same import MARGIN, compared


@pytest.mark.slow
def test_twenty_in_each_mostly_miss_a_shift_that_matters_and_never_rule_it_out():
    results = [compared(5, 20, seed) for seed in range(30)]
    assert not results[0].rejected
    assert np.mean([each.rejected for each in results]) < 0.5
    assert min(each.epsilon_star for each in results) > 1.5 * MARGIN


@pytest.mark.slow
def test_a_small_shift_is_significant_and_within_the_margin():
    result = compared(1, 5000, 0)
    assert result.pvalue < 0.01
    assert result.within(MARGIN).shown
    assert [compared(0, n, 0).within(MARGIN).shown for n in (100, 1000)] == [False, True]
