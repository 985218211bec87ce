"""Cells that give limits in place of a value: <0.5, 90+, ND, 10-20, [10, 20), 500 and over."""

import re
from dataclasses import dataclass, replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from gofcore.arrays import Flags
from gofcore.io.values.numbers import Limits, Numbers
from gofcore.io.values.parsing import Convention, parse
from gofcore.io.values.shapes import Alike, gathered
from gofcore.io.values.spelling import LONGEST, Kind, Span, judge

_MONEY = r"(?:[A-Z]{0,2}[$€£¥₹] ?)?"
_DIGITS = r"[.,]?[0-9](?:[0-9.,]|[ \u00a0\u202f'’](?=[0-9]{3}))*?(?:e[-+]?[0-9]+)?"
_UNIT = r"(?: ?(?:[%‰€$£]|(?:°|[^\W\d_]){1,8}[²³]?(?:/[^\W\d_]{1,5}[²³]?)?))??"
_LOW, _HIGH = (rf"(?P<{end}>[-−–+]?{_MONEY}{_DIGITS})" for end in ("low", "high"))
_LAST = rf"(?P<unit>{_UNIT})"
_UNDER = r"<|＜|under|below|less than|fewer than|younger than|unter|weniger als|moins de|menos de"
_OVER = r">|＞|over|above|(?:more|greater|older|longer) than|über|mehr als|plus de|más de"
_AT_MOST = r"<=|=<|≤|≦|up to(?: and including)?|at most|not? (?:more than|over)|bis(?: zu)?|hasta"
_AT_LEAST = r">=|=>|≥|≧|at least|from|ab|mindestens"
_AND = r"(?:and|or|&|und|oder|u\.|et|ou|[yoe])"
_MORE = r"over|above|more|up|upwards?|older|higher|greater|longer|mehr|älter|größer|plus|más|mais"
_LESS = r"under|below|less|fewer|younger|lower|weniger|moins|menos"
_TO = r"\.\.+|--|[-−–—‐‑~～]|to|bis|à|a|and|but|through"
_BETWEEN = r"[<≤]=? ?[^\W\d_]{1,12} ?[<≤]=?"
_NOT_DETECTED = r"n[./]?d\.?|bdl|bl[od]?q|<? ?lo[dq]|not detected|non-?detect"
_AGED = r"(?i)(?:age[sd]? )?"
_INFINITY = r"(?:inf|infinity|∞)"

# Each form, and whether its limit is no possible value itself. They are slow to compile, so that
# waits for a cell that is no plain number.
_FORMS = {
    rf"(?:{_AT_MOST}) ?{_HIGH}{_LAST}": False,
    rf"(?:{_AT_LEAST}) ?{_LOW}{_LAST}": False,
    rf"(?:{_UNDER}) ?{_HIGH} ?(?-i:UJ?)": True,
    rf"(?:{_UNDER}) ?{_HIGH}{_LAST}": True,
    rf"(?:{_OVER}) ?{_LOW}{_LAST}": True,
    rf"(?:{_NOT_DETECTED}) ?[(\[]? ?<? ?{_HIGH}{_LAST}[)\]]?": True,
    rf"(?P<low>-{_DIGITS})-(?P<high>-{_DIGITS}){_LAST}": False,
    rf"{_LOW} ?\+{_LAST}": False,
    rf"{_LOW}{_LAST} ?(?:\+|plus|{_AND} (?:{_MORE}))": False,
    rf"{_LOW} {_AND} (?:{_MORE}){_LAST}": False,
    rf"{_HIGH}{_LAST} {_AND} (?:{_LESS})": False,
    rf"{_HIGH} {_AND} (?:{_LESS}){_LAST}": False,
    rf"[(\[] ?{_LOW} ?[,;] ?\+?{_INFINITY} ?[)\]\[]": False,
    rf"[(\[\]] ?[-−]{_INFINITY} ?[,;] ?{_HIGH} ?[)\]\[]": False,
    rf"[(\[\]] ?{_LOW} ?(?:;|, |{_TO}) ?{_HIGH} ?[)\]\[]{_LAST}": False,
    rf"[(\[\]] ?{_LOW},{_HIGH} ?[)\]\[]{_LAST}": False,
    rf"(?:(?:from|between|von|de|{_OVER}|{_AT_LEAST}) ?)?{_LOW}(?P<low_unit>{_UNIT}) ?"
    rf"(?:(?:{_TO}) ?(?:{_AT_MOST}|{_UNDER})?|{_BETWEEN}|{_AT_MOST}|<) ?{_HIGH}{_LAST}": False,
}
# These mean a limit only in company: 0.5 U beside plain numbers, and 500- beside other classes.
_FLAGGED = re.compile(rf"{_HIGH} ?UJ?|(?P<seen>{_DIGITS}) ?J")
_DASHED = re.compile(rf"{_LOW} ?[-–—~～]")
_NO_LIMIT = re.compile(rf"{_NOT_DETECTED}|[<≤＜]=? ?[A-Z]{{2,4}}", re.IGNORECASE)
OPEN_END = re.compile(rf"(?:{_AND} )?(?:{_MORE}|{_LESS}|mayor)\W*|\+|open|[<>]", re.IGNORECASE)
"""What stands for the missing edge of a class, such as the "More" of Excel's histograms."""


@dataclass(frozen=True)
class _Form:
    """Where the limits stand in all cells of one shape. An empty span is an open end."""

    low: Span
    high: Span
    unit: str
    strict: bool
    low_unit: str


def gives_limits(shape: str) -> bool:
    """True for the shape of a cell with one limit or two."""
    return _form(shape) is not None


def parse_with_limits(cells: pa.Array, convention: Convention) -> Numbers:
    """Read trimmed cells as numbers or limits, all under one decimal mark and one unit."""
    plain = parse(cells, convention)
    is_other = (plain.kinds == Kind.CENSORED) | (plain.kinds == Kind.TEXT)
    # Classes such as 0-, 10-, 20- pass for negative numbers.
    is_dashed = len(cells) > 0 and cells[0].as_py() in ("0-", "0–")
    if not (is_other.any() or plain.unit or plain.problem or is_dashed):
        return plain
    groups, codes = gathered(cells)
    shapes = [alike.shape for alike in groups]
    forms = _forms(shapes)
    unknown = np.array([bool(_NO_LIMIT.fullmatch(shape)) for shape in shapes])[codes] & is_other
    if forms:
        limited = [(groups[code], form) for code, form in sorted(forms.items())]
        plain = _with_forms(cells, limited, plain, convention)
    is_more = is_other[-1] and bool(OPEN_END.fullmatch(cells[-1].as_py()))
    if not (is_more or unknown.any() or plain.has_censored):
        return plain
    lower, upper, strict = plain.ends.take(np.arange(len(cells)))
    lower[unknown], strict[unknown] = -np.inf, True
    kinds = np.where(unknown, Kind.CENSORED, plain.kinds).astype(np.uint8)
    if is_more:
        kinds[-1], upper[-1], strict[-1] = Kind.CENSORED, np.inf, True
    return replace(plain, kinds=kinds, limits=Limits(lower, upper, strict))


def _form(shape: str) -> _Form | None:
    if len(shape) > LONGEST or not ("9" in shape or "0" in shape):
        return None
    # In accounts, (1,034.50) is a negative number.
    if (spelt := judge(shape)).kind == Kind.NUMBER and not spelt.letters:
        return None
    shape = re.sub(r"\s", " ", shape)
    matches = ((re.fullmatch(_AGED + each, shape), strict) for each, strict in _FORMS.items())
    return next((_spans(match, strict) for match, strict in matches if match), None)


def _spans(match: re.Match[str], strict: bool) -> _Form:
    found = match.groupdict()
    low, high = (
        match.span(end) if found.get(end) else match.span("seen") if found.get("seen") else (0, 0)
        for end in ("low", "high")
    )
    unit, low_unit = found.get("unit") or "", found.get("low_unit") or ""
    return _Form(low, high, unit or low_unit, strict and not found.get("seen"), low_unit or unit)


def _forms(shapes: list[str]) -> dict[int, _Form]:
    forms = {code: form for code, shape in enumerate(shapes) if (form := _form(shape))}
    has_classes = any(form.low[1] and form.high[1] for form in forms.values())
    flagged = {code: m for code, shape in enumerate(shapes) if (m := _FLAGGED.fullmatch(shape))}
    has_plain = any(re.fullmatch(r"[09.,]+", shape) for shape in shapes)
    if has_plain and any(match["high"] for match in flagged.values()):
        forms |= {code: _spans(match, True) for code, match in flagged.items()}
    if has_classes or (shapes[0] in ("0-", "0–") and not has_plain):
        dashed = enumerate(map(_DASHED.fullmatch, shapes))
        forms |= {code: _spans(match, False) for code, match in dashed if match}
    return forms


def _with_forms(
    cells: pa.Array, forms: list[tuple[Alike, _Form]], plain: Numbers, convention: Convention
) -> Numbers:
    places = np.concatenate([alike.rows for alike, _ in forms])
    has_form = np.bincount(places, minlength=len(cells)) > 0
    lows = [_end(alike, form.low, form.low_unit) for alike, form in forms]
    highs = [_end(alike, form.high, form.unit) for alike, form in forms]
    others = cells.filter(~has_form)
    read = parse(pa.concat_arrays([others, *lows, *highs]), convention)
    low, high = read.values[len(others) :].reshape(2, -1).copy()
    is_open: Flags = (read.kinds[len(others) :] == Kind.EMPTY).reshape(2, -1)
    low[is_open[0]], high[is_open[1]] = -np.inf, np.inf
    if not (low <= high).any():
        return plain

    lower, kinds = np.full(len(cells), np.nan), np.full(len(cells), Kind.TEXT, dtype=np.uint8)
    lower[~has_form], kinds[~has_form] = read.values[: len(others)], read.kinds[: len(others)]
    upper, strict = lower.copy(), np.zeros(len(cells), dtype=bool)
    # 2024-01 and 5-1 are no intervals.
    sound = low <= high
    lower[places[sound]], upper[places[sound]] = low[sound], high[sound]
    kinds[places[sound]] = np.where(is_open.any(axis=0), Kind.CENSORED, Kind.NUMBER)[sound]
    for alike, form in forms:
        strict[alike.rows] = form.strict
    values = np.where(kinds == Kind.NUMBER, lower, np.nan)
    closed = (kinds == Kind.NUMBER) & (lower < upper)
    values[closed] = lower[closed] / 2 + upper[closed] / 2
    # Each cell stands for one of those that were read: itself, or its lower end.
    sources = np.empty(len(cells), dtype=np.int64)
    sources[np.concatenate([np.flatnonzero(~has_form), places])] = np.arange(len(cells))
    limits = Limits(lower, upper, strict)
    return replace(read.take(sources), values=values, kinds=kinds, limits=limits)


def _end(alike: Alike, span: Span, unit: str) -> pa.Array:
    text = pc.utf8_slice_codeunits(alike.cells, *span)
    return pc.binary_join_element_wise(text, unit if span[1] else "", "")
