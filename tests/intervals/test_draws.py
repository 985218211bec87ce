"""Draws for irregular fits, against exact limits and against integration on a grid."""

import numpy as np
import pytest
from scipy import stats

from gofcore import fit, make_sample, use_fit
from gofcore.distributions.family import quiet
from gofcore.distributions.parsing import as_model
from gofcore.intervals import chains
from gofcore.intervals.draws import parameter_draws
from gofcore.intervals.few_events import FewEvents
from gofcore.intervals.posterior import posterior_draws
from gofcore.intervals.priors import FlatPrior
from validation.coverage import incomplete_intervals as study

MANY = 3999
# Successive draws of a chain are correlated, which about doubles the variance.
TAILS = pytest.approx([0.025, 0.975], abs=3.5 * np.sqrt(2 * 0.025 * 0.975 / MANY))


def limits(drawn):
    return np.quantile(drawn, [0.025, 0.975])


@quiet
def posterior(x, model):
    fitted = fit(x, model, resolution=0)
    batch = fitted.observed.batch()
    prior = FlatPrior.of(fitted.model, fitted.theta, batch)
    return posterior_draws(prior, MANY, np.random.default_rng(0), None)


def test_chains_find_scales_and_correlations_from_a_poor_start():
    law = stats.multivariate_normal([0, 0, 0], [[1, 9.5, 0], [9.5, 100, 0], [0, 0, 0.01]])
    rng = np.random.default_rng(0)
    drawn = chains.sample(law.logpdf, rng.normal(0, 0.3, (500, 3)), MANY, rng)
    for column, sd in zip(drawn.T, (1, 10, 0.1), strict=True):
        assert stats.norm.cdf(limits(column) / sd) == TAILS


@pytest.mark.parametrize("n", [8, 3000])
def test_the_posterior_of_a_normal_gives_the_exact_intervals(n):
    x = np.random.default_rng(n).normal(1e6, 0.01, n)
    mean, sd = posterior(x, "normal").T
    assert stats.t.cdf((limits(mean) - x.mean()) / stats.sem(x), n - 1) == TAILS
    assert stats.chi2.sf(n * x.var() / limits(sd) ** 2, n - 1) == TAILS


@pytest.mark.slow
def test_the_posterior_of_a_shape_matches_integration_on_a_grid():
    x = stats.t.ppf((np.arange(40) + 0.5) / 40, 1.5)
    location, log_scale, share = np.meshgrid(
        np.linspace(-1, 1, 21), np.linspace(-1.3, 1.3, 27), np.arange(0.01, 0.8, 0.02)
    )
    law = stats.t(1 / share[..., None] - 1, location[..., None], np.exp(log_scale[..., None]))
    mass = (np.exp(law.logpdf(x).sum(axis=-1)) / (1 - share)).sum(axis=(0, 1))
    found = limits(1 / (1 + posterior(x, "student_t")[:, 2]))
    assert np.interp(found, share[0, 0] + 0.01, mass.cumsum() / mass.sum()) == TAILS


@pytest.mark.slow
def test_a_rounded_threshold_gets_the_limits_of_clopper_and_pearson():
    x = np.round(10.2 + stats.expon.ppf((np.arange(60) + 0.5) / 60, scale=4))
    found = use_fit(x, "shifted_exponential(scale=4)", resolution=1, replicates=MANY)
    shares = stats.expon.cdf(10.5 - np.array(found.intervals["threshold"]), scale=4)
    count = np.sum(x == 10)
    assert [
        stats.binom.cdf(count, 60, shares[0]),
        stats.binom.cdf(count - 1, 60, shares[1]),
    ] == TAILS


@pytest.mark.slow
@pytest.mark.parametrize(
    ("truth", "end"),
    [
        ("shifted_exponential(threshold=10.5, scale=5)", "threshold"),
        ("pareto(shape=2, scale=10.5)", "scale"),
        ("uniform(low=0, high=10.5)", "high"),
        ("generalized_pareto(location=10.5, scale=5, shape=0.1)", "location"),
    ],
)
def test_an_end_on_the_edge_of_a_cell_is_inside_its_interval(truth, end):
    model = as_model(truth)
    x = model.family.ppf((np.arange(500)[None] + 0.5) / 500, model.template[None])[0]
    low, high = use_fit(np.round(x), model.family.name, replicates=399).intervals[end]
    assert 10.2 < low < 10.5 < high < 10.8


def test_a_weibull_at_its_limit_has_no_threshold_but_keeps_its_percentiles():
    x = stats.gumbel_l.ppf((np.arange(60) + 0.5) / 60)
    found = use_fit(x, "shifted_weibull", replicates=199)
    assert found.draws.undetermined == ("threshold", "scale", "shape")
    low, high = found.percentile(99).interval
    assert 1 < low < stats.gumbel_l.ppf(0.99) < high < 2.5


@pytest.mark.slow
@pytest.mark.parametrize("fixed", ["", "sd1=6, sd2=6", "weight1=0.36", "mean2=80"])
def test_clear_components_are_determined_and_keep_what_is_fixed(waiting, fixed):
    found = use_fit(waiting, f"normal_mixture(k=2, {fixed})", replicates=199)
    assert not found.draws.undetermined
    np.testing.assert_allclose(found.draws.theta[:, ::3].sum(axis=1), 1)
    for name, drawn in zip(found.params, found.draws.theta.T, strict=True):
        assert name in found.intervals or (drawn == found.params[name]).all()
    # 98 values with an sd of 5.9, and a little overlap.
    assert 2.3 < np.ptp(found.intervals["mean1"]) < 3.5


def test_overlapping_components_are_not_determined():
    x = np.random.default_rng(1).normal([0] * 70 + [2] * 30)
    found = use_fit(x, "normal_mixture(k=2)", replicates=199)
    assert "Not determined by these data: weight1, mean1" in found.sentence()
    assert found.intervals["sd2"] == (0, np.inf)
    assert "no limit" in repr(found)
    assert (found.draws.theta[:, 1] <= found.draws.theta[:, 4]).all()


def test_a_test_stopped_after_some_failures_gets_the_exact_interval():
    x = np.sort(np.random.default_rng(2).exponential(5, 40))
    sample = make_sample(np.minimum(x, x[7]), event=x <= x[7])
    fitted = fit(sample, "exponential", resolution=0)
    draws = parameter_draws(fitted.source, fitted.observed.batch(), MANY, seed=0)
    assert stats.gamma.sf(np.minimum(x, x[7]).sum() / limits(draws.theta), 8) == TAILS


@pytest.mark.slow
@pytest.mark.parametrize("events", [3, 8])
def test_a_test_stopped_at_a_set_time_reaches_the_exact_limits_of_a_poisson_count(events):
    x = np.append(np.linspace(0.1, 0.9, events), np.ones(400))
    fitted = fit(make_sample(x, event=x < 1), "exponential", resolution=0)
    draws = parameter_draws(fitted.source, fitted.batch(), MANY, seed=0)
    most, least = x.sum() / limits(draws.theta)
    # The mid-p limits are the shortest that hold their level on average; Garwood's always hold it.
    assert stats.gamma.cdf(least, events + 0.5) < 0.03
    assert stats.gamma.sf(most, events + 0.5) < 0.03
    assert most / least < 1.5 * stats.gamma.ppf(0.975, events + 1) / stats.gamma.ppf(0.025, events)


def test_few_values_above_a_limit_mirror_few_below_one():
    x = np.random.default_rng(4).normal(size=40)
    right = make_sample(np.minimum(x, -0.7), event=x < -0.7)
    left = make_sample(lower=np.where(x < -0.7, -x, np.nan), upper=np.maximum(-x, 0.7))
    one, other = (FewEvents.of(as_model("normal"), fit(s).batch()) for s in (right, left))
    assert one.share == other.share == np.mean(x >= -0.7)
    assert one.log_prior(np.array([[0.3, 2]])) == pytest.approx(
        other.log_prior(np.array([[-0.3, 2]]))
    )


@pytest.mark.slow
def test_a_regression_with_few_events_matches_integration_on_a_grid():
    dose = np.tile([-1.0, 1.0], 20)
    x = np.random.default_rng(6).exponential(np.exp(0.3 * dose))
    sample = make_sample(np.minimum(x, 0.4), event=x < 0.4, given={"dose": dose})
    fitted = fit(sample, "exponential", resolution=0)
    draws = parameter_draws(fitted.source, fitted.batch(), MANY, seed=0)
    few = FewEvents.of(fitted.whole, fitted.batch())
    level, effect = np.meshgrid(np.linspace(-2, 4, 150), np.linspace(-3, 3, 301))
    rates = np.exp(-level[..., None] - effect[..., None] * dose)
    loglik = ((x < 0.4) * np.log(rates) - rates * np.minimum(x, 0.4)).sum(axis=-1)
    prior = stats.expon.cdf(rates * x[x < 0.4].max()).mean(axis=-1) ** (np.mean(x >= 0.4) / 2)
    mass = (np.exp(few.power * loglik) * prior).sum(axis=1)
    assert (
        np.interp(limits(draws.theta[:, 1]), effect[:, 0] + 0.01, mass.cumsum() / mass.sum())
        == TAILS
    )


@pytest.mark.slow
def test_a_wide_component_that_hides_on_one_side_is_allowed_for():
    x = np.append(stats.norm.ppf((np.arange(197) + 0.5) / 197), [4.2, 5.1, 6.3])
    found = use_fit(x, "normal_mixture(k=2)", replicates=399)
    # The 1st percentile of 95% N(0, 1) and 5% N(0.5, 6²), which can give such samples.
    assert found.percentile(1).interval[0] < -4.55


def test_a_threshold_below_the_truncation_is_not_determined():
    x = 3 + np.random.default_rng(3).weibull(2, 200)
    fitted = fit(make_sample(x[x > 3.6], truncated=(3.6, None)), "shifted_weibull")
    draws = parameter_draws(fitted.source, fitted.observed.batch(), 99, seed=0)
    assert "threshold" in draws.undetermined


@pytest.mark.slow
def test_draws_between_two_truncations_stay_near_the_data_when_the_fit_runs_off():
    # A U shape is flatter than any normal, so the likelihood rises for ever with the sd.
    x = 2 * stats.beta(0.9, 0.9).ppf((np.arange(50) + 0.5) / 50) - 1
    fitted = fit(make_sample(x, truncated=(-1, 1)), "normal", resolution=0)
    assert fitted.params["sd"] > 100
    sds = parameter_draws(fitted.source, fitted.observed.batch(), 999, seed=0).theta[:, 1]
    sd = np.geomspace(0.2, 1000, 400)[:, None]
    mean = sd * np.linspace(-10, 10, 401)
    window = stats.norm.cdf(1, np.abs(mean), sd) - stats.norm.cdf(-1, np.abs(mean), sd)
    logs = stats.norm.logpdf(x[:, None, None], mean, sd).sum(axis=0) - 49.5 * np.log(window)
    weights = (np.exp(logs) * sd * (2 * stats.norm.cdf(1 / sd) - 1) ** 1.5).sum(axis=1)
    levels = np.interp(np.quantile(sds, [0.1, 0.5]), sd[:, 0], np.cumsum(weights) / weights.sum())
    assert levels == pytest.approx([0.1, 0.5], abs=4 * np.sqrt(0.25 / 999))


@pytest.mark.parametrize("kind", ["right-censored, 70%", "truncated"])
def test_the_study_of_incomplete_data_measures_the_intervals_of_use_fit(kind):
    sample = study.KINDS[kind](stats.weibull_min(1.5), 60, np.random.default_rng(0))
    found = use_fit(sample, "weibull", replicates=study.REPLICATES, seed=3)
    given = [*found.intervals.values(), *(found.percentile(q).interval for q in study.PERCENTILES)]
    assert pytest.approx(np.array(given)) == study.limits(sample, as_model("weibull"), 3).T
