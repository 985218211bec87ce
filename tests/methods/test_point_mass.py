import numpy as np
import pytest
from scipy import special

import gofcore as gof
from gofcore.methods.registry import as_test
from gofcore.methods.transform.pit import Pit


def outcome(x, model, test, **options):
    return gof.goodness_of_fit(x, model, tests=test, **{"replicates": 19, **options})[test]


@pytest.mark.parametrize(("n", "enough"), [(50, 4), (1_000, 5), (1_000_000, 7)])
def test_stray_ties_are_no_point_mass(n, enough):
    for copies in (enough - 1, enough):
        u = np.append(np.linspace(0.01, 0.99, n - copies), [0.1234] * copies)
        assert (as_test("point_mass")(Pit.of(u))[0] > 0) == (copies == enough)


@pytest.mark.parametrize("step", [0.02, 0.5])
def test_rounding_is_no_point_mass(step):
    x = np.round(np.random.default_rng(0).normal(size=300) / step) * step
    assert np.mean(outcome(x, "normal", "point_mass", replicates=1_999).null > 0) < 0.005


@pytest.mark.parametrize("n", [4, 12, 300])
def test_the_screening_of_cells_misses_no_surplus(n):
    rng = np.random.default_rng(n)
    mass = rng.dirichlet(np.full(9, 0.3), 5_000)
    counts = rng.multinomial(n, 0.7 * mass + 0.3 * rng.dirichlet(np.full(9, 0.2), 5_000)) * 1.0
    share, due = counts / n, np.maximum(mass, 0.1 / n)
    divergence = special.rel_entr(share, due) + special.rel_entr(1 - share, 1 - due)
    wanted = np.where(share > due, n * divergence + np.log(due / 50), 0).max(axis=1).clip(0)
    u = np.empty((5_000, n))
    found = as_test("point_mass")(Pit(u, u, cells=(counts, mass.cumsum(axis=1) - mass, mass)))
    assert wanted.any()
    np.testing.assert_allclose(found, wanted, atol=1e-9)
