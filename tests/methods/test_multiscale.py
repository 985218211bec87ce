"""The supremum statistics against literal versions of Dümbgen and Wellner's definitions."""

import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from gofcore.errors import GofError
from gofcore.methods.multiscale import BerkJones, Multiscale, StepanovaPavlenko
from gofcore.methods.transform.pit import Pit

samples = st.lists(st.floats(1e-6, 1 - 1e-6), min_size=2, max_size=25)
powers = st.one_of(
    st.sampled_from([-1, 0, 0.5, 1, 1, 2]), st.integers(-20, 40).map(lambda k: k / 20)
)
weights = st.floats(0.76, 5)


def literal_divergence(u, t, s):
    """Equation (1.7)."""
    if s == 0:
        return literal_divergence(t, u, 1)
    if s == 1:
        return sum(a * math.log(a / b) for a, b in ((u, t), (1 - u, 1 - t)) if a > 0)
    return (t * (u / t) ** s + (1 - t) * ((1 - u) / (1 - t)) ** s - 1) / (s * (s - 1))


def literal_penalty(u, t, nu):
    nearest = min(max(0.5, min(u, t)), max(u, t))
    c = math.log(math.log(math.e / (4 * nearest * (1 - nearest))))
    return c + nu * math.log(1 + c**2)


def literal_supremum(u, term, inner_only):
    """Search each flat piece of the empirical CDF, ends and middle alike."""
    n, ends = len(u), [1e-9, *sorted(u), 1 - 1e-9]
    pieces = range(1, n) if inner_only else range(n + 1)
    return max(term(k / n, t) for k in pieces for t in np.linspace(ends[k], ends[k + 1], 7))


@given(samples, powers, weights)
def test_multiscale_is_the_supremum_of_its_definition(u, s, nu):
    def term(level, t):
        return len(u) * literal_divergence(level, t, s) - literal_penalty(level, t, nu)

    expected = literal_supremum(u, term, s <= 0)
    assert Multiscale(s, nu)(Pit.of(u))[0] == pytest.approx(expected, rel=1e-8, abs=1e-8)


@given(samples, powers)
def test_berk_jones_is_the_supremum_of_its_definition(u, s):
    expected = literal_supremum(u, lambda level, t: literal_divergence(level, t, s), s <= 0)
    assert BerkJones(s)(Pit.of(u))[0] == pytest.approx(len(u) * expected, rel=1e-8, abs=1e-8)


@given(samples)
def test_stepanova_pavlenko_is_the_supremum_of_its_definition(u):
    def term(level, t):
        variance = level * (1 - level)
        return abs(level - t) * math.sqrt(len(u) / (variance * math.log(math.log(1 / variance))))

    assert StepanovaPavlenko()(Pit.of(u))[0] == pytest.approx(literal_supremum(u, term, True))


@pytest.mark.parametrize("n", [5, 6, 31, 272])
@pytest.mark.parametrize("skew", [0.3, 1, 2])
def test_the_shortcuts_for_s_1_change_nothing(n, skew):
    pit = Pit.of(np.random.default_rng(n).random((500, n)) ** skew)
    for family in (Multiscale, BerkJones):
        np.testing.assert_allclose(family(1)(pit), family(1 + 1e-13)(pit), atol=1e-8)


@pytest.mark.parametrize(
    "test",
    [
        *(Multiscale(s, 0.8) for s in (-1, 0, 0.2, 1, 2)),
        *(BerkJones(s) for s in (-0.5, 0.6, 1, 2)),
        StepanovaPavlenko(),
    ],
    ids=str,
)
@pytest.mark.parametrize("n", [5, 40])
def test_order_bounds_hold_exactly_when_the_statistic_is_small(test, n):
    pit = Pit.of(np.random.default_rng(1).random((1000, n)))
    statistics = test(pit)
    for critical in np.quantile(statistics, [0.02, 0.5, 0.95]):
        lower, upper = test.order_bounds(critical, n)
        inside = ((lower <= pit.u) & (pit.u <= upper)).all(axis=1)
        np.testing.assert_array_equal(inside, statistics <= critical)


@pytest.mark.parametrize("s", [-1, 0, 1e-300, 0.5, 1, 2])
def test_values_outside_the_support_give_a_finite_statistic(s):
    pit = Pit.of([[0, 0, 0.3, 0.6, 1], [0, 0, 0, 0, 0], [1, 1, 1, 1, 1]])
    assert np.isfinite(Multiscale(s)(pit)).all()
    assert np.isfinite(BerkJones(s)(pit)).all()


@pytest.mark.parametrize("options", [{"s": 2.1}, {"s": -1.5}, {"nu": 0.75}, {"s": "one"}])
def test_options_out_of_range_are_refused(options):
    with pytest.raises(GofError, match=next(iter(options))):
        Multiscale(**options)


def test_higher_criticism_is_named():
    assert BerkJones(2).label() == "Higher criticism"
    assert str(BerkJones(2)) == "berk_jones(s=2)"
