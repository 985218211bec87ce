"""Where most values share one cell, a refit that goes astray must not let a wrong model pass."""

import numpy as np
import pytest

import gofcore as gof
from gofcore.calibration.replicates import simulate
from gofcore.fitting.estimating import estimate
from gofcore.methods.classical import Ad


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
    source = gof.fit(sample, "normal").source

    def careless(model, batch, start=None, **options):
        theta = estimate(model, batch, start, **options)
        theta[::4, 0] += 3
        return theta

    assert simulate([Ad()], source, 100).failed == 0
    monkeypatch.setattr("gofcore.calibration.replicates.estimate", careless)
    null = simulate([Ad()], source, 100)
    assert null.failed == 25
    assert null.values[0].max() < 3
