"""`fit` on real and awkward data: reference fits, units, refusals and warnings."""

import json

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy import optimize, stats

from gofcore import GofError
from gofcore.analysis.fit.fitting import fit
from gofcore.analysis.fit.suitability import suitable_families
from gofcore.analysis.goodness.goodness_of_fit import goodness_of_fit
from gofcore.distributions.registry import FAMILIES
from gofcore.recording.observed import observe

CONTINUOUS = [family for family in FAMILIES.values() if not (family.discrete or family.period)]


@pytest.fixture
def demo(data_folder):
    return lambda name: pd.read_csv(data_folder / f"{name}.csv").iloc[:, -1].to_numpy(float)


@pytest.mark.parametrize(
    ("name", "model", "params", "loglik"),
    [
        ("rivers", "gamma", (2.57873, 229.254), -1013.1117),
        ("rivers", "weibull", (1.43820, 660.223), -1024.7825),
        ("rivers", "lognormal", (6.17588, 0.589383), -996.3255),
        ("air_conditioning", "gamma", (1.05752, 60.637), -123.8364),
        ("port_pirie", "gev", (3.87475, 0.198049, -0.050117), 4.33906),
        ("port_pirie", "gumbel", (3.86945, 0.194891), 4.21768),
        ("dax_returns", "student_t", (0.00078472, 0.0075388, 4.1945), 5983.3219),
        ("discoveries", "negative_binomial", (5.4597, 3.1), -210.7944),
    ],
)
def test_reference_fits_from_r(demo, name, model, params, loglik):
    result = fit(demo(name), model, resolution=0)
    assert result.loglik == pytest.approx(loglik, abs=5e-5)
    assert_allclose(list(result.params.values()), params, rtol=3e-4)
    assert not result.cautions


@pytest.mark.parametrize("step", [0, 0.01])
@pytest.mark.parametrize("family", CONTINUOUS, ids=lambda family: family.name)
def test_units_and_origin_change_nothing(family, step):
    x = family.draw(np.random.default_rng(4), np.array([family.example]), 1, 80)[0]
    step *= 10 if family.name != "beta" else 1
    x = step * np.round(x / step) if step else x
    changes = [(1e-9, 0), (1e9, 0)] if family.domain[1] == np.inf else []
    changes += [(1, 1e9)] if family.domain[0] == -np.inf else []
    expected = fit(x, family.name, resolution=step)
    for factor, shift in changes:
        moved = fit(x * factor + shift, family.name, resolution=step * factor)
        assert_allclose(moved.cdf(x * factor + shift), expected.cdf(x), atol=1e-5)
        assert moved.loglik + len(x) * np.log(factor) == pytest.approx(expected.loglik, abs=1e-3)


@pytest.mark.parametrize("resolution", [0, 0.0005])
@pytest.mark.parametrize("family", CONTINUOUS, ids=lambda family: family.name)
def test_a_tolerance_of_one_part_in_ten_thousand(family, resolution):
    unit = 0.01 if family.name == "beta" else 1
    x = np.random.default_rng(5).normal(25.4, 0.00254, 100) * unit
    result = fit(x, family.name, resolution=resolution * unit)
    assert np.isfinite(result.loglik)
    if family.name in ("gamma", "lognormal", "inverse_gaussian", "beta"):
        normal = fit(x, "normal", resolution=resolution * unit)
        assert result.loglik == pytest.approx(normal.loglik, abs=0.02)
    if family.name == "weibull" and not resolution:
        logs = np.log(x / x.max())
        shape = optimize.brentq(
            lambda k: np.average(logs, weights=np.exp(k * logs)) - 1 / k - logs.mean(), 1e3, 1e5
        )
        assert result.params["shape"] == pytest.approx(shape, rel=1e-5)


def test_class_midpoints_are_fitted_as_cells():
    heights = 1.7 * np.random.default_rng(6).weibull(1.3, 60_000)
    midpoints = np.floor(heights / 0.5) * 0.5 + 0.25
    # The standard error of the shape is 0.005.
    assert fit(midpoints, "weibull").params["shape"] == pytest.approx(1.3, abs=0.015)
    assert fit(midpoints, "weibull", resolution=0).params["shape"] > 1.32


def test_a_far_outlier_leaves_the_fit_and_the_statistics_finite():
    x = np.random.default_rng(7).normal(size=100)
    x[61] = 45
    result = goodness_of_fit(x, "normal(mean=0, sd=1)", tests=["ad"], replicates=99)
    z, weights = np.sort(x), 2 * np.arange(100) + 1
    literal = -100 - np.mean(weights * (stats.norm.logcdf(z) + stats.norm.logsf(z[::-1])))
    assert result["ad"].statistic == pytest.approx(literal)
    assert result.fit.loglik == pytest.approx(stats.norm.logpdf(x).sum())


@pytest.mark.parametrize("name", ["gamma", "weibull", "lognormal", "inverse_gaussian"])
def test_a_rounded_zero_is_a_cell(demo, name):
    intervals = demo("coal_disasters")
    assert intervals.min() == 0
    assert np.isfinite(fit(intervals, name).loglik)
    with pytest.raises(GofError, match=r"cannot produce 0 \(row \d+\).*give their resolution"):
        fit(intervals, name, resolution=0)


@pytest.mark.parametrize(
    ("x", "model", "message"),
    [
        ([3.1, -2.5, 4.2, 5.3, 1.7], "gamma", r"-2.5 \(row 2\).*can: normal.*shifted_weibull"),
        ([3, 1, 4.5, 1, 5], "poisson", r"for counts.*4.5 \(row 3\).*gamma"),
        ([3, 1, -4, 1, 5], "poisson", r"-4 \(row 3\)"),
        ([3, 1, 9, 1, 5], "binomial(trials=6)", r"9 \(row 3\).*no parameter fixed, binomial can"),
        ([0.21, 0.43, 1.35, 0.5, 0.1], "beta", r"between 0 and 1.*1.35 \(row 3\)"),
        ([3.1, 2.5, 4.2, 5.3, 1.7], "pareto(scale=2)", r"1.7 \(row 5\)"),
        ([3.1, 2.5, 4.2, 5.3, 1.7], "scipy.chi(loc=2)", r"1.7 \(row 5\)"),
        (-np.arange(1.0, 21), "weibull", "and 15 more"),
    ],
)
def test_impossible_values_are_named_with_families_that_suit(x, model, message):
    with pytest.raises(GofError, match=message):
        fit(x, model)


def test_every_suggested_family_fits(demo):
    for name in ("dax_returns", "discoveries", "danish_fire", "michelson", "randu"):
        observed = observe(demo(name))
        for family in suitable_families(observed):
            assert np.isfinite(fit(observed, family.name).loglik)


def test_a_specified_model_warns_of_impossible_values():
    result = fit([0.21, 0.43, 1.35, 0.5, 0.1], "uniform(low=0, high=1)")
    assert result.loglik == -np.inf
    assert "1.35 (row 3)" in result.warnings[0]
    json.dumps(result.to_dict(), allow_nan=False)


@pytest.mark.parametrize(
    ("law", "model", "words"),
    [
        (stats.weibull_min(0.6, 3), "shifted_weibull", "nears the smallest value"),
        (stats.weibull_min(0.6, 3), "scipy.weibull_min", "nears the smallest value"),
        (stats.gamma(0.5, 3), "scipy.gamma", "unbounded at the smallest value"),
        (stats.loggamma(0.3), "shifted_weibull", "skewed to the left"),
        (stats.genextreme(1.5), "gev", "nears the largest value"),
        (stats.genpareto(-1.5), "generalized_pareto", "nears the largest value"),
        (stats.uniform(), "student_t", "rising with df"),
        (stats.binom(8, 0.5), "negative_binomial", "vary no more than Poisson"),
        (stats.nbinom(2, 0.3), "binomial", "at least as much as Poisson"),
    ],
)
def test_a_likelihood_with_no_maximum_is_explained(law, model, words):
    result = fit(law.rvs(size=200, random_state=8), model)
    assert np.isfinite(result.loglik)
    (said,) = result.cautions
    assert words in said and "no maximum" in said
    # Only where the search merely stopped is the answer itself in doubt.
    assert said in (result.provisos if model == "scipy.gamma" else result.notes)
    assert not result.warnings


def test_a_density_that_piles_up_on_ties_is_refused():
    with pytest.raises(GofError, match="occurs 30 times"):
        fit([2.0] * 30 + [0.3, 1.1, 4.7, 9.2], "cauchy", resolution=0)


def test_too_few_cells_are_pointed_out():
    assert "only 3 cells" in fit([1, 1, 2, 2, 2, 2, 3], "gev").provisos[-1]


def test_a_bounded_density_may_end_on_a_value_without_remark():
    assert not fit(stats.expon(3).rvs(60, random_state=0), "scipy.halfnorm").cautions


def test_the_result_is_a_distribution_and_a_table(waiting):
    result = fit(waiting, "normal(sd=14)", resolution=0)
    law, x = stats.norm(waiting.mean(), 14), np.array([[50.0, 60], [70, 400]])
    for method in ("cdf", "sf", "pdf"):
        assert_allclose(getattr(result, method)(x), getattr(law, method)(x))
    assert result.ppf(0.3) == pytest.approx(law.ppf(0.3))
    assert np.ndim(result.cdf(70)) == 0
    assert result.aic == pytest.approx(2 - 2 * law.logpdf(waiting).sum())
    assert result.bic - result.aic == pytest.approx(np.log(272) - 2)
    assert result.to_frame()["fitted"].tolist() == [True, False]
    assert "70.8971" in repr(result)
    for call in (lambda: result.ppf(1.2), lambda: result.cdf("a"), lambda: result.cdf(np.nan)):
        with pytest.raises(GofError):
            call()


FLOATS = st.floats(allow_nan=False) | st.floats(-9, 9) | st.integers(0, 9).map(float)


@pytest.mark.slow
@pytest.mark.parametrize("name", [*FAMILIES, "scipy.halfnorm"])
@settings(max_examples=25)
@given(data=st.data())
def test_any_floats_give_a_fit_or_a_refusal(name, data):
    values = data.draw(
        st.sampled_from([FLOATS, FLOATS.map(abs), st.floats(0, 1), st.integers(0, 30)])
    )
    x = data.draw(st.lists(values, min_size=5, max_size=12))
    names = [p.name for p in FAMILIES[name].parameters] if name in FAMILIES else ["loc", "scale"]
    fixed = data.draw(st.dictionaries(st.sampled_from(names), FLOATS.map(abs), max_size=3))
    model = f"{name}({', '.join(f'{key}={value!r}' for key, value in fixed.items())})"
    try:
        result = fit(x, model, resolution=data.draw(st.sampled_from(["auto", 0, 0.5])))
    except GofError:
        return
    assert np.isfinite(result.theta).all()
    try:
        numbers = [*result.cdf(x), *result.pdf(x), *result.ppf([0, 0.5, 1])]
    except GofError:
        # The law's own functions may refuse too, but only at absurd parameters.
        assert np.abs(np.log10(np.abs(result.theta[result.theta != 0]))).max() > 12
        return
    assert not np.isnan([result.loglik, *numbers]).any()
