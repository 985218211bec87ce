import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import integrate, stats

import gofcore as gof
from gofcore.analysis.power.study import stream_power
from gofcore.distributions.populations.alternatives import PRESETS, as_population
from gofcore.distributions.populations.from_data import smoothed

STANDARD = "normal(mean=0, sd=1)"


@pytest.mark.parametrize(
    ("test", "n", "printed", "density"),
    [
        ("eip", 30, 5.857, 0.037),
        ("eip", 100, 6.349, 0.042),
        ("moran", 50, 1.559, 0.07),
        ("ad", 30, 2.493, 0.06),
    ],
)
def test_critical_values_match_table_1_of_the_eip_paper(test, n, printed, density):
    # A quantile's standard error is that of its probability over the density there.
    error = np.sqrt(0.05 * 0.95 * (1 / 99_999 + 1e-6)) / density
    assert gof.critical_value(test, n=n, alpha=0.05) == pytest.approx(printed, abs=3 * error)


def test_exact_critical_values():
    assert gof.critical_value("ks", 100) == pytest.approx(stats.kstwo.isf(0.05, 100), rel=1e-6)
    assert gof.critical_value("multiscale", 272) == pytest.approx(4.61531, abs=5e-5)
    assert gof.critical_value("multiscale(s=0.6)", 500) == pytest.approx(5.12003, abs=5e-5)


def test_a_fitted_normal_has_stephens_critical_value():
    # Stephens (1986): A²(1 + 0.75/n + 2.25/n²) has the 5% point 0.752.
    found = gof.critical_value("ad", 200, model="normal", replicates=20_000)
    error = np.sqrt(0.05 * 0.95 / 20_000) / 0.28
    assert found * (1 + 0.75 / 200) == pytest.approx(0.752, abs=3 * error)
    with pytest.raises(gof.GofError, match="depend on its parameters"):
        gof.critical_value("ad", 200, model="gamma")


def test_power_against_students_t_matches_table_3_of_the_eip_paper():
    result = gof.power(STANDARD, stats.t(2), n=100, replicates=4000)
    for name, printed in {"eip": 0.346, "moran": 0.383, "ks": 0.252, "ad": 0.982}.items():
        error = np.hypot(result.errors[name], np.sqrt(printed * (1 - printed) / 10_000))
        assert result[name] == pytest.approx(printed, abs=3 * error)
    assert isinstance(result["verdict"], float)


@pytest.mark.parametrize(
    ("null", "truth", "resolution"),
    [
        ("normal", "normal(mean=5, sd=2)", "auto"),
        ("normal", "normal(mean=5, sd=2)", 1),
        ("gamma", "gamma(shape=2, scale=3)", "auto"),
        ("poisson", "poisson(mean=4)", "auto"),
    ],
)
def test_power_under_the_null_is_the_level(null, truth, resolution):
    result = gof.power(null, truth, 60, replicates=3000, tests="verdict", resolution=resolution)
    assert result["point_mass"] < 0.01  # It is silent below a threshold, whatever the level.
    for name in result.powers.keys() - {"point_mass"}:
        assert result[name] == pytest.approx(0.05, abs=3.5 * result.errors[name])


def test_stated_errors_match_the_spread_over_seeds():
    runs = [gof.power("normal", "heavy_t(df=5)", 50, 0.05, 500, s, tests="ad") for s in range(60)]
    spread = np.std([run["ad"] for run in runs], ddof=1)
    stated = np.mean([run.errors["ad"] for run in runs])
    assert spread == pytest.approx(stated, rel=3 / np.sqrt(2 * 59))


def test_a_stream_sharpens_and_ends_at_the_same_numbers():
    steps = list(
        stream_power(STANDARD, "shifted_normal", 100, replicates=2000, tests="ks", every=0)
    )
    assert steps[0].errors["ks"] > steps[-1].errors["ks"]
    whole = gof.power(STANDARD, "shifted_normal", 100, replicates=2000, tests="ks")
    assert steps[-1].powers == whole.powers


@pytest.mark.parametrize("step", [0, 0.1])
@pytest.mark.parametrize("n", [81, 1000])
def test_data_from_the_null_give_the_level_as_power(step, n):
    x = np.random.default_rng(0).normal(size=100)
    x = np.round(x / step) * step if step else x
    result = gof.power("normal", x, n, replicates=600, tests="verdict")
    assert result["verdict"] == pytest.approx(0.05, abs=3 * result.errors["verdict"])
    assert "no more than chance" in result.sentence()


@pytest.mark.parametrize("step", [0, 0.2])
def test_data_that_clearly_depart_give_the_power_of_their_law(step):
    law, rng = stats.gamma(2), np.random.default_rng(0)
    x = rng.permutation(law.ppf((np.arange(300) + 0.5) / 300))
    x = np.round(x / step) * step if step else x
    options = {"n": 25, "replicates": 2000, "tests": "verdict"}
    found, true = gof.power("normal", x, **options), gof.power("normal", law, **options)
    error = np.hypot(found.errors["verdict"], true.errors["verdict"])
    assert found["verdict"] == pytest.approx(true["verdict"], abs=3 * error)
    assert not found.proviso


def test_smoothing_removes_chance_lumps_and_keeps_a_true_one():
    rng = np.random.default_rng(0)
    x = np.sort(rng.normal(size=400))
    assert np.diff(smoothed(x))[100:300].std() < np.diff(x)[100:300].std() / 5
    lumpy = smoothed(np.sort(np.append(x, rng.normal(0.5, 0.001, 80))))
    assert np.count_nonzero(np.abs(lumpy - 0.5) < 0.005) > 70


def test_resampling_keeps_the_datas_rounding(waiting):
    assert gof.power("normal", waiting, 150, replicates=300, tests="verdict")["verdict"] > 0.99
    near_normal = np.round(stats.norm(70, 14).ppf((np.arange(5000) + 0.5) / 5000))
    result = gof.power("normal", near_normal, 100, replicates=1000, tests="eip")
    assert result["eip"] == pytest.approx(0.05, abs=3 * result.errors["eip"])


@pytest.mark.parametrize("name", PRESETS)
def test_each_preset_draws_from_its_cdf(name):
    population = as_population(name)
    x = population.draw(np.random.default_rng(0), 1, 5000)[0]
    assert stats.kstest(x, population.cdf).pvalue > 0.001


@pytest.mark.parametrize(
    ("name", "density"),
    [
        ("g1(rho=1.5)", lambda t: min(t, 1 - t) ** 0.5),
        ("g2(rho=0.75, j=7)", lambda t: 1 + 0.75 * np.cos(7 * np.pi * t)),
        ("g3(theta=[0, 0.4])", lambda t: np.exp(0.4 * np.sqrt(5) * (6 * t * t - 6 * t + 1))),
    ],
)
def test_tabulated_presets_follow_their_formulas(name, density):
    total = integrate.quad(density, 0, 1, points=[0.5])[0]
    for t in (0.1, 0.37, 0.5):
        expected = integrate.quad(density, 0, t)[0] / total
        assert as_population(name).cdf(np.array([t]))[0] == pytest.approx(expected, abs=1e-6)


@pytest.mark.parametrize(
    ("null", "alternative", "cause"),
    [
        (STANDARD, "gamma", "Give shape, scale"),
        (STANDARD, "g2(rho=3)", "at most 1"),
        (STANDARD, "g9", "named alternatives are"),
        ("gamma", "shifted_normal", "gamma"),
    ],
)
def test_bad_studies_are_refused(null, alternative, cause):
    with pytest.raises(gof.GofError, match=cause):
        gof.power(null, alternative, 50, replicates=100)


@given(st.floats(), st.floats() | st.floats(0.05, 0.9), st.floats(-1e300, 1e300))
def test_any_floats_give_a_result_or_a_refusal(mean, alpha, sd):
    try:
        assert np.isfinite(gof.critical_value("eip", 10, alpha, replicates=19))
        result = gof.power("normal", f"normal(mean={mean}, sd={sd})", 10, alpha, 19)
    except gof.GofError:
        return
    assert all(0 <= value <= 1 for value in result.powers.values())
