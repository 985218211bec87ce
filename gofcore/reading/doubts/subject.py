"""The column under analysis, with what a doubt about it needs to know."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from gofcore.arrays import Flags, Floats, Ints
from gofcore.io.values.contents import Column
from gofcore.io.values.numbers import Numbers
from gofcore.io.values.spelling import Kind
from gofcore.reading.options import Reading
from gofcore.reading.table import Table


@dataclass(frozen=True, eq=False)
class Subject:
    """`used` marks the rows that pass the filter. `others` are the columns without a role."""

    table: Table
    name: str
    numbers: Numbers
    options: Reading
    used: Flags
    others: tuple[str, ...] = ()

    @property
    def column(self) -> Column:
        return self.table.columns[self.name]

    @cached_property
    def is_exact(self) -> Flags:
        """Mark the rows in use that hold a plain number."""
        lower, upper, _ = self.numbers.ends
        return self.used & (self.numbers.kinds == Kind.NUMBER) & (lower == upper)

    @cached_property
    def tally(self) -> tuple[Floats, Ints]:
        """The different exact values in order, and how often each occurs."""
        return np.unique(self.numbers.values[self.is_exact].clip(-1e150, 1e150), return_counts=True)

    @property
    def step(self) -> float:
        """The smallest difference between two values, or from 0."""
        gaps = np.diff(np.union1d(self.tally[0], [0]))
        return float(f"{gaps.min():.6g}") if len(gaps) else 1.0
