"""Numbers that run across the page: one long row, a series in each row, or a wrapped block."""

import re

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from gofcore import limits
from gofcore.advice import Advice
from gofcore.arrays import Ints
from gofcore.errors import GofError
from gofcore.io.cells import Cells, check_extent, check_width
from gofcore.io.layout import Layout
from gofcore.io.names import is_usual_name, says
from gofcore.io.values.bounds import gives_limits
from gofcore.io.values.spelling import Kind, shape_of, spelling
from gofcore.recording.validating import too_many_values

_LOOKED_AT, _MOST_LABELS = 60, 30
_TALLY_ROWS = "counts?|frequency|freq|observed|expected"


def detect(cells: Cells) -> str:
    """Return the layout that the first and last rows show."""
    reach = cells.reach()
    filled = np.flatnonzero(reach)
    rows = [row for row in filled[:_LOOKED_AT] if _holds_numbers(cells, row)]
    if _labels_across(cells, filled):
        return "rows"
    if not rows or reach[rows].max() < 3:
        return "columns"
    if len(filled) < _LOOKED_AT and len(rows) < limits.MIN_VALUES:
        widest = max(rows, key=lambda row: reach[row])
        if sum(kind == Kind.NUMBER for kind in _kinds(cells, widest)) >= limits.MIN_VALUES:
            labelled = all(_kinds(cells, row)[0] == Kind.TEXT for row in rows)
            if len(rows) == 1 or labelled:
                return "rows"
            if rows[0] == filled[0]:
                return "block" if len(set(reach[rows])) > 1 else "rows"
    # Lines of equal length and a shorter last one, without a header, are one wrapped list.
    is_wrapped = (
        rows[0] == filled[0]
        and len(filled) > 2
        and reach[filled[0]] >= limits.MIN_VALUES
        and (reach[filled[:-1]] == reach[filled[0]]).all()
        and np.diff(cells.starts)[filled[-1]] < reach[filled[0]] - 1
        and all(kind != Kind.TEXT for row in (rows[0], filled[-1]) for kind in _kinds(cells, row))
    )
    return "block" if is_wrapped else "columns"


def across(cells: Cells, layout: str) -> Layout:
    """Make a column of each row of numbers, or one column of them all."""
    reach = cells.reach()
    filled = np.flatnonzero(reach)
    if layout == "block":
        return _block(cells, filled)
    if labelled_counts := _labels_across(cells, filled):
        return labelled_counts
    check_width(len(filled))
    used = [row for row in filled.tolist() if _holds_numbers(cells, row)]
    if not used:
        refusal = "No row holds numbers. Check the delimiter."
        raise GofError(Advice(refusal, {"Read the columns": {"layout": "columns"}}))
    labelled = [_kinds(cells, row)[0] == Kind.TEXT for row in used]
    length = max(int(reach[row]) - label for row, label in zip(used, labelled, strict=True))
    check_extent(length, length * len(used))
    columns = []
    for row, label in zip(used, labelled, strict=True):
        text = cells.text[cells.starts[row] + label : cells.starts[row] + reach[row]]
        columns.append(pa.concat_arrays([text, pa.repeat("", length - len(text))]))
    names = [
        cells.row(row, 1)[0] if label else f"row {cells.lines[row]}" if len(used) > 1 else "value"
        for row, label in zip(used, labelled, strict=True)
    ]
    note = "The numbers run across the page, so row numbers count places along the row."
    skipped = [(np.setdiff1d(filled, used), "above the table")]
    return Layout(np.arange(1, length + 1), names, columns, skipped=skipped, notes=[note])


def _labels_across(cells: Cells, filled: Ints) -> Layout | None:
    """Turn labels across the page, over their counts and perhaps their shares, into columns."""
    if len(filled) not in (2, 3) or len(set(widths := cells.reach()[filled])) > 1:
        return None
    words, *rows = (cells.row(row, min(widths[0], _LOOKED_AT)) for row in filled.tolist())
    is_named = all(says(row[0], _TALLY_ROWS) for row in rows)
    names = [words[0] or "label", *(row[0] for row in rows)] if is_named else ["label", "number"]
    words, *rows = (row[is_named:] for row in (words, *rows))
    are_labels = all(len(word) > 2 - 2 * is_named and not re.search(r"\d", word) for word in words)
    is_tally = is_named or (len(rows) == 1 and not any(map(is_usual_name, words)))
    is_short = 1 < len(words) <= _MOST_LABELS
    if not (are_labels and is_tally and is_short and "".join(rows[0]).isdigit()):
        return None
    note = "The labels run across the page, so row numbers count places along the row."
    columns = [pa.array(row, cells.text.type) for row in (words, *rows)]
    return Layout(np.arange(1, len(words) + 1), names, columns, notes=[note])


def _block(cells: Cells, filled: Ints) -> Layout:
    first = next(
        (i for i, row in enumerate(filled[:_LOOKED_AT].tolist()) if _holds_numbers(cells, row)), 0
    )
    keep = cells.filled()
    keep[: cells.starts[filled[first]]] = False
    if keep.sum() > limits.MAX_VALUES:
        raise too_many_values()
    text = cells.text.filter(keep)
    # R prints the place of each line's first value: [1], [14], ...
    is_value = pc.invert(pc.match_substring_regex(text, r"^\[[0-9]+\]$"))
    rows = np.repeat(cells.lines, np.diff(cells.starts))[keep]
    said = "All cells were read as one sample, row by row."
    note = Advice(said, {"They are columns": {"layout": "columns"}})
    columns, skipped = [text.filter(is_value)], [(filled[:first], "above the table")]
    return Layout(rows[np.asarray(is_value)], ["value"], columns, skipped=skipped, notes=[note])


def _kinds(cells: Cells, row: int) -> list[Kind]:
    """Judge a row's cells. The classes of a table that runs across the page count as numbers."""
    return [
        Kind.NUMBER if gives_limits(shape_of(cell)) else spelling(cell).kind
        for cell in cells.row(row, _LOOKED_AT)
    ]


def _holds_numbers(cells: Cells, row: int) -> bool:
    kinds = _kinds(cells, row)
    return kinds.count(Kind.NUMBER) > kinds[1:].count(Kind.TEXT)
