"""Incomplete rows whose likelihood has a pole, or several maxima."""

import numpy as np
import pytest
from scipy import optimize, stats

import gofcore as gof
from validation.hiding import KINDS, Law

STEEP = [
    ("pearson3", stats.pearson3(3, 10, 5)),
    ("pearson3", stats.pearson3(-3, 10, 5)),
    ("gev", stats.genextreme(1.4, 10, 5)),
    ("generalized_pareto", stats.genpareto(-1.4, 10, 5)),
]
CLASSES, LIMITS = "seven unequal classes", "three detection limits, 40% censored"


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


@pytest.mark.parametrize("kind", [CLASSES, LIMITS])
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


@pytest.mark.parametrize("seed", [83, 84, 85])
def test_no_share_of_zeros_is_likelier_under_several_detection_limits(seed):
    sample = KINDS[LIMITS](stats.betabinom(25, 3, 2), 80, np.random.default_rng(seed))
    others = [f"zero_inflated_poisson(zero_share={share})" for share in (0.01, 0.03, 0.06, 0.1)]
    highest = max(gof.fit(sample, each).loglik for each in ("poisson", *others))
    assert gof.fit(sample, "zero_inflated_poisson").loglik > highest - 1e-4
