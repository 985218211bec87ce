"""The warnings of roles that are likely, but not evident. Each offers both answers."""

from gofcore.advice import Advice
from gofcore.checks import shown
from gofcore.io.times.durations import PAIRS


def status(name: str, is_readable: bool) -> Advice:
    """`is_readable` is false if only the user can say which of its cells mean "seen"."""
    what = "values that are only known to be larger, such as units still running"
    return _marks(name, what, "event", name if is_readable else f"{name} = VALUE", "the status")


def qualifier(name: str) -> Advice:
    return _marks(name, "values below a limit", "qualifier", name, "qualifiers")


def pair(lower: str, upper: str, value: str) -> Advice:
    return Advice(
        f"{shown(lower)} and {shown(upper)} may be the limits of one value, but {shown(value)} was "
        f"read alone, which would then bias every answer. If they are, set lower={lower!r} and "
        f"upper={upper!r}; if not, lower=False.",
        {
            "They are limits": {"column": lower, "lower": lower, "upper": upper},
            "They are two measurements": {"lower": False},
        },
    )


def taken_as_counts(counts: str, value: str) -> Advice:
    return Advice(
        f"{shown(counts)} was taken for how often each {shown(value)} occurred. If it is a "
        f"measurement instead, this answer is about the wrong numbers: set column={counts!r}. If "
        f"it is right, counts={counts!r} says so.",
        {
            "They are counts": {"counts": counts},
            f"Analyse {counts}": {"column": counts, "counts": False},
        },
    )


def may_be_counts(value: str, classes: str) -> Advice:
    return Advice(
        f"{shown(value)} may say how often each {shown(classes)} occurred. Then this answer is "
        f"about the counts, not the data: set column={classes!r} and counts={value!r}. If not, set "
        "counts=False.",
        {
            "Read it as a frequency table": {"column": classes, "counts": value},
            "They are measurements": {"counts": False},
        },
    )


def may_be_edges(name: str) -> Advice:
    return Advice(
        f"The numbers in {shown(name)} were taken for the middles of the classes. If they are "
        f"edges, every answer is off by half a class: set upper={name!r} for upper edges, as Excel "
        f"writes them, or lower={name!r}. If they are middles, set lower=False.",
        {
            "They are upper edges": {"upper": name},
            "They are lower edges": {"lower": name},
            "They are middles": {"lower": False},
        },
    )


def entry(name: str) -> Advice:
    return Advice(
        f"{shown(name)} may be the point below which a row would not be in the data, as with late "
        "entry or a deductible. Then the small values are missing, and the fit is too high: set "
        f"truncated={(name, None)!r}. If not, set truncated=False.",
        {
            f"Truncate each row at its {name}": {"truncated": (name, None)},
            "Nothing is truncated": {"truncated": False},
        },
    )


def unread_classes(counts: str, classes: str, cell: str) -> Advice:
    return Advice(
        f"{shown(counts)} may count the classes in {shown(classes)}, which cannot be read as "
        f"numbers ({shown(cell)}). Then this answer is about the counts, not the data: write the "
        "classes as 3, 10-20 or 20+. If the counts are the data, set counts=False.",
        {"The counts are the data": {"counts": False}},
    )


def may_be_times(name: str) -> Advice:
    return Advice(
        f"The values of {shown(name)} are in order, and look like the times at which events "
        "happened. If they are, the gaps between them are what has a distribution: set gaps=True. "
        "If not, set gaps=False.",
        {"Analyse the gaps": {"gaps": True}, "Analyse the values": {"gaps": False}},
    )


def pairs(name: str) -> Advice:
    return Advice(
        f"In {shown(name)}, a cell such as 6:04 was read as minutes and seconds. If it is hours "
        "and minutes, every value is 60 times too small: set durations='h:m'; if not, "
        "durations='m:s'.",
        {f"They are {title}": {"durations": key} for key, title in PAIRS.items()},
    )


def flags(name: str) -> Advice:
    return Advice(
        f"Some values of {shown(name)} have a flag, which in life data often marks a unit that is "
        "still running. They were all taken as seen, which would then bias every answer. If it "
        f"does, set event={name!r}; if not, event=False.",
        {"Flagged values are censored": {"event": name}, "Every value was seen": {"event": False}},
    )


def _marks(name: str, what: str, keyword: str, value: str, role: str) -> Advice:
    return Advice(
        f"{shown(name)} may mark {what}. They were all taken as seen, which would then bias every "
        f"answer. If it does, set {keyword}={value!r}; if not, {keyword}=False.",
        {f"Use {name} as {role}": {keyword: name}, "Every value was seen": {keyword: False}},
    )
