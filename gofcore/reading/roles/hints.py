"""The warnings of roles that are likely, but not evident. Each offers both answers."""

from gofcore.checks import shown
from gofcore.reading.advice import Advice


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


def _marks(name: str, what: str, keyword: str, value: str, role: str) -> Advice:
    return Advice(
        f"{shown(name)} may mark {what}. They were all taken as seen, which would then bias every "
        f"answer. If it does, set {keyword}={value!r}; if not, {keyword}=False.",
        {f"Use {name} as {role}": {keyword: name}, "Every value was seen": {keyword: False}},
    )
