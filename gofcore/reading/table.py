"""Any ordinary file of data as a table, with a record of what was detected and skipped."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from gofcore import checks, limits
from gofcore.arrays import Flags, Ints
from gofcore.errors import GofError
from gofcore.io import delimited, frames, names, reshaping, sheet_marks, workbook
from gofcore.io import delimiter as delimiters
from gofcore.io.cells import Cells
from gofcore.io.decoding import checked, decode
from gofcore.io.delimited import Comments
from gofcore.io.formats import json_text, parquet, r_objects, readstat
from gofcore.io.formats.choosing import chosen_note
from gofcore.io.formats.sheets import Marks
from gofcore.io.layout import locate
from gofcore.io.memory import within_memory
from gofcore.io.source import content, unpacked
from gofcore.io.typed import Declared, Doubt, Stored
from gofcore.io.values.contents import Column, dated, read_columns
from gofcore.io.values.numbers import MARK_NAMES, Convention
from gofcore.printing import printable
from gofcore.reading import saved
from gofcore.reading.omissions import omissions, rows_phrase
from gofcore.reading.options import Reading
from gofcore.reading.roles.assignment import Asked
from gofcore.reading.roles.survey import Survey
from gofcore.reading.summaries import summary_rows
from gofcore.recording.validating import too_many_values

_SKIPPED = {
    "above the table": "above the table",
    "comment": "comments",
    "units": "units",
    "formats": "the formats of the columns",
    "empty row": "empty",
    "more cells than columns": "more cells than the table has columns",
    "below the table": "below the table",
}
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
    questions: tuple[Doubt, ...] = ()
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
        return _read(
            source,
            sheet,
            encoding,
            delimiter,
            Detected("text", decimal=decimal, header=header, layout=layout),
            options,
        )


def _read(
    source: Any,
    sheet: str | int | None,
    encoding: str | None,
    delimiter: str | None,
    asked: Detected,
    options: Reading,
) -> Table:
    decimal, marks = asked.decimal, Marks([], {})
    if isinstance(source, pd.DataFrame | pd.Series):
        return _typed(frames.from_frame(pd.DataFrame(source)), Detected("frame", decimal=decimal))
    size = len(data := content(source))
    data = unpacked(data)
    if (analysis := saved.opened(data)) is not None:
        before = Reading.of(analysis.reading)
        table = read_table(analysis.content, **options.over(before).keywords("table"))
        return replace(table, saved=before)
    if parquet.is_parquet(data):
        return _typed(parquet.read(data, size), Detected("parquet", decimal=decimal))
    if package := readstat.package(data):
        found_in = Detected(package.lower(), decimal=decimal)
        return _typed(readstat.read(data, size, encoding and checked(encoding)), found_in)
    if r_objects.is_r(data):
        return _typed(r_objects.read(data, size, sheet), Detected("r", decimal=decimal))
    if workbook.is_workbook(data):
        found = workbook.read_sheet(data, sheet)
        marks = found.marks
        asked = replace(asked, format="workbook", sheets=found.names, sheet=found.name)
        notes = list(chosen_note(found.name, list(found.names), sheet, "sheets"))
        if (text := workbook.unsplit_lines(found.cells)) is None:
            return _from_cells(found.cells, asked, notes, Comments.none(), options, marks)
        notes.append("The sheet's only column holds whole lines, which were split into cells.")
    else:
        text, encoding, remarks = decode(data, encoding)
        asked, notes = replace(asked, encoding=encoding), list(remarks)
    del data
    # A delimiter or a layout makes text of a bare list, but never of records.
    is_text = (delimiter or asked.layout or decimal == ",") and b"{" not in text[:1000]
    if asked.format == "text" and not is_text and (stored := json_text.read(text, size, sheet)):
        stored = replace(stored, notes=(*notes, *stored.notes))
        return _typed(stored, Detected("json", encoding=asked.encoding, decimal=decimal))
    split = delimited.split(text, delimiter, decimal)
    asked = replace(asked, delimiter=split.delimiter)
    notes += [split.remark] if isinstance(split.remark, str) else []
    table = _from_cells(split.cells, asked, notes, split.comments, options, marks)
    return replace(table, questions=(split.remark,)) if isinstance(split.remark, Doubt) else table


def _typed(stored: Stored, detected: Detected) -> Table:
    contents, notes = stored.contents, stored.notes
    if not contents or not len(contents[0]):
        raise GofError(
            " ".join(["The table is empty. Choose one with a column of numbers.", *notes])
        )
    if len(contents[0]) > limits.MAX_VALUES:
        raise too_many_values()
    read = read_columns(contents, [""] * len(contents), Convention(detected.decimal))
    columns = dict(zip(names.unique(stored.names), read, strict=True))
    notes += dated(columns)
    skipped = omissions(list(stored.skipped), list(stored.skipped.values()), "not JSON")
    if len(skipped):
        notes += (f"Skipped {rows_phrase(skipped['row'].to_numpy())}: not JSON.",)
    return Table(
        columns,
        np.arange(1, len(contents[0]) + 1) if stored.rows is None else stored.rows,
        replace(detected, sheets=stored.tables, sheet=stored.table),
        notes,
        skipped,
        stored.declared,
        stored.questions,
    )


def _from_cells(
    cells: Cells,
    asked: Detected,
    notes: list[str],
    comments: Comments,
    options: Reading,
    marks: Marks,
) -> Table:
    if not cells.filled().any():
        what = "file" if asked.sheet is None else f"sheet {checks.shown(asked.sheet)}"
        raise GofError(f"The {what} is empty. Choose one with a column of numbers.")
    questions: list[Doubt] = []
    layout = asked.layout or ("columns" if asked.header else reshaping.detect(cells))
    if layout == "columns":
        commented = _commented_names(cells, comments, asked.delimiter)
        found = locate(
            cells, asked.header, commented, is_spaced=asked.delimiter == delimiters.SPACES
        )
        text = [cells.column(j, found.rows) for j in range(len(found.names))]
        if asked.header is None and _is_first_label(found.names, text):
            return _from_cells(cells, replace(asked, header=0), notes, comments, options, marks)
        questions += found.questions
        given, units, header, unused = found.names, found.units, found.header, found.skipped
        rows = cells.lines[found.rows]
        notes += found.notes
        empty = _empty_rows(cells, found.rows, comments)
    else:
        series = reshaping.across(cells, layout)
        given, text, rows, header = series.names, series.columns, series.rows, 0
        units, unused = [""] * len(given), [(np.array(series.skipped, np.int64), "above the table")]
        notes.append(series.note)
        empty = np.array([], dtype=np.int64)
    if len(rows) > limits.MAX_VALUES:
        raise too_many_values()

    # Margins of empty columns are no part of the table.
    used = [j for j, name in enumerate(given) if name or _any(text[j])]
    read = read_columns(
        [text[j] for j in used],
        [units[j] for j in used],
        Convention(asked.decimal, delimiter=asked.delimiter),
    )
    columns = dict(zip(names.unique(given[j] for j in used), read, strict=True))
    merged = {n: marks.merged[j] for n, j in zip(columns, used, strict=True) if j in marks.merged}
    skipped, remarks = _skipped(cells, unused, empty, comments)
    notes += remarks

    if layout == "columns" and options.summaries != "keep":
        is_summary = _summaries(read, rows)
        if is_summary.any():
            labels = cells.joined(found.rows[is_summary])
            skipped.append(omissions(rows[is_summary], labels, "summary row"))
            notes.append(
                f"Left out {rows_phrase(rows[is_summary])}: a summary, not an observation "
                f"({names.listed(labels[:3].to_pylist())})."
            )
            columns = {name: column.take(~is_summary) for name, column in columns.items()}
            rows = rows[~is_summary]
    if layout == "columns":
        notes += sheet_marks.filled_down(columns, rows, merged)
    if layout != "rows" and (is_hidden := np.isin(rows, marks.hidden)).any():
        if options.hidden is None:
            questions.append(sheet_marks.hidden_rows(is_hidden))
        elif options.hidden == "drop":
            skipped.append(omissions(rows[is_hidden], pa.repeat("", is_hidden.sum()), "hidden"))
            notes.append(f"Left out {rows_phrase(rows[is_hidden])}: hidden in the sheet.")
            columns = {name: column.take(~is_hidden) for name, column in columns.items()}
            rows = rows[~is_hidden]
    if asked.format == "workbook":
        notes += sheet_marks.uncalculated(columns)
    notes += dated(columns)
    points = [c.numbers.decimal for c in read if c.numeric and c.numbers.decimal]
    decimal = asked.decimal or max(".,", key=points.count)
    detected = replace(asked, decimal=decimal, header=header, layout=layout)
    listed = pd.concat(skipped).sort_values("row", ignore_index=True)
    return Table(columns, rows, detected, tuple(notes), listed, questions=tuple(questions))


def _skipped(
    cells: Cells, unused: list[tuple[Ints, str]], empty: Ints, comments: Comments
) -> tuple[list[pd.DataFrame], list[str]]:
    """List the rows that are no part of the table, and write a note that counts each kind."""
    found = {"comment": (comments.lines, comments.text), "empty row": (empty, None)}
    for reason in dict.fromkeys(reason for _, reason in unused):
        rows = np.sort(np.concatenate([each for each, why in unused if why == reason]))
        found[reason] = cells.lines[rows], cells.joined(rows[:_MOST_LISTED])
    listed, notes = [omissions([], [], "")], []
    for reason in sorted((r for r in found if len(found[r][0])), key=lambda r: found[r][0][0]):
        lines, text = found[reason]
        first = lines[:_MOST_LISTED]
        shown = pa.repeat("", len(first)) if text is None else text[:_MOST_LISTED]
        listed.append(omissions(first, shown, reason))
        notes.append(f"Skipped {rows_phrase(lines)}: {_SKIPPED[reason]}.")
    return listed, notes


def _is_first_label(header: list[str], text: list[pa.Array]) -> bool:
    """True if the names are words that their own columns hold too, among other words only."""
    return all(
        name
        and name in (cells := each[:1000].to_pylist())
        and not any(map(str.isdigit, "".join(c[:1] for c in cells)))
        for name, each in zip(header, text, strict=True)
    )


def _any(text: pa.Array) -> bool:
    return bool(pc.max(pc.binary_length(text)).as_py())


def _summaries(columns: list[Column], rows: Ints) -> Flags:
    summed = [c for c in columns if c.numeric or c.time in ("length", "clock", "pair")]
    numbers = [column.numbers.values for column in summed]
    labels = [column.text for column in columns if column.has_words]
    return summary_rows(labels[:20], numbers, rows)


def _commented_names(cells: Cells, comments: Comments, delimiter: str | None) -> list[str]:
    if not len(comments.lines) or delimiter is None:
        return []
    first = int(cells.lines[np.flatnonzero(cells.reach())[0]])
    line = comments.at(first - 1).lstrip("#/% \t")
    return [name.strip() for name in delimiters.split_line(line, delimiter)]


def _empty_rows(cells: Cells, data: Ints, comments: Comments) -> Ints:
    """Return the lines of empty rows among the data: in one column, they are missing values."""
    if data[-1] - data[0] < len(data):
        return np.array([], dtype=np.int64)
    empty = data[0] + np.flatnonzero(cells.reach()[data[0] : data[-1]] == 0)
    return np.setdiff1d(cells.lines[empty], comments.lines, assume_unique=True)
