"""Incomplete replicates that share their intervals are fitted as they are one by one."""

import tracemalloc

import numpy as np
import pytest
from numpy.testing import assert_allclose

import gofcore as gof
from gofcore.distributions import summaries
from gofcore.distributions.model import Model
from gofcore.distributions.registry import FAMILIES
from gofcore.fitting.approximate import tabulated
from gofcore.fitting.estimating import estimate
from gofcore.fitting.problem import Problem
from gofcore.fitting.shared_cells import merged_terms, shared_cells
from tests.fitting.samples import rounded


def in_months(kind):
    rng = np.random.default_rng(0)
    entry = rng.integers(1, 40, 300) * (kind != "censored")
    life, limit = entry + 1 + rng.gamma(3, 12, 300).round(), entry + rng.integers(20, 90, 300)
    if kind == "truncated":
        return gof.make_sample(life, truncated=(entry, None))
    truncated = None if kind == "censored" else (entry, None)
    return gof.make_sample(np.minimum(life, limit), event=life <= limit, truncated=truncated)


def replicates(kind, name):
    source = gof.fit(in_months(kind), name).source
    return source.model, source.theta, source.draw(np.random.default_rng(0), 60)


KINDS = ["censored", "truncated", "censored and truncated"]


@np.errstate(all="ignore")
@pytest.mark.parametrize("kind", KINDS)
def test_gathered_intervals_have_the_likelihood_of_the_rows(kind):
    model, theta, batch = replicates(kind, "gamma")
    logliks, thetas = model.family.logliks, theta * np.linspace(0.9, 1.1, batch.size)[:, None]
    wanted, terms = logliks(batch, thetas), merged_terms(batch)
    np.testing.assert_allclose(sum(logliks(term, thetas) for term in terms), wanted, rtol=1e-12)
    np.testing.assert_allclose(logliks(shared_cells(batch), thetas), wanted, rtol=1e-12)
    if kind != "censored":
        before = sum(term.counts.size for term in summaries.without_windows(batch))
        assert sum(term.counts.size for term in terms) < before / 2


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("name", ["gamma", "weibull", "normal", "poisson"])
def test_a_table_gives_the_fits_of_the_direct_search(name, kind, monkeypatch):
    model, theta, batch = replicates(kind, name)
    refit, fitted = tabulated.refit, []

    def counted(*arguments):
        found = refit(*arguments)
        fitted.append(np.isfinite(found[:, 0]).mean())
        return found

    monkeypatch.setattr(tabulated, "refit", counted)
    quick = estimate(model, batch, theta)
    direct = estimate(model, batch, theta, approximate=False)
    assert fitted[0] > 0.9
    np.testing.assert_allclose(
        model.family.loglik(batch, quick), model.family.loglik(batch, direct), atol=1e-3
    )


def test_a_large_table_is_placed_in_parts_that_lose_no_replicate():
    counts = [4_038, 739, 174, 36, 13]
    table = gof.make_sample(lower=[0, 1, 2, 3, 4], upper=[0, 1, 2, 3, np.inf], counts=counts)
    result = gof.goodness_of_fit(table, "negative_binomial", tests=["ad"], replicates=999)
    null, source = result["ad"].null, result.fit.source
    assert source.chunk < len(null) == 999 < source.fitted_at_once(999)
    assert len(np.unique(null)) > 900


def test_samples_that_share_few_cells_get_no_table_of_them_all():
    family, theta, batch = rounded("logistic", (3, 2), 1e-7, 200, 300)
    tracemalloc.start()
    found = tabulated.refit(Problem(family, batch, Model(family).template, theta))
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert found is None
    assert peak < 10 * batch.values.nbytes


@pytest.mark.parametrize(
    ("name", "theta"),
    [
        ("normal", None),
        ("laplace", None),
        ("gamma", None),
        ("gev", (10, 2, -0.45)),
        ("student_t", (0, 1, 4)),
        ("student_t", (0, 1, 1e9)),
    ],
)
def test_the_table_fits_most_replicates_and_agrees_with_the_direct_search(name, theta, samples):
    family = FAMILIES[name]
    batch, start = (
        samples(family, 120, 272, 0.07, theta),
        np.array([theta or family.example], float),
    )
    with np.errstate(all="ignore"):
        quick = tabulated.refit(Problem(family, batch, Model(family).template, start))
    fitted = ~np.isnan(quick[:, 0])
    assert fitted.mean() > 0.8
    direct = estimate(Model(family), batch)
    # 2e-4 in log-likelihood is 0.02 standard errors.
    assert_allclose(
        family.loglik(batch, quick)[fitted], family.loglik(batch, direct)[fitted], 0, 2e-4
    )
