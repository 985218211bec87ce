"""Columns that are told by their place in the line, so that a blank shifts nothing."""

import itertools
import re
from collections import Counter
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from gofcore.arrays import Flags, Ints
from gofcore.io.cells import Cells, check_extent, trimmed
from gofcore.io.times.forms import is_time
from gofcore.io.values.spelling import Kind, spelling

_LOOKED_AT, _LONGEST_LINE = 150, 2_000
_BYTES_AT_ONCE = 1 << 23
_WORD, _PHRASE = re.compile(r"[^ ]+"), re.compile(r"[^ ]+(?: [^ ]+)*")


class _Columns(NamedTuple):
    """Where each column starts and ends, and how many words the usual line has."""

    starts: Ints
    ends: Ints
    usual: int


def cells(lines: pa.Array, *, wide: bool) -> Cells | None:
    """Split aligned lines by position; None if they are not aligned, or no cell would move.

    With `wide`, a single space may stand within a cell.
    """
    columns = _columns(_sample(lines), _PHRASE if wide else _WORD)
    if columns is None:
        return None
    width = len(columns.starts)
    check_extent(0, len(lines) * width)
    offsets = np.frombuffer(lines.buffers()[1], np.int32, len(lines) + 1, 4 * lines.offset)
    data = np.frombuffer(lines.buffers()[2], np.uint8)
    marks = np.arange(offsets[0], offsets[-1], _BYTES_AT_ONCE)
    firsts = np.unique([0, *np.searchsorted(offsets, marks), len(lines)]).tolist()
    cuts, moved = [], False
    for first, last in itertools.pairwise(firsts):
        part, differs = _cuts(data, offsets[first : last + 1], columns, wide=wide)
        cuts.append(part.astype(np.int32))
        moved |= differs
    if not moved:
        return None
    edges = pa.py_buffer(np.concatenate([*cuts, offsets[-1:]]))
    text = trimmed(pa.StringArray.from_buffers(len(lines) * width, edges, lines.buffers()[2]))
    return Cells(text, width * np.arange(len(lines) + 1), np.arange(1, len(lines) + 1))


def _sample(lines: pa.Array) -> list[str]:
    """Return the first lines, some from all over, and the longest, which may have a remark."""
    lengths = pc.binary_length(lines).to_numpy()
    filled = np.flatnonzero(lengths)
    if not len(filled) or lengths.max() > _LONGEST_LINE:
        return []
    spread = filled[np.linspace(0, len(filled) - 1, _LOOKED_AT).astype(int)]
    longest = np.flatnonzero(lengths == lengths.max())[:3]
    return lines.take(np.union1d(filled[:_LOOKED_AT], [*spread, *longest])).to_pylist()


def _is_value(text: str) -> bool:
    return spelling(text).kind in (Kind.NUMBER, Kind.CENSORED) or is_time(text)


def _edges(word: re.Match[str]) -> set[tuple[str, int]]:
    """The places at which a word may be aligned: its start, its end, and its decimal mark."""
    mark = re.search(r"[0-9][.,][0-9]", word[0])
    point = {("point", word.start() + mark.start())} if mark else set()
    return {("start", word.start()), ("end", word.end())} | point


def _aligned(lines: list[str]) -> list[int]:
    """Return the lines of data whose cells mostly stand above those of the others."""
    valued = {
        i: phrases
        for i, line in enumerate(lines)
        if any(map(_is_value, line.split())) and (phrases := list(_PHRASE.finditer(line)))
    }
    edges = {i: [_edges(word) for word in _WORD.finditer(lines[i])] for i in valued}
    counts = Counter(edge for line in edges.values() for word in line for edge in word)
    common = {edge for edge, count in counts.items() if count >= max(2, 0.3 * len(valued))}
    found = []
    for i, phrases in valued.items():
        placed = [
            word
            for word, own in zip(_WORD.finditer(lines[i]), edges[i], strict=True)
            if own & common
        ]
        # In a title or a footnote, a word or two are in place by chance, but no number set apart.
        is_set_off = any(_is_value(p[0]) and _edges(p) & common for p in phrases) and (
            len(phrases) > 1 or phrases[0].start() > 0
        )
        if is_set_off or 2 * sum(_is_value(word[0]) for word in placed) > len(edges[i]):
            found.append(i)
    return found if len(found) >= max(3, 0.6 * len(valued)) else []


def _columns(lines: list[str], cell: re.Pattern[str]) -> _Columns | None:
    rows = _aligned(lines)
    if not rows or any('"' in lines[i] for i in rows):
        return None
    taken = np.zeros(max(map(len, lines)) + 2, dtype=bool)
    for i in rows:
        for word in _WORD.finditer(lines[i]):
            taken[word.start() : word.end()] = True
    if cell is _PHRASE:
        _close_spaces_within_cells(taken, [lines[i] for i in rows])
    starts, ends = _runs(taken)
    crowded = 0
    for i in rows:
        numbers = [found.start() for found in cell.finditer(lines[i]) if _is_value(found[0])]
        crowded += len(set(np.searchsorted(starts, numbers, side="right").tolist())) < len(numbers)
    if len(starts) < 2 or crowded:
        return None
    # A column may be blank throughout, and show only by its name.
    for line in lines[max(rows[0] - 3, 0) : rows[0]]:
        names = list(_PHRASE.finditer(line))
        over = [bool(taken[max(name.start() - 1, 0) : name.end() + 1].any()) for name in names]
        if sum(over) == len(starts) < len(names):
            for name in (name for name, is_over in zip(names, over, strict=True) if not is_over):
                taken[name.start() : name.end()] = True
            starts, ends = _runs(taken)
    usual = Counter(len(cell.findall(lines[i])) for i in rows).most_common(1)[0][0]
    return _Columns(starts, ends, usual)


def _close_spaces_within_cells(taken: Flags, lines: list[str]) -> None:
    """Join neighbours that are always one space apart, unless both are numbers of full width."""
    starts, ends = _runs(taken)
    joined: set[int] = set()
    parted: set[int] = set()
    for line in lines:
        for phrase in _PHRASE.finditer(line):
            if _is_value(phrase[0]) or not all(map(_is_value, phrase[0].split())):
                first, last = np.searchsorted(ends, [phrase.start() + 1, phrase.end()])
                joined.update(range(first, last))
        for gap in re.finditer(r"(?<=[^ ]) {2,}(?=[^ ])", line):
            first, last = np.searchsorted(ends, [gap.start(), gap.end() + 1])
            parted.update([first] * int(last == first + 1))
    for place in joined - parted:
        taken[ends[place] : starts[place + 1]] = True


def _runs(marked: Flags) -> tuple[Ints, Ints]:
    changes = np.flatnonzero(np.diff(marked, prepend=False, append=False))
    return changes[::2], changes[1::2]


def _cuts(
    data: NDArray[np.uint8], offsets: NDArray[np.int32], columns: _Columns, *, wide: bool
) -> tuple[Ints, bool]:
    """Return the byte at which each cell of some lines starts, and whether any word has moved."""
    part, begins = data[offsets[0] : offsets[-1]], offsets - offsets[0]
    filled = part != ord(" ")
    opens, closes = filled & ~np.roll(filled, 1), filled & ~np.roll(filled, -1)
    firsts, lasts = begins[:-1][np.diff(begins) > 0], begins[1:][np.diff(begins) > 0] - 1
    opens[firsts], closes[lasts] = filled[firsts], filled[lasts]
    first_byte, last_byte = np.flatnonzero(opens), np.flatnonzero(closes)
    line = np.searchsorted(begins, first_byte, side="right") - 1
    # Places count characters, of which each has one byte that is not 10xxxxxx.
    before = np.concatenate([[0], np.cumsum(part & 0xC0 != 0x80, dtype=np.int32)])
    start, end = (before[at] - before[begins[line]] for at in (first_byte, last_byte + 1))

    # Words one space apart stay together, unless they stand above several columns.
    new_line = np.diff(line, prepend=-1) > 0
    leads = new_line | (start - np.roll(end, 1) > 1)
    phrase = np.cumsum(leads) - 1
    whole = start[leads][phrase], end[np.roll(leads, -1)][phrase]
    leftmost = np.searchsorted(columns.ends, whole[0], side="right")
    rightmost = np.searchsorted(columns.starts, whole[1]) - 1
    gaps = columns.ends[:-1] + columns.starts[1:]
    nearest = np.searchsorted(gaps, np.where(rightmost > leftmost, start + end, sum(whole)))
    target = np.where(rightmost == leftmost, leftmost, nearest)

    # A line with a cell for each column that is out of line with them is read in order.
    counted = np.cumsum(leads) if wide else np.arange(1, len(line) + 1)
    order = counted - counted[new_line][np.cumsum(new_line) - 1]
    width, lines = len(columns.starts), len(begins) - 1
    count = np.bincount(line, leads if wide else None, lines)
    filled_cells = np.bincount(line, new_line | (np.diff(target, prepend=-1) != 0), lines)
    astray = np.bincount(
        line, (start < columns.starts[target]) | (end > columns.ends[target]), lines
    )
    is_complete = np.isin(count, (width, min(columns.usual, width)))
    target = np.where((is_complete & (filled_cells < count) & (astray > 0))[line], order, target)

    places = np.searchsorted(line * width + target, np.arange(lines * width))
    # Titles always move, and must not be the only reason.
    is_in_line = (astray == 0) | (filled_cells == np.bincount(line, minlength=lines))
    moved = ((target != order) & is_in_line[line]) | ((target > order) & leads)
    return np.append(first_byte, len(part))[places] + offsets[0], bool(moved.any())
