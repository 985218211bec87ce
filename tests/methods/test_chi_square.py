"""The quantile test against Rublík's formulas, written out as he prints them."""

import math
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import integrate, stats

from gofcore import GofError
from gofcore.analysis.fit.fitting import fit
from gofcore.distributions.parsing import as_model
from gofcore.distributions.registry import FAMILIES
from gofcore.fitting.estimating import estimate
from gofcore.methods.quantiles.chi_square import Quantile, ranks
from gofcore.methods.quantiles.covariance import closed_covariance, general_covariance
from gofcore.methods.transform.pit import transform
from gofcore.recording.base import EXACT
from gofcore.recording.batch import Batch

LEVELS = np.array([0.1, 0.3, 0.55, 0.9])
seeds = st.integers(0, 10**6)
sizes = st.integers(21, 80)
level_sets = st.sets(st.sampled_from([0.1, 0.2, 0.35, 0.45, 0.6, 0.75, 0.95]), min_size=1).map(
    sorted
)


def statistic(x, model, **options):
    fitted = fit(x, model, resolution=0)
    test = Quantile(**options).bind(fitted.model, fitted.theta, len(x), EXACT)
    return test(transform(fitted.observed.batch(), fitted.model, fitted.theta))[0]


def typical(name):
    model = as_model(name)
    return model, np.where(np.isnan(model.template), model.family.example, model.template)[None]


def sample_quantiles(x, levels):
    shares = {t: Fraction(int((x <= t).sum()), len(x)) for t in x}
    return np.array([min(t for t in x if shares[t] >= Fraction(str(p))) for p in levels])


def bridge(levels):
    return np.array([[min(p, q) * (1 - max(p, q)) for p in levels] for q in levels])


def r(x, y, levels):
    """Equation (57)."""
    return (np.diff([0, *x, 0]) * np.diff([0, *y, 0]) / np.diff([0, *levels, 1])).sum()


@given(st.integers(1, 10**7), st.integers(1, 999))
def test_ranks_are_exact_for_decimal_levels(n, thousandths):
    assert ranks(np.array([thousandths / 1000]), n) == math.ceil(Fraction(n * thousandths, 1000))


def test_ranks_that_floating_point_would_round_up():
    assert ranks(np.array([0.07]), 100) == ranks(np.array([0.14]), 50) == 7


@pytest.mark.slow
@given(seeds, sizes, level_sets)
def test_exponential_and_pareto_follow_equation_42(seed, n, levels):
    x = 1 + np.random.default_rng(seed).gamma(1.5, size=n)
    beta = [-(1 - p) * math.log(1 - p) for p in levels]

    def literal(start):
        delta = stats.expon(start, x.mean() - start).cdf(sample_quantiles(x, levels)) - levels
        correction = r(beta, delta, levels) ** 2 / (1 - r(beta, beta, levels))
        return n * (r(delta, delta, levels) + correction)

    assert statistic(x, "exponential", levels=levels) == pytest.approx(literal(0))
    assert statistic(x, "shifted_exponential", levels=levels) == pytest.approx(literal(x.min()))
    assert statistic(np.exp(x), "pareto", levels=levels) == pytest.approx(literal(x.min()))


@given(seeds, sizes, level_sets)
def test_laplace_follows_equations_60_and_64(seed, n, levels):
    x = np.random.default_rng(seed).normal(3, 2, n)
    scale, quantiles = np.abs(x - np.median(x)).mean(), sample_quantiles(x, levels)
    xi = stats.laplace.ppf(levels)
    f = stats.laplace.pdf(xi)

    delta = stats.laplace(np.median(x), scale).cdf(quantiles) - levels
    l11, l12, l22 = 1 - r(f, f, levels), r(f, xi * f, levels), 1 - r(xi * f, xi * f, levels)
    a, b = r(delta, f, levels), r(delta, xi * f, levels)
    q = (a * a * l22 + 2 * a * b * l12 + b * b * l11) / (l11 * l22 - l12**2)
    assert statistic(x, "laplace", levels=levels) == pytest.approx(
        n * (r(delta, delta, levels) + q)
    )

    delta = stats.laplace(x.mean(), scale).cdf(quantiles) - levels
    g = np.outer(f, f) * (np.add.outer(abs(xi), abs(xi)) + np.outer(xi, xi))
    by_mean = n * delta @ np.linalg.solve(bridge(levels) - g, delta)
    assert statistic(x, "laplace", levels=levels, estimator="mean") == pytest.approx(by_mean)


@pytest.mark.parametrize(
    ("name", "law", "free"),
    [
        ("normal", stats.norm, [0, 1]),
        ("normal(mean=0)", stats.norm, [1]),
        ("gamma", lambda shape, scale: stats.gamma(shape, scale=scale), [0, 1]),
        ("weibull(scale=2)", lambda shape, scale: stats.weibull_min(shape, scale=scale), [0]),
        ("student_t", lambda location, scale, df: stats.t(df, location, scale), [0, 1, 2]),
    ],
)
def test_the_general_covariance_is_equation_10(name, law, free):
    model, theta = typical(name)
    member = law(*theta[0])
    steps = 1e-5 * np.eye(theta.shape[1])[free]
    moved = [(law(*(theta[0] + step)), law(*(theta[0] - step))) for step in steps]

    def derivative(method, at):
        return (
            np.array([getattr(up, method)(at) - getattr(down, method)(at) for up, down in moved])
            / 2e-5
        )

    def expectation(function, upper):
        """Gauss–Legendre in normal scores, from far in the lower tail up to a probability."""

        def weighted(z):
            return function(derivative("logpdf", member.ppf(stats.norm.cdf(z)))) * stats.norm.pdf(z)

        return integrate.fixed_quad(weighted, -7, min(stats.norm.ppf(upper), 7), n=100)[0]

    big_l = np.linalg.inv(expectation(lambda score: score[:, None] * score[None], 1))
    c = np.array([expectation(lambda score: big_l @ score, p) for p in LEVELS])
    d_psi = member.pdf(member.ppf(LEVELS))[:, None] * derivative("ppf", LEVELS).T
    literal = bridge(LEVELS) + d_psi @ c.T + c @ d_psi.T + d_psi @ big_l @ d_psi.T
    covariance, regular = general_covariance(model, theta, LEVELS)
    assert covariance == pytest.approx(literal, abs=1e-5)
    assert regular


@pytest.mark.parametrize(
    "name",
    [
        "exponential",
        "shifted_exponential",
        "shifted_exponential(scale=2)",
        "pareto",
        "pareto(shape=2)",
        "pareto(scale=1)",
        "laplace",
        "laplace(location=0)",
        "laplace(scale=1)",
        "uniform",
    ],
)
def test_closed_forms_agree_with_quadrature(name):
    model, theta = typical(name)
    general = general_covariance(model, theta, LEVELS)[0]
    assert closed_covariance(model, LEVELS) == pytest.approx(general, abs=1e-4)


@pytest.mark.parametrize("theta", [(0, 1e-200), (1e-30, 1), (1e9, 1), (-3e100, 1e100)])
def test_the_covariance_does_not_depend_on_the_units(theta):
    model = as_model("normal")
    standard = general_covariance(model, np.array([[0.0, 1]]), LEVELS)[0]
    assert general_covariance(model, np.array([theta], float), LEVELS)[0] == pytest.approx(
        standard, abs=1e-4
    )


@pytest.mark.parametrize(
    "name", [name for name, each in FAMILIES.items() if not (each.discrete or each.period)]
)
def test_every_continuous_family_has_a_covariance(name):
    model, theta = typical(name)
    covariance = Quantile().bind(model, theta, 100, EXACT).covariance
    assert np.linalg.eigvalsh(covariance)[0] > 0
    assert np.linalg.eigvalsh(Quantile().covariance - covariance)[0] > -1e-12


def test_no_chi_square_where_the_information_is_infinite():
    model = as_model("generalized_pareto")
    names = [parameter.name for parameter in model.family.parameters]

    def pvalue(shape):
        theta = np.array([model.family.example], float)
        theta[0, names.index("shape")] = shape
        return Quantile().bind(model, theta, 100, EXACT).asymptotic_pvalue(5, 100, model)

    assert pvalue(0.2) == pytest.approx(stats.chi2.sf(5, 4))
    assert pvalue(-0.7) is None


@pytest.mark.parametrize("name", ["gamma", "student_t", "student_t(location=10)", "gev"])
def test_each_replicate_is_judged_by_the_covariance_of_its_own_shape(name):
    model, theta = typical(name)
    batch = Batch(model.family.draw(np.random.default_rng(0), theta, 12, 60))
    refits = estimate(model, batch, theta)
    literal = [
        Quantile().bind(model, refit[None], 60, EXACT)(
            transform(batch.take([row]), model, refit[None])
        )[0]
        for row, refit in enumerate(refits)
    ]
    found = Quantile().bind(model, theta, 60, EXACT)(transform(batch, model, refits))
    assert found == pytest.approx(literal, rel=0.01)


def test_bound_tests_are_equal_when_they_share_a_null():
    def bound(name, *theta):
        return Quantile().bind(as_model(name), np.array([theta], float), 50, EXACT)

    assert len({bound("normal", 0, 1), bound("normal", 5, 3)}) == 1
    assert len({bound("gamma", 1, 1), bound("gamma", 5, 1), bound("normal", 1, 1)}) == 3


@pytest.mark.parametrize(
    ("name", "options", "reason"),
    [
        ("laplace", {"levels": (0.25, 0.5)}, "singular.*median.*by the mean"),
        ("normal", {"levels": (0.3, 0.3)}, "given twice"),
        ("normal", {"levels": (0.301, 0.302)}, "same sample quantile"),
        ("normal", {"levels": (0, 0.5)}, "above 0"),
        ("normal", {"levels": 1e-300}, "from 0 and from 1"),
        ("normal", {"estimator": "mean"}, "Laplace"),
        ("laplace", {"estimator": "mode"}, "no estimator"),
        ("poisson", {}, "needs a density"),
    ],
)
def test_refusals_give_the_reason(name, options, reason):
    with pytest.raises(GofError, match=reason):
        Quantile(**options).bind(*typical(name), 100, EXACT)


def test_the_median_is_allowed_where_the_fit_does_not_fix_it():
    x = np.random.default_rng(0).laplace(size=50)
    assert statistic(x, "laplace", levels=0.5, estimator="mean") > 0
    assert statistic(x, "laplace(location=0)", levels=0.5) > 0
