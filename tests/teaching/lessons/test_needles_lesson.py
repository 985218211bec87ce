"""Lesson 5: each claim and answer, against the numbers behind its figure."""

import numpy as np
import pytest
from scipy import stats

from gofcore.teaching.lessons import needles
from tests.teaching.lessons.claims import words


def test_only_the_tests_of_the_tails_see_stronger_needles():
    faint, strong = (needles.haystack(1000, 0.6, r, 0) for r in (0.5, 1.0))
    assert strong.pvalues["ks"] == pytest.approx(stats.kstest(strong.x, "norm").pvalue)
    assert strong.pvalues["ks"] == pytest.approx(faint.pvalues["ks"])
    assert strong.pvalues["multiscale"] < faint.pvalues["multiscale"] < 0.001
    assert strong.pvalues["berk_jones(s=2)"] < 0.001


@pytest.mark.slow
def test_power_parts_along_ingsters_boundary():
    assert needles.boundary(np.array([0.5, 0.75, 0.91, 1])) == pytest.approx([0, 0.25, 0.49, 1])
    height = needles.STRENGTHS[:, None] - needles.boundary(needles.SPARSITIES)
    small, large, ks = (
        list(needles.stream_map(test, n, 0))[-1].power
        for test, n in (("multiscale", 100), ("multiscale", 1000), ("ks", 1000))
    )
    assert large[height < 0].mean() < 0.08
    assert small[height > 0.5].mean() < large[height > 0.5].mean()
    # Further to the right, 1,000 values hold only a handful of needles, or none.
    assert large[(height > 0.5) & (needles.SPARSITIES < 0.7)].mean() > 0.9
    assert ks[:, needles.SPARSITIES >= 0.6].max() < 0.15


def test_two_percent_are_needles_and_ks_needs_twice_that():
    assert needles.haystack(1000, 0.6, 0.5, 0).needles.mean() == 0.02
    assert f"needs about {stats.kstwo.isf(0.05, 1000):.2f}" in words("needles", "haystack")


@pytest.mark.slow
def test_more_data_does_not_help_ks():
    small, large = (list(needles.stream_map("ks", n, 0))[-1].power for n in (100, 10_000))
    sparse = needles.SPARSITIES >= 0.6
    assert large[:, sparse].max() <= small[:, sparse].max()
    assert large[-1, 0] > 0.25
