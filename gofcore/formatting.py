"""Numbers and tables as people read them."""

import csv
import math
import re
from collections.abc import Callable, Sequence
from functools import partial

import pandas as pd

# A spreadsheet that is set to another delimiter begins a cell after any of these, quoted or not.
_BREAKS = ";\t\r\n"
_BEFORE_A_FORMULA = re.compile(rf'^(?= *[\t\r])|(?:^|(?<=[{_BREAKS}]))(?=[ "]*[-=+@＝＋－＠])')
_PLURAL_UNIT = re.compile(
    r"\w*(second|minute|hour|day|week|month|year|mile|metre|meter|yard|gram|pound|tonne|ton|litre"
    r"|liter|gallon|degree|dollar|euro|cycle|volt|watt|byte|count|point)s|(inch)es"
)
# A share below this is written as a power of ten, and not as a percentage.
_TINY_SHARE = 1e-6


def number(value: float, digits: int = 3) -> str:
    """Write `digits` significant digits, but every digit of the whole part: 0.0123, 299,852."""
    if math.isnan(value):
        return "–"
    if math.isinf(value):
        return "∞" if value > 0 else "-∞"
    if value == 0:
        return "0"
    magnitude = math.floor(math.log10(abs(value)))
    if not -5 < magnitude < 12:
        return f"{value:.{digits}g}"
    text = f"{value:,.{max(digits - 1 - magnitude, 0)}f}"
    return text.rstrip("0").rstrip(".") if "." in text else text


def position(value: float, spread: float) -> str:
    """Write a place on the data's axis, to about a hundredth of `spread`: 25.4047, not 25.4."""
    if not (math.isfinite(value) and math.isfinite(spread)) or value == 0 or spread <= 0:
        return number(value)
    extra = math.floor(math.log10(abs(value))) - math.floor(math.log10(spread))
    return number(value, min(3 + max(extra, 0), 15))


def typed(value: float, digits: int = 5) -> str:
    """Write every digit of a number that a person typed, and `digits` of one that was computed."""
    is_typed = math.isclose(float(f"{value:.12g}"), value, rel_tol=1e-15)
    return number(value, 12 if is_typed else digits)


def alike(values: Sequence[float], write: Callable[[float], str]) -> list[str]:
    """Write an estimate and its limits to one decimal place: the finest that `write` gives any.

    Numbers of very different sizes each keep their own significant digits.
    """
    own, sizes = list(map(write, values)), [abs(each) for each in values if each]
    if not sizes or not all(1e-4 <= size < min(1e12, 100 * min(sizes)) for size in sizes):
        return own
    decimals = max(len(each.partition(".")[2]) for each in own)
    return [f"{each:,.{decimals}f}" for each in values]


def chances(shares: Sequence[float]) -> list[str]:
    """Write chances in one unit: as percentages, or all as powers of ten if any is tiny."""
    if any(0 < share < _TINY_SHARE for share in shares):
        return [f"{share:.1e}" if share else "0" for share in shares]
    # Near 1, the digits that matter are those of the complement.
    nines = (-math.floor(math.log10(1 - each)) - 1 if 0.99 < each < 1 else 0 for each in shares)
    return [percent(each, min(3 + more, 12)) for each, more in zip(shares, nines, strict=True)]


def amount(written: str, unit: str) -> str:
    """Put a unit, if there is one, after a written number: 3 minutes, 1 minute."""
    if written in ("1", "-1") and (plural := _PLURAL_UNIT.fullmatch(unit)):
        unit = plural[2] or unit[:-1]
    return f"{written} {unit}".strip()


def counted(count: float, noun: str) -> str:
    """Write a whole number of things: 1 value, 2,000 values."""
    return f"{count:,.0f} {noun}{'s' * (round(count) != 1)}"


def ordinal(rank: float) -> str:
    """Write a percentile's rank: 1st, 12th, 99.9th."""
    nines = max(-math.floor(math.log10(100 - rank)), 0) if rank < 100 else 0
    written = typed(rank, 3 + nines)
    is_regular = not written.isdigit() or written in ("11", "12", "13")
    return written + (
        "th" if is_regular else {"1": "st", "2": "nd", "3": "rd"}.get(written[-1], "th")
    )


def limits(window: tuple[float, float]) -> str:
    """Write the finite ends of a range: "above 60 and below 90"; nothing if it has none."""
    ends = zip(("above", "below"), window, strict=True)
    return " and ".join(f"{word} {typed(end)}" for word, end in ends if math.isfinite(end))


def pvalue(value: float) -> str:
    """Write a p-value for a table: 0.034, or < 0.0001; never 0."""
    if value < 0.0001:
        return "< 0.0001"
    return number(value, 3 if value >= 0.01 else 2)


def p_equals(value: float) -> str:
    """Write a p-value for a sentence: p = 0.034, or p < 0.0001."""
    text = pvalue(value)
    return f"p {text}" if text.startswith("<") else f"p = {text}"


def percent(share: float, digits: int = 3) -> str:
    """Write a share as a percentage: 5%, 97.3%."""
    return f"{number(100 * share, digits)}%"


def listing(items: Sequence[str], most: int = 5) -> str:
    """Join items for a sentence: a, b and c; a, b and 7 more."""
    words = [*items[:most], f"{len(items) - most:,} more"] if len(items) > most else list(items)
    return f"{', '.join(words[:-1])} and {words[-1]}" if len(words) > 1 else "".join(words)


def safe_csv(frame: pd.DataFrame) -> str:
    """Write a table as CSV in which no text cell or name is a formula to a spreadsheet."""

    def defused(cell: object) -> object:
        return _BEFORE_A_FORMULA.sub("'", cell) if isinstance(cell, str) else cell

    safe = frame.apply(lambda c: c if pd.api.types.is_numeric_dtype(c) else c.map(defused))
    write = partial(safe.rename(columns=defused).to_csv, index=False, lineterminator="\n")
    text: str = write()
    # The csv module quotes a cell only for its own delimiter, unless it quotes all text.
    return write(quoting=csv.QUOTE_NONNUMERIC) if re.search("[;\t\r]", text) else text
