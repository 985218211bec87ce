"""The range that a bound speaks of, when rows are censored, truncated or grouped."""

from dataclasses import dataclass
from typing import Any

from gofcore.arrays import Floats
from gofcore.formatting import limits, number, position


@dataclass(frozen=True, eq=False, repr=False)
class Scope:
    """The estimate's `shares` at the `values`, whose first and last end the range.

    Shares are those of the values within the `window`. For a table, `edges` has the upper edge of
    the class that each value stands for. For `overlapping` intervals, the edges are their limits.
    """

    values: Floats
    shares: Floats
    window: tuple[float, float]
    edges: Floats | None
    overlapping: bool = False

    @property
    def range(self) -> tuple[float, float]:
        return float(self.values[0]), float(self.values[-1])

    @property
    def condition(self) -> str:
        """Follow "the distribution of age": ", given that it is above 60,"; or nothing."""
        given = limits(self.window)
        return f", given that it is {given}," if given else ""

    @property
    def limit(self) -> str:
        """Say what the bound leaves out."""
        inside = ", or between those limits" if self.overlapping else ", or within a class"
        return (
            f"ε* says nothing of the model outside that range{inside * (self.edges is not None)}."
        )

    @property
    def note(self) -> str:
        """Say what stands for the data."""
        if self.overlapping:
            return "The distance is taken to Turnbull's estimate, which is known only at limits."
        if self.edges is not None:
            return "The distance is taken to the share of the values below each class edge."
        return (
            "The distance is taken to the Kaplan–Meier estimate, from its first step for as long "
            "as enough rows are under observation."
        )

    def average_gap(self, distance: float) -> str:
        """Write an L1 distance as the mean gap between the two CDFs."""
        low, high = self.range
        return f"{number(min(100 * distance / (high - low), 100))} percentage points"

    def to_dict(self) -> dict[str, Any]:
        return {"range": self.range, "window": self.window, "classes": self.edges is not None}

    def __repr__(self) -> str:
        low, high = (position(end, self.range[1] - self.range[0]) for end in self.range)
        where = "over the observed range" if self.edges is None else "at the class edges"
        if self.overlapping:
            where = f"at {len(self.values) - 1} of the rows' limits"
        return f"{where} from {low} to {high}"
