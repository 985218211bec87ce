"""Excel and OpenDocument workbooks to rows of cells."""

import re
from dataclasses import dataclass

import pyarrow as pa
import pyarrow.compute as pc

from gofcore import limits
from gofcore.io.cells import CELLS_PER_VALUE, Cells
from gofcore.io.formats import sheets
from gofcore.io.formats.isolated import Parser
from gofcore.io.names import find
from gofcore.io.source import check_size
from gofcore.io.values.spelling import Kind, spelling

_DAMAGED = (
    "The file cannot be read as a workbook: it is damaged, has a password, or is another kind of "
    "document. Save the sheet as CSV."
)
_ADVICE = (
    "A sheet spans all cells up to its last one, and spells out a text each time it occurs. Delete "
    "stray cells (Ctrl+End finds the last), or copy the columns that you need to a new workbook."
)


@dataclass(frozen=True, eq=False)
class Sheet:
    """One sheet's cells, its name, and the names of all sheets."""

    cells: Cells
    name: str
    names: tuple[str, ...]
    marks: sheets.Marks


def is_workbook(data: bytes) -> bool:
    """Tell a workbook by its first bytes; file names often lie."""
    return data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0"))


def sheet_names(data: bytes) -> tuple[str, ...]:
    """Return the names of a workbook's sheets; none for any other file."""
    return tuple(_parser(data).call(sheets.names, data)) if is_workbook(data) else ()


def read_sheet(data: bytes, sheet: str | int | None) -> Sheet:
    """Read a sheet by name or number; by default, the first that holds a table of numbers."""
    wanted = None if sheet is None else find("sheet", sheet, sheet_names(data))
    most_cells = CELLS_PER_VALUE * limits.MAX_VALUES
    names, name, text, marks = _parser(data).call(sheets.read, data, wanted, most_cells)
    check_size(len(text))
    whole = pa.array([text], pa.binary()).cast(pa.string())
    lines = pc.split_pattern(whole, sheets.ROW_END).flatten()
    return Sheet(Cells.of(pc.split_pattern(lines, sheets.CELL_END)), name, tuple(names), marks)


def _parser(data: bytes) -> Parser:
    return Parser(len(data), _DAMAGED, _ADVICE)


def unsplit_lines(cells: Cells) -> bytes | None:
    """Return the text of a CSV file that was opened into a single column; else None."""
    if len(cells.text) != len(cells) or cells.filled().sum() < limits.MIN_VALUES:
        return None
    probe = cells.text.filter(cells.filled())[:50].to_pylist()
    unsplit = [c for c in probe if re.search(r"[;,\t]", c) and spelling(c).kind == Kind.TEXT]
    if len(unsplit) <= 0.8 * len(probe):
        return None
    return "\n".join(pc.replace_substring(cells.text, "\n", " ").to_pylist()).encode()
