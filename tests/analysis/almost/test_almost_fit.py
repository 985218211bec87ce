"""Almost goodness-of-fit: the paper's numbers, the tests for a margin, and the refusals."""

import json
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from gofcore import GofError
from gofcore.analysis.almost.almost_fit import almost_fit
from gofcore.analysis.almost.mixture_order import mixture_order
from gofcore.calibration import resampling
from gofcore.distributions.registry import FAMILIES
from gofcore.plots import theme
from gofcore.recording.pooling import pool
from validation.papers import almost as study


@pytest.fixture(scope="module")
def faithful(waiting):
    return almost_fit(waiting)


@pytest.mark.slow
@pytest.mark.parametrize("example", study.EXAMPLES, ids=lambda example: example.model)
def test_large_samples_approach_the_population_distances(example):
    x = example.draw(np.random.default_rng(0), 200_000)
    result = almost_fit(x, example.model, example.p, replicates=100)
    assert result.distance == pytest.approx(example.printed, abs=3 * result.bootstraps.sd)
    assert result.bootstraps.sd < 0.001
    assert any("all 200,000 values" in note and "groups" in note for note in result.notes)
    assert study.population_distance(example) == pytest.approx(example.printed, abs=5e-5)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("example", "sizes"), [(study.EXAMPLES[0], (0.067, 0.050)), (study.EXAMPLES[1], (0.083, 0.055))]
)
def test_size_at_the_boundary_as_in_figures_1_and_2(example, sizes):
    runs = 200
    bounds = study.bounds(example, 500, runs, resamples=99)
    for size, column in zip(sizes, bounds.T, strict=True):
        error = np.sqrt(size * (1 - size) / runs)
        assert np.mean(column < example.printed) == pytest.approx(size, abs=3 * error)
        assert np.mean(column < example.printed + 0.09) > 0.9


@pytest.mark.slow
def test_agrees_with_a_literal_bootstrap():
    rng = np.random.default_rng(1)
    x, t = rng.weibull(2, 150), np.linspace(0, 20, 10_001)

    def distance(sample):
        ecdf = np.searchsorted(np.sort(sample), t, side="right") / len(sample)
        return np.trapezoid(np.abs(ecdf - 1 + np.exp(-t / sample.mean())), t)

    again = np.array([distance(rng.choice(x, len(x))) for _ in range(2000)])
    result = almost_fit(x, "exponential", replicates=10_000, bootstrap=2)
    error = again.std() / np.sqrt(2000)
    assert result.distance == pytest.approx(distance(x), 1e-3)
    assert result.epsilon_star == pytest.approx(distance(x) + 1.645 * again.std(), abs=4 * error)
    first = 2 * distance(x) - np.quantile(again, 0.05)
    assert result.at(bootstrap=1).epsilon_star == pytest.approx(first, abs=7 * error)
    assert result.improvement == pytest.approx(
        1 - result.epsilon_star / np.abs(x - x.mean()).mean()
    )


@pytest.mark.slow
@pytest.mark.parametrize(("df", "resolution"), [(5, 0), (1e9, 0), (5, 1e-4)])
def test_pooling_leaves_the_bootstrap_as_it_was(df, resolution, monkeypatch):
    x = np.random.default_rng(2).standard_t(df, 8000)
    pooled = almost_fit(x, replicates=1000, resolution=resolution)
    monkeypatch.setattr(resampling, "MOST_DISTINCT", 10**6)
    literal = almost_fit(x, replicates=1000, resolution=resolution)
    assert len(pooled.notes) == len(literal.notes) + 1
    assert pooled.distance == literal.distance
    # Two sds from 1,000 resamples each differ by 3.2% on average.
    assert pooled.bootstraps.sd == pytest.approx(literal.bootstraps.sd, rel=0.1)
    assert pooled.noise == pytest.approx(literal.noise, rel=0.1)
    assert pooled.epsilon_star == pytest.approx(literal.epsilon_star, rel=0.1)


def test_pooling_keeps_the_total_the_mean_the_extremes_and_large_ties():
    values = np.sort(np.random.default_rng(3).normal(size=20_000))
    counts = np.ones(20_000)
    counts[7000] = 500
    means, sizes = pool(values, counts, 600)
    assert (sizes.sum(), means[0], means[-1]) == (counts.sum(), values[0], values[-1])
    assert means @ sizes == pytest.approx(values @ counts)
    assert sizes[means == values[7000]] == [500]
    assert (np.diff(means) > 0).all()
    assert len(means) < 700


@pytest.mark.slow
@pytest.mark.parametrize("name", FAMILIES)
def test_every_family_bounds_its_own_samples(name):
    family = FAMILIES[name]
    x = family.draw(np.random.default_rng(4), np.array([family.example], dtype=float), 1, 300)[0]
    result = almost_fit(x, name, p=2, replicates=99)
    assert 0 < result.distance < result.epsilon_star
    assert result.distance < 1.5 * result.noise
    assert result.failed <= 2


@pytest.mark.slow
def test_a_fully_specified_model_is_not_refitted():
    x = np.random.default_rng(5).normal(0.5, 1, 4000)
    result = almost_fit(x, stats.norm(0, 1), replicates=1000)
    # One CDF lies above the other, so the distance is the difference of the means.
    assert result.distance == pytest.approx(x.mean(), abs=1e-3)
    assert result.bootstraps.sd == pytest.approx(x.std() / np.sqrt(4000), rel=0.07)


def test_rounding_is_no_distance():
    x = np.round(np.random.default_rng(6).normal(0, 1, 20_000))
    assert almost_fit(x, replicates=99).distance < 0.01
    assert almost_fit(x, replicates=99, resolution=0).distance > 0.2


@pytest.mark.slow
def test_the_rule_for_close(faithful, waiting):
    rng = np.random.default_rng(7)
    large = almost_fit(rng.standard_t(30, 100_000), replicates=200)
    assert large.close and large.distance > large.noise
    assert not faithful.close and not faithful.adequate
    assert "not close" in faithful.sentence()
    assert almost_fit(waiting, "normal_mixture(k=2)").adequate
    small = almost_fit(rng.normal(size=30))
    assert small.adequate and not small.close
    assert "depends on your margin" in small.sentence()


@pytest.mark.parametrize("bootstrap", [1, 2, 3])
@pytest.mark.parametrize("alpha", [0.001, 0.05, 0.3])
def test_pvalues_bounds_and_curve_agree(faithful, alpha, bootstrap):
    result = faithful.at(alpha, bootstrap)
    bound = result.epsilon_star
    assert result.pvalue(bound * 1.000001) <= alpha < result.pvalue(bound * 0.999999)
    assert result.within(bound * 1.000001).shown and not result.within(bound * 0.999999).shown
    assert result.curve([alpha])[f"bootstrap_{bootstrap}"].item() == bound
    assert (np.diff(result.curve()[f"bootstrap_{bootstrap}"]) <= 0).all()
    lower = result.bootstraps.lower(alpha, bootstrap)
    assert result.at_least(float(lower) * 0.999999, ordinary_pvalue=1e-4).shown
    assert not result.at_least(float(lower) * 1.000001, ordinary_pvalue=1e-4).shown
    assert result.pvalue(1e300) > 0


@pytest.mark.slow
def test_the_dual_test_needs_the_ordinary_test_to_reject(faithful):
    assert faithful.at_least(2).shown
    true = almost_fit(np.random.default_rng(8).normal(size=300))
    assert true.bootstraps.pvalue(1e-3, 2, dual=True) < 0.05
    decision = true.at_least(1e-3)
    assert not decision.shown and decision.pvalue > 0.05
    assert "ordinary test does not reject" in decision.sentence


@pytest.mark.slow
def test_a_bound_below_the_distance_is_flagged():
    rng = np.random.default_rng(9)
    results = [almost_fit(rng.normal(size=100), replicates=199, bootstrap=1) for _ in range(20)]
    below = [each.epsilon_star < each.distance for each in results]
    assert any(below) and not all(below)
    assert below == [any("below the observed" in w for w in each.warnings) for each in results]


def test_an_infinite_distance_is_refused_with_a_p_that_would_do():
    x = np.random.default_rng(10).standard_cauchy(200)
    with pytest.raises(GofError, match=r"infinite.*higher power") as refusal:
        almost_fit(x, "cauchy")
    assert [remedy.keywords for remedy in refusal.value.remedies] == [{"p": 3, "bootstrap": 3}]
    assert "may not hold" in almost_fit(x, "cauchy", 2, replicates=99, bootstrap=2).sentence()
    assert not almost_fit(x, "cauchy", 3, replicates=99).warnings
    assert not almost_fit(x, "cauchy", 5, replicates=99, bootstrap=2).long_tailed


def test_a_tail_that_may_be_too_heavy_is_refused():
    x = (1 - (np.arange(100) + 0.5) / 100) ** (-1 / 1.05)
    with pytest.raises(GofError, match="cannot rule out an infinite"):
        almost_fit(x, "pareto", replicates=200)


@pytest.mark.parametrize(("scale", "shift"), [(1e-9, 0), (1e9, 0), (1, 1e9), (1e90, 0)])
def test_the_bound_follows_the_units(scale, shift):
    x = np.random.default_rng(11).gamma(3, size=100)
    plain = almost_fit(x, p=2, replicates=99, resolution=0)
    moved = almost_fit(x * scale + shift, p=2, replicates=99, resolution=0)
    assert moved.epsilon_star == pytest.approx(plain.epsilon_star * np.sqrt(scale), 1e-4)
    assert moved.improvement == pytest.approx(plain.improvement, 1e-4)


def test_the_seed_alone_decides(faithful, waiting):
    heard = []
    with ThreadPoolExecutor(3) as executor:
        again = almost_fit(waiting[::-1], executor=executor, progress=heard.append)
    assert again.epsilon_star == faithful.epsilon_star != almost_fit(waiting, seed=1).epsilon_star
    assert heard == sorted(heard) and heard[-1] == 1


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"p": 0.5}, "p must be"),
        ({"p": np.inf}, "p must be"),
        ({"alpha": 0}, "alpha must be"),
        ({"bootstrap": 4}, "bootstrap must be"),
        ({"replicates": 3}, "replicates must be"),
        ({"bootstrap": 1, "alpha": 0.001, "replicates": 100}, "at least 999 resamples"),
    ],
)
def test_bad_options_are_refused(waiting, options, cause):
    for function in (almost_fit, mixture_order):
        with pytest.raises(GofError, match=cause):
            function(waiting, **options)


@pytest.mark.slow
def test_old_faithful_needs_two_components(waiting, faithful):
    order = mixture_order(waiting)
    assert order.k == 2
    assert order[1].epsilon_star == pytest.approx(faithful.epsilon_star, 1e-4)
    assert order.table().shape == (5, 7)
    papers = [f"L{p}, Bootstrap {bootstrap}" for p in (1, 2) for bootstrap in (1, 2)]
    assert order.table().columns[1:5].tolist() == papers
    assert "†" in order.table()["L1, Bootstrap 1"][4] and "†" not in order.table().iloc[0, 1]
    assert len(order.to_frame()) == 30
    assert order.at(bootstrap=1)[2].bootstrap == 1
    assert "2 normal components are enough" in repr(order)
    assert mixture_order(waiting, 1, replicates=99).k is None
    json.dumps(order.to_dict(), allow_nan=False)
    assert theme.caption(order.plot())


@pytest.mark.parametrize("model", ["normal", "poisson"])
def test_the_shaded_area_is_the_distance(waiting, model):
    result = almost_fit(waiting, model, replicates=19)
    gap = result.plot().data[-1]
    assert np.trapezoid(np.abs(gap.y), gap.x) == pytest.approx(result.distance, 0.02)
    assert theme.caption(result.plot("curve"))


def test_a_large_sample_makes_a_small_figure():
    result = almost_fit(np.random.default_rng(12).normal(size=50_000), replicates=19)
    assert len(result.plot().to_json()) < 300_000


VALUES = st.one_of(
    st.lists(st.floats(), max_size=12),
    st.lists(st.floats(allow_nan=False, allow_infinity=False), min_size=5, max_size=12),
    st.lists(st.floats(0, 100), min_size=5, max_size=30),
    st.lists(st.integers(0, 6), min_size=5, max_size=30),
)
MODELS = st.sampled_from([*FAMILIES, "normal(mean=0, sd=1)", "uniform(low=0, high=1)"])
POWERS = st.one_of(st.sampled_from([1, 2]), st.floats(min_value=1))


@pytest.mark.slow
@given(VALUES, MODELS, POWERS, st.sampled_from(["auto", 0]))
def test_any_input_gives_a_result_or_a_refusal(x, model, p, resolution):
    try:
        result = almost_fit(x, model, p, replicates=19, resolution=resolution)
    except GofError:
        return
    assert np.isfinite([result.distance, result.epsilon_star, result.improvement]).all()
    assert 0 < result.pvalue(1.0) <= 1
    assert repr(result) and result.plot() and json.dumps(result.to_dict(), allow_nan=False)


@pytest.mark.slow
@given(VALUES, POWERS, st.sampled_from(["auto", 0]))
def test_any_input_gives_an_order_or_a_refusal(x, p, resolution):
    try:
        order = mixture_order(x, 3, p=p, replicates=19, resolution=resolution)
    except GofError:
        return
    assert np.isfinite([each.improvement for row in order.fits.values() for each in row]).all()
    assert repr(order)
