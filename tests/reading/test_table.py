"""A file as people save it gives the same values as a clean one."""

import bz2
import gzip
import io
import lzma
import zipfile

import numpy as np
import pytest

from gofcore.errors import GofError
from gofcore.reading.column import read_sample
from gofcore.reading.table import read_table

VALUES = [12.5, 1003.25, -7.75, 0.125, 48.0, 2250.5, 19.1, 3.3]
POINTS = [f"{v:g}" for v in VALUES]
COMMAS = [cell.replace(".", ",") for cell in POINTS]


def lines(template, cells=POINTS, end="\n"):
    return "".join(template.format(i=i, x=x) + end for i, x in enumerate(cells, 1))


def read(text, *args, **options):
    return read_sample(text.encode(), *args, **options)


CLEAN = "id,x\n" + lines("{i},{x}")
FORMS = {
    "clean": CLEAN,
    "windows line ends": CLEAN.replace("\n", "\r\n"),
    "old mac line ends": CLEAN.replace("\n", "\r"),
    "doubled line ends": CLEAN.replace("\n", "\r\r\n"),
    "end-of-file mark": CLEAN + "\x1a",
    "tabs": CLEAN.replace(",", "\t"),
    "semicolons": "id;x\n" + lines("{i};{x}", COMMAS),
    "tabs and decimal commas": "id\tx\n" + lines("{i}\t{x}", COMMAS),
    "spaces and decimal commas": "id x\n" + lines("{i} {x}", COMMAS),
    "quoted decimal commas": "id,x\n" + lines('{i},"{x}"', COMMAS),
    "spaces after commas": CLEAN.replace(",", " , "),
    "all quoted": '"id","x"\n' + lines('"{i}","{x}"'),
    "trailing delimiter": "id,x,\n" + lines("{i},{x},"),
    "trailing delimiter in data only": "id,x\n" + lines("{i},{x},"),
    "empty first column": ",,\n,id,x\n" + lines(",{i},{x}"),
    "sep line": "sep=|\nid|x\n" + lines("{i}|{x}"),
    "markdown": "| id | x |\n|---|---:|\n" + lines("| {i} | {x} |"),
    "aligned": "site name     x\n" + lines("North {i}    {x:>8}"),
    "printed frame": "          x\n" + lines("{i}  {x:>8}"),
    "R row names": '"x"\n' + lines('"{i}" {x}'),
    "pandas index": ",x\n" + lines("{i},{x}"),
    "titles": "Report, March\nMade by the lab\n\n" + CLEAN,
    "title with a number": "Results 2024\n" + CLEAN,
    "preamble with numbers": "Operator,Kim\nSamples,8\nGain,1.5\n\n" + CLEAN,
    "preamble with colons": "Samples:,8\nGain:,1.5\n" + CLEAN,
    "preamble of a wider table": "Samples,8\nid,x,note\n" + lines("{i},{x},ok"),
    "comments": "# made 2024-01-02, by hand\n#second, line\n" + CLEAN + "# the end, 5\n",
    "commented header": "# id x\n" + lines("{i} {x}"),
    "hash as a name": "#,x\n" + lines("{i},{x}"),
    "units row": "id,x\n,mm\n" + lines("{i},{x}"),
    "bracketed units": "id,x\n[-],[widgets]\n" + lines("{i},{x}"),
    "empty rows": "id,x\n\n" + lines("{i},{x}\n,\n"),
    "total": CLEAN + f"Total,{sum(VALUES)}\n",
    "unlabelled total": CLEAN + f",{sum(VALUES)}\n",
    "summaries": CLEAN + ",\nMean,416.1\nSD,820\nMin,-7.75\nMax,2250.5\nn,8\n",
    "footer": CLEAN + "\nSource: the lab\n",
    "second table": CLEAN + "\nlimit,value\n1,5\n2,6\n",
    "repeated header": "id,x\n"
    + lines("{i},{x}", POINTS[:4])
    + "id,x\n"
    + lines("1{i},{x}", POINTS[4:]),
    "text with commas": "note,x\n" + lines('"a, b {i}",{x}'),
    "text with line ends": "note,x\n" + lines('"a\nb",{x}'),
    "stray quote": 'note,x\n"open,12.5\n'.replace('"open', '5" pipe') + lines("b,{x}", POINTS[1:]),
    "dates": "date,x\n" + lines("2024-01-0{i} 10:00,{x}"),
    "dotted dates": "Datum;x\n" + lines("0{i}.01.2024;{x}", COMMAS),
    "one column": "x\n" + lines("{x}"),
    "one column with units": "x\nkg\n" + lines("{x}"),
    "one column with titles": "Weights, in March\n\nx\n" + lines("{x}"),
    "one column, decimal commas": "x\n" + lines("{x}", COMMAS),
    "unit in the cells": "x\n" + lines("{x} mm"),
    "percent signs": "x\n" + lines("{x}%"),
    "euro signs": "id;x\n" + lines("{i};{x} €", COMMAS),
    "Unicode minus": CLEAN.replace("-", "−"),
    "full-width digits": "x\n" + lines("{x}").translate({48 + d: 0xFF10 + d for d in range(10)}),
    "text formulas": "id,x\n" + lines('{i},="{x}"'),
    "exponents": "x\n" + lines("{x}", [f"{v:.6E}" for v in VALUES]),
    "Fortran exponents": "x\n" + lines("{x}", [f"{v:.6E}".replace("E", "D") for v in VALUES]),
    "thousands commas": "x\n" + lines('"{x}"', [f"{v:,.3f}" for v in VALUES]),
    "unquoted thousands": "x\n" + lines("{x}", [f"{v:,.3f}" for v in VALUES]),
    "thousands points": "x\n"
    + lines("{x}", [f"{v:_.3f}".replace(".", ",").replace("_", ".") for v in VALUES]),
    "thousands gaps": "x\n" + lines("{x}", [f"{v:_}".replace("_", "\u202f") for v in VALUES]),
    "thousands spaces": "x\n" + lines("{x}", [f"{v:_}".replace("_", " ") for v in VALUES]),
    "Swiss thousands": "x\n" + lines("{x}", [f"{v:_}".replace("_", "'") for v in VALUES]),
    "accounting": "x\n" + lines("{x}", [f"(${-v})" if v < 0 else f"$ {v}" for v in VALUES]),
    "total on top": f"id,x\nTotal,{sum(VALUES)}\n" + lines("{i},{x}"),
    "mean after a gap": "x\n" + lines("{x}") + "\n416.13\n",
    "mean below its label": "x\n" + lines("{x}") + "Mean\n416.13\n",
    "short second column": "x,y,z\n" + lines("{x},1,2", POINTS[:2]) + lines("{x}", POINTS[2:]),
    "labelled row": "x," + ",".join(POINTS),
}
NAMELESS = {
    "column": lines("{x}"),
    "decimal commas": lines("{x}", COMMAS),
    "with an index": lines("{i},{x}"),
    "with labels": lines("S{i},{x}"),
    "row": ",".join(POINTS),
    "row with spaces": ", ".join(POINTS) + "\n",
    "row of decimal commas": "; ".join(COMMAS),
    "spaced row": " ".join(POINTS),
    "spaced row of decimal commas": " ".join(COMMAS),
    "row under a title": "weights\n" + ",".join(POINTS),
    "Python list": str(VALUES),
    "R vector": f"x <- c({', '.join(POINTS)})",
    "NumPy array": repr(np.array(VALUES)),
    "wrapped": " ".join(POINTS[:5]) + "\n" + " ".join(POINTS[5:]),
    "printed by R": "[1] " + " ".join(POINTS[:5]) + "\n[6] " + " ".join(POINTS[5:]),
    "trailing commas": lines("{x},"),
}


@pytest.mark.parametrize("form", FORMS)
def test_form_gives_the_clean_values(form):
    sample = read(FORMS[form])
    assert (sample.name, sample.values.tolist()) == ("x", VALUES)


@pytest.mark.parametrize("form", NAMELESS)
def test_first_value_is_no_header(form):
    assert read(NAMELESS[form]).values.tolist() == VALUES


@pytest.mark.parametrize(
    ("encoding", "name"),
    [
        ("utf-8-sig", "Größe"),
        ("utf-16", "Größe"),
        ("utf-16-le", "Größe"),
        ("utf-16-be", "Größe"),
        ("utf-32", "Größe"),
        ("cp1252", "Größe °C µm"),
        ("cp1252", "Coût (£)"),
        ("cp1252", "Preis €"),
        ("cp1252", "Café"),
        ("cp1252", "Länge"),
        ("cp1252", "Fläche"),
        ("cp1252", "Duração"),
        ("cp1252", "høyde"),
        ("cp1252", "m³"),
        ("gb18030", "零件长度"),
        ("cp932", "温度"),
        ("cp932", "測定した温度の値"),
    ],
)
def test_encodings(encoding, name):
    sample = read_sample(CLEAN.replace("x", name).encode(encoding))
    assert (sample.name, sample.values.tolist()) == (name, VALUES)


@pytest.mark.parametrize(("encoding", "name"), [("cp1251", "Вес"), ("mac-roman", "Größe")])
def test_other_code_pages_keep_their_digits_and_can_be_given(encoding, name):
    data = CLEAN.replace("x", name).encode(encoding)
    assert read_sample(data).values.tolist() == VALUES
    assert any("set the encoding" in note for note in read_table(data).notes)
    assert read_sample(data, encoding=encoding).name == name


@pytest.mark.parametrize("start", [b"x\n", b"id,height,weight\n", b"# remark\n" * 100])
def test_plain_ascii_is_utf8(start):
    assert read_table(start + b"1\n2\n4\n").detected.encoding == "utf-8"


def test_debits_and_credits_with_points_are_one_column():
    assert list(read_table(b"amount\n" + b"22.10 Dr.\n27.40 Cr.\n" * 4).columns) == ["amount"]
    assert list(read_table(b"x site\n" + b"2.1 Calif.\n7.4 Tenn.\n" * 4).columns) == ["x", "site"]


def zipped(data):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        archive.writestr("a.csv", data)
    return buffer.getvalue()


@pytest.mark.parametrize("pack", [gzip.compress, bz2.compress, lzma.compress, zipped, io.BytesIO])
def test_packed_and_open_files(pack):
    assert read_sample(pack(CLEAN.encode())).values.tolist() == VALUES


def test_every_digit_is_kept():
    x = np.random.default_rng(0).standard_cauchy(2000) * 10.0 ** np.arange(-20, 20).repeat(50)
    assert read("\n".join(map(repr, x.tolist()))).values.tolist() == x.tolist()


AMBIGUOUS = "x\n1,234\n2,500\n3,750\n1,125\n9,001\n"


def test_ambiguous_comma_is_the_users_choice():
    with pytest.raises(GofError, match=r"'1,234' may hold a decimal mark or a thousands"):
        read(AMBIGUOUS)
    assert read(AMBIGUOUS, decimal=",").values[0] == 1.234
    assert read(AMBIGUOUS, decimal=".").values[0] == 1234


@pytest.mark.parametrize(
    ("text", "first"),
    [
        (AMBIGUOUS + "0,500\n", 1.234),
        (AMBIGUOUS + "2,5\n", 1.234),
        (AMBIGUOUS + "1,000,000\n", 1234),
        (AMBIGUOUS + "735\n320\n", 1234),
        (AMBIGUOUS.replace("\n", "\n$").removesuffix("$"), 1234),
        ("x;y\n1.234;0,5\n2.500;1,5\n3.750;1,2\n1.125;3,5\n9.001;2,5\n", 1234),
        (AMBIGUOUS.replace(",", "."), 1.234),
    ],
)
def test_other_cells_settle_the_decimal_mark(text, first):
    assert read(text, "x").values[0] == first


def test_points_among_hundreds_are_in_doubt():
    with pytest.raises(GofError, match="thousands separator"):
        read("x\n735\n1.459\n320\n2.348\n525\n")


def test_two_columns_of_whole_numbers_are_no_decimals():
    assert list(read_table(b"a,b\n3,5\n7,1\n2,8\n9,9\n4,2\n").columns) == ["a", "b"]
    assert read("1860,5\n1861,3\n1862,0\n1863,2\n1864,0\n1865,7\n").values.sum() == 17
    assert read("3,5\n7,1\n2,8\n9,9\n4,2\n", 2, delimiter=",").values.sum() == 25


def test_comma_in_the_only_name_does_not_split_decimals():
    assert read("weight, kg\n61,5\n70,2\n82,8\n59,9\n64,2\n").values[0] == 61.5


def test_unquoted_delimiters_are_not_read_as_shifted_values():
    with pytest.raises(GofError, match="Row 3 has 3 cells, where the table has 2"):
        read("id,x\na,500\nb,1,200\nc,700\nd,3,400\ne,800\nf,900\n")
    sample = read("note,x\n" + "a,1.5\n" * 3 + "b,7,2.5\n" + "c,3.5\n" * 3)
    assert sample.left_out.values.tolist() == [[5, "b | 7 | 2.5", "more cells than columns"]]


def test_unclosed_quote_swallows_no_rows():
    sample = read('note,x\n"open,1\n' + lines("b,{x}"))
    assert sample.values.tolist() == VALUES
    assert sample.left_out["row"].tolist() == [2]


def test_mixed_units_are_converted():
    assert read("x\n1.2 kg\n500 g\n2 kg\n750 g\n3 kg\n").values.tolist() == [1.2, 0.5, 2, 0.75, 3]


def test_repeated_and_empty_names():
    assert list(read_table(b"x,x,,x\n" + b"1.5,2,3,4\n" * 6).columns) == [
        "x",
        "x (2)",
        "column 3",
        "x (3)",
    ]


def test_quotes_in_the_only_name():
    assert read('"size, 5"" pipe"\n' + lines("{x}")).name == 'size, 5" pipe'


def test_years_as_names():
    table = read_table(b"2019,2020\n" + lines("{x},{x}").encode())
    assert (list(table.columns), len(table.rows)) == (["2019", "2020"], 8)


@pytest.mark.parametrize("top", ["0\n", "2024\n", "24h\n", "Na\n"])
def test_names_that_look_like_cells(top):
    assert read(top + "50.5\n52.1\n49.8\n51.3\n50.9\n").name == top.strip()


def test_a_first_value_of_zero_is_kept():
    assert len(read("0\n0.5\n2.1\n0.8\n1.3\n0.9\n")) == 6


def test_row_of_three_digit_numbers():
    assert read("120,135,142,118,127,131").values.tolist() == [120, 135, 142, 118, 127, 131]


def test_series_in_rows():
    text = f"a,{','.join(POINTS)}\nb,{','.join(POINTS[::-1])}\n"
    assert read(text, "b").values.tolist() == VALUES[::-1]


def test_overrides():
    text = "x:y\n" + lines("{i}:{x}")
    assert read(text, "y", delimiter=":").values.tolist() == VALUES
    assert read("7\n" + lines("{x}"), header=1).name == "7"
    assert len(read(FORMS["total"], summaries="keep")) == 9
    assert read(FORMS["second table"], "value", header=11).values.tolist() == [5, 6]
    assert len(read("1.5,2.5\n" * 6, layout="block")) == 12
    assert read_table(CLEAN.encode(), header=0).frame.shape == (9, 2)


def test_a_name_like_a_summary_is_kept():
    people = "name,x\nAda,5\nBo,9\nCy,4\nDi,7\nEd,6\nMax,8\n"
    assert len(read(people)) == 6
    assert len(read("kind,x\n" + "part,1.5\ntotal,4.5\n" * 5)) == 10
    assert len(read("x\n0\n1\n0\n1\n0\n0\n2\n")) == 7


def test_subtotals_are_left_out():
    text = "id,x\n" + "a,1.5\nb,2.5\nc,3\nSubtotal,7\n" * 3 + "Total,21\n"
    assert read(text).values.tolist() == [1.5, 2.5, 3] * 3


def test_gauge_export():
    body = lines("{i};{x};A", COMMAS)
    top = "Prüfstand 3;;\nDatum: 01.02.2026;;\n;;\nNr;Länge [mm];Prüfer\n"
    text = f"{top}{body};;\nMittelwert;416,1;\n"
    table = read_table(text.encode("cp1252"))
    found = table.detected
    assert (found.encoding, found.delimiter, found.decimal, found.header) == ("cp1252", ";", ",", 4)
    assert table.frame.index.tolist() == list(range(5, 13))
    sample = read_sample(table)
    assert (sample.name, sample.unit, sample.values.tolist()) == ("Länge [mm]", "mm", VALUES)
    assert any("row 14" in note and "Mittelwert" in note for note in sample.notes)
