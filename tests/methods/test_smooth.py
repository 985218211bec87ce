import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import special

from gofcore.methods.smooth import Smooth
from gofcore.methods.transform.pit import Pit

samples = st.lists(st.floats(1e-6, 1 - 1e-6), min_size=2, max_size=25).map(np.sort)


def value(test, u):
    return test(Pit.of(u))[0]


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


def test_the_power_sums_keep_their_digits_in_a_long_sample():
    u = np.random.default_rng(0).beta(1.2, 0.9, 300_000)
    assert value(Smooth(), u) == pytest.approx(literal_smooth(u))
