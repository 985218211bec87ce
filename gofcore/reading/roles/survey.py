"""The one place that decides what each column is for.

What the user names is taken as given. An evident role is used, and noted by the code that applies
it. A likely one is only a hint: a warning with its remedies.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from enum import StrEnum
from functools import cached_property
from typing import Literal, TypeAlias

import numpy as np

from gofcore import limits
from gofcore.arrays import Floats
from gofcore.reading.advice import Advice, remedies_of
from gofcore.reading.contents import Column
from gofcore.reading.roles import hints, labels, marks, naming, tables, timing
from gofcore.reading.roles.marks import Evidence
from gofcore.reading.roles.naming import is_just, says

Choice: TypeAlias = str | Literal[False] | None
"""A column's name; False for no column; None to have it detected."""

# Durations give way to a measurement that is as plain, and gaps to any that is no label.
_OF_A_DURATION, _OF_GAPS = 0.5, 1.9


class Role(StrEnum):
    """What a column is for."""

    VALUE = "value"
    COUNT = "count"
    CLASS = "class"
    STATUS = "status"
    QUALIFIER = "qualifier"
    LIMIT = "limit"
    GROUP = "group"
    TIME = "time"
    DURATION = "duration"
    IDENTIFIER = "identifier"


@dataclass(frozen=True)
class Asked:
    """The roles that the user gave out, by the keywords of `read_sample`."""

    counts: Choice = None
    event: Choice = None
    qualifier: Choice = None
    lower: Choice = None
    upper: Choice = None
    detection_limit: Choice = None
    truncated: tuple[str, ...] | None = None
    """The columns that hold the truncation, which may be none."""
    gaps: bool | None = None
    durations: str | None = None

    @property
    def taken(self) -> set[str]:
        """The columns that cannot hold the values."""
        beside = (self.counts, self.event, self.qualifier, self.detection_limit)
        return {name for name in (*beside, *(self.truncated or ())) if name}


@dataclass(frozen=True)
class Roles:
    """The columns that make one sample. Just one of `lower` and `upper` means edges of classes."""

    value: str
    counts: str | None = None
    event: str | None = None
    qualifier: str | None = None
    lower: str | None = None
    upper: str | None = None
    detection_limit: str | None = None
    gaps: bool = False
    """True if `value` holds the times of events, whose gaps make the sample."""
    clock: str | None = None
    """The times of day, if `value` holds only the dates."""
    rivals: tuple[str, ...] = ()
    """The columns that could each hold the counts, if there are several."""
    hints: tuple[Advice, ...] = ()

    def hinting(self, *more: Advice) -> "Roles":
        """Return the roles with these hints too."""
        return replace(self, hints=(*self.hints, *more))

    @property
    def beside(self) -> dict[str, Role]:
        """The role of each column that serves the value."""
        pairs = (
            (self.counts, Role.COUNT),
            (self.event, Role.STATUS),
            (self.qualifier, Role.QUALIFIER),
            (self.lower, Role.LIMIT),
            (self.upper, Role.LIMIT),
            (self.detection_limit, Role.LIMIT),
            (self.clock, Role.TIME),
            *((name, Role.COUNT) for name in self.rivals),
        )
        return {name: role for name, role in pairs if name and name != self.value}


class Survey:
    """A table's columns, each weighed once."""

    def __init__(self, columns: Mapping[str, Column]) -> None:
        self._columns = columns
        timed = [name for name, column in columns.items() if column.time]
        self._moments = [name for name in timed if timing.is_moment(name, columns)]
        self._durations = set(timed) - set(self._moments)
        self._numeric = [
            n for n, column in columns.items() if column.numeric or n in self._durations
        ]
        self._defaults: dict[tuple[Asked, str | None], str | None] = {}

    def default_column(self, asked: Asked, groups: str | None = None) -> str | None:
        """Return the column to analyse unless another is named; never that of the `groups`."""
        if (asked, groups) not in self._defaults:
            self._defaults[asked, groups] = self._default_column(asked, groups)
        return self._defaults[asked, groups]

    def runners_up(self, value: str, asked: Asked) -> list[str]:
        """Return the columns that look about as much like the measurement as `value` does."""
        found = self.roles(value, asked)
        if (found.beside and not found.gaps) or value not in self._doubts:
            return []
        others = (name for name in self._doubts if name not in {value, *found.beside, *asked.taken})
        near = min(self._doubts[value] + 1, max(self._doubts[value], labels.LABEL - 1))
        # Whole numbers beside the times of events may only say who or what.
        is_code = self._columns[value].numeric and tables.are_counts(self._values(value))
        return [
            name
            for name in others
            if name not in self._auxiliary
            and (self._doubts[name] <= near or (is_code and name in self._moments))
        ]

    def _default_column(self, asked: Asked, groups: str | None) -> str | None:
        if named := asked.lower or asked.upper:
            return named
        free = [name for name in self._numeric if name not in {groups, *asked.taken}]
        for name in free[:4]:
            found = self.roles(name, asked)
            if asked.counts is None and (found.counts or found.rivals) and not found.event:
                return found.value
            if (found.lower and found.upper) or (asked.counts and self._lists_classes(name)):
                return found.value
        if (own := asked.event) and own in self._numeric and self._has_flags(own):
            return own
        usable = [name for name in free if name not in self._auxiliary] or free
        events = [n for n in self._moments if n in self._doubts and n not in {groups, *asked.taken}]
        usable = events if asked.gaps and events else usable + events
        is_marked = asked.event or any(
            s.evidence > Evidence.LIKELY for s in self._statuses.values()
        )
        lifetimes = [name for name in self._lifetimes if name in usable and is_marked]
        qualified = [
            owner for name in self._qualifiers if (owner := self._qualified(name)) in usable
        ]
        return min(lifetimes or qualified or usable, key=self._doubts.__getitem__, default=None)

    def roles(self, value: str, asked: Asked) -> Roles:
        """Return the columns that serve `value`."""
        if asked.gaps or value in self._moments:
            return self._of_events(value, asked)
        found = self._with_limits(value, asked)
        found = found.hinting(*self._time_hints(value, asked))
        if not (found.lower or found.upper):
            found = self._with_marks(found, asked)
        found = self._with_counts(found, asked)
        if asked.lower is None and asked.upper is None and not found.lower:
            found = self._with_edges(found)
        # Entry and exit may as well be dates on a calendar, so a truncation is never evident.
        entry = self._entry_of(found) if asked.truncated is None else None
        return found.hinting(hints.entry(entry)) if entry else found

    def value_columns(self, asked: Asked) -> list[str]:
        """Return the columns of numbers that serve no other column."""
        if named := asked.lower or asked.upper:
            return [named]
        if (default := self.default_column(asked)) and default in self._moments:
            return [default]
        serving = set(asked.taken)
        # With more columns than can be tested, no choice among them is needed.
        for name in self._numeric[:250]:
            if name not in serving:
                found = self.roles(name, asked)
                serving |= found.beside.keys()
                serving |= set(filter(None, [self._entry_of(found)]))
        return [name for name in self._numeric if name not in serving]

    @property
    def analysable(self) -> list[str]:
        """The columns that can make a sample."""
        usable = {*self._numeric, *self._moments}
        return [name for name in self._columns if name in usable]

    def pairs_in(self, name: str) -> str | None:
        """Say what 6:04 means in a column, if anything tells."""
        if name in self._moments:
            return "h:m"
        return timing.pairs_by_name(name) if self._columns[name].time == "pair" else "m:s"

    def role(self, name: str, found: Roles) -> Role | None:
        """Return a column's role in the sample that `found` describes, or else its own."""
        if name not in (found.value, found.upper):
            return found.beside.get(name) or self.own_role(name)
        if found.counts and (found.lower or found.upper or self._lists_classes(name)):
            return Role.CLASS
        return Role.TIME if found.gaps else Role.LIMIT if found.lower else Role.VALUE

    def is_label(self, name: str) -> bool:
        """True for a column of numbers that looks like an index, a year or an identifier."""
        return labels.LABEL <= self._doubts.get(name, 0) < labels.UNUSABLE

    def own_role(self, name: str) -> Role | None:
        """Return what a column looks like when it serves no other."""
        column = self._columns[name]
        if column.time:
            return Role.TIME if name in self._moments else Role.DURATION
        if column.numeric and not self.is_label(name) and name not in self._auxiliary:
            return Role.VALUE
        cells = column.first(10_000).text
        distinct = len(cells.unique())
        if 2 <= distinct <= len(cells) // limits.MIN_VALUES:
            return Role.GROUP
        return Role.IDENTIFIER if distinct == len(cells) else None

    def _values(self, name: str) -> Floats:
        return self._columns[name].numbers.values

    @cached_property
    def _doubts(self) -> dict[str, float]:
        """How unlike the measurement each column is that could be analysed by default."""

        def doubt(name: str) -> float:
            numbers = self._columns[name].numbers
            # Bands of ages beside a measurement are its groups, and codes such as 12-345 labels.
            own = labels.doubt(name, numbers.places) + 2 * tables.has_intervals(numbers)
            if name in self._durations:
                # The times of a race are sorted, but are no index.
                is_ratio = says(name, "scores?|ratio|odds|scale|verse")
                return _OF_A_DURATION + (own if own > labels.LABEL else labels.LABEL * is_ratio)
            # Letters that are no units make labels, as in 12 N and 7 W.
            own += bool(numbers.problem and not remedies_of(numbers.problem))
            # Beside a duration, whole numbers mostly say who or what.
            return own + bool(self._durations and not own and tables.are_counts(numbers.values))

        events = (
            name
            for name in self._moments[:10]
            if self._of_events(name, Asked()).value == name
            and self._of_events(name, Asked()).gaps
            and any(map(timing.has_uneven_gaps, self._halves(name)))
        )
        return {name: doubt(name) for name in self._numeric} | dict.fromkeys(events, _OF_GAPS)

    def _has_flags(self, name: str) -> bool:
        return self._columns[name].numbers.flagged is not None

    def _halves(self, name: str) -> list[Column]:
        return [self._columns[n] for n in timing.date_and_clock(name, self._columns) or (name,)]

    def _of_events(self, value: str, asked: Asked) -> Roles:
        column = self._columns[value]
        if asked.gaps is False:
            return Roles(value)
        if halves := timing.date_and_clock(value, self._columns):
            return Roles(halves[0], gaps=True, clock=halves[1])
        # Times of day in no order come from different days, so they have no gaps.
        return Roles(
            value, gaps=bool(asked.gaps or column.time == "instant" or timing.is_in_order(column))
        )

    def _time_hints(self, value: str, asked: Asked) -> Iterator[Advice]:
        column = self._columns[value]
        if asked.gaps is None and (
            timing.may_be_moment(value, column) or timing.may_be_unix_time(column)
        ):
            yield hints.may_be_times(value)
        if column.time == "pair" and not (asked.durations or self.pairs_in(value)):
            yield hints.pairs(value)
        is_lifetime = says(value, naming.DURATION) and value in self._lifetimes
        if asked.event is None and is_lifetime and self._has_flags(value):
            yield hints.flags(value)

    @cached_property
    def _candidates(self) -> dict[str, Column]:
        return {name: c for name, c in self._columns.items() if marks.may_be_marks(name, c)}

    @cached_property
    def _qualifiers(self) -> dict[str, marks.Qualifier]:
        read = {name: marks.as_qualifier(name, c) for name, c in self._candidates.items()}
        return {name: found for name, found in read.items() if found and found.evidence}

    @cached_property
    def _statuses(self) -> dict[str, marks.Status]:
        others = [name for name in self._candidates if name not in self._qualifiers]
        read = {name: marks.as_status(name, self._columns[name]) for name in others}
        return {name: found for name, found in read.items() if found and found.evidence}

    @cached_property
    def _detection_limits(self) -> list[str]:
        named = (name for name in self._numeric if says(name, naming.DETECTION_LIMIT))
        # In mg/dL, the dL is no limit.
        return [n for n in named if n not in self._qualifiers and not says(n, r"\w?g dl|\w?g d l")]

    @cached_property
    def _entries(self) -> list[str]:
        return [name for name in self._numeric if says(name, naming.ENTRY)]

    @cached_property
    def _auxiliary(self) -> set[str]:
        """The columns that describe another column's values."""
        entries = (
            entry
            for entry in self._entries[:10]
            if any(self._precedes(entry, other) for other in self._numeric[:50])
        )
        return {*self._statuses, *self._qualifiers, *self._detection_limits, *entries}

    @cached_property
    def _measurements(self) -> list[str]:
        plain = [
            name
            for name in self._numeric
            if name not in self._auxiliary and not is_just(name, naming.COUNT_WORD)
        ]
        return [name for name in plain if self._doubts[name] < labels.LABEL] or plain

    @cached_property
    def _lifetimes(self) -> list[str]:
        """The columns that a status could be about."""

        def is_lifetime(name: str) -> bool:
            values = self._values(name)[np.isfinite(self._values(name))]
            is_clock = labels.are_years(values) or (len(values) > 9 and labels.is_regular(values))
            return name not in self._auxiliary and not is_clock and bool((values >= 0).all())

        named = [
            name
            for name in self._numeric
            if (says(name, naming.DURATION) or name in self._durations)
            and not says(name, f"{naming.NO_LIFETIME}|km h")
        ]
        ages = [n for n in self._numeric if says(n, naming.AGE) and says(n, "exit|end|death|last")]
        durations = [name for name in named if not says(name, naming.AGE)]
        plain = [name for name in self._measurements if is_just(name, naming.ANY_VALUE)]
        kinds = (ages, durations, plain if len(self._measurements) == 1 else [])
        return next((found for kind in kinds if (found := [*filter(is_lifetime, kind)])), [])

    def _lists_classes(self, name: str) -> bool:
        column = self._columns[name]
        return column.numeric and tables.lists_classes(name, column.numbers)

    def _precedes(self, entry: str, name: str) -> bool:
        first, values = self._values(entry), self._values(name)
        return bool((first < values).mean() > 0.5 and (first > values).mean() < 0.05)

    def _with_limits(self, value: str, asked: Asked) -> Roles:
        if asked.lower or asked.upper or asked.lower is False or asked.upper is False:
            return Roles(value, lower=asked.lower or None, upper=asked.upper or None)
        for lower, upper, evidence in self._pairs:
            if value not in (lower, upper) or asked.event or {lower, upper} & asked.taken:
                continue
            if evidence == Evidence.EVIDENT:
                return Roles(lower, lower=lower, upper=upper)
            return Roles(value).hinting(hints.pair(lower, upper, value))
        return Roles(value)

    @cached_property
    def _pairs(self) -> list[tuple[str, str, Evidence]]:
        pairs = []
        for lower, upper, is_plain in tables.named_pairs(self._numeric):
            low, high = self._values(lower), self._values(upper)
            # One row the wrong way round is a slip, to be refused by name.
            if (low > high).sum() > max(1, min(0.05 * len(low), (low < high).sum())):
                continue
            others = [name for name in self._numeric if name not in (lower, upper)]
            is_counted = any(is_just(name, naming.COUNT) for name in others)
            has_counts = bool(tables.counts_of_classes({n: self._values(n) for n in others[:20]}))
            is_open = bool((np.isnan(low) != np.isnan(high)).any())
            measured = [name for name in self._measurements if name in others][:20]
            # A value between them makes them its interval, or its tolerance.
            if has_counts and (tables.form_classes(low, high) or (is_counted and not measured)):
                pairs.append((lower, upper, Evidence.EVIDENT))
            elif any(
                ((low <= (x := self._values(n))) & (x <= high)).mean() > 0.8 for n in measured
            ):
                continue
            elif is_plain and (is_open or (low == high).any() or not measured):
                pairs.append((lower, upper, Evidence.EVIDENT))
            elif is_plain or (is_open and not measured and not self._statuses):
                pairs.append((lower, upper, Evidence.LIKELY))
        return pairs

    def _qualified(self, qualifier: str) -> str | None:
        """Return the column that a column of qualifiers is about."""
        measured = self._measurements
        results = [name for name in measured if says(name, naming.RESULT)]
        if owner := naming.namesake(qualifier, measured):
            return owner
        if len(self._qualifiers) == 1 and 1 in (len(measured), len(results)):
            return (results or measured)[0]
        # Signs stand before their numbers, and letters after them.
        names = list(self._columns)
        place = names.index(qualifier)
        sides = [names[max(place - 1, 0)], names[min(place + 1, len(names) - 1)]]
        first = names.index(next(iter(self._qualifiers)))
        leads = first == 0 or names[first - 1] not in measured
        if leads or (len(self._qualifiers) == 1 and "<" in self._qualifiers[qualifier].below):
            sides.reverse()
        return next((name for name in sides if name in measured), None)

    def _weigh_status(self, status: str, value: str) -> Evidence:
        """Say how clearly a status is about the column `value`."""
        evidence, about = self._statuses[status].evidence, self._lifetimes or self._measurements
        owner = naming.namesake(status, about) if len(about) > 1 else next(iter(about), None)
        if value not in about or owner not in (None, value):
            return Evidence.NONE
        if evidence == Evidence.EVIDENT and owner:
            return evidence
        if self._lifetimes:
            return Evidence.EVIDENT if owner and evidence > Evidence.LIKELY else Evidence.LIKELY
        is_likely = evidence == Evidence.EVIDENT or self._statuses[status].either_sense
        return Evidence(is_likely or bool(owner and evidence > Evidence.LIKELY))

    def _with_marks(self, found: Roles, asked: Asked) -> Roles:
        value = found.value
        event, qualifier = asked.event or None, asked.qualifier or None
        if asked.qualifier is None:
            for name, read in self._qualifiers.items():
                if name in asked.taken or self._qualified(name) != value or qualifier:
                    continue
                if read.evidence == Evidence.EVIDENT:
                    qualifier = name
                else:
                    found = found.hinting(hints.qualifier(name))
        if asked.event is None:
            free = [name for name in self._statuses if name not in {value, *asked.taken}]
            weights = {name: self._weigh_status(name, value) for name in free}
            evident = [name for name in free if weights[name] == Evidence.EVIDENT]
            if len(evident) == 1:
                event = evident[0]
            else:
                for name in [name for name in evident or free if weights[name]][:2]:
                    found = found.hinting(hints.status(name, bool(self._statuses[name].seen)))
        limit = asked.detection_limit or None
        named = [name for name in self._detection_limits if name != value]
        if asked.detection_limit is None and named and (qualifier or self.lacks_limits(value)):
            limit = named[0] if len(named) == 1 else naming.namesake(value, named)
        return replace(found, event=event, qualifier=qualifier, detection_limit=limit)

    def lacks_limits(self, name: str) -> bool:
        """True for a column with cells such as ND, which do not say their limit."""
        lower, upper, _ = self._columns[name].numbers.ends
        return bool(((lower == -np.inf) & np.isnan(upper)).any())

    def _with_counts(self, found: Roles, asked: Asked) -> Roles:
        value = found.value
        if asked.counts is not None or value not in self._doubts:
            return replace(found, counts=asked.counts or None)
        if len(self._numeric) > 50:
            return found
        serving = {value, *found.beside, *asked.taken}
        serving |= self._durations
        others = {name: self._values(name) for name in self._numeric if name not in serving}
        named = [name for name in others if is_just(name, naming.COUNT)]
        is_pair = bool(found.lower and found.upper)
        if self._is_table(found):
            counts = tables.counts_of_classes(others)
            counts = counts or [name for name in others if tables.are_shares(name, others[name])]
            if len(counts) > 1:
                return replace(found, rivals=tuple(counts))
            return replace(found, counts=next(iter(counts), None))
        if found.event:
            quantities = "qty|quantity|number( in state| of (units|items))?"
            named += [name for name in others if is_just(name, quantities)]
        if found.event or is_pair or tables.has_intervals(self._columns[value].numbers):
            is_sole = len(named) == 1 and tables.are_counts(others[named[0]])
            return replace(found, counts=named[0] if is_sole else None)
        return self._with_tally(found, others)

    def _is_table(self, found: Roles) -> bool:
        if found.lower and found.upper:
            ends = (self._columns[name].numbers.values for name in (found.lower, found.upper))
            return tables.form_classes(*ends)
        is_edge = is_just(found.value, f"{naming.LOWER_EDGE}|{naming.UPPER_EDGE}")
        is_edge = (
            is_edge and len(self._numeric) == 2 and tables.is_ordered(self._values(found.value))
        )
        return bool(found.lower or found.upper) or is_edge or self._lists_classes(found.value)

    def _with_tally(self, found: Roles, others: dict[str, Floats]) -> Roles:
        """Weigh plain numbers beside a column of whole ones, from both sides."""
        value, values = found.value, self._columns[found.value].numbers.places
        is_span = value in self._durations or tables.spans_years(self._columns[value].numbers)
        if not is_span and (counts := tables.beside_values(value, {value: values} | others)):
            if is_just(counts, naming.COUNT):
                return replace(found, counts=counts)
            if tables.could_be_tally(value, values) and tables.has_one_peak(others[counts]):
                found, is_named = replace(found, counts=counts), says(counts, naming.COUNT_WORD)
                return found if is_named else found.hinting(hints.taken_as_counts(counts, value))
        for name in list(others)[:3]:
            if self._may_count(value, name):
                return found.hinting(hints.may_be_counts(value, name))
        if tables.stand_alone(value, values, others):
            for name, column in list(self._columns.items())[:4]:
                is_text = not (column.numeric or column.time)
                if is_text and tables.name_classes(column.text.to_pylist(), value):
                    return found.hinting(hints.unread_classes(value, name, column.text[0].as_py()))
        return found

    def _may_count(self, counts: str, name: str) -> bool:
        numbers, values = self._columns[name].numbers, self._values(counts)
        if len(values) > tables.MOST_CLASSES or not tables.are_counts(values):
            return False
        if self._lists_classes(name) or tables.spans_years(numbers):
            return self._lists_classes(name)
        if tables.has_intervals(numbers):
            # One table for each group repeats every class equally often.
            repeats = np.unique(numbers.places, return_counts=True)[1]
            return len(repeats) > 3 and bool(repeats.min() == repeats.max() > 1)
        columns = {other: self._values(other) for other in self._numeric}
        return tables.beside_values(name, columns) == counts and (
            (tables.could_be_tally(name, numbers.values) and tables.could_be_counts(values))
            or says(counts, naming.COUNT_WORD)
        )

    def _with_edges(self, found: Roles) -> Roles:
        """Recognise a table whose one column holds the upper edges of its classes, or the lower."""
        value = found.value
        if not found.counts or found.event or value not in self._doubts:
            return found
        lower, upper, _ = (numbers := self._columns[value].numbers).ends
        if tables.has_intervals(numbers):
            return found
        if (np.isnan(lower[-1]) and upper[-1] == np.inf) or is_just(value, naming.UPPER_EDGE):
            return replace(found, upper=value)
        if is_just(value, naming.LOWER_EDGE):
            return replace(found, lower=value)
        if says(value, naming.BIN) and not says(value, naming.MIDPOINT):
            return found.hinting(hints.may_be_edges(value))
        return found

    def _entry_of(self, found: Roles) -> str | None:
        """Return the column that may hold the point below which a row would not be in the data."""
        if found.value not in self._doubts:
            return None
        for name in self._entries[:10]:
            is_plain = says(name, r"trunc\w*|deductible|retention")
            is_about = found.event or found.upper or is_plain or says(name, "entry|threshold")
            if name not in found.beside and is_about and self._precedes(name, found.value):
                return name
        return None
