"""The wrappers, the mixtures on logs, angles and other ranges, against plain formulas."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import special, stats
from scipy.integrate import quad

import gofcore as gof
from gofcore.advice import remedies_of
from gofcore.distributions.parsing import as_model
from gofcore.distributions.registry import USUAL
from tests.fitting.samples import best, with_zeros

QUICK = {"replicates": 99, "tests": "verdict"}


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "law", "seed"),
    [
        ("beta_binomial", stats.nbinom(2, 0.2), 0),
        ("beta_binomial", stats.betabinom(12, 2, 3), 1),
        ("beta_binomial", stats.betabinom(20, 0.7, 0.6), 2),
        *(("binomial", stats.binom(15, 0.7), seed) for seed in range(3)),
    ],
)
def test_no_number_of_trials_is_likelier_for_censored_counts(name, law, seed):
    x = law.rvs(500, random_state=seed)
    limit = law.ppf(0.8)
    sample = gof.make_sample(np.minimum(x, limit), x <= limit)
    others = [*range(int(limit) + 1, 36), 50, 100, 1000]
    highest = max(gof.fit(sample, f"{name}(trials={each})").loglik for each in others)
    fitted = gof.fit(sample, name)
    assert fitted.loglik > highest - 1e-3
    own = (stats.binom if name == "binomial" else stats.betabinom)(*fitted.params.values())
    by_scipy = np.where(x <= limit, own.logpmf(x), own.logsf(limit)).sum()
    assert fitted.loglik == pytest.approx(by_scipy, abs=1e-5)


def test_a_specified_point_mass_is_no_departure():
    x = with_zeros(stats.norm(0.5, 2))
    model = "zero_inflated_normal(mean=0.5, sd=2, zero_share=0.3)"
    result = gof.goodness_of_fit(x, model, replicates=199)
    assert result.pvalue > 0.05
    assert {each.method for each in result.tests.values()} == {"simulated"}
    assert gof.confidence_band(x).check(model).inside


def test_zero_truncated_poisson_solves_its_equation():
    x = stats.poisson(1.5).rvs(500, random_state=1)
    mean = gof.fit(x[x > 0], "zero_truncated_poisson").params["mean"]
    assert mean / -np.expm1(-mean) == pytest.approx(x[x > 0].mean(), rel=1e-6)


@pytest.mark.parametrize(
    ("x", "model", "offered"),
    [
        (with_zeros(stats.poisson(4)), "poisson", "zero_inflated_poisson"),
        (stats.poisson(0.8).rvs(400, random_state=0) + 1, "poisson", "zero_truncated_poisson"),
        (with_zeros(stats.norm()), "normal", "zero_inflated_normal"),
    ],
)
def test_a_warning_about_zeros_offers_the_model_for_them(x, model, offered):
    result = gof.goodness_of_fit(x, model, **QUICK)
    said = *result.warnings, *result.notes
    assert {"model": offered} in [r.options for each in said for r in remedies_of(each)]


def test_ends_of_the_unit_interval_are_named_with_a_way_on():
    x = np.append(stats.beta(2, 3).rvs(60, random_state=0), [0, 1])
    with pytest.raises(gof.GofError, match=r"0 \(row 61\) and 1 \(row 62\).*leave them out"):
        gof.fit(x, "beta")
    assert "0 (row 61) and 1 (row 62)" in gof.fit(x.round(2), "beta", resolution=0.01).warnings[0]


def test_beta_on_another_range_is_the_same_fit():
    x = stats.beta(2, 3).rvs(80, random_state=0)
    plain, wide = gof.fit(x, "beta"), gof.fit(20 + 50 * x, "beta(low=20, high=70)")
    assert wide.params == pytest.approx(plain.params)
    assert wide.loglik == pytest.approx(plain.loglik - 80 * np.log(50))
    assert str(wide.model) == "beta(low=20, high=70)" and str(plain.model) == "beta"


def test_log_pearson3_is_pearson3_of_the_logs():
    logs = stats.pearson3(-0.5, 6, 0.4).rvs(90, random_state=0)
    fit, plain = gof.fit(np.exp(logs), "log_pearson3"), gof.fit(logs, "pearson3")
    assert_allclose(list(fit.params.values()), list(plain.params.values()))
    expected = stats.pearson3(plain.params["skew"], plain.params["mean"], plain.params["sd"])
    assert fit.ppf(0.99) == pytest.approx(np.exp(expected.ppf(0.99)))
    assert fit.loglik == pytest.approx(expected.logpdf(logs).sum() - logs.sum())


@pytest.mark.parametrize("step", [0, 10])
@pytest.mark.parametrize("concentration", [0.4, 5])
def test_the_verdict_does_not_depend_on_where_the_circle_is_cut(step, concentration):
    degrees = np.degrees(stats.vonmises(concentration).rvs(120, random_state=2))
    degrees = np.round(degrees / step) * step if step else degrees
    results = [
        gof.goodness_of_fit((degrees + turn) % 360, "von_mises(period=360)", **QUICK)
        for turn in (0, 70, 180)
    ]
    for other in results[1:]:
        assert other.pvalue == results[0].pvalue
        assert other["ad"].statistic == pytest.approx(results[0]["ad"].statistic, rel=1e-4)


def test_angles_beyond_a_turn_are_asked_for_their_period():
    with pytest.raises(gof.GofError, match=r"degrees: model='von_mises\(period=360\)'"):
        gof.fit([10, 40, 350, 320, 15, 5], "von_mises")


@pytest.mark.slow
@pytest.mark.parametrize("step", [0, 0.5])
def test_weibull_mixtures_reach_the_maximum(step):
    rng = np.random.default_rng(0)
    x = np.where(rng.random(300) < 0.3, 3 * rng.weibull(1.2, 300), 20 * rng.weibull(4, 300))
    x = np.round(x / step) * step if step else x

    def loglik(weight, *own):
        laws = [stats.weibull_min(own[j + 1], 0, own[j]) for j in (0, 2)]
        each = [
            (law.cdf(x + step / 2) - law.cdf(x - step / 2)) / step if step else law.pdf(x)
            for law in laws
        ]
        return np.log(weight * each[0] + (1 - weight) * each[1]).sum()

    fit = gof.fit(x, "weibull_mixture")
    assert fit.loglik == pytest.approx(best(loglik, [0.3, 3, 1.2, 20, 4])[1], abs=1e-4)
    assert fit.cdf(fit.ppf([0.01, 0.5, 0.999])) == pytest.approx([0.01, 0.5, 0.999])


def test_a_lognormal_mixture_is_a_normal_one_of_the_logs(waiting):
    x = waiting + np.random.default_rng(0).uniform(-0.5, 0.5, len(waiting))
    fit, plain = gof.fit(x, "lognormal_mixture"), gof.fit(np.log(x), "normal_mixture")
    assert_allclose(list(fit.params.values()), list(plain.params.values()))


def test_the_short_tail_of_the_skew_normal_keeps_its_digits():
    family, z = as_model("skew_normal").family, np.array([-0.3, -0.9, -1.5, -4])
    for shape in (0.5, 1, 2.7, 6):
        expected = [
            quad(
                lambda t, a=shape: 2 * stats.norm.pdf(t) * special.ndtr(a * t),
                end - 9,
                end,
                epsabs=0,
            )[0]
            for end in z
        ]
        assert_allclose(family.cdf(z[None], np.array([[0, 1, shape]]))[0], expected, rtol=1e-6)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("x", "name", "recommended"),
    [
        (with_zeros(stats.poisson(4)), "fish", "zero_inflated_poisson"),
        (with_zeros(stats.gamma(3)), "rain", "zero_inflated_gamma"),
        (with_zeros(stats.gamma(3, scale=4), share=0.6).round(1), "rain", "zero_inflated_gamma"),
        (stats.zipf(2.3).rvs(400, random_state=0), "degree", "zeta"),
        (100 * stats.beta(0.8, 1.3).rvs(200, random_state=0), "percent", "beta(low=0, high=100)"),
    ],
)
def test_compare_tries_what_the_data_suggest(x, name, recommended):
    assert gof.compare(pd.Series(x, name=name), replicates=99).recommended == recommended


def test_compare_tries_no_special_family_on_plain_data():
    table = gof.compare(np.random.default_rng(0).normal(10, 1, 200), replicates=19)
    assert {fit.model.family.name for fit in table.fits.values()} <= {each.name for each in USUAL}


@pytest.mark.parametrize("name", ["lognormal_mixture", "weibull_mixture"])
def test_a_rounded_zero_is_a_cell_for_a_mixture_too(name):
    family = gof.fit([1.0, 2, 3, 4, 9, 11, 12, 15] * 4, name).model.family
    truth = np.array([family.example])
    x = 2 * np.round(family.draw(np.random.default_rng(0), truth, 1, 2000)[0] / 2)
    assert x.min() == 0
    result = gof.goodness_of_fit(x, name, tests="verdict", replicates=99)
    assert result.fit.loglik >= family.loglik(result.fit.batch(), truth).item()
    assert (result.failed, result.pvalue > 0.01) == (0, True)


@pytest.mark.parametrize("decimals", [1, 12])
def test_the_histogram_shows_what_is_expected_of_the_zeros(decimals):
    rng = np.random.default_rng(0)
    x = (rng.gamma(2, 4, 2000) * (rng.random(2000) < 0.5)).round(decimals)
    bars, _, diamond = gof.fit(x, "zero_inflated_gamma").plot().data
    assert diamond.y[0] == pytest.approx(bars.y[0], rel=0.03)
