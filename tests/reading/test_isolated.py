"""Small files that would cost gigabytes, and dates far away."""

import datetime as dt
import io
import math
import sys
import zipfile
from functools import partial

import numpy as np
import openpyxl
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from gofcore import limits
from gofcore.errors import GofError
from gofcore.io.formats import isolated
from gofcore.reading import table as tables
from gofcore.reading.column import read_sample
from gofcore.reading.table import read_table

X = [6.125, 7.25, 1.234, 8.0, 5.5, 9.75]
capped = pytest.mark.skipif(sys.platform != "linux", reason="other systems cap no process's memory")


def parquet(columns, **options):
    pq.write_table(pa.table(columns), file := io.BytesIO(), **options)
    return file.getvalue()


def workbook(rows, **stray):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    for place, value in stray.items():
        book.active[place] = value
    book.save(file := io.BytesIO())
    return file.getvalue()


def test_times_that_are_not_in_use_are_never_converted():
    moments = pa.array(np.arange(30_000) ** 2, pa.timestamp("ms", "Europe/Berlin"))
    table = read_table(parquet({"opened": moments, "closed": moments, "x": X * 5000}))
    assert read_sample(table).name == "x"
    assert not {"text", "seconds"} & vars(table.columns["closed"].times).keys()


@pytest.mark.slow
@pytest.mark.parametrize(
    ("kind", "options"),
    [
        (pa.binary(), {}),
        (pa.binary(50_000), {}),
        (pa.binary(), {"use_dictionary": False, "column_encoding": {"blob": "DELTA_BYTE_ARRAY"}}),
    ],
)
def test_a_repeated_blob_is_set_aside_with_the_limit_named(monkeypatch, kind, options):
    monkeypatch.setattr(limits, "MAX_FILE_BYTES", 2**20)
    blobs = pa.array([b"\xff" * 50_000] * 60, kind)
    sample = read_sample(parquet({"blob": blobs, "x": X * 10}, **options))
    assert sample.values.tolist() == X * 10
    assert "limit of 1 MB: 'blob'" in sample.notes[0]


def test_bytes_that_are_no_text():
    table = read_table(parquet({"key": [b"\xff\x00a", None, b"b"] * 2, "x": X}))
    assert table.frame["key"].tolist()[:3] == ["\ufffd\x00a", "", "b"]


def test_far_dates():
    last = dt.datetime(9999, 12, 31, 23, 59, 59, tzinfo=dt.UTC).timestamp() * 10**6
    columns = {
        "until": pa.array(
            [0, int(last), 2**62, -(2**62), None, 5], pa.timestamp("us", "Asia/Tokyo")
        ),
        "day": pa.array([0, 2_932_896, 2**31 - 1, -(2**31), None, 1], pa.date32()),
        "x": X,
    }
    for source in (parquet(columns), pa.table(columns).to_pandas(types_mapper=pd.ArrowDtype)):
        table = read_table(source)
        assert read_sample(table).values.tolist() == X
        assert table.frame["until"][2] == "10000-01-01 08:59:59.000000+09:00"
        assert table.frame["day"].tolist()[1:5] == ["9999-12-31", *["a date out of range"] * 2, ""]


def test_typed_durations():
    lengths = [dt.timedelta(seconds=s) for s in (3723.5, 93_784, 59, 7, 600, 12)]
    frame = pd.DataFrame({"wait": lengths})
    sheet = workbook([["wait"], *([each] for each in lengths)])
    for source in (frame, frame.astype(object), frame.to_parquet(), sheet):
        assert read_sample(source).values.tolist() == [each.total_seconds() for each in lengths]


@pytest.mark.slow
@pytest.mark.parametrize("place", ["XFD1", "XFD4", "Z50000"])
def test_a_stray_cell_leaves_the_table_as_it_is(place):
    table = read_table(workbook([["id", "x"], *enumerate(X)], **{place: "note"}))
    assert read_sample(table).values.tolist() == X


@capped
def test_a_sheet_that_spans_too_much_names_the_limit_and_the_stray_cell():
    for place in ("XFD1048576", "CA1000000"):
        with pytest.raises(GofError, match=r"1.5 GB of memory.*stray cells"):
            read_table(workbook([X], **{place: 1}))


@capped
def test_cells_that_share_one_long_text(monkeypatch):
    monkeypatch.setattr(isolated, "MEMORY_BYTES", 200_000_000)
    rows = '<row><c t="s"><v>0</v></c></row>' * 20_000
    changed = {
        "xl/sharedStrings.xml": f"<sst><si><t>{'y' * 30_000}</t></si></sst>",
        "xl/worksheets/sheet1.xml": f"<worksheet><sheetData>{rows}</sheetData></worksheet>",
    }
    old = zipfile.ZipFile(io.BytesIO(workbook([["a"]])))
    with zipfile.ZipFile(file := io.BytesIO(), "w") as new:
        for name, content in ({n: old.read(n) for n in old.namelist()} | changed).items():
            new.writestr(name, content)
    with pytest.raises(GofError, match=r"0.2 GB of memory, which is the limit"):
        read_table(file)


@pytest.mark.slow
@capped
def test_a_parser_that_runs_on_is_stopped(monkeypatch):
    monkeypatch.setattr(isolated, "SECONDS", 1)
    with pytest.raises(GofError, match="more than 1 seconds, the limit"):
        isolated.run(partial(math.factorial, 10**7), 0, "damaged")


def test_running_out_of_memory_is_a_refusal(monkeypatch):
    monkeypatch.setattr(tables, "unpacked", lambda data: np.empty(2**58))
    with pytest.raises(GofError, match="more memory than"):
        read_table(b"1")


def test_skipped_rows_are_all_counted_but_not_all_listed(monkeypatch):
    monkeypatch.setattr(tables, "_MOST_LISTED", 10)
    table = read_table(b"x\n1\n2\n" + b"# remark\n" * 100 + b"4\n")
    assert (len(table.skipped), "92 more: comments" in table.notes[0]) == (10, True)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16", "cp1252"])
def test_decoding_in_blocks(monkeypatch, encoding):
    monkeypatch.setattr("gofcore.io.decoding._BLOCK", 7)
    text = "x,Größe\r\n" + "".join(f"{x},größer\r\n" for x in X)
    assert read_table(text.encode(encoding)).frame["Größe"].tolist() == ["größer"] * 6
