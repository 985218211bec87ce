"""Maxima on kinks, cusps and plateaus, against searches that know nothing of them."""

import numpy as np
import pytest
from scipy import optimize

import gofcore as gof
from gofcore.distributions import summaries
from gofcore.distributions.model import Model
from gofcore.distributions.registry import FAMILIES
from gofcore.fitting.estimating import estimate
from gofcore.reading.demos import DEMOS
from gofcore.recording.grid import EvenGrid

pytestmark = pytest.mark.filterwarnings("ignore::RuntimeWarning")


def demo(name):
    return gof.read_sample(DEMOS[name].path, DEMOS[name].column, **DEMOS[name].reading)


def replicates(sample, name, size):
    fitted = gof.fit(sample, name)
    batch = fitted.source.draw(np.random.default_rng(0), size)
    return fitted.model, batch, estimate(fitted.model, batch, fitted.theta)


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


@pytest.mark.slow
@pytest.mark.parametrize(
    "name", ["uniform", "shifted_exponential", "pareto", "generalized_pareto", "shifted_weibull"]
)
def test_an_end_on_the_edge_of_a_censored_samples_cell_is_a_maximum(name):
    model, batch, theta = replicates(demo("generator_fans"), name, 8)
    # For incomplete rows, a tail's shape is searched for within these limits.
    bounds = [(None, None), (None, None), (-20, 20)] if name == "generalized_pareto" else None
    assert gains_of_scipys_simplex(model.family, batch, theta.round(11), bounds).max() < 1e-3


@pytest.mark.slow
@pytest.mark.parametrize("name", ["inverse_gaussian", "gev", "skew_normal", "triangular"])
def test_replicates_of_a_doubtful_fit_are_fitted_as_the_data_are(name):
    model, batch, theta = replicates(demo("generator_fans"), name, 20)
    assert not np.isnan(theta).any()
    np.testing.assert_array_equal(theta, estimate(model, batch, None))


@pytest.mark.parametrize(
    ("name", "truth", "step"),
    [
        ("generalized_pareto", (71.5, 36.1, -1.64), 1),
        ("generalized_pareto", (18.555, 14.1, -1.59), 0.01),
    ],
)
def test_a_fit_on_a_cusp_does_not_depend_on_the_samples_beside_it(name, truth, step):
    family = FAMILIES[name]
    drawn = family.draw(np.random.default_rng(0), np.array([truth]), 40, 22)
    batch = summaries.packed(EvenGrid(step).record(drawn))
    together = estimate(Model(family), batch)
    alone = np.vstack([estimate(Model(family), batch.take(slice(j, j + 1))) for j in range(40)])
    np.testing.assert_allclose(*(family.loglik(batch, t) for t in (together, alone)), atol=1e-4)
    assert gains_of_scipys_simplex(family, batch.take(slice(8)), together[:8]).max() < 1e-3


def test_a_t_that_piles_up_within_one_cell_is_refused():
    x = np.append(np.zeros(700), np.random.default_rng(0).lognormal(size=300).round(7))
    with pytest.raises(gof.GofError, match="student_t"):
        gof.fit(x, "student_t")
