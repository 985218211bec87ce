"""The first rows of a file: which hold names, which units or formats, and which data."""

import re
from collections import Counter
from itertools import pairwise

import numpy as np

from gofcore.arrays import Ints
from gofcore.io.cells import Cells
from gofcore.io.names import is_usual_name
from gofcore.io.times.forms import is_time, judge
from gofcore.io.values.spelling import Kind, shape_of, spelling

UNIT = re.compile(
    r"[(\[].*[)\]]|units?:?|in \w{1,8}|[%‰$€£]|°[CF]?|\w{1,4}[²³]?/\w{1,4}[²³]?|"
    r"[kcmµμunhMG]?(?:m[²³23]?|g|s|[lL]|Pa|Hz|Wh?|V|J|N|mol|bar)|[AKht]|"
    r"mins?|minutes|sec|seconds|hrs?|hours|days|years|yrs?|in|ft|lbs?|oz|mph|psi|rpm|pp[mb]|dB|"
    r"(?i:deg(?:rees?)?[ _]?(?:[CFKT]|north|east)?|celsius|volts?|inches|feet|knots|cfs)|UTC|TS|RN|"
    r"USD|EUR|GBP|CHF|miles|metres|meters|percent|units"
)
_FORMAT = re.compile(
    # RDB's 15s and 10d, printf's %5.2f, Fortran's F8.2, and types such as VARCHAR(20) and <dbl>.
    r"[0-9]{1,3}[sdnSDN][<>]?|%-?[0-9.]*[dfgs]|[AIFE][0-9]{1,3}(?:\.[0-9]+)?|"
    r"(?i:<?(?:u?int(?:eger)?|float|double|dbl|real|long|decimal|numeric|str(?:ing)?|"
    r"(?:var)?char|chr|fct|dttm|bool(?:ean)?|object|datetime|[iuf](?=[0-9]))"
    r"[0-9]*(?:[(\[].*[)\]])?>?)|"
    # How a logger made each value, and a survey's keys.
    r"Smp|Avg|Tot|WVc|\{\"ImportId\".*"
)
_FORMAT_OR_NAME = re.compile(r"(?i:date|time|timestamp|text|number|min|max|std|[sdn])")
_SLIP = re.compile(
    r"(?:about|approx\w*|around|ca|circa|roughly|nearly|etwa|[~≈])\.? ?[$€£]?[0-9].*|"
    r"[0-9]+[.,][0-9.,]*[^\w ].*|[0-9]+[.,]{2}[0-9]+|[0-9][0-9.,]*\?+|[0-9Ol]+[.,][0-9Ol]+",
    re.IGNORECASE,
)
"""A number that was guessed or mistyped."""
EXCUSE = re.compile(
    r"pending|tb[acd]|err(?:or)?|fail(?:ed)?|fault|broken|lost|trace|refused|invalid|offline|"
    r"overflow|overload|time ?out|timed out|skipped|absent|closed|void|cancell?ed|withheld|"
    r"suppressed|illegible|damaged|spoilt|dn[fsq]|todo|see \w.*|not(?: [a-z]+){1,2}|too \w+|"
    r"no (?:reading|result|value|sample|signal|answer)|(?:over|under|est\.?) ?[0-9].*|"
    r"sensor (?:fault|error|down)|fehlt|defekt",
    re.IGNORECASE,
)
"""What people write in place of a number. Most of these could also name a column."""
_RULE = re.compile(r"[-=_:+ ]{3,}")


class Head:
    """The first filled rows, and the form that the lower ones share."""

    def __init__(self, cells: Cells, rows: Ints) -> None:
        self.rows = [cells.row(row) for row in rows]
        self.after_gap = [False, *(np.diff(rows) > 1)]
        body = self.rows[len(rows) // 3 :] if len(rows) > 2 else self.rows[-1:]
        kinds = Counter((j, spelling(cell).kind) for row in body for j, cell in enumerate(row))
        digits = Counter(j for row in body for j, c in enumerate(row) if re.search(r"\d", c))
        columns = range(max(map(len, body)))
        self.numeric = [j for j in columns if kinds[j, Kind.NUMBER] > kinds[j, Kind.TEXT]]
        times = Counter(j for row in body[:30] for j, cell in enumerate(row) if is_time(cell))
        self.timed = {j for j in times if 10 * times[j] >= min(len(body), 30)}
        # Beside numbers, dates are labels. Without any, durations and timestamps are the data.
        self.numeric = self.numeric or sorted(j for j in self.timed if 2 * digits[j] > len(body))
        filled = Counter(j for row in body for j, cell in enumerate(row) if cell)
        self.used = [j for j in columns if 2 * filled[j] > len(body)]
        others = (j for j in self.used if j not in self.numeric)
        self.coded = [j for j in others if digits[j] >= 0.9 * len(body)]
        self.with_units = {j for row in body for j, c in enumerate(row) if spelling(c).letters}
        self.length = Counter(map(len, body)).most_common(1)[0][0]

    def _count(self, row: list[str], kind: Kind) -> int:
        def kind_at(j: int) -> Kind:
            if j in self.timed and judge(shape_of(row[j])):
                return Kind.NUMBER
            spelt = spelling(row[j])
            # Above plain numbers, 24h is a name.
            return Kind.TEXT if spelt.letters and j not in self.with_units else spelt.kind

        return sum(kind_at(j) == kind for j in self.numeric if j < len(row))

    def _fill(self, row: list[str]) -> float:
        return sum(bool(row[j]) for j in self.used if j < len(row)) / max(len(self.used), 1)

    def is_names(self, row: list[str]) -> bool:
        """True where words stand above the numbers."""
        return self._count(row, Kind.TEXT) > self._count(row, Kind.NUMBER) and not is_rule(row)

    def could_name(self, row: list[str]) -> bool:
        """True for a row of words as long as the table is wide."""
        return len(row) == self.length and self.is_names(row) and max(map(len, row)) < 40

    def _is_data(self, row: list[str]) -> bool:
        labels = [row[j] for j in self.coded if j < len(row)]
        return (
            self._count(row, Kind.NUMBER) + self._count(row, Kind.CENSORED)
            > self._count(row, Kind.TEXT)
            and not row[0].endswith((":", "="))
            and not (2 * len(row) <= self.length and self.length > 2)
            and (not labels or any(not c or re.search(r"\d", c) for c in labels))
        )

    def _is_numbered_header(self, index: int) -> bool:
        """True for years, or 0, 1, 2, above numbers of another kind."""
        row, below = self.rows[index], self.rows[index + 1 : index + 6]
        numbers = [
            row[j] for j in self.numeric if j < len(row) and spelling(row[j]).kind == Kind.NUMBER
        ]
        if not all(re.fullmatch(r"[0-9]{1,4}", cell) for cell in numbers):
            return False
        if len(numbers) < 2:
            return index == 0 and bool(numbers) and self._is_lone_number_a_name(numbers[0])
        if not all(int(b) - int(a) == 1 for a, b in pairwise(numbers)) or not below:
            return False
        last = [other[self.numeric[-1]] for other in below if len(other) > self.numeric[-1]]
        if 1800 < int(numbers[0]) < 2200:
            return not any(re.fullmatch(r"(1[89]|2[01])[0-9]{2}", cell) for cell in last)
        return numbers[0] == "0" and not any(cell.isdigit() for cell in last)

    def _is_lone_number_a_name(self, cell: str) -> bool:
        """True for the 0 that pandas writes above an unnamed series, and for a year."""
        if cell != "0" and not 1800 < int(cell) < 2200:
            return False
        if len(self.numeric) > 1:
            return not self.rows[0][0]
        below = [row[-1].replace(",", ".") for row in self.rows[1:]]
        are_decimals = all(re.fullmatch(r"-?[0-9]+\.[0-9]+(e.[0-9]+)?", cell) for cell in below)
        if len(below) < 5 or not are_decimals:
            return False
        low, high = min(map(float, below)), max(map(float, below))
        is_far = max(low - int(cell), int(cell) - high) > high - low
        return is_far or sum(map(len, below)) > 14 * len(below)

    def first_data_row(self) -> int:
        """Return the place of the first row of data."""
        if not self.numeric:
            return 1
        places = range(len(self.rows))
        data = (i for i in places if self._is_data(self.rows[i]) and not self.is_formats(i))
        first = next(data, 0)
        # An instrument lists its settings, each with a key where the table has a number.
        unkeyed = (i for i in places[first:] if spelling(self.rows[i][0]).kind != Kind.TEXT)
        if self.numeric[:2] == [0, 1] and (start := next(unkeyed, first)) > first + 1:
            above = start - 1 - self.describes(start - 1)
            row = self.rows[above]
            if self.is_names(row) and self._fill(row) == 1 and len(set(row)) == len(row):
                return start
        # Numbers in a preamble ("Samples;30") are followed by the real header.
        for later in range(first + 1, min(first + 30, len(self.rows) // 2)):
            row = self.rows[later]
            is_full = self.is_names(row) and self._fill(row) == 1
            if is_full and row not in self.rows[:first] and self._likeness(later) <= 0:
                preamble = self.rows[first:later]
                sparse = all(self._fill(r) < 1 or len(r) != self.length for r in preamble)
                unnamed = first == 0 and len(self.used) > 1 and len(preamble) < 3
                keys = {r[0] for r in preamble if spelling(r[0]).kind == Kind.TEXT}
                set_off = self.after_gap[later] and len(preamble) in (1, 2, len(keys))
                if sparse or unnamed or set_off:
                    rest = places[later + 1 :]
                    return next((i for i in rest if self._is_data(self.rows[i])), later + 1)
        if self._is_numbered_header(first) and self.header_above(first, full=True) is None:
            return first + 1
        # Rows whose numbers are missing belong to the data too.
        while first and (self._is_gappy_data(first - 1) or self._is_spoilt_data(first - 1)):
            first -= 1
        return first

    def _is_gappy_data(self, index: int) -> bool:
        row = self.rows[index]
        if is_rule(row) or self.is_formats(index) or (index == 0 and self.is_names(row)):
            return False
        if self.header_above(index, full=True) is None:
            gaps = self._count(row, Kind.MISSING) + self._count(row, Kind.ERROR)
            return gaps > 0 and not self.is_names(row)
        if len(self.used) == 1 and index == 1 and " " not in "".join(self.rows[0]):
            # Below a one-word name, "about 5" or "~5" is a slip and no header.
            return bool(re.search(r"\W[0-9.,]+$", "".join(row))) or not self.is_names(row)
        return not self._count(row, Kind.TEXT) or self._count(row, Kind.NUMBER) > 0

    def _is_spoilt_data(self, index: int) -> bool:
        """True for a row of data with a word where a number should be."""
        row = self.rows[index]
        if is_rule(row) or self.describes(index) or (row and row[0].endswith((":", "="))):
            return False
        if self._could_head(index) and self.has_common_word(row):
            return True
        if self._fill(row) < 0.5 or self.after_gap[index + 1]:
            return False
        likeness = self._likeness(index)
        if likeness or not index or self.after_gap[index] or self._count(row, Kind.TEXT) != 1:
            return likeness > 0
        # The row itself gives no sign, as with a new person and a new word, but the one above may.
        above = self.rows[index - 1]
        is_header = len(above) == self.length and self._fill(above) == 1 and self.is_names(above)
        named = [cell for cell in above if is_usual_name(cell) and len(cell.split()) < 4]
        if len(self.used) == 1:
            return is_header and bool(re.search(r"[_(\[]", "".join(named))) and row[0].islower()
        return is_header and 2 * len(named) > len(above) and len(set(above)) == len(above)

    def has_common_word(self, row: list[str]) -> bool:
        """True if a word of the row takes the place of many numbers, and so is no name."""
        # Files that were joined repeat their whole header.
        others = [other for other in self.rows if other != row or len(self.used) == 1]
        words = [j for j in self.numeric if j < len(row) and spelling(row[j]).kind == Kind.TEXT]
        return any(sum(other[j : j + 1] == [row[j]] for other in others) > 2 for j in words)

    def _could_head(self, index: int) -> bool:
        """True if a full row of names stands above this one, with no empty row between."""
        header = self.header_above(index, full=True)
        return header is not None and not any(self.after_gap[header + 1 : index + 1])

    def _likeness(self, index: int) -> int:
        """Count a row's cells that are like those below them, less those that are like names."""
        row = self.rows[index]
        # Files that were joined repeat their header.
        below = [other for other in self.rows[index + 1 :] if other != row]
        score, is_below_names = 0, self._could_head(index)
        for j in self.used[:50]:
            cell = row[j] if j < len(row) else ""
            cells = [other[j] for other in below if j < len(other)]
            if not cell:
                continue
            has_shape = bool(re.search(r"\d", cell)) and _form(cell) in map(_form, cells)
            if j in self.timed and is_time(cell):
                score += 1
            elif j in self.numeric:
                is_year = bool(re.fullmatch(r"(1[89]|2[01])[0-9]{2}", cell))
                is_like = (
                    (has_shape and not is_year) or cell in cells or bool(_SLIP.fullmatch(cell))
                )
                is_like = is_like or (is_below_names and bool(EXCUSE.fullmatch(cell)))
                score += 1 if is_like else -is_usual_name(cell)
            elif has_shape or (cell in cells and (is_below_names or len(cell) > 2)):
                score += 1
            elif j in self.coded:
                score -= not re.search(r"\d", cell)
            else:
                is_category = 3 * len(set(cells)) <= len(cells)
                score -= is_category or (is_usual_name(cell) and not any(map(is_usual_name, cells)))
        return score

    def is_formats(self, index: int) -> bool:
        """True for a row below the names with each column's format or type: 5s, 10d; int, float."""
        row = self.rows[index]
        if not index or not self.is_names(self.rows[index - 1]):
            return False
        known = [cell for cell in row if _FORMAT.fullmatch(cell)]
        others = [cell for cell in row if cell and not _FORMAT.fullmatch(cell)]
        if not all(map(_FORMAT_OR_NAME.fullmatch, others)) or not known:
            return False
        # 15s could be a duration, and A10 a label, but then more of their kind would follow.
        below = self.rows[index + 1 : index + 7]
        cells = [other[j] for other in below for j, cell in enumerate(row[: len(other)]) if cell]
        again = sum(bool(_FORMAT.fullmatch(cell)) for cell in cells)
        has_units = all(j in self.with_units | self.timed for j in self.numeric)
        is_value = has_units and len(known) < 3 and known[0][0].isdigit()
        return 3 * again < len(below) and not is_value

    def are_questions(self, index: int) -> bool:
        """True for the row between the names and the keys in a survey's export."""
        below = self.rows[index + 1 : index + 2]
        return any(cell.startswith('{"ImportId"') for row in below for cell in row)

    def describes(self, index: int) -> bool:
        """True for a row of units or of formats."""
        return self.is_formats(index) or self.is_units(index)

    def is_units(self, index: int) -> bool:
        """True for a row such as ``mm, kg`` or ``[s], [m]``."""
        filled = [cell for cell in self.rows[index] if cell and spelling(cell).kind != Kind.MISSING]
        units = sum(bool(UNIT.fullmatch(cell)) for cell in filled)
        return 2 * units >= len(filled) > 0 and not self._count(self.rows[index], Kind.NUMBER)

    def header_above(self, first: int, *, full: bool = False) -> int | None:
        """Return the place of the header of the data that starts at `first`."""
        above = [i for i in range(first) if not is_rule(self.rows[i])]
        if not above:
            return None
        nearest = above[-1]
        if full:
            named = [i for i in above if self.is_names(self.rows[i])]
            return next((i for i in named[::-1] if self._fill(self.rows[i]) == 1), None)
        while len(above) > 1 and not self.after_gap[above[-1]]:
            upper, lower = self.rows[above[-2]], self.rows[above[-1]]
            is_fuller = self._fill(upper) >= self._fill(lower) and self.is_names(upper)
            is_sparser = above[-1] == nearest and self._fill(lower) < self._fill(upper)
            is_remark = self.is_formats(above[-1]) or self.are_questions(above[-1])
            if not (is_remark or (is_fuller and (self.is_units(above[-1]) or is_sparser))):
                break
            above.pop()
        if above[-1] != nearest:
            return above[-1]
        row = self.rows[nearest]
        is_title = len(self.used) > 1 and sum(map(bool, row)) == 1 and not self.is_names(row)
        is_title |= len(self.numeric) > 2 and sum(map(bool, row)) == 1
        return None if is_title else nearest


def _form(cell: str) -> str:
    return shape_of(cell).replace("0", "9")


def is_rule(row: list[str]) -> bool:
    """True for a line drawn across the table."""
    return all(_RULE.fullmatch(cell) for cell in row if cell)
