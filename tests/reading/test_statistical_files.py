"""SPSS, Stata, SAS and R files: labels, codes for missing values, and times."""

import datetime as dt
import gzip
import io
import struct

import numpy as np
import pandas as pd
import pyreadstat
import pytest
import rdata

from gofcore.errors import GofError
from gofcore.io.formats.value_labels import labelled
from gofcore.reading.column import read_sample
from gofcore.reading.table import read_table

X = [6.125, 7.25, 1.234, 8.0, 5.5, 9.75]
DAYS = [dt.date(2024, 1, day) for day in (1, 2, 4, 8, 16, 31)]


@pytest.mark.slow
def test_spss(tmp_path):
    frame = pd.DataFrame(
        {
            "sex": [1, 2, 1, 2, 1, 2, 9, 1],
            "income": [*X, 99, -2],
            "day": [*DAYS, None, dt.date(9999, 12, 31)],
            "wait": [90, 3723.5, 5, 60, 100_000, 7, 8, 9],
            "town": ["Köln"] * 7 + ["?"],
        }
    )
    pyreadstat.write_sav(
        frame,
        path := tmp_path / "survey",
        compress=True,
        variable_value_labels={"sex": {1: "male", 2: "female"}, "income": {99: "Withheld"}},
        missing_ranges={"income": [99, {"lo": -5, "hi": -1}], "sex": [9], "town": ["?"]},
        variable_format={"wait": "TIME11.2"},
    )
    table = read_table(path)
    assert table.detected.format == "spss"
    sample = read_sample(table, "income")
    assert (sample.values.tolist(), sample.left_out["row"].tolist()) == (X, [7, 8])
    assert "The file declares as missing: -2 and 99 ('Withheld')." in sample.notes
    assert table.default_column != "sex"
    for wanted in ("female", 2):
        assert read_sample(table, "income", where=("sex", "==", wanted)).values.tolist() == X[1::2]
    assert table.frame["day"].tolist() == [*map(str, DAYS), "", "9999-12-31"]
    assert table.frame["town"].tolist()[-2:] == ["Köln", ""]
    assert read_sample(table, "wait").values.tolist() == frame["wait"].tolist()


@pytest.mark.slow
@pytest.mark.parametrize("version", [114, 118])
def test_stata_as_pandas_writes_it(version):
    moments = pd.to_datetime(DAYS)
    frame = pd.DataFrame(
        {"lot": pd.Categorical([*"ababab"]), "x": X, "td": moments, "tc": moments, "tq": moments}
    )
    frame["tc"] += pd.Timedelta("1h 250ms")
    dates = {name: name for name in ("td", "tc", "tq")}
    frame.to_stata(file := io.BytesIO(), version=version, convert_dates=dates, write_index=False)
    table = read_table(file)
    assert (table.detected.format, read_sample(table).values.tolist()) == ("stata", X)
    first = ["a", X[0], "2024-01-01", "2024-01-01 01:00:00.250", "2024-01-01"]
    assert table.frame.iloc[0].tolist() == first
    assert (read_sample(table, "td").values / 86_400).tolist() == [1, 2, 4, 8, 15]


@pytest.mark.slow
def test_sas_transport(tmp_path):
    pyreadstat.write_xport(pd.DataFrame({"x": X, "day": DAYS}), path := tmp_path / "a")
    frame = read_table(path).frame
    assert (frame["x"].tolist(), frame["day"].tolist()) == (X, [*map(str, DAYS)])


def test_labels_that_mean_no_answer_although_the_file_does_not_say_so():
    values = np.array([*X, -9, 998, 50, 90])
    found = labelled(values, {-9: "ei vastausta", 998: "?", 50: "Don't know", 90: "90 or older"})
    assert found.values[~np.isnan(found.values)].tolist() == [*X, 90]
    assert found.labels.to_pylist()[-1] == ">=90"


@pytest.mark.slow
@pytest.mark.parametrize(
    ("code", "label", "limits"),
    [
        (89, "89 or older", (89, np.inf)),
        (89, "89 YEARS AND OVER", (89, np.inf)),
        (97, "80+", (80, np.inf)),
        (85, "Top-coded", (85, np.inf)),
        (996, "More than 75 years", (75, np.inf)),
        (18, "18 or younger", (-np.inf, 18)),
        (17, "Under 18", (-np.inf, 18)),
        (89, "Very old", (89, 89)),
    ],
)
def test_a_label_that_is_a_limit_censors_its_rows(tmp_path, code, label, limits):
    frame = pd.DataFrame({"age": [23.0, 41, 35, 67, 52, 74, code, code]})
    pyreadstat.write_sav(
        frame, path := tmp_path / "a", variable_value_labels={"age": {code: label}}
    )
    lower, upper = read_sample(path).limits
    assert lower[:6].tolist() == upper[:6].tolist() == frame["age"][:6].tolist()
    assert (lower[-1], upper[-1]) == pytest.approx(limits, abs=1)


def weighted(path, weights):
    """Write an SPSS file whose third variable, after a long string, is the weight."""
    frame = pd.DataFrame({"remark": ["y" * 20] * 6, "x": X, "w": weights, "z": X})
    pyreadstat.write_sav(
        frame,
        path,
        column_labels={"remark": "Seven c"},
        missing_ranges={"x": [{"lo": -9, "hi": -1}]},
    )
    data = path.read_bytes()
    return data[:76] + struct.pack("<i", 5) + data[80:]


@pytest.mark.slow
def test_spss_weights_are_counts(tmp_path):
    data = weighted(tmp_path / "a", counts := [3, 1, 0, 7, 2, 2])
    assert read_sample(data, "x").values.tolist() == np.repeat(X, counts).tolist()
    assert read_sample(data, "x", counts=False).values.tolist() == X


@pytest.mark.slow
def test_survey_weights_are_not_ignored_in_silence(tmp_path):
    data = weighted(tmp_path / "a", [0.5, 1.25, 1, 0.75, 2, 0.5])
    with pytest.raises(GofError, match="weights its cases by 'w'") as refusal:
        read_sample(data, "x")
    assert read_sample(data, "x", **refusal.value.remedies[0].options).values.tolist() == X


@pytest.mark.slow
def test_text_that_is_not_in_the_encoding_that_the_file_names(tmp_path):
    pyreadstat.write_sav(pd.DataFrame({"x": X, "town": ["Koln"] * 6}), path := tmp_path / "a")
    data = path.read_bytes().replace(b"Koln", "Köln".encode("cp1252"))
    with pytest.raises(GofError, match="not in the encoding") as refusal:
        read_table(data)
    assert read_table(data, **refusal.value.remedies[0].options).frame["town"][1] == "Köln"


def test_labelled_scales_counts_and_classes():
    scale = labelled(np.arange(-3.0, 4), {-3: "very bad", 3: "very good"})
    assert (scale.values.tolist(), scale.labels) == (list(range(-3, 4)), None)
    assert labelled(np.arange(3.0), {0: "none", 1: "1 child", 2: "2 children"}).labels is None
    classes = labelled(np.array([1.0, 3, 2, np.nan]), {1: "0-9", 2: "10-19", 3: "20+"})
    assert classes.labels.to_pylist() == ["0-9", "20+", "10-19", ""]


def r_object(value, **attributes):
    """Serialise a list, or a vector of strings, whole numbers or floats, as R does."""
    if isinstance(value, bytes):
        return value
    if isinstance(value[0], str):
        kind, cells = 16, [r_string(each) for each in value]
    elif isinstance(value[0], bytes):
        kind, cells = 19, value
    else:
        kind, form = (13, ">i") if isinstance(value[0], int) else (14, ">d")
        cells = [struct.pack(form, each) for each in value]
    start = struct.pack(">2i", kind | bool(attributes) << 9, len(cells)) + b"".join(cells)
    return start + r_pairs(attributes) if attributes else start


def r_string(text):
    return struct.pack(">2i", 0x8009, len(text.encode())) + text.encode()


def r_pairs(members):
    tags = (struct.pack(">2i", 0x402, 1) + r_string(name.rstrip("_")) for name in members)
    pairs = (tag + r_object(value) for tag, value in zip(tags, members.values(), strict=True))
    return b"".join(pairs) + struct.pack(">i", 254)


def r_file(body, start=b""):
    return gzip.compress(start + b"X\n" + struct.pack(">3i", 2, 0x40000, 0x20300) + body)


@pytest.mark.slow
def test_r_data_frame_with_classes():
    whole = np.array([1, 2, 3, 5 * 10**9, 5, -(2**63)]).view(np.float64).tolist()
    columns = {
        "dose": r_object([1, 2, 1, 2, -(2**31), 1], levels=["10", "40"], class_=["factor"]),
        "day": r_object([19723.0, 0, 1, 2, 3, 1e9], class_=["Date"]),
        "at": r_object([1.7e9] * 6, class_=["POSIXct", "POSIXt"], tzone=["Asia/Tokyo"]),
        "wait": r_object(X, class_=["difftime"], units=["mins"]),
        "big": r_object(whole, class_=["integer64"]),
        "pay": r_object([*X[:5], 99.0], na_values=[99.0]),
        "life": r_object([*X, 1, 0, 1, 1, 0, 1], dim=[6, 2], class_=["Surv"], type=["right"]),
    }
    table = read_table(
        r_file(r_object([*columns.values()], names=[*columns], class_=["data.frame"]))
    )
    frame = table.frame.fillna(0)
    assert frame["dose"].tolist() == [10, 40, 10, 40, 0, 10]
    assert (frame["day"][1], frame["at"][1]) == ("2024-01-01", "2023-11-15 07:13:20+09:00")
    assert frame["big"].tolist() == [1, 2, 3, 5e9, 5, 0]
    assert frame["pay"].tolist() == [*X[:5], 0]
    assert read_sample(table, "wait").values == pytest.approx(60 * np.array(X))
    assert read_sample(table, "life.time").n_censored == 2


@pytest.mark.slow
@pytest.mark.parametrize(
    ("kind", "columns", "lower", "upper"),
    [
        ("right", [X, [1, 0, 1, 1, 1, 1]], 7.25, np.inf),
        ("left", [X, [1, 0, 1, 1, 1, 1]], -np.inf, 7.25),
        ("counting", [[0.5] * 6, X, [1, 0, 1, 1, 1, 1]], 7.25, np.inf),
        ("interval", [X, [1, 8, 1, 1, 1, 1], [1, 3, 1, 1, 1, 1]], 7.25, 8),
    ],
)
def test_a_surv_object_declares_its_roles(kind, columns, lower, upper):
    cells = np.concatenate(columns, dtype=float).tolist()
    surv = r_object(cells, dim=[6, len(columns)], class_=["Surv"], type=[kind])
    frame = r_object([r_object(X[::-1]), surv], names=["bmi", "y"], class_=["data.frame"])
    for data in (r_file(surv), r_file(frame)):
        sample = read_sample(data)
        assert [end[:2].tolist() for end in sample.limits] == [[X[0], lower], [X[0], upper]]
        assert (sample.truncated is not None) == (kind == "counting")


@pytest.mark.slow
def test_r_workspace_offers_each_object(tmp_path):
    objects = {"seed": np.array([3.0]), "d": pd.DataFrame({"x": X}), "m": np.ones((9, 2))}
    rdata.write_rda(path := tmp_path / "work", objects)
    table = read_table(path)
    assert (table.detected.sheets, read_sample(table).values.tolist()) == (("seed", "d", "m"), X)
    assert read_table(path, sheet="m").frame.shape == (9, 2)


@pytest.mark.slow
def test_an_r_table_holds_counts():
    margins = r_object([r_object(["0", "1", "2", "4"])])
    data = r_file(r_object([5, 3, 2, 1], dim=[4], dimnames=margins, class_=["table"]))
    assert read_sample(data).values.tolist() == [0] * 5 + [1] * 3 + [2, 2, 4]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("data", "message"),
    [
        (r_file(r_object(X)[:-9]), "R file is damaged"),
        (b"<stata_dta><hea", "Stata file is damaged"),
    ],
    ids=["R", "Stata"],
)
def test_damage_is_named(data, message):
    with pytest.raises(GofError, match=message):
        read_table(data)
