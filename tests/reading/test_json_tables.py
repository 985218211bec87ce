"""JSON in the shapes that programs and web services write."""

import gzip
import json

import pandas as pd
import pytest

from gofcore.errors import GofError
from gofcore.reading.column import read_groups, read_sample
from gofcore.reading.table import read_table

X = [6.125, 7.25, 1.234, 8.0, 5.5, 9.75, 3.5]
FRAME = pd.DataFrame({"lot": [*"abababa"], "x": X})
RECORDS = FRAME.to_dict("records")
ROWS = FRAME.to_numpy().tolist()
DAYS = [f"2024-01-0{day}" for day in range(1, 8)]

SHAPES = {
    "records": (RECORDS, "x"),
    "columns": (FRAME.to_dict("list"), "x"),
    "bare list": (X, "value"),
    "numbers as strings": ([{"x": str(x)} for x in X], "x"),
    "rows under names": ([["lot", "x"], *ROWS], "x"),
    "rows of strings": ([["lot", "x"], *([a, str(x)] for a, x in ROWS)], "x"),
    "rows without names": (ROWS, "column 2"),
    "one list in a list": ([X], "row 1"),
    "nested records": ([{"id": i, "m": {"load": {"kg": x}}} for i, x in enumerate(X)], "m.load.kg"),
    "envelope": ({"ok": True, "page": 1, "links": [{"to": "a"}], "data": {"items": RECORDS}}, "x"),
    "list in an envelope": ({"unit": "mm", "tags": ["a", "b"], "n": 7, "x": X}, "x"),
    "head and body": ([{"page": 1, "pages": 1}, RECORDS], "x"),
    "pages": ([{"page": 1, "items": RECORDS[:4]}, {"page": 2, "items": RECORDS[4:]}], "x"),
    "pages as lists": ([RECORDS[:4], RECORDS[4:]], "x"),
    "series by column": ({"lat": 1.5, "units": {"x": "mm"}, "daily": {"day": DAYS, "x": X}}, "x"),
    "fields and rows": ({"meta": {"columns": [{"name": "lot"}, {"name": "x"}]}, "data": ROWS}, "x"),
    "rows in a series": (
        {"results": [{"series": [{"columns": ["lot", "x"], "values": ROWS}]}]},
        "x",
    ),
    "keyed by date": ({"about": "a", "days": dict(zip(DAYS, RECORDS, strict=True))}, "x"),
    "keyed by name": (dict(zip("pqrstuv", RECORDS, strict=True)), "x"),
    "keyed values": ({"base": "EUR", "rates": dict(zip("pqrstuv", X, strict=True))}, "value"),
    "features": (
        {"features": [{"properties": {"x": x}, "at": [i, i]} for i, x in enumerate(X)]},
        "properties.x",
    ),
    "times of a run": ({"results": [{"command": "ls", "mean": 5.9, "times": X}]}, "times"),
    "half an emoji": ([{"text": "cut \ud83d", "x": x} for x in X], "x"),
    "rows with a list": ([[x, [1]] for x in X], "column 1"),
    "records with parts": ([{"x": x, "parts": [{"w": 1.5}, {"w": x}]} for x in X], "x"),
}


def encoded(document):
    return json.dumps(document).encode()


@pytest.mark.parametrize("shape", SHAPES)
def test_shapes(shape):
    document, name = SHAPES[shape]
    sample = read_sample(json.dumps(document, indent=len(shape) % 2 or None).encode())
    assert (sample.name, sample.values.tolist()) == (name, X)


@pytest.mark.parametrize("orient", ["records", "columns", "index", "split", "table", "values"])
def test_what_pandas_writes(orient):
    table = read_table(FRAME.to_json(orient=orient).encode())
    assert (table.detected.format, read_sample(table).values.tolist()) == ("json", X)
    assert ("lot" in table.columns) == (orient != "values")


@pytest.mark.parametrize(
    "pack", [str.encode, lambda s: s.encode("utf-16"), lambda s: gzip.compress(s.encode())]
)
@pytest.mark.parametrize("between", ["\n", "\r\n\r\n", ",\n", "", "\n\x1e"])
def test_one_record_after_another(pack, between):
    assert read_sample(pack(between.join(map(json.dumps, RECORDS)))).values.tolist() == X


@pytest.mark.parametrize("line", [0, 3, 7])
def test_a_broken_line_is_skipped_and_rows_are_lines(line):
    lines = [*map(json.dumps, RECORDS)]
    lines.insert(line, '{"lot": "a", "x": 4')
    sample = read_sample("\n".join(lines).encode())
    assert sample.values.tolist() == X
    assert sample.rows.tolist() == [row for row in range(1, 9) if row != line + 1]
    assert sample.left_out[["row", "reason"]].values.tolist() == [[line + 1, "not JSON"]]


def test_cells_that_are_no_numbers_are_listed():
    odd = [{"x": None}, {}, None, {"x": "broken"}, {"x": True}, {"x": float("nan")}, {"x": [1]}]
    sample = read_sample(encoded([*RECORDS, *odd]), "x")
    assert sample.values.tolist() == X
    assert sample.left_out["row"].tolist() == list(range(8, 15))


def test_other_tables_are_named_and_can_be_chosen():
    data = encoded({"train": RECORDS * 2, "test": RECORDS})
    table = read_table(data)
    assert (table.detected.sheet, table.detected.sheets) == ("train", ("train", "test"))
    assert "'test'" in table.notes[0]
    assert read_sample(data, sheet="test").values.tolist() == X


def test_lists_within_records_keep_their_labels_for_groups():
    data = encoded([{"cmd": "a", "mean": 1.5, "t": X}, {"cmd": "b", "mean": 2.5, "t": X[:5]}])
    assert list(read_table(data).columns) == ["t", "cmd"]
    assert {k: g.values.tolist() for k, g in read_groups(data, by="cmd").items()} == {
        "a": X,
        "b": X[:5],
    }


def test_samples_of_unequal_length():
    assert read_sample(encoded({"old": X * 2, "new": X}), "new").values.tolist() == X


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (encoded(RECORDS)[:-9], "broken in line 1 at character"),
        (json.dumps(RECORDS, indent=1).encode()[:-9], "broken in line"),
        (repr(RECORDS).encode(), "double quotes"),
        (b'{"error": "no such key"}', "no list"),
        (b"[" * 50_000 + b"]" * 50_000, "nested too deeply"),
        (encoded([{f"k{i}": 1} for i in range(6000)]), "limit is 5,000"),
        (encoded([{"s": "y" * 50_000, "v": [1] * 9000}, {"s": "b", "v": [2]}]), "200 MB"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_refusals(data, message):
    with pytest.raises(GofError, match=message):
        read_table(data)


@pytest.mark.parametrize("top", ["[mm]", "[1] 2.5", "{mm}"])
def test_a_bracket_does_not_make_json(top):
    assert read_table("\n".join([top, *map(str, X)]).encode()).detected.format == "text"
