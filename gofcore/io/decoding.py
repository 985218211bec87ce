"""Bytes to text: the encoding that a file marks, or else the likeliest one."""

import codecs
import io
import re
from dataclasses import dataclass

from gofcore import checks
from gofcore.errors import GofError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
CODE_PAGES = (
    *("cp1252", "cp1250", "cp1251", "cp1253", "cp1254", "cp1255", "cp1256"),
    *("cp932", "gb18030", "big5", "cp949", "mac-roman", "cp850"),
)
_NOT_CHARACTER_SETS = {"idna", "punycode", "unicode-escape", "raw-unicode-escape", "undefined"}
_OTHER_FORMATS = {
    b"%PDF": "a PDF document",
    b"\x89PNG": "an image",
    b"\xff\xd8\xff": "an image",
    b"\x89HDF": "an HDF5 file",
    b"\x93NUMPY": "a NumPy file",
    b"SQLite format": "a database",
    b"{\\rtf": "a rich-text document",
}
_MARKUP = re.compile(r"\s*(<\?xml|<!doctype|<html|<table)", re.IGNORECASE)
_CONTROLS = re.compile("[\x00-\x08\x0e-\x19\x1c\x1d]")
_HEAD = 1 << 16
_BLOCK = 1 << 22


@dataclass(frozen=True)
class Decoded:
    """UTF-8 text whose lines end in a line feed, and the encoding that it came from."""

    text: bytes
    encoding: str
    notes: tuple[str, ...] = ()


def decode(data: bytes, encoding: str | None) -> Decoded:
    """Decode a text file, or say what else it is."""
    for start, kind in _OTHER_FORMATS.items():
        if data.startswith(start):
            raise _not_a_table(kind)
    name = _detected(data) if encoding is None else _checked(encoding)
    notes = []
    if encoding is None and name in CODE_PAGES:
        notes.append(f"The text is not UTF-8 and was read as {name}. If names look wrong, set it.")
    try:
        text = _as_utf8(data, name, "strict")
    except UnicodeError as error:
        if encoding is not None:
            raise GofError(
                f"The file is not in the encoding {name}: byte {getattr(error, 'start', 0) + 1:,} "
                "is no character in it. Choose another encoding, or leave it to be detected."
            ) from None
        text = _as_utf8(data, name, "replace")
        notes.append(f"Some bytes are no characters in {name}; they are shown as \ufffd.")
    head = text[:_HEAD].decode(errors="ignore").rstrip("\x00")
    if len(_CONTROLS.findall(head)) > 0.02 * len(head):
        raise _not_a_table("binary data, or text in another encoding")
    if _MARKUP.match(head.lstrip("\ufeff")):
        raise _not_a_table("a web page or XML")
    text = text.replace(codecs.BOM_UTF8, b"").rstrip(b"\x00\x1a")
    # Text-mode writing on Windows turns \r\n into \r\r\n.
    for line_end in ("\r\r\n", "\r\n", "\r", "\x85", "\u2028", "\u2029"):
        text = text.replace(line_end.encode(), b"\n")
    return Decoded(text, name, tuple(notes))


def _as_utf8(data: bytes, name: str, errors: str) -> bytes:
    """Convert in blocks: as one Python string, a text with a single emoji is four times as big."""
    if len(data) <= _BLOCK:
        return data.decode(name, errors).encode(errors="replace")
    if name == "utf-8" and _first_bad_byte(data) is None:
        return data
    decoder, text = codecs.getincrementaldecoder(name)(errors), io.BytesIO()
    for start in range(0, len(data), _BLOCK):
        try:
            block = decoder.decode(data[start : start + _BLOCK], start + _BLOCK >= len(data))
        except UnicodeDecodeError as error:
            error.start += start
            raise
        text.write(block.encode(errors="replace"))
    return text.getvalue()


def _first_bad_byte(data: bytes) -> int | None:
    """Return where a text stops being UTF-8."""
    start = 0
    while start < len(data):
        block = data[start : start + _BLOCK]
        try:
            start += codecs.utf_8_decode(block, "strict", start + _BLOCK >= len(data))[1]
        except UnicodeDecodeError as error:
            return start + error.start
    return None


def _not_a_table(kind: str) -> GofError:
    return GofError(f"The file is {kind}, not a table. Save the data as CSV, Excel or JSON.")


def _checked(encoding: object) -> str:
    try:
        name = codecs.lookup(encoding).name if isinstance(encoding, str) else "undefined"
        if name not in _NOT_CHARACTER_SETS:
            "a".encode(name)
            return name
    except (LookupError, ValueError):
        pass
    raise GofError(f"There is no encoding {checks.shown(encoding)}. Try utf-8, utf-16 or cp1252.")


def _detected(data: bytes) -> str:
    for mark, name in _MARKS:
        if data.startswith(mark):
            return name
    # Digits are ASCII, so wide encodings show as zero bytes in fixed places.
    head = data[:_HEAD].rstrip(b"\x00")
    zeros = [head[start::4].count(0) > len(head) / 8 for start in range(4)]
    wide = {
        (False, True, False, True): "utf-16-le",
        (True, False, True, False): "utf-16-be",
        (False, True, True, True): "utf-32-le",
        (True, True, True, False): "utf-32-be",
    }.get((zeros[0], zeros[1], zeros[2], zeros[3]))
    if wide:
        return wide
    if (bad := _first_bad_byte(data)) is not None:
        start = data.rfind(b"\n", 0, bad) + 1
        return _code_page(data[start : start + _HEAD])
    return "utf-8"


def _code_page(data: bytes) -> str:
    """Choose from the few words that are not ASCII; on so little, Western text is the safe bet."""
    words = [cell for cell in re.split(rb"[\n\r\t;,]", data) if not cell.isascii()]
    evidence = b" ".join(list(dict.fromkeys(words))[:200])
    if not re.search(rb"[\x80-\xff]{3}|[\x81-\x9f][\x40-\xff][\x81-\x9f]", evidence):
        # Inside a word, these bytes are accented letters on old Macs, punctuation on Windows.
        is_mac = re.search(rb"[a-zA-Z][\x81\x87-\x89\x8d-\x90\x9d\x9f]|[a-z][\x8a\x8e]", evidence)
        return "mac-roman" if is_mac else "cp1252"
    from charset_normalizer import from_bytes

    guess = from_bytes(evidence, cp_isolation=[p.replace("-", "_") for p in CODE_PAGES]).best()
    return "cp1252" if guess is None else codecs.lookup(guess.encoding).name
