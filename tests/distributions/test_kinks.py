"""Maxima on kinks, cusps and plateaus, against searches that know nothing of them."""

import numpy as np
import pytest
from scipy import optimize

import gofcore as gof
from gofcore.distributions import summaries
from gofcore.distributions.registry import FAMILIES
from gofcore.reading.demos import DEMOS
from gofcore.recording.batch import Batch
from gofcore.recording.grid import EvenGrid
from validation.hiding import KINDS, Law

pytestmark = pytest.mark.filterwarnings("ignore::RuntimeWarning")


def demo(name):
    return gof.read_sample(DEMOS[name].path, DEMOS[name].column, **DEMOS[name].reading)


def replicates(sample, name, size):
    fitted = gof.fit(sample, name)
    batch = fitted.source.draw(np.random.default_rng(0), size)
    return fitted.model, batch, fitted.model.estimate(batch, fitted.theta)


def gains_of_scipys_simplex(family, batch, theta, bounds=None):
    """Return what each sample's log-likelihood gains in a further search from its fit."""
    gains = []
    for row, start in enumerate(theta):
        one = batch.take(slice(row, row + 1))

        def loss(at, one=one):
            return -np.nan_to_num(family.logliks(one, at[None])[0, 0], nan=-np.inf)

        found = optimize.minimize(
            loss, start, method="Nelder-Mead", bounds=bounds, options={"maxfev": 400}
        )
        gains.append(loss(start) - found.fun)
    return np.array(gains)


@pytest.mark.parametrize(
    "name", ["uniform", "shifted_exponential", "pareto", "generalized_pareto", "shifted_weibull"]
)
def test_an_end_on_the_edge_of_a_censored_samples_cell_is_a_maximum(name):
    model, batch, theta = replicates(demo("generator_fans"), name, 8)
    # For incomplete rows, a tail's shape is searched for within these limits.
    bounds = [(None, None), (None, None), (-20, 20)] if name == "generalized_pareto" else None
    assert gains_of_scipys_simplex(model.family, batch, theta.round(11), bounds).max() < 1e-3


@pytest.mark.parametrize("name", ["inverse_gaussian", "gev", "skew_normal", "triangular"])
def test_replicates_of_a_doubtful_fit_are_fitted_as_the_data_are(name):
    model, batch, theta = replicates(demo("generator_fans"), name, 20)
    assert not np.isnan(theta).any()
    np.testing.assert_array_equal(theta, model.estimate(batch, None))


@pytest.mark.parametrize("kind", ["right-censored, 30%", "late entry, 45% censored", "truncated"])
def test_no_value_is_a_better_mode_for_a_triangle_with_its_ends(kind):
    law = Law("triangular(low=2, mode=5, high=12)")
    sample = KINDS[kind](law, 150, np.random.default_rng(0))
    model, batch, theta = replicates(sample, "triangular", 10)
    seen = batch.terms[0]
    reached = model.family.attained(batch, theta)
    for modes in seen.values.T:
        other = np.column_stack([theta[:, 0], modes, theta[:, 2]])
        assert (model.family.attained(batch, other) < reached + 1e-5).all()


def test_a_large_samples_mode_is_the_best_of_its_neighbourhood():
    family, truth = FAMILIES["triangular"], np.array([[-1.8, 6.9, 7.17]])
    x = family.draw(np.random.default_rng(0), truth, 1, 20_000)[0]
    fitted = gof.fit(x, "triangular", resolution=0)
    near = np.searchsorted(x, fitted.theta[0, 1]) + np.arange(-60, 61, 3)
    others = [gof.fit(x, f"triangular(mode={float(x[j])!r})", resolution=0).loglik for j in near]
    assert max(others) < fitted.loglik + 1e-4


def test_a_mode_close_to_an_end_is_not_taken_for_one_on_it():
    family, truth = FAMILIES["triangular"], np.array([[0, 0.002, 1]])
    batch = Batch(family.draw(np.random.default_rng(1), truth, 60, 3_000))
    reached = family.loglik(batch, family.estimate(batch, np.full(3, np.nan)))
    for x, best in zip(batch.values, reached, strict=True):
        one = Batch(x[None])
        others = [family.estimate(one, np.array([np.nan, mode, np.nan])) for mode in x[:25]]
        assert max(family.loglik(one, theta)[0] for theta in others) < best + 1e-4


@pytest.mark.parametrize(
    ("name", "truth", "step"),
    [
        ("generalized_pareto", (71.5, 36.1, -1.64), 1),
        ("generalized_pareto", (18.555, 14.1, -1.59), 0.01),
    ],
)
def test_a_fit_on_a_cusp_does_not_depend_on_the_samples_beside_it(name, truth, step):
    family, free = FAMILIES[name], np.full(3, np.nan)
    drawn = family.draw(np.random.default_rng(0), np.array([truth]), 40, 22)
    batch = summaries.packed(EvenGrid(step).record(drawn))
    together = family.estimate(batch, free)
    alone = np.vstack([family.estimate(batch.take(slice(j, j + 1)), free) for j in range(40)])
    np.testing.assert_allclose(*(family.loglik(batch, t) for t in (together, alone)), atol=1e-4)
    assert gains_of_scipys_simplex(family, batch.take(slice(8)), together[:8]).max() < 1e-3


def test_a_t_that_piles_up_within_one_cell_is_refused():
    x = np.append(np.zeros(700), np.random.default_rng(0).lognormal(size=300).round(7))
    with pytest.raises(gof.GofError, match="student_t"):
        gof.fit(x, "student_t")
