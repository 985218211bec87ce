"""Every family's density, tails, quantiles and draws, against scipy."""

import pickle
from itertools import combinations

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import integrate, special, stats

from gofcore.distributions.family import Family
from gofcore.distributions.registry import FAMILIES

LEVELS = np.concatenate([[1e-7, 1e-5], np.linspace(0.0011, 0.9987, 500), [1 - 1e-5]])
UNUSUAL = [
    ("gamma", (0.05, 3)),
    ("gamma", (450, 0.1)),
    ("gamma", (2e5, 1e-3)),
    ("weibull", (0.3, 2)),
    ("weibull", (8560, 25.4)),
    ("student_t", (0, 1, 0.7)),
    ("student_t", (0, 1, 24)),
    ("student_t", (0, 1, 26)),
    ("student_t", (0, 1, 1e9)),
    ("gev", (0, 1, 0)),
    ("gev", (0, 1, -0.6)),
    ("generalized_pareto", (0, 1, 0)),
    ("generalized_pareto", (0, 1, -0.6)),
    ("beta", (0.4, 0.7)),
    ("beta", (3, 250)),
    ("beta", (4000, 900)),
    ("inverse_gaussian", (1, 0.02)),
    ("inverse_gaussian", (1, 400)),
    ("skew_normal", (0, 1, 0.3)),
    ("skew_normal", (0, 1, -1)),
    ("skew_normal", (0, 1, -40)),
    ("pearson3", (0, 1, 0.01)),
    ("pearson3", (0, 1, 1.9)),
    ("burr", (0.5, 40, 3)),
    ("burr", (20, 0.1, 3)),
    ("triangular", (0, 0, 1)),
    ("triangular", (0, 1, 1)),
    ("von_mises", (0, 0.05)),
    ("beta_binomial", (400, 0.3, 0.6)),
    ("beta_binomial", (500, 2, 90)),
    ("poisson", (5e4,)),
    ("binomial", (5000, 0.001)),
    ("negative_binomial", (0.1, 300)),
]


def check_against_scipy(family, parameters, reference):
    theta = np.array([parameters], dtype=float)
    x = family.ppf(LEVELS[None], theta)[0]
    logpdf = reference.logpmf if family.discrete else reference.logpdf
    assert_allclose(family.logpdf(x[None], theta)[0], logpdf(x), rtol=1e-8, atol=1e-8)
    # Short and long rows take different routes.
    for values in (x, x[::50]):
        below, above = family.cdf_sf(values[None], theta)
        assert_allclose(below[0], reference.cdf(values), rtol=1e-7)
        assert_allclose(above[0], reference.sf(values), rtol=1e-7, atol=1e-300)
    upper = family.isf(LEVELS[None], theta)[0]
    if family.discrete:
        assert (x == reference.ppf(LEVELS)).all() and (upper == reference.isf(LEVELS)).all()
    else:
        assert_allclose([reference.cdf(x), reference.sf(upper)], [LEVELS, LEVELS], rtol=1e-6)
    assert_allclose(np.ravel(family.support(theta)), reference.support())


def test_typical_members_match_scipy(family, in_scipy):
    check_against_scipy(family, family.example, in_scipy(family, family.example))


@pytest.mark.parametrize(("name", "parameters"), UNUSUAL)
def test_unusual_members_match_scipy(name, parameters, in_scipy):
    check_against_scipy(FAMILIES[name], parameters, in_scipy(FAMILIES[name], parameters))


def test_each_row_has_its_own_parameters(family):
    theta = np.array([family.example] * 3)
    theta[:, -1] *= [0.9, 1, 1.1]
    x = family.ppf(LEVELS[None], theta[1:2])
    for function in (family.logpdf, family.cdf, lambda *at: family.log_cdf_sf(*at)[1]):
        singly = np.vstack([function(x, row[None]) for row in theta])
        assert_allclose(function(x, theta), singly, rtol=1e-9, atol=1e-12)


def test_the_whole_line_has_an_answer(family):
    theta = np.array([family.example])
    x = np.tile([-np.inf, -1e300, -1e9, -1, 0, 1e-300, 0.5, 1, 1e9, 1e300, np.inf], (50, 1))
    below, above = family.cdf_sf(x, theta)
    assert_allclose(below + above, 1)
    assert (below[0, 0], below[0, -1]) == (0, 1)
    assert (np.diff(below) >= 0).all()
    assert not np.isnan([family.logpdf(x, theta), *family.log_cdf_sf(x, theta)]).any()
    assert_allclose(family.ppf(np.array([[0.0, 1.0]]), theta)[0], np.ravel(family.support(theta)))


def test_draws_are_sorted_and_follow_the_cdf(family):
    theta, rng = np.array([family.example]), np.random.default_rng(0)
    x = family.draw(rng, theta, 4, 5000)
    assert (np.diff(x) >= 0).all()
    u = family.cdf(x, theta)
    if family.discrete:
        u -= rng.random(x.shape) * np.exp(family.logpdf(x, theta))
    assert stats.kstest(u.ravel(), "uniform").pvalue > 1e-3


@pytest.mark.parametrize(
    ("name", "parameters", "x", "expected"),
    [
        ("normal", (0, 1), 45, special.log_ndtr(-45)),
        ("lognormal", (0, 1), np.exp(45), special.log_ndtr(-45)),
        ("logistic", (0, 1), 2000, -2000),
        ("exponential", (1,), 2000, -2000),
        ("weibull", (2, 1), 100, -1e4),
        ("gamma", (2, 1), 2000, np.log(2001) - 2000),
        ("poisson", (2,), 400, special.logsumexp(stats.poisson.logpmf(np.arange(401, 440), 2))),
    ],
)
def test_tails_that_underflow_keep_their_logs(name, parameters, x, expected):
    log_above = FAMILIES[name].log_cdf_sf(np.array([[x]], float), np.array([parameters], float))[1]
    assert log_above.item() == pytest.approx(expected, rel=1e-6)


def test_a_huge_gamma_shape_keeps_its_far_lower_tail():
    family, theta = FAMILIES["gamma"], np.array([[1e8, 1.0]])
    x = 1e8 - 1e4 * np.linspace(9, 6, 4001)[None]
    integral = integrate.simpson(np.exp(family.logpdf(x, theta))[0], x=x[0])
    assert family.cdf(x[:, -1:], theta).item() == pytest.approx(integral, rel=1e-6)


@pytest.mark.parametrize(("low", "width"), [(0.3, 0.5), (50, 0.1), (-51, 1), (1, 1e-12)])
def test_cells_far_out_or_very_narrow_keep_their_probability(low, width):
    high = low + width
    inner = integrate.quad(lambda x: np.exp((low**2 - x**2) / 2), low, high)[0]
    cell = FAMILIES["normal"].log_cells(np.array([[low]]), np.array([[high]]), np.array([[0, 1.0]]))
    assert cell.item() == pytest.approx(np.log(inner) + stats.norm.logpdf(low), rel=1e-8)


def test_the_tail_index_is_the_slope_of_the_far_tail(family):
    theta = np.array([family.example])
    near, far = family.isf(np.array([[1e-120, 1e-121]]), theta)[0]
    assert 1 / family.tail_index(theta) == pytest.approx(np.log10(far / near), abs=0.025)


def test_families_describe_themselves_and_survive_pickling(family):
    assert family.use and all(parameter.meaning for parameter in family.parameters)
    assert pickle.loads(pickle.dumps(family)) == family


@pytest.mark.parametrize("name", ["skew_normal", "normal_mixture", "von_mises", "weibull_mixture"])
def test_many_quantiles_at_once_are_each_ones_own(name):
    family, u = FAMILIES[name], np.random.default_rng(0).random((10, 1000))
    theta = np.array([family.example])
    np.testing.assert_allclose(family.cdf(family.ppf(u, theta), theta), u, rtol=2e-9)


@pytest.mark.parametrize(
    ("name", "truth"),
    [("laplace", (3, 2)), *(("triangular", (2, mode, 9)) for mode in (2, 4.03, 9))],
)
def test_formulas_for_intervals_give_what_the_tails_give(name, truth):
    family, theta = FAMILIES[name], np.array([truth], dtype=float)
    edges = [-np.inf, -2000, 1, 2, 2.5, 3, 4, 4.1, 4.1 + 1e-7, 8.5, 9, 30, 3000, np.inf]
    low, high = np.array(list(combinations(edges, 2))).T[:, None]
    wanted = Family.log_cells(family, low, high, theta)
    np.testing.assert_allclose(family.log_cells(low, high, theta), wanted, rtol=1e-9, atol=1e-12)


@pytest.mark.parametrize("method", ["ppf", "isf"])
@pytest.mark.parametrize(
    ("name", "theta"),
    [
        ("gamma", (0.05, 2)),
        ("gamma", (300, 2)),
        ("beta", (0.3, 0.2)),
        ("student_t", (1e6, 1, 0.6)),
        ("pearson3", (10, 2, -2.5)),
        ("inverse_gaussian", (1, 0.1)),
        ("normal_mixture", (0.5, 0, 1, 0.5, 60, 0.01)),
    ],
)
def test_quantiles_from_a_spline_are_the_direct_ones(name, theta, method):
    rng, family, theta = np.random.default_rng(0), FAMILIES[name], np.array([theta], dtype=float)
    levels = np.append(rng.random(19_996) ** 3, [0, 1, 1 - 1e-12, 1e-250]).reshape(4, -1)
    quantiles = getattr(family, method)
    direct = np.vstack([quantiles(row[None], theta) for row in levels])
    np.testing.assert_allclose(quantiles(levels, theta), direct, rtol=1e-8, atol=1e-9)


@pytest.mark.parametrize("shape", [1e4, 1e9, -1e9])
def test_a_skew_normal_at_its_limit_has_half_normal_quantiles(shape):
    found = FAMILIES["skew_normal"].ppf(LEVELS[None], np.array([[0, 1, shape]]))[0]
    wanted = stats.halfnorm.ppf(LEVELS) if shape > 0 else -stats.halfnorm.isf(LEVELS)
    assert_allclose(found, wanted, atol=5 / abs(shape))
