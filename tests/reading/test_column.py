"""From a table to a sample: the choice of column, cells left out, counts, filters and groups."""

import numpy as np
import pandas as pd
import pytest

from gofcore import fit
from gofcore.errors import GofError
from gofcore.reading.column import read_groups, read_sample
from gofcore.reading.demos import DATA_FOLDER, DEMOS
from gofcore.reading.table import read_table
from gofcore.recording.observed import observe

MICHELSON = DEMOS["michelson"].path


@pytest.mark.slow
def test_demos_match_their_files_and_credits():
    assert set(DEMOS) == {path.stem for path in DATA_FOLDER.glob("*.csv")}
    credits = (DATA_FOLDER / "SOURCES.md").read_text("utf-8")
    for demo in DEMOS.values():
        expected = pd.read_csv(demo.path, dtype=str)[demo.column].map(float)
        sample = read_sample(demo.path, demo.column, **demo.reading)
        assert sample.limits[0].tolist() == expected.tolist()
        assert not sample.warnings
        assert demo.key == "faithful" or read_table(demo.path).default_column == demo.column
        assert all(part in credits for part in demo.credit.split("; "))


@pytest.mark.parametrize(
    ("key", "censored", "expected", "loglik"),
    [
        ("generator_fans", 58, (1.058446, 26296.85), -135.1527),
        ("salinity_tolerance", 89, (3.385371, 0.496138), -139.055),
        ("channing_house", 282, (8.899568, 1044.814), -1079.512),
    ],
)
def test_incomplete_demos_give_the_fits_of_r(key, censored, expected, loglik):
    demo = DEMOS[key]
    sample = read_sample(demo.path, **demo.reading)
    fitted = fit(sample, demo.model, resolution=0)
    assert sample.n_censored == censored
    assert tuple(fitted.params.values()) == pytest.approx(expected, rel=1e-4)
    assert fitted.loglik == pytest.approx(loglik, abs=1e-3)


@pytest.mark.parametrize(
    "labels",
    [
        {"a": np.arange(30)},
        {"t": np.arange(30) / 10},
        {"PatientID": np.random.default_rng(1).integers(100, 999, 30)},
        {"born": np.random.default_rng(1).integers(1950, 2000, 30)},
        {"when": 1_700_000_000 + np.random.default_rng(1).integers(0, 10**6, 30)},
        {"treated": np.arange(30) % 2},
        {"voltage": np.full(30, 3.3)},
    ],
    ids=lambda labels: next(iter(labels)),
)
def test_default_column_is_a_measurement(labels):
    frame = pd.DataFrame(labels | {"y": np.random.default_rng(0).normal(50, 9, 30).round()})
    assert read_table(frame.to_csv(index=False).encode()).default_column == "y"


def test_column_names_are_forgiving():
    data = b"Body  Weight (kg),Height\n" + b"1.5,2.5\n" * 5
    for typed in ("body weight (KG)", " bodyweight ", "body_weight", 1, "1"):
        assert read_sample(data, typed).name == "Body Weight (kg)"
    with pytest.raises(GofError, match=r"Did you mean 'Height'.*'Body Weight \(kg\)' and 'Height'"):
        read_sample(data, "Heigth")


def test_every_cell_left_out_has_its_row_and_reason():
    cells = [
        '"$1,200.50"',
        "N/A",
        "$80.00",
        "",
        "#DIV/0!",
        "$95.25",
        "lost",
        "inf",
        "$7.00",
        "$1.00",
    ]
    rows = [f"{1000 + i},{cell}" for i, cell in enumerate(cells)]
    sample = read_sample("\n".join(["Claims", "claim_id,amount", *rows]).encode())
    assert sample.values.tolist() == [1200.5, 80, 95.25, 7, 1]
    assert sample.rows.tolist() == [3, 5, 8, 11, 12]
    assert sample.left_out.values.tolist() == [
        [1, "Claims", "above the table"],
        [4, "N/A", "marked as missing"],
        [6, "", "empty"],
        [7, "#DIV/0!", "spreadsheet error"],
        [9, "lost", "not a number"],
        [10, "inf", "infinite"],
    ]
    assert any("3 missing cells" in note and "rows 4, 6 and 7" in note for note in sample.notes)


@pytest.mark.parametrize("first", ["NA", "#N/A", "-", "about 5"])
def test_a_gap_in_the_first_row_is_no_header(first):
    sample = read_sample(f"x\n{first}\n1.5\n2.5\n3\n4.5\n7\n".encode())
    assert sample.name == "x"
    assert sample.left_out["row"].tolist() == [2]


def test_rows_count_the_lines_inside_quotes():
    sample = read_sample(b'note,x\n"a\nb",1\nc,2\n\nd,?\ne,4\nf,5\ng,7\n')
    assert sample.rows.tolist() == [2, 4, 7, 8, 9]
    assert sample.left_out["row"].tolist() == [5, 6]


@pytest.mark.parametrize("cell", ["<0.5", "< 0,5", ">100", "≤1", "<LOD", "ND", "n.d.", "90+"])
def test_censored_cells_can_be_refused_or_dropped(cell):
    data = f"id;x\na;1.5\nb;{cell}\nc;2.5\nd;0.9\ne;1.1\nf;3.2\n".encode()
    with pytest.raises(GofError, match=r"1 of 6 cells.*censored.*row 3.*biases"):
        read_sample(data, censored="refuse")
    sample = read_sample(data, censored="drop")
    assert len(sample) == 5
    assert any("biases" in note for note in sample.notes)


FREQUENCIES = b"height,count\n0.25,30\n0.75,45\n1.25,0\n1.75,20\n2.25,5\nTotal,100\n"


def test_frequency_table():
    expected = np.repeat([0.25, 0.75, 1.75, 2.25], [30, 45, 20, 5]).tolist()
    assert read_sample(FREQUENCIES).values.tolist() == expected
    assert read_sample(FREQUENCIES.replace(b"count", b"k"), counts="k").values.tolist() == expected
    assert len(read_sample(FREQUENCIES, "height", counts=False)) == 5
    observed = observe(read_sample(FREQUENCIES))
    assert (observed.recording.step, observed.recording.offset, observed.warnings) == (
        0.5,
        0.25,
        (),
    )


@pytest.mark.parametrize("form", ["{}-{}", "{} to {}", "[{}, {})"])
def test_classes_as_intervals(form):
    rows = [f"{form.format(low, low + 10)};{n}" for low, n in [(0, 4), (10, 9), (20, 2)]]
    sample = read_sample("\n".join(["age;frequency", *rows]).encode())
    assert sample.values.tolist() == [5] * 4 + [15] * 9 + [25] * 2


def test_counts_by_year_are_no_frequency_table():
    sample = read_sample(b"year,count\n2001,4\n2002,9\n2003,2\n2004,7\n2005,7\n")
    assert sample.values.tolist() == [4, 9, 2, 7, 7]
    doses = b"dose,n,response\n1,10,2.5\n2,12,3.1\n3,10,2.8\n4,11,4.4\n5,10,3.9\n"
    assert read_sample(doses).values.tolist() == [2.5, 3.1, 2.8, 4.4, 3.9]


@pytest.mark.parametrize("count", ["0.5", "-1", "many", "NA"])
def test_wrong_counts_are_named(count):
    with pytest.raises(GofError, match=r"whole numbers.*in row 3"):
        read_sample(f"x,k\n1.5,4\n2.5,{count}\n3.5,2\n4.5,1\n".encode(), "x", "k")


@pytest.mark.parametrize(
    ("where", "query"),
    [
        (("experiment", "==", 2), "experiment == 2"),
        (["Experiment", "!=", "2"], "experiment != 2"),
        ("run >= 5", "run >= 5"),
        ([("run", "<", 5), ("experiment", "in", (1, 3))], "run < 5 and experiment in (1, 3)"),
    ],
)
def test_row_filter_agrees_with_pandas(where, query):
    expected = pd.read_csv(MICHELSON).query(query)
    sample = read_sample(MICHELSON, where=where)
    assert sample.values.tolist() == expected["speed_km_s"].tolist()
    assert sample.rows.tolist() == (expected.index + 2).tolist()


def test_filter_on_words_and_dates():
    data = b"day,site,x\n2024-01-30,A,1.5\n2024-01-31,B,2.5\n2024-02-01,A,4\n2024-02-02,A,3\n"
    assert read_sample(data, "x", where="site=A").values.tolist() == [1.5, 4, 3]
    assert read_sample(data, "x", where="day<=2024-01-31").values.tolist() == [1.5, 2.5]
    with pytest.raises(GofError, match="No row has"):
        read_sample(data, where="site=C")
    with pytest.raises(GofError, match="For words use"):
        read_sample(data, where="site>A")


def test_groups():
    groups = read_groups(MICHELSON, by="experiment")
    expected = pd.read_csv(MICHELSON).groupby("experiment")["speed_km_s"]
    assert {k: s.values.tolist() for k, s in groups.items()} == {
        str(k): v.tolist() for k, v in expected
    }


def test_logarithms():
    rivers = DEMOS["rivers"].path
    assert np.array_equal(read_sample(rivers, log=True), np.log(read_sample(rivers)))
    with pytest.raises(GofError, match=r"above 0.*0 in row 81"):
        read_sample(DEMOS["coal_disasters"].path, log=True)


@pytest.mark.parametrize(
    ("data", "options", "message"),
    [
        (b"", {}, "empty"),
        (b"a,b\n", {}, "no rows"),
        (b"a,b\nx,y\nz,w\n", {}, "holds no numbers"),
        (b"a,b\nx,1.5\nz,2\n", {"column": "a"}, "Columns of numbers: 'b'"),
        (b"%PDF-1.4", {}, "PDF"),
        (b'[{"a": 1},', {}, "JSON"),
        (bytes(range(256)) * 9, {}, "binary"),
        (b"\xff1\n", {"encoding": "utf-8"}, "not in the encoding"),
        (b"1\n", {"encoding": "hex"}, "no encoding"),
        (b"1\n", {"header": 7}, "Row 7"),
        (b"1\n", {"delimeter": ";"}, "Did you mean 'delimiter'"),
        ("no-such-file.csv", {}, "There is no file"),
        ("1\n2\n", {}, "taken as a path"),
        (7, {}, "Give a path"),
    ],
)
def test_refusals_name_the_cause(data, options, message):
    with pytest.raises(GofError, match=message):
        read_sample(data, **options)
