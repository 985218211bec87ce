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

_OPENS = re.compile(rb"[\s\x1e]*(\{|\[(?!\s*[^\W\dtfnNI]))")
# Other text begins with a bracket too: [mm], R's [1] 2.5, and NumPy's [[1. 2.]].
_MUST_BE = re.compile(rb"[\s\x1e]*(\{\s*[\"']|\[\s*[{\"]|\[\s*\[[^\]]*,)")
_NEXT = re.compile(r"[^\s\x1e,]")
# Half of an emoji, as in a text that was cut short, is nothing that Arrow can hold.
_HALF = re.compile(rb"(?i)(\\\\|\\ud[89ab]..\\ud[c-f]..)|\\ud[89a-f]..")
_SMALL = 1 << 18
_MOST_BROKEN = 0.02
_DECODER = json.JSONDecoder(parse_int=float, strict=False)


def read(text: bytes, size: int, wanted: str | int | None) -> Stored | None:
    """Read UTF-8 text as JSON; None if it is some other text."""
    if not _OPENS.match(text):
        return None
    if len(text) < _SMALL:
        return _read(text, wanted)
    return Parser(size, "The JSON cannot be read. Save the data as CSV.").call(_read, text, wanted)


def _read(data: bytes, wanted: str | int | None) -> Stored | None:
    try:
        documents, lines, broken = _documents(_HALF.sub(rb"\1", data).decode())
        stored = json_tables.find(documents if documents[1:] else documents[0], wanted)
    except json.JSONDecodeError as error:
        if not _MUST_BE.match(data):
            return None
        near = error.doc[max(error.pos - 20, 0) : error.pos + 20]
        raise GofError(
            f"The JSON is broken in line {error.lineno:,} at character {error.colno:,}, near "
            f"{near!r} ({error.msg}). Mend it there; if it is cut short, export it again."
        ) from None
    except RecursionError:
        raise GofError("The JSON is nested too deeply. Save it as a list of records.") from None
    is_by_line = stored.table == json_tables.TOP and len(set(lines)) == len(stored.contents[0])
    return replace(stored, rows=np.array(lines) if is_by_line else None, skipped=broken)


def _documents(text: str) -> tuple[list[Any], list[int], dict[int, str]]:
    """Return the documents that follow each other, and the line of each.

    A log may have a few lines that were cut short. They are returned too, by their numbers.
    """
    documents, lines, broken = list[Any](), list[int](), dict[int, str]()
    end, start, line, most_broken = 0, 0, 1, max(1, _MOST_BROKEN * text.count("\n"))
    while found := _NEXT.search(text, end):
        line, start = line + text.count("\n", start, found.start()), found.start()
        try:
            if text[start] not in "[{":
                raise json.JSONDecodeError("Expecting a record", text, start)
            document, end = _DECODER.raw_decode(text, start)
        except json.JSONDecodeError:
            end = text.find("\n", start) % (len(text) + 1)
            is_log = len(documents) > 1 or re.match(r"(\n\{.*\}){2}", text[end : end + _SMALL])
            if not is_log or len(broken) >= most_broken or (text[start] == "[" and not documents):
                raise
            broken[line] = text[start:end][:200]
        else:
            documents.append(document)
            lines.append(line)
    return documents, lines, broken
