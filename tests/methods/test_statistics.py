"""The fast statistics against slow, literal versions of their definitions."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import integrate, special, stats

from gofcore.methods.classical import Ad, Cvm, Ks
from gofcore.methods.identity import Eip, Moran, _integrated, limit_critical_value, limit_pvalue
from gofcore.methods.smooth import Smooth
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
    places = np.concatenate([np.linspace(0, 1, 101), u, u - 1e-13])
    gaps = [abs(integrated_process(u, t) - np.mean(u <= t)) for t in places]
    assert value(Eip(), u) == pytest.approx(2 * np.sqrt(len(u) + 1) * max(gaps), abs=1e-9)


@given(samples)
def test_moran_is_the_end_of_the_process(u):
    expected = np.sqrt(len(u) + 1) * (integrated_process(u, 1) - 1)
    assert value(Moran(), u) == pytest.approx(expected, abs=1e-9)


@given(samples)
def test_ks_and_cvm_agree_with_scipy(u):
    assert value(Ks(), u) == pytest.approx(stats.kstest(u, "uniform").statistic)
    assert value(Cvm(), u) == pytest.approx(stats.cramervonmises(u, "uniform").statistic)


@given(samples)
def test_ad_is_its_weighted_integral(u):
    n = len(u)
    # On the logit scale the weight 1 / (t (1 − t)) is absorbed.
    knots = np.concatenate([[-40], special.logit(u), [40]])
    pieces = [
        integrate.quad(lambda z, i=i: (i / n - special.expit(z)) ** 2, knots[i], knots[i + 1])[0]
        for i in range(n + 1)
    ]
    assert value(Ad(), u) == pytest.approx(n * sum(pieces), rel=1e-6)


def literal_smooth(u):
    n = len(u)
    b = [np.sqrt(2 * j + 1) * special.eval_sh_legendre(j, u).mean() for j in range(1, 13)]
    terms = [n * coefficient**2 for coefficient in b]
    penalty = np.log(n) if max(terms) <= 2.4 * np.log(n) else 2
    best = max(range(1, 13), key=lambda k: sum(terms[:k]) - k * penalty)
    return sum(terms[:best])


@given(samples)
def test_smooth_follows_its_selection_rule(u):
    assert value(Smooth(), u) == pytest.approx(literal_smooth(u), abs=1e-9)


def test_smooth_across_blocks():
    u = np.random.default_rng(0).beta(1.2, 0.9, 1300)
    assert value(Smooth(), u) == pytest.approx(literal_smooth(u))


def test_limit_law_is_the_series_of_theorem_5():
    h = np.arange(-50, 51)
    assert 1 - limit_pvalue(5.5) == pytest.approx(
        np.sum((-1.0) ** h * np.exp(-0.08 * h**2 * 5.5**2))
    )
    assert limit_critical_value(0.05) == pytest.approx(6.790493, abs=1e-6)


def test_expected_places_and_squared_spacings_are_those_of_random_places():
    mass = np.array([[0.1, 0.3, 0.2, 0.15, 0.25]])
    below = mass.cumsum(axis=1) - mass
    counts = np.array([[1.0, 4, 0, 2, 1]])
    u, v = cells.expected_pit(below, mass, 1 - below - mass, counts, 8)
    excess = cells.excess(counts, mass, 8)
    draws = 40_000
    rows = [part.repeat(draws, axis=0) for part in (below, mass, counts)]
    random = cells.randomised_pit(*rows, 8, np.random.default_rng(0))
    squares = np.diff(random, prepend=0, append=1) ** 2
    expected = np.diff(u[0], prepend=0, append=1) ** 2 + excess[0]
    assert u + v == pytest.approx(1)
    assert np.all(abs(random.mean(0) - u[0]) < 4 * random.std(0) / np.sqrt(draws))
    assert np.all(abs(squares.mean(0) - expected) < 4 * squares.std(0) / np.sqrt(draws))


@pytest.mark.parametrize(("n", "width"), [(3, 9), (40, 5), (300, 1_000), (5_000, 300)])
def test_the_identity_process_of_cells_is_that_of_their_places(n, width):
    rng = np.random.default_rng(n)
    mass = rng.dirichlet(np.ones(width), 50)
    below, counts = mass.cumsum(axis=1) - mass, rng.multinomial(n, mass).astype(float)
    u, v = cells.expected_pit(below, mass, 1 - below - mass, counts, n)
    by_cells = Pit(u, v, cells=(counts, below, mass))
    by_places = Pit(u, v, by_cells.excess)
    np.testing.assert_allclose(_integrated(by_cells), _integrated(by_places), rtol=1e-9)
