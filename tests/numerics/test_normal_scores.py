import numpy as np
from scipy import special

from gofcore.distributions.numerics.normal_scores import normal_quantiles


def test_normal_scores_are_scipys():
    u = np.append(np.random.default_rng(0).random(5000), [0, 1, np.nan, 2, 0.5, 1e-300, 1 - 1e-16])
    found = normal_quantiles(u[None], np.array([[0.0, 1.0]]))[0]
    np.testing.assert_allclose(found, special.ndtri(u), rtol=1e-13)


def test_each_row_has_its_own_parameters_in_the_far_tails_too():
    u = np.random.default_rng(0).random((3, 700)) ** 4
    theta = np.array([[0.0, 1.0], [50.0, 2.0], [-90.0, 0.1]])
    wanted = theta[:, :1] + theta[:, 1:] * special.ndtri(u)
    np.testing.assert_allclose(normal_quantiles(u, theta), wanted, rtol=1e-12)
