"""Any ordinary file of data as a table, with a record of what was detected and skipped."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from gofcore import checks, limits
from gofcore.advice import Advice, remedies_of
from gofcore.arrays import Flags, Ints
from gofcore.errors import GofError
from gofcore.io import delimited, names, reshaping, workbook
from gofcore.io import delimiter as delimiters
from gofcore.io.cells import Cells
from gofcore.io.decoding import CODE_PAGES, checked, decode
from gofcore.io.formats import arrow_columns, json_tables, parquet, r_objects, readstat
from gofcore.io.layout import Layout, locate
from gofcore.io.memory import within_memory
from gofcore.io.source import content, unpacked
from gofcore.io.typed import Declared, Stored
from gofcore.io.values.contents import Column, dated, read_columns
from gofcore.io.values.parsing import MARK_NAMES, Convention
from gofcore.printing import printable
from gofcore.reading import saved
from gofcore.reading.omissions import by_row, omissions, rows_phrase
from gofcore.reading.options import Reading
from gofcore.reading.roles.assignment import Asked
from gofcore.reading.roles.survey import Survey
from gofcore.reading.summaries import summary_rows
from gofcore.recording.validating import too_many_values

# How a note words a reason, where that differs.
_SKIPPED = {
    "comment": "comments",
    "formats": "the formats of the columns",
    "empty row": "empty",
    "more cells than columns": "more cells than the table has columns",
}
_IS_EMPTY = "is empty. Choose one with a column of numbers."
_MOST_LISTED = 100_000


@dataclass(frozen=True)
class Detected:
    """How the file was read. Each item but `format` and `sheets` is an option of `read_table`."""

    format: str
    sheets: tuple[str, ...] = ()
    sheet: str | None = None
    encoding: str | None = None
    delimiter: str | None = None
    decimal: str | None = None
    header: int | None = None
    layout: str | None = None


@dataclass(frozen=True, eq=False, repr=False)
class Table:
    """A table as read.

    Attributes
    ----------
    columns : dict of str to Column
        Every column, by its unique name.
    rows : ndarray
        Each row's number in the file, from 1.
    detected : Detected
        The sheet, encoding, delimiter, decimal mark, header row and layout that were used.
    notes : tuple of str
        What was skipped or assumed.
    skipped : DataFrame
        The rows that are no part of the table: row, cell (their text) and reason. At most 100,000
        are listed for one reason; the notes count them all.
    declared : tuple
        The roles that the file itself gives its columns, as SPSS's weights and R's ``Surv`` do.
    questions : tuple
        What must be settled before the table gives a sample.
    saved : Reading
        The options of the saved analysis that the table came from, if it did.
    """

    columns: dict[str, Column]
    rows: Ints
    detected: Detected
    notes: tuple[str, ...] = ()
    skipped: pd.DataFrame = field(default_factory=lambda: omissions([], [], ""))
    declared: tuple[Declared, ...] = ()
    questions: tuple[Advice, ...] = ()
    saved: Reading = field(default_factory=Reading)

    @cached_property
    def frame(self) -> pd.DataFrame:
        """The table, indexed by file row. Columns of numbers are floats, NaN for other cells."""
        content = {
            name: column.numbers.values if column.numeric else column.text.to_pandas().array
            for name, column in self.columns.items()
        }
        return pd.DataFrame(content, index=pd.Index(self.rows, name="row"))

    @cached_property
    def numeric_columns(self) -> tuple[str, ...]:
        """The names of the columns of numbers."""
        return tuple(name for name, column in self.columns.items() if column.numeric)

    @cached_property
    def default_column(self) -> str | None:
        """The column most like a measurement; None if none holds numbers."""
        return self.survey.default_column(Asked())

    @cached_property
    def survey(self) -> Survey:
        """What decides the roles of the columns."""
        return Survey(self.columns)

    def find(self, column: str | int) -> str:
        """Return a column's exact name, forgiving case and spaces, or refuse with the list."""
        return names.find("column", column, list(self.columns))

    def options(self, asked: Reading) -> Reading:
        """Return these options, with those that are not set as a saved analysis had them."""
        return asked.over(self.saved, self.find)

    def __repr__(self) -> str:
        return printable(f"Table({len(self.rows):,} rows; columns {names.listed(self.columns, 8)})")


def read_table(
    source: Any,
    *,
    sheet: str | int | None = None,
    encoding: str | None = None,
    delimiter: str | None = None,
    decimal: str | None = None,
    header: int | None = None,
    layout: str | None = None,
    summaries: str | None = None,
    hidden: str | None = None,
) -> Table:
    """Read a file of data. Options left out are detected.

    The formats are delimited text, workbooks (xlsx, xls, ods), JSON and JSON Lines, Parquet, and
    the files of SPSS, Stata, SAS and R.

    Parameters
    ----------
    source : path, bytes, open file, DataFrame or Table
        The format is told from the content. A string is always a path.
    sheet : str or int, optional
        A sheet's name, or its place from 1. By default, the first with a table of numbers. It also
        chooses among the tables of a JSON or R file, which `detected.sheets` lists.
    encoding : str, optional
        Such as ``"utf-8"`` or ``"cp1252"``.
    delimiter : str, optional
        A character, or ``"tab"``, ``"spaces"``, ``"aligned"`` or ``"none"`` (one column).
    decimal : {".", ","}, optional
        The decimal mark. The other one then separates thousands.
    header : int, optional
        The row of the file that holds the names, from 1; 0 if there is none.
    layout : {"columns", "rows", "block"}, optional
        Whether a sample is a column, a row, or all cells together.
    summaries : {"drop", "keep"}, optional
        What to do with rows of totals and means. By default they are left out.
    hidden : {"drop", "keep"}, optional
        What to do with the rows that a workbook hides. Until this is given, they are a question.

    Returns
    -------
    Table

    Raises
    ------
    GofError
        If the source is no table, or is past the limits.

    Examples
    --------
    >>> import gofcore as gof
    >>> gof.read_table(gof.demo_file("faithful")).numeric_columns
    ('eruptions', 'waiting')
    """
    if isinstance(source, Table):
        return source
    options = Reading(**{name: value for name, value in locals().items() if name != "source"})
    if delimiter is not None:
        delimiter = delimiters.checked(delimiter)
    if decimal is not None:
        decimal = checks.choice("decimal mark", decimal, [*MARK_NAMES, *MARK_NAMES.values()])
        decimal = {name: mark for mark, name in MARK_NAMES.items()}.get(decimal, decimal)
    if header is not None:
        row = int(header) if isinstance(header, bool) else header
        header = checks.whole("header", row, 0, limits.MAX_VALUES)
    with within_memory():
        return _read(source, replace(options, delimiter=delimiter, decimal=decimal, header=header))


def _read(source: Any, options: Reading) -> Table:
    sheet, encoding, decimal = options.sheet, options.encoding, options.decimal
    if isinstance(source, pd.DataFrame | pd.Series):
        return _typed(arrow_columns.from_frame(pd.DataFrame(source)), Detected("frame"), decimal)
    size = len(data := content(source))
    data, notes = unpacked(data), list[str]()
    if (analysis := saved.opened(data)) is not None:
        before = Reading.of(analysis.reading)
        table = read_table(analysis.content, **options.over(before).keywords("table"))
        return replace(table, saved=before)
    if parquet.is_parquet(data):
        return _typed(parquet.read(data, size), Detected("parquet"), decimal)
    if package := readstat.package(data):
        stored = readstat.read(data, size, encoding and checked(encoding))
        return _typed(stored, Detected(package.lower()), decimal)
    if r_objects.is_r(data):
        return _typed(r_objects.read(data, size, sheet), Detected("r"), decimal)
    if workbook.is_workbook(data):
        unsplit, name, sheets = workbook.read_sheet(data, sheet)
        detected = Detected("workbook", tuple(sheets), name)
        notes += names.chosen_note(name, sheets, sheet, "sheets")
        if (text := workbook.unsplit_lines(unsplit)) is None:
            return _from_cells(unsplit, detected, options, notes)
        notes.append("The sheet's only column holds whole lines, which were split into cells.")
    else:
        text, name = decode(data, encoding)
        del data
        detected, unsplit = Detected("text", encoding=name), None
        if encoding is None and name in CODE_PAGES:
            notes.append(
                f"The text is not UTF-8, and was read as {name}. If letters look wrong, set the "
                "encoding."
            )
        # A delimiter or a layout makes text of a bare list, but never of records.
        is_text = options.delimiter or options.layout or decimal == ","
        if (not is_text or b"{" in text[:1000]) and (found := json_tables.read(text, size, sheet)):
            found = replace(found, notes=(*notes, *found.notes))
            return _typed(found, Detected("json", encoding=name), decimal)
    cells, (delimiter, remark) = delimited.split(text, options.delimiter, decimal)
    if unsplit is not None:
        cells = replace(cells, hidden=unsplit.hidden, merged=unsplit.merged)
    is_question = len(remedies_of(remark)) > 1
    notes += [remark] if remark and not is_question else []
    table = _from_cells(cells, replace(detected, delimiter=delimiter), options, notes)
    return replace(table, questions=(remark,)) if remark and is_question else table


def _typed(stored: Stored, detected: Detected, decimal: str | None) -> Table:
    contents, notes = stored.contents, stored.notes
    if not contents or not len(contents[0]):
        raise GofError(" ".join([f"The table {_IS_EMPTY}", *notes]))
    if len(contents[0]) > limits.MAX_VALUES:
        raise too_many_values()
    read = read_columns(contents, [""] * len(contents), Convention(decimal))
    columns = dict(zip(names.unique(stored.names), read, strict=True))
    notes += dated(columns)
    skipped = omissions(list(stored.skipped), list(stored.skipped.values()), "not JSON")
    if len(skipped):
        notes += (f"Skipped {rows_phrase(skipped['row'].to_numpy())}: not JSON.",)
    rows = np.arange(1, len(contents[0]) + 1) if stored.rows is None else stored.rows
    detected = replace(detected, sheets=stored.tables, sheet=stored.table, decimal=decimal)
    return Table(columns, rows, detected, notes, skipped, stored.declared, stored.questions)


def _from_cells(cells: Cells, detected: Detected, options: Reading, notes: list[str]) -> Table:
    if not cells.filled().any():
        what = "file" if detected.sheet is None else f"sheet {checks.shown(detected.sheet)}"
        raise GofError(f"The {what} {_IS_EMPTY}")
    layout = options.layout or ("columns" if options.header else reshaping.detect(cells))
    if in_columns := layout == "columns":
        found = locate(cells, options.header, detected.delimiter)
    else:
        found = reshaping.across(cells, layout)
    rows = cells.lines[found.rows] if in_columns else found.rows
    if len(rows) > limits.MAX_VALUES:
        raise too_many_values()

    # Margins of empty columns are no part of the table.
    text, units = found.columns, dict(enumerate(found.units))
    longest = (pc.max(pc.binary_length(each)).as_py() for each in text)
    used = [j for j, length in enumerate(longest) if length or found.names[j]]
    convention = Convention(options.decimal, delimiter=detected.delimiter)
    read = read_columns([text[j] for j in used], [units.get(j, "") for j in used], convention)
    columns = dict(zip(names.unique(found.names[j] for j in used), read, strict=True))
    merged = {n: cells.merged[j] for n, j in zip(columns, used, strict=True) if j in cells.merged}
    skipped, remarks = _skipped(cells, found, in_columns)
    notes += [*found.notes, *remarks]

    def leave_out(marked: Flags, text: pa.Array, reason: str, why: str) -> Ints:
        skipped.append(omissions(rows[marked], text, reason))
        notes.append(f"Left out {rows_phrase(rows[marked])}: {why}.")
        columns.update({name: column.take(~marked) for name, column in columns.items()})
        return rows[~marked]

    if in_columns and options.summaries != "keep" and (marked := summary_rows(read, rows)).any():
        labels = cells.joined(found.rows[marked])
        why = f"a summary, not an observation ({names.listed(labels[:3].to_pylist())})"
        rows = leave_out(marked, labels, "summary row", why)
    if in_columns:
        notes += workbook.filled_down(columns, rows, merged)
    if layout != "rows" and (hidden := np.isin(rows, cells.hidden)).any():
        if options.hidden is None:
            found.questions.append(workbook.hidden_rows(hidden))
        elif options.hidden == "drop":
            rows = leave_out(hidden, pa.repeat("", hidden.sum()), "hidden", "hidden in the sheet")
    if detected.format == "workbook":
        notes += workbook.uncalculated(columns)
    notes += dated(columns)
    points = [c.numbers.decimal for c in read if c.numeric and c.numbers.decimal]
    decimal = options.decimal or max(".,", key=points.count)
    detected = replace(detected, decimal=decimal, header=found.header, layout=layout)
    questions = tuple(found.questions)
    return Table(columns, rows, detected, tuple(notes), by_row(*skipped), questions=questions)


def _skipped(cells: Cells, table: Layout, in_columns: bool) -> tuple[list[pd.DataFrame], list[str]]:
    """List the rows that are no part of the table, and write a note that counts each kind."""
    found, data = {"comment": cells.comments}, table.rows
    if in_columns and data[-1] - data[0] >= len(data):
        # Empty rows among the data are listed, since in one column they are missing values.
        empty = data[0] + np.flatnonzero(cells.reach()[data[0] : data[-1]] == 0)
        lines = np.setdiff1d(cells.lines[empty], cells.comments[0], assume_unique=True)
        found["empty row"] = lines, pa.repeat("", len(lines))
    for reason in dict.fromkeys(reason for _, reason in table.skipped):
        rows = np.sort(np.concatenate([each for each, why in table.skipped if why == reason]))
        found[reason] = cells.lines[rows], cells.joined(rows[:_MOST_LISTED])
    listed, notes = [omissions([], [], "")], []
    for reason in sorted((r for r in found if len(found[r][0])), key=lambda r: found[r][0][0]):
        lines, text = found[reason]
        listed.append(omissions(lines[:_MOST_LISTED], text[:_MOST_LISTED], reason))
        notes.append(f"Skipped {rows_phrase(lines)}: {_SKIPPED.get(reason, reason)}.")
    return listed, notes
