"""Grids made of other grids: one step after another, and logarithms to another base."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from gofcore import formatting
from gofcore.arrays import Floats
from gofcore.recording.grid import Grid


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
