"""A column's cells gathered by their shape, so that each part of them is converted in bulk."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from gofcore.arrays import Floats, Ints
from gofcore.io.times.forms import Span
from gofcore.io.values.numbers import ascii_digits, shapes_of
from gofcore.io.values.spelling import Kind, judge


@dataclass(frozen=True, eq=False)
class Alike:
    """The cells of one shape, and their rows."""

    shape: str
    rows: Ints
    cells: pa.Array

    def number(self, span: Span) -> Floats:
        """Return the number that each cell has between two characters."""
        text = pc.utf8_slice_codeunits(self.cells, *span)
        if "," in self.shape[slice(*span)]:
            text = pc.replace_substring(text, ",", ".")
        return text.cast(pa.float64()).to_numpy()

    def decimals(self, span: Span) -> int:
        """Return how many decimal places that number has."""
        return len(self.shape[slice(*span)].replace(",", ".").partition(".")[2])


def gathered(cells: pa.Array) -> Iterator[Alike]:
    """Yield the cells of each shape, in order of first appearance."""
    cells = ascii_digits(cells)
    encoded = pc.dictionary_encode(shapes_of(cells))
    codes = encoded.indices.to_numpy()
    order = np.argsort(codes, kind="stable")
    ends = np.cumsum(np.bincount(codes))
    for shape, rows in zip(encoded.dictionary.to_pylist(), np.split(order, ends), strict=False):
        yield Alike(shape, rows, cells.take(rows))


def mark_as_unread(kinds: NDArray[np.uint8], alike: Alike) -> None:
    """Record why cells that hold no time are left out."""
    kind = judge(alike.shape).kind
    kinds[alike.rows] = kind if kind in (Kind.EMPTY, Kind.MISSING, Kind.ERROR) else Kind.TEXT
