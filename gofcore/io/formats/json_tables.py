"""The tables within JSON and JSON Lines: records, columns, rows and bare lists, at any depth."""

import json
import re
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from itertools import chain, islice, zip_longest
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import pyarrow as pa

from gofcore import limits
from gofcore.errors import GofError
from gofcore.io import names
from gofcore.io.cells import check_extent, check_shape, trimmed
from gofcore.io.formats import isolated
from gofcore.io.formats.scalars import cell_text
from gofcore.io.names import chosen_note, has_label_name
from gofcore.io.source import check_size
from gofcore.io.typed import Content, Stored
from gofcore.io.values.spelling import Kind, spelling

_OPENS = re.compile(rb"[\s\x1e]*(\{|\[(?!\s*[^\W\dtfnNI]))")
# Other text begins with a bracket too: [mm], R's [1] 2.5, and NumPy's [[1. 2.]].
_MUST_BE = re.compile(rb"[\s\x1e]*(\{\s*[\"']|\[\s*[{\"]|\[\s*\[[^\]]*,)")
_NEXT = re.compile(r"[^\s\x1e,]")
# Half of an emoji, as in a text that was cut short, is nothing that Arrow can hold.
_HALF = re.compile(rb"(?i)(\\\\|\\ud[89ab]..\\ud[c-f]..)|\\ud[89a-f]..")
_SMALL = 1 << 18
_MOST_BROKEN = 0.02
_DECODER = json.JSONDecoder(parse_int=float, strict=False)
_TOP = "top"
"""The name of a table that is the document itself."""
_MOST_TABLES, _PROBED, _LONGEST_NAME = 200, 50, 200
_SHORT_LIST = 4
"""Lists up to this long in a record are coordinates or ranges, and become columns."""
_NAMES = re.compile(r"(col(umn)?|field|header|var(iable)?)_?(s|names)?|names|labels", re.IGNORECASE)
_NAME_KEYS = ("name", "fieldName", "id", "label", "title", "text", "code")
_DATA = re.compile(
    r"(?i)(.*\.)?(data|values?|results?|records|rows|items|observations|samples|features)"
)
_INDEX = re.compile(r"\W?[0-9][-0-9:.T Z+/]*")


def read(text: bytes, size: int, wanted: str | int | None) -> Stored | None:
    """Read UTF-8 text as JSON; None if it is some other text."""
    if not _OPENS.match(text):
        return None
    if len(text) < _SMALL:
        return _read(text, wanted)
    damaged = "The JSON cannot be read. Save the data as CSV."
    return isolated.run(partial(_read, text, wanted), size, damaged)


def _read(data: bytes, wanted: str | int | None) -> Stored | None:
    try:
        documents, lines, broken = _documents(_HALF.sub(rb"\1", data).decode())
        stored = _find(documents if documents[1:] else documents[0], wanted)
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
    is_by_line = stored.table == _TOP and len(set(lines)) == len(stored.contents[0])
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


class _Found(NamedTuple):
    """A table. `depth` counts the lists of records above it."""

    path: str
    columns: dict[str, list[Any]]
    depth: int = 0
    notes: tuple[str, ...] = ()

    @property
    def length(self) -> int:
        return max(map(len, self.columns.values()), default=0)

    def promise(self) -> tuple[Any, ...]:
        probe = [v for cells in self.columns.values() for v in cells[:: len(cells) // _PROBED + 1]]
        is_usable = self.length >= limits.MIN_VALUES and any(map(_has_digits, probe))
        is_named = bool(_DATA.fullmatch(self.path))
        has_numbers = any(map(_is_number, probe))
        return is_usable, has_numbers, -self.depth, self.length, is_named, not self.notes


def _find(document: Any, wanted: str | int | None) -> Stored:
    """Build the table of this name or number; by default the outermost long one with numbers."""
    found = [each for each in islice(_search(document, "", []), 50 * _MOST_TABLES) if each.length]
    if not (best := sorted(found, key=_Found.promise, reverse=True)[:_MOST_TABLES]):
        raise GofError("The JSON holds no list of values or of records. Choose another file.")
    listed = {id(each) for each in best if each.length >= limits.MIN_VALUES} | {id(best[0])}
    found = [each for each in found if id(each) in listed]
    tables = dict(zip(names.unique(_name(each.path) or _TOP for each in found), found, strict=True))
    name = next(name for name, each in tables.items() if each is best[0])
    table = tables[name := name if wanted is None else names.find("table", wanted, [*tables])]
    columns, length = table.columns.values(), table.length
    check_shape(length, len(columns))
    check_size(sum(len(cell) for cells in columns for cell in cells if type(cell) is str))
    notes = (*chosen_note(name, [*tables], wanted), *table.notes)
    contents = [_content(cells + [None] * (length - len(cells))) for cells in columns]
    return Stored([*map(_name, table.columns)], contents, notes, name, tuple(tables))


def _name(path: str) -> str:
    return cell_text(path[-_LONGEST_NAME:])


def _within(path: str, key: object) -> str:
    return _name(f"{path}.{key}" if path else str(key))


def _is_number(value: Any) -> bool:
    return _has_digits(value) and (type(value) is float or spelling(value).kind == Kind.NUMBER)


def _has_digits(value: Any) -> bool:
    """True also for timestamps and durations."""
    if type(value) is str:
        return bool(re.match(r"\D{0,4}\d", value))
    return type(value) is float and value == value


def _kind(items: Any) -> type | None:
    """Return dict or list if most items are, and object if half are either; None for scalars."""
    kinds = [type(item) for item in items if item is not None]
    counts: dict[type, int] = {kind: kinds.count(kind) for kind in (dict, list)}
    most = next((kind for kind, count in counts.items() if 2 * count > len(kinds)), None)
    return most or (object if 2 * sum(counts.values()) >= len(kinds) > 0 else None)


def _search(node: Any, path: str, headers: list[list[str]]) -> Iterator[_Found]:
    if type(node) is dict:
        yield from _in_object(node, path, [*_headers(node), *headers])
    if type(node) is not list:
        return
    kind, inner = _kind(node), [item for item in node if type(item) is list]
    if kind is dict:
        records = [each if type(each) is dict else {"value": each} for each in node]
        yield from _in_records(records, path)
    elif kind is list and not {dict, list} & set(map(_kind, inner[:_PROBED])):
        yield _from_rows([each if type(each) is list else [each] for each in node], path, headers)
    elif kind is list and all(_kind(item) is dict for item in inner if item):  # pages
        yield from _search([each for item in inner for each in item], path, headers)
    elif kind is None:
        yield _Found(path, {path.rpartition(".")[2] or "value": node})
    else:
        for place, item in enumerate(node[:_MOST_TABLES], 1):
            yield from _search(item, _within(path, place), headers)


def _in_object(node: dict[str, Any], path: str, headers: list[list[str]]) -> Iterator[_Found]:
    values = list(node.values())
    if len(node) > 1 and all(type(value) is dict for value in values):
        first, *others = values[:_PROBED]
        if all(2 * len(first.keys() & each.keys()) > max(len(first), len(each)) for each in others):
            yield from _in_keyed(node, path)
            return
    lists = {k: v for k, v in node.items() if type(v) is list and v and _kind(v) is None}
    if lists:
        # Shorter lists of numbers are other samples; shorter lists of words are no columns.
        length = max(map(len, lists.values()))
        kept = {
            name: cells
            for name, cells in lists.items()
            if len(cells) == length
            or (len(cells) >= limits.MIN_VALUES and any(map(_is_number, cells[:_PROBED])))
        }
        yield _Found(path if len(lists) > 1 else _within(path, *lists), kept)
    elif sum(map(_is_number, values)) >= max(limits.MIN_VALUES, 0.8 * len(values)):
        note = "The values of one object were read as a sample."
        yield _Found(path, {"value": values, "key": list(node)}, notes=(note,))
    for key, value in node.items():
        yield from () if key in lists else _search(value, _within(path, key), headers)


def _in_keyed(node: dict[str, Any], path: str) -> Iterator[_Found]:
    """Read objects with the same keys as records; as columns, if those keys number the rows."""
    first = (probe := list(islice(node.values(), _PROBED)))[0]
    outer, inner = (all(map(_INDEX.fullmatch, islice(keys, _PROBED))) for keys in (node, first))
    is_flat = not {list, dict} & set(map(type, first.values()))
    is_even = all(len(set(map(type, each.values())) - {type(None)}) < 2 for each in probe)
    if is_flat and (inner > outer or (inner == outer and is_even and len(first) > len(node))):
        keys = list(dict.fromkeys(key for column in node.values() for key in column))
        check_extent(len(keys), len(keys) * len(node))
        columns = {name: [column.get(key) for key in keys] for name, column in node.items()}
        yield _Found(path, columns if inner else columns | {"key": keys})
    elif all(key.isdigit() for key in islice(node, _PROBED)):  # keys that count are no data
        yield from _in_records(list(node.values()), path)
    else:
        yield from _in_records([v | {"key": v.get("key", k)} for k, v in node.items()], path)


def _headers(node: dict[str, Any], levels: int = 3) -> Iterator[list[str]]:
    """Yield the lists in an envelope that may name the cells of its rows."""
    for key, value in islice(node.items(), _PROBED):
        if type(value) is list and value and _NAMES.fullmatch(key):
            fields = (each if type(each) is dict else {"name": each} for each in value)
            found = [next((each[k] for k in _NAME_KEYS if k in each), None) for each in fields]
            if all(type(name) in (str, float) for name in found):
                yield [cell_text(name) for name in found]
        elif type(value) is dict and levels:
            yield from _headers(value, levels - 1)


def _from_rows(rows: list[list[Any]], path: str, headers: list[list[str]]) -> _Found:
    width, top = max(map(len, rows)), rows[0]
    given = next((each for each in headers if len(each) == width), None)
    is_named = len(top) == width and len(rows) > 1 and all(type(cell) is str for cell in top)
    if given is None and is_named and 2 * sum(map(_has_digits, top)) < len(top):
        given, rows = top, rows[1:]
    if given is None and len(rows) < limits.MIN_VALUES <= width:
        columns = {f"row {i}": row for i, row in enumerate(rows, 1)}
        return _Found(path, columns, notes=("Each inner list was read as a column.",))
    check_extent(0, len(rows) * width)
    cells = map(list, zip_longest(*rows))
    return _Found(path, dict(zip(names.unique(given or [""] * width), cells, strict=False)))


def _paths(record: dict[str, Any], path: str = "") -> Iterator[str]:
    for key, value in record.items():
        yield from _paths(value, _within(path, key)) if type(value) is dict else [path + key]


def _flat(records: list[dict[str, Any]]) -> dict[str, list[Any]]:
    # pandas fills in every key for every record, which a small file can make vast.
    is_nested = dict in set(map(type, chain.from_iterable(map(dict.values, records))))
    paths = set(chain.from_iterable(map(_paths, records) if is_nested else records))
    check_shape(len(records), len(paths))
    frame = (pd.json_normalize if is_nested else pd.DataFrame)(records).dropna(axis=1, how="all")
    return {
        n: cells.astype(object).where(cells.notna(), None).tolist() for n, cells in frame.items()
    }


def _in_records(records: list[dict[str, Any]], path: str) -> Iterator[_Found]:
    """Yield the table of the records, and those that their lists make when they are joined."""
    columns, lists = {}, {}
    for name, cells in _flat(records).items():
        if not set(map(type, cells)) <= {list, type(None)}:
            columns[name] = cells
        lists[name] = found = {i: c for i, c in enumerate(cells) if type(c) is list and c}
        sizes = set(map(len, found.values()))
        if len(records) >= limits.MIN_VALUES and len(sizes) == 1 and max(sizes) <= _SHORT_LIST:
            numbered = (enumerate(found.get(i, ()), 1) for i in range(len(records)))
            columns |= _flat([{f"{name}.{j}": item for j, item in each} for each in numbered])
    yield _Found(path, columns)
    # What may group a record's inner rows. Its measurements would only repeat.
    labels = {
        name: cells
        for name, cells in islice(columns.items(), _PROBED)
        if has_label_name(name.rpartition(".")[2])
        or any(type(cell) is str and not _is_number(cell) for cell in cells[:_PROBED])
    }
    for name, found in lists.items():
        items, owners = [v for i in found for v in found[i]], [i for i in found for _ in found[i]]
        headers = [each for i in owners[:1] for each in _headers(records[i])]
        for table in _search(items, _within(path, name), headers):
            if len(found) > 1 and (table.length, table.path) == (len(items), _within(path, name)):
                for label, cells in labels.items():
                    label += " (outer)" * (label in table.columns)
                    table.columns[label] = [cells[i] for i in owners]
                note = f"The lists of {len(found):,} records were joined."
                table = table._replace(notes=(*table.notes, note))
            yield table._replace(depth=table.depth + 1)


def _content(cells: list[Any]) -> Content:
    if set(map(type, cells)) <= {float, type(None)}:
        return np.array(cells, dtype=np.float64)
    words = {type(None): "", list: "(a list)", dict: "(an object)"}
    text = (json.dumps(c) if type(c) is bool else words.get(type(c), c) for c in cells)
    return trimmed(pa.array(map(cell_text, text), pa.string()))
