"""The questions about roles. Each names what was seen, and has two to four choices."""

from typing import Any

from gofcore import formatting
from gofcore.advice import Advice
from gofcore.checks import shown
from gofcore.io import names
from gofcore.io.times.durations import PAIRS
from gofcore.reading.conditions import conditions
from gofcore.reading.roles.marks import Status


def status(name: str, value: str, codes: list[str], guess: Status, *, may_be_below: bool) -> Advice:
    """`codes` has one cell for each code, the commonest first."""
    seen, censored = ([c for c in codes if c in side] for side in (guess.seen, guess.censored))
    rest = [code for code in codes if code not in censored]
    if len(codes) == 2:
        splits = [seen, codes[:1], codes[1:]]
    elif censored:
        splits = [seen, rest, *([code] for code in rest)]
    else:
        # Of codes such as 0, 1 and 2, the least is either the only event or the only censoring.
        first = seen or [min(codes)]
        others = [code for code in sorted(codes) if code not in first]
        splits = [first, others, *([code] for code in others)]
    choices: dict[str, dict[str, Any]] = {}
    if "" in guess.censored and "" not in codes:
        choices["A filled cell was seen; an empty one is censored"] = {"event": (name, "!=", "")}
    for split in (each for each in splits if 0 < len(each) < len(codes)):
        if len(choices) < 3:
            others = [code for code in codes if code not in split]
            label = f"{_listed(split)} was seen; {_listed(others)} is censored"
            choices[label] = {"event": _among(name, split)}
    if may_be_below and len(codes) == 2 and len(choices) < 3:
        low = censored or [max(codes)]
        label = f"{_listed(low)} lies below a limit of detection"
        choices[label] = {"qualifier": _among(name, low), "event": False}
    return Advice(
        f"{shown(name)} holds {names.listed(codes, 8)}, and may mark values of {shown(value)} that "
        "were not seen in full, such as units still running. Which values were seen?",
        choices | {"Every value was seen": {"event": False}},
    )


def _listed(cells: list[str]) -> str:
    return formatting.listing([cell[:30] or "empty" for cell in cells], 4).replace(" and ", " or ")


def _among(name: str, cells: list[str]) -> Any:
    if len(cells) > 1:
        return name, "in", cells
    condition = name, "==", cells[0]
    return text if conditions(text := f"{name} = {cells[0]}") == [condition] else condition


def qualifier(name: str) -> Advice:
    return Advice(
        f"{shown(name)} may mark values that are only known to lie below their number. Does it?",
        {"They lie below": {"qualifier": name}, "Every value was seen": {"qualifier": False}},
    )


def flags(name: str) -> Advice:
    return Advice(
        f"Some values of {shown(name)} have a flag, which in life data often marks a unit that is "
        "still running. Does it here?",
        {"Flagged values are censored": {"event": name}, "Every value was seen": {"event": False}},
    )


def pair(lower: str, upper: str) -> Advice:
    return Advice(
        f"Are {shown(lower)} and {shown(upper)} the limits between which one value lies?",
        {
            "They are limits": {"column": lower, "lower": lower, "upper": upper},
            "They are two measurements": {"lower": False},
        },
    )


def entry(name: str, value: str) -> Advice:
    return Advice(
        f"{shown(value)} exceeds {shown(name)} in nearly every row, as with late entry or a "
        "deductible. Would a row with a smaller value be absent from the data?",
        {
            f"Truncate each row at its {name}": {"truncated": (name, None)},
            "Nothing is truncated": {"truncated": False},
        },
    )


def counts(name: str, value: str) -> Advice:
    return Advice(
        f"{shown(name)} holds whole numbers that may say how often each {shown(value)} occurred. "
        "Is this a frequency table?",
        {
            f"{name} counts each {value}": {"column": value, "counts": name},
            "Each row is one observation": {"counts": False},
        },
    )


def rivals(candidates: tuple[str, ...], value: str) -> Advice:
    return Advice(
        f"{shown(value)} lists classes, and {names.listed(candidates)} could each hold their "
        "counts. Which is meant?",
        {f"Count by {name}": {"counts": name} for name in candidates[:4]},
    )


def totals(name: str, value: str, *, running: bool, shares: bool, are_whole: bool) -> Advice:
    """Ask about a column of running totals, of shares, or of both at once."""
    table = {"column": value, "counts": name}
    if shares:
        seen = "shares, from which the tests can tell nothing without the size of the sample"
        meant = table | {"sample_size": ...} | ({"cumulative": True} if running else {})
        choices = {"They are shares, and the sample's size is known": meant}
    else:
        seen = "running totals"
        choices = {"They are running totals": table | {"cumulative": True}}
    if are_whole and running and shares:
        choices["They are running totals"] = table | {"cumulative": True}
    if are_whole:
        choices["Each counts its own row"] = table | {"cumulative": False}
    return Advice(
        f"{shown(value)} is in order, and {shown(name)} beside it looks like {seen}. What is it?",
        choices | {"Each row is one observation": {"counts": False}},
    )


def edges(name: str, seen: str, plain: str) -> Advice:
    return Advice(
        f"The numbers in {shown(name)} {seen}. What are they?",
        {
            "They are upper edges": {"upper": name},
            "They are lower edges": {"lower": name},
            f"They are {plain}": {"lower": False},
        },
    )


def unread_classes(name: str, classes: str, cell: str) -> Advice:
    return Advice(
        f"{shown(name)} seems to count the classes in {shown(classes)}, which cannot be read as "
        f"numbers ({shown(cell)}). Write the classes as 3, 10-20 or 20+.",
        {"The counts are the data": {"counts": False}},
    )


def times(name: str) -> Advice:
    return Advice(
        f"The values of {shown(name)} are in order, and look like the times at which events "
        "happened. Then it is their gaps that have a distribution. Which is meant?",
        {"Analyse the gaps": {"gaps": True}, "Analyse the values": {"gaps": False}},
    )


def pairs(name: str) -> Advice:
    return Advice(
        f"In {shown(name)}, a cell such as 6:04 can be read in two ways, which differ by a factor "
        "of 60. Which is meant?",
        {f"They are {title}": {"durations": key} for key, title in PAIRS.items()},
    )
