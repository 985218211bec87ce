"""A column's cells gathered by their shape, so that each part of them is converted in bulk."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from gofcore.arrays import Floats, Ints
from gofcore.io.values.spelling import LONGEST, TO_ASCII, Kind, Span, judge

_OTHER_DIGITS = r"[\x{FF0C}-\x{FF19}\x{0660}-\x{066C}\x{06F0}-\x{06F9}\x{0966}-\x{096F}]"


@dataclass(frozen=True, eq=False)
class Alike:
    """The cells of one shape, and their rows."""

    shape: str
    rows: Ints
    column: pa.Array

    @cached_property
    def cells(self) -> pa.Array:
        return self.column.take(self.rows)

    def number(self, span: Span, marks: str = ".,", power: Span | None = None) -> Floats:
        """Return the number that each cell has between two characters, with one of these marks."""
        shape = self.shape
        kept = [(i, shape[i].replace(",", ".")) for i in range(*span) if shape[i] in f"09{marks}"]
        if power:
            kept.append((0, "e"))
            kept += [(i, shape[i] if shape[i] in "09+" else "-") for i in range(*power)]
        # The cells form a matrix of bytes, whose useful columns spell a plain number.
        matrix = _buffers(self.cells)[1].reshape(len(self.rows), -1)
        plain = matrix.take([len(shape[:i].encode()) for i, _ in kept], axis=1)
        for column, (_, character) in enumerate(kept):
            if not character.isdigit():
                plain[:, column] = ord(character)
        starts = np.arange(len(plain) + 1, dtype=np.int32) * len(kept)
        return _strings(starts, plain.ravel()).cast(pa.float64()).to_numpy()

    def decimals(self, span: Span, marks: str = ".,") -> int:
        """Return how many decimal places that number has."""
        return max(len(self.shape[slice(*span)].partition(mark)[2]) for mark in marks)

    def unread(self) -> Kind:
        """Return why the cells are left out, if they are not what their column holds."""
        kind = judge(self.shape).kind
        return kind if kind in (Kind.EMPTY, Kind.MISSING, Kind.ERROR) else Kind.TEXT


def gathered(cells: pa.Array) -> tuple[list[Alike], Ints]:
    """Return the cells of each shape, in order of first appearance, and each cell's group."""
    cells = _ascii_digits(cells)
    encoded = pc.dictionary_encode(_shapes_of(cells))
    codes, shapes = encoded.indices.to_numpy(), encoded.dictionary.to_pylist()
    order = np.argsort(codes.astype(np.min_scalar_type(len(shapes))), kind="stable")
    groups = zip(shapes, np.split(order, np.bincount(codes).cumsum()), strict=False)
    return [Alike(shape, rows, cells) for shape, rows in groups], codes


def _buffers(cells: pa.Array) -> tuple[Any, NDArray[np.uint8]]:
    """Return where each cell starts, and the bytes of all of them."""
    _, offsets, data = cells.buffers()
    starts = np.frombuffer(offsets, np.int32, len(cells) + 1, 4 * cells.offset)
    return starts - starts[0], np.frombuffer(data or b"", np.uint8)[starts[0] : starts[-1]]


def _strings(starts: Any, data: NDArray[np.uint8]) -> pa.Array:
    return pa.StringArray.from_buffers(len(starts) - 1, pa.py_buffer(starts), pa.py_buffer(data))


def _ascii_digits(cells: pa.Array) -> pa.Array:
    """Write the digits of other scripts as 0 to 9."""
    if _buffers(cells)[1].max(initial=0) < 128:
        return cells
    foreign = pc.match_substring_regex(cells, _OTHER_DIGITS)
    plain = [cell.translate(TO_ASCII) for cell in cells.filter(foreign).to_pylist()]
    return pc.replace_with_mask(cells, foreign, pa.array(plain, pa.string())) if plain else cells


def _shapes_of(cells: pa.Array) -> pa.Array:
    """Apply `spelling.shape_of` to all cells at once."""
    starts, data = _buffers(cells)
    if np.diff(starts).max(initial=0) > LONGEST:
        starts, data = _buffers(pc.utf8_slice_codeunits(cells, 0, LONGEST + 1))
    digit = (data >= ord("0")) & (data <= ord("9"))
    follows_digit = np.concatenate([[False], digit])
    follows_digit[starts] = False
    nine = digit & (follows_digit[:-1] | (data != ord("0")))
    return _strings(starts, np.where(nine, np.uint8(ord("9")), data))
