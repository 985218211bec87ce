"""Arrow arrays of any type, and the columns of a DataFrame, as the contents of columns."""

from collections.abc import Iterable

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from gofcore.io import names
from gofcore.io.cells import check_shape, trimmed
from gofcore.io.formats.scalars import cell_text
from gofcore.io.source import check_size
from gofcore.io.typed import Coded, Content, Stored, Times

_LONGEST_BINARY = 200
_MOST_TEXT = 1 << 30


def content(column: pa.Array | pa.ChunkedArray) -> Content:
    """Convert a column that is not nested."""
    parts = column.chunks if isinstance(column, pa.ChunkedArray) else [column]
    plain = [_plain(part) for part in parts or [pa.nulls(0)]]
    whole = plain[0] if len(plain) == 1 else pa.concat_arrays(plain)
    if pa.types.is_temporal(whole.type):
        return Times.from_arrow(whole)
    if pa.types.is_floating(whole.type):
        return whole.to_numpy(zero_copy_only=False)
    return whole.fill_null("") if whole.null_count else whole


def text_size(column: pa.Array | pa.ChunkedArray) -> int:
    """Return the bytes of a column's text when each repeat is spelt out."""
    if isinstance(column, pa.ChunkedArray):
        return sum(map(text_size, column.chunks))
    is_coded = pa.types.is_dictionary(column.type)
    cells = column.dictionary if is_coded else column
    if not (_is_binary(cells.type) or cells.type in (pa.string(), pa.large_string())):
        return 0
    lengths = pc.binary_length(cells)
    return pc.sum(lengths.take(column.indices) if is_coded else lengths).as_py() or 0


def check_text(contents: Iterable[Content]) -> None:
    """Refuse columns whose text, labels included, is past the limit of a file."""
    texts = (each.labels if isinstance(each, Coded) else each for each in contents)
    check_size(sum(text_size(text) for text in texts if isinstance(text, pa.Array)))


def unread_note(columns: list[str], reason: str) -> tuple[str, ...]:
    """Say which columns are not in the table, if any."""
    return (f"Not read, as {reason}: {names.listed(columns, 8)}.",) if columns else ()


def _is_binary(kind: pa.DataType) -> bool:
    return kind in (pa.binary(), pa.large_binary()) or pa.types.is_fixed_size_binary(kind)


def _plain(part: pa.Array) -> pa.Array:
    """Return floats, times or trimmed text."""
    kind = part.type
    if isinstance(kind, pa.BaseExtensionType):
        return _plain(part.storage)
    if pa.types.is_dictionary(kind):
        return _plain(part.dictionary).take(part.indices)
    if pa.types.is_decimal(kind):
        # The direct cast can miss the nearest float.
        return part.cast(pa.string()).cast(pa.float64())
    if pa.types.is_integer(kind) or pa.types.is_floating(kind):
        return part.cast(pa.float64(), safe=False)
    if pa.types.is_temporal(kind) and not pa.types.is_interval(kind):
        return part
    if pa.types.is_boolean(kind):
        return pc.if_else(part, "True", "False")
    if _is_binary(kind):
        starts = pc.binary_slice(part.cast(pa.binary()), 0, _LONGEST_BINARY).to_pylist()
        part = pa.array([cell_text(cell or b"") for cell in starts], pa.string())
    text = part.cast(pa.string())
    text.validate(full=True)
    return trimmed(text)


def from_frame(frame: pd.DataFrame) -> Stored:
    """Return the names and contents of a DataFrame's columns."""
    check_shape(*frame.shape)
    titles, contents, too_long = [], [], []
    for name, column in frame.items():
        array = _as_arrow(column)
        if text_size(array) > _MOST_TEXT:
            too_long.append(str(name))
        else:
            titles.append(cell_text(str(name)))
            contents.append(content(array))
    return Stored(titles, contents, unread_note(too_long, "each has over 1 GB of text"))


def _as_arrow(column: pd.Series) -> pa.Array | pa.ChunkedArray:
    if isinstance(column.dtype, pd.CategoricalDtype):
        codes, levels = column.cat.codes.to_numpy(), _as_arrow(column.cat.categories.to_series())
        levels = pa.chunked_array([levels]).combine_chunks()
        return pa.DictionaryArray.from_arrays(pa.array(codes, mask=codes < 0), levels)
    if column.dtype.kind in "iuf":
        # A copy, so that a later change to the frame is none to the table.
        return pa.array(column.to_numpy(dtype=np.float64, na_value=np.nan, copy=True))
    if column.dtype.kind in "mMb" or isinstance(column.dtype, pd.StringDtype):
        try:
            return pa.array(column.copy())
        except (pa.ArrowException, ValueError):  # a time zone without a name, a lone surrogate
            if isinstance(column.dtype, pd.DatetimeTZDtype):
                return pa.array(column.dt.tz_convert("UTC"))
    cells = column.astype(object).map(cell_text, na_action="ignore")
    return pa.array(cells.astype(object), pa.large_string(), from_pandas=True)
