"""Fits whose likelihood has a pole or a cusp at a moving end of the support."""

from functools import partial

import numpy as np
import pytest
from scipy import stats

import gofcore as gof
from gofcore.distributions.model import Model
from gofcore.distributions.parsing import as_model
from gofcore.distributions.registry import FAMILIES
from gofcore.fitting import endpoints
from gofcore.fitting.estimating import estimate
from gofcore.recording.grid import EvenGrid
from tests.fitting.samples import best, rounded
from validation.hiding import KINDS, Law

STEEP = [
    ("pearson3", stats.pearson3(3, 10, 5)),
    ("pearson3", stats.pearson3(-3, 10, 5)),
    ("gev", stats.genextreme(1.4, 10, 5)),
    ("generalized_pareto", stats.genpareto(-1.4, 10, 5)),
]
CLASSES = "seven unequal classes"


def frozen(name, first, scale, shape):
    laws = {"pearson3": stats.pearson3, "gev": stats.genextreme}
    return laws.get(name, stats.genpareto)(-shape if name == "gev" else shape, first, scale)


@pytest.mark.parametrize(("name", "law"), STEEP)
def test_classes_from_a_steep_law_are_fitted_past_the_pole(name, law):
    edges = np.array([-np.inf, *law.ppf([0.1, 0.25, 0.4, 0.6, 0.75, 0.9]), np.inf])
    counts = np.round(2_000 * np.diff(law.cdf(edges)))
    fitted = gof.fit(gof.make_sample(lower=edges[:-1], upper=edges[1:], counts=counts), name)
    found = frozen(name, *fitted.params.values())
    np.testing.assert_allclose(found.cdf(edges), law.cdf(edges), atol=1e-3)
    assert not fitted.cautions


@pytest.mark.parametrize("fixed", ["mean=10", "sd=5", "skew=3", "mean=10, sd=5"])
def test_a_steep_fit_with_fixed_parameters_is_as_likely_as_the_truth(fixed):
    truth = "pearson3(mean=10, sd=5, skew=3)"
    sample = KINDS[CLASSES](Law(truth), 500, np.random.default_rng(0))
    fitted = gof.fit(sample, f"pearson3({fixed})").loglik
    assert gof.fit(sample, truth).loglik - 1e-6 <= fitted <= gof.fit(sample, "pearson3").loglik


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "law"), [*STEEP, ("shifted_weibull", stats.weibull_min(0.25, 10, 5))]
)
def test_censored_values_from_a_steep_law_are_not_rejected(name, law):
    sample = KINDS["right-censored, 30%"](law, 300, np.random.default_rng(0))
    result = gof.goodness_of_fit(sample, name, tests="verdict", replicates=99, seed=0)
    assert result.pvalue > 0.01
    warned, known = " ".join(result.fit.cautions), result.fit.observed.known
    extreme = known.low.argmin() if law.stats("s") > 0 else known.low.argmax()
    assert ("has no maximum" in warned) == known.seen[extreme]
    assert ("can reject it wrongly" in warned) == (name == "shifted_weibull")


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


@pytest.mark.parametrize(("name", "truth"), [*ENDED, *STEEP])
@pytest.mark.parametrize("step", [0.3, 0.01])
def test_a_moving_end_is_found_as_by_the_whole_search(name, truth, step, monkeypatch):
    family, theta, batch = rounded(name, truth, step, 30, 250)
    quick = family.loglik(batch, estimate(Model(family), batch, theta))
    monkeypatch.setattr(endpoints, "_LARGE", np.inf)
    monkeypatch.setattr(endpoints, "MANY_VALUES", np.inf)
    assert (quick > family.loglik(batch, estimate(Model(family), batch)) - 1e-3).all()


@pytest.mark.parametrize(
    ("name", "truth"), [("pearson3", (10, 2, 1.9)), ("shifted_weibull", (10.003, 5, 1.3))]
)
def test_a_nearly_steep_law_is_fitted_alike_from_its_parent_and_afresh(name, truth):
    family, theta, batch = rounded(name, truth, 0.001, 150, 1_000)
    quick, afresh = (family.loglik(batch, estimate(Model(family), batch, s)) for s in (theta, None))
    assert np.abs(quick - afresh).max() < 1e-3


@pytest.mark.slow
@pytest.mark.parametrize("n", [100, 3_000])
@pytest.mark.parametrize("share", [0.4, 0.85])
@pytest.mark.parametrize(
    ("name", "shape"), [("gev", 3), ("gev", 7), ("gev", 13), ("generalized_pareto", 7)]
)
def test_a_very_heavy_tail_is_fitted_at_least_as_well_as_by_the_truth(name, shape, share, n):
    model, end = as_model(name), -0.3
    least, edge = model.family.ppf(np.array([[0, share]]), np.array([[0.0, 1.0, shape]]))[0]
    scale = (0.5 - end) / (edge - least)
    truth = np.array([[end - scale * least, scale, shape]])
    batch = EvenGrid(1.0).record(model.family.draw(np.random.default_rng(0), truth, 20, n))
    as_data, as_replicates = (
        model.family.loglik(batch, estimate(model, batch, s)) for s in (None, truth)
    )
    assert np.all(as_data > model.family.loglik(batch, truth) - 0.01)
    np.testing.assert_allclose(as_replicates, as_data, rtol=0, atol=0.3)


@pytest.mark.parametrize("name", ["gev", "generalized_pareto"])
def test_many_zeros_beside_finely_recorded_values_reject_such_a_law(name):
    rng = np.random.default_rng(0)
    x = (rng.lognormal(size=3_000) * (rng.random(3_000) < 0.3)).round(7)
    result = gof.goodness_of_fit(x, name, tests="verdict", replicates=99)
    assert (result.pvalue, result.failed) == (0.01, 0)


@pytest.mark.parametrize("coarseness", [0, 0.3])
@pytest.mark.parametrize(
    ("name", "theta"),
    [
        ("shifted_weibull", (3, 1, 0.4)),
        ("shifted_weibull", (3, 1, 40)),
        ("gev", (0, 1, -1.5)),
        ("generalized_pareto", (0, 1, -1.5)),
        ("student_t", (0, 1, 1e9)),
        ("negative_binomial", (1e6, 3)),
        ("binomial", (1e6, 3e-6)),
        ("poisson", (0.05,)),
    ],
)
def test_replicates_with_no_maximum_still_get_an_estimate(name, theta, coarseness, samples):
    family = FAMILIES[name]
    batch = samples(family, 40, 30, coarseness, theta)
    estimates = estimate(Model(family), batch, np.array([theta], float))
    assert np.isfinite(family.loglik(batch, estimates)).all()


@pytest.mark.parametrize(
    ("name", "theta"), [("shifted_weibull", (3, 1, 0.5)), ("gev", (0, 1, -1.5))]
)
def test_smiths_estimate_is_consistent(name, theta, samples):
    family = FAMILIES[name]
    estimates = estimate(Model(family), samples(family, 20, 2000, 0, theta))
    assert (abs(estimates.mean(axis=0) - theta) < estimates.std(axis=0)).all()
    assert estimates.std(axis=0).max() < 0.1


def loglik_by_end(name, sample, end, log_scale, shape):
    """Return the log-likelihood from scipy's functions, for the law that ends at `end`."""
    scale, total = np.exp(log_scale), 0.0
    if name == "gev":
        law, place = stats.genextreme, (-shape, end + scale / shape, scale)
    else:
        law, place = stats.pearson3, (shape, end + 2 * scale / shape, scale)
    for term in sample.terms:
        low, high, seen = law.sf(np.broadcast_arrays(term.low, term.high, term.window[0]), *place)
        chances = law.pdf(term.values, *place) if term.exact else low - high
        total += np.sum(term.counts * np.log(chances / seen), where=term.counts > 0)
    return np.nan_to_num(total, nan=-np.inf)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("truth", "kind"),
    [
        ("gev(location=10, scale=2, shape=0.1)", "truncated, censored and rounded"),
        ("gev(location=10, scale=2, shape=-0.75)", "truncated, censored and rounded"),
        ("gev(location=10, scale=2, shape=2.5)", "late entry, 45% censored"),
        ("pearson3(mean=10, sd=2, skew=0.7)", "truncated, censored and rounded"),
    ],
)
def test_truncated_replicates_reach_the_top_of_a_curved_ridge(truth, kind):
    name = truth.partition("(")[0]
    source = gof.fit(KINDS[kind](Law(truth), 120, np.random.default_rng(0)), name).source
    batch = source.draw(np.random.default_rng(0), 30).take(np.array([11, 12, 15, 19, 20]))
    for row, (location, scale, shape) in enumerate(estimate(source.model, batch, source.theta)):
        # With a larger scale, the end of the support is lost in rounding.
        assert scale < 1e9 * np.ptp(batch.values)
        start = location - (1 if name == "gev" else 2) * scale / shape, np.log(scale), shape
        loglik = partial(loglik_by_end, name, batch.take([row]))
        # A small simplex stays on this hill. Beyond a row's edge there may be another.
        simplex = start + np.vstack([np.zeros(3), np.diag([1e-3, 0.05, 0.01])])
        with np.errstate(all="ignore"):
            assert (
                best(loglik, start, maxfev=300, initial_simplex=simplex)[1] < loglik(*start) + 0.02
            )


@pytest.mark.slow
@pytest.mark.parametrize(
    ("shape", "kind"), [(0.1, "truncated, censored and rounded"), (2.5, "late entry, 45% censored")]
)
def test_on_a_ridge_data_and_replicates_get_one_fit_that_beats_the_truth(shape, kind):
    law = Law(f"gev(location=10, scale=2, shape={shape})")
    source = gof.fit(KINDS[kind](law, 120, np.random.default_rng(0)), "gev").source
    model, batch = source.model, source.draw(np.random.default_rng(0), 60)
    as_data = model.loglik(batch, estimate(model, batch))
    assert model.loglik(batch, estimate(model, batch, source.theta)) == pytest.approx(as_data)
    assert (as_data >= model.loglik(batch, source.theta.repeat(60, axis=0))).all()
