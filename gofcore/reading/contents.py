"""A table's columns: which hold numbers, and which words."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from gofcore.arrays import Flags, Floats
from gofcore.reading.bounds import gives_limits, parse_with_limits
from gofcore.reading.numbers import Convention, Numbers, shown_mark
from gofcore.reading.spelling import Kind, Spelling, judge, shape_of
from gofcore.reading.typed import Coded, Content, Times

_PROBED = 300
_PROBED_IN_ALL = 60_000


@dataclass(frozen=True, eq=False)
class Column:
    """One column. Its text is parsed at once if it looks like numbers, else only on demand."""

    written: pa.Array | None
    parsed: Numbers | None
    numeric: bool
    unit: str = ""
    convention: Convention = field(default_factory=Convention)
    times: Times | None = None
    """Set, in place of `written`, if the file gives the column a type of time."""

    @property
    def numbers(self) -> Numbers:
        """The cells as numbers."""
        return self.parsed or parse_with_limits(self.text, self.convention)

    @property
    def text(self) -> pa.Array:
        """The cells as they were written."""
        if self.written is not None:
            return self.written
        if self.times is not None:
            return self.times.text
        return pa.array(self.numbers.values, from_pandas=True).cast(pa.string()).fill_null("")

    @property
    def is_plain(self) -> bool:
        """True for numbers without any limits among them."""
        return self.numeric and self.numbers.limits is None

    @property
    def has_words(self) -> bool:
        """True if any cell is neither a number nor missing."""
        return self.parsed is None or bool((self.parsed.kinds == Kind.TEXT).any())

    def head(self, rows: int, longest: int) -> Floats | list[str]:
        """Return the first numbers, or the first texts cut to a length."""
        if self.is_plain:
            return self.numbers.values[:rows]
        return pc.utf8_slice_codeunits(self.first(rows).text, 0, longest).to_pylist()

    def first(self, rows: int) -> "Column":
        """Return the first rows, whose text is cheap however long the column is."""
        return self.take(slice(rows))

    def take(self, keep: Flags | slice) -> "Column":
        """Return the marked rows."""
        written = self.written
        if written is not None:
            written = written[keep] if isinstance(keep, slice) else written.filter(keep)
        parsed = self.parsed and replace(
            self.parsed,
            values=self.parsed.values[keep],
            kinds=self.parsed.kinds[keep],
            limits=self.parsed.limits and self.parsed.limits.take(keep),
        )
        times = None if self.times is None else self.times[keep]
        return replace(self, written=written, parsed=parsed, times=times)


def read_columns(
    contents: Sequence[Content], units: Sequence[str], convention: Convention
) -> list[Column]:
    """Parse the columns of numbers. One whose decimal mark is in doubt follows the others."""
    most = max(20, min(_PROBED, _PROBED_IN_ALL // max(len(contents), 1)))
    probes = [_probe(c, most) if isinstance(c, pa.Array) else [] for c in contents]
    marks = {shown_mark(probe) for probe in probes if _mostly_numbers(probe)} - {None}
    if len(marks) == 1 and convention.delimiter is not None:
        convention = replace(convention, elsewhere=marks.pop())
    columns = []
    for content, probe, unit in zip(contents, probes, units, strict=True):
        if isinstance(content, np.ndarray):
            columns.append(Column(None, Numbers.of(content), bool(np.isfinite(content).any())))
        elif isinstance(content, Times):
            columns.append(Column(None, None, False, times=content))
        elif isinstance(content, Coded):
            codes = replace(Numbers.of(content.values), notes=content.notes)
            is_measured = content.labels is None and bool(np.isfinite(content.values).any())
            columns.append(Column(content.labels, codes, is_measured))
        elif _mostly_numbers(probe):
            parsed = parse_with_limits(content, convention)
            columns.append(Column(content, parsed, _is_numeric(parsed), unit or parsed.unit))
        else:
            columns.append(Column(content, None, False, unit, convention))
    return columns


def _probe(text: pa.Array, most: int) -> list[tuple[Spelling, int]]:
    """Judge filled cells from all over a column."""
    filled = np.flatnonzero(pc.binary_length(text).to_numpy())
    spread = filled[np.linspace(0, len(filled) - 1, min(most, len(filled))).astype(int)]
    cells = text.take(spread).to_pylist()
    return [(_judge(shape), count) for shape, count in Counter(map(shape_of, cells)).items()]


def _judge(shape: str) -> Spelling:
    spelt = judge(shape)
    return Spelling(Kind.NUMBER) if spelt.kind == Kind.TEXT and gives_limits(shape) else spelt


def _is_numeric(parsed: Numbers) -> bool:
    if parsed.limits is None:
        return bool((parsed.kinds == Kind.NUMBER).any())
    # Of dates such as 03-12, only some read as intervals.
    read = np.isfinite(parsed.places).sum()
    return bool(read and read >= (parsed.kinds == Kind.TEXT).sum())


def _mostly_numbers(probe: list[tuple[Spelling, int]]) -> bool:
    units: Counter[str] = Counter()
    for spelt, count in probe:
        if spelt.kind == Kind.NUMBER:
            units[spelt.unit if spelt.worded else ""] += count
    # Many different letters after the digits make labels (12a, 7b), not units.
    numbers = units[""] if len(units) > 4 else units.total()
    words = sum(count for spelt, count in probe if spelt.kind == Kind.TEXT)
    return numbers >= words + units.total() - numbers
