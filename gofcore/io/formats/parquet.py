"""Parquet files, one column at a time."""

from functools import partial
from typing import Any

import pyarrow as pa

from gofcore import limits
from gofcore.errors import GofError
from gofcore.io import memory
from gofcore.io.cells import check_shape
from gofcore.io.formats import arrow_columns, isolated
from gofcore.io.source import check_size
from gofcore.io.typed import Content, Stored

_DAMAGED = "The Parquet file is damaged or encrypted. Write it again."
_DAMAGE = (pa.ArrowException, OSError, ValueError, KeyError, OverflowError)
_BATCH_BYTES = 1 << 26


def is_parquet(data: bytes) -> bool:
    """Tell the format by its first bytes, which could also begin a column's name."""
    return data.startswith(b"PAR1") and not data[4:5].isalnum() and b"\x00" in data


def read(data: bytes, size: int) -> Stored:
    """Read the flat columns; in a process of their own if their text could be vast."""
    try:
        file = _open(data)
        about = file.metadata
        check_shape(about.num_rows, about.num_columns)
        check_size(sum(about.row_group(i).total_byte_size for i in range(about.num_row_groups)))
        is_small = about.num_rows * sum(_longest_cells(file).values()) <= limits.MAX_FILE_BYTES
        # The decoder keeps to Arrow's own allocator, whose reserve a capped process cannot spare.
        if is_small and memory.cap() is None:
            return _read(data, is_small=True)
    except (GofError, MemoryError):
        raise
    except _DAMAGE:
        raise GofError(_DAMAGED) from None
    return isolated.run(partial(_read, data), size, _DAMAGED)


def _open(data: bytes, **options: Any) -> Any:
    import pyarrow.parquet as pq

    return pq.ParquetFile(pa.BufferReader(data), **options)


def _longest_cells(file: Any) -> dict[int, int]:
    """Bound one cell of each column of bytes: none is longer than its whole group of rows."""
    about, longest = file.metadata, {}
    sizes = [about.row_group(i).total_byte_size for i in range(about.num_row_groups)]
    for j in range(about.num_columns):
        column = file.schema.column(j)
        if column.physical_type == "FIXED_LEN_BYTE_ARRAY":
            longest[j] = column.length
        elif column.physical_type == "BYTE_ARRAY":
            longest[j] = max(sizes, default=0)
    return longest


def _read(data: bytes, is_small: bool = False) -> Stored:
    file = _open(data)
    fields = [f for f in file.schema_arrow if not f.name.startswith("__index_level_")]
    nested = [f.name for f in fields if pa.types.is_nested(getattr(f.type, "storage_type", f.type))]
    flat = [f.name for f in fields if f.name not in nested]
    names: list[str] = []
    contents: list[Content] = []
    too_long, room = [], limits.MAX_FILE_BYTES
    places = {file.schema.column(j).path: j for j in range(file.metadata.num_columns)}
    longest = _longest_cells(file)
    # A long text that repeats is small in the file, so it is measured before it is spelt out.
    repeating = [] if is_small else [n for n in flat if _has_dictionary(file, places[n])]
    coded = _open(data, read_dictionary=repeating)
    for name in dict.fromkeys(flat):
        is_bounded = is_small or places[name] not in longest or name in repeating
        rows = 1 << 24 if is_bounded else max(1, _BATCH_BYTES // max(longest[places[name]], 1))
        columns = _within(coded, name, rows, room)
        if columns is None:
            too_long.append(name)
            continue
        if any(len(column) != file.metadata.num_rows for column in columns):
            raise GofError(_DAMAGED)
        room -= sum(map(arrow_columns.text_size, columns))
        names += [name] * len(columns)
        contents += map(arrow_columns.content, columns)
    if too_long and not names:
        check_size(limits.MAX_FILE_BYTES + 1)
    past = f"their text would pass the limit of {limits.MAX_FILE_BYTES / 2**20:g} MB"
    notes = arrow_columns.unread_note(nested, "their cells are lists or records")
    notes += arrow_columns.unread_note(too_long, past)
    pa.default_memory_pool().release_unused()
    return Stored(names, contents, notes)


def _has_dictionary(file: Any, place: int) -> bool:
    """True for bytes that Arrow can hand over as codes, however often each repeats.

    Arrow aborts the process if a chunk's description is damaged, so this must run isolated.
    """
    chunks = (file.metadata.row_group(i).column(place) for i in range(file.num_row_groups))
    is_delta = any(name.startswith("DELTA") for chunk in chunks for name in chunk.encodings)
    return file.schema.column(place).physical_type == "BYTE_ARRAY" and not is_delta


def _within(file: Any, name: str, rows: int, room: int) -> list[pa.ChunkedArray] | None:
    """Read the columns of one name in batches of `rows`; None once their text passes `room`."""
    batches = []
    for batch in file.iter_batches(rows, columns=[name], use_threads=False):
        batches.append(batch)
        if (room := room - sum(map(arrow_columns.text_size, batch.columns))) < 0:
            return None
    return pa.Table.from_batches(batches).columns if batches else [pa.chunked_array([], pa.null())]
