"""The special grids record a batch as the general one does."""

import numpy as np
import pytest

from gofcore.recording.grid import EvenGrid, Grid
from gofcore.recording.uneven import SignificantGrid


@pytest.mark.parametrize("n", [1, 9, 1_000])
@pytest.mark.parametrize("grid", [EvenGrid(0.01), EvenGrid(0.3, 0.07), EvenGrid(1e-9, -5.0)])
def test_an_even_grid_records_as_any_grid_does(grid, n):
    draws = np.sort(np.random.default_rng(n).normal(size=(5, n)).round(3))
    quick, plain = grid.record(draws), Grid.record(grid, draws)
    for part in ("values", "counts", "low", "high"):
        np.testing.assert_array_equal(getattr(quick, part), getattr(plain, part))


@pytest.mark.parametrize(("digits", "finest"), [(1, 0), (2, -3), (3, 2), (7, -6), (12, -20)])
@pytest.mark.parametrize("n", [1, 65, 3_000])
def test_significant_digits_are_recorded_as_any_grid_does(digits, finest, n):
    rng, grid = np.random.default_rng(0), SignificantGrid(digits, finest, 1.0)
    draws = rng.standard_cauchy((6, n)) * 10.0 ** (finest + digits)
    draws[0] = rng.choice([-1, 1], n) * 10.0 ** rng.integers(finest - 2, finest + 20, n)
    draws[1] = rng.choice([-1, 1], n) * 10 ** rng.uniform(-30, 170, n)
    draws[2] = rng.choice([-1, 1], n) * rng.uniform(2, 9, n) * 10.0 ** (finest + digits)
    draws[2, n // 2], draws[3, 0] = 0.0, np.inf
    draws.sort(axis=1)
    quick, plain = grid.record(draws), Grid.record(grid, draws)
    for part in ("values", "counts", "low", "high"):
        np.testing.assert_array_equal(getattr(quick, part), getattr(plain, part))
