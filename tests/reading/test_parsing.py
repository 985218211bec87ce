"""Numbers with something beside them: flags, units of several sizes, fractions, uncertainties."""

import numpy as np
import pytest

import gofcore as gof
from gofcore.errors import GofError
from gofcore.recording.observed import observe


def read(cells, name="x", **options):
    cells = cells.split("|") if isinstance(cells, str) else cells
    return gof.read_sample(
        "\n".join([f"id;{name}", *(f"{i};{c}" for i, c in enumerate(cells))]).encode(), **options
    )


@pytest.mark.parametrize(
    "cell",
    [
        "19.4*",
        "19.4#",
        "19.4 **",
        "*19.4",
        "19.4†",
        "19.4¹",
        "19.4 (p)",
        "19.4[e]",
        "19.4 [3]",
        "19.4 p",
        "19.4 bu",
        "19.4e",
        "19.4 E",
        "19.4 s",
        "19.4 J",
        "19.4 Provisional",
    ],
)
def test_a_flagged_number_counts(cell):
    sample = read(f"12.5|{cell}|30.1|8.2|22.0")
    assert (sample.values.tolist(), sample.unit) == ([12.5, 19.4, 30.1, 8.2, 22], "")
    assert any("1 number has a flag" in note for note in sample.notes)


@pytest.mark.parametrize(
    "cells",
    [
        "1 p|2 p|3 p|4|5 p",
        "1 b|2 e|3 d|4 bu|5 ep",
        "1 d|2 s|3 e|4 u|5",
        "1|2 d|3 s|4 d|5",
        "1 e|2 d|3 d|4 e|5 d",
    ],
)
def test_flags_are_no_unit_however_common(cells):
    sample = read(f"{cells}|: c|:")
    assert (sample.values.tolist(), sample.unit) == ([1, 2, 3, 4, 5], "")
    assert sample.left_out["reason"].tolist() == ["marked as missing"] * 2


def test_a_star_in_life_data_may_censor():
    cells = "6|7*|10|13*|16|22"
    with pytest.raises(gof.Question, match="event='weeks'"):
        read(cells, "weeks")
    assert read(cells, "weeks", event=False).warnings == read(cells, "rain").warnings == ()
    assert np.isinf(read(cells, "weeks", event="weeks").upper).tolist() == [0, 1, 0, 1, 0, 0]


@pytest.mark.parametrize(
    ("cells", "values", "unit"),
    [
        ("2.5ms|642µs|1.8ms|888us|3 ms", [2.5, 0.642, 1.8, 0.888, 3], "ms"),
        ("1.2 kg|500 g|2 KG|750 g|1.2 kg", [1.2, 0.5, 2, 0.75, 1.2], "kg"),
        ("90s|5m|2h|0|1.5 min", [90, 300, 7200, 0, 90], "s"),
        ("5 m|30 cm|2 m|1 km|1 ft", [5, 0.3, 2, 1000, 0.3048], "m"),
        ("3 mg/L|500 µg/L|2 mg/L|1 mg/dL|4 mg/l", [3, 0.5, 2, 10, 4], "mg/L"),
        ("3 mW|2 MW|1 W|4 W|5 kW", [0.003, 2e6, 1, 4, 5000], "W"),
        ("1 MiB|512 KiB|2 MiB|3 MiB|1 GiB", [1, 0.5, 2, 3, 1024], "MiB"),
        ("1 day|2 days|3 days|5 days|8 days", [1, 2, 3, 5, 8], "days"),
        ("1 goal|2 goals|3 goals|0 goals|8 goals", [1, 2, 3, 0, 8], "goals"),
        ("850|1.2K|15K|3.4M|920", [850, 1200, 15e3, 3.4e6, 920], ""),
        ("$850k|$1.2m|$2bn|$40k|$900", [850e3, 1.2e6, 2e9, 40e3, 900], "$"),
        ("$2,546.90|($34.50)|($1,034.50)|<$0.50|$7", [2546.9, -34.5, -1034.5, 0.5, 7], "$"),
        ("300K|295|310K|305K|290K", [300, 295, 310, 305, 290], "K"),
        ("3 1/4|2-1/2|5|7/8|-1 1/16", [3.25, 2.5, 5, 0.875, -1.0625], ""),
        ("3¼ in|2 ½ in|5 in|⅞ in|1 1/8 in", [3.25, 2.5, 5, 0.875, 1.125], "in"),
        ("12.5 ± 0.2|13+/-1|9.75(12)|-1.5 +- 2%|1e1±1e-1", [12.5, 13, 9.75, -1.5, 10], ""),
        ("(12,5 ± 0,2) mm|1,3 cm ± 1 mm|9 ± 1 mm|4 mm|7,5 mm", [12.5, 13, 9, 4, 7.5], "mm"),
    ],
)
def test_values_and_their_unit(cells, values, unit):
    sample = read(cells)
    assert (sample.values.tolist(), sample.unit) == (pytest.approx(values), unit)


def test_limits_are_converted_too():
    assert read("<500 µg/L|2 mg/L|3 mg/L|800 µg/L|4 mg/L").upper.tolist() == [0.5, 2, 3, 0.8, 4]


@pytest.mark.parametrize(
    "cells", ["1 kg|2 m|3 kg|4 m|5 m", "$1|€2|$3|$4|€5", "9 °C|68 °F|7 °C|60 °F|5 °C"]
)
def test_units_that_do_not_convert_are_refused(cells):
    with pytest.raises(GofError, match="different units"):
        read(cells)


@pytest.mark.parametrize("cells", ["850|920|1.2 s|640|1.5 s|700|810", "5|7|12a|9|7b|8|6"])
def test_numbers_that_stay_unread_are_not_dropped_unasked(cells):
    with pytest.raises(GofError, match=r"2 of 7 cells.*cannot be read") as refusal:
        read(cells)
    assert len(read(cells, **refusal.value.remedies[0].options)) == 5


@pytest.mark.parametrize(
    "cells",
    ["7/10|3/10|1/10|9/10|1/2", "120/80|130/85|110/70|125/82|140/90", "1/4|2/4|3/4|4/4|5/4"],
)
def test_scores_and_dates_are_no_fractions(cells):
    with pytest.raises(GofError, match="no numbers"):
        read(cells, column="x")


def latencies(rng):
    ms = rng.lognormal(np.log(900), 0.6, 400)
    return [f"{x:.0f} ms" if x < 999.5 else f"{x / 1000:.1f} s" for x in ms]


def test_each_unit_keeps_its_own_rounding():
    sample = read(latencies(np.random.default_rng(0)))
    observed = observe(sample)
    assert np.diff(observed.recording.bounds(np.array([640.0, 1500.0])), axis=0).tolist() == [
        [1, 100]
    ]
    assert np.allclose(observed.values, np.sort(sample.values))
    assert observed.warnings == ()
    assert gof.goodness_of_fit(sample, "lognormal", replicates=99).pvalue > 0.05
    assert gof.goodness_of_fit(sample, "lognormal", replicates=99, resolution=1).pvalue <= 0.01


def test_durations_that_drop_their_seconds_keep_their_rounding():
    seconds = np.random.default_rng(0).exponential(3000, 200).round().astype(int)
    cells = [
        f"{s // 3600}h {s // 60 % 60}m" if s >= 3600 else f"{s // 60}m {s % 60}s" for s in seconds
    ]
    assert observe(read(cells)).recording.describe() == "in steps of 1 up to 3,600, then 60"


def test_units_whose_ranges_overlap_are_regrouped():
    mm = np.random.default_rng(0).normal(500, 40, 200)
    sample = read([f"{x:.0f} mm" if i % 3 else f"{x / 10:.0f} cm" for i, x in enumerate(mm)])
    result = gof.goodness_of_fit(sample, "normal", replicates=99)
    assert (result.resolution, result.warnings, result.pvalue > 0.05) == (10, (), True)


def test_a_close_choice_of_column_is_said():
    data = b"id,height,weight\n" + b"".join(
        b"%d,1.%d,6%d.5\n" % (i, i * 7 % 10, i * 3 % 10) for i in range(9)
    )
    assert "'height' was a close choice: 'weight'" in gof.read_sample(data).notes[0]
    assert gof.read_sample(data, "height").notes == ()


@pytest.mark.parametrize(
    ("name", "classes"),
    [
        ("homes", "none|one|two|three|four or more"),
        ("calls", "0:00 - 0:30|0:30 - 1:00|1:00 - 2:00|2:00 - 5:00|5:00 - 9:00"),
    ],
)
def test_counts_of_unreadable_classes_are_not_silently_the_data(name, classes):
    rows = (f"{c};{n}" for c, n in zip(classes.split("|"), [12, 40, 55, 31, 9], strict=True))
    data = "\n".join([f"size;{name}", *rows]).encode()
    with pytest.raises(GofError, match=r"seems to count the classes|may say how often"):
        gof.read_sample(data)
    assert gof.read_sample(data, counts=False).warnings == ()
