"""A column of text to numbers, under one decimal mark and one unit."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from gofcore import checks
from gofcore.advice import Advice
from gofcore.arrays import Flags, Floats
from gofcore.io.values import annotations
from gofcore.io.values.spelling import LONGEST, TO_ASCII, Kind, Spelling, judge

MARK_NAMES = {".": "point", ",": "comma"}
_PARTS = (2, 3, 4, 8, 16, 32, 64)
_OTHER_DIGITS = r"[\x{FF0C}-\x{FF19}\x{0660}-\x{066C}\x{06F0}-\x{06F9}\x{0966}-\x{096F}]"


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
    cells = ascii_digits(cells)
    encoded = pc.dictionary_encode(shapes_of(cells))
    codes = encoded.indices.to_numpy()
    shapes: list[str] = encoded.dictionary.to_pylist()
    counts: list[int] = np.bincount(codes, minlength=len(shapes)).tolist()
    spelt = [judge(shape) for shape in shapes]

    def example(shape: int) -> str:
        return checks.shown(cells[int(np.argmax(codes == shape))].as_py())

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

    values = _convert(cells, codes, counts, shapes, spelt, mark or ".")
    kinds = np.array([s.kind for s in spelt], dtype=np.uint8)[codes]
    found = annotations.settle(
        values, codes, spelt, [_decimals(*pair, mark) for pair in zip(shapes, spelt, strict=True)]
    )
    values = found.values
    kinds[(kinds == Kind.NUMBER) & np.isnan(values)] = Kind.TEXT
    overflowed = np.isinf(values)
    kinds[overflowed], values[overflowed] = Kind.INFINITE, np.nan
    said = (*found.notes, *notes), found.problem or problem
    return Numbers(values, kinds, mark, found.unit, *said, None, found.steps, found.flagged)


def _decimals(shape: str, spelling: Spelling, mark: str | None) -> float:
    """Return the number of decimal places; NaN where they do not show the rounding."""
    if spelling.power or spelling.fraction or spelling.kind != Kind.NUMBER:
        return np.nan
    decimal = mark if mark and mark in spelling.marks else spelling.marks[0]
    return len(shape[slice(*spelling.digits)].partition(decimal)[2])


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
        if like_thousands:
            return ".", "none"
        return ".", "likely" if convention.delimiter == ";" else "sure"
    if any(s.symbol in ("$", "£", "¥", "₹", "USD", "GBP") for s in spelt):
        return ".", "likely"
    if like_thousands and convention.delimiter != ";":
        return ".", "likely"
    return ",", "likely" if convention.delimiter == ";" and not like_thousands else "none"


def _buffers(cells: pa.Array) -> tuple[Any, NDArray[np.uint8]]:
    """Return where each cell starts, and the bytes of all of them."""
    _, offsets, data = cells.buffers()
    starts = np.frombuffer(offsets, np.int32, len(cells) + 1, 4 * cells.offset)
    return starts - starts[0], np.frombuffer(data or b"", np.uint8)[starts[0] : starts[-1]]


def _strings(starts: Any, data: NDArray[np.uint8]) -> pa.Array:
    return pa.StringArray.from_buffers(len(starts) - 1, pa.py_buffer(starts), pa.py_buffer(data))


def ascii_digits(cells: pa.Array) -> pa.Array:
    """Write the digits of other scripts as 0 to 9."""
    if _buffers(cells)[1].max(initial=0) < 128:
        return cells
    foreign = pc.match_substring_regex(cells, _OTHER_DIGITS)
    plain = [cell.translate(TO_ASCII) for cell in cells.filter(foreign).to_pylist()]
    return pc.replace_with_mask(cells, foreign, pa.array(plain, pa.string())) if plain else cells


def shapes_of(cells: pa.Array) -> pa.Array:
    """Apply `spelling.shape_of` to all cells at once."""
    starts, data = _buffers(cells)
    if np.diff(starts).max(initial=0) > LONGEST:
        starts, data = _buffers(pc.utf8_slice_codeunits(cells, 0, LONGEST + 1))
    digit = (data >= ord("0")) & (data <= ord("9"))
    follows_digit = np.concatenate([[False], digit])
    follows_digit[starts] = False
    nine = digit & (follows_digit[:-1] | (data != ord("0")))
    return _strings(starts, np.where(nine, np.uint8(ord("9")), data))


def _convert(
    cells: pa.Array,
    codes: Any,
    counts: list[int],
    shapes: list[str],
    spelt: list[Spelling],
    mark: str,
) -> Floats:
    """Cells of one shape form a matrix of bytes, whose useful columns spell a plain number."""
    values = np.full(len(cells), np.nan)
    order = np.argsort(codes.astype(np.min_scalar_type(len(shapes))), kind="stable")
    starts, data = _buffers(cells.take(order))
    end = 0
    for shape, spelling, count in zip(shapes, spelt, counts, strict=True):
        end += count
        if spelling.kind != Kind.NUMBER:
            continue
        matrix = data[starts[end - count] : starts[end]].reshape(count, -1)
        read = _spelt_by(matrix, shape, spelling, mark)
        values[order[end - count : end]] = 0.0 - read if spelling.negative else read
    return values


def _spelt_by(matrix: NDArray[np.uint8], shape: str, spelling: Spelling, mark: str) -> Floats:
    def number(digits: tuple[int, int]) -> Floats:
        template, places = _template(shape, replace(spelling, digits=digits), mark)
        plain = matrix.take(places, axis=1)
        plain[:, template != ord("9")] = template[template != ord("9")]
        text = _strings(np.arange(len(matrix) + 1, dtype=np.int32) * len(places), plain.ravel())
        return text.cast(pa.float64()).to_numpy()

    read = number(spelling.digits) if spelling.digits[1] else np.zeros(len(matrix))
    if not isinstance(spelling.fraction, tuple):
        return read + spelling.fraction if spelling.fraction else read
    top, bottom = map(number, spelling.fraction)
    is_proper = top < bottom
    if not spelling.digits[1]:
        # Alone, 7/10 is a score and 3/12 a date, but 3/8 is a fraction.
        is_proper &= (np.gcd(top.astype(int), bottom.astype(int)) == 1) & np.isin(bottom, _PARTS)
    return np.where(is_proper, read + top / bottom, np.nan)


def _template(shape: str, spelling: Spelling, mark: str) -> tuple[NDArray[np.uint8], list[int]]:
    """Return the plain number's characters (9 for a digit) and the byte that each comes from."""
    decimal = mark if mark in spelling.marks else spelling.marks
    kept = [
        ("." if shape[i] == decimal else "9", i)
        for i in range(*spelling.digits)
        if shape[i] in f"09{decimal}"
    ]
    if spelling.power:
        kept.append(("e", 0))
        kept += [
            ("9" if shape[i] in "09" else "-", i) for i in range(*spelling.power) if shape[i] != "+"
        ]
    template = np.frombuffer("".join(character for character, _ in kept).encode(), np.uint8)
    return template, [len(shape[:i].encode()) for _, i in kept]
