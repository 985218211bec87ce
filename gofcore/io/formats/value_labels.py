"""What statistical packages say of a column's codes: their labels, and which mean no answer."""

import re
from collections.abc import Mapping, Sequence

import numpy as np
import pyarrow as pa

from gofcore import checks, formatting
from gofcore.arrays import Flags, Floats
from gofcore.io.formats.arrow_columns import text_size
from gofcore.io.formats.scalars import cell_text
from gofcore.io.source import check_size
from gofcore.io.typed import Coded, Content
from gofcore.io.values.bounds import gives_limits, parse_with_limits
from gofcore.io.values.parsing import Convention
from gofcore.io.values.spelling import Kind, shape_of, spelling

_NO_ANSWER = re.compile(
    r"\b(missing|refus\w+|declined|(do not|don.?t|doesn.?t) know|dk|unknown|n/a|inap\w*|niu|"
    r"no (answer|response|data|reply)|non-?response|skipped|prefer not|"
    r"not (applicable|asked|answered|ascertained|available|stated|reported|recorded|measured|"
    r"known|in universe)|keine angabe|wei(ß|ss) nicht|verweigert|trifft nicht zu|ne sait pas|"
    r"no sabe)\b|^na$",
    re.IGNORECASE,
)
_NINES = re.compile(r"(9+[4-9]|8{2,}|7{2,}|6{3,})(\.9+)?")
_TOP_CODE = re.compile(
    r"top.?cod|\b(or|and|oder|und|ou|et|[oy]) "
    r"(more|over|above|older|higher|up|mehr|älter|plus|más)\b|"
    r"(more than|over|above|at least|>=?|≥) ?\W?\d|\d ?\+",
    re.IGNORECASE,
)
_BOTTOM_CODE = re.compile(
    r"bottom.?cod|\b(or|and|oder|und) (less|under|below|younger|fewer|lower|weniger|jünger)\b",
    re.IGNORECASE,
)
_AMOUNTS = (Kind.NUMBER, Kind.CENSORED)
_POINT = Convention(".")


def labelled(
    values: Floats, labels: Mapping[float, str], missing: Sequence[tuple[float, float]] = ()
) -> Content:
    """Apply a column's labels, and its ranges of codes for missing values."""
    if not labels and not missing:
        return values
    present = np.unique(values[~np.isnan(values)])
    declared = np.zeros(len(present), dtype=bool)
    for low, high in missing:
        declared |= (low <= present) & (present <= high)
    has_label = np.isin(present, list(labels))
    implied = _implied(present, labels, has_label & ~declared, present[~has_label & ~declared])
    notes = []
    if declared.any():
        notes.append(f"The file declares as missing: {_listed(present[declared], labels)}.")
    if implied.any():
        notes.append(f"Taken as missing, by their labels: {_listed(present[implied], labels)}.")
    values = np.where(np.isin(values, present[declared | implied]), np.nan, values)
    left, has_label = present[~(declared | implied)], has_label[~(declared | implied)]
    if not len(left) or not has_label.all():
        ends = {c: _as_limit(c, labels[c].strip(), left) for c in left[has_label].tolist()}
        if plain := [code for code, cell in ends.items() if not cell]:
            notes.append(f"Labelled, but taken as numbers: {_listed(np.array(plain), labels)}.")
        if not (open_ends := {code: cell for code, cell in ends.items() if cell}):
            return Coded(values, None, tuple(notes))
        notes.append(
            f"By their labels, these are limits: {_listed(np.array([*open_ends]), labels)}."
        )
        cells = [open_ends.get(code) or cell_text(code) for code in left.tolist()]
        return Coded(values, _spelt(values, left, cells), tuple(notes), is_written=True)
    words = [labels[code].strip() for code in left.tolist()]
    if _repeat_codes(left, words):
        return Coded(values, None, tuple(notes))
    text = _spelt(values, left, words)
    # Where the labels are amounts or classes, such as 10-19, it is they that were measured.
    amounts = (spelling(w).kind in _AMOUNTS or gives_limits(shape_of(w)) for w in words)
    if 2 * sum(amounts) > len(words):
        return Coded(values, text, tuple(notes), is_written=True)
    notes.append(f"The numbers are the codes of categories: {_listed(left, labels)}.")
    return Coded(values, text, tuple(notes))


def _spelt(values: Floats, codes: Floats, words: list[str]) -> pa.Array:
    coded = pa.DictionaryArray.from_arrays(np.searchsorted(codes, values), [*words, ""])
    check_size(text_size(coded))
    return coded.dictionary_decode()


def _as_limit(code: float, label: str, present: Floats) -> str | None:
    """Write a label such as "89 or older" as a cell with that limit, if it ends the scale."""
    is_top = code == present[-1] and _TOP_CODE.search(label)
    is_bottom = code == present[0] and _BOTTOM_CODE.search(label)
    if gives_limits(shape_of(label)):
        # Without its unit, which the plain numbers lack too.
        lower, upper, strict = (end[0] for end in parse_with_limits(pa.array([label]), _POINT).ends)
        if np.isinf(lower) != np.isinf(upper):
            sign, limit = (">", lower) if np.isinf(upper) else ("<", upper)
            # A label may be in another unit than the codes: 0 is "under 6 months", among years.
            if abs(limit - code) <= 1 or (sign == ">" and limit >= present[present != code].max()):
                return f"{sign}{'=' * (not strict)}{cell_text(limit)}"
    return f"{'>' if is_top else '<'}={cell_text(code)}" if is_top or is_bottom else None


def _implied(present: Floats, labels: Mapping[float, str], asked: Flags, plain: Floats) -> Flags:
    """Mark the codes that mean no answer although the file does not declare it, as in Stata."""
    implied = np.zeros(len(present), dtype=bool)
    for place in np.flatnonzero(asked):
        code = float(present[place])
        is_apart = len(plain) >= 5 and (
            code < 0 <= plain[0] or (code > plain[-1] + 1 and _NINES.fullmatch(f"{code:.12g}"))
        )
        label = labels[code]
        implied[place] = bool(
            _NO_ANSWER.search(label)
            or (is_apart and not (_TOP_CODE.search(label) or re.search(r"\d", label)))
        )
    return implied


def _repeat_codes(codes: Floats, words: list[str]) -> bool:
    """True for 0 "none", 1 "1 child", 2 "2 children", unless a class is open: "8 or more"."""
    pairs = zip(codes.tolist(), words, strict=True)
    same = [spelling(w).kind == Kind.NUMBER and w.split()[0] == f"{c:g}" for c, w in pairs]
    return 2 * sum(same) > len(same) and not any(map(gives_limits, map(shape_of, words)))


def _listed(codes: Floats, labels: Mapping[float, str]) -> str:
    shown = [
        f"{code:.12g} ({checks.shown(labels[code])})" if code in labels else f"{code:.12g}"
        for code in codes[:50].tolist()
    ]
    return formatting.listing(shown, 6)
