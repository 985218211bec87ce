"""From a source and its options to a request, with every doubt settled or asked."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from gofcore.advice import Advice, Remedy
from gofcore.arrays import Flags
from gofcore.checks import shown
from gofcore.errors import GofError, Question
from gofcore.io import names
from gofcore.io.values.numbers import Numbers
from gofcore.io.values.spelling import Kind
from gofcore.reading import censoring, covariates, filtering, labels, pooling, truncation
from gofcore.reading.censoring import numbers_of
from gofcore.reading.choices import choices
from gofcore.reading.conditions import Condition, conditions
from gofcore.reading.doubts import codes, odd_rows, piles, quantities, signs
from gofcore.reading.doubts.subject import Subject
from gofcore.reading.omissions import by_row, omissions, refusal, sound
from gofcore.reading.options import Reading
from gofcore.reading.request import Request, no_numbers
from gofcore.reading.roles import categories, marks, questions
from gofcore.reading.roles.assignment import Asked, Roles
from gofcore.reading.table import Table, read_table
from gofcore.recording.given.sizes import EXPOSURE, TRIALS
from gofcore.recording.sample import Sample
from gofcore.recording.tallies import as_table

_MOST_SEARCHED = 60


def request(source: Any, reading: Reading, by: Any = None) -> Request:
    """Check the options against the table. `by` is a column that is to form groups."""
    table, options = _opened(as_table(source), reading)
    by = None if by is None else table.find(by)
    asked = choices(table, options.keywords())
    name = _column(table, options.column, asked, by)
    options, declared = _with_declared(table, options, name)
    asked = choices(table, options.keywords()) if declared else asked
    roles = _roles(table, name, asked)
    notes = declared + _role_notes(table, roles, asked)
    if options.column is None and not roles.labels:
        if doubt := categories.doubt(table.survey, asked):
            raise Question(doubt)
        notes += [] if declared else _choice_notes(table, roles, asked)

    wanted = filtering.resolved(table, conditions(options.where))
    analysed = () if roles.labels else (roles.value, roles.upper, roles.clock)
    # A word only chooses rows; so does a date among events, where a number is about their gaps.
    own = [each for each in wanted if each[0] in analysed and filtering.is_about_numbers(each)]
    used = filtering.matching(table, [each for each in wanted if each not in own], options.dates)
    passes = np.ones_like(used)
    if roles.labels:  # They have no units, limits or codes, and so none of the doubts below.
        numbers, sample = labels.coded(table, roles, options, used)
        whole = sample.noting(*_filter_notes(wanted, used))
        return Request(table, options, asked, roles, numbers, numbers, whole, used, own, passes)

    serving = {roles.value, *roles.beside, *asked.taken, by}
    free = tuple(name for name in list(table.columns)[:_MOST_SEARCHED] if name not in serving)
    column = table.columns[roles.value]
    # Letters that are refused as units may yet be signs.
    numbers = column.numbers if column.time is None else numbers_of(table, roles.value, asked)
    numbers = numbers if column.repeats is None else numbers.without(column.repeats, Kind.EMPTY)
    subject = Subject(table, roles.value, numbers, options, used, free)
    odd, note = odd_rows.find(subject)
    skipped = table.skipped
    if len(odd):
        used[odd] = False
        cells = column.text.take(odd)
        skipped = by_row(skipped, omissions(table.rows[odd], cells, "about the measurement"))
        notes.append(note)
    # The other columns of groups may be given or split by, but their units must still agree.
    every = (*free, *filter(None, (by, *asked.given)))
    numbers, conversion = _values(replace(subject, used=used), roles, every)
    _ask_about_roles(subject, roles, by)

    def limit_in(name: str) -> Numbers:
        found = numbers_of(table, name, asked)
        if conversion is None:
            return found
        beside = tuple(list(table.columns)[list(table.columns).index(name) + 1 :][:1])
        limits = Subject(table, name, found, Reading(), used, beside)
        return (quantities.conversion(limits, conversion.unit) or conversion).of(found)

    rows = censoring.read_rows(table, roles, asked, numbers, limit_in)
    if not roles.gaps:
        passes = filtering.passing(numbers.places, [each for each in own if each[0] == roles.value])
        passes &= filtering.matching(table, [each for each in own if each[0] != roles.value])
    notes += _filter_notes(wanted, used & passes)
    free = tuple(name for name in free if not conversion or name != conversion.column)
    subject = replace(subject, numbers=numbers, used=used & passes, others=free)
    for advice in _value_doubts(subject, roles, rows):
        raise refusal(advice)

    terms, read_as = covariates.of_table(subject, roles, asked)
    window = truncation.window(table, asked, limit_in)
    sample = Sample(rows.ends.lower, left_out=skipped, truncated=window, covariates=terms)
    whole = sample.noting(*rows.notes, *notes, *read_as)
    return Request(table, options, asked, roles, numbers, rows, whole, used, own, passes)


def _filter_notes(wanted: list[Condition], kept: Flags) -> list[str]:
    if not wanted:
        return []
    if not kept.any():
        raise GofError(f"No row has {filtering.describe(wanted)}. Loosen the row filter.")
    return [f"The filter {filtering.describe(wanted)} keeps {kept.sum():,} of {len(kept):,} rows."]


def _opened(source: Any, asked: Reading) -> tuple[Table, Reading]:
    """Read the table, pooled if need be, and add the options that were saved with it."""
    table = read_table(source, **asked.keywords("table"))
    options = table.options(asked)
    table = replace(table, saved=Reading()) if table.saved.keywords() else table
    for advice in table.questions:
        # Options about the table itself were heeded when it was read.
        if not any(each.options.keys() & options.keywords("rows") for each in advice.remedies):
            raise refusal(advice)
    if len(options.columns) > 1:
        table = pooling.pooled(table, options.columns)
        options = replace(options, column=next(iter(table.columns)))
    is_unset = not (options.keywords("column", "terms") or options.where)
    if is_unset and (repeats := pooling.doubt(table)):
        raise Question(repeats)
    return table, options


def _column(table: Table, column: Any, asked: Asked, by: str | None) -> str:
    if column is not None:
        return table.find(column)
    declared = [each.column for each in table.declared if each.column not in (None, *asked.taken)]
    weights = [each.options["counts"] for each in table.declared if "counts" in each.options]
    if weights and asked.counts is None:
        asked = replace(asked, counts=weights[0])
    name = next(iter(declared), None) or table.survey.default_column(asked, by)
    if name not in table.survey.analysable or table.survey.is_label(name):
        name = next((n for n, c in table.columns.items() if codes.hide_a_column(c)), name)
    if name is None:
        raise no_numbers(table, None)
    return name


def _with_declared(table: Table, options: Reading, name: str) -> tuple[Reading, list[str]]:
    """Add the roles that the file itself states, except where the user has said otherwise."""
    notes = []
    for column, stated, note in table.declared:
        is_about = name in (column, stated.get("upper")) or column is None
        is_unset = not stated.keys() <= options.keywords().keys()
        if is_about and is_unset and stated.get("counts") != name and options.lower is not False:
            options = options.over(Reading.of(stated))
            notes.append(note)
    return options, notes


def _role_notes(table: Table, roles: Roles, asked: Asked) -> list[str]:
    notes = []
    if bool(roles.lower) != bool(roles.upper):
        side = "lower" if roles.lower else "upper"
        notes.append(f"{shown(roles.value)} holds the {side} edge of each class.")
    elif table.columns[roles.value].time and not roles.gaps:
        is_clock = roles.value in table.survey.moments
        notes.append(f"The values are in seconds{' since midnight' * is_clock}.")
    for kind in (TRIALS, EXPOSURE):
        if (name := getattr(roles, kind)) and not getattr(asked, kind):
            text = f"{shown(name)} was taken as the {kind} of each count."
            notes.append(Advice(text, {f"Use no {kind}": {kind: False}}))
    return notes


def _values(
    subject: Subject, roles: Roles, beside: tuple[str, ...]
) -> tuple[Numbers, quantities.Conversion | None]:
    """Return the values with their signs, in one unit, and with their codes read."""
    numbers = sound(signs.signed(subject), roles.value)
    if not roles.gaps and not (roles.lower and roles.upper):
        numbers = codes.decoded(replace(subject, numbers=numbers))
    subject = replace(subject, numbers=numbers, others=beside)
    is_usable = (numbers.kinds == Kind.NUMBER).any() or numbers.has_censored
    if not is_usable and not (roles.lower and roles.upper):
        raise no_numbers(subject.table, roles.value)
    conversion = None if subject.column.time or roles.gaps else quantities.conversion(subject)
    return numbers if conversion is None else quantities.converted(subject, conversion), conversion


def _ask_about_roles(subject: Subject, roles: Roles, by: str | None) -> None:
    table, options = subject.table, subject.options

    def pinned(choice: Remedy) -> Remedy:
        """Name the column, if the choice would make another the default."""
        if options.column is not None or {"column", "lower", "upper"} & choice.options.keys():
            return choice
        asked = choices(table, options.keywords() | dict(choice.options))
        if table.survey.default_column(asked, by) == roles.value:
            return choice
        return Remedy(choice.label, {"column": roles.value, **choice.options})

    for advice, marking in roles.doubts:
        marked = marks.codes(table.columns[marking]).values() if marking else ()
        if not marking or (marking != by and sum(rows[subject.used].any() for rows in marked) > 1):
            raise refusal(Advice(advice, [pinned(each) for each in advice.remedies]))


def _value_doubts(subject: Subject, roles: Roles, rows: Numbers) -> Iterator[Advice]:
    if roles.gaps:
        return
    options, (lower, upper, _) = subject.options, rows.ends
    yield from quantities.doubts(subject)
    if roles.lower and roles.upper:
        return
    counts = subject.table.columns[roles.counts].numbers.values if roles.counts else None
    unread = replace(subject, numbers=replace(subject.numbers, kinds=rows.kinds))
    yield from codes.doubts(unread, counts)
    if not (roles.counts or roles.trials or roles.exposure):
        # An end that has censored values, or about which the user has spoken, is accounted for.
        is_settled = {
            "cap": options.event is not None or (upper == np.inf).any(),
            "floor": options.qualifier is not None or (lower == -np.inf).any(),
        }
        ends = [end for end in is_settled if getattr(options, end) is None and not is_settled[end]]
        yield from piles.doubts(subject, ends)


def _roles(table: Table, name: str, asked: Asked) -> Roles:
    if name == asked.counts:
        raise GofError(f"{shown(name)} cannot hold both the values and their counts.")
    if name in asked.given:
        raise GofError(f"{shown(name)} is the column to analyse, so it cannot be given too.")
    if name in (asked.trials, asked.exposure):
        raise GofError(f"{shown(name)} cannot hold both the counts and their sizes.")
    if name in asked.taken and name != asked.event:
        raise GofError(
            f"{shown(name)} cannot hold both the values and their status or limits. Choose "
            "another column for one of them."
        )
    if (asked.lower or asked.upper) and name not in (asked.lower, asked.upper):
        raise GofError(
            f"Give either the column {shown(name)}, or lower and upper limits, but not both."
        )
    for other in (asked.counts, asked.cap, asked.floor, asked.trials, asked.exposure):
        if isinstance(other, str) and other not in table.survey.analysable:
            raise no_numbers(table, other)
    roles = table.survey.roles(asked.lower or name, asked)
    if table.columns[name].time == "instant" and not roles.gaps:
        raise GofError(f"{shown(name)} holds timestamps, of which only the gaps can be analysed.")
    beside = (asked.counts, asked.event, asked.qualifier, asked.lower, asked.upper)
    if roles.gaps and (any(beside) or asked.trials or asked.exposure):
        raise GofError(
            f"The gaps in {shown(name)} take no counts, status or limits. Filter the rows "
            "to choose the events."
        )
    if roles.rivals:
        raise Question(questions.rivals(roles.rivals, name))
    if bool(roles.lower) != bool(roles.upper) and not roles.counts:
        raise GofError(
            "Give both a lower and an upper column. One alone holds the edges of classes, which "
            "need a column of counts."
        )
    if (asked.cumulative or asked.sample_size) and not roles.counts:
        raise GofError("Running totals and shares need the column that holds them, as the counts.")
    if (asked.cap, asked.floor) != (None, None) and (roles.gaps or (roles.lower and roles.upper)):
        raise GofError("Gaps, and values between two limits, take no cap and no floor.")
    return roles


def _choice_notes(table: Table, roles: Roles, asked: Asked) -> list[str]:
    """Say how sure the choice of the default column was."""
    notes = []
    if others := table.survey.runners_up(roles.value, asked):
        rivals = f"{names.listed(others, 4)} could be the column to analyse as well"
        notes.append(f"{shown(roles.value)} was a close choice: {rivals}.")
    elif len(set(table.numeric_columns) - roles.beside - asked.taken) > 1:
        notes.append(f"Of the columns of numbers, {shown(roles.value)} was chosen.")
    if not roles.beside and table.survey.is_label(roles.value):
        notes.append(f"{shown(roles.value)} looks like an index or a label, not a measurement.")
    return notes
