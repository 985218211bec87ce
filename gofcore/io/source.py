"""The bytes of a file, unpacked if need be, and never more of them than the limit."""

import bz2
import gzip
import io
import lzma
import os
import re
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from gofcore import limits
from gofcore.checks import shown
from gofcore.errors import GofError

_BLOCK = 1 << 20
_MOST_MEMBERS = 20_000
_WORKBOOK_PARTS = {"[Content_Types].xml", "xl/workbook.xml", "content.xml"}
_PACKERS = {rb"\x1f\x8b": gzip, rb"BZh.1AY&SY": bz2, rb"\xfd7zXZ\x00": lzma}
_DAMAGE = (OSError, EOFError, ValueError, RuntimeError, zipfile.BadZipFile, zlib.error)


def unpacked(data: bytes) -> bytes:
    """Return the file within an archive, and any other file as it is."""
    if data.startswith(b"PK\x03\x04"):
        return _unzipped(data)
    with _unpacking():
        for start, packer in _PACKERS.items():
            if re.match(start, data, re.DOTALL):
                return _bounded(packer.open(io.BytesIO(data)))
    return data


def check_size(size: int) -> None:
    """Refuse a file of more than the limit."""
    if size > limits.MAX_FILE_BYTES:
        raise GofError(
            f"The file holds more than {limits.MAX_FILE_BYTES / 2**20:g} MB, the limit for a file "
            "whether packed or unpacked. Save only the columns that you need, or a sample of rows."
        )


def content(source: Any) -> bytes:
    """Return the bytes of a path, of bytes or of an open file."""
    if isinstance(source, bytes | bytearray | memoryview):
        check_size(len(source))
        return bytes(source)
    if isinstance(source, str | os.PathLike):
        return _from_path(os.fsdecode(source))
    if not hasattr(source, "read"):
        raise GofError(
            f"Give a path, bytes, an open file or a DataFrame; got {type(source).__name__}."
        )
    try:
        # An upload that was read before is read again whole.
        return content(source.getvalue()) if isinstance(source, io.BytesIO) else _bounded(source)
    except GofError:
        raise
    except (OSError, ValueError) as error:
        raise GofError(f"The open file cannot be read ({error}). Open it in mode 'rb'.") from None


def _from_path(name: str) -> bytes:
    if "\n" in name:
        raise GofError("A string is taken as a path. To read text itself, pass text.encode().")
    try:
        path = Path(name).expanduser()
        check_size(path.stat().st_size)
        with path.open("rb") as file:
            return _bounded(file)
    except GofError:
        raise
    except FileNotFoundError:
        raise GofError(f"There is no file {shown(name, 200)}. Check its path.") from None
    except (OSError, ValueError, RuntimeError) as error:
        cause = getattr(error, "strerror", None) or error
        raise GofError(f"Cannot read {shown(name, 200)}: {cause}.") from None


def _bounded(file: Any) -> bytes:
    read = io.BytesIO()
    while block := file.read(_BLOCK):
        read.write(block.encode(errors="replace") if isinstance(block, str) else block)
        check_size(read.tell())
    return read.getvalue()


def _unzipped(data: bytes) -> bytes:
    """Return a workbook as it is, and the one file in any other archive."""
    if data.count(b"PK\x01\x02") > _MOST_MEMBERS:
        raise GofError("The archive holds too many files. Unpack it and choose one.")
    with _unpacking(), zipfile.ZipFile(io.BytesIO(data)) as archive:
        check_size(sum(member.file_size for member in archive.infolist()))
        if _WORKBOOK_PARTS.intersection(archive.namelist()):
            # An archive that understates its sizes fails its checksums here.
            if archive.testzip() is not None:
                raise zipfile.BadZipFile
            return data
        names = [n for n in archive.namelist() if not n.endswith("/") and "__MACOSX" not in n]
        if len(names) != 1:
            raise GofError(f"The archive holds {len(names)} files. Unpack it and choose one.")
        with archive.open(names[0]) as file:
            inner = _bounded(file)
    if inner.startswith(b"PK\x03\x04"):
        raise GofError("The archive holds a workbook or another archive. Unpack it first.")
    return inner


@contextmanager
def _unpacking() -> Iterator[None]:
    try:
        yield
    except GofError:
        raise
    except (*_DAMAGE, lzma.LZMAError, OverflowError):
        raise GofError(
            "The file is a damaged or password-protected archive or workbook. "
            "Save it again without a password, or as CSV."
        ) from None
