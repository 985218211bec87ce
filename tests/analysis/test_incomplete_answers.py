"""Fits, verdicts, bands and power for censored, truncated and grouped samples."""

import numpy as np
import pytest
from scipy import optimize, stats

import gofcore as gof
from validation.hiding import KINDS
from validation.levels import incomplete

LAW = stats.weibull_min(1.5, scale=10)
TWINS = {
    "weibull": lambda p: stats.weibull_min(p[0], scale=p[1]),
    "gamma": lambda p: stats.gamma(p[0], scale=p[1]),
    "lognormal": lambda p: stats.lognorm(p[1], scale=np.exp(p[0])),
    "gumbel": lambda p: stats.gumbel_r(*p),
}


@pytest.mark.parametrize(
    ("kind", "model"),
    [(kind, list(TWINS)[i % 4]) for i, kind in enumerate(KINDS) if "rounded" not in kind],
)
def test_the_fit_maximises_the_likelihood_of_the_rows(kind, model):
    sample = KINDS[kind](LAW, 80, np.random.default_rng(0))
    (low, high), first = sample.limits, (sample.truncated or [-np.inf])[0]

    def loglik(point):
        law = TWINS[model](point)
        seen = np.where(low == high, law.pdf(sample.values), law.sf(low) - law.sf(high))
        return np.log(seen / law.sf(first)).sum()

    fitted = gof.fit(sample, model)
    point = list(fitted.params.values())
    assert fitted.loglik == pytest.approx(loglik(point))
    best = optimize.minimize(lambda p: -loglik(p), point, method="Nelder-Mead")
    assert fitted.loglik > -best.fun - 1e-6


def test_counts_with_an_open_top_class_are_fitted_as_such():
    counts = np.array([12, 30, 28, 17, 13])
    sample = gof.make_sample(lower=range(5), upper=[0, 1, 2, 3, np.inf], counts=counts)
    best = optimize.minimize_scalar(
        lambda m: -counts @ np.log([*stats.poisson.pmf(range(4), m), stats.poisson.sf(3, m)]),
        bounds=(1, 4),
    )
    assert gof.fit(sample, "poisson").params["mean"] == pytest.approx(best.x, rel=1e-4)


@pytest.mark.slow
@pytest.mark.parametrize("kind", ["right-censored, 30%", "six visits a row", "truncated"])
def test_the_verdict_and_the_band_keep_their_levels(kind):
    size, coverage, refused = incomplete.run(kind, "weibull", 60, 100)
    # 5% and three standard errors.
    assert max(size, 1 - coverage) <= 0.115
    assert not refused


@pytest.mark.parametrize("kind", KINDS)
def test_a_wrong_family_is_rejected(kind):
    sample = KINDS[kind](stats.weibull_min(4, scale=10), 600, np.random.default_rng(0))
    assert gof.goodness_of_fit(sample, "exponential", replicates=99).pvalue == 0.01


def test_a_generalised_pareto_starts_at_the_truncation():
    x = stats.genpareto(0.3, 20, 5).rvs(300, random_state=0)
    fitted = gof.fit(gof.make_sample(x, truncated=(20, None)), "generalized_pareto")
    shape, _, scale = stats.genpareto.fit(x, floc=20)
    assert fitted.params == pytest.approx({"location": 20, "scale": scale, "shape": shape}, 1e-3)


def test_unsound_methods_are_skipped_with_their_reason():
    sample = KINDS["right-censored, 30%"](LAW, 80, np.random.default_rng(0))
    result = gof.goodness_of_fit(sample, "weibull", replicates=19)
    assert all("censored" in result.skipped[name] for name in ("cluster", "quantile"))
    with pytest.raises(gof.GofError, match="censored"):
        gof.cluster_counts(sample, "weibull")


def test_a_huge_table_keeps_its_power_and_its_level():
    edges = np.array([0, 2, 5, 9, 14, 20, np.inf])
    counts = np.random.default_rng(0).multinomial(1_000_000, np.diff(LAW.cdf(edges)))
    for shift, rejected in ((0, False), (2_500, True)):
        moved = counts + shift * np.array([0, 1, -1, 0, 0, 0])
        table = gof.make_sample(lower=edges[:-1], upper=edges[1:], counts=moved)
        assert (gof.goodness_of_fit(table, "weibull", replicates=99).pvalue <= 0.05) == rejected


def test_a_band_of_truncated_counts_includes_the_limit():
    x = stats.poisson(2).rvs(600, random_state=0)
    check = gof.confidence_band(gof.make_sample(x[x > 0], truncated=(1, None))).check("poisson")
    assert check.inside
    assert "over the observed range" in check.sentence()


@pytest.mark.slow
@pytest.mark.parametrize("side", [1, -1])
@pytest.mark.parametrize("both", [False, True])
def test_a_value_rounded_on_to_a_limit_lies_beyond_it(side, both):
    law = stats.norm(side * 10, 4)
    x, limit = side * law.rvs(8000, random_state=0), np.resize([6.0, 10, 14, 99], 8000)
    early = both & (x < 4) & (limit == 99)
    lower = np.where(x >= limit, limit, np.where(early, -np.inf, x // 2 * 2))
    upper = np.where(x >= limit, np.inf, np.where(early, 4, x // 2 * 2))
    lower, upper = (side * end for end in (lower, upper)[::side])
    sample = gof.make_sample(lower=lower, upper=upper, rounding="down" if side > 0 else "up")
    assert gof.confidence_band(sample).check(law).inside
    assert gof.almost_fit(sample, "normal", replicates=99).distance < 0.1
    assert gof.goodness_of_fit(sample, "normal", tests="verdict", replicates=99).pvalue > 0.01
