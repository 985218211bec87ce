"""A table's columns: which hold numbers, and which words."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import TypeAlias

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from gofcore.arrays import Flags, Floats, Ints
from gofcore.checks import shown
from gofcore.io.times import durations, instants, serials
from gofcore.io.times.forms import TimeStyle, style_of
from gofcore.io.typed import Coded, Content, Times
from gofcore.io.values.bounds import gives_limits, parse_with_limits
from gofcore.io.values.numbers import Numbers
from gofcore.io.values.parsing import Convention, shown_mark
from gofcore.io.values.spelling import Kind, Spelling, judge, shape_of
from gofcore.io.values.suffixes import may_follow_a_number

_PROBED = 300
_PROBED_IN_ALL = 60_000
_STYLES: dict[str, TimeStyle] = {"instant": "instant", "duration": "length", "clock": "clock"}
_Probe: TypeAlias = list[tuple[str, int]]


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
    time: TimeStyle | None = None
    """How the cells write a time, if they do. Such a column is not `numeric`."""
    repeats: Flags | None = None
    """Marks the cells that only repeat a merged cell above them, and so are no new values."""
    is_group: bool = False
    """True if the cells are known to name groups, and so are no status."""

    @cached_property
    def numbers(self) -> Numbers:
        """The cells as numbers; times as seconds."""
        if self.time is not None:
            return self._parse_times(None, None)
        return self.parsed or parse_with_limits(self.text, self.convention)

    def seconds(self, dates: str | None, pairs: str | None) -> Numbers:
        """Return times as numbers, given the order of day and month and what 6:04 means."""
        is_usual = not dates if self.time == "instant" else pairs != "h:m"
        return self.numbers if is_usual else self._parse_times(dates, pairs)

    def _parse_times(self, dates: str | None, pairs: str | None) -> Numbers:
        if self.times is not None:
            return replace(Numbers.of(self.times.seconds), unit="s")
        if self.time == "instant":
            return instants.parse(self.text, dates, for_gaps=True)
        return durations.parse(self.text, "h:m" if self.time == "daytime" else pairs)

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

    def distinct(self) -> list[str]:
        """Return the different cells of the first thousand rows."""
        return self.first(1000).text.unique().to_pylist()

    def first(self, rows: int) -> "Column":
        """Return the first rows, whose text is cheap however long the column is."""
        return self.take(slice(rows))

    def take(self, keep: Flags | Ints | slice) -> "Column":
        """Return these rows."""
        written = self.written
        if written is not None and isinstance(keep, np.ndarray):
            written = written.filter(keep) if keep.dtype == bool else written.take(keep)
        elif written is not None:
            written = written[keep]
        parsed = self.parsed and self.parsed.take(keep)
        times = None if self.times is None else self.times[keep]
        repeats = None if self.repeats is None else self.repeats[keep]
        return replace(self, written=written, parsed=parsed, times=times, repeats=repeats)


def read_columns(
    contents: Sequence[Content], units: Sequence[str], convention: Convention
) -> list[Column]:
    """Parse the columns of numbers. One whose decimal mark is in doubt follows the others."""
    most = max(20, min(_PROBED, _PROBED_IN_ALL // max(len(contents), 1)))
    probes = [_probe(c, most) if isinstance(c, pa.Array) else [] for c in contents]
    judged = [[(_judge(shape), count) for shape, count in probe] for probe in probes]
    marks = {shown_mark(each) for each in judged if _mostly_numbers(each)} - {None}
    if len(marks) == 1 and convention.delimiter is not None:
        convention = replace(convention, elsewhere=marks.pop())
    columns = []
    for content, probe, spelt, unit in zip(contents, probes, judged, units, strict=True):
        if isinstance(content, np.ndarray):
            columns.append(Column(None, Numbers.of(content), bool(np.isfinite(content).any())))
        elif isinstance(content, Times):
            columns.append(Column(None, None, False, times=content, time=_STYLES[content.kind]))
        elif isinstance(content, Coded) and content.is_written:
            parsed = parse_with_limits(content.labels, Convention())
            parsed = replace(parsed, notes=(*content.notes, *parsed.notes))
            columns.append(Column(content.labels, parsed, _is_numeric(parsed), parsed.unit))
        elif isinstance(content, Coded):
            codes = replace(Numbers.of(content.values), notes=content.notes)
            is_measured = content.labels is None and bool(np.isfinite(content.values).any())
            columns.append(Column(content.labels, codes, is_measured))
        else:
            read = _from_numbers if _mostly_numbers(spelt) else _from_words
            columns.append(read(content, probe, unit, convention))
    return columns


def dated(columns: dict[str, Column]) -> tuple[str, ...]:
    """Turn those of `columns` that hold a spreadsheet's numbers for days into dates, with notes."""
    notes = []
    for name, column in columns.items():
        if column.is_plain and (times := serials.as_dates(name, column.numbers.values)):
            columns[name] = Column(None, None, False, times=times, time="instant")
            notes.append(f"The numbers in {shown(name)} are a spreadsheet's dates.")
    return tuple(notes)


def _from_words(text: pa.Array, probe: _Probe, unit: str, convention: Convention) -> Column:
    style = style_of(probe)
    if style in ("instant", None) and serials.are_durations(text):
        undated = [each for each in probe if not re.search("[-/.].+[-/.]", each[0])]
        style = style_of(undated) or "length"
    elif style == "clock" and (pairs := serials.as_pairs(text)) is not text:
        text, style = pairs, "pair"
    return Column(text, None, False, unit, convention, time=style)


def _from_numbers(text: pa.Array, probe: _Probe, unit: str, convention: Convention) -> Column:
    parsed = parse_with_limits(text, convention)
    # A few cells such as 1:02.3 among plain seconds are the long tail, and no slips.
    if (is_text := parsed.kinds == Kind.TEXT).any() or parsed.has_censored:
        others = _probe(text.filter(is_text | (parsed.kinds == Kind.CENSORED)), _PROBED)
        if (style := style_of([*probe, *others])) not in (None, "instant"):
            timed = Column(text, None, False, time="length" if style == "pair" else style)
            if (timed.numbers.kinds == Kind.TEXT).sum() < is_text.sum():
                return timed
    return Column(text, parsed, _is_numeric(parsed), unit or parsed.unit)


def _probe(text: pa.Array, most: int) -> _Probe:
    """Count the shapes of filled cells from all over a column."""
    filled = np.flatnonzero(pc.binary_length(text).to_numpy())
    spread = filled[np.linspace(0, len(filled) - 1, min(most, len(filled))).astype(int)]
    return list(Counter(map(shape_of, text.take(spread).to_pylist())).items())


def _judge(shape: str) -> Spelling:
    spelt = judge(shape)
    return Spelling(Kind.NUMBER) if spelt.kind == Kind.TEXT and gives_limits(shape) else spelt


def _is_numeric(parsed: Numbers) -> bool:
    if parsed.limits is None:
        return bool((parsed.kinds == Kind.NUMBER).any())
    # Of dates such as 03-12, only some read as intervals.
    read = np.isfinite(parsed.places).sum()
    return bool(read and read >= (parsed.kinds == Kind.TEXT).sum())


def _mostly_numbers(judged: list[tuple[Spelling, int]]) -> bool:
    numbers = [(spelt, count) for spelt, count in judged if spelt.kind == Kind.NUMBER]
    # Many different letters after the digits make labels (12a, 7b), unless they mean something.
    is_varied = len({spelt.letters for spelt, _ in numbers}) > 4
    labels = sum(count for spelt, count in numbers if is_varied and _is_label(spelt))
    words = sum(count for spelt, count in judged if spelt.kind == Kind.TEXT)
    return sum(count for _, count in numbers) - labels >= words + labels


def _is_label(spelt: Spelling) -> bool:
    if spelt.whole and not spelt.set_off and len(spelt.letters) == 1:
        return spelt.letters not in "smhkKMG"
    return bool(spelt.letters) and not may_follow_a_number(spelt.letters, set_off=spelt.set_off)
