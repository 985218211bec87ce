import csv
import io

import pandas as pd
import pytest

from gofcore import formatting


@pytest.mark.parametrize(
    ("value", "text"),
    [(0.012345, "0.0123"), (299_852.4, "299,852"), (70.0, "70"), (-1.5e-9, "-1.5e-09"), (0, "0")],
)
def test_numbers_have_three_digits_and_their_whole_part(value, text):
    assert formatting.number(value) == text


def test_a_position_has_the_digits_that_the_spread_needs():
    assert formatting.position(25.404686, 0.03) == "25.4047"


def test_a_pvalue_is_never_zero():
    assert formatting.p_equals(1e-300) == "p < 0.0001"
    assert formatting.p_equals(0.04321) == "p = 0.0432"
    assert formatting.p_equals(1 / 10_000) == "p = 0.0001"


def test_csv_holds_no_formula_and_keeps_negative_numbers():
    frame = pd.DataFrame({"=1+1": ["@x", "ok"], "b": [-1.5, 2.0]})
    assert formatting.safe_csv(frame) == "'=1+1,b\n'@x,-1.5\nok,2.0\n"


@pytest.mark.parametrize("delimiter", [",", ";", "\t"])
@pytest.mark.parametrize("cell", ["a;=1+1", "a;=1+1;b", "a\t@x", "a\r=1", "a\n+1", 'a;"=1', " =1"])
def test_csv_holds_no_formula_whatever_the_spreadsheet_splits_at(cell, delimiter):
    text = formatting.safe_csv(pd.DataFrame({"n": [1], cell: [cell]}))
    rows = csv.reader(io.StringIO(text, newline=""), delimiter=delimiter)
    assert not [each for row in rows for each in row if each.strip().startswith(tuple("=+-@"))]
    assert pd.read_csv(io.StringIO(text)).shape == (1, 2)
