"""Normal mixtures on censored, truncated and grouped rows, against a general optimiser."""

import numpy as np
import pytest
from scipy import optimize, special

import gofcore as gof
from gofcore.fitting.cautions import fit_cautions
from gofcore.fitting.estimating import estimate
from gofcore.recording.pooling import pooled
from validation.hiding import KINDS, Law

TRUTH = "normal_mixture(k=2, weight1=0.4, mean1=20, sd1=2, weight2=0.6, mean2=27, sd2=3)"


def loglik(sample, point):
    """The likelihood of the rows as they were given, with nothing of the package's own."""
    weight, *rest = point
    parts = (weight, *rest[:2]), (1 - weight, *rest[2:])
    low, high = sample.limits
    seen = low == high
    if seen.any() and (low[seen] % 1 == 0).all():
        below = 0 if sample.rounding == "down" else 0.5
        low, high = low - below * seen, high + (1 - below) * seen

    def between(a, b):
        return sum(w * (special.ndtr((b - m) / s) - special.ndtr((a - m) / s)) for w, m, s in parts)

    density = sum(w / s * np.exp(-(((low - m) / s) ** 2) / 2) for w, m, s in parts)
    chances = np.where(low == high, density / np.sqrt(2 * np.pi), between(low, high))
    return np.log(chances / between(*sample.truncated or (-np.inf, np.inf)) + 1e-300).sum()


@pytest.mark.parametrize("kind", KINDS)
def test_the_fit_is_as_likely_as_the_maximum_near_the_truth(kind):
    law = Law(TRUTH)
    sample = KINDS[kind](law, 400, np.random.default_rng(0))
    fitted = gof.fit(sample, "normal_mixture(k=2)")
    model = fitted.model
    assert fitted.loglik == pytest.approx(loglik(sample, np.delete(fitted.theta[0], 3)))
    bounds = [(0.05, 0.95), (10, 40), (1.6, 9), (10, 40), (1.6, 9)]
    peer = optimize.minimize(
        lambda point: -loglik(sample, point), np.delete(law.theta[0], 3), bounds=bounds
    )
    assert fitted.loglik >= -peer.fun - 0.01
    replicates = fitted.source.draw(np.random.default_rng(1), 5)
    refits = estimate(model, replicates, fitted.theta)
    assert (
        model.family.loglik(replicates, refits) > model.family.loglik(replicates, fitted.theta)
    ).all()


@pytest.mark.parametrize("kind", ["right-censored, 30%", "truncated", "intervals, and 30% seen"])
def test_pooling_keeps_differences_of_the_likelihood(kind):
    law = Law(TRUTH)
    fitted = gof.fit(KINDS[kind](law, 3000, np.random.default_rng(2)), "normal")
    batch, thetas = fitted.observed.batch(), fitted.theta * np.array([[1], [1.01]])
    short = pooled(batch, 200)
    assert short.terms[0].values.size < 250
    exact, rough = (np.diff(fitted.model.family.logliks(b, thetas)[:, 0]) for b in (batch, short))
    assert rough == pytest.approx(exact, abs=0.03)


def test_a_component_beyond_the_limit_is_named():
    x = Law(TRUTH).rvs(400, np.random.default_rng(0))

    def cautions(limit):
        fitted = gof.fit(gof.make_sample(np.minimum(x, limit), event=x <= limit), "normal_mixture")
        batch, model = fitted.observed.batch(), fitted.model
        return " ".join(fit_cautions(model, batch, fitted.theta))

    assert "centred beyond every value and limit" in cautions(24)
    assert not cautions(31)
