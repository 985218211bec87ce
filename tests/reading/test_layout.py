"""Rows that pass for a header, and columns that are told by their place."""

import numpy as np
import pytest

from gofcore.errors import Question
from gofcore.reading.column import read_sample
from gofcore.reading.table import read_table

VALUES = [12.5, 103.25, 7.75, 31.125, 48.0, 250.5, 19.1, 3.3, 66.6]
PEOPLE = ["Bo", "Chen", "Dara", "Emil", "Fay", "Gus", "Hana", "Ivo", "Jo"]


def rows(template):
    cells = enumerate(zip(VALUES, PEOPLE, strict=True), 1)
    return "".join(
        template.format(i=i, x=x, who=who, lot="ab"[i % 2]) + "\n" for i, (x, who) in cells
    )


DESCRIBED = {
    "RDB": "# gauge\nagency\tsite\tx\n5s\t15s\t8s\n" + rows("XX\t0012\t{x}"),
    "RDB of numbers": "day\tx\n10d\t14n\n" + rows("2020-01-0{i}\t{x}"),
    "RDB with a column of seconds": "day\tlag\tx\n10d\t4s\t14n\n" + rows("{i}\t{i}.5s\t{x}"),
    "RDB of one column": "x\n14n\n" + rows("{x}"),
    "RDB in capitals": "who\tx\n10S\t8N\n" + rows("{who}\t{x}"),
    "types": "who,day,x\nstring,date,float64\n" + rows("{who},2020-01-0{i},{x}"),
    "SQL types": "id;x\nINTEGER;DECIMAL(8)\n" + rows("{i};{x}"),
    "Fortran": "id x\nI4 F8.2\n" + rows("{i} {x}"),
    "tibble": "  who       x\n  <chr> <dbl>\n" + rows("  {who:5} {x:5}"),
    "units and formats": "day,x\n,mm\n10d,8n\n" + rows("2020-01-0{i},{x}"),
    "logger": "TOA5,Hut,CR1000\nTIMESTAMP,RECORD,x\nTS,RN,mm\n,,Tot\n"
    + rows("2020-01-0{i} 10:00,{i},{x}"),
    "survey": 'StartDate,x\nStart Date,How far?\n"{""ImportId"":""a""}","{""ImportId"":""b""}"\n'
    + rows("2020-01-0{i},{x}"),
}


@pytest.mark.parametrize("form", DESCRIBED)
def test_a_row_of_formats_is_neither_header_nor_data(form):
    data = DESCRIBED[form].encode()
    sample = read_sample(data, "x")
    assert sample.values.tolist() == VALUES
    assert sample.unit == ("mm" if ",mm" in DESCRIBED[form] else "")
    assert set(sample.left_out["reason"]) <= {"formats", "units", "comment", "above the table"}


def test_formats_below_a_header_that_was_chosen():
    table = read_table(DESCRIBED["RDB"].encode(), header=2)
    assert table.frame["x"].tolist() == VALUES
    assert "Skipped row 3: the formats of the columns." in table.notes


def test_seconds_are_no_format():
    assert read_sample(b"wait\n15s\n7s\n120s\n3s\n44s\n9s\n").values[0] == 15
    assert read_sample(b"wait\n15s\n1m 7s\n2m 0s\n3m 1s\n4m 4s\n9m 9s\n").values[0] == 15
    assert len(read_table(b"lot,x\nA10,1.5\nA11,2\nF3,3\nA12,5\nI4,1\n").rows) == 5


SPOILT = {
    "beside a date": ("day,x\n2020-01-01,{}\n", "2020-02-0{i},{x}"),
    "beside a category": ("lot,x\na,{}\n", "{lot},{x}"),
    "beside a code": ("tag;x\nS0;{}\n", "S{i};{x}"),
    "beside a row number": ("nr,x\n0,{}\n", "{i},{x}"),
    "beside a new name": ("name,x\nAl,{}\n", "{who},{x}"),
    "under a title": ("Trial 4\n\nlot\tx\tnote\nb\t{}\tok\n", "{lot}\t{x}\tok"),
    "under units": ("day,x\n,kg\n2020-01-01,{}\n", "2020-02-0{i},{x}"),
    "twice": ("day,x\n2020-01-01,{0}\n2020-01-02,{0}\n", "2020-02-0{i},{x}"),
}


@pytest.mark.parametrize("word", ["about 1100", "pending", "heavy", "12..5", "see note"])
@pytest.mark.parametrize("form", SPOILT)
def test_a_word_in_the_first_row_is_a_cell_left_out(form, word):
    top, template = SPOILT[form]
    sample = read_sample((top.format(word) + rows(template)).encode())
    assert (sample.name, sample.values.tolist()) == ("x", VALUES)
    assert word in sample.left_out["cell"].tolist()


@pytest.mark.parametrize(
    ("top", "template", "name"),
    [
        ("net load\npending\n", "{x}", "net load"),
        ("load_kg\nheavy\n", "{x}", "load_kg"),
        ("about 12\n", "{x}", "column 1"),
        ("2020-01-01,heavy\n", "2020-02-0{i},{x}", "column 2"),
        ("0,heavy\n", "{i},{x}", "column 2"),
        # These are headers below a title.
        ("Project,Alpha\nname,load\n", "{who},{x}", "load"),
        ("Station,Oxford\nwhen,rain\n", "2020-02-0{i},{x}", "rain"),
        ("Results\nTensile strength\n", "{x}", "Tensile strength"),
        ("who,error\n", "{who},{x}", "error"),
        ("trace\n", "{x}", "trace"),
        ("run,failed\n", "{i},{x}", "failed"),
        ("plot,over 65\n", "{who},{x}", "over 65"),
        ("sensor 1\n", "{x}", "sensor 1"),
    ],
)
def test_which_row_names_the_columns(top, template, name):
    sample = read_sample((top + rows(template)).encode())
    assert (sample.name, sample.values.tolist()) == (name, VALUES)


def station(align, gap, blanks, remark):
    """Return a fixed-width table, and its three columns of measurements."""
    rng = np.random.default_rng(5)
    values = np.round(rng.uniform([-9, 0, 20], [30, 150, 250], (24, 3)), 1)
    values[blanks, np.arange(len(blanks)) % 3] = np.nan

    def line(cells):
        return (" " * gap).join(f"{cell:{align}5}" for cell in cells).rstrip() + "\n"

    text = "Höhenstation, 120 m above the sea\n" + line(["year", "site", "tmax", "rain", "sun"])
    text += line(["", "", "degC", "mm", "hours"])
    for i, row in enumerate(values):
        cells = ["" if np.isnan(value) else f"{value:.1f}" for value in row]
        last = ["Provisional"] if remark and i > 20 else []
        text += line([2000 + i, ["Köln", "Ulm"][i % 2], *cells, *last])
    return text + "\nChecked by 2 people at the office\n", values


@pytest.mark.slow
@pytest.mark.parametrize("align", "<>")
@pytest.mark.parametrize("gap", [1, 3])
@pytest.mark.parametrize("blanks", [[], [0, 4, 5], list(range(24))])
@pytest.mark.parametrize("remark", [False, True])
def test_fixed_width_keeps_units_and_values_in_their_columns(align, gap, blanks, remark):
    text, values = station(align, gap, blanks, remark)
    table = read_table(text.encode())
    for name, unit, column in zip(
        ("tmax", "rain", "sun"), ("degC", "mm", "hours"), values.T, strict=False
    ):
        sample = read_sample(table, name, where="year>1000")
        assert (sample.unit, sample.values.tolist()) == (unit, column[~np.isnan(column)].tolist())


def test_fixed_width_with_spaces_in_cells_and_an_empty_column():
    towns = ["New York", "Rome", "San Luis Obispo"]
    text = "town name         snow   max temp     depth\n" + "".join(
        f"{towns[i % 3]:18}       {'' if i == 2 else x:>8}  {2 * x:8}\n"
        for i, x in enumerate(VALUES)
    )
    frame = read_table(text.encode()).frame
    assert list(frame) == ["town name", "snow", "max temp", "depth"]
    assert frame["town name"].tolist() == towns * 3
    assert frame["depth"].tolist() == [2 * x for x in VALUES]
    assert frame["max temp"].isna().tolist() == [i == 2 for i in range(9)]


def test_a_header_out_of_line_is_read_in_order():
    text = "a b c\n" + "".join(
        f"{i:8} {'' if i == 2 else x:>9} {i * i:9}\n" for i, x in enumerate(VALUES)
    )
    assert read_table(text.encode()).frame["c"].tolist() == [i * i for i in range(9)]


@pytest.mark.parametrize("header", ["", "call time\n"])
@pytest.mark.parametrize(
    ("form", "size"),
    [("{}m 5s", 9), ("1:0{}:03", 9), ("06:0{},2", 9), ("{} 1/4", 9), ("1{}.5 ± 0.2", 9),
     ("0{} Feb 2024 08:00:00", 8), ("Feb 2{}, 2024 08:00", 8), ("2025-03-0{} 13:09:37", 8)],
)  # fmt: skip
def test_one_column_with_spaces_or_commas_in_its_cells(header, form, size):
    table = read_table((header + "\n".join(map(form.format, [1, 2, 4, 5, 6, 7, 8, 9, 9]))).encode())
    assert (len(table.columns), len(table.rows)) == (1, 9)
    assert len(read_sample(table, 1)) == size


def test_a_time_beside_a_count_and_a_number_beside_a_label():
    assert read_sample(("at,x\n" + rows("06:0{i},{i}")).encode(), "x").values[-1] == 9
    for top, template in (("x      site\n", "{x:<6} {who}"), ("x site\n", "{x} {who}")):
        sample = read_sample((top + rows(template)).encode())
        assert (sample.name, sample.values.tolist()) == ("x", VALUES)


def test_more_names_than_columns_between_spaces():
    assert read_sample(("run (no) x (kg)\n" + rows("{i} {x}")).encode()).name == "x (kg)"
    assert read_sample(("run x note\n" + rows("{i} {x}")).encode()).name == "x"
    data = ("Report of the lab\nrun number load\n" + rows("{i} {x}")).encode()
    with pytest.raises(Question, match="3 words, but no row has more than 2 cells") as question:
        read_sample(data, "number")
    for choice in question.value.choices:
        assert read_sample(data, 2, **choice.options).values.tolist() == VALUES


def test_two_whole_numbers_that_are_unlike_one_decimal_are_a_question():
    data = b"172,68\n181,100\n165,59\n190,110\n158,51\n177,80\n"
    with pytest.raises(Question, match="one number, or several") as question:
        read_sample(data)
    one, two = (read_table(data, **each.options) for each in question.value.choices)
    assert (one.frame.iloc[0].tolist(), two.frame.iloc[0].tolist()) == ([172.68], [172, 68])
