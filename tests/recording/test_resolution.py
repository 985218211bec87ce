"""The grid is found whatever its kind and scale, and none is invented."""

import numpy as np
import pytest

from gofcore.errors import GofError
from gofcore.reading.column import read_sample
from gofcore.reading.demos import DEMOS
from gofcore.recording.base import EXACT
from gofcore.recording.grid import EvenGrid
from gofcore.recording.observed import observe
from gofcore.recording.sample import Sample
from gofcore.recording.uneven import LogGrid, SignificantGrid


def rounded(x, step):
    return np.round(x / step) * step


def significant(x, digits):
    return np.array([float(f"{value:.{digits}g}") for value in x])


# Each turns standard normal values into recorded ones, and names the true step.
RECORDINGS = {
    "whole": (lambda z: np.round(70 + 14 * z), 1),
    "hundredths": (lambda z: np.round(3.5 + 0.05 * z, 2), 0.01),
    "one sd": (lambda z: np.round(5.3 + z), 1),
    "quarters": (lambda z: rounded(z, 0.25), 0.25),
    "fives": (lambda z: rounded(60 + 25 * z, 5), 5),
    "midpoints": (lambda z: rounded(2 * z, 0.5) + 0.25, 0.5),
    "sevenths": (lambda z: rounded(z, 1 / 7), 1 / 7),
    "standardised": (lambda z: (np.round(7000 + 9 * z) - 7000.123456789) / np.pi, 1 / np.pi),
    "float32": (lambda z: np.round(50 + 2 * z, 1).astype(np.float32), 0.1),
    "float32 thirds": (lambda z: (np.round(50 + 6 * z) / 3).astype(np.float32), 1 / 3),
    "differences": (lambda z: np.round(z, 1) + np.arange(len(z)) - np.arange(len(z)), 0.1),
    "half inches in cm": (lambda z: np.round(rounded(68 + 3 * z, 0.5) * 2.54, 1), 1.27),
    "inches in whole cm": (lambda z: np.round(np.round(68 + 3 * z) * 2.54), 2.54),
    "Fahrenheit in Celsius": (lambda z: np.round((np.round(60 + 9 * z) - 32) / 1.8, 1), 1 / 1.8),
    "seconds in minutes": (lambda z: np.round(np.round(200 + 40 * z) / 60, 3), 1 / 60),
}

PRINTED = {
    "half inches in cm": 0.1,
    "inches in whole cm": 1,
    "Fahrenheit in Celsius": 0.1,
    "seconds in minutes": 0.001,
}


@pytest.mark.parametrize("kind", RECORDINGS)
@pytest.mark.parametrize("n", [60, 1000])
def test_step_is_found_without_warnings(kind, n):
    record, step = RECORDINGS[kind]
    for z in np.random.default_rng(n).normal(size=(8, n)):
        observed = observe(x := record(z))
        # A printed digit blurs the step by that digit over the number of cells spanned.
        blur = PRINTED.get(kind, 1e-4 * step)
        assert observed.resolution == pytest.approx(step, abs=blur * step / float(np.ptp(x)))
        assert np.abs(observed.values - np.sort(x)).max() < 0.3 * step
        assert not observed.warnings


@pytest.mark.parametrize("kind", ["hundredths", "midpoints", "sevenths", "half inches in cm"])
@pytest.mark.parametrize(("scale", "shift"), [(1e-9, 0), (1e9, 0), (1, 1e9), (-1, 0)])
def test_units_change_nothing(kind, scale, shift):
    x = RECORDINGS[kind][0](np.random.default_rng(0).normal(size=200))
    plain, moved = observe(x).recording, observe(x * scale + shift).recording
    assert np.ptp(np.sign(scale) * moved.index(x * scale + shift) - plain.index(x)) == 0
    # Printing to 0.1 blurs a step of 1.27 by 0.1 over the 30 or so cells that the values span.
    error = 0.1 / 30 if "inches" in kind else 1e-6
    assert moved.step / abs(scale) == pytest.approx(plain.step, abs=error)


@pytest.mark.parametrize("n", [5, 30, 2000])
def test_exact_and_very_fine_values_have_no_grid(n):
    for z in np.random.default_rng(n).normal(size=(20, n)):
        for x in (z, z + 1e9, np.exp(8 * z), z.astype(np.float32), z.round(8), significant(z, 8)):
            assert observe(x).recording == EXACT


def test_tight_cluster_is_not_rounded_to_its_outliers():
    x = np.append(np.random.default_rng(0).normal(0, 1e-7, 6), [1, 999])
    assert len(np.unique(observe(x).values)) == 8


@pytest.mark.parametrize(
    ("x", "step"),
    [
        ([1, 3, 3, 7, 9], 1),
        ([0, 0, 0, 0, 0, 0, 7], 1),
        ([10, 15, 25, 30, 40], 5),
        ([10, 12] * 20, 2),
        ([np.e, np.pi] * 20, np.pi - np.e),
    ],
)
def test_common_divisor_needs_evidence(x, step):
    assert observe(x).resolution == pytest.approx(step)


def test_a_rounded_zero_stays_a_cell():
    assert observe([0, 1234, 56789, 20011, 98765, 41414]).resolution == 1


def test_one_extra_digit_does_not_refine_the_grid():
    x = np.random.default_rng(0).normal(70, 10, 100).round()
    x[7] = 70.3158
    observed = observe(x)
    assert observed.resolution == 1
    assert "All values but 1" in observed.notes[0]


@pytest.mark.parametrize("digits", [1, 2, 3])
def test_significant_digits(digits):
    for seed in range(10):
        x = np.random.default_rng(seed).lognormal(2, 1.5, 400)
        observed = observe(significant(x, digits))
        assert isinstance(observed.recording, SignificantGrid)
        assert observed.recording.digits == digits
        assert observed.values.tolist() == sorted(significant(x, digits))
        assert not observed.warnings


def test_significant_grid_rounds_as_printing_does():
    x = np.random.default_rng(0).standard_cauchy(5000)
    assert SignificantGrid(2, -9, 0.1).snap(x).tolist() == significant(x, 2).tolist()


@pytest.mark.parametrize(
    "grid",
    [
        SignificantGrid(1, 0, 1),
        SignificantGrid(3, -2, 0.1),
        LogGrid(EvenGrid(1), 0.1),
        LogGrid(EvenGrid(0.5, 0.25), 0.1),
        LogGrid(SignificantGrid(2, -1, 1), 0.1),
    ],
    ids=repr,
)
def test_cells_cover_the_line(grid):
    x = np.sort(np.random.default_rng(0).standard_cauchy(5000) * 3)
    low, high = grid.bounds(x)
    assert ((low <= x) & (x <= high) & (low < high)).all()
    assert (np.diff(grid.index(x)) >= 0).all()
    assert np.array_equal(grid.index(grid.snap(x)), grid.index(x))


def test_logarithms_keep_their_cells():
    x = np.random.default_rng(0).lognormal(3, 0.5, 200).round()
    for logs in (Sample(x).logarithm(), np.log(x)):
        observed = observe(logs)
        assert np.allclose(observed.recording.bounds(np.log(x)), np.log([x - 0.5, x + 0.5]))
    coarser = observe(Sample(x).logarithm(), 5)
    assert np.allclose(np.exp(coarser.values), np.sort(rounded(x, 5)))


@pytest.mark.parametrize(
    ("demo", "step"),
    [("faithful", 1), ("michelson", 10), ("port_pirie", 0.01), ("randu", 0), ("dax_returns", 0)],
)
def test_demos(demo, step):
    assert observe(read_sample(DEMOS[demo].path, DEMOS[demo].column)).resolution == step


def test_eruptions_were_timed_in_seconds():
    eruptions = read_sample(DEMOS["faithful"].path, "eruptions")
    assert observe(eruptions).resolution == pytest.approx(1 / 60, rel=1e-4)


def test_a_given_resolution():
    x = np.random.default_rng(0).normal(70, 10, 200).round()
    fives = observe(x, 5)
    assert fives.values.tolist() == sorted(rounded(x, 5))
    assert f"moved {np.count_nonzero(x % 5)} of them" in fives.notes[0]
    assert observe(x + 0.5, 1).values.tolist() == sorted(x + 0.5)
    # Wider cells keep the edges of the recorded ones, or the mean would move by half a unit.
    assert (observe(x, 2).recording.bounds(x)[0] % 1 == 0.5).all()
    exact = observe(x, 0)
    assert exact.recording == EXACT
    assert [concern.kind for concern in exact.concerns] == ["ignored grid"]
    assert observe(fives, 1).values.tolist() == sorted(x)
    with pytest.raises(GofError, match="one cell"):
        observe(x, 1000)


def test_counts_have_cells_of_one():
    x = [0, 10, 20, 10, 30, 50]
    assert (
        observe(x, discrete=True).resolution == observe(observe(x), discrete=True).resolution == 1
    )
    assert observe([0, 1, 2.5, 3, 4], discrete=True).values[2] == 2.5


@pytest.mark.parametrize(("log", "step"), [(np.log, 1), (np.log10, 1), (np.log2, 5), (np.log, 0.1)])
def test_logarithms_of_rounded_values_printed_to_three_decimals(log, step):
    recorded = step * np.random.default_rng(0).lognormal(2.5, 0.6, 200).round()
    observed = observe(log(recorded).round(3))
    low, high = observed.recording.bounds(log(np.array([12.0 * step])))
    assert [low[0], high[0]] == pytest.approx(log(step * np.array([11.5, 12.5])))
    assert observed.warnings == ()


def test_plain_values_are_not_taken_for_logarithms():
    rng = np.random.default_rng(0)
    for _ in range(100):
        x = rng.normal(rng.uniform(0, 8), rng.uniform(0.1, 2), 60).round(rng.integers(1, 4))
        assert "logarithms" not in observe(x).recording.describe()
