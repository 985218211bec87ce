"""Arrow arrays of any type as the contents of columns."""

from collections.abc import Iterable

import pyarrow as pa
import pyarrow.compute as pc

from gofcore import limits
from gofcore.io import names
from gofcore.io.cells import trimmed
from gofcore.io.formats.scalars import cell_text
from gofcore.io.source import check_size
from gofcore.io.typed import Coded, Content, Times

_LONGEST_BINARY = 200


def content(column: pa.Array | pa.ChunkedArray) -> Content:
    """Convert a column that is not nested."""
    parts = column.chunks if isinstance(column, pa.ChunkedArray) else [column]
    plain = [_plain(part) for part in parts or [pa.nulls(0)]]
    whole = plain[0] if len(plain) == 1 else pa.concat_arrays(plain)
    if pa.types.is_temporal(whole.type):
        return Times.from_arrow(whole)
    if pa.types.is_floating(whole.type):
        return whole.to_numpy(zero_copy_only=False)
    return whole.fill_null("") if whole.null_count else whole


def text_size(column: pa.Array | pa.ChunkedArray) -> int:
    """Return the bytes of a column's text when each repeat is spelt out."""
    if isinstance(column, pa.ChunkedArray):
        return sum(map(text_size, column.chunks))
    is_coded = pa.types.is_dictionary(column.type)
    cells = column.dictionary if is_coded else column
    if not (_is_binary(cells.type) or cells.type in (pa.string(), pa.large_string())):
        return 0
    lengths = pc.binary_length(cells)
    return pc.sum(lengths.take(column.indices) if is_coded else lengths).as_py() or 0


def check_text(contents: Iterable[Content]) -> None:
    """Refuse columns whose text, labels included, is past the limit of a file."""
    texts = (each.labels if isinstance(each, Coded) else each for each in contents)
    check_size(sum(text_size(text) for text in texts if isinstance(text, pa.Array)))


def unread_note(columns: list[str], reason: str) -> tuple[str, ...]:
    """Say which columns are not in the table, if any."""
    return (f"Not read, as {reason}: {names.listed(columns, 8)}.",) if columns else ()


def past_the_size() -> str:
    """The reason for leaving out columns of very much text."""
    return f"their text would pass the limit of {limits.MAX_FILE_BYTES / 2**20:g} MB"


def _is_binary(kind: pa.DataType) -> bool:
    return kind in (pa.binary(), pa.large_binary()) or pa.types.is_fixed_size_binary(kind)


def _plain(part: pa.Array) -> pa.Array:
    """Return floats, times or trimmed text."""
    kind = part.type
    if isinstance(kind, pa.BaseExtensionType):
        return _plain(part.storage)
    if pa.types.is_dictionary(kind):
        return _plain(part.dictionary).take(part.indices)
    if pa.types.is_decimal(kind):
        # The direct cast can miss the nearest float.
        return part.cast(pa.string()).cast(pa.float64())
    if pa.types.is_integer(kind) or pa.types.is_floating(kind):
        return part.cast(pa.float64(), safe=False)
    if pa.types.is_temporal(kind) and not pa.types.is_interval(kind):
        return part
    if pa.types.is_boolean(kind):
        return pc.if_else(part, "True", "False")
    if _is_binary(kind):
        starts = pc.binary_slice(part.cast(pa.binary()), 0, _LONGEST_BINARY).to_pylist()
        part = pa.array([cell_text(cell or b"") for cell in starts], pa.string())
    text = part.cast(pa.string())
    text.validate(full=True)
    return trimmed(text)
