"""Zero-inflated fits, against plain formulas and a general optimiser."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import optimize, stats

import gofcore as gof
from gofcore.fitting.estimating import estimate
from tests.fitting.samples import best, with_zeros
from validation.hiding import KINDS

QUICK = {"replicates": 99, "tests": "verdict"}


def test_zero_inflated_counts_reach_the_maximum():
    x = with_zeros(stats.nbinom(2, 0.45))

    def loglik(size, mean, share):
        chances = stats.nbinom.pmf(x, size, size / (size + mean))
        return np.log(share * (x == 0) + (1 - share) * chances).sum()

    theta, top = best(loglik, [2, 2.5, 0.3])
    fit = gof.fit(x, "zero_inflated_negative_binomial")
    assert_allclose(list(fit.params.values()), theta, rtol=2e-3)
    assert fit.loglik == pytest.approx(top, abs=1e-5)


def test_exact_zeros_leave_the_family_to_the_other_values():
    x = with_zeros(stats.gamma(2, scale=3))
    result = gof.goodness_of_fit(x, "zero_inflated_gamma", replicates=199)
    rest, share = gof.fit(x[x > 0], "gamma"), np.mean(x == 0)
    assert result.params == pytest.approx({**rest.params, "zero_share": share})
    assert result.fit.loglik == pytest.approx(
        rest.loglik - len(x) * stats.entropy([share, 1 - share])
    )
    assert result.pvalue > 0.05 and not result.warnings
    assert gof.goodness_of_fit(x, "zero_inflated_lognormal", **QUICK).pvalue <= 0.05
    assert result.fit.ppf([share / 2, (1 + share) / 2]) == pytest.approx([0, rest.ppf(0.5)])


@pytest.mark.parametrize("rounding", ["nearest", "down", "up"])
def test_the_cell_of_zero_is_shared_with_the_family(rounding):
    rounded = {"nearest": np.round, "down": np.floor, "up": np.ceil}[rounding]
    x = rounded(with_zeros(stats.weibull_min(1.3, scale=4)))
    low = x - {"nearest": 0.5, "down": 0, "up": 1}[rounding]

    def loglik(shape, scale, share):
        cells = np.diff(stats.weibull_min.cdf([low, low + 1], shape, 0, scale), axis=0)[0]
        return np.log(share * (x == 0) + (1 - share) * cells).sum()

    fit = gof.fit(gof.make_sample(x, rounding=rounding), "zero_inflated_weibull")
    assert fit.loglik == pytest.approx(best(loglik, [1.3, 4, 0.3])[1], abs=1e-4)


def test_zeros_may_hide_below_limits_and_values_above_them():
    x = with_zeros(stats.lognorm(0.8, scale=3))
    limit = np.resize([0.8, 1.5, 0.0], len(x))
    below, above = x < limit, x > 8
    lower, upper = np.where(below, -np.inf, x.clip(max=8)), np.where(above, np.inf, x.clip(limit))

    def loglik(meanlog, sdlog, share):
        law = stats.lognorm(sdlog, scale=np.exp(meanlog))
        own = np.where(below, law.cdf(limit), np.where(above, law.sf(8), law.pdf(x)))
        return np.log(share * (below | (x == 0)) + (1 - share) * own).sum()

    sample = gof.make_sample(lower=lower, upper=upper)
    result = gof.goodness_of_fit(sample, "zero_inflated_lognormal", **QUICK)
    assert result.fit.loglik == pytest.approx(best(loglik, [1, 0.8, 0.3])[1], abs=1e-4)
    assert result.pvalue > 0.05


@pytest.mark.parametrize("share", [0.01, 0.3])
@pytest.mark.parametrize("name", ["gamma", "weibull", "negative_binomial"])
def test_zero_inflated_replicates_are_fitted_as_the_data_would_be(name, share):
    rng = np.random.default_rng(0)
    x = (rng.gamma(0.5, 30, 400) * (rng.random(400) > share)).round()
    source = gof.fit(x, f"zero_inflated_{name}").source
    model, batch = source.model, source.draw(rng, 40)
    warm, cold = (
        model.family.loglik(batch, estimate(model, batch, s)) for s in (source.theta, None)
    )
    np.testing.assert_allclose(warm, cold, rtol=0, atol=1e-3)


@pytest.mark.parametrize("step", [0, 1])
def test_only_rows_without_a_deductible_tell_of_the_zeros(step):
    rng = np.random.default_rng(0)
    x, first = rng.gamma(1.5, 3, 600) * (rng.random(600) > 0.3), rng.choice([-1, 1.5, 2.5], 600)
    x, first = (x.round() if step else x)[x > first], first[x > first]

    def loss(point):
        law, share = stats.gamma(point[0], scale=point[1]), point[2]
        chances = law.cdf(x + 0.5) - law.cdf(x - 0.5) if step else law.pdf(x) * (x > 0)
        in_view = (1 - share) * law.sf(first) + share * (first < 0)
        return -np.log(((1 - share) * chances + share * (x == 0)) / in_view).sum()

    best = optimize.minimize(loss, [1.5, 3, 0.3], method="Nelder-Mead", tol=1e-9)
    sample = gof.make_sample(x, truncated=(np.where(first < 0, -np.inf, first), None))
    result = gof.goodness_of_fit(sample, "zero_inflated_gamma", **QUICK)
    assert_allclose(result.fit.theta[0], best.x, rtol=1e-4)
    assert result.pvalue > 0.01


@pytest.mark.parametrize("seed", [83, 84, 85])
def test_no_share_of_zeros_is_likelier_under_several_detection_limits(seed):
    sample = KINDS["three detection limits, 40% censored"](
        stats.betabinom(25, 3, 2), 80, np.random.default_rng(seed)
    )
    others = [f"zero_inflated_poisson(zero_share={share})" for share in (0.01, 0.03, 0.06, 0.1)]
    highest = max(gof.fit(sample, each).loglik for each in ("poisson", *others))
    assert gof.fit(sample, "zero_inflated_poisson").loglik > highest - 1e-4


def test_a_specified_point_mass_is_no_departure():
    x = with_zeros(stats.norm(0.5, 2))
    model = "zero_inflated_normal(mean=0.5, sd=2, zero_share=0.3)"
    result = gof.goodness_of_fit(x, model, replicates=199)
    assert result.pvalue > 0.05
    assert {each.method for each in result.tests.values()} == {"simulated"}
    assert gof.confidence_band(x).check(model).inside


@pytest.mark.parametrize("decimals", [1, 12])
def test_the_histogram_shows_what_is_expected_of_the_zeros(decimals):
    rng = np.random.default_rng(0)
    x = (rng.gamma(2, 4, 2000) * (rng.random(2000) < 0.5)).round(decimals)
    bars, _, diamond = gof.fit(x, "zero_inflated_gamma").plot().data
    assert diamond.y[0] == pytest.approx(bars.y[0], rel=0.03)
