"""R's .rds and .RData files, through rdata's parser: data frames, vectors, matrices and lists."""

import re
import warnings
from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property, partial
from typing import Any

import numpy as np
import pyarrow as pa

from gofcore import limits
from gofcore.arrays import Floats
from gofcore.errors import GofError
from gofcore.io import names
from gofcore.io.cells import check_extent, check_shape
from gofcore.io.formats import arrow_columns, isolated
from gofcore.io.formats.value_labels import labelled
from gofcore.io.names import chosen_note
from gofcore.io.source import check_size
from gofcore.io.typed import DAY, Content, Declared, Stored, Times

_START = re.compile(
    rb"RD[XAB][23]\r?\n|X\n\x00\x00\x00[\x02\x03]|B\n[\x02\x03]\x00\x00\x00|"
    # As text: the format, the version of R that wrote it, and the oldest that reads it.
    rb"A\r?\n[23]\r?\n[0-9]{6}\r?\n(131840|197888)\r?\n"
)
_DAMAGED = (
    "The R file is damaged, or holds an object of a kind that cannot be read. Save the data frame "
    "alone with saveRDS(), or as CSV."
)
_SECONDS = {"secs": 1, "mins": 60, "hours": 3600, "days": 86_400, "weeks": 604_800}
_DEEPEST, _MOST_TABLES = 4, 200
_Members = dict[str, "_Object"]


def is_r(data: bytes) -> bool:
    """Tell the format by its first bytes, once unpacked."""
    return bool(_START.match(data))


def read(data: bytes, size: int, wanted: str | int | None) -> Stored:
    """Read an object by name or number; by default the first data frame with numbers."""
    return isolated.run(partial(_read, data, wanted), size, _DAMAGED)


class _Object:
    """A node of the parser's tree."""

    def __init__(self, node: Any) -> None:
        self.node = node.referenced_object or node
        self.kind: str = self.node.info.type.name

    @cached_property
    def attributes(self) -> _Members:
        return _pairs(self.node.attributes)

    def words(self, attribute: str) -> list[str]:
        found = self.attributes.get(attribute)
        return found.strings() if found and found.kind == "STR" else []

    def numbers(self, attribute: str) -> list[float]:
        found = self.attributes.get(attribute)
        return found.floats().tolist() if found and found.kind in ("INT", "REAL") else []

    def strings(self) -> list[str]:
        return [_decoded(cell) for cell in self.node.value]

    def floats(self) -> Floats:
        if "integer64" in self.words("class"):  # whole numbers in the bits of doubles
            whole = self.node.value.astype(np.float64).view(np.int64)
            return np.where(whole == np.iinfo(np.int64).min, np.nan, whole)
        with np.errstate(invalid="ignore"):  # R's NA is a signalling NaN
            return np.ma.filled(self.node.value.astype(np.float64), np.nan) * 1.0

    def members(self) -> _Members:
        given = self.words("names") or [""] * len(self.node.value)
        return dict(zip(names.unique(given), map(_Object, self.node.value), strict=True))

    @property
    def is_vector(self) -> bool:
        return self.kind in ("LGL", "INT", "REAL", "STR") and len(self.numbers("dim")) < 3

    @property
    def shape(self) -> tuple[int, int]:
        rows, columns, *_ = [*(self.numbers("dim") or [len(self.node.value)]), 1]
        return int(rows), int(columns)

    @property
    def has_numbers(self) -> bool:
        return self.kind in ("INT", "REAL") and "levels" not in self.attributes


def _decoded(string: Any) -> str:
    """R flags a string that is in Latin-1."""
    return (string.value or b"").decode("cp1252" if string.info.gp & 4 else "utf-8", "replace")


def _pairs(node: Any) -> _Members:
    """Return the named members of a pairlist."""
    found = {}
    while node is not None and node.info.type.name == "LIST":
        if node.tag is not None:
            found[_decoded(_Object(node.tag).node.value)] = _Object(node.value[0])
        node = node.value[1]
    return found


def _parse(data: bytes) -> Any:
    from rdata import parser

    def bounded(expand: Any, state: Any) -> Any:
        check_extent(int(state.value[0]), 0)  # R stores 1:1e9 as three numbers.
        return expand(state)

    expanders = {
        name: partial(bounded, expand) if name.startswith(b"compact") else expand
        for name, expand in parser.DEFAULT_ALTREP_MAP.items()
    }
    with warnings.catch_warnings(action="ignore"):
        return parser.parse_data(data, altrep_constructor_dict=expanders).object


def _read(data: bytes, wanted: str | int | None) -> Stored:
    top = _parse(data)
    objects = _pairs(top) if data.startswith(b"RD") else {"": _Object(top)}
    shown = {n: each for n, each in objects.items() if not n.startswith(".")}  # .Random.seed
    found = [table for n, each in shown.items() for table in _tables(n, each, 0)][:_MOST_TABLES]
    if not found:
        raise GofError("The R file holds no data frame, vector or matrix. Save one of those.")
    tables = dict(zip(names.unique(name or "top" for name, _, _ in found), found, strict=True))

    def promise(name: str) -> tuple[bool, bool, int]:
        _, is_frame, columns = tables[name]
        measured = (each for each in columns.values() if each.is_vector and each.has_numbers)
        rows = max((each.shape[0] for each in measured), default=0)
        return rows >= limits.MIN_VALUES, is_frame, 0 if is_frame and rows else rows

    name = max(tables, key=promise) if wanted is None else names.find("table", wanted, [*tables])
    stored = _stored(tables[name][2])
    notes = (*chosen_note(name, [*tables], wanted), *stored.notes)
    return replace(stored, notes=notes, table=name, tables=tuple(tables))


def _tables(path: str, found: _Object, depth: int) -> Iterator[tuple[str, bool, _Members]]:
    """Yield each table's name, whether it is a data frame, and its columns."""
    if found.is_vector:
        yield path, False, {path.rpartition("$")[2]: found}
    elif found.kind == "VEC" and "data.frame" in found.words("class"):
        yield path, True, found.members()
    elif found.kind == "VEC" and depth < _DEEPEST:
        members = found.members()
        vectors = {n: each for n, each in members.items() if each.is_vector and each.shape[0] > 1}
        if vectors:
            yield path, False, vectors
        for name, each in members.items():
            if each.kind == "VEC":
                yield from _tables(f"{path}${name}" if path else name, each, depth + 1)


def _stored(members: _Members) -> Stored:
    vectors = {name: each for name, each in members.items() if each.is_vector}
    rows = max((each.shape[0] for each in vectors.values()), default=0)
    check_shape(rows, sum(each.shape[1] for each in vectors.values()))
    columns, declared = [], []
    for name, each in vectors.items():
        parts = _columns(name, each, rows, alone=len(vectors) == 1)
        columns += parts
        if "Surv" in each.words("class"):
            declared += _roles("".join(each.words("type")), [title for title, _ in parts])
    arrow_columns.check_text(content for _, content in columns)
    unread = [name for name in members if name not in vectors]
    notes = arrow_columns.unread_note(unread, "their cells are not plain values")
    titles, contents = [name for name, _ in columns], [content for _, content in columns]
    return Stored(titles, contents, notes, declared=tuple(declared))


def _columns(name: str, found: _Object, rows: int, *, alone: bool) -> list[tuple[str, Content]]:
    """Split a vector or a matrix into columns, each filled up to `rows`."""
    height, width = found.shape
    cells = _words(found) if not found.has_numbers else None
    numbers = found.floats() if cells is None else np.empty(0)

    def column(j: int) -> Content:
        if cells is not None:
            part = arrow_columns.content(cells[j * height : (j + 1) * height])
            return pa.concat_arrays([part, pa.repeat("", rows - height)])
        part = np.concatenate([numbers[j * height : (j + 1) * height], [np.nan] * (rows - height)])
        return _typed(part, found)

    margins = found.attributes.get("dimnames")
    members = margins.members().values() if margins else ()
    heads = [each.strings() if each.kind == "STR" else [] for each in members]
    parts = [column(j) for j in range(width)]
    if "dim" not in found.attributes or (width == 1 and "table" not in found.words("class")):
        return [(name or "value", parts[0])]
    titles = (heads[1] if len(heads) > 1 else []) or [f"V{j + 1}" for j in range(width)]
    if "table" in found.words("class") and heads and len(heads[0]) == rows:
        titles = ["count"] if len(heads) == 1 else [f"count {title}" for title in titles]
        titles, parts = [name or "value", *titles], [pa.array(heads[0], pa.string()), *parts]
    elif "Surv" in found.words("class"):
        titles, parts = _survival("".join(found.words("type")), titles, parts)
    return [(t if alone else f"{name}.{t}", part) for t, part in zip(titles, parts, strict=True)]


def _words(found: _Object) -> pa.Array:
    if found.kind == "STR":
        return pa.array(found.strings(), pa.string())
    is_logical, codes = found.kind == "LGL", found.floats()
    levels = pa.array(["FALSE", "TRUE"] if is_logical else found.words("levels"), pa.string())
    places = pa.array(codes - (not is_logical), from_pandas=True).cast(pa.int32())
    coded = pa.DictionaryArray.from_arrays(places, levels)
    check_size(arrow_columns.text_size(coded))
    return coded


def _typed(values: Floats, found: _Object) -> Content:
    classes = found.words("class")
    if "POSIXct" in classes:
        return Times.from_seconds("instant", values, next(iter(found.words("tzone")), "") or None)
    if "Date" in classes:
        return Times.from_seconds("instant", values.clip(-1e18, 1e18) * DAY)
    if "difftime" in classes:
        unit = _SECONDS["".join(found.words("units"))]
        return Times.from_seconds("duration", values.clip(-1e18, 1e18) * unit)
    # The package haven keeps what SPSS and Stata said of a column.
    codes = found.attributes.get("labels")
    labels = dict(zip(found.numbers("labels"), codes.words("names"), strict=False)) if codes else {}
    missing = [(code, code) for code in found.numbers("na_values")]
    if len(ends := found.numbers("na_range")) == 2:
        missing.append((ends[0], ends[1]))
    return labelled(values, labels, missing)


def _survival(kind: str, titles: list[str], parts: list[Any]) -> tuple[list[str], list[Any]]:
    """Write a Surv object under the names that say its meaning; a status of 0 varies by `kind`."""
    if kind == "left":
        time, status = parts
        return ["left", "right"], [np.where(status == 1, time, np.nan), time]
    if kind == "interval":
        first, second, status = parts
        upper = np.where(status == 0, np.nan, np.where(status == 3, second, first))
        return ["left", "right"], [np.where(status == 2, np.nan, first), upper]
    known = {"right": ["time", "event"], "counting": ["entry", "time", "event"]}
    return known.get(kind, titles), parts


def _roles(kind: str, titles: list[str]) -> list[Declared]:
    """Return the roles of the columns that `_survival` made."""
    note = f"The file declares {names.listed(titles)} to be one survival time."
    if kind in ("left", "interval"):
        return [Declared(titles[0], {"lower": titles[0], "upper": titles[1]}, note)]
    *entry, time, event = titles
    options = {"event": (event, "==", 1)} | ({"truncated": (entry[0], None)} if entry else {})
    return [Declared(time, options, note)] if kind in ("right", "counting") else []
