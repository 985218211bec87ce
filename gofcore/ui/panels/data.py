"""The Data page's sentences, tables and warnings."""

from contextlib import suppress

import numpy as np
import pandas as pd
import streamlit as st

from gofcore import formatting
from gofcore.errors import GofError
from gofcore.io.names import listed
from gofcore.io.preview import first_lines
from gofcore.reading.table import Table
from gofcore.recording.observed import Observed
from gofcore.recording.sample import Sample
from gofcore.ui import state, text, widgets

_MOST_CELLS = 20_000
_MOST_ROWS, _MOST_COLUMNS, _LONGEST_CELL = 1_000, 50, 60
# As many as a warning about outliers names, and few enough columns to fit the page.
_EXTREMES, _COLUMNS_BESIDE = 5, 8


def summary(observed: Observed, left_out: int) -> str:
    """Say how many values there are, how they were recorded, and what was left out."""
    recorded = formatting.listing(observed.recording.losses) or "treated as exact"
    if sizes := observed.given and observed.given.sizes:
        recorded = f"each a count with its {sizes.kind} in {sizes.name}"
    how = f"{'taken as ' * observed.regrouped}{recorded}"
    return _with_omissions(f"{observed.n:,} values of {observed.name}, {how}.", left_out)


def summary_of_labels(sample: Sample) -> str:
    """Say the same of labels."""
    labels = f"{formatting.counted(len(sample.labels), 'label')}: {listed(sample.labels, 6)}"
    return _with_omissions(
        f"{len(sample):,} values of {sample.name}, with {labels}.", len(sample.left_out)
    )


def _with_omissions(opening: str, left_out: int) -> str:
    sentences = [opening]
    if state.sample_options().get("where"):
        sentences.append("A row filter is on.")
    if left_out:
        rows = "One row was" if left_out == 1 else f"{left_out:,} rows were"
        sentences.append(f"{rows} left out.")
    return " ".join(sentences if len(sentences) > 1 else [*sentences, "Nothing was left out."])


def table_as_read(table: Table) -> None:
    """Show the table's first rows, and its first columns with the one under analysis."""
    chosen = state.column()
    names = [n for i, n in enumerate(table.columns) if i < _MOST_COLUMNS or n == chosen]
    rows = min(_MOST_ROWS, _MOST_CELLS // len(names))
    frame = pd.DataFrame(
        {name: table.columns[name].head(rows, _LONGEST_CELL) for name in names},
        index=pd.Index(table.rows[:rows], name="row"),
    )
    plain = st.column_config.NumberColumn(format="%.15g")
    formats = {name: plain for name in names if table.columns[name].is_plain}
    st.dataframe(
        frame,
        height=_height(len(frame)),
        column_config=formats,
        placeholder="–",
        alt="The table as read",
    )
    size = f"{len(table.rows):,} rows × {len(table.columns):,} column"
    size += "s" if len(table.columns) > 1 else ""
    if frame.shape != (len(table.rows), len(table.columns)):
        size += f"; the first {len(frame):,} × {len(names)} are shown"
    st.caption(f"{size}. Rows are numbered as in the file.")


def extreme_rows(table: Table, observed: Observed) -> None:
    """Show the file's rows with the largest and smallest values, the farthest out first."""
    if observed.given:
        with suppress(GofError):  # Without a fit, the values cannot be adjusted.
            observed = state.fit().observed
    ends = np.unique(np.r_[0:_EXTREMES, -_EXTREMES:0] % observed.n)
    ends = ends[np.argsort(-np.abs(observed.values[ends] - observed.values[observed.n // 2]))]
    rows = [row for row in dict.fromkeys(observed.rows[ends]) if row in table.rows]
    places = [int(np.argmax(table.rows == row)) for row in rows]
    names = list(dict.fromkeys([str(state.column()), *table.columns]))[:_COLUMNS_BESIDE]
    cells = [
        [table.columns[name].text[i].as_py()[:_LONGEST_CELL] for name in names] for i in places
    ]
    frame = pd.DataFrame(cells, columns=names)
    frame.insert(0, "Row in the file", rows, allow_duplicates=True)
    widgets.table(frame, "The rows with the most extreme values")


def file_as_written() -> None:
    """Show the start of a text file, to check the reading against."""
    try:
        lines = first_lines(state.source().content, state.reading_options().get("encoding"))
    except GofError:
        return
    st.caption("The file begins:")
    st.code(lines, language=None, line_numbers=True)


def left_out(omitted: pd.DataFrame) -> None:
    """List what was left out, by row and reason."""
    shown = omitted.head(_MOST_ROWS)
    st.dataframe(shown, hide_index=True, height=_height(len(shown)), alt="What was left out")
    if len(shown) < len(omitted):
        st.caption(
            text.escape(f"The first {len(shown):,} of {len(omitted):,}; the download has all.")
        )
    widgets.csv_download(omitted, "left-out", "Download this list")


def _height(rows: int) -> int:
    return 35 * (min(rows, 9) + 1) + 3
