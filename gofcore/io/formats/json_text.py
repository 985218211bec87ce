"""JSON and JSON Lines: from text to documents, and from those to one table."""

import json
import re
from dataclasses import replace
from typing import Any

import numpy as np

from gofcore.errors import GofError
from gofcore.io.formats import json_tables
from gofcore.io.formats.isolated import Parser
from gofcore.io.typed import Stored

_OPENS = re.compile(rb"[\s\x1e]*[\[{]")
# Other text begins with a bracket too: [mm], R's [1] 2.5, and NumPy's [[1. 2.]].
_MUST_BE = re.compile(r"[\s\x1e]*(\{\s*[\"']|\[\s*[{\"]|\[\s*\[[^\]]*,)")
_BETWEEN = re.compile(r"[\s\x1e,]*")
_RECORD_LINES = re.compile(r"(\n\{.*\}(?=\n|$)){3}")
_SMALL = 1 << 18
_MOST_BROKEN = 0.02
_DECODER = json.JSONDecoder(parse_int=float, strict=False)


def read(text: bytes, size: int, wanted: str | int | None) -> Stored | None:
    """Read UTF-8 text as JSON; None if it is some other text."""
    if not _OPENS.match(text) or re.match(rb"\s*\[\s*[^\W\dtfnNI]", text):
        return None
    if len(text) < _SMALL:
        return _read(text, wanted)
    return Parser(size, "The JSON cannot be read. Save the data as CSV.").call(_read, text, wanted)


def _read(data: bytes, wanted: str | int | None) -> Stored | None:
    text = data.decode()
    try:
        documents, lines, broken = _documents(text)
        del text
        is_one = len(documents) == 1 and not broken
        stored = json_tables.find(documents[0] if is_one else documents, wanted)
    except json.JSONDecodeError as error:
        if not _MUST_BE.match(error.doc):
            return None
        near = error.doc[max(error.pos - 20, 0) : error.pos + 20]
        raise GofError(
            f"The JSON is broken in line {error.lineno:,} at character {error.colno:,}, near "
            f"{near!r} ({error.msg}). Mend it there; if it is cut short, export it again."
        ) from None
    except RecursionError:
        raise GofError(
            "The JSON is nested too deeply. Save the data as a list of records."
        ) from None
    by_line = not is_one and stored.table == json_tables.TOP and stored.rows is not None
    if by_line and len(set(lines)) == len(lines):
        stored = replace(stored, rows=np.array(lines)[np.asarray(stored.rows) - 1])
    return replace(stored, skipped=broken)


def _documents(text: str) -> tuple[list[Any], list[int], dict[int, str]]:
    """Return the documents that follow each other, the line of each, and lines that are none."""
    documents: list[Any] = []
    lines: list[int] = []
    broken: dict[int, str] = {}
    first_error, end, start, line = None, 0, 0, 1
    most_broken = max(1, _MOST_BROKEN * text.count("\n"))
    is_by_line = None
    while (place := _BETWEEN.match(text, end).end()) < len(text):  # type: ignore[union-attr]
        line, start = line + text.count("\n", start, place), place
        stop = text.find("\n", start) % (len(text) + 1)
        try:
            # A line that is cut short must not take in the next one.
            document, end = _next(text[start:stop], 0) if is_by_line else _next(text, start)
            end += start if is_by_line else 0
        except json.JSONDecodeError as error:
            position = error.pos + (start if is_by_line else 0)
            first_error = first_error or json.JSONDecodeError(error.msg, text, position)
            if is_by_line is None:  # the end of a log begins in the middle of a line
                is_by_line = bool(_RECORD_LINES.match(text, stop)) and text[start] == "{"
            if not is_by_line or len(broken) >= most_broken:
                raise first_error from None
            broken[line], end = text[start:stop][:200], stop
            continue
        if is_by_line is None:
            is_by_line = end <= stop and not text[end:stop].strip(" \t,")
        documents.append(document)
        lines.append(line)
    if first_error and len(documents) < 2:
        raise first_error
    return documents, lines, broken


def _next(text: str, start: int) -> tuple[Any, int]:
    if text[start] not in "[{":
        raise json.JSONDecodeError("Expecting a record", text, start)
    return _DECODER.raw_decode(text, start)
