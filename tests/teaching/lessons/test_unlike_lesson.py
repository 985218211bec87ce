"""Lesson 10: each claim and answer, against the numbers behind its figure."""

import numpy as np
import pytest
from scipy import stats

from gofcore import check_terms
from gofcore.recording.making import make_sample
from gofcore.teaching.lessons import unlike
from tests.teaching.lessons.claims import near, readouts


def test_given_the_machine_the_gap_has_no_say():
    apart, together = (unlike.two_machines(gap, 0) for gap in (4, 0))
    assert unlike.tested(apart, 0, given=False).pvalue < 0.01
    assert unlike.tested(together, 0, given=True).pvalue > 0.05
    assert len({each.split("given")[1] for each in readouts(unlike.groups_figure(0))}) == 1


@pytest.mark.slow
def test_a_bend_is_seen_by_the_check_of_the_terms_and_not_by_the_verdict():
    tables = {seed: unlike.sagging(2, seed) for seed in range(30)}
    assert all(unlike.checked(table, seed).rejected for seed, table in tables.items())
    verdicts = [unlike.tested(table, seed, given=True).pvalue for seed, table in tables.items()]
    assert np.mean(np.array(verdicts) <= 0.05) < 0.2


@pytest.mark.slow
def test_only_the_serial_interval_allows_for_a_memory():
    plain, serial = (
        np.array([unlike.interval(unlike.series(0.6, seed), kind, seed) for seed in range(100)])
        for kind in ("independent", "serial")
    )
    # The mean's variance is (1 + 0.6) / (1 − 0.6) = 4 times that of independent values.
    assert np.mean(plain.prod(axis=1) > 0) == near(2 * stats.norm.sf(1.96 / 2), 100)
    assert np.mean(serial.prod(axis=1) > 0) < 0.1
    assert np.ptp(serial, axis=1).mean() / np.ptp(plain, axis=1).mean() == pytest.approx(2, abs=0.4)


def test_the_square_of_the_dose_removes_the_pattern():
    def rejected(seed):
        table = unlike.sagging(2, seed).eval("square = dose ** 2")
        sample = make_sample(table["response"], given=table[["dose", "square"]])
        return check_terms(sample, "normal", replicates=99, seed=seed).rejected

    assert np.mean([rejected(seed) for seed in range(20)]) <= 0.2
