"""Text to rows of cells."""

import csv
import io
import re
from dataclasses import replace
from itertools import islice

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from gofcore.io import delimiter as delimiters
from gofcore.io import fixed_width
from gofcore.io.cells import Cells, check_extent, lines_of, trimmed
from gofcore.io.delimiter import Found

_DECLARED = re.compile(rb'"?sep=([ -!#-~\t])"?[,;\t ]*(?=\n)', re.IGNORECASE)
# A vector pasted from R or Python.
_LITERAL = re.compile(rb"(\w{1,40} ?(<-|=) ?)?(c\(|(np\.)?array\(\[|\[(?![0-9]+\]))(?= *[-.0-9])")
_BATCH = 500


def split(text: bytes, delimiter: str | None, decimal: str | None) -> tuple[Cells, Found]:
    """Split UTF-8 text into cells, at `delimiter` or at the one that the text shows."""
    check_extent(text.count(b"\n"), 0)
    remark = None
    if declared := _DECLARED.match(text):
        text = text[declared.end() :]
        delimiter = delimiter or declared[1].decode()
    if (opening := _LITERAL.match(text)) and _is_one_vector(text):
        text = text[opening.end() :].rstrip().rstrip(b")]").replace(b"\n", b" ")
    if delimiter is None:
        delimiter, remark = delimiters.detect(text, decimal)
    text = text.removesuffix(b"\n")
    if not delimiter.isspace() or delimiter == "\t":
        check_extent(0, text.count(delimiter.encode()))
    lines = lines_of(text, "\n")

    comments = Cells.comments
    if b"#" in text or b"//" in text or b"% " in text:
        is_comment = pc.match_substring_regex(lines, delimiters.COMMENT)
        places = pc.indices_nonzero(is_comment)
        comments = places.to_numpy().astype(np.int64) + 1, lines.take(places)
        lines = pc.if_else(is_comment, "", lines)
    mark = "\n" if delimiter == delimiters.NONE else delimiter
    if delimiter in (delimiters.SPACES, delimiters.WIDE_SPACES):
        wide, may_align = delimiter == delimiters.WIDE_SPACES, b"\t" not in text and b"  " in text
        if may_align and (parted := fixed_width.with_tabs(lines, wide=wide)) is not None:
            lines, mark = parted, "\t"
        else:
            gap, mark = (r"[ \t]{2,}|\t", "\t") if wide else (r"[ \t]+", " ")
            lines = pc.replace_substring_regex(trimmed(lines), gap, mark)
            check_extent(0, pc.sum(pc.count_substring(lines, mark)).as_py())
    return replace(_cells(lines, mark, b'"' in text), comments=comments), (delimiter, remark)


def _is_one_vector(text: bytes) -> bool:
    return text.rstrip().endswith((b")", b"]")) and text.count(b"[") < 2 and text.count(b"(") < 2


def _cells(lines: pa.Array, delimiter: str, has_quotes: bool) -> Cells:
    """Split with Arrow, which is fast; or with `csv`, where quotes hide anything."""
    cells = Cells.of(pc.split_pattern(lines, delimiter))
    if not has_quotes:
        return cells
    # Most quotes hide nothing, and can be taken off in bulk.
    opens = pc.starts_with(cells.text, '"')
    quoted = cells.text.filter(opens)
    simple = pc.and_(pc.ends_with(quoted, '"'), pc.equal(pc.count_substring(quoted, '"'), 2))
    if delimiter == "\n" or pc.all(simple, min_count=0).as_py():
        closed = pc.and_(opens, pc.ends_with(cells.text, '"'))
        inner = pc.replace_substring(pc.utf8_slice_codeunits(cells.text, 1, -1), '""', '"')
        text = pc.if_else(closed, trimmed(inner), cells.text)
        return Cells(text, cells.starts, cells.lines)
    del cells, quoted
    try:
        return _quoted(lines, delimiter)
    except csv.Error:
        # A stray quote must not swallow the lines below it.
        rows = [delimiters.split_line(line, delimiter) for line in lines.to_pylist()]
        return Cells.of(pa.array(rows, pa.list_(pa.string())))


def _quoted(lines: pa.Array, delimiter: str) -> Cells:
    """Split where quotes hide delimiters or line ends."""
    joined = pc.binary_join(pa.ListArray.from_arrays([0, len(lines)], lines), "\n")[0].as_buffer()
    stream = io.TextIOWrapper(io.BytesIO(joined), encoding="utf-8", newline="\n")
    reader = csv.reader(stream, delimiter=delimiter, skipinitialspace=True, strict=True)
    batches = []
    while batch := list(islice(reader, _BATCH)):
        batches.append(pa.array(batch, pa.list_(pa.string())))
    rows = pa.concat_arrays(batches)
    breaks = np.concatenate([[0], pc.count_substring(rows.flatten(), "\n").to_numpy().cumsum()])
    return Cells.of(rows, np.arange(1, len(rows) + 1) + breaks[rows.offsets.to_numpy()[:-1]])
