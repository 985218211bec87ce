"""Which character separates the cells of a text file, judged from its first lines."""

import csv
import re
from collections import Counter
from itertools import pairwise

from gofcore import checks
from gofcore.errors import GofError
from gofcore.io.times.forms import is_time
from gofcore.io.values import units
from gofcore.io.values.spelling import Kind, spelling

SPACES = " "
"""Any run of spaces and tabs."""
WIDE_SPACES = "  "
"""Two spaces or more, as between aligned columns whose cells hold single spaces."""
NONE = "none"
NAMES = {
    ",": "comma",
    ";": "semicolon",
    "\t": "tab",
    "|": "bar",
    SPACES: "spaces",
    WIDE_SPACES: "aligned",
    NONE: "none",
}
COMMENT = r"^\s*(#($|[ !'*=-]|#+\s|[A-Za-z]?[a-z])|//|% )"
_COMMAS_SEPARATE = "Commas were taken to separate columns, not decimals."
_LINES = 400
_HEAD = 1 << 18
_LONGEST_LINE = 20_000


def checked(delimiter: object) -> str:
    """Accept a delimiter as its character or by its name."""
    by_name = {name: mark for mark, name in NAMES.items()} | {"\\t": "\t", "space": SPACES}
    if isinstance(delimiter, str):
        mark = by_name.get(delimiter, delimiter)
        if mark in NAMES or (len(mark) == 1 and mark.isprintable() and mark != '"'):
            return mark
    raise GofError(
        f"The delimiter must be one character or one of {', '.join(NAMES.values())}; "
        f"got {checks.shown(delimiter)}."
    )


def split_line(line: str, delimiter: str) -> list[str]:
    """Split one line, forgiving an unclosed quote."""
    if delimiter == NONE:
        return [re.sub(r'^"(.*)"$', r"\1", line.strip())]
    if delimiter == WIDE_SPACES:
        return re.split(r"\s{2,}|\t", line.strip())
    if delimiter == SPACES:
        line = line.strip().replace("\t", " ")
    try:
        return next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])
    except csv.Error:
        return line.split(delimiter)


def detect(text: bytes, decimal: str | None) -> tuple[str, tuple[str, ...]]:
    """Return the delimiter, and a note if another reading was possible."""
    head = text[:_HEAD].decode(errors="ignore").split("\n")
    if len(text) > _HEAD and len(head) > 2:
        head.pop()
    lines = [s[:_LONGEST_LINE] for s in head if s.strip() and not re.match(COMMENT, s)][:_LINES]
    # Titles and headers stand at the top, so the lower lines show the table's form best.
    body = lines[len(lines) // 3 :] if len(lines) > 2 else lines[-1:]
    if not body:
        return NONE, ()
    scores = {mark: _score(body, mark) for mark in ("\t", ";", "|", ",", WIDE_SPACES, SPACES)}
    whole = sum(spelling(line.strip()).kind != Kind.TEXT for line in body) / len(body)
    for mark in "\t;|":
        if scores[mark] >= 0.6 and scores[mark] >= scores[","] - 0.3:
            return mark, ()
    top = lines[: len(lines) - len(body)] or lines[:1]
    if _are_times(body, top):
        return NONE, ()
    if whole >= 0.6 and (gap := _gap_before_labels(body, top)):
        return gap, ()
    if whole >= 0.6 and (ragged := _ragged_delimiter(lines)):
        return ragged, ()
    if whole >= 0.6:
        return _commas_in_numbers(lines, decimal) if scores[","] else _one_number_a_line(lines)
    if decimal == "," or _spaces_between_decimal_commas(body):
        scores[","] /= 2
    if _width(body, SPACES) > _width(body, WIDE_SPACES) and _all_numbers(body):
        scores[WIDE_SPACES] = 0
    best = max(scores, key=lambda mark: scores[mark] + 0.2 * (mark == ","))
    if scores[best] < 0.3:
        # A table of words alone is still shown in its columns.
        return next((m for m in "\t;," if _width(body, m) > 1), NONE), ()
    if best == WIDE_SPACES and _width(lines[:1], SPACES) == _width(body, SPACES):
        return (SPACES if _width(lines[:1], best) != _width(body, best) else best), ()
    return best, ()


def _header(top: list[str]) -> str:
    """Return the last line of words above the values."""
    words = [s for s in top if not is_time(s.strip()) and not re.match(r"\W*[0-9]", s)]
    return words[-1] if words else ""


def _are_times(body: list[str], top: list[str]) -> bool:
    """True for one duration or timestamp a line, which may hold spaces or a comma."""
    cells = [split_line(line, NONE)[0] for line in body]
    times = [cell for cell in cells if is_time(cell)]
    others = sum(spelling(cell).kind != Kind.TEXT for cell in cells)
    if not times or len(times) + others < 0.6 * len(cells):
        return False
    header = _header(top)
    if len(split_line(header, WIDE_SPACES)) > 1 and all("  " in cell for cell in times):
        return False
    # 06:04,2 is a time with tenths, unless two names or uneven digits show a second column.
    tails = [found[1] for line in body if (found := re.search(r",([0-9]+)\s*$", line))]
    if 2 * len(tails) < len(body):
        return "," not in header or not any("," in line for line in body) or ", " in header
    return "," not in header and (bool(header) or len(set(map(len, tails))) == 1)


def _gap_before_labels(body: list[str], top: list[str]) -> str | None:
    """Tell a number and a label, such as ``36.7   Köln``, from a number with its unit."""
    is_wide, names = _width(body, WIDE_SPACES) == 2, _header(top)
    parts = (split_line(line, WIDE_SPACES) if is_wide else line.split() for line in body)
    pairs = [each for each in parts if len(each) == 2]
    labels = {word for _, word in pairs if word.isalpha()}
    if len(pairs) < 0.6 * len(body) or not labels or "," in names:
        return None
    if is_wide and len(split_line(names, WIDE_SPACES)) == 2:
        return WIDE_SPACES
    are_words = len(labels) > 1 and any(len(w) > 2 and not units.meanings(w) for w in labels)
    return SPACES if are_words and len(names.split()) in (0, 2) else None


def _ragged_delimiter(lines: list[str]) -> str | None:
    """Find the delimiter of a table in which only the first column is long."""
    others = [line for line in lines if spelling(line.strip()).kind == Kind.TEXT]
    for mark in "\t;,":
        full = sum(sum(_numbers(line, mark)) > 1 for line in others)
        if full > 1 and 2 * full >= len(others):
            return mark
    return None


def _width(lines: list[str], delimiter: str) -> int:
    return Counter(len(split_line(line, delimiter)) for line in lines).most_common(1)[0][0]


def _numbers(line: str, delimiter: str) -> list[bool]:
    cells = [cell.strip() for cell in split_line(line, delimiter)[:200]]
    return [spelling(cell).kind == Kind.NUMBER or is_time(cell) for cell in cells]


def _all_numbers(lines: list[str]) -> bool:
    """True if single spaces stand between numbers too, and not within cells such as 1h 5m."""

    def is_plain(line: str) -> bool:
        wide = split_line(line, WIDE_SPACES)[:200]
        is_parted = any(" " in c and (is_time(c) or "/" in c) for c in wide) and len(wide) > 1
        return all(_numbers(line, SPACES)) and not is_parted

    return sum(map(is_plain, lines)) >= 0.9 * len(lines)


def _score(lines: list[str], delimiter: str) -> float:
    """The share of lines that split into several cells, a number among them."""
    rows = [_numbers(line, delimiter) for line in lines if delimiter in line]
    return sum(len(row) > 1 and any(row) for row in rows) / len(lines)


def _spaces_between_decimal_commas(lines: list[str]) -> bool:
    """True for ``1,5 2,7`` and ``A 2,7``; not for ``1, 5`` or for a date, a time and a value."""
    parts = [part.strip() for line in lines[:30] for part in line.split(",")[:50]]
    if any(" " in part and is_time(part) for part in parts):  # 1,05 Feb 2024
        return False
    cells = [cell for line in lines for cell in line.split()[:200] if "," in cell]
    if not all(re.fullmatch(r"\S*[0-9],[0-9]\S*", cell) for cell in cells):
        return False
    return sum(spelling(cell).kind == Kind.NUMBER for cell in cells) >= 0.9 * len(cells) > 0


def _one_number_a_line(lines: list[str]) -> tuple[str, tuple[str, ...]]:
    """Tell ``1 234`` with a thousands gap from two columns of whole numbers."""
    numbers = [line.strip() for line in lines if spelling(line.strip()).kind == Kind.NUMBER]
    if not numbers or not all(re.search(r"[0-9] [0-9]+(?![0-9]*/)", line) for line in numbers):
        return NONE, ()
    width = _width(numbers, SPACES)
    named = len(lines) > len(numbers) and len(lines[0].split()) == width
    if width > 2 or _counts_up([line.split()[0] for line in numbers]) or named:
        return SPACES, ("Spaces were taken to separate columns, not thousands.",)
    return NONE, ("Spaces were taken to separate thousands, not columns.",)


def _commas_in_numbers(lines: list[str], decimal: str | None) -> tuple[str, tuple[str, ...]]:
    """Tell ``38,81`` with a decimal comma from two columns of whole numbers."""
    is_number = [spelling(line.strip()).kind == Kind.NUMBER for line in lines]
    rows = [line.strip().split(",") for line, yes in zip(lines, is_number, strict=True) if yes]
    if not rows or any('"' in row[0] for row in rows) or all(row[-1] == "" for row in rows):
        return ",", ()
    if decimal == ",":
        return NONE, ()
    if len(rows[0]) > 5:  # more groups of thousands than a float has digits for
        return ",", ()
    first = is_number.index(True)
    header = split_line(lines[first - 1], ",") if first else []
    padded = any(re.match(r"0[0-9]", part) for row in rows for part in row[1:])
    uneven = sum(len(row) != len(rows[0]) for row in rows) > 0.02 * len(rows)
    if len(header) == 1 or padded:
        return NONE, ()
    if header and len(header) == max(map(len, rows)):
        # "weight, kg" over 61,5 is one name: a program would space all its lines alike.
        if ", " not in lines[first - 1]:
            return ",", ()
        if not uneven and not re.search(r", \W?\w{1,3}\W?$", lines[first - 1]):
            return ",", (_COMMAS_SEPARATE,)
    elif not uneven:
        in_threes = all(re.match(r"[0-9]{3}\b", part) for row in rows for part in row[1:])
        if _counts_up([row[0] for row in rows]) or (decimal == "." and not in_threes):
            return ",", (_COMMAS_SEPARATE,)
    return NONE, (
        f"Each line, such as {checks.shown(lines[first].strip())}, was read as one number. "
        "If the comma separates columns, set the delimiter.",
    )


def _counts_up(cells: list[str]) -> bool:
    """True for an index, years or the classes of a frequency table."""
    if len(cells) < 4 or not all(cell.isascii() and cell.isdigit() for cell in cells):
        return False
    steps = {int(after) - int(before) for before, after in pairwise(cells)}
    return len(steps) == 1 and steps != {0}
