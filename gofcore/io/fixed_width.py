"""Columns that are told by their place in the line, so that a blank shifts nothing.

pandas's `read_fwf` takes titles for data, and parts "New York", so the columns are found here.
"""

import re
from collections import Counter

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from gofcore.arrays import Flags, Ints
from gofcore.io.cells import check_extent
from gofcore.io.times.forms import is_value

_LOOKED_AT, _LONGEST_LINE = 150, 2_000
_WORD, _PHRASE = re.compile(r"[^ ]+"), re.compile(r"[^ ]+(?: [^ ]+)*")


def with_tabs(lines: pa.Array, *, wide: bool) -> pa.Array | None:
    """Put tabs between aligned columns; None if the lines are not aligned.

    With `wide`, a single space may stand within a cell.
    """
    lengths = pc.binary_length(lines).to_numpy()
    filled = np.flatnonzero(lengths)
    if not len(filled) or lengths.max() > _LONGEST_LINE:
        return None
    # The first lines, some from all over, and the longest, which may have a remark.
    spread = filled[np.linspace(0, len(filled) - 1, _LOOKED_AT).astype(int)]
    sample = np.union1d(filled[:_LOOKED_AT], [*spread, lengths.argmax()])
    rows = lines.take(sample).to_pylist()
    if not (data := _aligned(rows)) or (spans := _spans(rows, data, wide)) is None:
        return None
    check_extent(0, len(lines) * len(spans))
    parted = lines
    for cut in ((spans[:-1, 1] + spans[1:, 0]) // 2)[::-1].tolist():
        parted = pc.utf8_replace_slice(parted, cut, cut, "\t")
    # Names, and lines in which a cell is cut in two or has a neighbour, are placed one by one.
    astray = r"[^ \t]( ?\t|\t |  +)[^ \t]" if wide else r"[^ \t](\t| +)[^ \t]"
    is_astray = np.array(pc.match_substring_regex(parted, astray))
    is_astray[: sample[data[0]]] = True
    placed = [_placed(line, spans, wide) for line in lines.filter(is_astray).to_pylist()]
    return pc.replace_with_mask(parted, is_astray, pa.array(placed, pa.string()))


def _edges(word: re.Match[str]) -> set[tuple[str, int]]:
    """The places at which a word may be aligned: its start, its end, and its decimal mark."""
    mark = re.search(r"[0-9][.,][0-9]", word[0])
    point = {("point", word.start() + mark.start())} if mark else set()
    return {("start", word.start()), ("end", word.end())} | point


def _aligned(lines: list[str]) -> list[int]:
    """Return the lines of data, if most have their values above each other; else none."""
    valued = {i: line for i, line in enumerate(lines) if any(map(is_value, line.split()))}
    words = (word for line in valued.values() for word in _WORD.finditer(line))
    counts = Counter(edge for word in words for edge in _edges(word))
    common = {edge for edge, count in counts.items() if count >= max(2, 0.3 * len(valued))}

    def is_data(line: str) -> bool:
        # In a title or a footnote, a word or two are in place by chance, but no number set apart.
        words, phrases = (
            [is_value(cell[0]) and bool(_edges(cell) & common) for cell in cells.finditer(line)]
            for cells in (_WORD, _PHRASE)
        )
        return 2 * sum(words) > len(words) or (any(phrases) and bool(re.search("^ |  ", line)))

    found = [i for i, line in valued.items() if is_data(line)]
    is_quoted = any('"' in lines[i] for i in found)
    return found if len(found) >= max(3, 0.6 * len(valued)) and not is_quoted else []


def _spans(lines: list[str], data: list[int], wide: bool) -> Ints | None:
    """Return the start and end of each column: the stretches that the data's words cover."""
    taken, joined, parted = np.zeros((3, max(map(len, lines)) + 1), dtype=bool)
    for i in data:
        for word in _WORD.finditer(lines[i]):
            taken[slice(*word.span())] = True
    for i in data if wide else ():
        # Neighbours that are always one space apart are one column, unless all are numbers.
        for phrase in _PHRASE.finditer(lines[i]):
            is_one = is_value(phrase[0]) or not all(map(is_value, phrase[0].split()))
            joined[slice(*phrase.span())] |= is_one
        for gap in re.finditer(r"(?<=[^ ]) {2,}(?=[^ ])", lines[i]):
            parted[slice(*gap.span())] |= len(_runs(~taken[slice(*gap.span())])) == 1
    spans = _runs(taken | (joined & ~parted))
    for i in data:
        cells = (_PHRASE if wide else _WORD).finditer(lines[i])
        places = np.searchsorted(spans[:, 1], [c.start() + 1 for c in cells if is_value(c[0])])
        if len(spans) < 2 or not np.diff(places).all():
            return None
    # A column may be blank throughout, and show only by its name.
    for line in lines[max(data[0] - 3, 0) : data[0]]:
        names = [name.span() for name in _PHRASE.finditer(line)]
        apart = [(a, b) for a, b in names if not taken[max(a - 1, 0) : b + 1].any()]
        if len(names) - len(apart) == len(spans):
            spans = np.array(sorted([*map(tuple, spans), *apart]))
    return spans


def _runs(marked: Flags) -> Ints:
    return np.flatnonzero(np.diff(marked, prepend=False, append=False)).reshape(-1, 2)


def _placed(line: str, spans: Ints, wide: bool) -> str:
    """Put each cell in the nearest column; but read in order a full line that is out of line."""
    columns: list[list[str]] = [[] for _ in spans]
    is_in_line = True
    for phrase in _PHRASE.finditer(line):
        is_across = ((spans[:, 0] < phrase.end()) & (phrase.start() < spans[:, 1])).sum() > 1
        for cell in _WORD.finditer(line, *phrase.span()) if is_across else [phrase]:
            overlaps = spans[:, 1].clip(max=cell.end()) - spans[:, 0].clip(min=cell.start())
            columns[overlaps.argmax()].append(cell[0])
            is_in_line &= overlaps.max() == len(cell[0])
    for cells in (_PHRASE.findall(line), line.split()) if not all(columns) else ():
        if len(cells) == len(spans) and not is_in_line:
            return "\t".join(cells)
    is_title = wide and len(line.split()) != len(spans) and not re.search("^ |  ", line)
    return line if is_title and not is_in_line else "\t".join(map(" ".join, columns))
