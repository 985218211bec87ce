"""One sheet of a workbook as text. It runs in the parser's process, and imports little."""

import io
import re
from dataclasses import dataclass
from datetime import timedelta
from itertools import compress, count
from typing import Any

from gofcore import checks, limits
from gofcore.errors import GofError
from gofcore.io.formats import sheet_styles
from gofcore.io.formats.scalars import cell_text

ROW_END, CELL_END = "\x1e", "\x1f"
UNCALCULATED = "#FORMULA!"
"""Stands for a formula without a stored value. It has the form of an error, so it is no name."""
_ENOUGH_NUMBERS = 5
_WIDEST_GAP = 3
_NUMBER_AS_TEXT = re.compile(r"\W{0,2}[0-9][0-9.,:]*\W{0,2}|([0-9.,]+ ?[dhms][a-z]{0,6} ?)+")
_TIMESTAMP = re.compile(r"[0-9]{1,4}[-/.][0-9]{1,2}[-/.][0-9]{1,4}([ T].*)?")


@dataclass(frozen=True)
class Filled:
    """The rows of a sheet that hold anything, by their place from 0, and likewise its columns."""

    rows: dict[int, list[Any]]
    columns: list[int]
    merged: list[tuple[int, int, int]]

    def count(self, pattern: re.Pattern[str]) -> int:
        """Count the cells of one form, among the first."""
        rows = list(self.rows.values())[:2000]
        cells = (row[j] for row in rows for j in self.columns[:200] if j < len(row))
        return sum(bool(pattern.fullmatch(str(cell)[:40])) for cell in cells)

    def put(self, row: int, column: int, value: Any) -> None:
        cells = self.rows.setdefault(row, [])
        cells += [""] * (column + 1 - len(cells))
        cells[column] = value


def names(data: bytes) -> list[str]:
    """Return the names of the sheets of cells."""
    return [sheet.name for sheet in _open(data)[1]]


def read(data: bytes, wanted: str | None, most_cells: int) -> tuple[Any, ...]:
    """Return all sheets' names; and one sheet's name, text, hidden lines and merged cells."""
    from python_calamine import SheetVisibleEnum

    book, sheets = _open(data)
    if not sheets:
        raise GofError("The workbook has no sheet of cells. Choose another file.")
    shown = [sheet for sheet in sheets if sheet.visible == SheetVisibleEnum.Visible] or sheets
    most, best = -1.0, ("", Filled({}, [], []))
    for name in [sheet.name for sheet in shown] if wanted is None else [wanted]:
        filled = _filled(book, name)
        numbers = filled.count(_NUMBER_AS_TEXT)
        # Timestamps are data too, if no sheet has a table of numbers.
        if (worth := numbers + filled.count(_TIMESTAMP) / 2) > most:
            most, best = worth, (name, filled)
        is_table = len(filled.rows) + len(filled.columns) > 2 * _ENOUGH_NUMBERS
        if numbers >= _ENOUGH_NUMBERS and is_table:
            best = name, filled
            break
    name, filled = best
    styles = sheet_styles.read(data, name)
    _show_as_styled(filled, styles)
    columns = sorted({*filled.columns, *(column for _, column in styles.uncalculated)})
    # Narrow gaps between columns stay, as they part one table from the next.
    near = {j - gap for j in columns for gap in range(_WIDEST_GAP + 1) if j - gap >= columns[0]}
    kept = {j: place for place, j in enumerate(sorted(near))}
    merged: dict[int, list[tuple[int, int]]] = {}
    for column, first, last in (*filled.merged, *styles.merged):
        if column in kept:
            merged.setdefault(kept[column], []).append((first + 1, last + 1))
    text, hidden = _text(name, filled, [*kept], most_cells), [row + 1 for row in styles.hidden]
    return [sheet.name for sheet in sheets], name, text, hidden, merged


def _show_as_styled(filled: Filled, styles: sheet_styles.Styles) -> None:
    """Write cells as the sheet shows them, and so as a CSV file of it has them."""
    for (row, column), days in styles.lengths.items():
        filled.put(row, column, timedelta(milliseconds=round(days * 86_400_000)))
    for row, column in styles.uncalculated:
        filled.put(row, column, UNCALCULATED)
    for j, marked in styles.percents.items():
        cells = ((i, row[j]) for i, row in filled.rows.items() if j < len(row))
        numbers = {i: cell for i, cell in cells if type(cell) in (int, float)}
        shown = [abs(cell) for i, cell in numbers.items() if i in marked]
        if shown and 2 * len(shown) >= len(numbers):
            # A cell that lacks the format is a share like the others, unless it is far larger.
            most = max(1, *shown)
            for i, cell in numbers.items():
                if abs(cell) <= most:
                    filled.put(i, j, cell_text(float(f"{100 * cell:.15g}")) + "%")


def _open(data: bytes) -> tuple[Any, list[Any]]:
    from python_calamine import CalamineWorkbook, SheetTypeEnum

    book = CalamineWorkbook.from_filelike(io.BytesIO(data))
    return book, [sheet for sheet in book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]


def _filled(book: Any, name: str) -> Filled:
    """Keep only what is filled: one stray cell makes a sheet span millions of empty ones."""
    from python_calamine import CalamineError, MergedCellsNotSupported

    try:
        sheet = book.get_sheet_by_name(name, load_merged_cells=True)
        ranges = sheet.merged_cell_ranges
    except MergedCellsNotSupported:  # those of ods come with the styles
        sheet, ranges = book.get_sheet_by_name(name, load_merged_cells=False), []
    except CalamineError as error:
        if "limit" in str(error).lower():  # it would not even try to hold so many cells
            raise MemoryError from None
        raise
    rows: dict[int, list[Any]] = {}
    columns: set[int] = set()
    end, left = 0, sheet.start[1] if sheet.height else 0
    for place, row in enumerate(sheet.iter_rows() if sheet.height else ()):
        filled = len(row) - row.count("")
        if not filled:
            continue
        if len(columns) < len(row) and filled > sum(row[j] != "" for j in columns):
            columns.update(compress(count(), (cell != "" for cell in row)))
            end = max(columns) + 1
        rows[place] = [""] * left + row[:end]
    merged = [(j, top, low) for (top, j), (low, _) in ranges if low > top]
    return Filled(rows, [left + j for j in sorted(columns)], merged)


def _text(name: str, filled: Filled, kept: list[int], most_cells: int) -> bytes:
    if len(filled.rows) * len(kept) > most_cells:
        raise GofError(
            f"The sheet {checks.shown(name)} has more than {most_cells:,} cells. Save only the "
            "columns that you need."
        )
    text, last = io.BytesIO(), 0
    for place, row in sorted(filled.rows.items()):
        cells = [cell_text(row[j]) if j < len(row) else "" for j in kept]
        line = CELL_END.join(cells)
        if ROW_END in line or line.count(CELL_END) >= len(kept):
            line = CELL_END.join(re.sub(f"[{ROW_END}{CELL_END}]", " ", cell) for cell in cells)
        text.write((ROW_END * (place - last) + line).encode())
        last = place
        if text.tell() > limits.MAX_FILE_BYTES:
            break
    return text.getvalue()
