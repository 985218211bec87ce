"""Workbooks, Parquet files and DataFrames."""

import datetime
import io
import struct
import zipfile
from decimal import Decimal

import openpyxl
import pandas as pd
import pytest

from gofcore.errors import GofError
from gofcore.reading.column import read_sample
from gofcore.reading.table import read_table

VALUES = [6.125, 7.25, 1.234, 8.0, 5.5, 9.75]


def xlsx(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, cells in sheets.items():
        sheet = book.create_sheet(name)
        for place, value in cells.items():
            sheet[place] = value
    book.save(buffer := io.BytesIO())
    return buffer.getvalue()


def ods(rows):
    spaces = " ".join(
        f'xmlns:{n}="urn:oasis:names:tc:opendocument:xmlns:{n}:1.0"'
        for n in ("office", "table", "text")
    )
    with zipfile.ZipFile(buffer := io.BytesIO(), "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest/>")
        archive.writestr(
            "content.xml",
            f"<office:document-content {spaces}><office:body><office:spreadsheet>"
            f'<table:table table:name="S">{rows}</table:table>'
            "</office:spreadsheet></office:body></office:document-content>",
        )
    return buffer.getvalue()


def ods_row(value, repeats=1):
    return (
        f'<table:table-row table:number-rows-repeated="{repeats}">'
        f'<table:table-cell table:number-columns-repeated="{min(repeats, 16000)}" '
        f'office:value-type="float" office:value="{value}"/></table:table-row>'
    )


def xls(values):
    """A compound file whose one stream holds a BIFF8 sheet with a column of numbers."""

    def record(kind, body=b""):
        return struct.pack("<HH", kind, len(body)) + body

    def begin(part):
        return record(0x809, struct.pack("<HH12x", 0x600, part))

    def entry(name, kind, child, start, size):
        label = name.encode("utf-16-le")
        return struct.pack(
            "<64sHBB3i36xiQ", label, len(label) + 2, kind, 1, -1, -1, child, start, size
        )

    stream = begin(5) + record(0x85, struct.pack("<IHBB", 37, 0, 1, 0) + b"S") + record(0xA)
    cells = [record(0x203, struct.pack("<3Hd", row, 0, 0, v)) for row, v in enumerate(values)]
    stream += begin(0x10) + b"".join(cells) + record(0xA)
    header = bytes.fromhex("d0cf11e0a1b11ae1") + struct.pack(
        "<16x5H6x10i", 0x3E, 3, 0xFFFE, 9, 6, 0, 1, 1, 0, 4096, -2, 0, -2, 0, 0
    )
    chain = struct.pack("<10i", -3, -2, *range(3, 10), -2)
    folder = entry("Root Entry", 5, 1, -2, 0) + entry("Workbook", 2, -1, 2, 4096)
    sectors = header.ljust(512, b"\xff") + chain.ljust(512, b"\xff") + folder.ljust(512, b"\0")
    return sectors + stream.ljust(4096, b"\0")


@pytest.mark.slow
def test_table_on_the_second_sheet_with_numbers_as_text():
    stored = [6.125, "7,25", 1.234, 8, " 5,5", "9,75"]
    cells = {"B2": "Trial 7", "B4": "Day", "C4": "Time (h)"}
    for row, value in enumerate(stored, 5):
        cells |= {f"B{row}": datetime.date(2024, 1, row), f"C{row}": value}
    data = xlsx(Notes={"A1": "Read me", "A2": 2024}, Data=cells)
    table = read_table(data)
    assert (table.detected.sheet, table.detected.sheets) == ("Data", ("Notes", "Data"))
    sample = read_sample(table)
    assert (sample.name, sample.unit, sample.values.tolist()) == ("Time (h)", "h", VALUES)
    assert sample.rows.tolist() == list(range(5, 11))
    assert (
        read_table(data, sheet="notes").detected.sheet
        == read_table(data, sheet=1).detected.sheet
        == "Notes"
    )
    assert read_sample(data, decimal=",").values.tolist() == VALUES
    with pytest.raises(GofError, match="'Notes' and 'Data'"):
        read_table(data, sheet="Other")


def test_lines_of_a_csv_file_pasted_into_one_column():
    lines = ["id;x", *(f"{i};{v}" for i, v in enumerate(VALUES))]
    data = xlsx(S={f"A{row}": line for row, line in enumerate(lines, 1)})
    assert read_sample(data).values.tolist() == VALUES


def test_ods_and_xls():
    assert read_sample(ods("".join(map(ods_row, VALUES)))).values.tolist() == VALUES
    assert read_sample(xls(VALUES)).values.tolist() == VALUES


@pytest.mark.parametrize(
    "make",
    [
        lambda: ods(ods_row(1, repeats=1_000_000)),
        lambda: xlsx(S={"A1": 1})[:-40],
        lambda: xls(VALUES)[:600],
    ],
    ids=["repeated cells", "cut xlsx", "cut xls"],
)
def test_hostile_or_damaged_workbook_is_refused(make):
    with pytest.raises(GofError, match=r"damaged|cells"):
        read_table(make())


@pytest.mark.parametrize("as_source", [lambda frame: frame, lambda frame: frame.to_parquet()])
def test_typed_columns(as_source):
    frame = pd.DataFrame(
        {
            "when": pd.date_range("2024-01-01", periods=7),
            "kind": pd.Categorical([*"ababab", None]),
            "flag": [True] * 7,
            "x": pd.array([*VALUES, None], dtype="Float64"),
            "exact": [*(Decimal(str(v)) for v in VALUES), None],
            "text": [*map(str, VALUES), "n/a"],
        }
    )
    table = read_table(as_source(frame))
    assert table.numeric_columns == ("x", "exact", "text")
    for name in table.numeric_columns:
        sample = read_sample(table, name)
        assert (sample.values.tolist(), sample.left_out["row"].tolist()) == (VALUES, [7])
    assert read_sample(table, where="kind=b").values.tolist() == VALUES[1::2]
