"""Workbooks to rows of cells, and what their merged cells, hidden rows and formulas mean."""

import re
from dataclasses import replace
from functools import partial

import numpy as np
import pyarrow.compute as pc

from gofcore import limits
from gofcore.advice import Advice
from gofcore.arrays import Flags, Ints
from gofcore.checks import shown
from gofcore.io.cells import CELLS_PER_VALUE, Cells, lines_of
from gofcore.io.formats import isolated, sheets
from gofcore.io.names import find, has_label_name
from gofcore.io.source import check_size
from gofcore.io.values.contents import Column
from gofcore.io.values.spelling import Kind, spelling

_DAMAGED = (
    "The file cannot be read as a workbook: it is damaged, has a password, or is another kind of "
    "document. Save the sheet as CSV."
)
_ADVICE = (
    "A sheet spans all cells up to its last one, and spells out a text each time it occurs. Delete "
    "stray cells (Ctrl+End finds the last), or copy the columns that you need to a new workbook."
)
_MOST_TOTALS = 8
"""As many formulas below a column's last number may be its totals and means."""


def is_workbook(data: bytes) -> bool:
    """Tell a workbook by its first bytes; file names often lie."""
    return data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0"))


def sheet_names(data: bytes) -> tuple[str, ...]:
    """Return the names of a workbook's sheets; none for any other file."""
    work = partial(sheets.names, data)
    return tuple(isolated.run(work, len(data), _DAMAGED, _ADVICE)) if is_workbook(data) else ()


def read_sheet(data: bytes, sheet: str | int | None) -> tuple[Cells, str, list[str]]:
    """Return a sheet's cells, its name and those of all. By default, the first with a table."""
    wanted = None if sheet is None else find("sheet", sheet, sheet_names(data))
    work = partial(sheets.read, data, wanted, CELLS_PER_VALUE * limits.MAX_VALUES)
    names, name, text, hidden, merged = isolated.run(work, len(data), _DAMAGED, _ADVICE)
    check_size(len(text))
    cells = Cells.of(pc.split_pattern(lines_of(text, sheets.ROW_END), sheets.CELL_END))
    return replace(cells, hidden=hidden, merged=merged), name, names


def unsplit_lines(cells: Cells) -> bytes | None:
    """Return the text of a CSV file that was opened into a single column; else None."""
    if len(cells.text) != len(cells) or cells.filled().sum() < limits.MIN_VALUES:
        return None
    probe = cells.text.filter(cells.filled())[:50].to_pylist()
    unsplit = [c for c in probe if re.search(r"[;,\t]", c) and spelling(c).kind == Kind.TEXT]
    if len(unsplit) <= 0.8 * len(probe):
        return None
    return "\n".join(pc.replace_substring(cells.text, "\n", " ").to_pylist()).encode()


def hidden_rows(hidden: Flags) -> Advice:
    """Ask about hidden rows: a filter may have been meant for this analysis, or left over."""
    text = (
        f"The sheet hides {hidden.sum():,} of its {len(hidden):,} rows, as a filter does. Do the "
        "hidden rows belong to the sample?"
    )
    choices = {f"Use all {len(hidden):,} rows": {"hidden": "keep"}}
    if not hidden.all():
        choices[f"Use the {(~hidden).sum():,} visible rows"] = {"hidden": "drop"}
    return Advice(text, choices)


def filled_down(
    columns: dict[str, Column], rows: Ints, merged: dict[str, list[tuple[int, int]]]
) -> list[str]:
    """Copy each merged cell into the rows that it spans, in `columns`; return the notes.

    Saved as CSV, a merged label leaves blanks below it, so such columns are filled too.
    """
    places, filled, is_leading = np.arange(len(rows)), list[str](), len(columns) > 1
    for name, column in columns.items():
        sources = places.copy() if name in merged else places
        for first, last in merged.get(name, ()):
            start, end = np.searchsorted(rows, [first, last + 1])
            if start < end and rows[start] == first:
                sources[start:end] = start
        if is_leading and name not in merged:
            starts = _label_rows(name, column, is_nested=bool(filled))
            is_leading = starts is not None or has_label_name(name)
            if starts is not None:
                sources = np.repeat(starts, np.diff(starts, append=len(rows)))
        if sources is not places and (repeats := sources != places).any():
            parsed = column.parsed and column.parsed.take(sources)
            written = column.text.take(sources)
            columns[name] = replace(column, written=written, parsed=parsed, repeats=repeats)
            filled.append(name)
    return [
        f"Each label in {shown(name)} was taken to hold for the empty cells below it."
        if name not in merged
        else f"Each merged cell in {shown(name)} holds for all the rows that it spans."
        for name in filled
    ]


def _label_rows(name: str, column: Column, *, is_nested: bool) -> Ints | None:
    """Return the rows of labels that each head a block of blanks; None for any other column."""
    if column.numeric and not has_label_name(name):
        return None
    starts = np.flatnonzero(pc.binary_length(column.text).to_numpy())
    if len(starts) < 2 or starts[0] or (np.diff(starts, append=len(column.text)) > 1).mean() < 0.6:
        return None
    # Labels that come again, with gaps between them, are a column with missing values.
    is_distinct = len(column.text.take(starts).unique()) == len(starts)
    return starts if is_distinct or (is_nested and 2 * len(starts) <= len(column.text)) else None


def uncalculated(columns: dict[str, Column]) -> list[str]:
    """Bar the use of `columns` whose formulas have no stored values; return the notes."""
    notes = []
    for name, column in columns.items():
        lacking = pc.indices_nonzero(pc.equal(column.text, sheets.UNCALCULATED)).to_numpy()
        if not len(lacking):
            continue
        read = np.flatnonzero(column.numbers.kinds == Kind.NUMBER)
        if len(lacking) <= min(_MOST_TOTALS, len(read) / 2) and lacking[0] > read[-1]:
            continue
        problem = (
            f"{len(lacking):,} of {len(column.text):,} cells are formulas whose values the file "
            "does not store. Open it in a spreadsheet program and save it, which calculates them"
        )
        parsed = replace(column.numbers, problem=problem)
        columns[name] = replace(column, parsed=parsed, time=None)
        notes.append(f"In column {shown(name)}, {problem}.")
    return notes
