"""A named test's p-value for a seed is the one that release 0.1.0 gave."""

import numpy as np
import pytest

import gofcore as gof

X = np.random.default_rng(0).gamma(40, size=200)


@pytest.mark.parametrize(
    ("x", "replicates", "released"),
    [(X, 999, 0.1), (X, 9_999, 0.0983), (X.round(), 999, 0.127), (X.round(), 9_999, 0.118)],
)
def test_the_same_seed_gives_the_same_replicates(x, replicates, released):
    result = gof.goodness_of_fit(x, "normal", tests=["ad"], replicates=replicates)
    assert result.tests["ad"].pvalue == pytest.approx(released)
