import numpy as np
import pytest

from gofcore.methods.transform import cells


def test_the_expected_pit_and_its_squared_spacings_are_the_means_of_the_randomised_pit():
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
