"""A DataFrame's columns, as numbers, times or text."""

import numpy as np
import pandas as pd
import pyarrow as pa

from gofcore.io.cells import check_extent, check_width
from gofcore.io.formats import arrow_columns
from gofcore.io.formats.scalars import cell_text
from gofcore.io.typed import Stored

_MOST_TEXT = 1 << 30


def from_frame(frame: pd.DataFrame) -> Stored:
    """Return the names and contents of a DataFrame's columns."""
    check_extent(len(frame), frame.size)
    check_width(frame.shape[1])
    names, contents, too_long = [], [], []
    for name, column in frame.items():
        array = _as_arrow(column)
        if arrow_columns.text_size(array) > _MOST_TEXT:
            too_long.append(str(name))
        else:
            names.append(cell_text(str(name)))
            contents.append(arrow_columns.content(array))
    return Stored(
        names, contents, arrow_columns.unread_note(too_long, "each has over 1 GB of text")
    )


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
