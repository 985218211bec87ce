"""What a workbook says beside its values: formats, hidden rows, merged cells and formulas."""

import io
import zipfile

import numpy as np
import openpyxl
import pytest

import gofcore as gof
from tests.reading.test_binary_formats import ods

X = [10.7, 1.234, 7.0, 55.5, 0.3, 129.25, 14.1, 2.9, 33.0, 8.8, 5.7, 61.2]


def saved(rows, change=None, formats=None, top=0, left=0):
    """Return an xlsx file with `formats` by column, after `change(sheet)`."""
    book = openpyxl.Workbook()
    for i, row in enumerate(rows):
        for j, value in enumerate(row):
            cell = book.active.cell(top + i + 1, left + j + 1, value)
            cell.number_format = (formats or {}).get(j, "General")
    if change:
        change(book.active)
    book.save(file := io.BytesIO())
    return file.getvalue()


def ods_cell(value, more=""):
    kind = "percentage" if more == "%" else "float"
    typed = f'office:value-type="{kind}" office:value="{value}"' * (value is not None)
    return f"<table:table-cell {typed} {more.strip('%')}/>"


def ods_row(*cells, more=""):
    return f"<table:table-row {more}>{''.join(cells)}</table:table-row>"


@pytest.mark.slow
@pytest.mark.parametrize("form", ["0%", "0.00%", "0.0%;[Red]-0.0%", r"0.0\ %"])
@pytest.mark.parametrize("left", [0, 27])
def test_percentages_are_as_in_a_csv_file(form, left):
    rows = [["id", "rate"], *([i, x / 100] for i, x in enumerate(X))]
    sample = gof.read_sample(saved(rows, formats={1: form}, top=2, left=left))
    text = gof.read_sample("\n".join(["rate", *(f"{x}%" for x in X)]).encode())
    assert (sample.values.tolist(), sample.unit) == (text.values.tolist(), text.unit) == (X, "%")


def test_a_percent_sign_that_does_not_scale():
    for form in ('0.0"%"', r"0.0\%"):
        assert gof.read_sample(saved([[x] for x in X], formats={0: form})).values.tolist() == X


@pytest.mark.parametrize(("marked", "factor"), [(range(3, 13), 1), ([4], 0.01)])
def test_a_column_that_is_partly_in_percent_has_one_scale(marked, factor):
    def change(sheet):
        for row in marked:
            sheet.cell(row, 1).number_format = "0%"

    sample = gof.read_sample(saved([[x / 100] for x in X], change))
    assert sample.values == pytest.approx(factor * np.array(X))


@pytest.mark.slow
@pytest.mark.parametrize("form", ["h:mm:ss", "[h]:mm:ss", "h:mm", "mm:ss.0", "d hh:mm"])
@pytest.mark.parametrize("hours", [[2, 23.5, 24, 30.25, 1450, -3], [25, 48, 31.5, 100, 9000]])
def test_durations_of_a_day_or_more(form, hours):
    data = saved([["repair"], *([h / 24] for h in hours)], formats={0: form})
    assert gof.read_sample(data).values.tolist() == [3600 * h for h in hours]


def test_timestamps_shown_as_times_stay_timestamps():
    data = saved([["t"], *([45_719 + h / 24] for h in (1, 3, 9, 30, 31, 40))], formats={0: "h:mm"})
    assert (gof.read_sample(data, "t").values / 3600).tolist() == [2, 6, 21, 1, 9]


def test_hidden_rows_are_a_question():
    def change(sheet):
        for row in (3, 4, 9):
            sheet.row_dimensions[row].hidden = True

    data = saved([["x"], *([x] for x in X)], change)
    with pytest.raises(gof.Question, match="hides 3 of its 12 rows") as question:
        gof.read_sample(data)
    whole, visible = (gof.read_sample(data, **each.options) for each in question.value.choices)
    assert whole.values.tolist() == X
    assert visible.values.tolist() == np.delete(X, [1, 2, 7]).tolist()
    assert visible.left_out["row"].tolist() == [3, 4, 9]


def test_hidden_titles_and_folded_outlines_are_no_question():
    def change(sheet):
        sheet.row_dimensions[1].hidden = True
        sheet.row_dimensions.group(5, 8, hidden=True)

    data = saved([["Trial of March"], [], ["x"], *([x] for x in X)], change)
    assert gof.read_sample(data).values.tolist() == X


@pytest.mark.slow
@pytest.mark.parametrize("labels", [("north", "east", "west"), (10, 20, 40)])
@pytest.mark.parametrize("place", [0, 1])
def test_merged_cells_label_all_their_rows(labels, place):
    rows = [["dose", "x"], *([None if i % 4 else labels[i // 4], x] for i, x in enumerate(X))]

    def change(sheet):
        for row in (2, 6, 10):
            sheet.merge_cells(None, row, 3 + place, row + 3, 3 + place)

    table = gof.read_table(saved([row[:: 1 - 2 * place] for row in rows], change, left=2))
    for i, label in enumerate(labels):
        sample = gof.read_sample(table, "x", where=("dose", "==", label))
        assert sample.values.tolist() == X[4 * i : 4 * i + 4]


def test_a_merged_measurement_counts_once():
    def change(sheet):
        for row in range(2, 14, 2):
            sheet.merge_cells(f"B{row}:B{row + 1}")

    data = saved([["x", "pair"], *([x, x + 1] for x in X)], change)
    assert gof.read_sample(data, "pair").values.tolist() == [x + 1 for x in X[::2]]


def test_labels_above_blanks_as_a_csv_file_has_them():
    def text(labels):
        return ("site,x\n" + "".join(f"{a},{x}\n" for a, x in zip(labels, X, strict=True))).encode()

    blocks = gof.read_groups(text("a     b     "), by="site")
    assert {name: each.values.tolist() for name, each in blocks.items()} == {"a": X[:6], "b": X[6:]}
    assert gof.read_table(text("a  b a  b a ")).frame["site"].tolist().count("") == 7


def test_formulas_without_values_are_refused_with_the_cause():
    rows = [["x", "twice", "some"]]
    rows += [[x, f"=2*A{i}", x if i % 3 else f"=A{i}"] for i, x in enumerate(X, 2)]
    data = saved([*rows, ["=SUM(A2:A13)"]])
    for name in ("twice", "some"):
        with pytest.raises(gof.GofError, match="formulas whose values the file does not store"):
            gof.read_sample(data, name)
    assert gof.read_sample(data, "x").values.tolist() == X


@pytest.mark.parametrize("stored", [0, 3])
def test_formulas_that_all_store_zero_were_never_calculated(stored):
    old = zipfile.ZipFile(io.BytesIO(saved([["x"], *([x] for x in X), *[["=1+2"]] * 9])))
    with zipfile.ZipFile(file := io.BytesIO(), "w") as new:
        for name in old.namelist():
            part = old.read(name).replace(b"<v></v>", b"<v />")
            new.writestr(name, part.replace(b"<v />", b"<v>%d</v>" % stored))
    assert bool(gof.read_table(file).columns["x"].numbers.problem) == (stored == 0)


def test_the_same_from_ods():
    rows = (
        ods_row(
            ods_cell(i, 'table:number-rows-spanned="6"') if i % 6 == 0 else ods_cell(None),
            ods_cell(x / 100, "%"),
            ods_cell(None, 'table:formula="of:=1"'),
            more='table:visibility="filter"' * (i == 6),
        )
        for i, x in enumerate(X)
    )
    table = gof.read_table(ods("".join(rows)), hidden="drop")
    assert table.frame["column 1"].tolist() == [0] * 6 + [6] * 5
    assert table.frame["column 2"].tolist() == X[:6] + X[7:]
    assert "formulas" in table.columns["column 3"].numbers.problem


@pytest.mark.parametrize("name", ["date", "Order Date", "date_of_failure"])
def test_serial_numbers_under_a_dates_name_are_dates(name):
    days = [45_719, 45_722, 45_723.5, 45_760, 45_741, 45_790, 45_801]
    sample = gof.read_sample("\n".join([name, *map(str, days)]).encode())
    assert (sample.values / 86_400).tolist() == np.diff(sorted(days)).tolist()
    table = gof.read_table(saved([[name, "x"], *zip(days, X, strict=False)]))
    assert gof.read_sample(table, where=(name, "<", "2025-03-10")).values.tolist() == X[:3]


def test_amounts_to_date_are_no_dates():
    assert gof.read_table(b"paid to date\n45719\n31000\n52000\n").numeric_columns


@pytest.mark.parametrize("form", ["1900-01-0{} 06:30:00", "1/{}/1900 6:30", "0{}.01.1900 06:30"])
@pytest.mark.parametrize("times", [1, 3])
def test_long_durations_that_were_exported_as_dates(form, times):
    cells = ["2:00:00", "13:30:00", "0:45:00", *[form.format(1), form.format(3)] * times]
    sample = gof.read_sample("\n".join(["repair", *cells]).encode())
    assert (sample.values / 3600).tolist() == [2, 13.5, 0.75, *[30.5, 78.5] * times]


def test_pairs_to_which_a_spreadsheet_added_seconds():
    data = b"t\n21:10\n23:45\n25:30:00\n19:05\n31:02:00\n"
    with pytest.raises(gof.Question) as question:
        gof.read_sample(data)
    minutes, hours = (gof.read_sample(data, **each.options) for each in question.value.choices)
    assert minutes.values.tolist() == (hours.values / 60).tolist() == [1270, 1425, 1530, 1145, 1862]
