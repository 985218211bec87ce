"""A column's cells as numbers and limits, with the reason for each cell that is neither."""

from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from gofcore.arrays import Flags, Floats
from gofcore.io.values.spelling import Kind


class Limits(NamedTuple):
    """The ends between which each value lies: equal if seen, infinite if open, NaN if unknown.

    `strict` marks the rows whose limit is no possible value itself.
    """

    lower: Floats
    upper: Floats
    strict: Flags

    def take(self, rows: Any) -> "Limits":
        """Return these rows."""
        return Limits(self.lower[rows], self.upper[rows], self.strict[rows])


@dataclass(frozen=True, eq=False)
class Numbers:
    """A column's values (NaN where `kinds` is not a number), and what it took to read them.

    `problem` says why the values must not be used as they are.
    """

    values: Floats
    kinds: NDArray[np.uint8]
    decimal: str | None = None
    unit: str = ""
    notes: tuple[str, ...] = ()
    problem: str | None = None
    limits: Limits | None = None
    """Set if any cell gives limits. The value of an interval is its middle."""
    steps: Floats | None = None
    """Set if the cells are in several units: the step of rounding that each shows."""
    flagged: Flags | None = None
    """Set if any cell has one of the flags that life data use for a censored value."""

    def take(self, rows: Any) -> "Numbers":
        """Return these rows."""
        names = ("values", "kinds", "steps", "flagged")
        parts = {name: part[rows] for name in names if (part := getattr(self, name)) is not None}
        return replace(self, limits=self.limits and self.limits.take(rows), **parts)

    def noting(self, *notes: str) -> "Numbers":
        """Return the numbers with these notes too."""
        return replace(self, notes=(*self.notes, *notes))

    def recoded(self, rows: Flags, kind: Kind, value: float, *ends: Any) -> "Numbers":
        """Give the marked rows another kind, value, and the three parts of their `Limits`."""
        before = self.kinds, self.values, *self.ends
        changes: Any = zip((np.uint8(kind), value, *ends), before, strict=True)
        kinds, values, *limits = (np.where(rows, new, old) for new, old in changes)
        return replace(self, values=values, kinds=kinds, limits=Limits._make(limits))

    def without(self, rows: Flags, reason: Kind) -> "Numbers":
        """Take the marked rows as holding no value."""
        found = self.recoded(rows, reason, np.nan, np.nan, np.nan, False)
        return found if self.limits else replace(found, limits=None)

    def censored(
        self, rows: Flags, limit: Any, *notes: str, above: bool, strict: Any = True
    ) -> "Numbers":
        """Take any marked rows as known only to lie beyond `limit`: NaN, if it is yet to come."""
        if not rows.any():
            return self
        lower, upper = (limit, np.inf) if above else (-np.inf, limit)
        return self.recoded(rows, Kind.CENSORED, np.nan, lower, upper, strict).noting(*notes)

    @property
    def ends(self) -> Limits:
        """Each cell's limits, which are equal for a plain number."""
        return self.limits or Limits(self.values, self.values, np.zeros(len(self.values), bool))

    @property
    def places(self) -> Floats:
        """Where each cell stands in an order: at its value, or just beyond its one limit."""
        if self.limits is None:
            return self.values
        lower, upper, _ = self.limits
        above = np.where(np.isnan(lower), np.inf, np.nextafter(lower, np.inf))
        below = np.where(np.isnan(upper), -np.inf, np.nextafter(upper, -np.inf))
        return np.where(upper == np.inf, above, np.where(lower == -np.inf, below, self.values))

    @property
    def has_censored(self) -> bool:
        """True if any cell gives only a bound."""
        return bool((self.kinds == Kind.CENSORED).any())

    @classmethod
    def of(cls, values: Floats) -> "Numbers":
        """Wrap values that were never text."""
        kinds = np.where(np.isnan(values), Kind.MISSING, Kind.NUMBER).astype(np.uint8)
        kinds[np.isinf(values)] = Kind.INFINITE
        return cls(np.where(kinds == Kind.NUMBER, values, np.nan), kinds)
