"""The ways in which a cell writes a time. As with numbers, each shape of cell is judged once."""

import re
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from typing import Literal, TypeAlias

from gofcore.io.typed import DAY
from gofcore.io.values import units
from gofcore.io.values.spelling import LONGEST, Kind, Span, shape_of, spelling

_HOUR, _MINUTE = 3_600.0, 60.0
_NUMBER = r"\d+(?:[.,]\d+)?"
_WORD = r"[^\W\d_]"
_SIXTY = r"\d\d(?:[.,]\d+)?"

_MONTHS = (
    *("jan jän ene gen", "feb fév fev", "mar mär mrz mrt", "apr avr abr", "may mai mag mei"),
    *("jun juin giu", "jul juil lug", "aug aoû ago", "sep set", "oct okt ott out", "nov"),
    "dec dez déc dic",
)
_MONTH, _YEAR = rf"(?P<name>{_WORD}{{3,10}})\.?", r"(?P<year>\d{4}|\d\d)"
_NTH = r"(?P<day>\d\d?)(?:st|nd|rd|th|\.)?"
_HALF = r"(?: ?(?P<half>[ap])\.? ?m\.?)?"
_CLOCK = rf"(?P<hour>\d\d?)[:h](?P<minute>\d\d)(?::(?P<second>{_SIXTY}))?{_HALF}(?: Uhr)?"
_ZONE = (
    r"(?: ?(?:(?P<utc>Z)|(?:UTC|GMT)?(?P<ahead>[-+−])"
    r"(?P<zone_hour>\d\d?)(?::?(?P<zone_minute>\d\d))?"
    r"(?: ?[(\[]?[A-Z][\w/ ]*[)\]]?)?|(?P<zone>(?-i:[A-Z]{3,4}))))?"
)
_DATES = (
    r"(?P<year>\d{4})[-/.年] ?(?P<month>\d\d?)[-/.月] ?(?P<day>\d\d?)[.日]?",
    rf"(?P<first>\d\d?)(?P<mark>[-/.]) ?(?P<then>\d\d?)(?P=mark) ?{_YEAR}",
    rf"{_NTH}[-/ ]?{_MONTH}[-/ ,]{{0,2}}{_YEAR}",
    rf"{_MONTH}[-/ ]+{_NTH}[-/ ,]{{1,2}}{_YEAR}",
    rf"(?P<year>\d{{4}})[-/ ]{_MONTH}[-/ ]{_NTH}",
)
_WEEKDAY = r"(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? +)?"
_INSTANTS = tuple(
    re.compile(rf"\[?{_WEEKDAY}{pattern}\]?", re.IGNORECASE)
    for pattern in (
        *(rf"{date}(?:(?:[T_:]|,? +(?:at |um |- )?){_CLOCK})?{_ZONE}" for date in _DATES),
        rf"{_MONTH} +(?P<day>\d\d?) {_CLOCK}{_ZONE} (?P<year>\d{{4}})",
        rf"(?P<year>\d{{4}})(?P<month>\d\d)(?P<day>\d\d)[T_](?P<hour>\d\d)(?P<minute>\d\d)"
        rf"(?P<second>{_SIXTY})?{_ZONE}",
    )
)
_TIME_OF_DAY = re.compile(_CLOCK, re.IGNORECASE)

_BOUND = re.compile(r"(?P<before>[<>≤≥]=? ?)?(?P<sign>[-−+])?(?P<time>.*?)(?P<after> ?\+)?")
_DAYS = r"(?:(?P<days>\d+)(?: ?d(?:ays?)?,? \+?|[-.:]))?"
_THREE = re.compile(
    rf"{_DAYS}(?P<hours>\d+):(?P<minutes>\d\d):(?P<seconds>{_SIXTY})(?: ?(?:h|hrs?))?"
)
_TWO = re.compile(rf"(?P<large>\d+):(?P<small>{_SIXTY})(?: ?(?P<unit>h|hrs?|mins?))?")
_PRIMES = re.compile(r"(?P<minutes>\d+)['′’] ?(?P<seconds>\d\d[.,]\d+)(?:[\"″”]|'')?")
_ISO = re.compile(
    rf"P(?=.)(?:0Y)?(?:0M)?(?:(?P<weeks>{_NUMBER})W)?(?:(?P<days>{_NUMBER})D)?(?:T(?=.)"
    rf"(?:(?P<hours>{_NUMBER})H)?(?:(?P<minutes>{_NUMBER})M)?(?:(?P<seconds>{_NUMBER})S)?)?"
)
_PART = re.compile(rf"(?!\d{{1,3}},\d{{3}}\b)({_NUMBER}) ?({_WORD}*)\.?,? ?(?:and )?")
_SIZES = {"weeks": 7 * DAY, "days": DAY, "hours": _HOUR, "minutes": _MINUTE, "seconds": 1.0}
TimeStyle: TypeAlias = Literal["instant", "daytime", "length", "clock", "pair"]
"""A "daytime" has am or pm. The last three are those of `Length`."""


@dataclass(frozen=True)
class Length:
    """A duration: the sum of some numbers, each times the seconds in its unit.

    The `style` says what else such a cell could be. A "clock" may be a time of day, a "pair" may be
    that too, or hours and minutes, and a "number" may belong to a column of numbers.
    """

    parts: tuple[tuple[Span, float], ...]
    style: Literal["length", "clock", "pair", "number"]
    sign: int = 1
    beyond: str = ""
    """The <, ≤, > or ≥ of a value that is censored."""


@dataclass(frozen=True)
class Moment:
    """A timestamp, or a time of day with am or pm. `spans` locates its numbers, by their names."""

    spans: dict[str, Span] = field(hash=False)
    month: int = 0
    """The month, if it is written as a word."""
    half: str = ""
    ahead: int = 0
    """The sign of the offset from UTC."""
    zone: str = ""
    is_dotted: bool = False


def is_time(cell: str) -> bool:
    """True for a trimmed cell with a timestamp or a duration, unless it is a number too."""
    form = judge(shape_of(cell))
    return isinstance(form, Moment) or (form is not None and form.style != "number")


def is_value(cell: str) -> bool:
    """True for a trimmed cell with a number, a limit or a time."""
    return spelling(cell).kind in (Kind.NUMBER, Kind.CENSORED) or is_time(cell)


def judge(shape: str) -> Length | Moment | None:
    """Judge the shape of a trimmed cell."""
    if len(shape) > LONGEST or set(re.findall(r"\d", shape)) not in ({"0"}, {"9"}, {"0", "9"}):
        return None
    shape = re.sub("[\u00a0\u202f]", " ", shape)
    for pattern in _INSTANTS:
        if (match := pattern.fullmatch(shape)) and (moment := _moment(match)):
            return moment
    if (match := _TIME_OF_DAY.fullmatch(shape)) and match["half"]:
        return _moment(match)
    match = _BOUND.fullmatch(shape)
    if match is None or (length := _length(shape, *match.span("time"))) is None:
        return None
    before = (match["before"] or "").strip().replace("<=", "≤").replace(">=", "≥")
    sign, beyond = -1 if match["sign"] in ("-", "−") else 1, before or "≥" * bool(match["after"])
    if sign < 0 and re.match(r"\d+ days?", match["time"]) and ":" in shape:
        # Python and pandas write a negative duration as negative days plus a time.
        (days, size), *rest = length.parts
        return replace(length, parts=((days, -size), *rest))
    return replace(length, sign=sign, beyond=beyond)


def _moment(match: re.Match[str]) -> Moment | None:
    found = {name: text for name, text in match.groupdict().items() if text}
    name = found.get("name", "").lower()
    months = (i for i, starts in enumerate(_MONTHS, 1) if name.startswith(tuple(starts.split())))
    if not (month := next(months, 0)) and name:
        return None
    return Moment(
        {key: match.span(key) for key, text in found.items() if text[0].isdigit()},
        month,
        found.get("half", "").lower(),
        {"": 0, "+": 1}.get(found.get("ahead", ""), -1),
        "UTC" if "utc" in found else found.get("zone", ""),
        found.get("mark") == ".",
    )


def _length(shape: str, start: int, end: int) -> Length | None:
    for pattern in (_THREE, _ISO, _PRIMES):
        if match := pattern.fullmatch(shape, start, end):
            named = [name for name, text in match.groupdict().items() if text]
            is_clock = pattern is _THREE and not match["days"] and match.end("seconds") == end
            parts = tuple((match.span(name), _SIZES[name]) for name in named)
            return Length(parts, "clock" if is_clock else "length") if parts else None
    if match := _TWO.fullmatch(shape, start, end):
        unit = _MINUTE if (match["unit"] or "").startswith("h") else 1.0
        parts = ((match.span("large"), 60 * unit), (match.span("small"), unit))
        return Length(parts, "length" if match["unit"] or len(match["small"]) > 2 else "pair")
    return _in_words(shape, start, end)


def _in_words(shape: str, start: int, end: int) -> Length | None:
    """Read 1h 5m, "2 days and 3 hours", or 1h05."""
    parts: list[tuple[Span, float]] = []
    while start < end:
        if (match := _PART.match(shape, start, end)) is None:
            return None
        word, start = match[2], match.end()
        size = float(units.meanings(word.lower()).get(units.TIME, 0))
        if not word and parts and parts[-1][1] in (_HOUR, _MINUTE) and len(match[1]) == 2:
            # 1m75 is a height.
            size = _MINUTE if parts[-1][1] == _HOUR else float("min" in shape)
        if not size or (parts and size >= parts[-1][1]):
            return None
        parts.append((match.span(1), size))
    return Length(tuple(parts), "length" if parts[1:] else "number") if parts else None


def style_of(shapes: Iterable[tuple[str, int]]) -> TimeStyle | None:
    """Judge a column by how often each shape of cell occurs in it."""
    votes: Counter[str] = Counter()
    for shape, count in shapes:
        form, kind = judge(shape), spelling(shape).kind
        if isinstance(form, Moment):
            votes["instant" if "year" in form.spans else "daytime"] += count
        elif form is not None:
            votes["length" if form.sign < 0 and form.style != "number" else form.style] += count
        elif kind in (Kind.NUMBER, Kind.TEXT):
            votes["number" if kind == Kind.NUMBER else "text"] += count
    if 2 * votes["instant"] > votes.total():
        return "instant"
    if 2 * (votes["text"] + votes["instant"]) >= votes.total():
        return None
    styles: tuple[TimeStyle, ...] = ("daytime", "length", "clock", "pair")
    return next((style for style in styles if votes[style]), None)
