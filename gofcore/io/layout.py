"""Where the table stands among a file's rows: titles, header, units and data."""

import re
from dataclasses import dataclass, field

import numpy as np
import pyarrow as pa

from gofcore.advice import Advice
from gofcore.arrays import Ints
from gofcore.checks import shown
from gofcore.errors import GofError
from gofcore.io.cells import Cells, check_extent, check_width
from gofcore.io.delimiter import SPACES, split_line
from gofcore.io.head import Head, is_rule
from gofcore.io.names import says
from gofcore.io.values.spelling import Kind, spelling

_OFTEN_EMPTY = "notes?|comments?|remarks?|flags?|status|bemerkung"
_HEAD_ROWS = 300
_HEAD_CELLS = 30_000


@dataclass(eq=False)
class Layout:
    """`rows` indexes the data rows; `skipped` has other rows with content, and the reason.

    Where the numbers run across the page, `rows` has the number that messages give each cell.
    """

    rows: Ints
    names: list[str]
    columns: list[pa.Array] = field(default_factory=list)
    units: list[str] = field(default_factory=list)
    header: int = 0
    """The header's row in the file; 0 if there is none."""
    skipped: list[tuple[Ints, str]] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    questions: list[Advice] = field(default_factory=list)


def locate(cells: Cells, header: int | None, delimiter: str | None) -> Layout:
    """Find the table. The last comment above it may be its header."""
    reach = cells.reach()
    rows = np.flatnonzero(reach)
    check_width(int(reach.max()), is_cells=True)
    count = max(12, min(_HEAD_ROWS, _HEAD_CELLS // int(reach.max())))
    if header:
        if header not in cells.lines[rows]:
            raise GofError(f"Row {header} is empty or absent, so it cannot be the header.")
        top = int(np.searchsorted(cells.lines[rows], header))
        head = Head(cells, rows[top : top + count])
        first = 1
        while first + 1 < len(head.rows) and first < 4 and head.describes(first):
            first += 1
        found = _build(cells, rows[top:], head, 0, first)
        found.skipped.append((rows[:top], "above the table"))
    else:
        head = Head(cells, rows[:count])
        first = head.first_data_row() if header is None else 0
        found = _build(cells, rows, head, head.header_above(first), first)
    if not len(found.rows):
        raise GofError("There are no rows below the header, so no numbers. Check the file.")
    lines, comments = cells.comments
    above = np.flatnonzero(lines == cells.lines[rows[0]] - 1)
    if header is None and not found.header and delimiter and len(above):
        commented = split_line(comments[above[0]].as_py().lstrip("#/% \t"), delimiter)
        found.names = commented if head.could_name(commented) else found.names
    _stop_at_second_table(cells, found, head)
    _settle_width(cells, found, reach, is_spaced=delimiter == SPACES, is_chosen=bool(header))
    check_extent(0, len(found.rows) * len(found.names))
    found.columns = [cells.column(j, found.rows) for j in range(len(found.names))]
    if header is None and all(map(_is_first_label, found.names, found.columns)):
        return locate(cells, 0, delimiter)
    return found


def _is_first_label(name: str, column: pa.Array) -> bool:
    """True if a name is a word that its own column holds too, among other words only."""
    cells = column[:1000].to_pylist()
    return bool(name) and name in cells and not any(cell[:1].isdigit() for cell in cells)


def _build(cells: Cells, rows: Ints, head: Head, header: int | None, first: int) -> Layout:
    found = Layout(rows[first:], [])
    found.skipped.append((rows[: first if header is None else header], "above the table"))
    if header is None:
        return found
    found.names, found.header = head.rows[header], int(cells.lines[rows[header]])
    if not head.is_names(found.names) and any(cell.isdigit() for cell in found.names):
        text = f"The numbers in row {found.header} are unlike those below, and were taken as names."
        found.notes.append(Advice(text, {"They are values": {"header": 0}}))
    for i in range(header + 1, first):
        if head.is_formats(i):
            reason = "formats"
        elif found.units or is_rule(head.rows[i]) or head.are_questions(i):
            reason = "above the table"
        else:
            found.units, reason = [cell.strip("[]()") for cell in head.rows[i]], "units"
        found.skipped.append((rows[i : i + 1], reason))
    return found


def _stop_at_second_table(cells: Cells, found: Layout, head: Head) -> None:
    """Other names after an empty row start another table, whose numbers must not be mixed in."""
    if len(head.used) < 2:
        return
    for place in np.flatnonzero(np.diff(found.rows) > 1)[:200] + 1:
        row = cells.row(found.rows[place])
        if head.is_names(row) and sum(map(bool, row)) > 1 and row != found.names:
            words = all(spelling(cell).kind in (Kind.TEXT, Kind.EMPTY) for cell in row)
            if words and place + 1 < len(found.rows) and not head.has_common_word(row):
                line = int(cells.lines[found.rows[place]])
                text = f"Another table starts in row {line:,}."
                found.notes.append(Advice(text, {"Read that table": {"header": line}}))
                found.skipped.append((found.rows[place:], "below the table"))
                found.rows = found.rows[:place]
                return


def _join_names(found: Layout, width: int, is_chosen: bool) -> None:
    """Spaces part a name such as "load (kg)" too, which shifts the names after it."""
    joined = re.findall(r"\S+(?: [(\[][^(\[]*[)\]])?", " ".join(found.names))
    if len(joined) == width:
        found.names = joined
    elif len(joined) > 2 * width:
        found.names = [""] * width
        found.notes.append(f"Row {found.header} has too many words to name the columns.")
    elif not is_chosen and not says(" ".join(found.names[width:]), _OFTEN_EMPTY):
        text = (
            f"The header has {len(found.names)} words, but no row has more than {width} cells. Is "
            "each word the name of a column?"
        )
        choices = {"Yes, and the last columns are empty": {"header": found.header}}
        found.questions.append(Advice(text, choices | {"No, number them": {"header": 0}}))


def _settle_width(
    cells: Cells, found: Layout, reach: Ints, *, is_spaced: bool, is_chosen: bool
) -> None:
    """A row with more cells than the header has a stray delimiter, which shifts its values."""
    reached, lengths = reach[found.rows], np.diff(cells.starts)[found.rows]
    named = len(found.names)
    usual = int(np.bincount(lengths).argmax())
    if named and usual == named + 1 and (reached == usual).mean() > 0.9:
        labels = cells.column(0, found.rows[:1000]).to_pylist()
        # R writes no name above its row names.
        if len(set(labels)) == len(labels) or not any(labels):
            found.names, named = ["", *found.names], usual
            found.units = ["", *found.units]
    if is_spaced and named > lengths.max() and all(found.names):
        _join_names(found, int(lengths.max()), is_chosen)
        named = len(found.names)
    elif named > lengths.max() and all(found.names):
        found.notes.append(f"No row reaches the last {named - lengths.max()} of the {named} names.")
    width = named or int(reached.max())
    if not named and (lengths > usual).mean() < 0.1:
        width = usual
    overlong = reached > width
    strays = overlong[overlong.argmin() * (not named) :].sum()
    if strays > max(1, 0.02 * len(overlong)) or overlong.all():
        row = found.rows[overlong.argmax()]
        raise GofError(
            f"Row {cells.lines[row]:,} has {reach[row]} cells, where the table has {width}"
            f": {shown(cells.row(row), 100)}, like {overlong.sum() - 1:,} more. "
            "Check the delimiter and the header row, and put quotes around cells that hold the "
            "delimiter."
        )
    found.skipped.append((found.rows[overlong], "more cells than columns"))
    found.rows = found.rows[~overlong]
    found.names = [*found.names, *[""] * width][:width]
