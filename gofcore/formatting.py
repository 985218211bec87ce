"""Numbers and tables as people read them."""

import csv
import math
import re
from collections.abc import Sequence
from functools import partial

import pandas as pd

# A spreadsheet that is set to another delimiter begins a cell after any of these, quoted or not.
_BREAKS = ";\t\r\n"
_BEFORE_A_FORMULA = re.compile(rf'^(?= *[\t\r])|(?:^|(?<=[{_BREAKS}]))(?=[ "]*[-=+@＝＋－＠])')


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
