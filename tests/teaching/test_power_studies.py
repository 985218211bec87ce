"""The numbers behind the power lab."""

import math
from contextlib import suppress

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from gofcore import GofError, power, specs
from gofcore.analysis.power.study import PowerResult
from gofcore.distributions.populations.alternatives import PRESETS
from gofcore.distributions.registry import FAMILIES
from gofcore.plots.power import bars_figure
from gofcore.teaching import studies
from gofcore.teaching.almost_power import stream_almost_power
from gofcore.teaching.contrast import contrast, true_distance
from gofcore.teaching.lab_figures import contrast_figure
from gofcore.teaching.power_curves import SIZES, PowerCurve, stream_curve
from gofcore.teaching.printed import PRINTED
from gofcore.teaching.studies import ALMOST_EXAMPLES, Alternative

NORMAL = "normal(mean=0, sd=1)"
NAMES = [*PRESETS, *FAMILIES]


def test_a_curve_converges_to_what_power_returns():
    points = {mean: (f"shifted_normal(mean={mean})", 100) for mean in (0.0, 0.3)}
    first, *_, last = stream_curve(NORMAL, "mean", points, ["ks"], replicates=3000, seed=4)
    alone = power(NORMAL, "shifted_normal", 100, replicates=3000, seed=4, tests="ks")
    assert last.powers("ks")[1] == alone["ks"]
    assert first.results[0].replicates < last.results[0].replicates == 3000
    assert first.errors("ks")[0] > last.errors("ks")[0]


def test_the_needed_size_gives_the_power_wanted():
    *_, curve = stream_curve(NORMAL, "n", {n: ("shifted_normal", n) for n in SIZES}, ["ks"])
    needed = curve.needed("ks", 0.8)
    assert needed.low < needed.n < needed.high < curve.x[-1] < SIZES[-1]
    rows = np.random.default_rng(1).normal(0.3, size=(4000, needed.n))
    statistics = stats.ks_1samp(rows, stats.norm.cdf, axis=1, method="asymp").statistic
    assert np.mean(statistics > stats.kstwo.isf(0.05, needed.n)) == pytest.approx(0.8, abs=0.04)


def test_the_needed_size_is_exact_for_a_z_test_and_says_when_it_is_off_the_curve():
    def curve(shift):
        powers = stats.norm.cdf(shift * np.sqrt(SIZES) - 1.645)
        results = [
            PowerResult({"ks": p}, {"ks": 0.0}, NORMAL, n, 0.05, 1, 0, {}, ())
            for n, p in zip(SIZES, powers, strict=True)
        ]
        return PowerCurve("n", np.array(SIZES), tuple(results), ("ks",))

    assert curve(0.1).needed("ks", 0.8).n == math.ceil((1.645 + stats.norm.ppf(0.8)) ** 2 / 0.01)
    assert curve(0.001).needed("ks", 0.8).n == math.inf
    assert curve(3).needed("ks", 0.8).n == SIZES[0]


@pytest.mark.parametrize("example", ALMOST_EXAMPLES.values())
def test_true_distances_are_the_printed_ones(example):
    distance = true_distance(example.null, example.alternative, example.p)
    assert distance == pytest.approx(example.distance, abs=1e-4)


def test_a_true_distance_may_be_0_or_unsettled():
    assert true_distance("normal", "shifted_normal", 1) == 0
    assert true_distance(NORMAL, "shifted_normal", 1) == pytest.approx(0.3, abs=1e-3)
    assert true_distance("normal", "narrow_cauchy", 1) is None
    assert true_distance(NORMAL, "narrow_cauchy", 1) is None


def test_almost_fit_keeps_its_level_at_the_distance_and_has_power_beyond():
    *_, result = stream_almost_power("exponential", "rising_hazard", 100, samples=200)
    assert result.samples == 200
    assert result.power(0.2) == 0
    assert result.power(result.distance) == pytest.approx(0.05, abs=4 * math.sqrt(0.0475 / 200))
    assert result.power(0.5) > 0.97
    assert result.power(np.nextafter(result.margin(0.8), 1)) == 0.8


def test_the_densities_are_scipys(waiting):
    pair = contrast("normal", "heavy_t(df=10)")
    assert pair.alternative == pytest.approx(stats.t.pdf(pair.x, 10), abs=1e-4)
    assert pair.null == pytest.approx(stats.norm.pdf(pair.x, 0, math.sqrt(1.25)), abs=2e-3)
    counts = contrast("poisson(mean=3)", "binomial(trials=6, probability=0.5)")
    assert counts.null == pytest.approx(stats.poisson.pmf(counts.x, 3))
    assert counts.alternative == pytest.approx(stats.binom.pmf(counts.x, 6, 0.5))
    data = contrast("normal", waiting)
    assert data.alternative.sum() * np.diff(data.x)[0] == pytest.approx(1)


@pytest.mark.parametrize("name", NAMES)
def test_every_alternative_has_a_picture_and_a_curve_for_each_number(name):
    alternative = Alternative.parse(name)
    assert Alternative.parse(str(alternative)) == alternative
    pair = contrast("normal", alternative.model)
    assert np.trapezoid(pair.alternative, pair.x) == pytest.approx(1, abs=0.1)
    for key, value in alternative.numbers.items():
        places = list(alternative.along(key, *alternative.span(key)))
        assert places[0] <= value <= places[-1]


@given(st.sampled_from(NAMES), st.floats(), st.sampled_from(["normal", NORMAL, "poisson"]))
def test_any_value_from_an_address_gives_a_picture_or_a_refusal(name, value, null):
    keys = list(Alternative.parse(name).numbers)[-1:]
    with suppress(GofError):
        alternative = Alternative.parse(specs.write(name, dict.fromkeys(keys, value)))
        figure = contrast_figure(contrast(null, alternative.model))
        assert np.isfinite(figure.data[0].y).all()


@pytest.mark.parametrize("null", ["scipy.levy_stable", "normal_mixture(k=4)", "poisson(mean=1e12)"])
def test_slow_nulls_are_refused(null):
    with pytest.raises(GofError):
        studies.checked_null(null)


def test_printed_values_belong_only_to_the_papers_own_settings():
    for key, row in PRINTED.items():
        null, alternative = studies.checked_null(row.null), Alternative.parse(row.alternative)
        assert studies.printed_row(null, alternative, row.n, row.alpha) == key
        assert studies.printed_row(null, alternative, row.n + 1, row.alpha) is None
        assert studies.printed_row(null, alternative, row.n, 0.1) is None
    assert studies.printed_row(NORMAL, Alternative.parse("heavy_t(df=3)"), 100, 0.05) is None


def test_the_bars_are_the_powers_with_their_errors():
    result = power(NORMAL, "heavy_t", 50, replicates=200, tests=["ad", "multiscale(s=2)"])
    bars = result.plot().data[0]
    assert dict(zip(bars.y, bars.x, strict=True)) == {
        "Anderson–Darling": result["ad"],
        "Multiscale(s=2)": result["multiscale"],
    }
    assert sorted(bars.error_x.arrayminus) == sorted(2 * e for e in result.errors.values())
    assert list(bars_figure(result, {"ad": 0.5, "ks": 0.1}).data[-1].x) == [0.5]
