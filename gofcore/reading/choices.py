"""The keywords of `read_sample` that give out roles, checked against a table."""

from collections.abc import Mapping
from numbers import Real
from typing import Any

import numpy as np

from gofcore.advice import Advice
from gofcore.checks import shown
from gofcore.errors import GofError
from gofcore.reading import filtering
from gofcore.reading.conditions import Condition, conditions, is_condition
from gofcore.reading.options import Reading
from gofcore.reading.roles.assignment import Asked, End
from gofcore.reading.table import Table
from gofcore.recording.given.covariates import ROW, as_names, split_term

_COLUMNS = ("counts", "event", "qualifier", "lower", "upper", "trials", "exposure")
_AS_GIVEN = ("gaps", "dates", "durations", "cumulative", "sample_size", "labels")


def choices(table: Table, keywords: Mapping[str, Any]) -> Asked:
    """Check those of the keywords, and of a saved analysis's, that are about roles."""
    given = table.options(Reading.of(keywords)).keywords()
    found: dict[str, Any] = {name: given.get(name) for name in (*_COLUMNS, *_AS_GIVEN)}
    for name, condition in (("event", "seen"), ("qualifier", "below")):
        found[name], found[condition] = _marks(table, name, found[name])
    for name in ("cap", "floor", "detection_limit"):
        found[name] = _end(table, name, given.get(name))
    cap, floor = found["cap"], found["floor"]
    if isinstance(cap, float) and isinstance(floor, float) and cap <= floor:
        raise GofError(f"The cap, {cap:g}, must lie above the floor, {floor:g}.")
    found["truncated"] = _window(table, given.get("truncated"))
    terms = []
    for term in as_names("given", given.get("given") or None):
        parts = split_term(term, table.columns)
        terms.append(tuple(ROW if part == ROW else table.find(part) for part in parts))
    for name in ("spread", "groups"):
        found[name] = tuple(map(table.find, as_names(name, given.get(name) or None)))
        terms += [(column,) for column in found[name]]
    found["terms"] = tuple(dict.fromkeys(":".join(term) for term in terms))
    found["given"] = tuple(dict.fromkeys(n for term in terms for n in term if n in table.columns))
    if given.get("log") or given.get("differences"):
        # Logarithms and changes are no counts, so no column is their size.
        found |= {kind: given.get(kind, False) for kind in ("trials", "exposure")}
    for name in _COLUMNS:
        if found[name] is not None and found[name] is not False:
            found[name] = table.find(found[name])
    asked = Asked(frozenset(given), **found)
    if asked.trials and asked.exposure:
        raise GofError("Give either the trials or the exposure, but not both.")
    if (asked.lower or asked.upper) and (asked.event or asked.qualifier):
        raise GofError(
            "Lower and upper limits already say which values were seen. Give either those, or a "
            "status or qualifier."
        )
    return asked


def _marks(table: Table, keyword: str, given: Any) -> tuple[Any, Condition | None]:
    """Return the column that `event` or `qualifier` names, and the condition if it is one."""
    is_written = isinstance(given, str) and given not in table.columns and is_condition(given)
    if not (is_written or isinstance(given, tuple)):
        return given, None
    if len(found := conditions(given)) != 1:
        raise GofError(f"{keyword} takes a column, or one condition such as status = 2.")
    return found[0][0], found[0]


def _end(table: Table, keyword: str, given: Any) -> End:
    """Return a number, or the name of a column of numbers."""
    if given is None or given is False:
        return None
    if isinstance(given, str) and given in table.columns:
        return given
    if isinstance(given, bool) or not isinstance(given, Real | str):
        raise GofError(f"{keyword} takes numbers or names of columns; got {shown(given)}.")
    number = filtering.as_written(given, table.detected.decimal)
    if np.isnan(number) and isinstance(given, str) and given.lower() != "nan":
        return table.find(given)
    return number if np.isfinite(number) else None


def _window(table: Table, given: Any) -> tuple[End, End]:
    if given is None or given is False:
        return None, None
    if not isinstance(given, tuple | list) or len(given) != 2:
        refusal = (
            "truncated must be a pair (low, high), each None, a number or a column's name; got "
            f"{shown(given)}. For a lower limit alone, leave the upper one open."
        )
        alone = {"It is a lower limit": {"truncated": (given, None)}}
        raise GofError(Advice(refusal, alone if isinstance(given, Real | str) else {}))
    return _end(table, "truncated", given[0]), _end(table, "truncated", given[1])
