import numpy as np
import pytest

from gofcore.distributions.numerics import elementary
from gofcore.distributions.numerics.special import logs_from_zero

rng = np.random.default_rng(0)
USUAL = rng.choice([-1, 1], 4000) * 10 ** rng.uniform(-20, 3, 4000)
EDGES = [0, np.inf, -np.inf, np.nan, -1, 1, 709.7, -745]
X = np.concatenate([USUAL, 10 ** rng.uniform(-323, 308, 1000), EDGES])
LAST_PLACES = {"rtol": 4 * np.finfo(float).eps, "atol": 1e-323}


@pytest.mark.parametrize("name", ["exp", "expm1", "log", "log1p"])
def test_the_compiled_functions_are_numpys_to_the_last_places(name):
    with np.errstate(all="ignore"):
        wanted = getattr(np, name)(X)
    found = [getattr(elementary, name)(each) for each in X]
    np.testing.assert_allclose(found, wanted, **LAST_PLACES)


def test_logs_of_an_array_are_minus_infinity_from_zero_down():
    with np.errstate(all="ignore"):
        wanted = np.log(np.maximum(X, 0))
    np.testing.assert_allclose(logs_from_zero(X), wanted, **LAST_PLACES)
