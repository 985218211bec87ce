"""The groups that a column's cells name, however each is spelt."""

import unicodedata
from collections import defaultdict

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from gofcore import formatting
from gofcore.arrays import Floats
from gofcore.checks import shown
from gofcore.io.values.contents import Column
from gofcore.io.values.spelling import is_blank

_MOST_COMPARED = 10_000


def labels(column: Column) -> tuple[pa.Array, list[str]]:
    """Return each row's group under its commonest spelling, and a note if spellings were merged."""
    usual = _usual(column)
    strays = [f"{shown(cell)} as {shown(to)}" for cell, to in usual.items() if cell != to]
    if not strays:
        return column.text, []
    places = pc.index_in(column.text, value_set=pa.array(list(usual), column.text.type))
    note = f"Groups that differ only in spelling are one: {formatting.listing(strays, 4)}."
    return pa.array(list(usual.values())).take(places), [note]


def spellings(column: Column, wanted: list[str]) -> list[str]:
    """Return the cells that name the same groups as these words."""
    usual = _usual(column)
    meant = {usual[word] for word in wanted if word in usual}
    loose = {_key(word).casefold() for word in wanted if word not in usual}
    return [*wanted, *(c for c, to in usual.items() if to in meant or _key(c).casefold() in loose)]


def coded(column: Column, text: pa.Array) -> tuple[Floats, tuple[str, ...]]:
    """Return each row's place among the sorted labels in `text`, NaN if missing; and those."""
    encoded = pc.dictionary_encode(text)
    cells, codes = encoded.dictionary.to_pylist(), encoded.indices.to_numpy()
    firsts = np.unique(codes, return_index=True)[1]
    ranks = (
        column.numbers.places[firsts] if column.numeric else pc.rank(encoded.dictionary).to_numpy()
    )
    order = [i for i in np.argsort(ranks, kind="stable") if not is_blank(cells[i])]
    places = np.full(len(cells), np.nan)
    places[order] = np.arange(len(order))
    return places[codes], tuple(cells[i] for i in order) or ("",)


def _key(cell: str) -> str:
    return " ".join(unicodedata.normalize("NFC", cell).split())


def _usual(column: Column) -> dict[str, str]:
    """Map each cell to the commonest spelling of its group."""
    if column.time or column.written is None:
        return {}
    if len(counted := column.text.value_counts()) > _MOST_COMPARED:
        return {}
    counts = {each["values"]: each["counts"] for each in counted.to_pylist()}
    alike = defaultdict(list)
    for cell in sorted(counts, key=lambda cell: -counts[cell]):
        # Among numbers, 1.0 is 1.
        short = cell.rstrip("0")
        is_whole = column.numeric and short.endswith((".", ",")) and not cell.endswith("000")
        alike[short[:-1] if is_whole else _key(cell).casefold()].append(cell)
    usual = {}
    for first, *others in alike.values():
        usual[first] = first
        for cell in others:
            # In a short label the case may be the point, as in AA, Aa and aa, unless it is a slip.
            is_word = sum(map(str.isalpha, cell)) > 2 and all(map(_is_plainly_cased, (cell, first)))
            is_slip = len(others) == 1 and 4 * counts[cell] <= counts[first]
            is_same = column.numeric or is_word or is_slip or _key(cell) == _key(first)
            usual[cell] = first if is_same else cell
    return usual


def _is_plainly_cased(cell: str) -> bool:
    return all(word[1:] in (word[1:].lower(), word[1:].upper()) for word in cell.split())
