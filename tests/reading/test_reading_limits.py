"""Past the limits, and whatever the bytes, the reader gives a table or a GofError."""

import gzip
import io
import zipfile
from contextlib import suppress

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from gofcore import limits
from gofcore.errors import GofError
from gofcore.reading.column import read_groups, read_sample
from gofcore.reading.options import OPTIONS
from gofcore.reading.table import read_table


@pytest.fixture
def small_limits(monkeypatch):
    monkeypatch.setattr(limits, "MAX_FILE_BYTES", 2**20)
    monkeypatch.setattr(limits, "MAX_VALUES", 2_000)


def packed(name, content):
    with zipfile.ZipFile(buffer := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr(name, content)
    return buffer.getvalue()


class Endless:
    def read(self, size):
        return b"1" * size


@pytest.mark.parametrize(
    "make",
    [
        Endless,
        lambda: b"1" * 2**21,
        lambda: gzip.compress(b"1" * 2**21),
        lambda: packed("a.csv", b"1" * 2**21),
        lambda: packed("xl/workbook.xml", b"1" * 2**21),
        lambda: pd.DataFrame({"a": ["x" * 2**11] * 1000}).to_parquet(),
    ],
)
def test_too_many_bytes_packed_or_not(small_limits, make):
    with pytest.raises(GofError, match="more than 1 MB"):
        read_table(make())


def test_large_file_is_refused_by_its_size(tmp_path):
    with (tmp_path / "large.csv").open("wb") as file:
        file.truncate(limits.MAX_FILE_BYTES + 1)
    with pytest.raises(GofError, match="more than 200 MB"):
        read_table(tmp_path / "large.csv")


@pytest.mark.parametrize(
    "make",
    [
        lambda: b"x\n" + b"1.5\n" * 2001,
        lambda: b"1.5," * 2001,
        lambda: b"x,count\n1.5,2000\n2.5,1\n",
        lambda: b"x,count\n1.5,1e300\n2.5,1\n",
        lambda: pd.DataFrame({"x": np.ones(2001)}).to_parquet(),
    ],
)
def test_too_many_values(small_limits, make):
    with pytest.raises(GofError, match="more than 2,000 values"):
        read_sample(make())


def test_the_limit_itself_is_read(small_limits):
    assert len(read_sample(b"x\n" + b"1.5\n" * 2000)) == 2000


def check(data, **options):
    with suppress(GofError):
        table = read_table(data, **options)
        assert table.frame.shape == (len(table.rows), len(table.columns))
        for name in [None, *list(table.columns)[:3]]:
            with suppress(GofError):
                sample = read_sample(table, name, detection_limit=1)
                assert np.isfinite(sample.values).all()
                assert len(sample.rows) == len(sample)


STARTS = [b"", b"PAR1", b"\xff\xfe", b"\xef\xbb\xbf", b"\x1f\x8b", b"PK\x03\x04", b"sep=;\n"]
PIECES = [
    *',,;;\t|  \n\n\n\n\r"#.-−%$€<()[]\x00é５',
    *("0", "1", "7", "12", "234", "1.5", "2,5", "1e999", "1e-9", "9" * 30, "1e308", "0-5"),
    *("x", "count", "Total", "Mean", "max", "NA", "kg", "sep=", "---", "More", "ND", "+"),
]
pieces = st.lists(st.sampled_from(PIECES), max_size=60).map("".join)
cells = st.lists(st.sampled_from(PIECES), max_size=2).map("".join)
tables = st.builds(
    lambda rows, mark: "\n".join(mark.join(row) for row in rows),
    st.lists(st.lists(cells, min_size=1, max_size=4), max_size=12),
    st.sampled_from(",;\t "),
)
table_options = st.fixed_dictionaries(
    {},
    optional={
        "delimiter": st.sampled_from([",", ";", "tab", "spaces", "aligned", "none", "1", "é"]),
        "decimal": st.sampled_from(".,"),
        "header": st.integers(0, 4),
        "layout": st.sampled_from(["columns", "rows", "block"]),
        "encoding": st.sampled_from(["utf-8", "utf-16", "cp1252", "utf-7"]),
    },
)


@given(st.sampled_from(STARTS), st.binary(max_size=200))
def test_any_bytes(start, rest):
    check(start + rest)


@pytest.mark.slow
@settings(max_examples=150)
@given(pieces | tables, st.just({}) | table_options)
def test_any_text_with_any_options(text, options):
    check(text.encode(), **options)


PARQUET = pd.DataFrame({"a": np.arange(9.0), "b": list("abcabcabc")}).to_parquet()


@given(st.integers(0, len(PARQUET) - 1), st.binary(min_size=1, max_size=3))
def test_damaged_parquet(place, damage):
    check(PARQUET[:place] + damage + PARQUET[place + len(damage) :])


@pytest.mark.slow
def test_no_damage_to_the_description_of_a_parquet_column_ends_the_process():
    footer = len(PARQUET) - 8 - int.from_bytes(PARQUET[-8:-4], "little")
    for place in range(footer, PARQUET.index(b"pandas", footer)):
        check(PARQUET[:place] + b"\x00" + PARQUET[place + 1 :])


literals = st.recursive(
    st.none()
    | st.booleans()
    | st.integers()
    | st.floats()
    | st.text(max_size=4)
    | st.sampled_from(["a", "b", "==", "<", "in", "a>1"]),
    lambda inner: (
        st.lists(inner, max_size=3) | st.dictionaries(st.text(max_size=2), inner, max_size=1)
    ),
    max_leaves=5,
)


@given(st.dictionaries(st.sampled_from(list(OPTIONS)), literals, max_size=2))
def test_any_options(options):
    with suppress(GofError):
        groups = read_groups(b"a,b\n1.5,u\n2,v\n4,u\n3,v\n7,u\n", by="b", **options)
        assert all(np.isfinite(sample.values).all() for sample in groups.values())
