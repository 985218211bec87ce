"""Where most values share one cell, a refit that goes astray must not let a wrong model pass."""

import numpy as np
import pytest

import gofcore as gof
from gofcore.calibration.replicates import simulate
from gofcore.distributions.model import Model
from gofcore.distributions.parsing import as_model
from gofcore.methods.classical import Ad
from gofcore.recording.grid import EvenGrid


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
    as_data, as_replicates = (model.loglik(batch, model.estimate(batch, s)) for s in (None, truth))
    assert np.all(as_data > model.loglik(batch, truth) - 0.01)
    np.testing.assert_allclose(as_replicates, as_data, rtol=0, atol=0.3)


@pytest.mark.parametrize("name", ["gev", "generalized_pareto"])
def test_many_zeros_beside_finely_recorded_values_reject_such_a_law(name):
    rng = np.random.default_rng(0)
    x = (rng.lognormal(size=3_000) * (rng.random(3_000) < 0.3)).round(7)
    result = gof.goodness_of_fit(x, name, tests="verdict", replicates=99)
    assert (result.pvalue, result.failed) == (0.01, 0)


@pytest.mark.parametrize("kind", ["exact", "rounded", "censored", "given"])
def test_a_refit_far_less_likely_than_its_parent_counts_as_failed(kind, monkeypatch):
    rng = np.random.default_rng(0)
    x = rng.normal(size=200)
    sample = {
        "exact": lambda: x,
        "rounded": lambda: x.round(1),
        "censored": lambda: gof.make_sample(np.minimum(x, 1), event=x < 1),
        "given": lambda: gof.make_sample(x, given={"dose": rng.random(200)}),
    }[kind]()
    source, estimate = gof.fit(sample, "normal").source, Model.estimate

    def careless(model, batch, start=None):
        theta = estimate(model, batch, start)
        theta[::4, 0] += 3
        return theta

    assert simulate([Ad()], source, 100).failed == 0
    monkeypatch.setattr(Model, "estimate", careless)
    null = simulate([Ad()], source, 100)
    assert null.failed == 25
    assert null.values[0].max() < 3
