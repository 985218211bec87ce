"""The column that counts the rows of a frequency table, and what its classes then are."""

from dataclasses import replace

import numpy as np

from gofcore.advice import Advice
from gofcore.arrays import Floats
from gofcore.io.names import has_label_name, is_just, says
from gofcore.io.values.spelling import Kind
from gofcore.reading.roles import marks, naming, patterns, questions, tables
from gofcore.reading.roles.assignment import Asked, Roles
from gofcore.reading.roles.facts import Facts


def with_counts(facts: Facts, found: Roles, asked: Asked) -> Roles:
    """Add the column of counts."""
    value = found.value
    if asked.counts is False or value not in facts.doubts:
        return replace(found, counts=asked.counts or None)
    serving = {value, *found.beside, *asked.taken, *facts.durations}
    free = [name for name in facts.numeric if name not in serving and len(facts.numeric) <= 50]
    others = {name: facts.values(name) for name in free}
    plain = tables.without_derived(others)
    counted = replace(found, counts=asked.counts) if asked.counts else _found(facts, found, plain)
    if (asked.cumulative or asked.sample_size) and not counted.counts and len(others) == 1:
        return replace(found, counts=free[0])
    if found.event or counted.rivals or asked.cumulative is not None or asked.sample_size:
        return counted
    if counted.counts:
        pairs = [(value, counted.counts)]
    else:
        # The column that was named may be either half of a table.
        few = list(others) if len(others) <= 3 else []
        pairs = [*((value, name) for name in few), *((name, value) for name in few)]
    for classes, amounts in pairs:
        if (doubt := _totals(facts, classes, amounts, bool(counted.counts), asked)) is not None:
            return replace(counted, doubts=found.doubts).doubting(doubt)
    return counted


def _found(facts: Facts, found: Roles, others: dict[str, Floats]) -> Roles:
    if _is_table(facts, found):
        counts = tables.counts_of_classes(others)
        counts = counts or [name for name in others if tables.are_shares(name, others[name])][:1]
        if len(counts) > 1:
            return replace(found, rivals=tuple(counts))
        return replace(found, counts=next(iter(counts), None))
    # Beside a status, even a quantity or a number counts the rows.
    word = naming.COUNT + r"|qty|quantity|number( in state| of \w+)?" * bool(found.event)
    named = [name for name in others if is_just(name, word) and tables.are_counts(others[name])]
    is_marked = found.event or (found.lower and found.upper)
    if is_marked or tables.has_intervals(facts.columns[found.value].numbers):
        is_named = len(named) == 1
        return replace(found, counts=named[0]) if is_named else _grouped(facts, found, others)
    tallied = _with_tally(facts, found, others)
    return _grouped(facts, found, others) if tallied is found else tallied


def _grouped(facts: Facts, found: Roles, others: dict[str, Floats]) -> Roles:
    """Find counts that are mostly 1, and more where rows share a status or a round value."""
    values, coded = facts.codes_beside(found.value)
    for name, counts in facts.tallies_beside(found.value).items() if len(others) <= 2 else ():
        if name not in others or marks.is_group(name, facts.columns[name]):
            continue
        statuses = coded.get(found.event or "", {}).values()
        if any(patterns.counts_the_marked(counts, rows) for rows in statuses):
            return replace(found, counts=name)
        is_likely = found.event and (counts.max() > 4 or says(name, naming.COUNT_WORD))
        if is_likely or patterns.counts_the_marked(counts, patterns.are_round(values)):
            return found.doubting(questions.counts(name, found.value))
    return found


def _totals(facts: Facts, classes: str, name: str, is_table: bool, asked: Asked) -> Advice | None:
    """Ask about shares or running totals in `name`, beside sorted and distinct `classes`."""
    numbers, amounts = facts.columns[classes].numbers, facts.values(name)
    places = np.where(numbers.kinds == Kind.INFINITE, np.inf, numbers.places)
    known = ~np.isnan(places) & np.isfinite(amounts)
    if not 3 <= known.sum() <= tables.MOST_CLASSES or not tables.is_ordered(places[known]):
        return None
    amounts = amounts[known][np.argsort(places[known])].clip(-1e150, 1e150)
    moves, top, is_named = np.diff(amounts), amounts.max(), says(name, naming.CUMULATIVE)
    if amounts.min() < 0 or not moves.any() or (patterns.is_regular(amounts) and not is_named):
        return None
    turns = np.diff(np.sign(np.diff(moves)))
    levels_off = moves[-1] < 0.5 * moves.max() or turns[turns != 0].tolist() == [-2]
    # What grows over the rows or the years is a series, unless it ends as a life table does.
    is_time = patterns.is_time(classes) and not (levels_off and len(moves) < 40)
    is_series = has_label_name(classes) or is_time or patterns.are_years(places[known])
    if is_series and not (is_table or is_named):
        return None
    are_whole, is_share = tables.are_whole(amounts), says(name, naming.SHARE)
    is_full = (abs(top - 1) < 0.002 and not are_whole) or abs(top - 100) < 0.2
    is_open = np.isinf(places).any() and not facts.lists_classes(classes)
    # Totals start from little and level off. Counts that the user named need both signs.
    is_likely = levels_off or (is_full and not are_whole) or (is_table and not asked.counts)
    grows = len(moves) > 3 and amounts[0] < 0.7 * top and is_likely
    if (moves >= 0).all():
        running = bool(is_named or is_open or grows)
    else:
        is_survival = is_full and (is_share or not are_whole)
        running = bool((moves <= 0).all() and (is_named or is_survival))
    if running and not (are_whole or is_full or is_share):
        return None
    if running:
        shares = is_share or is_full
    elif are_whole:
        # A hundred things may well have been counted, if the name says of what.
        is_counted = says(name, rf"{naming.COUNT_WORD}|\w+s") and not is_share
        is_hundred = abs(amounts.sum() - 100) <= 2 * is_share and not is_counted
        shares = not asked.counts and (is_hundred or (is_share and is_table))
    else:
        shares = tables.are_shares(name if is_table else "", amounts)
    if not (running or shares):
        return None
    return questions.totals(name, classes, running=running, shares=shares, are_whole=are_whole)


def with_edges(facts: Facts, found: Roles, asked: Asked) -> Roles:
    """Recognise a table whose one column holds the upper edges of its classes, or the lower."""
    value = found.value
    if not found.counts or found.event or value not in facts.doubts:
        return found
    lower, upper, _ = (numbers := facts.columns[value].numbers).ends
    if tables.has_intervals(numbers):
        return found
    is_open = (np.isnan(lower[-1]) and upper[-1] == np.inf) or Kind.INFINITE in numbers.kinds[-3:]
    if is_open or is_just(value, naming.UPPER_EDGE):
        return replace(found, upper=value)
    if is_just(value, naming.LOWER_EDGE):
        return replace(found, lower=value)
    if says(value, naming.MIDPOINT):
        return found
    steps = np.diff(np.unique(numbers.values))
    are_values = tables.are_whole(numbers.values) and 2 * (steps == 1).sum() > len(steps)
    if asked.cumulative and numbers.limits is None and not are_values:
        totals = facts.values(found.counts)[np.argsort(numbers.values)]
        # A total that grows is of the values up to its edge, and one that shrinks of those above.
        grows = totals[-1] >= totals[0]
        return replace(found, upper=value) if grows else replace(found, lower=value)
    if says(value, naming.BIN):
        seen = "may be the middles of the classes, or their edges, as Excel writes them"
        return found.doubting(questions.edges(value, seen, "middles"))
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
            return replace(found, counts=counts)
    named = [name for name in others if is_just(name, naming.COUNT)]
    if len(others) == len(named) == 1 and tables.is_unsorted_table(value, values, others[named[0]]):
        is_ranked = (np.diff(others[named[0]]) <= 0).all()
        doubted = found.doubting(questions.counts(named[0], value))
        return replace(found, counts=named[0]) if is_ranked else doubted
    for name in list(others)[:3]:
        if _may_count(facts, value, name):
            return found.doubting(questions.counts(value, name))
    if tables.stand_alone(value, values, others):
        for name, column in list(facts.columns.items())[:4]:
            is_text = not (column.numeric or column.time)
            if is_text and tables.name_classes(column.text.to_pylist(), value):
                return found.doubting(questions.unread_classes(value, name, column.text[0].as_py()))
    return found


def _may_count(facts: Facts, counts: str, name: str) -> bool:
    numbers, column = facts.columns[name].numbers, facts.columns[counts]
    is_short = len(values := column.numbers.values) <= tables.MOST_CLASSES
    if not (is_short and tables.are_counts(values)) or marks.is_group(counts, column):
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
