"""The column that counts the rows of a frequency table, and what its classes then are."""

from dataclasses import replace

import numpy as np

from gofcore.arrays import Floats
from gofcore.io.names import is_just, says
from gofcore.reading.roles import hints, naming, tables
from gofcore.reading.roles.assignment import Asked, Roles
from gofcore.reading.roles.facts import Facts


def with_counts(facts: Facts, found: Roles, asked: Asked) -> Roles:
    """Add the column of counts."""
    value = found.value
    if asked.counts is not None or value not in facts.doubts:
        return replace(found, counts=asked.counts or None)
    if len(facts.numeric) > 50:
        return found
    serving = {value, *found.beside, *asked.taken}
    serving |= facts.durations
    others = {name: facts.values(name) for name in facts.numeric if name not in serving}
    named = [name for name in others if is_just(name, naming.COUNT)]
    is_pair = bool(found.lower and found.upper)
    if _is_table(facts, found):
        counts = tables.counts_of_classes(others)
        counts = counts or [name for name in others if tables.are_shares(name, others[name])]
        if len(counts) > 1:
            return replace(found, rivals=tuple(counts))
        return replace(found, counts=next(iter(counts), None))
    if found.event:
        quantities = "qty|quantity|number( in state| of (units|items))?"
        named += [name for name in others if is_just(name, quantities)]
    if found.event or is_pair or tables.has_intervals(facts.columns[value].numbers):
        is_sole = len(named) == 1 and tables.are_counts(others[named[0]])
        return replace(found, counts=named[0] if is_sole else None)
    return _with_tally(facts, found, others)


def with_edges(facts: Facts, found: Roles) -> Roles:
    """Recognise a table whose one column holds the upper edges of its classes, or the lower."""
    value = found.value
    if not found.counts or found.event or value not in facts.doubts:
        return found
    lower, upper, _ = (numbers := facts.columns[value].numbers).ends
    if tables.has_intervals(numbers):
        return found
    if (np.isnan(lower[-1]) and upper[-1] == np.inf) or is_just(value, naming.UPPER_EDGE):
        return replace(found, upper=value)
    if is_just(value, naming.LOWER_EDGE):
        return replace(found, lower=value)
    if says(value, naming.BIN) and not says(value, naming.MIDPOINT):
        return found.hinting(hints.may_be_edges(value))
    return found


def _is_table(facts: Facts, found: Roles) -> bool:
    if found.lower and found.upper:
        ends = (facts.columns[name].numbers.values for name in (found.lower, found.upper))
        return tables.form_classes(*ends)
    is_edge = is_just(found.value, f"{naming.LOWER_EDGE}|{naming.UPPER_EDGE}")
    is_edge = is_edge and len(facts.numeric) == 2 and tables.is_ordered(facts.values(found.value))
    return bool(found.lower or found.upper) or is_edge or facts.lists_classes(found.value)


def _with_tally(facts: Facts, found: Roles, others: dict[str, Floats]) -> Roles:
    """Weigh plain numbers beside a column of whole ones, from both sides."""
    value, values = found.value, facts.columns[found.value].numbers.places
    is_span = tables.spans_years(facts.columns[value].numbers)
    if not is_span and (counts := tables.beside_values(value, {value: values} | others)):
        if is_just(counts, naming.COUNT):
            return replace(found, counts=counts)
        if tables.could_be_tally(value, values) and tables.has_one_peak(others[counts]):
            found, is_named = replace(found, counts=counts), says(counts, naming.COUNT_WORD)
            return found if is_named else found.hinting(hints.taken_as_counts(counts, value))
    for name in list(others)[:3]:
        if _may_count(facts, value, name):
            return found.hinting(hints.may_be_counts(value, name))
    if tables.stand_alone(value, values, others):
        for name, column in list(facts.columns.items())[:4]:
            is_text = not (column.numeric or column.time)
            if is_text and tables.name_classes(column.text.to_pylist(), value):
                return found.hinting(hints.unread_classes(value, name, column.text[0].as_py()))
    return found


def _may_count(facts: Facts, counts: str, name: str) -> bool:
    numbers, values = facts.columns[name].numbers, facts.values(counts)
    if len(values) > tables.MOST_CLASSES or not tables.are_counts(values):
        return False
    if facts.lists_classes(name) or tables.spans_years(numbers):
        return facts.lists_classes(name)
    if tables.has_intervals(numbers):
        # One table for each group repeats every class equally often.
        repeats = np.unique(numbers.places, return_counts=True)[1]
        return len(repeats) > 3 and bool(repeats.min() == repeats.max() > 1)
    columns = {other: facts.values(other) for other in facts.numeric}
    return tables.beside_values(name, columns) == counts and (
        (tables.could_be_tally(name, numbers.values) and tables.could_be_counts(values))
        or says(counts, naming.COUNT_WORD)
    )
