"""The tables within a JSON document: records, columns, rows and bare lists, at any depth."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import islice
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa

from gofcore import limits
from gofcore.errors import GofError
from gofcore.io import names
from gofcore.io.cells import check_extent, check_width
from gofcore.io.formats import arrow_columns
from gofcore.io.formats.choosing import chosen_note
from gofcore.io.formats.scalars import cell_text
from gofcore.io.header_words import has_label_name
from gofcore.io.source import check_size
from gofcore.io.typed import Content, Stored
from gofcore.io.values.spelling import Kind, spelling

TOP = "top"
"""The name of a table that is the document itself."""
_MOST_TABLES, _PROBED, _LONGEST_NAME = 200, 50, 200
_SHORT_LIST = 4
"""Lists up to this long in a record are coordinates or ranges, and become columns."""
_NAMES = re.compile(r"(col(umn)?|field|header|var(iable)?)_?(s|names)?|names|labels", re.IGNORECASE)
_NAME_KEYS = ("name", "fieldName", "id", "label", "title", "text", "code")
_DATA = re.compile(r"data|values?|results?|records|rows|items|observations|samples|features")
_INDEX = re.compile(r"\W?[0-9][-0-9:.T Z+/]*")


class _Cells(NamedTuple):
    """A column's cells, and the row of each; None if they fill the rows from the first."""

    values: list[Any]
    rows: list[int] | None = None


@dataclass(frozen=True)
class _Found:
    """A table that is built only if it is chosen. `depth` counts the lists of records above it."""

    path: tuple[str, ...]
    length: int
    probe: list[Any]
    build: Callable[[], dict[str, _Cells]]
    depth: int = 0
    is_list: bool = True
    notes: tuple[str, ...] = ()
    owners: list[dict[str, Any]] = field(default_factory=list)
    """For each row of a list within records, the labels of its record."""

    @property
    def promise(self) -> tuple[Any, ...]:
        is_usable = self.length >= limits.MIN_VALUES and any(map(_has_digits, self.probe))
        has_numbers = any(map(_is_number, self.probe))
        is_named = bool(self.path and _DATA.fullmatch(self.path[-1].lower()))
        return is_usable, has_numbers, -self.depth, self.length, is_named, self.is_list


def find(document: Any, wanted: str | int | None) -> Stored:
    """Build the table of this name or number; by default the outermost long one with numbers."""
    found = list(islice(_search(document, (), 0), 50 * _MOST_TABLES))
    best = sorted(found, key=lambda each: each.promise, reverse=True)[:_MOST_TABLES]
    if not best:
        raise GofError("The JSON holds no list of values or of records. Choose another file.")
    listed = {id(each) for each in best if each.length >= limits.MIN_VALUES} | {id(best[0])}
    found = [each for each in found if id(each) in listed]
    tables = dict(zip(names.unique(_name(each.path) or TOP for each in found), found, strict=True))
    name = next(name for name, each in tables.items() if each is best[0])
    name = name if wanted is None else names.find("table", wanted, [*tables])
    table = tables[name]
    check_extent(table.length, 0)
    columns = table.build()
    for label, cells in _records(table.owners).items():
        columns[f"{label} (outer)" if label in columns else label] = cells
    check_width(len(columns))
    check_extent(0, table.length * len(columns))
    check_size(sum(len(v) for cells in columns.values() for v in cells.values if type(v) is str))
    return Stored(
        list(columns),
        [_content(cells, table.length) for cells in columns.values()],
        (*chosen_note(name, [*tables], wanted), *table.notes),
        name,
        tuple(tables),
        np.arange(1, table.length + 1),
    )


def _name(path: tuple[str, ...]) -> str:
    return cell_text(".".join(part[:_LONGEST_NAME] for part in path)[-_LONGEST_NAME:])


def _is_number(value: Any) -> bool:
    return type(value) is float or (type(value) is str and spelling(value).kind == Kind.NUMBER)


def _has_digits(value: Any) -> bool:
    """True also for timestamps and durations."""
    return type(value) is float or (type(value) is str and bool(re.match(r"\D{0,3}\d", value)))


def _is_scalar(value: Any) -> bool:
    return type(value) not in (list, dict)


def _kind(items: Any) -> type | None:
    """Return dict or list if most items are; None for scalars."""
    kinds = [type(item) for item in items if item is not None]
    return next((kind for kind in (dict, list) if 2 * kinds.count(kind) > len(kinds)), None)


def _search(
    node: Any, path: tuple[str, ...], depth: int, header: list[list[str]] | None = None
) -> Iterator[_Found]:
    if type(node) is dict:
        yield from _in_object(node, path, depth, header or [])
    elif type(node) is list and node:
        yield from _in_list(node, path, depth, header or [])


def _in_list(
    items: list[Any], path: tuple[str, ...], depth: int, header: list[list[str]]
) -> Iterator[_Found]:
    kind, inner = _kind(items), [item for item in items if type(item) is list]
    if kind is dict:
        yield from _in_records([_as_record(item) for item in items], path, depth)
    elif kind is list and not any(_kind(item) for item in inner[:_PROBED]):
        yield _from_rows(
            [item if type(item) is list else [item] for item in items], path, depth, header
        )
    elif kind is list and all(_kind(item) is dict for item in inner if item):  # pages
        yield from _in_list([each for item in inner for each in item], path, depth, header)
    elif kind is None and 2 * sum(map(_is_scalar, items)) > len(items):
        yield _from_columns({path[-1] if path else "value": items}, path, depth)
    else:
        for place, item in enumerate(items[:_MOST_TABLES], 1):
            yield from _search(item, (*path, str(place)), depth, header)


def _as_record(item: Any) -> dict[str, Any]:
    return item if type(item) is dict else {} if item is None else {"value": item}


def _in_object(
    node: dict[str, Any], path: tuple[str, ...], depth: int, header: list[list[str]]
) -> Iterator[_Found]:
    values = list(node.values())
    if len(node) > 1 and all(type(value) is dict for value in values):
        keyed = list(_in_keyed(node, path, depth))
        yield from keyed
        if keyed:
            return
    lists = {k: v for k, v in node.items() if type(v) is list and v and _kind(v) is None}
    header = [*_headers(node), *header]
    if lists:
        yield _from_columns(lists, path if len(lists) > 1 else (*path, *lists), depth)
    elif sum(map(_is_number, values)) >= max(limits.MIN_VALUES, 0.8 * len(values)):
        build = {"value": _Cells(values), "key": _Cells(list(node))}.copy
        note = "The values of one object were read as a sample."
        yield _Found(path, len(node), values[:_PROBED], build, depth, False, (note,))
    for key, value in node.items():
        if key not in lists:
            yield from _search(value, (*path, key), depth, header)


def _in_keyed(node: dict[str, Any], path: tuple[str, ...], depth: int) -> Iterator[_Found]:
    """Read objects with the same keys as records; as columns, if those keys number the rows."""
    first, *others = islice(node.values(), _PROBED)
    if not all(
        2 * len(first.keys() & other.keys()) > max(len(first), len(other)) for other in others
    ):
        return
    outer, inner = (all(map(_INDEX.fullmatch, islice(keys, _PROBED))) for keys in (node, first))
    is_flat = all(map(_is_scalar, first.values()))
    is_even = all(
        len({type(v) for v in each.values()} - {type(None)}) < 2 for each in (first, *others)
    )
    if is_flat and (inner > outer or (inner == outer and is_even and len(first) > len(node))):
        keys = list(dict.fromkeys(key for column in node.values() for key in column))
        check_extent(len(keys), len(keys) * len(node))
        columns = {name: [column.get(key) for key in keys] for name, column in node.items()}
        yield _from_columns(columns if inner else columns | {"key": keys}, path, depth)
    else:
        # A key that counts the rows is no data, and is kept only as a label.
        is_count = all(key.isdigit() for key in islice(node, _PROBED))
        records = [
            each if is_count else {**each, "key": each.get("key", k)} for k, each in node.items()
        ]
        yield from _in_records(records, path, depth)


def _headers(node: dict[str, Any], levels: int = 3) -> Iterator[list[str]]:
    """Yield the lists in an envelope that may name the cells of its rows."""
    for key, value in islice(node.items(), _PROBED):
        if type(value) is list and value and _NAMES.fullmatch(key):
            found = [
                next((each[k] for k in _NAME_KEYS if k in each), None)
                if type(each) is dict
                else each
                for each in value
            ]
            if all(type(name) in (str, float) for name in found):
                yield [cell_text(name) for name in found]
        elif type(value) is dict and levels:
            yield from _headers(value, levels - 1)


def _from_columns(lists: dict[str, list[Any]], path: tuple[str, ...], depth: int) -> _Found:
    """Shorter lists of numbers are other samples; shorter lists of words are no columns."""
    length = max(map(len, lists.values()))
    kept = {
        _name((name,)): _Cells(values)
        for name, values in lists.items()
        if len(values) == length
        or (len(values) >= limits.MIN_VALUES and any(map(_is_number, values[:_PROBED])))
    }
    probe = [value for cells in islice(kept.values(), _PROBED) for value in cells.values[:_PROBED]]
    return _Found(path, length, probe, partial(dict, kept), depth)


def _from_rows(
    rows: list[list[Any]], path: tuple[str, ...], depth: int, header: list[list[str]]
) -> _Found:
    width = max(map(len, rows))
    given = next((each for each in header if len(each) == width), None)
    top = rows[0]
    is_named = len(top) == width and len(rows) > 1 and all(type(cell) is str for cell in top)
    if given is None and is_named and 2 * sum(map(_has_digits, top)) < len(top):
        given, rows = top, rows[1:]
    if given is None and len(rows) < limits.MIN_VALUES <= width:
        found = _from_columns({f"row {i}": row for i, row in enumerate(rows, 1)}, path, depth)
        return replace(found, notes=("Each inner list was read as a column.",))

    def build() -> dict[str, _Cells]:
        check_width(width)
        check_extent(0, width * len(rows))
        return {
            name: _Cells([row[j] if j < len(row) else None for row in rows])
            for j, name in enumerate(names.unique(map(cell_text, given or [""] * width)))
        }

    probe = [cell for row in rows[:_PROBED] for cell in row[:_PROBED]]
    return _Found(path, len(rows), probe, build, depth)


def _leaves(
    record: dict[str, Any], path: tuple[str, ...] = ()
) -> Iterator[tuple[tuple[str, ...], Any]]:
    """Yield a record's scalars and lists, with those of the objects within it."""
    for key, value in record.items():
        if type(value) is dict:
            yield from _leaves(value, (*path, key))
        else:
            yield (*path, key), value


def _in_records(
    records: list[dict[str, Any]], path: tuple[str, ...], depth: int
) -> Iterator[_Found]:
    lists: dict[tuple[str, ...], list[tuple[dict[str, Any], list[Any]]]] = {}
    for record in records:
        if not all(map(_is_scalar, record.values())):
            for place, value in _leaves(record):
                if type(value) is list and value:
                    lists.setdefault(place, []).append((record, value))
    short = {
        place
        for place, found in lists.items()
        if len(records) >= limits.MIN_VALUES
        and len({len(items) for _, items in found}) == 1
        and len(found[0][1]) <= _SHORT_LIST
    }
    spread = records[:: max(1, len(records) // _PROBED)]
    probe = [value for record in spread for _, value in islice(_leaves(record), 4 * _PROBED)]
    probe += [value for place in short for value in lists[place][0][1]]
    yield _Found(path, len(records), probe, partial(_records, records, short), depth)
    for place, found in lists.items():
        items = [item for _, each in found for item in each]
        header = list(_headers(found[0][0]))
        for table in _search(items, (*path, *place), depth + 1, header):
            is_whole = table.length == len(items) and len(table.path) == len(path) + len(place)
            if is_whole and len(found) > 1:
                owners = [own for record, each in found for own in [_labels(record)] * len(each)]
                note = f"The lists of {len(found):,} records were joined."
                table = replace(table, owners=owners, notes=(*table.notes, note))
            yield table


def _labels(record: dict[str, Any]) -> dict[str, Any]:
    """What may group a record's inner rows. Its measurements would only repeat."""
    return {
        ".".join(place): value
        for place, value in islice(_leaves(record), _PROBED)
        if (type(value) is str and not _is_number(value))
        or (_is_scalar(value) and has_label_name(place[-1]))
    }


def _records(
    records: list[dict[str, Any]], short: set[tuple[str, ...]] | None = None
) -> dict[str, _Cells]:
    columns: dict[tuple[str, ...], tuple[list[Any], list[int]]] = {}

    def add(place: tuple[str, ...], value: Any, row: int) -> None:
        if type(value) is dict:
            for key, inner in value.items():
                add((*place, key), inner, row)
        elif type(value) is not list:
            if (cells := columns.get(place)) is None:
                cells = columns[place] = ([], [])
                check_width(len(columns))
            cells[0].append(value)
            cells[1].append(row)
        elif short and place in short:
            for number, inner in enumerate(value, 1):
                add((*place, str(number)), inner, row)

    for row, record in enumerate(records):
        add((), record, row)
    # A null in place of an object or a list is no column of its own.
    stems = {place[:end] for place in columns for end in range(1, len(place))}
    kept = [
        p
        for p, (values, _) in columns.items()
        if p not in stems or any(v is not None for v in values)
    ]
    return {
        n: _Cells(*columns[p]) for n, p in zip(names.unique(map(_name, kept)), kept, strict=True)
    }


def _content(cells: _Cells, length: int) -> Content:
    rows = slice(len(cells.values)) if cells.rows is None else cells.rows
    if set(map(type, cells.values)) <= {float, type(None)}:
        numbers = np.full(length, np.nan)
        numbers[rows] = np.array(cells.values, dtype=np.float64)
        return numbers
    places = np.full(length, len(cells.values))
    places[rows] = np.arange(len(cells.values))
    text = pa.array([*map(_text, cells.values), ""], pa.string())
    return arrow_columns.content(text.take(places))


def _text(value: Any) -> str:
    if type(value) is bool:
        return "true" if value else "false"
    if value is None or not _is_scalar(value):
        return "" if value is None else "(a list)" if type(value) is list else "(an object)"
    return cell_text(value)
