"""The families' scores and Hessians, against finite differences of the likelihood."""

import numpy as np
import pytest

import gofcore as gof
from gofcore.distributions.family import Family
from gofcore.distributions.registry import FAMILIES
from gofcore.fitting.likelihood import Objective
from tests.fitting.samples import rounded
from validation.hiding import KINDS, Law

ENDED = [
    ("gev", (10, 2, 0.1)),
    ("gev", (10, 2, -0.75)),
    ("gev", (10, 2, 1e-4)),
    ("generalized_pareto", (10.02, 2, 0.2)),
    ("generalized_pareto", (10.02, 2, -0.75)),
    ("shifted_weibull", (10.02, 5, 1.2)),
]


class ByDifferences:
    """A family that keeps its formulas for derivatives to itself."""

    def __init__(self, family):
        self.logliks = family.logliks
        self.score_hessian = self.interval_score_hessian = lambda batch, theta: None


def assert_derivatives_are_those_of_the_likelihood(family, batch, theta):
    size, p = batch.size, theta.shape[1]
    rows, points = np.arange(size), np.zeros((size, p))
    coordinates = own = family.coordinates(batch, theta.repeat(size, 0), np.ones(p, bool))
    if not own.own_links:
        coordinates = Family.coordinates(family, batch, theta.repeat(size, 0), np.ones(p, bool))
        coordinates.links = own.links
    coordinates.basis *= 0.1
    with np.errstate(all="ignore"):
        ours = Objective(family, batch, coordinates, rows)
        found = ours(points, rows)
        wanted = Objective(ByDifferences(family), batch, coordinates, rows)(points, rows)
    assert any(formula for _, formula in ours.parts)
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
