"""What one cell's text means: a number as people write it, a missing value, or words.

Only a cell's shape matters here: its text with digits turned into nines. A column has few shapes,
so each is judged once and the cells are converted in bulk.
"""

import re
from dataclasses import dataclass
from enum import IntEnum

LONGEST = 80
"""No longer cell is a number."""


class Kind(IntEnum):
    """What a cell holds."""

    NUMBER = 0
    EMPTY = 1
    MISSING = 2
    ERROR = 3
    CENSORED = 4
    INFINITE = 5
    TEXT = 6
    NO_STATUS = 7


REASONS = {
    Kind.EMPTY: "empty",
    Kind.MISSING: "marked as missing",
    Kind.ERROR: "spreadsheet error",
    Kind.CENSORED: "censored",
    Kind.INFINITE: "infinite",
    Kind.TEXT: "not a number",
    Kind.NO_STATUS: "without a status",
}

TO_ASCII = {
    zero + digit: str(digit) for zero in (0xFF10, 0x0660, 0x06F0, 0x0966) for digit in range(10)
} | {0xFF0E: ".", 0xFF0C: ",", 0x066B: ".", 0x066C: ","}
"""Full-width, Arabic and Devanagari digits and marks."""

_CURRENCY = (
    r"[A-Z]{0,2}[$€£¥₹₩₽₺₪₫฿₱₦¤￥]|USD|EUR|GBP|CHF|JPY|CNY|INR|CAD|AUD|NZD|SEK|NOK|DKK|PLN|BRL|ZAR"
    r"|kr\.?|Fr\.|Rs\.?"
)
_MINUS = r"\-−–—‐‑﹣－"
_GAP = " \u00a0\u202f\u2009\u2007"
_GROUPING = f"{_GAP}'’_"
_NUMBER = re.compile(
    rf"""(?:="|['"\[])?(?P<open>\()?
    (?P<sign>[+{_MINUS}])?\s?(?:(?P<currency>{_CURRENCY})\s*(?P<inner>[({_MINUS}])?)?
    (?P<digits>[.,]?[0-9](?:[0-9.,]|[{_GROUPING}](?=[0-9]))*)
    (?:[eEdD](?P<power>[+{_MINUS}]?[0-9]+))?
    (?P<trailing>-)?\s*
    (?P<unit>[%‰]|{_CURRENCY}|(?:°|[^\W\d_]){{1,8}}[²³]?(?:/[^\W\d_]{{1,5}}[²³]?)?)?
    (?P<close>\))?['"\]]?(?:\s+\#.*)?""",
    re.VERBOSE,
)
_DIGIT = re.compile(r"[1-9]|(?<=[0-9])0")
_SYMBOL = re.compile(rf"[%‰]|{_CURRENCY}")
_MISSING = re.compile(
    rf"[{_MINUS}.?*_/…]+|-?nan|n[./]?a\.?|<na>|nat|null|none|nil|missing|unknown|\\n|k\.\s?a\.|"
    r"\(?(?:blank|empty|null)\)?|not available|no data",
    re.IGNORECASE,
)
_ERROR = re.compile(r"#(?:[A-Z/0¡¿]+[!?]|N/?[AVD]|#+)|Err:[0-9]+")
_CENSORED = re.compile(
    rf"[<>≤≥＜＞]=?\s*(?:[{_MINUS}$€£]?[.,]?[0-9].*|[A-Z]{{2,4}})|[0-9][0-9.,]*\+|"
    r"n[./]?d\.?|bdl|bl[od]?q|lo[dq]|not detected|non-?detect",
    re.IGNORECASE,
)
_INFINITE = re.compile(rf"[+{_MINUS}]?(?:inf|infinity|∞)", re.IGNORECASE)


def _convention(decimal: str, thousands: str) -> re.Pattern[str]:
    # Groups of three, or of two as in India; one separator throughout.
    grouped = rf"[1-9][0-9]{{0,2}}([{thousands}{_GROUPING}])(?:[0-9]{{2,3}}\1)*[0-9]{{3}}"
    return re.compile(rf"(?:{grouped}|[0-9]*)(?:[{decimal}][0-9]*)?")


_CONVENTIONS = {".": _convention(".", ","), ",": _convention(",", ".")}


@dataclass(frozen=True)
class Spelling:
    """How to read all cells of one shape. Positions count characters."""

    kind: Kind
    marks: str = ""
    """The decimal marks under which this is a number."""
    digits: tuple[int, int] = (0, 0)
    power: tuple[int, int] | None = None
    negative: bool = False
    unit: str = ""
    whole: bool = False
    """True without any point, comma or exponent."""

    @property
    def ambiguous(self) -> bool:
        """True for 1,234, whose value depends on the decimal mark."""
        return len(self.marks) == 2 and not self.whole

    @property
    def worded(self) -> bool:
        """True if letters follow, which may be a unit (12 mm) or make a label (12b)."""
        return bool(self.unit) and not _SYMBOL.fullmatch(self.unit)


def shape_of(cell: str) -> str:
    """Turn digits into nines, but keep a leading zero: 0,123 has no thousands."""
    cell = cell[: LONGEST + 1]
    return _DIGIT.sub("9", cell if cell.isascii() else cell.translate(TO_ASCII))


def spelling(cell: str) -> Spelling:
    """Judge one trimmed cell."""
    return judge(shape_of(cell))


def judge(shape: str) -> Spelling:
    """Judge the shape of a trimmed cell."""
    if not shape:
        return Spelling(Kind.EMPTY)
    if len(shape) > LONGEST or shape in ("Na", "Nd"):  # sodium and neodymium
        return Spelling(Kind.TEXT)
    if match := _NUMBER.fullmatch(shape):
        return _number(match)
    patterns = (
        (_MISSING, Kind.MISSING),
        (_ERROR, Kind.ERROR),
        (_CENSORED, Kind.CENSORED),
        (_INFINITE, Kind.INFINITE),
    )
    return Spelling(next((kind for p, kind in patterns if p.fullmatch(shape)), Kind.TEXT))


def _number(match: re.Match[str]) -> Spelling:
    digits = match["digits"]
    marks = "".join(mark for mark, pattern in _CONVENTIONS.items() if pattern.fullmatch(digits))
    if match["power"]:
        marks = "".join(m for m in marks if set(digits) <= set(f"0123456789{m}"))
    bracketed = bool(match["open"]) or match["inner"] == "("
    signs = [s for s in match.group("sign", "inner", "trailing") if s and s != "("]
    if not marks or bracketed != bool(match["close"]) or len(signs) + bracketed > 1:
        return Spelling(Kind.TEXT)
    return Spelling(
        Kind.NUMBER,
        marks,
        match.span("digits"),
        match.span("power") if match["power"] else None,
        negative=bracketed or (bool(signs) and signs[0] != "+"),
        unit=" ".join(part for part in match.group("currency", "unit") if part),
        whole="." not in digits and "," not in digits,
    )
