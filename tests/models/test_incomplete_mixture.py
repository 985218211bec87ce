"""Normal mixtures on censored, truncated and grouped rows, against a general optimiser."""

import numpy as np
import pytest
from scipy import optimize

import gofcore as gof
from gofcore.recording.pooling import pooled
from validation.hiding import KINDS, Law

TRUTH = "normal_mixture(k=2, weight1=0.4, mean1=20, sd1=2, weight2=0.6, mean2=27, sd2=3)"


@pytest.mark.parametrize("kind", KINDS)
def test_the_fit_is_as_likely_as_the_maximum_near_the_truth(kind):
    law = Law(TRUTH)
    fitted = gof.fit(KINDS[kind](law, 400, np.random.default_rng(0)), "normal_mixture(k=2)")
    model, batch = fitted.model, fitted.observed.batch()

    def loss(point):
        theta = np.insert(point, 3, 1 - point[0])[None]
        return -np.nan_to_num(model.loglik(batch, theta)[0], nan=-1e9, neginf=-1e9)

    bounds = [(0.05, 0.95), (10, 40), (1.6, 9), (10, 40), (1.6, 9)]
    peer = optimize.minimize(loss, np.delete(law.theta[0], 3), bounds=bounds)
    assert fitted.loglik >= -peer.fun - 0.01
    replicates = fitted.source.draw(np.random.default_rng(1), 5)
    refits = model.estimate(replicates, fitted.theta)
    assert (model.loglik(replicates, refits) > model.loglik(replicates, fitted.theta)).all()


@pytest.mark.parametrize("kind", ["right-censored, 30%", "truncated", "intervals, and 30% seen"])
def test_pooling_keeps_differences_of_the_likelihood(kind):
    law = Law(TRUTH)
    fitted = gof.fit(KINDS[kind](law, 3000, np.random.default_rng(2)), "normal")
    batch, thetas = fitted.observed.batch(), fitted.theta * np.array([[1], [1.01]])
    short = pooled(batch, 200)
    assert short.terms[0].values.size < 250
    exact, rough = (np.diff(fitted.model.family.logliks(b, thetas)[:, 0]) for b in (batch, short))
    assert rough == pytest.approx(exact, abs=0.03)
