"""Incomplete replicates that share their intervals are fitted as they are one by one."""

import numpy as np
import pytest

import gofcore as gof
from gofcore.distributions import summaries
from gofcore.fitting import tabulated
from gofcore.fitting.shared_cells import merged_terms, shared_cells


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
    refit, served = tabulated.refit, []

    def counted(*arguments):
        found = refit(*arguments)
        served.append(np.isfinite(found[:, 0]).mean())
        return found

    monkeypatch.setattr(tabulated, "refit", counted)
    quick = model.estimate(batch, theta)
    monkeypatch.setattr(tabulated, "refit", lambda *_: None)
    direct = model.estimate(batch, theta)
    assert served[0] > 0.9
    np.testing.assert_allclose(model.loglik(batch, quick), model.loglik(batch, direct), atol=1e-3)


def test_a_large_table_is_placed_in_parts_that_lose_no_replicate():
    counts = [4_038, 739, 174, 36, 13]
    table = gof.make_sample(lower=[0, 1, 2, 3, 4], upper=[0, 1, 2, 3, np.inf], counts=counts)
    result = gof.goodness_of_fit(table, "negative_binomial", tests=["ad"], replicates=999)
    null, source = result["ad"].null, result.fit.source
    assert source.chunk < len(null) == 999 < source.fitted_at_once(999)
    assert len(np.unique(null)) > 900
