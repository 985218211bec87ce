"""A triangle's fit, against searches that know nothing of its kinks."""

import numpy as np
import pytest
from scipy import optimize, stats

import gofcore as gof
from gofcore.distributions.model import Model
from gofcore.distributions.registry import FAMILIES
from gofcore.fitting.estimating import estimate
from gofcore.recording.batch import Batch
from validation.hiding import KINDS, Law


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize(("mode", "high"), [(0.3, 25.3), (2.0, 6.3), (6.1, 6.3)])
def test_a_triangle_on_coarse_cells_is_as_likely_as_a_global_search_finds(mode, high, seed):
    x = np.random.default_rng(seed).triangular(0.3, mode, high, 200).round()
    cells, counts = np.unique(x, return_counts=True)

    def loss(point):
        law = stats.triang(point[1], point[0], point[2] - point[0])
        masses = law.cdf(cells[:, None] + 0.5) - law.cdf(cells[:, None] - 0.5)
        return -counts @ np.log(np.maximum(masses, 1e-300))

    bounds = [(-4, x.min() + 0.5), (0, 1), (x.max() - 0.5, high + 4)]
    best = optimize.differential_evolution(
        loss, bounds, seed=0, tol=1e-6, vectorized=True, updating="deferred", polish=False
    )
    assert gof.fit(x, "triangular").loglik > -best.fun - 0.05


@pytest.mark.parametrize("kind", ["right-censored, 30%", "late entry, 45% censored", "truncated"])
def test_no_value_is_a_better_mode_for_a_triangle_with_its_ends(kind):
    law = Law("triangular(low=2, mode=5, high=12)")
    sample = KINDS[kind](law, 150, np.random.default_rng(0))
    source = gof.fit(sample, "triangular").source
    model, batch = source.model, source.draw(np.random.default_rng(0), 10)
    theta = estimate(model, batch, source.theta)
    seen = batch.terms[0]
    reached = model.family.finite_logliks(batch, theta)
    for modes in seen.values.T:
        other = np.column_stack([theta[:, 0], modes, theta[:, 2]])
        assert (model.family.finite_logliks(batch, other) < reached + 1e-5).all()


def test_a_large_samples_mode_is_the_best_of_its_neighbourhood():
    family, truth = FAMILIES["triangular"], np.array([[-1.8, 6.9, 7.17]])
    x = family.draw(np.random.default_rng(0), truth, 1, 20_000)[0]
    fitted = gof.fit(x, "triangular", resolution=0)
    near = np.searchsorted(x, fitted.theta[0, 1]) + np.arange(-60, 61, 3)
    others = [gof.fit(x, f"triangular(mode={float(x[j])!r})", resolution=0).loglik for j in near]
    assert max(others) < fitted.loglik + 1e-4


@pytest.mark.slow
def test_a_mode_close_to_an_end_is_not_taken_for_one_on_it():
    family, truth = FAMILIES["triangular"], np.array([[0, 0.002, 1]])
    batch = Batch(family.draw(np.random.default_rng(1), truth, 60, 3_000))
    reached = family.loglik(batch, estimate(Model(family), batch))
    for x, best in zip(batch.values, reached, strict=True):
        one = Batch(x[None])
        others = [estimate(Model(family, {"mode": mode}), one) for mode in x[:25]]
        assert max(family.loglik(one, theta)[0] for theta in others) < best + 1e-4


@pytest.mark.slow
@pytest.mark.parametrize("kind", ["seven unequal classes", "three detection limits, 40% censored"])
@pytest.mark.parametrize("law", [stats.weibull_min(5, scale=40), stats.norm(30, 4)])
def test_tied_limits_do_not_draw_a_triangle_to_an_end(law, kind):
    fitted = gof.fit(KINDS[kind](law, 500, np.random.default_rng(503)), "triangular")
    known = fitted.observed.known

    def loss(low, share, high):
        triangle = stats.triang(share, low, high - low)
        mass = triangle.cdf(known.high) - triangle.cdf(known.low)
        chances = np.where(known.low == known.high, triangle.pdf(known.low), mass)
        return -np.log(chances.clip(1e-300)).sum(axis=-1)

    best = optimize.differential_evolution(
        lambda points: loss(*points[..., None]),
        [(0, 30), (0, 1), (34, 80)],
        vectorized=True,
        updating="deferred",
        polish=False,
        tol=1e-5,
        seed=0,
    )
    low, mode, high = fitted.params.values()
    assert loss(low, (mode - low) / (high - low), high) < best.fun + 0.5
