"""Grids other than even ones: significant digits, several steps, logarithms, rounding one way."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from gofcore import formatting
from gofcore.arrays import Floats
from gofcore.recording.batch import Batch
from gofcore.recording.grid import Grid

_TAIL_WIDTH = 20.0
_LAST_CELL = 1e11
_LEAST_WIDTH = 1e-6
_POWERS_OF_TEN = 10 ** np.arange(309.0)


@np.errstate(invalid="ignore")
def _ten_to(powers: Floats) -> Floats:
    """Look up whole powers of ten, and give 1 for negative ones."""
    return _POWERS_OF_TEN.take(np.asarray(powers).astype(np.int64), mode="clip")


@dataclass(frozen=True)
class SignificantGrid(Grid):
    """Values with `digits` significant digits, and no digit finer than ``10**finest``.

    Near 0 the cells are even, which lets whole numbers count them through 0.
    """

    digits: int
    finest: int
    step: float

    def index(self, x: Floats) -> Floats:
        size = np.minimum(np.abs(x), 1e150) / 10.0**self.finest
        decade = np.maximum(np.floor(np.log10(np.maximum(size, 1))) + 1 - self.digits, 0)
        return np.sign(x) * (decade * self._per_decade + np.floor(size / _ten_to(decade) + 0.5))

    def centre(self, index: Floats) -> Floats:
        size = np.abs(index)
        decade = np.maximum(np.floor((size - 10 ** (self.digits - 1)) / self._per_decade), 0)
        power = decade + self.finest
        # Dividing by a power of ten gives the same float as reading the decimal.
        mantissa = np.sign(index) * (size - decade * self._per_decade)
        return mantissa * _ten_to(np.minimum(power, 200)) / _ten_to(-power)

    def edge(self, index: Floats) -> Floats:
        return (self.centre(index - 1) + self.centre(index)) / 2

    def record(self, draws: Floats) -> Batch:
        # Imported here, so that reading a file need not wait for numba.
        from gofcore.recording.significant import rounded_runs

        values, counts, low, high = rounded_runs(draws, self.digits, self.finest, _POWERS_OF_TEN)
        return Batch(values, counts, (low, high))

    def describe(self) -> str:
        return f"to {self.digits} significant digit{'s' if self.digits > 1 else ''}"

    @property
    def _per_decade(self) -> float:
        return 9.0 * 10.0 ** (self.digits - 1)


@dataclass(frozen=True)
class DirectedGrid(Grid):
    """The values of the grid `nearest`, reached by rounding "down" or "up"."""

    nearest: Grid
    rounding: str

    @property
    def step(self) -> float:  # type: ignore[override]
        return self.nearest.step

    def index(self, x: Floats) -> Floats:
        index, sign = self.nearest.index(x), 1 if self.rounding == "down" else -1
        centre = self.nearest.centre(index)
        # A recorded value belongs to its own cell, whatever its round-off.
        width = self.nearest.edge(index + 1) - self.nearest.edge(index)
        return index - sign * (sign * (centre - x) > 1e-9 * width + 1e-15 * np.abs(centre))

    def centre(self, index: Floats) -> Floats:
        return self.nearest.centre(index)

    def edge(self, index: Floats) -> Floats:
        edge = self.nearest.centre(index - (self.rounding == "up"))
        # A cell lacks its lower edge, but a true 0 that is rounded down stays in the cell of 0.
        return np.where(edge == 0, -1e-300, edge) if self.rounding == "down" else edge

    def describe(self) -> str:
        return f"{self.nearest.describe()} (rounded {self.rounding})"


@dataclass(frozen=True)
class LogGrid(Grid):
    """The natural logarithms of values on the grid `recorded`.

    The cells must cover the line, so even cells continue them below the first positive edge and
    above the point where floats no longer tell the recorded cells apart.
    """

    recorded: Grid
    step: float

    @classmethod
    def around(cls, recorded: Grid, typical: float) -> "LogGrid":
        """Take `step` from the cell of a typical recorded value."""
        low, high = recorded.bounds(np.array([typical]))
        return cls(recorded, float(high[0] - low[0]) / typical)

    def index(self, x: Floats) -> Floats:
        first, last, bottom, top, width = self._range
        inside = np.clip(self.recorded.index(np.exp(np.clip(x, bottom, top))), first, last - 1)
        below = first + np.floor((x - bottom) / _TAIL_WIDTH)
        above = last + np.floor((np.minimum(x, 1e290) - top) / width)
        return np.where(x < bottom, below, np.where(x >= top, above, inside))

    def centre(self, index: Floats) -> Floats:
        first, last, bottom, top, width = self._range
        inside = np.log(self.recorded.centre(np.clip(index, first, last)))
        # The cell that reaches down to 0 has a recorded value too, unless that is 0 itself.
        lowest = float(self.recorded.centre(np.array([first - 1]))[0])
        start = math.log(lowest) if lowest > 1e-6 * math.exp(bottom) else bottom - math.log(2)
        below = start + (index - first + 1) * _TAIL_WIDTH
        above = top + (index - last + 0.5) * width
        return np.where(index < first, below, np.where(index >= last, above, inside))

    def edge(self, index: Floats) -> Floats:
        first, last, _, _, width = self._range
        inside = np.log(self.recorded.edge(np.clip(index, first, last)))
        beyond = np.minimum(index - first, 0) * _TAIL_WIDTH + np.maximum(index - last, 0) * width
        return inside + beyond

    def describe(self) -> str:
        return f"{self.recorded.describe()} before their logarithms were taken"

    @cached_property
    def _range(self) -> tuple[float, float, float, float, float]:
        """The first and last recorded cell, their lower edges, and the width of cells above."""
        grid = self.recorded
        first = float(grid.index(np.zeros(1))[0]) + 1
        starts_at_zero = grid.edge(np.array([first]))[0] < 1e-6 * grid.step
        if starts_at_zero and not isinstance(grid, SignificantGrid):
            first += 1
        last = min(_LAST_CELL, float(grid.index(np.array([1e140]))[0]))
        bottom, before, top = np.log(grid.edge(np.array([first, last - 1, last]))).tolist()
        return first, last, bottom, top, max(top - before, _LEAST_WIDTH)


@dataclass(frozen=True)
class SteppedGrid(Grid):
    """Multiples of ``steps[0]`` up to ``breaks[0]``, then of ``steps[1]``, and so on.

    Each break is a multiple of the steps on both its sides. `step` is the commonest.
    """

    breaks: tuple[float, ...]
    steps: tuple[float, ...]
    step: float

    def index(self, x: Floats) -> Floats:
        starts, firsts, steps = self._pieces
        piece = np.searchsorted(self.breaks, x)
        return firsts[piece] + np.floor((x - starts[piece]) / steps[piece] + 0.5)

    def centre(self, index: Floats) -> Floats:
        starts, firsts, steps = self._pieces
        piece = np.searchsorted(firsts[1:], index)
        return starts[piece] + (index - firsts[piece]) * steps[piece]

    def edge(self, index: Floats) -> Floats:
        return (self.centre(index - 1) + self.centre(index)) / 2

    def describe(self) -> str:
        *early, last = (formatting.number(step, 4) for step in self.steps)
        ends = (formatting.number(end, 6) for end in self.breaks)
        parts = (f"{step} up to {end}" for step, end in zip(early, ends, strict=True))
        return f"in steps of {', '.join(parts)}, then {last}"

    @cached_property
    def _pieces(self) -> tuple[Floats, Floats, Floats]:
        """The value at which each piece starts, the number of that value's cell, and its step."""
        starts, steps = np.array([0.0, *self.breaks]), np.array(self.steps)
        return starts, np.cumsum([0.0, *np.rint(np.diff(starts) / steps[:-1])]), steps


@dataclass(frozen=True)
class RebasedGrid(Grid):
    """A grid of natural logarithms, as logarithms to `base`."""

    natural: Grid
    base: int

    @property
    def step(self) -> float:  # type: ignore[override]
        return self.natural.step / math.log(self.base)

    def index(self, x: Floats) -> Floats:
        return self.natural.index(x * math.log(self.base))

    def centre(self, index: Floats) -> Floats:
        return self.natural.centre(index) / math.log(self.base)

    def edge(self, index: Floats) -> Floats:
        return self.natural.edge(index) / math.log(self.base)

    def describe(self) -> str:
        return f"{self.natural.describe()} to base {self.base}"
