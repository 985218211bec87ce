"""Exact laws against scipy, Steck's determinant in rational arithmetic, and reference values."""

import math
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import special, stats

from gofcore.calibration import exact
from gofcore.calibration.crossing import SMALLEST_PROBABILITY, escape_probability
from gofcore.calibration.exact import LARGEST_EXACT, exact_critical_value, exact_pvalue
from gofcore.calibration.extrapolation import extrapolated_critical_value
from gofcore.methods.classical import Ad, Ks
from gofcore.methods.multiscale import BerkJones, Multiscale, StepanovaPavlenko
from gofcore.methods.transform.pit import Pit
from validation.papers.bands import COVERAGES, KAPPAS, KAPPAS_BY_S


def steck_escape(lower, upper):
    """Steck (1971): the chance of staying inside is n! times a Hessenberg determinant."""
    minors = [Fraction(1)]
    for last in range(len(lower)):
        terms = (
            (-1) ** (last - i)
            * max(upper[i] - lower[last], 0) ** (last - i + 1)
            * minors[i]
            / math.factorial(last - i + 1)
            for i in range(last + 1)
        )
        minors.append(sum(terms))
    return float(1 - math.factorial(len(lower)) * minors[-1])


@given(st.lists(st.tuples(st.floats(0, 0.7), st.floats(0, 0.7)), min_size=1, max_size=10))
def test_any_bounds_agree_with_stecks_determinant(pairs):
    from_zero, from_one = np.sort(np.array(pairs), axis=0).T
    from_one = from_one[::-1]
    expected = steck_escape([*map(Fraction, from_zero)], [1 - Fraction(v) for v in from_one])
    assert escape_probability(from_zero, from_one) == pytest.approx(expected, rel=1e-10, abs=2e-300)


@pytest.mark.parametrize(
    ("test", "statistic"),
    [(Multiscale(), 4.0), (Multiscale(), 60.0), (BerkJones(2), 1e30), (BerkJones(-1), 300.0)],
    ids=str,
)
def test_tiny_pvalues_keep_their_precision(test, statistic):
    lower = [*map(Fraction, test.order_bounds(statistic, 60)[0])]
    expected = steck_escape(lower, [1 - bound for bound in lower[::-1]])
    assert exact_pvalue(test, statistic, 60) == pytest.approx(expected, rel=1e-10, abs=0)


@given(st.integers(2, 140), st.floats(0.001, 0.99))
def test_ks_agrees_with_scipy(n, distance):
    expected = stats.kstwo.sf(distance, n)
    assert exact_pvalue(Ks(), distance, n) == pytest.approx(expected, rel=1e-7, abs=0)


@pytest.mark.parametrize(("n", "scaled"), [(1000, 1.0), (10_000, 1.36), (100_000, 1.36)])
def test_ks_agrees_with_scipys_approximation_for_large_samples(n, scaled):
    distance = scaled / math.sqrt(n)
    assert exact_pvalue(Ks(), distance, n) == pytest.approx(stats.kstwo.sf(distance, n), abs=1e-7)


def test_far_tail_of_ks_is_twice_the_one_sided_law():
    expected = 2 * special.smirnov(20_000, 0.1)
    assert exact_pvalue(Ks(), 0.1, 20_000) == pytest.approx(expected, rel=1e-8, abs=0)


@pytest.mark.parametrize("n", KAPPAS)
def test_critical_values_match_the_reference(n):
    found = [exact_critical_value(test, n, 0.05) for test in (Multiscale(), BerkJones(), Ks())]
    found[2] *= math.sqrt(n)
    assert found == pytest.approx(KAPPAS[n], abs=6e-6)


def test_other_references():
    for s, kappa in KAPPAS_BY_S.items():
        assert exact_critical_value(Multiscale(s), 500, 0.05) == pytest.approx(kappa, abs=6e-6)
    for n, coverage in COVERAGES.items():
        assert 1 - exact_pvalue(Multiscale(), 4.6, n) == pytest.approx(coverage, abs=6e-8)


@given(
    st.sampled_from([Multiscale(s) for s in (-1, 0, 0.05, 1, 2)] + [StepanovaPavlenko(), Ks()]),
    st.sampled_from([5, 30, 300, 1500]),
    st.sampled_from([1e-9, 0.001, 0.05, 0.5, 0.999]),
)
def test_the_critical_value_has_its_level(test, n, alpha):
    critical = exact_critical_value(test, n, alpha)
    assert exact_pvalue(test, critical, n) == pytest.approx(alpha, rel=1e-5, abs=0)


@pytest.mark.parametrize("test", [Multiscale(-1), Multiscale(0.3), StepanovaPavlenko()], ids=str)
def test_simulated_statistics_exceed_the_critical_value_at_its_level(test):
    statistics = test(Pit.of(np.random.default_rng(0).random((20_000, 30))))
    rate = np.mean(statistics > exact_critical_value(test, 30, 0.1))
    assert rate == pytest.approx(0.1, abs=3.5 * math.sqrt(0.09 / 20_000))


def test_a_large_critical_value_takes_few_evaluations(monkeypatch):
    sizes = []

    def counted(from_zero, from_one):
        sizes.append(len(from_zero))
        return escape_probability(from_zero, from_one)

    monkeypatch.setattr(exact, "escape_probability", counted)
    exact_critical_value(Multiscale(), 20_001, 0.05)
    assert 0 < sizes.count(20_001) <= 3


@pytest.mark.parametrize("test", [Multiscale(), BerkJones(2), Ks()], ids=str)
def test_pvalues_stay_between_the_floor_and_one(test):
    assert exact_pvalue(test, 1e305, 50) == SMALLEST_PROBABILITY
    assert exact_pvalue(test, 0.0, 50) == pytest.approx(1)


def test_no_law_without_bounds_or_past_the_limit():
    assert exact_pvalue(Ad(), 1.0, 50) is None
    assert exact_critical_value(Ad(), 50, 0.05) is None
    assert exact_pvalue(Ks(), 0.001, LARGEST_EXACT + 1) is None
    assert exact_critical_value(Ks(), LARGEST_EXACT + 1, 0.05) is None


@pytest.mark.slow
def test_extrapolation_keeps_the_level():
    n = 3 * LARGEST_EXACT
    critical = extrapolated_critical_value(Multiscale(), n, 0.05, root_n=False)
    lower, _ = Multiscale().order_bounds(critical, n)
    assert escape_probability(lower, lower[::-1]) == pytest.approx(0.05, abs=1e-4)
    critical = extrapolated_critical_value(Ks(), 10**7, 0.05, root_n=True)
    assert stats.kstwo.sf(critical, 10**7) == pytest.approx(0.05, abs=1e-6)
