"""The keywords of `read_sample` that give out roles, checked against a table."""

from collections.abc import Mapping
from dataclasses import dataclass
from numbers import Real
from typing import Any

import numpy as np

from gofcore import checks
from gofcore.advice import Advice
from gofcore.errors import GofError
from gofcore.reading import filtering
from gofcore.reading.conditions import Condition, conditions, is_condition
from gofcore.reading.options import Reading
from gofcore.reading.roles.assignment import Asked, Choice
from gofcore.reading.table import Table
from gofcore.recording.given.covariates import ROW, as_names, split_term

End = str | float | None


@dataclass(frozen=True)
class Choices:
    """`asked` has the columns by their exact names; the rest is what is not just a column."""

    asked: Asked
    seen: Condition | None = None
    """The condition that the rows with an event meet."""
    detection_limit: float | None = None
    truncated: tuple[End, End] = (None, None)
    dates: str | None = None
    terms: tuple[str, ...] = ()
    spread: tuple[str, ...] = ()
    groups: tuple[str, ...] = ()
    """The columns of numbers that are to be taken as groups."""
    below: Condition | None = None
    """The condition that the rows below their number meet."""
    cap: End = None
    floor: End = None

    @property
    def durations(self) -> str | None:
        """What 6:04 means, if the user said."""
        return self.asked.durations


def choices(table: Table, keywords: Mapping[str, Any]) -> Choices:
    """Check those of the keywords, and of a saved analysis's, that are about roles."""
    given = table.options(Reading.of(keywords)).keywords()
    event, seen = _marks(table, "event", given.get("event"))
    qualifier, below = _marks(table, "qualifier", given.get("qualifier"))
    cap, floor = (_end(table, name, given.get(name)) for name in ("cap", "floor"))
    if isinstance(cap, float) and isinstance(floor, float) and cap <= floor:
        raise GofError(f"The cap, {cap:g}, must lie above the floor, {floor:g}.")
    limit = _end(table, "detection_limit", given.get("detection_limit"))
    window = _window(table, given.get("truncated"))
    terms = [_term(table, term) for term in as_names("given", given.get("given") or None)]
    spread, groups = (
        tuple(map(table.find, as_names(name, given.get(name) or None)))
        for name in ("spread", "groups")
    )
    terms += [(name,) for name in (*spread, *groups) if (name,) not in terms]
    # Logarithms and changes are no counts, so no column is their size.
    unset = False if given.get("log") or given.get("differences") else None
    asked = Asked(
        given=tuple(dict.fromkeys(n for term in terms for n in term if n in table.columns)),
        counts=_choice(table, given.get("counts")),
        event=_choice(table, event),
        qualifier=_choice(table, qualifier),
        lower=_choice(table, given.get("lower")),
        upper=_choice(table, given.get("upper")),
        detection_limit=_column(given.get("detection_limit"), limit),
        cap=_column(given.get("cap"), cap),
        floor=_column(given.get("floor"), floor),
        cumulative=given.get("cumulative"),
        are_shares="sample_size" in given,
        truncated=window and tuple(end for end in window if isinstance(end, str)),
        gaps=given.get("gaps"),
        durations=given.get("durations"),
        labels=given.get("labels"),
        trials=_choice(table, given.get("trials", unset)),
        exposure=_choice(table, given.get("exposure", unset)),
    )
    if asked.trials and asked.exposure:
        raise GofError("Give either the trials or the exposure, but not both.")
    if (asked.lower or asked.upper) and (asked.event or asked.qualifier):
        raise GofError(
            "Lower and upper limits already say which values were seen. Give either those, or a "
            "status or qualifier."
        )
    dates = given.get("dates")
    number = limit if isinstance(limit, float) else None
    written = tuple(dict.fromkeys(":".join(term) for term in terms))
    return Choices(
        asked,
        seen,
        number,
        window or (None, None),
        dates,
        written,
        spread,
        groups,
        below,
        cap,
        floor,
    )


def _marks(table: Table, keyword: str, given: Any) -> tuple[Any, Condition | None]:
    """Return the column that `event` or `qualifier` names, and the condition if it is one."""
    is_written = isinstance(given, str) and given not in table.columns and is_condition(given)
    if not (is_written or isinstance(given, tuple)):
        return given, None
    if len(found := conditions(given)) != 1:
        raise GofError(f"{keyword} takes a column, or one condition such as status = 2.")
    return found[0][0], found[0]


def _column(given: Any, limit: End) -> Choice:
    """Return the column of a limit; False if it was given in another way."""
    return limit if isinstance(limit, str) else None if given is None else False


def _term(table: Table, term: str) -> tuple[str, ...]:
    """Return the exact names of the columns that a term crosses."""
    parts = split_term(term, table.columns)
    return tuple(ROW if part == ROW else table.find(part) for part in parts)


def _choice(table: Table, given: Any) -> Choice:
    return given if given is None or given is False else table.find(given)


def _end(table: Table, keyword: str, given: Any) -> End:
    """Return a number, or the name of a column of numbers."""
    if given is None or given is False:
        return None
    if isinstance(given, str) and given in table.columns:
        return given
    if isinstance(given, bool) or not isinstance(given, Real | str):
        raise GofError(f"{keyword} takes numbers or names of columns; got {checks.shown(given)}.")
    number = filtering.as_written(given, table.detected.decimal)
    if np.isnan(number) and isinstance(given, str) and given.lower() != "nan":
        return table.find(given)
    return number if np.isfinite(number) else None


def _window(table: Table, given: Any) -> tuple[End, End] | None:
    if given is None or given is False:
        return None if given is None else (None, None)
    if not isinstance(given, tuple | list) or len(given) != 2:
        refusal = (
            "truncated must be a pair (low, high), each None, a number or a column's name; got "
            f"{checks.shown(given)}. For a lower limit alone, leave the upper one open."
        )
        alone = {"It is a lower limit": {"truncated": (given, None)}}
        raise GofError(Advice(refusal, alone if isinstance(given, Real | str) else {}))
    return _end(table, "truncated", given[0]), _end(table, "truncated", given[1])
