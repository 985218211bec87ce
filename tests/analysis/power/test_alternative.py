"""What a study's samples are drawn from: data, and the papers' alternatives."""

import numpy as np
import pytest
from scipy import integrate, stats

import gofcore as gof
from gofcore.distributions.populations.alternatives import PRESETS, as_population
from gofcore.distributions.populations.from_data import smoothed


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
