"""Each short cut gives what the long way gives."""

import tracemalloc
from itertools import combinations

import numpy as np
import pytest
from scipy import special, stats

import gofcore as gof
from gofcore.distributions import summaries
from gofcore.distributions.family import Family
from gofcore.distributions.numerics import elementary
from gofcore.distributions.numerics.normal_scores import normal_quantiles
from gofcore.distributions.numerics.order_statistics import uniforms
from gofcore.distributions.registry import FAMILIES
from gofcore.fitting import endpoints, midpoints, tabulated
from gofcore.fitting.objective import Objective
from gofcore.fitting.solved_family import SolvedFamily
from gofcore.fitting.tabulated import ERROR
from gofcore.recording.counting import runs
from gofcore.recording.grid import EvenGrid, Grid
from gofcore.recording.uneven import SignificantGrid
from validation.hiding import KINDS, Law

ENDED = [
    ("gev", (10, 2, 0.1)),
    ("gev", (10, 2, -0.75)),
    ("gev", (10, 2, 1e-4)),
    ("generalized_pareto", (10.02, 2, 0.2)),
    ("generalized_pareto", (10.02, 2, -0.75)),
    ("shifted_weibull", (10.02, 5, 1.2)),
]
STEEP = [
    ("gev", (10, 2, -1.3)),
    ("generalized_pareto", (10.02, 8, -1.6)),
    ("shifted_weibull", (10.02, 5, 0.8)),
    ("pearson3", (10, 2, 2.5)),
]


def rounded(name, truth, step, size, n):
    family, theta = FAMILIES[name], np.array([truth], dtype=float)
    return (
        family,
        theta,
        EvenGrid(step).record(family.draw(np.random.default_rng(0), theta, size, n)),
    )


def test_normal_scores_are_scipys():
    u = np.append(np.random.default_rng(0).random(5000), [0, 1, np.nan, 2, 0.5, 1e-300, 1 - 1e-16])
    np.testing.assert_allclose(
        normal_quantiles(u[None], np.array([[0.0, 1.0]]))[0], special.ndtri(u), rtol=1e-13
    )


class ByDifferences:
    """A family that keeps its formulas for derivatives to itself."""

    def __init__(self, family):
        self.logliks = family.logliks
        self.expand = self.expand_intervals = lambda batch, theta: None


def assert_derivatives_are_those_of_the_likelihood(family, batch, theta):
    size, p = batch.size, theta.shape[1]
    rows, points = np.arange(size), np.zeros((size, p))
    coordinates = own = family.coordinates(batch, theta.repeat(size, 0), np.ones(p, bool))
    if not own.own_links:
        coordinates = SolvedFamily.coordinates(
            family, batch, theta.repeat(size, 0), np.ones(p, bool)
        )
        coordinates.links = own.links
    coordinates.basis *= 0.1
    with np.errstate(all="ignore"):
        ours = Objective(family, batch, coordinates, rows)
        found = ours(points, rows)
        wanted = Objective(ByDifferences(family), batch, coordinates, rows)(points, rows)
    assert any(part.formula for part in ours.parts)
    for one, other, precision in zip(found, wanted, (1e-11, 1e-4, 1e-2), strict=True):
        np.testing.assert_allclose(one, other, rtol=0, atol=precision * np.abs(other).max())


@pytest.mark.parametrize(
    ("name", "truth"),
    [
        *ENDED,
        ("normal", (3, 2)),
        ("gumbel", (3, 2)),
        ("laplace", (3.02, 2)),
        ("student_t", (3, 2, 4)),
        ("skew_normal", (3, 2, 3)),
        ("skew_normal", (3, 2, -0.4)),
        ("triangular", (2.02, 5.03, 12.01)),
    ],
)
def test_the_derivatives_of_cells_are_those_of_the_likelihood(name, truth):
    family, theta, batch = rounded(name, truth, 0.1, 2, 100)
    assert_derivatives_are_those_of_the_likelihood(family, batch, theta)


@pytest.mark.parametrize(
    "name",
    [
        *("gev", "shifted_weibull", "logistic", "student_t"),
        *("gamma", "inverse_gaussian", "skew_normal", "beta"),
    ],
)
@pytest.mark.parametrize("kind", ["late entry, 45% censored", "intervals, and 30% seen"])
def test_so_are_those_of_censored_and_truncated_rows(name, kind):
    family = FAMILIES[name]
    theta = np.array([family.example])
    pairs = zip(family.parameters, family.example, strict=True)
    truth = f"{name}({', '.join(f'{each.name}={value}' for each, value in pairs)})"
    sample = KINDS[kind](Law(truth), 150, np.random.default_rng(0))
    assert_derivatives_are_those_of_the_likelihood(family, gof.fit(sample, truth).batch(), theta)


@pytest.mark.parametrize("kind", ["rounded down", *list(KINDS)[:8]])
def test_so_are_those_of_a_weibull_mixture(kind):
    truth = "weibull_mixture(weight1=0.4, scale1=3, shape1=2, weight2=0.6, scale2=9, shape2=5)"
    fitted = gof.fit(KINDS[kind](Law(truth), 150, np.random.default_rng(0)), truth)
    family = fitted.model.family
    with np.errstate(all="ignore"):
        batch, theta = family.base_batch(fitted.batch()), family.to_base(fitted.theta)
    assert_derivatives_are_those_of_the_likelihood(family.base, batch, theta)


@pytest.mark.parametrize("name", ["exp", "expm1", "log", "log1p"])
def test_the_compiled_functions_are_numpys_to_the_last_places(name):
    rng = np.random.default_rng(0)
    usual = rng.choice([-1, 1], 4000) * 10 ** rng.uniform(-20, 3, 4000)
    edges = [0, np.inf, -np.inf, np.nan, -1, 1, 709.7, -745]
    x = np.concatenate([usual, 10 ** rng.uniform(-323, 308, 1000), edges])
    with np.errstate(all="ignore"):
        wanted = getattr(np, name)(x)
    found = [getattr(elementary, name)(each) for each in x]
    np.testing.assert_allclose(found, wanted, rtol=4 * np.finfo(float).eps, atol=1e-323)


@pytest.mark.parametrize(
    ("name", "truth", "step"),
    [
        ("gamma", (0.05, 30), 1e-7),  # The first cell holds a third of the values.
        ("lognormal", (-12, 9), 1e-6),
        ("skew_normal", (315, 30, 23), 0.1),
        ("pearson3", (10, 2, 1.7), 0.002),
        ("student_t", (10, 2, 3), 0.01),
        ("burr", (3, 0.5, 10), 0.01),
        ("inverse_gaussian", (100, 3), 0.05),
        ("weibull_mixture", (0.3, 1e-4, 0.7, 0.7, 3, 2), 1e-5),
    ],
)
def test_narrow_cells_beside_wide_ones_give_the_fit_of_all_cells(name, truth, step, monkeypatch):
    family, theta, batch = rounded(name, truth, step, 12, 900)
    free, splits, split = np.full(len(truth), np.nan), [], midpoints.split
    monkeypatch.setattr(midpoints, "split", lambda *args: splits.append(1) or split(*args))
    monkeypatch.setattr(SolvedFamily, "_is_fine", lambda *args: False)
    quick = family.loglik(batch, family.estimate(batch, free, theta))
    assert splits
    monkeypatch.setattr(midpoints, "are_worth_splitting", lambda cells: False)
    # An estimate that is off by ERROR standard errors loses about half its square.
    assert (family.loglik(batch, family.estimate(batch, free, theta)) - quick).max() < 5 * ERROR**2


@pytest.mark.parametrize(("name", "truth"), [*ENDED, *STEEP])
@pytest.mark.parametrize("step", [0.3, 0.01])
def test_a_moving_end_is_found_as_by_the_whole_search(name, truth, step, monkeypatch):
    family, theta, batch = rounded(name, truth, step, 30, 250)
    free = np.full(3, np.nan)
    quick = family.loglik(batch, family.estimate(batch, free, theta))
    monkeypatch.setattr(endpoints, "_LARGE", np.inf)
    monkeypatch.setattr(endpoints, "MANY_VALUES", np.inf)
    assert (quick > family.loglik(batch, family.estimate(batch, free)) - 1e-3).all()


@pytest.mark.parametrize(
    ("name", "truth"), [("pearson3", (10, 2, 1.9)), ("shifted_weibull", (10.003, 5, 1.3))]
)
def test_a_nearly_steep_law_is_fitted_alike_from_its_parent_and_afresh(name, truth):
    family, theta, batch = rounded(name, truth, 0.001, 150, 1_000)
    free = np.full(3, np.nan)
    quick, afresh = (family.loglik(batch, family.estimate(batch, free, s)) for s in (theta, None))
    assert np.abs(quick - afresh).max() < 1e-3


@pytest.mark.parametrize("name", ["normal", "student_t", "gumbel", "lognormal", "laplace", "gamma"])
@pytest.mark.parametrize("step", [0.05, 0.02, 0.001])
def test_middles_stand_for_cells_only_where_they_give_the_same_fit(name, step):
    family, theta, batch = rounded(name, FAMILIES[name].example, step, 20, 1000)
    free, batch = np.full(theta.shape[1], np.nan), summaries.packed(batch)
    quick, direct = (family.loglik(batch, family.estimate(batch, free, s)) for s in (theta, None))
    assert (direct - quick).max() < ERROR


@pytest.mark.parametrize("name", ["skew_normal", "normal_mixture", "von_mises", "weibull_mixture"])
def test_many_quantiles_at_once_are_each_ones_own(name):
    family, u = FAMILIES[name], np.random.default_rng(0).random((10, 1000))
    theta = np.array([family.example])
    np.testing.assert_allclose(family.cdf(family.ppf(u, theta), theta), u, rtol=2e-9)


@pytest.mark.parametrize("name", ["poisson", "negative_binomial", "beta_binomial", "zeta"])
def test_counts_that_repeat_get_their_own_probabilities(name):
    family = FAMILIES[name]
    theta = np.array([family.example]) * [[1], [2]]
    x = np.random.default_rng(0).choice([-1, 0, 1, 2.5, 3, 9, np.inf], (2, 60))
    for function in (family.cdf_sf, family.logpdf):
        singly = np.concatenate([function(x[:, [j]], theta) for j in range(60)], axis=-1)
        np.testing.assert_allclose(function(x, theta), singly, rtol=1e-12)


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


def test_samples_that_share_few_cells_get_no_table_of_them_all():
    family, _, batch = rounded("laplace", (3, 2), 1e-7, 200, 300)
    tracemalloc.start()
    found = tabulated.refit(family, batch, None)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert found is None
    assert peak < 10 * batch.values.nbytes


@pytest.mark.parametrize(
    ("name", "law", "truth"),
    [
        ("poisson", stats.poisson, (900,)),
        ("binomial", stats.binom, (5_000, 0.17)),
        (
            "negative_binomial",
            lambda size, mean: stats.nbinom(size, 1 / (1 + mean / size)),
            (9, 40),
        ),
        (
            "negative_binomial",
            lambda size, mean: stats.nbinom(size, 1 / (1 + mean / size)),
            (0.2, 9),
        ),
    ],
)
def test_running_sums_of_counts_are_scipys_tails(name, law, truth):
    family, k = FAMILIES[name], np.arange(0.0, 1_500, 7)[None]
    theta = np.tile(np.array(truth, dtype=float), (30, 1))
    theta[:, -1] *= np.linspace(0.5, 2, 30)
    with np.errstate(all="ignore"):
        assert family._added_up(k, theta) is not None
    below, above = family.cdf_sf(k, theta)
    wanted = law(*theta.T[:, :, None])
    np.testing.assert_allclose(below, wanted.cdf(k), rtol=1e-9, atol=1e-250)
    np.testing.assert_allclose(above, wanted.sf(k), rtol=1e-9, atol=1e-250)


def test_runs_are_counted_as_numpy_counts_them():
    rows = np.sort(np.random.default_rng(0).integers(0, [[1], [5], [900]], (3, 70)), axis=1)
    for row, values, counts in zip(rows, *runs(rows.astype(float)), strict=True):
        wanted = np.unique(row, return_counts=True)
        np.testing.assert_array_equal([values[counts > 0], counts[counts > 0]], wanted)


@pytest.mark.parametrize("n", [1, 127, 128, 129, 256, 1_000])
@pytest.mark.parametrize("grid", [EvenGrid(0.01), EvenGrid(0.3, 0.07), EvenGrid(1e-9, -5.0)])
def test_an_even_grid_records_as_any_grid_does(grid, n):
    draws = np.sort(np.random.default_rng(n).normal(size=(5, n)).round(3))
    quick, plain = grid.record(draws), Grid.record(grid, draws)
    for part in ("values", "counts", "low", "high"):
        np.testing.assert_array_equal(getattr(quick, part), getattr(plain, part))


@pytest.mark.parametrize(("digits", "finest"), [(1, 0), (2, -3), (3, 2), (7, -6), (12, -20)])
@pytest.mark.parametrize("n", [1, 65, 3_000])
def test_significant_digits_are_recorded_as_any_grid_does(digits, finest, n):
    rng, grid = np.random.default_rng(0), SignificantGrid(digits, finest, 1.0)
    draws = rng.standard_cauchy((6, n)) * 10.0 ** (finest + digits)
    draws[0] = rng.choice([-1, 1], n) * 10.0 ** rng.integers(finest - 2, finest + 20, n)
    draws[1] = rng.choice([-1, 1], n) * 10 ** rng.uniform(-30, 170, n)
    draws[2] = rng.choice([-1, 1], n) * rng.uniform(2, 9, n) * 10.0 ** (finest + digits)
    draws[2, n // 2], draws[3, 0] = 0.0, np.inf
    draws.sort(axis=1)
    quick, plain = grid.record(draws), Grid.record(grid, draws)
    for part in ("values", "counts", "low", "high"):
        np.testing.assert_array_equal(getattr(quick, part), getattr(plain, part))


def test_the_compiled_generator_is_numpys():
    ours, numpys = (np.random.Generator(np.random.SFC64(5)) for _ in range(2))
    for rng in (ours, numpys):
        rng.integers(9, dtype=np.uint32)  # leaves half a word waiting
    np.testing.assert_array_equal(uniforms(ours, 7, 999), numpys.random((7, 999)))
    np.testing.assert_array_equal(*(rng.integers(9, size=9) for rng in (ours, numpys)))


def test_many_normal_tails_are_scipys():
    z = np.append(np.linspace(-30, 30, 20_001), [-np.inf, np.inf, np.nan])
    below, above = FAMILIES["normal"].cdf_sf(z[None], np.array([[0.0, 1.0]]))
    np.testing.assert_allclose([below[0], above[0]], special.ndtr([z, -z]), rtol=3e-12)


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


def test_sine_and_cosine_are_right_to_the_last_places_of_one():
    x = np.linspace(0, np.pi, 2_001)
    found = np.array([elementary.sine_and_cosine(each) for each in x])
    assert np.abs(found - np.column_stack([np.sin(x), np.cos(x)])).max() < 5e-16
