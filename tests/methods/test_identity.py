import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from gofcore.methods.identity import Eip, Moran, _integrated, limit_critical_value, limit_pvalue
from gofcore.methods.transform import cells
from gofcore.methods.transform.pit import Pit

samples = st.lists(st.floats(1e-6, 1 - 1e-6), min_size=2, max_size=25).map(np.sort)


def value(test, u):
    return test(Pit.of(u))[0]


def integrated_process(u, t):
    """(n + 1) times the integral from 0 to t of s − R(s), where R(s) is the last point up to s."""
    knots = np.concatenate([[0], u[u < t], [t]])
    middles = (knots[1:] + knots[:-1]) / 2
    return (len(u) + 1) * np.sum((middles - knots[:-1]) * np.diff(knots))


@given(samples)
def test_eip_is_the_supremum_of_its_process(u):
    points = np.concatenate([np.linspace(0, 1, 101), u, u - 1e-13])
    gaps = [abs(integrated_process(u, t) - np.mean(u <= t)) for t in points]
    assert value(Eip(), u) == pytest.approx(2 * np.sqrt(len(u) + 1) * max(gaps), abs=1e-9)


@given(samples)
def test_moran_is_the_end_of_the_process(u):
    expected = np.sqrt(len(u) + 1) * (integrated_process(u, 1) - 1)
    assert value(Moran(), u) == pytest.approx(expected, abs=1e-9)


def test_limit_law_is_the_series_of_theorem_5():
    h = np.arange(-50, 51)
    assert 1 - limit_pvalue(5.5) == pytest.approx(
        np.sum((-1.0) ** h * np.exp(-0.08 * h**2 * 5.5**2))
    )
    assert limit_critical_value(0.05) == pytest.approx(6.790493, abs=1e-6)


@pytest.mark.parametrize(("n", "width"), [(3, 9), (40, 5), (300, 1_000), (5_000, 300)])
def test_the_identity_process_of_cells_is_that_of_their_values(n, width):
    rng = np.random.default_rng(n)
    mass = rng.dirichlet(np.ones(width), 50)
    below, counts = mass.cumsum(axis=1) - mass, rng.multinomial(n, mass).astype(float)
    u, v = cells.expected_pit(below, mass, 1 - below - mass, counts, n)
    by_cells = Pit(u, v, cells=(counts, below, mass))
    by_values = Pit(u, v, by_cells.excess)
    np.testing.assert_allclose(_integrated(by_cells), _integrated(by_values), rtol=1e-9)
