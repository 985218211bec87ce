"""Confidence bands: their numbers, their reading off, and their refusals."""

import json
import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from gofcore.analysis.bands.band import METHODS, confidence_band
from gofcore.analysis.goodness.goodness_of_fit import goodness_of_fit
from gofcore.errors import GofError
from gofcore.plots import theme
from gofcore.plots.bands import VIEWS
from gofcore.plots.bands_envelope import envelope_figure
from gofcore.recording.sample import Sample
from validation.papers.bands import centred_upper, ideal_band, simulated_coverage


def normal(n, seed=0):
    return np.random.default_rng(seed).normal(size=n)


def test_the_ks_band_is_the_ecdf_plus_and_minus_scipys_quantile():
    x = normal(50)
    band = confidence_band(x, "ks", 0.9, dependence="independent")
    distance, ecdf = stats.kstwo.ppf(0.9, 50), np.arange(1, 51) / 50
    assert band.kappa == pytest.approx(distance)
    np.testing.assert_array_equal(band.x, np.sort(x))
    np.testing.assert_allclose(band.lower, np.clip(ecdf - distance, 0, 1), atol=1e-8)
    np.testing.assert_allclose(band.upper, np.clip(ecdf + distance, 0, 1), atol=1e-8)


@pytest.mark.parametrize("method", METHODS)
def test_simulated_coverage_is_nominal_and_ties_only_raise_it(method):
    error = math.sqrt(0.95 * 0.05 / 5000)
    assert simulated_coverage(method, 40, 5000) == pytest.approx(0.95, abs=3.5 * error)
    assert simulated_coverage(method, 40, 5000, step=0.5) > 0.95


@pytest.mark.parametrize("n", [100, 500, 4000])
def test_figures_2_and_3_multiscale_does_well_in_the_tail_and_the_centre(n):
    places = np.array([-3.0, 0.0])
    (tail, centre), owen, ks = (
        centred_upper(ideal_band(n, method), places)
        for method in ("multiscale", "berk_jones", "ks")
    )
    assert owen[0] < tail < min(1.25 * owen[0], ks[0] / 2)
    assert ks[1] < centre < owen[1]


def test_figure_4_s_trades_one_side_of_a_tail_for_the_other():
    places = np.array([-3.0, 0.0, 2.5])
    left, centre, right = np.transpose(
        [centred_upper(ideal_band(500, s=s), places) for s in (0.6, 1, 1.4)]
    )
    assert (np.diff(left) > 0).all()
    assert centre.argmin() == 1
    assert (np.diff(right) < 0).all()


@pytest.mark.parametrize("method", ["multiscale", "berk_jones", "ks"])
def test_a_fixed_curve_leaves_the_band_exactly_when_its_test_rejects(method):
    model, outcomes = "normal(mean=0, sd=1)", set()
    for seed in range(25):
        x = normal(30, seed)
        pvalue = goodness_of_fit(x, model, tests=[method], replicates=19)[method].pvalue
        assert confidence_band(x, method, 0.6).check(model).inside == (pvalue > 0.4)
        outcomes.add(pvalue > 0.4)
    assert outcomes == {True, False}


def test_ties_are_compared_at_the_edges_of_their_cells():
    x = np.round(normal(2000))
    band = confidence_band(x)
    assert band.check("normal(mean=0, sd=1)").inside
    assert not confidence_band(x, resolution=0).check("normal(mean=0, sd=1)").inside
    points = np.linspace(-5, 5, 401)
    lower, upper = band.at(points)
    assert (lower <= stats.norm.cdf(points)).all()
    assert (stats.norm.cdf(points) <= upper).all()
    np.testing.assert_array_equal(band.at(band.x + 0.5), (band.lower, band.upper))


@pytest.mark.parametrize("resolution", ["auto", 0])
def test_a_true_model_of_counts_stays_inside(resolution):
    x = np.random.default_rng(0).poisson(3, 1000)
    band = confidence_band(x, resolution=resolution)
    assert band.check("poisson(mean=3)").inside
    assert not band.check("poisson(mean=3.5)").inside


@pytest.mark.parametrize("step", [0, 0.25])
def test_quantile_intervals_are_where_the_band_crosses_the_level(step):
    x = normal(60)
    band = confidence_band(np.round(x / step) * step if step else x, resolution=step)
    points = np.linspace(-4, 4, 80_001)
    lower, upper = band.at(points)
    for q, _, first, last in band.quantiles([0.01, 0.2, 0.5, 0.7, 0.99]).to_numpy():
        possible = points[(upper >= q) & (lower < q)]
        assert np.clip([first, last], -4, 4) == pytest.approx(possible[[0, -1]], abs=2e-4)
    assert band.quantiles(0.99)["upper"].item() == math.inf


def test_the_sample_quantile_is_not_thrown_by_floating_point():
    assert confidence_band(np.arange(1, 101)).quantiles(0.07)["estimate"].item() == 7


def test_old_faithful_leaves_the_band_between_its_modes(waiting):
    check = confidence_band(waiting).check("normal")
    assert "leaves the 95% multiscale band, most clearly near 74.5" in check.sentence()
    stretch = check.to_frame().query("side == 'above'").iloc[0]
    assert stretch["ecdf"] == np.mean(waiting < 74.5)
    assert stretch["model"] == pytest.approx(stats.norm.cdf(74.5, 70.9, 13.57), abs=0.001)


@pytest.mark.parametrize("model", ["normal", "uniform"])
def test_a_fitted_curve_inside_is_called_weak_evidence(model):
    x = np.random.default_rng(0).random(30)
    assert "weak evidence" in confidence_band(x).check(model).sentence()


def test_the_table_covers_the_whole_line(waiting):
    band = confidence_band(waiting)
    table = band.to_frame()
    assert list(table) == ["x", "edge", "ecdf", "lower", "upper"]
    assert table.iloc[0].tolist()[:4] == [-math.inf, 42.5, 0, 0]
    assert table["upper"].iloc[-1] == 1
    assert json.loads(json.dumps(band.to_dict()))["kappa"] == pytest.approx(4.61531, abs=1e-5)
    assert "4.6153, exact" in repr(band)


def test_a_huge_sample_says_how_its_band_was_found_and_draws_lightly():
    heard = []
    band = confidence_band(normal(300_000), progress=heard.append)
    assert band.calibration == "extrapolated"
    assert "extrapolated" in band.notes[0]
    assert heard == sorted(heard)
    assert heard[-1] == 1
    figure = band.plot("logistic", view="centred")
    assert max(len(trace.x) for trace in figure.data) < 2000
    assert "Outside the band" in {trace.name for trace in figure.data}


@pytest.mark.parametrize("view", VIEWS)
def test_each_view_has_a_caption_and_keeps_a_name_literal(waiting, view):
    figure = confidence_band(Sample(waiting, "<b>wait</b>")).plot("normal", view=view)
    assert theme.caption(figure)
    assert "<b>wait" not in str(figure.layout)


@pytest.mark.parametrize("seed", range(6))
def test_the_envelope_is_left_exactly_when_the_test_rejects(seed):
    x = np.round(normal(60, seed), 1)
    result = goodness_of_fit(x, "normal", tests=["multiscale"], replicates=199)
    names = {trace.name for trace in envelope_figure(result, 0.5).data}
    assert ("Outside the envelope" in names) == (result["multiscale"].pvalue <= 0.5)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"method": "owen"}, "berk_jones"),
        ({"level": 95}, "level"),
        ({"s": 0}, "s of a band"),
        ({"nu": 0.75}, "nu"),
        ({"progress": 3}, "progress"),
    ],
)
def test_bad_options_are_refused_by_name(options, cause):
    with pytest.raises(GofError, match=cause):
        confidence_band(normal(20), **options)


def test_a_percentage_in_place_of_a_probability_gets_a_hint():
    with pytest.raises(GofError, match=r"write 0\.99"):
        confidence_band(normal(20)).quantiles(99)


@given(
    st.lists(st.floats(allow_nan=False, allow_infinity=False), min_size=5, max_size=12),
    st.sampled_from(list(METHODS)),
    st.floats(0.01, 1) | st.floats(),
    st.floats(0, 2),
    st.floats(0.75, 1000),
    st.floats(),
)
def test_any_floats_give_a_band_or_a_refusal(x, method, level, s, nu, point):
    try:
        band = confidence_band(x, method, level, s, nu)
        assert math.isfinite(band.kappa)
        assert (
            (band.lower >= 0).all() and (band.lower <= band.upper).all() and (band.upper <= 1).all()
        )
        assert repr(band)
        assert band.check("normal(mean=0, sd=1)").sentence()
        band.plot("normal(mean=0, sd=1)", view="tails")
        assert band.at(point)[0] <= band.at(point)[1]
    except GofError as refusal:
        assert str(refusal)


def test_a_band_and_its_check_count_the_values_to_the_left():
    x = np.array([1.5, 1.5, 2.25, 3.0, 4.75, 4.75, 4.75, 6.0])
    band = confidence_band(x, resolution=0)
    assert band.counts.tolist() == [2, 3, 4, 7, 8]
    check = band.check("normal")
    between = ~np.isin(check.positions, x)
    assert (check.counts == x.searchsorted(check.positions))[between].all() and between.any()
