"""The L^p distance against quadrature, literal sums and closed forms."""

from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import integrate, special, stats

from gofcore.distributions.mixture.family import NormalMixture
from gofcore.distributions.model import Model
from gofcore.distributions.registry import FAMILIES
from gofcore.fitting.estimating import estimate
from gofcore.methods.agof.distance import COARSE, FINE, Mesh, distance_from_mean
from gofcore.recording.base import EXACT
from gofcore.recording.batch import Batch
from gofcore.recording.grid import EvenGrid
from gofcore.recording.uneven import SignificantGrid

CONTINUOUS = [name for name, family in FAMILIES.items() if not family.discrete]
COUNTS = [name for name, family in FAMILIES.items() if family.discrete]


def distance(x, family, theta, p, grid=EXACT):
    values, counts = np.unique(x, return_counts=True)
    mesh = Mesh.around(values, counts.astype(float), grid, family, theta, p, FINE)
    return mesh.distances(mesh.curves(family, theta), counts[None] / len(x), p)[0]


def by_quadrature(x, family, theta, p):
    def gap(t, level):
        below, above = family.cdf_sf(np.array([[t]]), theta)
        return (above.item() if level == 1 else abs(level - below.item())) ** p

    crossings = family.ppf(np.linspace(0, 1, len(x) + 1)[None], theta)[0]
    cuts = np.unique(np.concatenate([[-np.inf, np.inf], x, crossings]))
    parts = [
        integrate.quad(gap, a, b, args=(np.mean(x <= a),), epsabs=1e-13, limit=200)[0]
        for a, b in pairwise(cuts)
    ]
    return sum(parts) ** (1 / p)


def by_cells(x, family, theta, p, grid, cells):
    ecdf = np.searchsorted(np.sort(x), grid.edge(cells + 1)) / len(x)
    gaps = np.abs(ecdf - family.cdf(grid.edge(cells + 1)[None], theta)[0])
    return (gaps**p @ (grid.centre(cells + 1) - grid.centre(cells))) ** (1 / p)


@pytest.mark.parametrize("p", [1, 2, 3.5])
@pytest.mark.parametrize("name", CONTINUOUS)
def test_agrees_with_quadrature_between_the_jumps(name, p):
    family = FAMILIES[name]
    theta = np.array([family.example], dtype=float)
    p = 1.5 if family.tail_index(theta) * p <= 1 else p
    x = family.draw(np.random.default_rng(1), theta, 1, 8)[0]
    assert distance(x, family, theta, p) == pytest.approx(by_quadrature(x, family, theta, p), 1e-6)


@given(
    st.lists(st.floats(-30, 30), min_size=2, max_size=12, unique_by=lambda v: round(v, 3)),
    st.floats(-20, 20),
    st.floats(0.01, 50),
)
def test_squared_l2_distance_to_a_normal_is_half_the_energy_distance(values, mean, sd):
    x = np.array(values)
    z = (x - mean) / sd
    to_model = sd * np.mean(z * (2 * special.ndtr(z) - 1) + 2 * stats.norm.pdf(z))
    expected = to_model - np.abs(x[:, None] - x).mean() / 2 - sd / np.sqrt(np.pi)
    found = distance(x, FAMILIES["normal"], np.array([[mean, sd]]), 2)
    assert found**2 == pytest.approx(expected, 1e-6)


def test_components_far_apart_are_each_resolved():
    family, theta = NormalMixture(2), np.array([[0.5, 0, 1, 0.5, 1000, 0.01]])
    x = np.array([-1, 0.3, 0.4, 999.99, 1000.0, 1000.02])
    # With equal shares on each side, the distance is the mean of those of the two halves.
    normal = FAMILIES["normal"]
    halves = [(x[:3], theta[:, 1:3]), (x[3:], theta[:, 4:])]
    expected = np.mean([by_quadrature(part, normal, own, 1) for part, own in halves])
    assert distance(x, family, theta, 1) == pytest.approx(expected, 1e-6)


@pytest.mark.parametrize("df", [1.02, 1.3, 3])
def test_a_heavy_tail_is_counted_to_infinity(df):
    # From a point mass at 0, the L1 distance is the mean of |X|.
    mean = 2 * np.sqrt(df) / ((df - 1) * special.beta(df / 2, 0.5))
    found = distance(np.array([-1e-9, 1e-9]), FAMILIES["student_t"], np.array([[0, 1, df]]), 1)
    assert found == pytest.approx(mean, 1e-5)


@pytest.mark.parametrize("p", [1, 2])
@pytest.mark.parametrize("step", [2, 0.3, 1e-3, 2e-5])
def test_rounded_values_give_the_sum_over_cells(step, p):
    grid, family, theta = EvenGrid(step, step / 4), FAMILIES["normal"], np.array([[0.2, 1.1]])
    x = grid.snap(np.random.default_rng(2).normal(size=40))
    cells = np.arange(-np.ceil(10 / step), 10 / step)
    expected = by_cells(x, family, theta, p, grid, cells)
    assert distance(x, family, theta, p, grid) == pytest.approx(expected, 1e-6)


@pytest.mark.parametrize("digits", [1, 2, 4])
def test_significant_digits_give_the_sum_over_their_uneven_cells(digits):
    grid, family, theta = (
        SignificantGrid(digits, -3, 0.1),
        FAMILIES["lognormal"],
        np.array([[0, 1.5]]),
    )
    x = grid.snap(np.random.default_rng(2).lognormal(0, 1.5, 50))
    cells = np.arange(-1, grid.index(np.array([1e7]))[0])
    expected = by_cells(x, family, theta, 1, grid, cells)
    assert distance(x, family, theta, 1, grid) == pytest.approx(expected, 1e-6)


@pytest.mark.parametrize("name", COUNTS)
def test_counts_give_the_sum_over_whole_numbers(name):
    family, grid = FAMILIES[name], EvenGrid(1.0)
    theta = np.array([family.example], dtype=float)
    x = family.draw(np.random.default_rng(3), theta, 1, 30)[0]
    expected = by_cells(x, family, theta, 1, grid, np.arange(-1.0, 2000))
    if name == "zeta":
        # The sum of the tail from 1,999 on is E(X − 1999)⁺. A mesh follows it to four digits.
        s = theta.item()
        expected += (special.zeta(s - 1, 2000) - 1999 * special.zeta(s, 2000)) / special.zeta(s)
    found = distance(x, family, theta, 1, grid)
    assert found == pytest.approx(expected, 1e-4 if name == "zeta" else 1e-9)


def test_a_huge_p_tends_to_the_kolmogorov_distance():
    x = np.random.default_rng(4).normal(size=200)
    found = distance(x, FAMILIES["normal"], np.array([[0.0, 1.0]]), 1e5)
    assert found == pytest.approx(stats.kstest(x, "norm").statistic, 1e-3)


@pytest.mark.slow
@pytest.mark.parametrize("name", ["normal", "gamma", "uniform", "student_t", "normal_mixture"])
@pytest.mark.parametrize("p", [1, 2])
def test_one_coarse_mesh_serves_the_refits_of_resamples(name, p):
    family, rng, n = FAMILIES[name], np.random.default_rng(5), 60
    x = family.draw(rng, np.array([family.example], dtype=float), 1, n)
    theta = estimate(Model(family), Batch(x))
    counts = rng.multinomial(n, np.full(n, 1 / n), 20)
    refits = estimate(Model(family), Batch(x, counts.astype(float)), theta)
    mesh = Mesh.around(x[0], np.ones(n), EXACT, family, theta, p, COARSE)
    found = mesh.distances(mesh.curves(family, refits), counts / n, p)
    expected = [
        distance(np.repeat(x[0], row), family, refit[None], p)
        for row, refit in zip(counts, refits, strict=True)
    ]
    np.testing.assert_allclose(found, expected, rtol=0.01)


@given(st.lists(st.integers(-50, 50), min_size=2, max_size=30).filter(lambda v: len(set(v)) > 1))
def test_distance_from_the_mean(numbers):
    x = np.array(numbers, dtype=float)
    values, counts = np.unique(x, return_counts=True)
    spread = np.abs(x - x.mean()).mean()
    assert distance_from_mean(values, counts, 1) == pytest.approx(spread)
    energy = spread - np.abs(x[:, None] - x).mean() / 2
    assert distance_from_mean(values, counts, 2) == pytest.approx(np.sqrt(energy))
