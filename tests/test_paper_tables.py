"""Smaller, seeded runs of the validation of the identity process, cluster and quantile tests."""

import math

import numpy as np
import pytest
from scipy import special

import gofcore as gof
from gofcore.teaching.printed import PRINTED
from validation.papers import cluster, identity, quantile
from validation.simulated import critical, uniform_null

# Printed powers that the full study does not reproduce; docs/validation.md lists them.
UNREPRODUCED = {
    (key, test) for key in ("legendre_8", "beta_0.1_0.1") for test in cluster.FIGURE_TESTS[1:3]
}


@pytest.mark.parametrize("n", [30, 100])
def test_identity_table_1(n):
    for printed, null in zip(identity.TABLE_1[n], identity.nulls(n, 20_000), strict=True):
        value, error = critical(null, 0.05)
        assert value == pytest.approx(printed, abs=4 * error)


@pytest.mark.parametrize("key", PRINTED)
def test_printed_powers(key):
    row = PRINTED[key]
    result = gof.power(row.null, row.alternative, row.n, replicates=2000, tests=list(row.powers))
    for test, printed in row.powers.items():
        if (key, test) not in UNREPRODUCED:
            error = math.hypot(result.errors[test], row.error(test))
            assert result[test] == pytest.approx(printed, abs=4 * error)


def test_identity_table_4():
    rates = identity.subsample_rejections(30, 300, 20_000)
    # The paper's is one jittering, so it may differ as much as ours do from each other.
    assert (np.abs(rates.mean(axis=0) - identity.TABLE_4) < 2 * rates.std(axis=0)).all()


def test_cluster_table_2_at_the_papers_choice():
    design = cluster.TABLE_2[-1]
    (null,) = uniform_null([design], 100, 20_000)
    found = cluster.design_powers(design, null, cluster.table_2_samples(4000))
    for percent, (share, error) in zip(design.percents, found, strict=True):
        assert share == pytest.approx(percent / 100, abs=0.005 + 3 * error)


def test_cluster_figure_2_starts_at_the_level_for_an_unknown_interval():
    tests = cluster.FIGURE_TESTS
    result = gof.power("uniform(low=0, high=1)", "g5(rho=0)", 100, replicates=4000, tests=tests)
    assert result["cluster"] > 0.99
    for test in tests[2:]:
        assert result[test] == pytest.approx(0.05, abs=3 * result.errors[test])


@pytest.mark.parametrize(("name", "estimator"), [case[:2] for case in quantile.CASES])
def test_quantile_covariance_and_chi_square_size(name, estimator):
    samples = 1500
    test, differences, statistics = quantile.simulated(name, estimator, 1000, samples)
    covariance, error = quantile.covariance_with_error(differences)
    assert (np.abs(covariance - test.covariance) < 4 * error).all()
    size = (statistics > special.chdtri(4, 0.05)).mean()
    assert size == pytest.approx(0.05, abs=3.5 * math.sqrt(0.05 * 0.95 / samples))


@pytest.mark.slow
def test_the_quantile_test_keeps_its_size_on_a_rounded_gamma_model():
    samples = 200
    rate = quantile.rejection_rate("gamma", 50, 0.4, samples, 19)
    assert rate == pytest.approx(0.05, abs=3 * math.sqrt(0.05 * 0.95 / samples))
