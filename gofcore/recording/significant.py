"""Round rows as a `SignificantGrid` does, to the last digit, but without logarithms."""

import numpy as np

from gofcore.arrays import Floats
from gofcore.compiling import for_kernel, kernel
from gofcore.recording.counting import runs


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
def _number(rows: Floats, digits: int, unit: float, tens: Floats, indices: Floats) -> None:
    per_decade, decade = 9 * tens[digits - 1], 0
    for row in range(len(rows)):
        for i in range(rows.shape[1]):
            x = rows[row, i]
            size = (1e150 if abs(x) > 1e150 else abs(x)) / unit
            # Rows are sorted, so the decade is nearly always that of the value before.
            while digits + decade < len(tens) - 1 and size >= tens[digits + decade]:
                decade += 1
            while decade and size < tens[digits + decade - 1]:
                decade -= 1
            index = decade * per_decade + np.floor(size / tens[decade] + 0.5)
            indices[row, i] = -index if x < 0 else index


@kernel(inline=True)
def _centre(cell: float, digits: int, finest: int, tens: Floats) -> float:
    per_decade = 9 * tens[digits - 1]
    decades = (abs(cell) - tens[digits - 1] + 0.5) * (1 / per_decade)
    decade = int(decades) if 0 < decades < 1e3 else 0
    mantissa = cell + decade * per_decade if cell < 0 else cell - decade * per_decade
    power = decade + finest
    if power < 0:
        return float(mantissa / tens[min(-power, len(tens) - 1)])
    return float(mantissa * tens[min(power, 200)])


@kernel
def _locate(
    cells: Floats, digits: int, finest: int, tens: Floats, found: tuple[Floats, Floats, Floats]
) -> None:
    values, low, high = found
    for row in range(len(cells)):
        for j in range(cells.shape[1]):
            cell = cells[row, j]
            values[row, j] = centre = _centre(cell, digits, finest, tens)
            low[row, j] = (_centre(cell - 1, digits, finest, tens) + centre) / 2
            high[row, j] = (centre + _centre(cell + 1, digits, finest, tens)) / 2
