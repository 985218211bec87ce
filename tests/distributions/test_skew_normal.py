"""The skew normal family, against quadrature."""

import numpy as np
from numpy.testing import assert_allclose
from scipy import special, stats
from scipy.integrate import quad

from gofcore.distributions.parsing import as_model


def test_the_short_tail_of_the_skew_normal_keeps_its_digits():
    family, z = as_model("skew_normal").family, np.array([-0.3, -0.9, -1.5, -4])
    for shape in (0.5, 1, 2.7, 6):
        expected = [
            quad(
                lambda t, a=shape: 2 * stats.norm.pdf(t) * special.ndtr(a * t),
                end - 9,
                end,
                epsabs=0,
            )[0]
            for end in z
        ]
        assert_allclose(family.cdf(z[None], np.array([[0, 1, shape]]))[0], expected, rtol=1e-6)
