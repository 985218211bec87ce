import numpy as np
import pytest
from scipy import special

from gofcore.distributions.numerics.components import STANDARD, mixed_cdf_sf
from gofcore.distributions.numerics.integrals import central_normal, normal_components


@pytest.mark.parametrize("fill", [central_normal, normal_components])
def test_the_normal_cdf_and_sf_are_scipys(fill):
    z = np.append(np.linspace(-30, 30, 20_001), [-np.inf, np.inf, np.nan])
    below, above = mixed_cdf_sf(fill, z[None], STANDARD)
    np.testing.assert_allclose([below[0], above[0]], special.ndtr([z, -z]), rtol=3e-12)


@pytest.mark.parametrize("shape", [(1, 1), (1, 70), (90, 1), (90, 70)])
@pytest.mark.parametrize(("fill", "k"), [(central_normal, 1), (normal_components, 3)])
def test_rows_of_values_broadcast_against_rows_of_components(fill, k, shape):
    rng = np.random.default_rng(0)
    x, components = 3 * rng.normal(size=shape), rng.uniform(0.5, 2, (90, 3 * k))
    weight, mean, sd = (components[:, j::3, None] for j in range(3))
    z = (x[:, None] - mean) / sd
    wanted = (special.ndtr([z, -z]) * weight).sum(axis=2) / weight.sum(axis=1)
    np.testing.assert_allclose(mixed_cdf_sf(fill, x, components), wanted, rtol=3e-12)
