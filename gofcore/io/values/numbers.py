"""A column of text to numbers, under one decimal mark and one unit."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from gofcore.advice import Advice
from gofcore.arrays import Flags, Floats
from gofcore.checks import shown
from gofcore.io.values import annotations
from gofcore.io.values.shapes import Alike, gathered
from gofcore.io.values.spelling import Kind, Spelling, judge

MARK_NAMES = {".": "point", ",": "comma"}
_PARTS = (2, 3, 4, 8, 16, 32, 64)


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

    def censored(self, rows: Flags, limit: Any, *, above: bool, strict: Any = True) -> "Numbers":
        """Take the marked rows as known only to lie beyond `limit`: NaN, if it is yet to come."""
        lower, upper = (limit, np.inf) if above else (-np.inf, limit)
        return self.recoded(rows, Kind.CENSORED, np.nan, lower, upper, strict)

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


@dataclass(frozen=True)
class Convention:
    """What is known of the decimal mark before a column is read."""

    chosen: str | None = None
    elsewhere: str | None = None
    """The mark that the file's other columns show."""
    delimiter: str | None = None
    """None for a workbook or a frame, where true numbers may stand among numbers as text."""


def shown_mark(spellings: Iterable[tuple[Spelling, int]]) -> str | None:
    """Return the decimal mark that most of these cells prove, if any does."""
    votes: Counter[str] = Counter()
    for spelt, count in spellings:
        if len(spelt.marks) == 1:
            votes[spelt.marks] += count
    return votes.most_common(1)[0][0] if votes else None


def parse(cells: pa.Array, convention: Convention) -> Numbers:
    """Read trimmed cells as numbers."""
    groups, codes = gathered(cells)
    shapes, counts = [alike.shape for alike in groups], [len(alike.rows) for alike in groups]
    spelt = [judge(shape) for shape in shapes]

    def example(shape: int) -> str:
        return shown(groups[shape].cells[0].as_py())

    notes, problem = list[str](), None
    mark = convention.chosen or shown_mark(zip(spelt, counts, strict=True))
    doubtful = next((i for i, s in enumerate(spelt) if s.ambiguous), None)
    certainty = "sure"
    if mark is None and doubtful is not None:
        mark, certainty = _guess_mark(shapes, spelt, counts, convention)
        doubt = f"{example(doubtful)} may hold a decimal mark or a thousands separator"
        choices = {f"The decimal mark is a {n}": {"decimal": m} for m, n in MARK_NAMES.items()}
        if certainty == "none":
            problem = Advice(f"{doubt}. Choose the decimal mark", choices)
        elif certainty == "likely":
            text = f"{doubt}. The decimal mark was taken to be a {MARK_NAMES[mark]}."
            notes.append(Advice(text, choices))
    strays = [i for i, s in enumerate(spelt) if s.marks and mark and mark not in s.marks]
    if strays and convention.chosen and convention.delimiter is not None:
        for i in strays:
            spelt[i] = Spelling(Kind.TEXT)
    elif strays:
        notes.append(f"Decimal points and commas are mixed, as in {example(strays[0])}.")
        if doubtful is not None and not convention.chosen and convention.delimiter is not None:
            notes.append(f"{example(doubtful)} was read with a decimal {MARK_NAMES[mark or '.']}.")

    values, decimals = np.full(len(cells), np.nan), [np.nan] * len(groups)
    for i, (alike, spelling) in enumerate(zip(groups, spelt, strict=True)):
        if spelling.kind == Kind.NUMBER:
            decimal = mark if mark and mark in spelling.marks else spelling.marks[0]
            read = _spelt_by(alike, spelling, decimal)
            values[alike.rows] = 0.0 - read if spelling.negative else read
            if not (spelling.power or spelling.fraction):  # whose places do not show the rounding
                decimals[i] = alike.decimals(spelling.digits, decimal)
    kinds = np.array([s.kind for s in spelt], dtype=np.uint8)[codes]
    found = annotations.settle(values, codes, spelt, decimals)
    values = found.values
    kinds[(kinds == Kind.NUMBER) & np.isnan(values)] = Kind.TEXT
    overflowed = np.isinf(values)
    kinds[overflowed], values[overflowed] = Kind.INFINITE, np.nan
    said = (*found.notes, *notes), found.problem or problem
    return Numbers(values, kinds, mark, found.unit, *said, None, found.steps, found.flagged)


def _guess_mark(
    shapes: list[str], spelt: list[Spelling], counts: list[int], convention: Convention
) -> tuple[str, str]:
    """Choose a mark where every cell with one is like 1,234; say how sure the choice is."""
    seen = {"," if "," in shapes[i] else "." for i, s in enumerate(spelt) if s.ambiguous}
    if convention.elsewhere:
        return convention.elsewhere, "sure"
    if len(seen) == 2:
        return ".", "none"
    # 735 beside 1.459 looks like thousands: decimals would not come in threes or not at all.
    bare = [i for i, s in enumerate(spelt) if s.whole and s.digits[1] - s.digits[0] == 3]
    like_thousands = sum(counts[i] for i in bare) >= max(2, 0.1 * sum(counts))
    if seen == {"."}:
        if convention.delimiter in (",", None):
            return ".", "sure"
        if bare:
            return ".", "none"
        return ".", "likely" if convention.delimiter == ";" else "sure"
    if any(s.symbol in ("$", "£", "¥", "₹", "USD", "GBP") for s in spelt):
        return ".", "likely"
    if like_thousands and convention.delimiter != ";":
        return ".", "likely"
    return ",", "likely" if convention.delimiter == ";" and not like_thousands else "none"


def _spelt_by(alike: Alike, spelling: Spelling, mark: str) -> Floats:
    read = np.zeros(len(alike.rows))
    if spelling.digits[1]:
        read = alike.number(spelling.digits, mark, spelling.power)
    if not isinstance(spelling.fraction, tuple):
        return read + spelling.fraction if spelling.fraction else read
    top, bottom = map(alike.number, spelling.fraction)
    is_proper = top < bottom
    if not spelling.digits[1]:
        # Alone, 7/10 is a score and 3/12 a date, but 3/8 is a fraction.
        is_proper &= (np.gcd(top.astype(int), bottom.astype(int)) == 1) & np.isin(bottom, _PARTS)
    return np.where(is_proper, read + top / bottom, np.nan)
