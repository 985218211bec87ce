"""Which character separates the cells of a text file, judged from its first lines.

`csv` does the splitting. Its sniffer, like CleverCSV's, would part 38,81 and 3.3 mm, so each
delimiter is judged here by whether it leaves whole numbers and times.
"""

import csv
import re
from collections import Counter
from itertools import pairwise

from gofcore.advice import Advice
from gofcore.checks import shown
from gofcore.errors import GofError
from gofcore.io.times.forms import is_time, is_value
from gofcore.io.values import units
from gofcore.io.values.spelling import Kind, spelling

SPACES = " "
"""Any run of spaces and tabs."""
WIDE_SPACES = "  "
"""Two spaces or more, as between aligned columns whose cells hold single spaces."""
NONE = "none"
NAMES = {",": "comma", ";": "semicolon", "\t": "tab", "|": "bar"}
NAMES |= {SPACES: "spaces", WIDE_SPACES: "aligned", NONE: "none"}
COMMENT = r"^\s*(#($|[ !'*=-]|#+\s|[A-Za-z]?[a-z])|//|% )"
_LINES, _HEAD, _LONGEST_LINE = 400, 1 << 18, 20_000
Found = tuple[str, Advice | None]
"""A delimiter; and a note if another reading was possible, or a question with two choices."""


def checked(delimiter: object) -> str:
    """Accept a delimiter as its character or by its name."""
    by_name = {name: mark for mark, name in NAMES.items()} | {"\\t": "\t", "space": SPACES}
    if isinstance(delimiter, str):
        mark = by_name.get(delimiter, delimiter)
        if mark in NAMES or (len(mark) == 1 and mark.isprintable() and mark != '"'):
            return mark
    raise GofError(
        f"The delimiter must be one character or one of {', '.join(NAMES.values())}; "
        f"got {shown(delimiter)}."
    )


def split_line(line: str, delimiter: str) -> list[str]:
    """Split one line, forgiving an unclosed quote."""
    line = line[: csv.field_size_limit()]
    if delimiter in (SPACES, WIDE_SPACES):
        line, delimiter = re.sub(rf"\s{{{len(delimiter)},}}|\t", "\t", line.strip()), "\t"
    mark = "\0" if delimiter == NONE else delimiter
    cells = next(csv.reader([line], delimiter=mark, skipinitialspace=True), [])
    return [cell.strip() for cell in cells]


def detect(text: bytes, decimal: str | None) -> Found:
    """Find the delimiter of UTF-8 text."""
    head = text[:_HEAD].decode(errors="ignore").split("\n")
    if len(text) > _HEAD and len(head) > 2:
        head.pop()
    lines = [s[:_LONGEST_LINE] for s in head if s.strip() and not re.match(COMMENT, s)][:_LINES]
    # Titles and headers stand at the top, so the lower lines show the table's form best.
    body = lines[len(lines) // 3 :] if len(lines) > 2 else lines[-1:]
    if not body:
        return NONE, None
    scores = {mark: _score(body, mark) for mark in ("\t", ";", "|", ",", WIDE_SPACES, SPACES)}
    for mark in "\t;|":
        if scores[mark] >= 0.6 and scores[mark] >= scores[","] - 0.3:
            return mark, None
    if sum(map(_is_one_cell, body)) >= 0.6 * len(body):
        return _one_column_or_more(lines, decimal)
    if decimal == "," or _spaces_between_decimal_commas(body):
        scores[","] /= 2
    if _width(body, SPACES) > _width(body, WIDE_SPACES) and _all_numbers(body):
        scores[WIDE_SPACES] = 0
    best = max(scores, key=lambda mark: scores[mark] + 0.2 * (mark == ","))
    if scores[best] < 0.3:
        # A table of words alone is still shown in its columns.
        return next((m for m in "\t;," if _width(body, m) > 1), NONE), None
    is_named = _width(lines[:1], SPACES) == _width(body, SPACES)
    is_narrow = best == WIDE_SPACES and is_named and _width(lines[:1], best) != _width(body, best)
    return SPACES if is_narrow else best, None


def _is_one_cell(line: str) -> bool:
    # Debits and credits may end in a point. Another short word with one, as Calif., is a label.
    cell = re.sub(r"(?i)(?<=\b[dc]r)\.$", "", line.strip())
    return spelling(cell).kind != Kind.TEXT or is_time(cell.strip('"'))


def _one_column_or_more(lines: list[str], decimal: str | None) -> Found:
    """Each line could be one cell, as 38,81 and 1 234 and 06:04,2 and 36.7 Köln could. Is it?"""
    others = [line for line in lines if not _is_one_cell(line)]
    for mark in "\t;,":  # only the first column is long
        full = sum(sum(map(is_value, split_line(line, mark))) > 1 for line in others)
        if full > 1 and 2 * full >= len(others):
            return mark, None
    values = [line.strip() for line in lines if _is_one_cell(line) and re.search(r"\d", line)]
    top = lines[: max(1, len(lines) // 3)]
    names = [line for line in top if line.strip() not in values and not re.match(r"\W*\d", line)]
    header = names[-1] if names else ""
    if any("," in line for line in values) and (found := _commas(values, header, decimal)):
        return found
    if not values or _width(values, SPACES) < 2:
        return NONE, None
    if _width(values, WIDE_SPACES) == _width([header], WIDE_SPACES) > 1:
        return WIDE_SPACES, None
    labels = {words[1] for line in values if len(words := line.split()) == 2 and words[1].isalpha()}
    if len(labels) > 1 and any(len(word) > 2 and not units.meanings(word) for word in labels):
        return SPACES if len(header.split()) in (0, 2) and "," not in header else NONE, None
    if not all(re.fullmatch(r"\D*[0-9]+( [0-9]+)+([.,][0-9]+)?\D*", line) for line in values):
        return NONE, None
    is_named = len(header.split()) == (width := _width(values, SPACES))
    return _either(SPACES, values, width > 2 or is_named or _counts_up(values, SPACES))


def _commas(values: list[str], header: str, decimal: str | None) -> Found | None:
    """Tell a decimal comma, or one between thousands, from one between columns."""
    rows, names = [line.split(",") for line in values], split_line(header, ",")
    tails = [part for row in rows for part in row[1:]]
    if any(map(is_time, values)):
        # 06:04,2 has tenths, unless two names or uneven digits show a second column.
        digits = {len(tail) for tail in tails if tail.isdigit()}
        is_named = len(names) > 1 and (bool(digits) or ", " not in header)
        return (",", None) if is_named or (not header and len(digits) > 1) else None
    if any('"' in row[0] for row in rows) or not any(tails) or len(rows[0]) > 5:
        return ",", None
    if decimal == "," or len(names) == 1 or any(re.match(r"0[0-9]", tail) for tail in tails):
        return None
    is_even = sum(len(row) != len(rows[0]) for row in rows) <= 0.02 * len(rows)
    digits = {len(tail) for tail in tails}
    if len(names) == max(map(len, rows)):
        # "weight, kg" over 61,5 is one name: a program would space all its lines alike.
        if ", " not in header:
            return ",", None
        return _either(",", values, is_even and not re.search(r", \W?\w{1,3}\W?$", header))
    in_threes = all(re.match(r"[0-9]{3}\b", tail) for tail in tails)
    if is_even and (_counts_up(values, ",") or (decimal == "." and not in_threes)):
        return _either(",", values, True)
    # Decimals keep all their last zeros or none, and a tenth of them start with a zero.
    is_odd = any(tail[1:].endswith("0") for tail in tails) if len(digits) > 1 else len(tails) > 50
    is_open = is_even and is_odd and max(digits) > 1 and len({row[0] for row in rows}) > 4
    return _either(",", values, None if is_open and all(map(str.isdigit, tails)) else False)


def _either(mark: str, values: list[str], separates: bool | None) -> Found:
    """Say how lines that may be one number or several were read, or ask if that is open."""
    line = f"line such as {shown(values[0])}"
    one = {"Each line is one number": {"delimiter": NONE}}
    several = {"Each line has several columns": {"delimiter": NAMES[mark]}}
    if separates is None:
        return NONE, Advice(f"Is a {line} one number, or several?", one | several)
    if separates:
        return mark, Advice(f"Each {line} was read as several columns.", one)
    return NONE, Advice(f"Each {line} was read as one number.", several)


def _width(lines: list[str], delimiter: str) -> int:
    return Counter(len(split_line(line, delimiter)) for line in lines).most_common(1)[0][0]


def _score(lines: list[str], delimiter: str) -> float:
    """The share of lines that split into several cells, a number among them."""
    rows = [split_line(line, delimiter)[:200] for line in lines if delimiter in line]
    return sum(len(row) > 1 and any(map(is_value, row)) for row in rows) / len(lines)


def _all_numbers(lines: list[str]) -> bool:
    """True if single spaces stand between numbers too, and not within cells such as 1h 5m."""

    def is_plain(line: str) -> bool:
        wide = split_line(line, WIDE_SPACES)[:200]
        is_parted = any(" " in c and (is_time(c) or "/" in c) for c in wide) and len(wide) > 1
        return all(map(is_value, line.split()[:200])) and not is_parted

    return sum(map(is_plain, lines)) >= 0.9 * len(lines)


def _spaces_between_decimal_commas(lines: list[str]) -> bool:
    """True for ``1,5 2,7`` and ``A 2,7``; not for ``1, 5`` or for a date, a time and a value."""
    parts = [part.strip() for line in lines[:30] for part in line.split(",")[:50]]
    if any(" " in part and is_time(part) for part in parts):  # 1,05 Feb 2024
        return False
    cells = [cell for line in lines for cell in line.split()[:200] if "," in cell]
    if not all(re.fullmatch(r"\S*[0-9],[0-9]\S*", cell) for cell in cells):
        return False
    return sum(spelling(cell).kind == Kind.NUMBER for cell in cells) >= 0.9 * len(cells) > 0


def _counts_up(lines: list[str], delimiter: str) -> bool:
    """True if the first cells are an index, years or the classes of a frequency table."""
    cells = [line.split(delimiter)[0] for line in lines]
    if len(cells) < 4 or not all(cell.isascii() and cell.isdigit() for cell in cells):
        return False
    steps = {int(after) - int(before) for before, after in pairwise(cells)}
    return len(steps) == 1 and steps != {0}
