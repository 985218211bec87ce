"""The tests of spacings on rows that are spread over their intervals."""

import numpy as np
import pytest

import gofcore as gof

EDGES = np.array([0, 3, 5, 8, 12, 18, np.inf])


def recorded(kind, x, rng):
    if kind == "table":
        return gof.make_sample(lower=EDGES[:-1], upper=EDGES[1:], counts=np.histogram(x, EDGES)[0])
    if kind == "rounded and truncated":
        return gof.make_sample(x[x > 2.5].round(), truncated=(2.5, None))
    limit = rng.uniform(0, 25, len(x))
    return gof.make_sample(np.minimum(x, limit), event=x <= limit)


@pytest.mark.parametrize("kind", ["table", "rounded and truncated", "censored"])
def test_the_identity_process_does_not_drift_and_sees_two_modes(kind):
    rng = np.random.default_rng(0)
    x = np.abs(np.where(rng.random(300) < 0.4, rng.normal(4, 1, 300), rng.normal(12, 2, 300)))
    result = gof.goodness_of_fit(recorded(kind, x, rng), "weibull", tests="moran", replicates=199)
    # For exact values the mean is 0. Evenly spread places alone would give about −√n / 2.
    assert abs(result["moran"].null.mean()) < 1.5
    assert result["moran"].pvalue <= 0.01


def test_the_cluster_test_scatters_truncated_counts():
    counts = np.random.default_rng(0).poisson(3, 300)
    sample = gof.make_sample(counts[counts > 0], truncated=(1, None))
    found = gof.cluster_counts(sample, "poisson", replicates=199)
    # The limit is χ² with a degree of freedom for each level.
    assert np.median(found.outcome.null) == pytest.approx(len(found.levels), rel=0.5)
