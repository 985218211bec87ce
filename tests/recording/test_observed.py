"""Warnings come when they should and rarely otherwise; bad data is refused with its cause."""

from contextlib import suppress

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from gofcore.errors import GofError
from gofcore.reading.column import read_sample
from gofcore.reading.demos import DEMOS
from gofcore.recording.observed import observe
from gofcore.recording.sample import Sample


def kinds(x, resolution="auto"):
    """The kinds of all that is said above the notes."""
    found = observe(x, resolution)
    return [concern.kind for concern in found.concerns if concern.text not in found.notes]


@pytest.mark.parametrize(("step", "digits"), [(5, 0), (10, 0), (0.5, 1), (5, 12)])
def test_heaped_values_are_regrouped(step, digits):
    rng = np.random.default_rng(0)
    x = rng.normal(16 * step, 3 * step, 400)
    x = np.where(rng.random(400) < 0.4, np.round(x / step) * step, x.round(digits))
    observed = observe(x)
    assert (observed.resolution, observed.warnings, observed.provisos) == (step, (), ())
    assert observed.values.tolist() == observe(x, step).values.tolist()
    (note,) = (note for note in observed.notes if "heaped" in note)
    (as_recorded,) = note.remedies
    kept = observe(x, **as_recorded.options)
    assert kept.resolution < step
    assert "not allowed for" in kept.provisos[0]


def test_point_mass():
    concern = observe(read_sample(DEMOS["dax_returns"].path)).concerns[0]
    assert (concern.kind, concern.value) == ("point mass", 0)
    assert concern.text.startswith("73 values")
    capped = np.random.default_rng(0).normal(50, 10, 500).round(1).clip(max=62)
    assert [concern.value for concern in observe(capped).concerns] == [62]


def test_duplicated_rows():
    x = np.random.default_rng(0).normal(size=200)
    assert kinds(np.append(x, x[:40])) == kinds(np.tile(x.round(4), 2)) == ["ties"]


@pytest.mark.slow
def test_false_alarms_are_rare():
    rng = np.random.default_rng(0)
    draws = [
        lambda n: rng.normal(70, 14, n).round(),
        lambda n: rng.normal(0, 0.4, n).round(),
        lambda n: rng.normal(size=n),
        lambda n: rng.gamma(0.4, 1, n).round(2),
        lambda n: rng.lognormal(3, 1.5, n).round(),
        lambda n: rng.laplace(0, 3, n).round(),
        lambda n: rng.geometric(0.3, n),
        lambda n: rng.random(n).round(2),
    ]
    found = [observe(draw(n)) for draw in draws for n in (40, 200, 2000) for _ in range(25)]
    alarms = [each.warnings or each.provisos or "heaped" in "".join(each.notes) for each in found]
    assert sum(map(bool, alarms)) <= 0.01 * len(alarms)


def test_rows_follow_their_values():
    observed = observe(pd.Series([3.5, 1.5, 9.0, 2.0, 4.0], name="depth"))
    assert (observed.name, observed.rows.tolist()) == ("depth", [2, 4, 1, 5, 3])


@pytest.mark.parametrize(
    ("x", "message"),
    [
        ([1, 2, np.nan, 4, 5, 6], "nan in row 3"),
        ([1, 2, 3, 4, 5, None], "missing"),
        (np.ma.masked_equal([1, 2, 3, 4, 5, 6], 2), "row 2"),
        ([1, 2, 3, 4, np.inf], "infinite"),
        ([1, 2, 3], "too few values: 3"),
        ([], "too few"),
        ([0.3] * 5 + [0.1 + 0.2], "constant"),
        (np.ones((5, 2)), "one-dimensional"),
        (3.0, "one-dimensional"),
        ([[1, 2], [3]], "one column of numbers"),
        (["1", "2", "n/a", "4", "5"], "one column of numbers"),
        (list("abcde"), "taken as labels"),
        ([1j] * 5, "real numbers"),
        ("data.csv", "read_sample"),
        ([1, 2, 3, 4, 1e200], "too large"),
        (np.arange(5) * 1e-200, "too little"),
        (range(10**12), "more than 10,000,000"),
    ],
)
def test_refusals(x, message):
    with pytest.raises(GofError, match=message):
        observe(x)


@pytest.mark.parametrize("resolution", ["fine", -1, np.nan, None, True])
def test_wrong_resolution(resolution):
    with pytest.raises(GofError, match="resolution must be"):
        observe([1, 2, 3, 4, 6], resolution)


magnitudes = st.floats(-1e100, 1e100)
on_grids = st.builds(
    lambda cells, step, offset: np.array(cells) * step + offset,
    st.lists(st.integers(-30, 30), min_size=5, max_size=60),
    st.sampled_from([1, 0.1, 1 / 3, 1e-17]) | st.floats(0, 1e90),
    st.just(0) | magnitudes,
)
with_ties = st.lists(magnitudes, min_size=2, max_size=9).flatmap(
    lambda pool: st.lists(st.sampled_from(pool), min_size=5, max_size=40)
)


@pytest.mark.slow
@settings(max_examples=400)
@given(
    st.lists(st.floats()) | on_grids | with_ties,
    st.just("auto") | st.floats(0),
    st.sampled_from(["plain", "counts", "logarithms"]),
)
def test_any_floats_give_sound_cells_or_a_refusal(x, resolution, kind):
    with suppress(GofError):
        sample = Sample(np.array(x, dtype=float))
        sample = sample.logarithm() if kind == "logarithms" else sample
        observed = observe(sample, resolution, discrete=kind == "counts")
        assert np.isfinite(observed.values).all()
        assert (np.diff(observed.values) >= 0).all()
        if observed.recording.losses:
            batch = observed.batch()
            assert (batch.low < batch.high).all()
            assert np.isfinite([batch.low, batch.high]).all()
            assert observed.resolution > 0
