import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import integrate, special, stats

from gofcore.methods.classical import Ad, Cvm, Ks
from gofcore.methods.transform.pit import Pit

samples = st.lists(st.floats(1e-6, 1 - 1e-6), min_size=2, max_size=25).map(np.sort)


def value(test, u):
    return test(Pit.of(u))[0]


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
