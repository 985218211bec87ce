"""Round long sorted rows as a `SignificantGrid` does, to the last digit.

Within a decade that grid is even, so most blocks of a row need only one step.
"""

import math

import numpy as np

from gofcore.arrays import Floats
from gofcore.compiling import for_kernel, kernel
from gofcore.recording.counting import runs

_BLOCK = 64


def rounded_runs(
    rows: Floats, digits: int, finest: int, tens: Floats
) -> tuple[Floats, Floats, Floats, Floats]:
    """Return each row's distinct recorded values, their counts and their cells' edges."""
    indices = np.empty(rows.shape)
    _number(for_kernel(rows), digits, 10.0**finest, tens, indices)
    cells, counts = runs(indices)
    values, low, high = (np.empty(cells.shape) for _ in range(3))
    _locate(cells, digits, finest, tens, (values, low, high))
    return values, counts, low, high


@kernel
def _decade_of_value(x: float, digits: int, unit: float) -> int:
    size = min(abs(x), 1e150) / unit
    return max(math.floor(math.log10(size)) + 1 - digits, 0) if 1 < size < np.inf else 0


@kernel
def _number(rows: Floats, digits: int, unit: float, tens: Floats, indices: Floats) -> None:
    per_decade, n = 9 * tens[digits - 1], rows.shape[1]
    for row in range(len(rows)):
        first = 0
        while first < n:
            stop, decade = min(first + _BLOCK, n), _decade_of_value(rows[row, first], digits, unit)
            while stop > first + 1 and (
                _decade_of_value(rows[row, stop - 1], digits, unit) != decade
                or (decade and rows[row, first] < 0 < rows[row, stop - 1])
            ):
                stop = (first + stop) // 2
            before, step = decade * per_decade, tens[min(decade, len(tens) - 1)]
            for i in range(stop - first):
                x = rows[row, np.uint64(first + i)]
                size = before + np.floor(min(abs(x), 1e150) / unit / step + 0.5)
                indices[row, np.uint64(first + i)] = -size if x < 0 else size if x == x else x
            first = stop


@kernel
def _decade_of_cell(cell: float, digits: int, tens: Floats) -> int:
    decade = np.floor((abs(cell) - tens[digits - 1]) / (9 * tens[digits - 1]))
    return int(decade) if 0 < decade < 1e3 else 0


@kernel(inline=True)
def _scales(decade: int, digits: int, finest: int, tens: Floats) -> tuple[float, float, float]:
    """Return the cells before a decade, and the powers of ten that multiply and divide in it."""
    power, last = decade + finest, len(tens) - 1
    up, down = tens[min(max(power, 0), 200)], tens[min(max(-power, 0), last)]
    return decade * 9 * tens[digits - 1], up, down


@kernel
def _centre(cell: float, scales: tuple[float, float, float]) -> float:
    return (cell + scales[0] if cell < 0 else cell - scales[0]) * scales[1] / scales[2]


@kernel
def _locate(
    cells: Floats, digits: int, finest: int, tens: Floats, found: tuple[Floats, Floats, Floats]
) -> None:
    (values, low, high), width = found, cells.shape[1]
    for row in range(len(cells)):
        first = 0
        while first < width:
            stop, cell = min(first + _BLOCK, width), cells[row, first]
            decade = _decade_of_cell(cell - 1, digits, tens)
            while stop > first + 1 and (
                _decade_of_cell(cells[row, stop - 1] + 1, digits, tens) != decade
                or (decade and cell < 0 < cells[row, stop - 1] + 1)
            ):
                stop = (first + stop) // 2
            lower = _scales(decade, digits, finest, tens)
            own = _scales(_decade_of_cell(cell, digits, tens), digits, finest, tens)
            upper = _scales(_decade_of_cell(cell + 1, digits, tens), digits, finest, tens)
            for i in range(stop - first):
                at = np.uint64(first + i)
                cell = cells[row, at]
                values[row, at] = centre = _centre(cell, own)
                low[row, at] = (_centre(cell - 1, lower) + centre) / 2
                high[row, at] = (centre + _centre(cell + 1, upper)) / 2
            first = stop
