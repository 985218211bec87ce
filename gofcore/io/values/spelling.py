"""What one cell's text means: a number as people write it, a missing value, or words.

Only a cell's shape matters here: its text with digits turned into nines. A column has few shapes,
so each is judged once and the cells are converted in bulk.
"""

import re
import unicodedata
from dataclasses import dataclass, replace
from enum import IntEnum
from typing import Any, TypeAlias

Span: TypeAlias = tuple[int, int]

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
    NO_UNIT = 8


REASONS = {
    Kind.EMPTY: "empty",
    Kind.MISSING: "marked as missing",
    Kind.ERROR: "spreadsheet error",
    Kind.CENSORED: "censored",
    Kind.INFINITE: "infinite",
    Kind.TEXT: "not a number",
    Kind.NO_STATUS: "without a status",
    Kind.NO_UNIT: "without a unit",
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
_UNIT = rf"[%‰]|{_CURRENCY}|(?:°|[^\W\d_¹²³¼-¾⅐-⅞]){{1,11}}[²³]?(?:/[^\W\d_]{{1,5}}[²³]?)?"
_FOOTNOTE = (
    r"\*{1,3}|[\#†‡§!?^¹²³⁴ᵃᵇᶜᵈᵉᵖʳ]{1,2}|\([a-zA-Z*]{1,3}\)|"
    r"\[(?:[a-zA-Z]{1,3}|(?:note\ )?9{1,2})\]"
)
_NUMBER = re.compile(
    rf"""(?:="|['"\[])?(?P<star>\*)?(?P<open>\()?
    (?P<sign>[+{_MINUS}])?\s?(?:(?P<currency>{_CURRENCY})\s*(?P<inner>[({_MINUS}])?)?
    (?P<digits>[.,]?[0-9](?:[0-9.,]|[{_GROUPING}](?=[0-9]))*)
    (?:[eEdD](?P<power>[+{_MINUS}]?[0-9]+))?
    (?P<trailing>-)?(?P<gap>\s*)(?P<unit>{_UNIT})??(?P<close>\))?
    \s?(?P<flag>{_FOOTNOTE})?['"\]]?(?:\s+\#.*)?""",
    re.VERBOSE,
)
_FRACTION = re.compile(
    rf"""(?P<sign>[{_MINUS}])?(?:(?P<digits>[0-9]+)(?:[ \u00a0-]|(?![0-9/⁄])))?
    (?:(?P<top>9{{1,2}})[/⁄](?P<bottom>9{{1,2}})|(?P<vulgar>[¼-¾⅐-⅞]))
    \s*(?P<unit>{_UNIT}|["″])?""",
    re.VERBOSE,
)
_PLUS_MINUS = r"\s*(?:±|\+/?[-−]|\\pm)\s*[0-9.,]*[0-9](?:[eE][-+]?[0-9]+)?"
_UNCERTAIN = (
    re.compile(rf"\((?P<number>[^()]+?){_PLUS_MINUS}\)\s*(?P<unit>{_UNIT})?"),
    re.compile(rf"(?P<number>.+?){_PLUS_MINUS}\s?(?:%|(?P<unit>{_UNIT}))?"),
    re.compile(rf"(?P<number>.*[.,][0-9]+)\(9{{1,2}}\)\s*(?P<unit>{_UNIT})?"),
)
_DIGIT = re.compile(r"[1-9]|(?<=[0-9])0")
_SYMBOL = re.compile(rf"[%‰]|{_CURRENCY}")
_OTHERS = {
    Kind.MISSING: re.compile(
        rf"(?i)[{_MINUS}.?*_/…]+|:(?: [a-z]{{1,3}})?|-?nan|n[./]?a\.?|<na>|nat|null|none|nil|"
        r"missing|unknown|\\n|k\.\s?a\.|\(?(?:blank|empty|null)\)?|not available|no data"
    ),
    Kind.ERROR: re.compile(r"#(?:[A-Z/0¡¿]+[!?]|N/?[AVD]|#+)|Err:[0-9]+"),
    Kind.CENSORED: re.compile(
        rf"(?i)[<>≤≥＜＞]=?\s*(?:[{_MINUS}$€£]?[.,]?[0-9].*|[A-Z]{{2,4}})|[0-9][0-9.,]*\+|"
        r"n[./]?d\.?|bdl|bl[od]?q|lo[dq]|not detected|non-?detect"
    ),
    Kind.INFINITE: re.compile(rf"(?i)[+{_MINUS}]?(?:inf|infinity|∞)"),
}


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
    digits: Span = (0, 0)
    power: Span | None = None
    negative: bool = False
    symbol: str = ""
    """A currency, or a percent sign."""
    letters: str = ""
    """What follows the number, which may be a unit (12 mm), a flag (12 p) or a label (12b)."""
    set_off: bool = False
    """True if a space stands before the letters."""
    whole: bool = False
    """True without any point or comma."""
    footnote: str = ""
    is_uncertain: bool = False
    """True if an uncertainty follows, as in 12.5 ± 0.2."""
    fraction: tuple[Span, Span] | float | None = None
    """Where a fraction's two numbers stand; or its value, if it is one character."""

    @property
    def unit(self) -> str:
        """All that may be a unit."""
        return " ".join(filter(None, (self.symbol, self.letters)))

    @property
    def ambiguous(self) -> bool:
        """True for 1,234, whose value depends on the decimal mark."""
        return len(self.marks) == 2 and not self.whole


def shape_of(cell: str) -> str:
    """Turn digits into nines, but keep a leading zero: 0,123 has no thousands."""
    cell = cell[: LONGEST + 1]
    return _DIGIT.sub("9", cell if cell.isascii() else cell.translate(TO_ASCII))


def spelling(cell: str) -> Spelling:
    """Judge one trimmed cell."""
    return judge(shape_of(cell))


def is_blank(cell: str) -> bool:
    """True for a cell of a column of words that says nothing. There, "none" is a word."""
    is_missing = spelling(cell).kind in (Kind.EMPTY, Kind.MISSING, Kind.ERROR)
    return is_missing and cell.casefold() != "none"


def judge(shape: str) -> Spelling:
    """Judge the shape of a trimmed cell."""
    if not shape:
        return Spelling(Kind.EMPTY)
    if len(shape) > LONGEST or shape in ("Na", "Nd"):  # sodium and neodymium
        return Spelling(Kind.TEXT)
    if match := _NUMBER.fullmatch(shape):
        return _number(match)
    if match := _FRACTION.fullmatch(shape):
        return _fraction(match)
    for pattern in _UNCERTAIN:
        match = pattern.fullmatch(shape)
        if match and (number := _NUMBER.fullmatch(shape, *match.span("number"))):
            spelt = replace(_number(number), is_uncertain=True)
            return spelt if spelt.unit else replace(spelt, set_off=True, **_units(match["unit"]))
    return Spelling(next((kind for kind, p in _OTHERS.items() if p.fullmatch(shape)), Kind.TEXT))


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
        set_off=bool(match["gap"]),
        whole="." not in digits and "," not in digits,
        footnote=match["flag"] or match["star"] or "",
        **_units(match["currency"], match["unit"]),
    )


def _units(*parts: str | None) -> dict[str, Any]:
    symbols = [part for part in parts if part and _SYMBOL.fullmatch(part)]
    letters = [part for part in parts if part and part not in symbols]
    return {"symbol": " ".join(symbols), "letters": "".join(letters)}


def _fraction(match: re.Match[str]) -> Spelling:
    vulgar, parts = match["vulgar"], (match.span("top"), match.span("bottom"))
    return Spelling(
        Kind.NUMBER,
        ".,",
        match.span("digits") if match["digits"] else (0, 0),
        negative=bool(match["sign"]),
        whole=True,
        fraction=unicodedata.numeric(vulgar) if vulgar else parts,
        **_units(re.sub('["″]', "", match["unit"] or "")),
    )
