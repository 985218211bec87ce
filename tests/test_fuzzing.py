"""A short run of the fuzzing in validation/."""

import pytest

from validation.reading.fuzz import TARGETS, Target, fuzz


@pytest.mark.slow
@pytest.mark.parametrize("name", TARGETS)
def test_a_result_or_a_refusal(name):
    tally = fuzz(TARGETS[name], range(TARGETS[name].inputs // 50))
    assert not tally.failures
    assert set(tally.counts) == {"result", "refusal"}


def test_another_exception_is_caught_and_counted():
    tally = fuzz(Target(lambda rng: 0, lambda case: 1 / case, 3), range(3))
    assert (tally.counts["other"], len(tally.failures)) == (3, 1)
