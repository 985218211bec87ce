"""ε* for censored, truncated and grouped rows, against literal computations."""

import json

import numpy as np
import pytest
from scipy import optimize, stats

import gofcore as gof
from gofcore.analysis.almost.relevance import weigh
from gofcore.calibration import resampling
from gofcore.recording.incomplete.tallied import Tallied
from validation.closeness import almost_incomplete as study
from validation.hiding import KINDS, Law

WEIBULL = stats.weibull_min(1.8, scale=20)


def drawn(kind, n, seed=0, law=WEIBULL):
    return KINDS[kind](law, n, np.random.default_rng(seed))


def lives(n, seed=0):
    rng = np.random.default_rng(seed)
    x, limits = WEIBULL.rvs(n, random_state=rng), rng.exponential(35, n)
    return np.minimum(x, limits), x <= limits


def product_limit(t, exits, seen, entries=-np.inf, after=-np.inf):
    survival = np.ones(len(t))
    for event in np.unique(exits[seen & (exits > after)]):
        risk = np.sum((entries < event) & (exits >= event))
        survival[t >= event] *= 1 - np.sum(seen & (exits == event)) / risk
    return 1 - survival


def nodes(result, count=100_001):
    return np.linspace(*result.scope.range, count)


@pytest.mark.parametrize("p", [1, 2])
def test_right_censored_rows_are_measured_by_scipys_kaplan_meier(p):
    x, seen = lives(80)
    result = gof.almost_fit(gof.make_sample(x, event=seen), "exponential", p, replicates=19)
    assert result.scope.range == (x[seen].min(), np.sort(x)[-5])
    t = nodes(result)
    estimate = stats.ecdf(stats.CensoredData.right_censored(x, ~seen)).cdf.evaluate(t)
    gap = np.abs(estimate - stats.expon.cdf(t, scale=x.sum() / seen.sum()))
    assert result.distance == pytest.approx(np.trapezoid(gap**p, t) ** (1 / p), 1e-4)
    mean = t[0] + np.trapezoid(1 - estimate, t)
    crudest = np.abs(estimate - (t >= mean))
    assert result.baseline == pytest.approx(np.trapezoid(crudest**p, t) ** (1 / p), 1e-4)


def test_left_censored_rows_mirror_right_censored_ones():
    x, seen = lives(80)
    right = gof.almost_fit(gof.make_sample(x, event=seen), "normal", replicates=19)
    mirrored = gof.make_sample(lower=np.where(seen, -x, np.nan), upper=-x)
    left = gof.almost_fit(mirrored, "normal", replicates=19)
    assert left.distance == pytest.approx(right.distance, 1e-5)
    assert left.scope.range == pytest.approx(np.negative(right.scope.range[::-1]))


def test_truncated_rows_are_held_against_the_model_within_the_window():
    x = np.sort(WEIBULL.ppf(np.random.default_rng(0).uniform(0.4, 1, 60)))
    result = gof.almost_fit(gof.make_sample(x, truncated=(13.0, None)), "lognormal", replicates=19)
    t, cdf = nodes(result), result.fit.cdf
    gap = np.searchsorted(x, t, "right") / 60 - (cdf(t) - cdf(13.0)) / (1 - cdf(13.0))
    assert result.distance == pytest.approx(np.trapezoid(np.abs(gap), t), 1e-3)
    assert "given that it is above 13," in result.sentence()


def test_late_entry_starts_once_enough_rows_are_at_risk():
    sample = drawn("late entry, 45% censored", 120)
    (exits, upper), entries = sample.limits, sample.truncated[0]
    result = gof.almost_fit(sample, "exponential", replicates=19)
    start, t, cdf = result.scope.window[0], nodes(result), result.fit.cdf
    assert start >= np.sort(entries)[4]
    assert min(np.sum((entries < each) & (exits >= each)) for each in t[::100]) >= 5
    gap = product_limit(t, exits, exits == upper, entries, start)
    gap -= (cdf(t) - cdf(start)) / (1 - cdf(start))
    assert result.distance == pytest.approx(np.trapezoid(np.abs(gap), t), 1e-3)


def table(counts, edges=(2.0, 5, 6, 10)):
    return gof.make_sample(lower=[np.nan, *edges], upper=[*edges, np.nan], counts=counts)


def test_a_table_is_measured_at_its_edges():
    counts, edges = np.array([12, 40, 9, 25, 14]), np.array([2.0, 5, 6, 10])
    result = gof.almost_fit(table(counts), "normal", replicates=19)
    gap = np.abs(np.cumsum(counts)[:-1] / 100 - result.fit.cdf(edges))
    assert result.distance == pytest.approx(np.trapezoid(gap, edges))
    assert "at the class edges from 2 to 10" in result.sentence()
    assert "or within a class" in result.meaning()


def test_a_tables_resamples_are_as_wide_as_its_classes(monkeypatch):
    widths, draw = set(), resampling._draw_counts
    monkeypatch.setattr(
        resampling, "_draw_counts", lambda rng, c, *rest: widths.add(len(c)) or draw(rng, c, *rest)
    )
    gof.almost_fit(table(np.array([12, 40, 9, 25, 14]) * 500), "normal", replicates=19)
    assert widths == {5}


def test_overlapping_intervals_are_measured_by_the_nonparametric_maximum():
    lower = np.array([np.nan, np.nan, 2, 2, 4, 4, 7, 7, 9])
    upper = np.array([2, 4, 4, 7, 7, 9, 9, np.nan, np.nan])
    counts, limits = np.array([9, 6, 14, 8, 11, 7, 10, 5, 12]), np.array([2.0, 4, 7, 9])
    inside = np.array([1, 3, 5, 8, 10])
    holds = ~(inside < lower[:, None]) & ~(inside > upper[:, None])

    def masses(logs):
        return np.exp(logs) / np.exp(logs).sum()

    best = optimize.minimize(lambda z: -counts @ np.log(holds @ masses(z)), np.zeros(5), tol=1e-9)
    sample = gof.make_sample(lower=lower.repeat(counts), upper=upper.repeat(counts))
    result = gof.almost_fit(sample, "exponential", replicates=19)
    gap = np.abs(np.cumsum(masses(best.x))[:-1] - result.fit.cdf(limits))
    assert result.distance == pytest.approx(np.trapezoid(gap, limits), 1e-3)
    assert "at 4 of the rows' limits from 2 to 9" in result.sentence()
    assert "between those limits" in result.meaning()


def test_the_resamples_agree_with_a_literal_bootstrap():
    x, seen = lives(150)
    result = gof.almost_fit(gof.make_sample(x, event=seen), "exponential", replicates=2000)
    t, rng, again, fixed = nodes(result, 1001), np.random.default_rng(1), [], []
    model = result.fit.cdf(t)
    for rows in rng.integers(150, size=(400, 150)):
        estimate = product_limit(t, x[rows], seen[rows])
        refit = 1 - np.exp(-t * seen[rows].sum() / x[rows].sum())
        again.append(np.trapezoid(np.abs(estimate - refit), t))
        fixed.append(np.trapezoid(np.abs(estimate - model), t))
    error = np.sqrt(1 / 400 + 1 / 2000)
    assert result.bootstraps.sd == pytest.approx(np.std(again), 3 * error / np.sqrt(2))
    # A 95% quantile has the standard error 2.1 sd / √B.
    margin = 3 * 2.1 * np.std(fixed) * error
    assert result.epsilon_star == pytest.approx(np.quantile(fixed, 0.95), abs=margin)


@pytest.mark.parametrize("kind", ["late entry, 45% censored", "truncated, censored and rounded"])
def test_other_counts_have_the_likelihood_of_the_rows_repeated(kind):
    fitted = gof.fit(drawn(kind, 60), "weibull")
    tallied, (shape, scale) = Tallied.of(fitted.observed.known), fitted.theta[0]
    rows, law = tallied.rows, stats.weibull_min(shape, scale=scale)
    counts = np.random.default_rng(0).multinomial(60, tallied.counts / 60).astype(float)
    each = np.where(rows.low < rows.high, law.sf(rows.low) - law.sf(rows.high), law.pdf(rows.low))
    found = fitted.model.family.logliks(tallied.batch(counts[None]), fitted.theta)
    assert found.item() == pytest.approx(counts @ np.log(each / law.sf(rows.first)))


@pytest.mark.parametrize(
    "kind",
    ["right-censored, 30%", "three detection limits, 40% censored", "intervals, and 30% seen"],
)
def test_pooling_leaves_the_bound_as_it_is(kind, monkeypatch):
    sample, resamples = drawn(kind, 3000), 300
    whole = gof.almost_fit(sample, "exponential", replicates=resamples)
    monkeypatch.setattr(resampling, "MOST_DISTINCT", 1000)
    pooled = gof.almost_fit(sample, "exponential", replicates=resamples)
    assert any("groups of neighbouring" in note for note in pooled.notes)
    assert pooled.distance == whole.distance
    error = 2.1 * whole.bootstraps.fixed_changes.std() * np.sqrt(2 / resamples)
    assert pooled.epsilon_star == pytest.approx(whole.epsilon_star, abs=3 * error)


def test_a_misfit_beyond_the_range_is_disclaimed():
    x = np.random.default_rng(0).exponential(10, 50_000)
    x = np.where(x > 12, 10 * x, x)
    stopped = gof.make_sample(np.minimum(x, 12), event=x <= 12)
    result = gof.almost_fit(stopped, "exponential", replicates=99)
    assert result.close
    assert "over the observed range from" in result.sentence()
    assert "close there" in result.sentence()
    for text in (result.meaning(), weigh(result, rejected=False), weigh(result, rejected=True)):
        assert "says nothing of the model outside that range" in text
        assert "percentiles" not in text
    assert "observed range" in result.within(1).sentence
    assert json.loads(json.dumps(result.to_dict()))["scope"]["range"][1] == 12


@pytest.mark.parametrize(
    "truth",
    [
        "poisson(mean=9)",
        "cauchy(location=20, scale=3)",
        "normal_mixture(k=2, weight1=0.4, mean1=20, sd1=2, weight2=0.6, mean2=28, sd2=3)",
    ],
)
@pytest.mark.parametrize("kind", ["right-censored, 30%", "intervals, and 30% seen", "truncated"])
def test_counts_heavy_tails_and_mixtures_get_a_bound_that_holds(kind, truth):
    law = Law(truth)
    result = gof.almost_fit(drawn(kind, 150, law=law), law.family.name, alpha=0.001, replicates=39)
    assert study.true_distance(result, law) < result.epsilon_star < np.inf
    assert result.plot().data


@pytest.mark.slow
@pytest.mark.parametrize("kind", ["right-censored, 70%", "one inspection a row"])
def test_the_bound_keeps_its_level(kind):
    runs = 40
    found = study.outcomes(kind, "wrong", 60, runs)
    assert len(found) == runs
    assert found.mean().max() < 0.05 + 2 * np.sqrt(0.05 * 0.95 / runs)


def test_rows_without_a_range_are_refused():
    halves = gof.make_sample(lower=[0, 5], upper=[5, 10], counts=[30, 20], truncated=(0, 10))
    with pytest.raises(gof.GofError, match="at least three classes"):
        gof.almost_fit(halves, "exponential(scale=5)")
    with pytest.raises(gof.GofError, match="more rows are needed"):
        gof.almost_fit(gof.make_sample([1, 2, 3, 5.5, 6.1, 7.3], event=[0, 0, 0, 1, 1, 1]))
    x = WEIBULL.rvs(50, random_state=0)
    reach = np.random.default_rng(0).uniform(1, 15, (2, 50))
    both = gof.make_sample(x, truncated=(x - reach[0], x + reach[1]))
    with pytest.raises(gof.GofError, match="each have their own truncation"):
        gof.almost_fit(both, "normal")
