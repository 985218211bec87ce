"""Power, against a published table and the level, and its stated errors."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import gofcore as gof
from gofcore.analysis.power.study import stream_power

STANDARD = "normal(mean=0, sd=1)"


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
