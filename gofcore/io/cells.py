"""A file's rows of text cells, before anything is known about headers or numbers."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from gofcore import limits
from gofcore.advice import Advice
from gofcore.arrays import Flags, Ints
from gofcore.errors import GofError
from gofcore.recording.validating import too_many_values

MAX_COLUMNS = 5_000
ROOM_FOR_TITLES = 1_000
CELLS_PER_VALUE = 5
_SPACE = " \t\n\v\f\u00a0\u2007\u2009\u202f\u3000\u200b\u200e\u200f\u202a\u202c\u2060"


def check_extent(rows: int, cells: int) -> None:
    """Refuse a table that is too large, from its counts alone."""
    most = CELLS_PER_VALUE * limits.MAX_VALUES
    if rows > limits.MAX_VALUES + ROOM_FOR_TITLES:
        raise too_many_values()
    if cells > most:
        raise GofError(
            f"The table has more than {most:,} cells. Save only the columns that you need."
        )


def check_width(columns: int, *, is_cells: bool = False) -> None:
    """Refuse a table of too many columns. One that `is_cells` can be read in another layout."""
    if columns > MAX_COLUMNS:
        text = f"The table has {columns:,} columns, and the limit is {MAX_COLUMNS:,}."
        layouts = {"Each row is a series": "rows", "All cells are one sample": "block"}
        raise GofError(Advice(text, {k: {"layout": v} for k, v in layouts.items() if is_cells}))


def check_shape(rows: int, columns: int) -> None:
    """Refuse a table of typed columns that is too wide or too large."""
    check_width(columns)
    check_extent(rows, rows * columns)


def lines_of(text: bytes, end: str) -> pa.Array:
    """Split UTF-8 text, without making a Python string of it."""
    return pc.split_pattern(pa.array([text], pa.binary()).cast(pa.string()), end).flatten()


def trimmed(text: pa.Array) -> pa.Array:
    """Take off spaces, visible or not."""
    return pc.utf8_trim(text, _SPACE)


@dataclass(frozen=True, eq=False)
class Cells:
    """Rows of any lengths: row i is ``text[starts[i]:starts[i + 1]]``, on `lines[i]` of a file."""

    text: pa.Array
    starts: Ints
    lines: Ints
    comments: tuple[Ints, pa.Array] = (np.zeros(0, np.int64), pa.array([], pa.string()))
    """The number and the text of each line that was set aside."""
    hidden: Sequence[int] = ()
    """The lines that a workbook hides."""
    merged: dict[int, list[tuple[int, int]]] = field(default_factory=dict)
    """The first and last line of a workbook's merged cells, by their column."""

    @classmethod
    def of(cls, rows: pa.Array, lines: Ints | None = None) -> "Cells":
        """Wrap a list array of strings."""
        starts = rows.offsets.to_numpy().astype(np.int64)
        lines = np.arange(1, len(rows) + 1) if lines is None else lines
        return cls(trimmed(rows.flatten()), starts - starts[0], lines)

    def __len__(self) -> int:
        return len(self.lines)

    def row(self, index: int, most: int = MAX_COLUMNS) -> list[str]:
        """Return the first cells of a row."""
        start, end = self.starts[index : index + 2]
        return self.text[start : min(end, start + most)].to_pylist()

    def column(self, index: int, rows: Ints) -> pa.Array:
        """Return one cell of each of `rows`; an empty one where the row is too short."""
        places = self.starts[rows] + index
        return self.text.take(pa.array(places, mask=places >= self.starts[rows + 1])).fill_null("")

    def filled(self) -> Flags:
        """Mark the cells that are not empty."""
        return pc.binary_length(self.text).to_numpy() > 0

    def reach(self) -> Ints:
        """Return each row's length up to its last filled cell: 0 for an empty row."""
        filled = self.filled()
        if filled.all():
            return np.diff(self.starts)
        last = np.zeros(len(filled) + 1, dtype=np.int32)
        np.multiply(np.arange(1, len(filled) + 1, dtype=np.int32), filled, out=last[1:])
        np.maximum.accumulate(last, out=last)
        return np.maximum(last[self.starts[1:]] - self.starts[:-1], 0)

    def joined(self, rows: Ints | list[int]) -> pa.Array:
        """Return the text of whole rows, for a message."""
        lists = pa.LargeListArray.from_arrays(self.starts, self.text).take(
            pa.array(rows, pa.int64())
        )
        return pc.utf8_trim(pc.binary_join(lists, " | "), " |")
