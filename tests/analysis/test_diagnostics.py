"""identity_process, cluster_counts and quantile_test: numbers and pictures that agree."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import gofcore as gof
from gofcore.plots import clusters, identity, quantiles, theme

FUNCTIONS = {
    "eip": gof.identity_process,
    "cluster": gof.cluster_counts,
    "quantile": gof.quantile_test,
}
UNIFORM = "uniform(low=0, high=1)"


def figures(look):
    if look.test_name == "eip":
        along = (identity.process_figure, identity.integrated_figure)
        along += (identity.functions_figure, identity.magnified_figure)
        drawn = [draw(look, axis) for draw in along for axis in ("data", "probability")]
        return [*drawn, identity.limit_figure(look)]
    if look.test_name == "cluster":
        return [look.plot(), look.plot(1 / look.n), clusters.count_figure(look, 0.1, centred=False)]
    return [look.plot(), look.plot(centred=True), quantiles.shares_figure(look)]


def trace(figure, name):
    return next((each for each in figure.data if each.name == name), None)


@pytest.mark.parametrize("name", FUNCTIONS)
def test_pvalues_are_those_of_goodness_of_fit(name):
    x = np.random.default_rng(0).gamma(3, size=80).round(1)
    seen = []
    look = FUNCTIONS[name](x, "gamma", replicates=199, seed=4, progress=seen.append)
    everything = gof.goodness_of_fit(x, "gamma", replicates=199, seed=4)
    assert (look.statistic, look.pvalue) == (everything[name].statistic, everything[name].pvalue)
    assert seen == sorted(seen)
    assert seen[-1] == 1
    assert any("random place" in note for note in look.notes) == (name == "cluster")


@pytest.mark.parametrize(
    ("model", "draw"),
    [
        ("normal", lambda rng: rng.normal(size=60)),
        ("normal", lambda rng: rng.normal(0, 3, 60).round()),
        ("poisson", lambda rng: rng.poisson(4, 60)),
        ("uniform", lambda rng: rng.random(60)),
        ("normal(mean=0, sd=1)", lambda rng: rng.normal(size=6000)),
    ],
)
def test_the_drawn_process_leaves_its_envelope_exactly_when_eip_rejects(model, draw):
    look = gof.identity_process(draw(np.random.default_rng(1)), model, replicates=199)
    for alpha in (look.pvalue, look.pvalue - 1e-6):
        figure = type(look)(look.result, alpha).plot()
        envelope, process = figure.data[0], trace(figure, "Process")
        assert np.abs(process.y).max() == pytest.approx(look.statistic, rel=1e-9)
        assert (np.abs(process.y).max() > max(envelope.y)) == (look.pvalue <= alpha)
        assert (trace(figure, "Outside") is not None) == (look.pvalue <= alpha)
        assert (np.diff(process.x) > -1e-12).all()
        assert look.location == pytest.approx(process.x[np.abs(process.y).argmax()], rel=1e-13)


def test_the_process_finds_the_gap_between_old_faithfuls_modes(waiting):
    look = gof.identity_process(waiting, replicates=199)
    assert "between 60.5 and 72.5, with too few values" in look.sentence()
    assert f"({((waiting > 60.5) & (waiting < 72.5)).sum()} seen" in look.sentence()
    assert look.path()["process"].abs().max() == pytest.approx(look.statistic)


def test_ties_as_they_are_and_with_the_papers_jitter(waiting):
    null = "normal(mean=71, sd=14)"
    tied = gof.identity_process(waiting, null, resolution=0, replicates=19).to_frame()
    assert list(tied["statistic"]) == pytest.approx([70.5785, 35.2893], abs=1e-4)
    jittered = gof.identity_process(waiting, null, jitter=0.4, replicates=19)
    assert jittered.statistic < 30
    assert jittered.asymptotic_pvalue == pytest.approx(stats.kstwobign.sf(jittered.statistic / 5))


def test_forecasts_are_tested_through_their_probabilities():
    rng = np.random.default_rng(2)
    means = rng.normal(0, 5, 100)
    x = rng.normal(means)
    look = gof.identity_process(x, [stats.norm(mean) for mean in means], replicates=199)
    column = gof.identity_process(stats.norm.cdf(x - means), UNIFORM, replicates=199)
    assert (look.statistic, look.pvalue) == pytest.approx((column.statistic, column.pvalue))
    assert gof.identity_process(x, stats.norm(means, 0.4), replicates=199).rejected


@pytest.mark.parametrize(
    ("variant", "sizes"), [("known", [3, 2, 1]), ("modified", [2, 2]), ("estimated", [3, 2, 1])]
)
def test_clusters_are_listed_on_the_datas_axis(variant, sizes):
    x = [90, 10, 12, 15, 50, 53]
    options = {"variant": variant, "resolution": 0, "replicates": 19}
    look = gof.cluster_counts(x, "uniform(low=0, high=100)", **options)
    listed = look.clusters(0.05)
    assert list(listed["size"]) == sizes
    assert tuple(listed.iloc[1][["from", "to"]]) == (50, 53)
    assert list(look.counts_at([0, 0.05, 5])) == [sum(sizes), len(sizes), 1]


def test_rounded_values_are_clustered_within_their_cells(waiting):
    look = gof.cluster_counts(waiting, replicates=19)
    assert np.abs(look.clusters(0)["from"] - np.sort(waiting)).max() <= 0.5
    assert [len(look.clusters(level)) for level in look.levels] == list(look.counts)
    assert list(look.counts_at(look.curve.levels)) == list(look.curve.counts)


def test_the_count_envelope_holds_whole_curves_at_its_level():
    rng, n, count = np.random.default_rng(3), 50, 4000
    curve = gof.cluster_counts(rng.random(n), UNIFORM, replicates=1999).curve
    low, high = curve.envelope(0.1)
    gaps = np.diff(np.sort(rng.random((count, n))))
    counts = 1 + (gaps[:, :, None] > curve.levels).sum(axis=1)
    error = np.sqrt(0.09 / count + 0.09 / 1999)
    assert ((counts < low) | (counts > high)).any(axis=1).mean() == pytest.approx(
        0.1, abs=3 * error
    )


def test_error_bars_of_a_specified_model_are_beta_quantiles():
    x = np.random.default_rng(4).random(50)
    frame = gof.quantile_test(x, UNIFORM, levels=[0.9, 0.1, 0.5], alpha=0.2).to_frame()
    law = stats.beta(frame["rank"], 51 - frame["rank"])
    assert list(frame["sample"]) == list(np.sort(x)[[4, 24, 44]])
    for column, share in (("low", 0.1), ("high", 0.9)):
        assert law.cdf(frame[column]) == pytest.approx(share, abs=4 * np.sqrt(0.09 / 1999))


def test_shares_point_at_the_quantile_that_is_off():
    u = (np.arange(200) + 0.5) / 200
    x = np.interp(u, [0, 0.4, 0.6, 0.8, 1], [0, 0.4, 0.72, 0.8, 1])
    look = gof.quantile_test(x, UNIFORM, resolution=0, replicates=199)
    shares = look.to_frame()["share"]
    assert (shares.sum(), shares.argmax()) == pytest.approx((1, 2))
    assert "the 60% quantile counts most" in look.sentence()
    assert look.asymptotic_pvalue == pytest.approx(stats.chi2.sf(look.statistic, 4))


def test_a_laplace_model_by_the_mean_is_drawn_at_the_mean():
    x = np.random.default_rng(5).laplace(size=41)
    look = gof.quantile_test(x, "laplace", levels=0.5, estimator="mean", replicates=19)
    assert tuple(look.to_frame().loc[0, ["sample", "model"]]) == pytest.approx(
        (np.median(x), x.mean())
    )


@pytest.mark.parametrize("name", FUNCTIONS)
def test_figures_stay_small_and_say_what_they_show(name):
    look = FUNCTIONS[name](np.random.default_rng(6).normal(size=50_000), replicates=19)
    for figure in figures(look):
        assert len(figure.to_json()) < 300_000
        assert theme.caption(figure).endswith(".")


@pytest.mark.parametrize("name", FUNCTIONS)
def test_too_few_replicates_are_not_read_as_no_evidence(name, waiting):
    look = FUNCTIONS[name](waiting, alpha=0.001, replicates=19)
    assert "too few" in look.sentence()
    assert figures(look)


finite = st.floats(allow_nan=False, allow_infinity=False)
values = st.one_of(
    *(st.lists(kind, min_size=5, max_size=12) for kind in (finite, st.integers(0, 9))),
    st.lists(st.floats(0.01, 50), min_size=5, max_size=30, unique=True),
)
odd_levels = st.none() | st.floats() | st.lists(st.floats(0, 1), max_size=3) | st.text(max_size=2)
models = st.sampled_from(["normal", "laplace", "gamma", "uniform", "poisson", UNIFORM])


@pytest.mark.slow
@pytest.mark.parametrize("name", FUNCTIONS)
@given(x=values, model=models, levels=st.just("default") | odd_levels)
def test_any_input_gives_a_result_or_a_refusal(name, x, model, levels):
    options = {} if name == "eip" or levels == "default" else {"levels": levels}
    try:
        look = FUNCTIONS[name](x, model, replicates=19, **options)
    except gof.GofError:
        return
    assert 0 < look.pvalue <= 1
    assert not look.to_frame().isna().any().any()
    assert "nan" not in repr(look)
    assert look.plot().data


@pytest.mark.parametrize("look", [gof.identity_process, gof.cluster_counts, gof.quantile_test])
def test_another_level_needs_no_new_replicates(look, waiting):
    usual, asked = (look(waiting, alpha=alpha, replicates=99) for alpha in (0.05, 0.2))
    assert usual.at(0.2).to_dict() == asked.to_dict() != usual.to_dict()
