"""Formulas and shared profiles give the fits that differences and plain rows give."""

import numpy as np
import pytest
from scipy import stats

import gofcore as gof
from gofcore.distributions.regression import continuous
from gofcore.distributions.regression.links import MOVED
from gofcore.recording.given import design

CONTINUOUS = [name for name in MOVED if "binomial" not in name and name != "poisson"]


def sample(kind, n=120, **options):
    rng = np.random.default_rng(n)
    group, dose = rng.integers(4, size=n), rng.integers(5, size=n).astype(float)
    x = np.exp(0.2 * group + 0.1 * dose) * rng.gamma(6, size=n)
    given = {"group": np.array(list("abcd"))[group], "dose": dose}
    if kind == "censored":
        return gof.make_sample(x.clip(max=12), event=x < 12, given=given, **options)
    digits = {"exact": 20, "rounded": 0, "finely rounded": 5}[kind]
    return gof.make_sample(x.round(digits).clip(1), given=given, **options)


@pytest.mark.parametrize("kind", ["exact", "rounded", "finely rounded", "censored"])
@pytest.mark.parametrize("model", [*CONTINUOUS, "weibull(shape=2)", "student_t(df=4)"])
def test_formulas_find_the_maximum_that_differences_find(model, kind, monkeypatch):
    has_spread = kind != "censored" and model in MOVED and MOVED[model][1]
    x = sample(kind, spread="group" if has_spread else None)
    found = gof.fit(x, model)
    monkeypatch.setattr(continuous, "has_derivatives", lambda *_: False)
    expected = gof.fit(x, model)
    assert found.loglik == pytest.approx(expected.loglik, abs=1e-5)
    assert found.params == pytest.approx(expected.params, rel=1e-3, abs=1e-4)


@pytest.mark.parametrize(
    ("model", "spread"), [("normal", None), ("gamma", "group"), ("negative_binomial", None)]
)
def test_rows_that_are_alike_may_be_taken_together(model, spread, monkeypatch):
    def checked():
        x = sample("rounded" if model == "negative_binomial" else "exact", 1_200, spread=spread)
        found = gof.check_terms(x, model, replicates=19)
        return found, len(found.conditional.family.varying[0].design.centred)

    found, profiles = checked()
    monkeypatch.setattr(design, "_LONG", np.inf)
    expected, rows = checked()
    assert (profiles, rows) == (20, 1_200)
    assert found.fit.params == pytest.approx(expected.fit.params, rel=1e-8)
    assert found.pvalues == pytest.approx(expected.pvalues)


def test_the_tails_of_many_counts_agree_with_scipy():
    rng = np.random.default_rng(0)
    trials = rng.integers(20, 30, 2_000)
    counts = rng.binomial(trials, 0.3)
    found = gof.fit(gof.make_sample(counts, trials=trials), "binomial").conditional
    x = np.array([counts - 0.5, counts, -np.ones(2_000)])
    law = stats.binom(trials, counts.sum() / trials.sum())
    below, above = found.family._from_table(x, found.theta)
    assert below == pytest.approx(law.cdf(x))
    assert above == pytest.approx(law.sf(x))
