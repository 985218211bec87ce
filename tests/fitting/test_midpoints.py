"""Midpoints stand for narrow cells only where they give the same fit."""

import pytest

from gofcore.distributions import summaries
from gofcore.distributions.model import Model
from gofcore.distributions.registry import FAMILIES
from gofcore.fitting.approximate import midpoints, narrow_cells
from gofcore.fitting.approximate.narrow_cells import ERROR
from gofcore.fitting.estimating import estimate
from tests.fitting.samples import rounded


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
    splits, split = [], narrow_cells.split
    monkeypatch.setattr(narrow_cells, "split", lambda *args: splits.append(1) or split(*args))
    monkeypatch.setattr(midpoints, "_are_accurate", lambda *args: False)
    quick = family.loglik(batch, estimate(Model(family), batch, theta))
    assert splits
    exact = estimate(Model(family), batch, theta, approximate=False)
    # An estimate that is off by ERROR standard errors loses about half its square.
    assert (family.loglik(batch, exact) - quick).max() < 5 * ERROR**2


@pytest.mark.parametrize("name", ["normal", "student_t", "gumbel", "lognormal", "laplace", "gamma"])
@pytest.mark.parametrize("step", [0.05, 0.02, 0.001])
def test_midpoints_stand_for_cells_only_where_they_give_the_same_fit(name, step):
    family, theta, batch = rounded(name, FAMILIES[name].example, step, 20, 1000)
    batch = summaries.packed(batch)
    quick, direct = (
        family.loglik(batch, estimate(Model(family), batch, theta, approximate=on))
        for on in (True, False)
    )
    assert (direct - quick).max() < ERROR
