"""Other columns as the terms of a model."""

import numpy as np
import pandas as pd
import pytest

import gofcore as gof
from gofcore.advice import remedies_of
from gofcore.errors import GofError

IRIS, LOOMS, LAKE = map(gof.demo_file, ("iris", "warp_breaks", "lake_huron"))
RNG = np.random.default_rng(0)
FRAME = pd.DataFrame(
    {
        "dose": np.tile([10, 2, 1], 10),
        "y": RNG.normal(size=30).round(3),
        "batch": np.repeat([1, 2, 3], 10),
        "day": pd.date_range("2025-01-01", periods=30, freq="2D").astype(str),
        "name": [f"r{i}" for i in range(30)],
    }
)
DATA = FRAME.to_csv(index=False).encode()


@pytest.mark.parametrize(
    ("path", "options", "model", "loglik"),
    [
        (LOOMS, {"given": ["Wool", "tension"]}, "poisson", -242.528),
        (LOOMS, {"given": ["wool", "tension"]}, "negative_binomial", -199.3819),
        (IRIS, {"given": "species"}, "normal", -84.8467),
        (IRIS, {"spread": "species"}, "normal", -56.31343),
        (gof.demo_file("faithful"), {"given": "eruptions"}, "normal", -868.3797),
    ],
)
def test_fits_are_those_of_r(path, options, model, loglik):
    fitted = gof.fit(gof.read_sample(path, **options), model, resolution=0)
    assert fitted.loglik == pytest.approx(loglik, abs=1e-3)


def effects(**options):
    return list(gof.fit(gof.read_sample(DATA, "y", **options), resolution=0).params.items())[2:]


def test_numbers_are_a_line_unless_they_name_groups():
    assert [name for name, _ in effects(given=["dose", "batch"])] == ["dose", "batch=2", "batch=3"]
    assert [name for name, _ in effects(groups="dose")] == ["dose=2", "dose=10"]
    assert len(effects(given="dose:batch")) == 5
    slope = np.polyfit(np.arange(30), FRAME["y"], 1)[0]
    assert effects(given="row") == [("row", pytest.approx(slope))]
    assert effects(given="day") == [("day", pytest.approx(slope / 2))]


def test_rows_that_lack_a_term_are_listed():
    lines = DATA.split(b"\n")
    lines[1], lines[4] = (b"NA" + lines[i].removeprefix(b"10") for i in (1, 4))
    sample = gof.read_sample(b"\n".join(lines), "y", given="dose")
    assert len(sample) == 28
    assert sample.left_out.values.tolist() == [[row, "NA", "without its dose"] for row in (2, 5)]
    assert len(gof.read_sample(b"\n".join(lines), "y")) == 30


def test_plausible_columns_are_at_hand_and_one_is_offered():
    assert list(gof.read_sample(DATA, "y").covariates.columns) == ["row", "dose", "batch", "day"]
    result = gof.goodness_of_fit(gof.read_sample(IRIS), tests="verdict", replicates=99)
    assert result.better_given["given"] == ["species"]
    (keywords,) = (r.options for text in result.warnings + result.notes for r in remedies_of(text))
    assert gof.read_sample(IRIS, **keywords).covariates.written == ["species"]


def test_differences_groups_and_many_columns():
    levels = pd.read_csv(LAKE)["level_ft"]
    assert gof.read_sample(LAKE, differences=True).values == pytest.approx(np.diff(levels))
    assert list(gof.fit_many(IRIS, given="species", replicates=19).members) == [
        "petal_length_cm",
        "sepal_length_cm",
    ]
    by_wool = gof.fit_many(LOOMS, "poisson", by="wool", given="tension", replicates=19)
    assert "tension=L" in by_wool["B"].params
    assert gof.fit_many(LAKE, columns=2, dependence="serial", replicates=19)[
        "level_ft"
    ].observed.serial


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"given": "dos"}, "Did you mean 'dose'"),
        ({"given": "y"}, "cannot be given too"),
        ({"given": "name"}, "names rows, not groups"),
        ({"given": 3.5}, "must be column names"),
        ({"given": "row", "counts": "dose"}, "no order"),
    ],
)
def test_refusals_name_the_cause(options, message):
    with pytest.raises(GofError, match=message):
        gof.fit(gof.read_sample(DATA, "y", **options))
