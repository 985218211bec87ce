"""One sheet of a workbook as text. It runs in the parser's process, and imports little."""

import io
import re
from dataclasses import dataclass
from itertools import compress, count
from typing import Any

from gofcore import checks, limits
from gofcore.errors import GofError
from gofcore.io.formats.scalars import cell_text

ROW_END, CELL_END = "\x1e", "\x1f"
_ENOUGH_NUMBERS = 5
_WIDEST_GAP = 3
_NUMBER_AS_TEXT = re.compile(r"\W{0,2}[0-9][0-9.,:]*\W{0,2}|([0-9.,]+ ?[dhms][a-z]{0,6} ?)+")
_TIMESTAMP = re.compile(r"[0-9]{1,4}[-/.][0-9]{1,2}[-/.][0-9]{1,4}([ T].*)?")


@dataclass(frozen=True)
class Filled:
    """The rows of a sheet that hold anything, by their place from 0, and likewise its columns."""

    rows: dict[int, list[Any]]
    columns: list[int]

    def count(self, pattern: re.Pattern[str]) -> int:
        """Count the cells of one form, among the first."""
        rows = list(self.rows.values())[:2000]
        cells = (row[j] for row in rows for j in self.columns[:200] if j < len(row))
        return sum(bool(pattern.fullmatch(str(cell)[:40])) for cell in cells)


def names(data: bytes) -> list[str]:
    """Return the names of the sheets of cells."""
    return [sheet.name for sheet in _open(data)[1]]


def read(data: bytes, wanted: str | None, most_cells: int) -> tuple[list[str], str, bytes]:
    """Return the names of all sheets, that of one, and its text from the first row on."""
    from python_calamine import SheetVisibleEnum

    book, sheets = _open(data)
    if not sheets:
        raise GofError("The workbook has no sheet of cells. Choose another file.")
    shown = [sheet for sheet in sheets if sheet.visible == SheetVisibleEnum.Visible] or sheets
    most, best = -1.0, ("", Filled({}, []))
    for name in [sheet.name for sheet in shown] if wanted is None else [wanted]:
        filled = _filled(_sheet(book, name))
        numbers = filled.count(_NUMBER_AS_TEXT)
        # Timestamps are data too, if no sheet has a table of numbers.
        if (worth := numbers + filled.count(_TIMESTAMP) / 2) > most:
            most, best = worth, (name, filled)
        is_table = len(filled.rows) + len(filled.columns) > 2 * _ENOUGH_NUMBERS
        if numbers >= _ENOUGH_NUMBERS and is_table:
            best = name, filled
            break
    return [sheet.name for sheet in sheets], best[0], _text(*best, most_cells)


def _open(data: bytes) -> tuple[Any, list[Any]]:
    from python_calamine import CalamineWorkbook, SheetTypeEnum

    book = CalamineWorkbook.from_filelike(io.BytesIO(data))
    return book, [sheet for sheet in book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]


def _sheet(book: Any, name: str) -> Any:
    from python_calamine import CalamineError

    try:
        return book.get_sheet_by_name(name)
    except CalamineError as error:
        if "limit" in str(error).lower():  # it would not even try to hold so many cells
            raise MemoryError from None
        raise


def _filled(sheet: Any) -> Filled:
    """Keep only what is filled: one stray cell makes a sheet span millions of empty ones."""
    rows: dict[int, list[Any]] = {}
    columns: set[int] = set()
    end = 0
    for place, row in enumerate(sheet.iter_rows() if sheet.height else ()):
        filled = len(row) - row.count("")
        if not filled:
            continue
        if len(columns) < len(row) and filled > sum(row[j] != "" for j in columns):
            columns.update(compress(count(), (cell != "" for cell in row)))
            end = max(columns) + 1
        rows[place] = row[:end]
    return Filled(rows, sorted(columns))


def _text(name: str, filled: Filled, most_cells: int) -> bytes:
    # Narrow gaps between columns stay, as they part one table from the next.
    kept = sorted({j - gap for j in filled.columns for gap in range(_WIDEST_GAP + 1)})
    kept = [j for j in kept if j >= filled.columns[0]]
    if len(filled.rows) * len(kept) > most_cells:
        raise GofError(
            f"The sheet {checks.shown(name)} has more than {most_cells:,} cells. Save only the "
            "columns that you need."
        )
    text, last = io.BytesIO(), 0
    for place, row in filled.rows.items():
        cells = [cell_text(row[j]) if j < len(row) else "" for j in kept]
        line = CELL_END.join(cells)
        if ROW_END in line or line.count(CELL_END) >= len(kept):
            line = CELL_END.join(re.sub(f"[{ROW_END}{CELL_END}]", " ", cell) for cell in cells)
        text.write((ROW_END * (place - last) + line).encode())
        last = place
        if text.tell() > limits.MAX_FILE_BYTES:
            break
    return text.getvalue()
