"""Bytes to text, in the encoding that is given or that chardet finds."""

import codecs
import io
import re
from functools import partial

from gofcore.advice import Advice
from gofcore.checks import shown
from gofcore.errors import GofError

_WIDE = [f"utf-{bits}{end}" for bits in (16, 32) for end in ("", "-le", "-be")]
_COMMON = ("cp1252", "cp932", "gb18030")
# The other code pages are not detected, since they claim Western text such as £ and °C.
_DETECTED = ("ascii", "utf-8", "utf-8-sig", *_WIDE, *_COMMON)
CODE_PAGES = (*_COMMON, *(f"cp125{i}" for i in "013456"), "mac-roman", "cp850", "big5", "cp949")
_NOT_CHARACTER_SETS = {"idna", "punycode", "unicode-escape", "raw-unicode-escape", "undefined"}
_NOT_TABLES = {
    rb"%PDF": "a PDF document",
    rb"\{\\rtf": "a rich-text document",
    rb"(?i)\s*(<\?xml|<!doctype|<html|<table)": "a web page or XML",
}
_CONTROLS = re.compile(rb"[\x00-\x08\x0e-\x19\x1c\x1d]")
_HEAD, _BLOCK = 1 << 16, 1 << 22


def decode(data: bytes, encoding: str | None, errors: str = "strict") -> tuple[bytes, str]:
    """Return UTF-8 text whose lines end in a line feed, and the encoding that it came from.

    `errors` applies to an encoding that is given.
    """
    name = _detected(data) if encoding is None else checked(encoding)
    stream = io.TextIOWrapper(io.BytesIO(data), name, errors if encoding else "replace", "")
    try:
        # In blocks: as one Python string, a text with a single emoji is four times as big.
        blocks = iter(partial(stream.read, _BLOCK), "")
        text = b"".join(block.encode(errors="replace") for block in blocks)
    except UnicodeError:
        refusal = f"The file is not in the encoding {name}."
        raise GofError(Advice(refusal, {"Detect the encoding": {"encoding": None}})) from None
    text = text.replace(codecs.BOM_UTF8, b"").rstrip(b"\x00\x1a")
    kind = next((kind for start, kind in _NOT_TABLES.items() if re.match(start, text)), None)
    if kind or len(_CONTROLS.findall(text[:_HEAD])) > 0.02 * len(text[:_HEAD]):
        raise GofError(
            f"The file is {kind or 'binary data, or text in another encoding'}, not a table. Save "
            "the data as CSV, Excel or JSON."
        )
    # Text-mode writing on Windows turns \r\n into \r\r\n.
    for line_end in ("\r\r\n", "\r\n", "\r", "\x85", "\u2028", "\u2029"):
        text = text.replace(line_end.encode(), b"\n")
    return text, name


def _detected(data: bytes) -> str:
    # Rows of plain numbers say nothing of the language, and would drown a header that does.
    # UTF-16 and UTF-32, which have zero bytes, cannot be cut into lines yet.
    telling = data if 0 in data else b"".join(row for row in io.BytesIO(data) if not row.isascii())
    if not telling:
        return "utf-8"
    import chardet  # Most files are plain ASCII, and need not wait for it to load.

    found = chardet.detect(telling, include_encodings=_DETECTED)
    # chardet names no encoding for text with control characters, such as a closing Ctrl+Z.
    name = codecs.lookup(found["encoding"] or "utf-8").name
    return "utf-8" if name in ("ascii", "utf-8-sig") else name


def checked(encoding: object) -> str:
    """Return the usual name of an encoding."""
    try:
        name = codecs.lookup(encoding).name if isinstance(encoding, str) else "undefined"
        if name not in _NOT_CHARACTER_SETS:
            "a".encode(name)
            return name
    except (LookupError, ValueError):
        pass
    raise GofError(f"There is no encoding {shown(encoding)}. Try utf-8, utf-16 or cp1252.")
