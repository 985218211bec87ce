import numpy as np
import pytest

import gofcore as gof
from gofcore import formatting
from gofcore.analysis.almost.relevance import relevance


def verdict(x, model="normal"):
    return gof.goodness_of_fit(x, model, tests="verdict", replicates=99)


@pytest.mark.slow
def test_a_large_sample_of_t30_is_rejected_and_called_close():
    result = verdict(np.random.default_rng(0).standard_t(30, 100_000))
    assert result.pvalue <= 0.05
    assert relevance(result).startswith("Rejected, but close")


def test_old_faithful_is_not_close_by_the_figures_of_almost_fit(waiting):
    sentence = relevance(verdict(waiting))
    assert "not close" in sentence
    assert f"ε* = {formatting.number(gof.almost_fit(waiting).epsilon_star)}" in sentence


def test_a_small_sample_that_passes_shows_little():
    rng = np.random.default_rng(0)
    assert relevance(verdict(rng.normal(size=20))).startswith("This shows little")
    infinite_distance = verdict(rng.standard_cauchy(20), "cauchy")
    assert relevance(infinite_distance).startswith("This shows little")
