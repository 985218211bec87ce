"""The first lines of a text file, as they are written."""

from gofcore.errors import GofError
from gofcore.io.decoding import decode
from gofcore.io.formats.parquet import is_parquet
from gofcore.io.formats.r_objects import is_r
from gofcore.io.formats.readstat import package
from gofcore.io.workbook import is_workbook

_BYTES, _LINES, _LONGEST_LINE = 1 << 16, 12, 200


def first_lines(content: bytes, encoding: str | None = None) -> str:
    """Return the start of a file."""
    if is_workbook(content) or is_parquet(content) or package(content) or is_r(content):
        raise GofError("The file is not text.")
    head = content[:_BYTES]
    if len(content) > _BYTES and b"\x00" not in head:
        # A cut through a character would make the rest look like another encoding.
        head = head[: head.rfind(b"\n") + 1] or head
    text = decode(head, encoding, "replace")[0]
    return "\n".join(line[:_LONGEST_LINE] for line in text.decode().split("\n")[:_LINES])
