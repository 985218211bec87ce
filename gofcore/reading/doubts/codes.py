"""Cells that stand for something else: a word for a value out of range, or -999 for none."""

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np
import pyarrow.compute as pc

from gofcore.advice import Advice
from gofcore.arrays import Flags, Floats
from gofcore.checks import shown
from gofcore.io import names
from gofcore.io.head import EXCUSE
from gofcore.io.values.contents import Column
from gofcore.io.values.numbers import Numbers
from gofcore.io.values.spelling import Kind, spelling
from gofcore.reading.doubts.subject import Subject
from gofcore.reading.omissions import rows_phrase
from gofcore.reading.options import Reading

# Any word is asked about if it is common. These names only say on which side it lies.
_OVERFLOW = r"[*#]{3,}"  # Fortran and spreadsheets fill a field that is too narrow for its number.
_SIDES = {
    "above": r"ove?r ?(flo?w|load|ra?nge?)?|ol|tntc|tmtc|hi(gh)?|sat(urated)?|timed? ?out|[>+]+|"
    rf"{_OVERFLOW}|\+?inf(inity)?|(too (high|many|numerous)|above)\b.*",
    "below": r"t|tr\.?|trace|under ?(flow|range)?|tftc|low?|<+|-inf(inity)?|"
    r"(too (low|few)|below)\b.*",
}
_NO_EXCUSE = re.compile("dnf|absent|reached|found|seen|detect", re.IGNORECASE)
# Rows of nines, the ends of 16-bit integers, and the fill values of netCDF and float32.
_FILLER = re.compile(
    r"9{2,}[78]?(\.9+)?|8{3,}|7{3,}|3276[78]|65535|1e\+(20|3\d)|(9\.9|3\.40)\d*e\+3\d"
)
_DECLARATION = re.compile(r"missing|no[ _]?data|fill[ _]?value|null|fehl|manquant", re.IGNORECASE)


def meanings(options: Reading) -> dict[str, str]:
    """Return what the user says that each cell means."""
    parts = (line.rpartition("=") for line in options.codes or ())
    return {cell.strip().lower(): meaning.strip() for cell, _, meaning in parts}


def saying(options: Reading, cells: list[str], meaning: str) -> dict[str, Any]:
    """Return the option that gives these cells a meaning, beside those that have one."""
    return {"codes": [*(options.codes or ()), *(f"{cell}={meaning}" for cell in cells)]}


def decoded(subject: Subject) -> Numbers:
    """Apply the meanings that the user gave, and those that are evident."""
    options, numbers = subject.options, subject.numbers
    known = meanings(options)
    if options.codes is not False:
        low = options.floor if options.detection_limit is None else options.detection_limit
        limited = {"above": options.cap, "below": low}
        for word in _words(subject):
            if (side := _side(word)) and limited[side] is not None and limited[side] is not False:
                known.setdefault(word.lower(), side)
        for code, reason in _evident_codes(subject):
            if (cell := f"{code:.15g}") not in known:
                known[cell] = "missing"
                text = f"{cell} was taken as a code for a missing value, since {reason}."
                note = Advice(text, {f"{cell} is a value": saying(options, [cell], "value")})
                numbers = numbers.noting(note)
    for cell, meaning in known.items():
        if meaning not in ("value", "negative") and (rows := _holding(subject, cell)).any():
            numbers = _recoded(replace(subject, numbers=numbers), rows, meaning)
    return numbers


def doubts(subject: Subject, counts: Floats | None) -> Iterator[Advice]:
    """Ask about the words and the numbers that may be codes. A row may stand for `counts`."""
    options, name = subject.options, shown(subject.name)
    if options.codes is False:
        return
    known, total, words = meanings(options), int(subject.used.sum()), _words(subject)
    for word, count in words.items():
        side = _side(word)
        is_excuse = word == subject.name or (EXCUSE.fullmatch(word) and not _NO_EXCUSE.search(word))
        is_common = count >= max(3, 0.01 * total)
        if counts is not None:
            is_common = bool(np.nansum(counts[_holding(subject, word.lower())]) >= 3)
        is_named = side and "inf" not in word.lower()
        if word.lower() in known or re.match(r"\W*\w?\d", word):
            continue
        if is_named or (is_common and (side or not is_excuse)):
            text = (
                f"{_where(subject, word.lower())} in {name} say {shown(word)} in place of a "
                "number. If they lie beyond the range that could be measured, leaving them out "
                "cuts off a tail. What does it mean?"
            )
            yield Advice(text, _readings(subject, [word], side))
    unread = [w for w in words if re.match(r"[^\w\s]{0,2} ?[0-9]", w) and w.lower() not in known]
    if subject.table.survey.is_label(subject.name):
        return
    count = sum(words[cell] for cell in unread)
    if count >= max(3 if len(unread) == 1 else 2, 0.03 * total):
        text = (
            f"{count:,} of {total:,} cells in {name} hold a number that cannot be read, such as "
            f"{names.listed(unread[:2])}. They may be larger or smaller than the rest, so write "
            "them as the other cells are."
        )
        yield Advice(text, {"Leave them out all the same": {"codes": False}})
    for side, codes in _far_ends(subject):
        if cells := [cell for code in codes if (cell := f"{code:.15g}") not in known]:
            text = (
                f"{_where(subject, cells[0])} in {name} hold {cells[0]}, far {side} all other "
                "values. Is that a code?"
            )
            plain = {"It is a value like the others": saying(options, cells, "value")}
            yield Advice(text, _readings(subject, cells, side, may_be_trace=False) | plain)


def hide_a_column(column: Column) -> bool:
    """True for a measurement that passes for text, as one word or "Dr." is in most of its cells."""
    cells = [] if column.numeric or column.time else column.distinct()
    kinds = Counter(spelling(cell.rstrip(".")).kind for cell in cells)
    is_signed = any(cell.lower().endswith(("dr.", "cr.")) for cell in cells)
    return (kinds[Kind.TEXT] == 1 or is_signed) and kinds[Kind.NUMBER] >= 5


def _readings(
    subject: Subject, cells: list[str], side: str | None, *, may_be_trace: bool = True
) -> dict[str, dict[str, Any]]:
    options, values, found = subject.options, subject.tally[0], {}
    if side != "above" and may_be_trace and len(values) and 0 <= values[0] <= 3 * subject.step:
        found["A trace: above 0, but too small to record"] = saying(options, cells, "trace")
    for each, keyword in (("above", "cap"), ("below", "detection_limit")):
        if side in (None, each):
            limit = {} if getattr(options, keyword) else {keyword: ...}
            found[f"It lies {each} a limit"] = saying(options, cells, each) | limit
    return found | {"The value is missing": saying(options, cells, "missing")}


def _where(subject: Subject, cell: str) -> str:
    rows = subject.table.rows[_holding(subject, cell) & subject.used]
    return f"{len(rows):,} of {subject.used.sum():,} cells ({rows_phrase(rows)})"


def _words(subject: Subject) -> dict[str, int]:
    """Count the cells that are no numbers, the commonest first, whatever their case."""
    is_word = np.isin(subject.numbers.kinds, (Kind.TEXT, Kind.INFINITE))
    is_gap = np.isin(subject.numbers.kinds, (Kind.MISSING, Kind.ERROR))
    rows = np.flatnonzero(subject.used & (is_word | is_gap))
    if not len(rows) or subject.column.written is None:
        return {}
    text = subject.column.text.take(rows)
    is_full = pc.match_substring_regex(text, f"^{_OVERFLOW}$").to_numpy(zero_copy_only=False)
    cells = text.filter(is_word[rows] | is_full)[:100_000].to_pylist()
    spelt = {cell.lower(): cell for cell in reversed(cells)}
    return {spelt[key]: n for key, n in Counter(map(str.lower, cells)).most_common(1000) if key}


def _side(word: str) -> str | None:
    return next((side for side, says in _SIDES.items() if re.fullmatch(says, word.lower())), None)


def _holding(subject: Subject, cell: str) -> Flags:
    if re.fullmatch(r"[-+]?[0-9]*[.,]?[0-9]+(e[-+]?[0-9]+)?", cell):
        return np.isclose(subject.numbers.values, float(cell.replace(",", ".")), 1e-14, 0)
    return pc.equal(pc.utf8_lower(subject.column.text), cell).to_numpy(zero_copy_only=False)


def _recoded(subject: Subject, rows: Flags, meaning: str) -> Numbers:
    if meaning == "missing":
        return subject.numbers.without(rows, Kind.MISSING)
    if meaning != "trace":
        return subject.numbers.censored(rows, np.nan, above=meaning == "above")
    half = subject.step / 2
    note = f"A trace lies between 0 and {half:g}, which is half of the values' step."
    return subject.numbers.recoded(rows, Kind.NUMBER, half / 2, 0.0, half, False).noting(note)


def _is_filler(value: float) -> bool:
    return bool(_FILLER.fullmatch(f"{abs(value):.7g}"))


def _evident_codes(subject: Subject) -> Iterator[tuple[float, str]]:
    """Yield the numbers that can only mean a missing value, each with the reason."""
    exact = subject.numbers.values[subject.is_exact]
    lines = [line for line in subject.table.skipped["cell"][:500] if _DECLARATION.search(line)]
    declared = {float(n) for n in re.findall(r"-?\d+(?:\.\d+)?(?:[eE][-+]?\d+)?", " ".join(lines))}
    ends = (exact.min(), exact.max()) if len(exact) >= 5 else ()
    if not any(end in declared or _is_filler(end) for end in ends):
        return
    values = subject.tally[0]
    rest = values[~np.isin(values, [v for v in (*values[:3], *values[-3:]) if _is_filler(v)])]
    for code in dict.fromkeys(map(float, (*values[:3], *values[-3:]))):
        others = rest[rest != code]
        if len(others) < 2 or others[0] < code < others[-1]:
            continue
        is_far = np.abs(others - code).min() > np.ptp(others) or code < 0 <= others[0]
        if code in declared and (is_far or (_is_filler(code) and abs(code) > 100)):
            yield code, "the file's preamble says so"
        elif is_far and _is_filler(code) and not -99 < code < 1e20:
            yield code, "it lies apart from all other values"


def _far_ends(subject: Subject) -> Iterator[tuple[str, Floats]]:
    """Yield up to three values at either end that repeat or are all nines, and lie apart."""
    for side, order in (("below", 1), ("above", -1)):
        values, counts = subject.tally[0][::order], subject.tally[1][::order]
        for size in range(1, min(4, len(values) - 2)):
            codes, rest, fewest = values[:size], values[size:], counts[:size].min()
            is_filler = all(map(_is_filler, codes)) or (codes[0] == 9 > rest.max() and fewest > 1)
            if not is_filler and (fewest < 2 or len(rest) < 10):
                break
            gap = abs(rest[0] - codes[-1])
            is_apart = fewest > 1 and gap > 3 * np.median(np.abs(np.diff(rest[:6])))
            is_negative = codes.max() < 0 <= rest.min() and (codes == np.floor(codes)).all()
            # A long upper tail has wide gaps, and two outliers may tie by chance.
            is_plain = is_filler or (side == "below" and (fewest > 2 or codes.max() <= 0))
            is_far = gap > np.ptp(rest) * (1 if is_plain else 3)
            # Many zeros, like any large part of a sample, are of its substance.
            is_part = counts[:size].sum() > 0.1 * counts.sum() and not (is_filler or is_negative)
            if (is_far or (is_apart and (is_filler or is_negative))) and not is_part:
                yield side, codes
                break
