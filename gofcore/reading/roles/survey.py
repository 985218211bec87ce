"""The one place that decides what each column is for.

What the user names is taken as given. An evident role is used, and noted by the code that applies
it. One that is only possible becomes a question.
"""

from collections.abc import Iterator, Mapping
from functools import cached_property

import numpy as np

from gofcore import limits
from gofcore.advice import Advice
from gofcore.io.names import says
from gofcore.io.values.contents import Column
from gofcore.reading.roles import (
    categories,
    counting,
    marking,
    marks,
    naming,
    patterns,
    questions,
    sizes,
    tables,
    timing,
)
from gofcore.reading.roles.assignment import Asked, Roles
from gofcore.reading.roles.facts import Facts
from gofcore.reading.roles.marks import Evidence
from gofcore.recording.given.numbered import is_named_group

_MOST_TERMS = 20


class Survey(Facts):
    """The roles of a table's columns."""

    def __init__(self, columns: Mapping[str, Column]) -> None:
        super().__init__(columns)
        self._defaults: dict[tuple[Asked, str | None], str | None] = {}

    def default_column(self, asked: Asked, groups: str | None = None) -> str | None:
        """Return the column to analyse unless another is named; never that of the `groups`."""
        if (asked, groups) not in self._defaults:
            self._defaults[asked, groups] = self._default_column(asked, groups)
        return self._defaults[asked, groups]

    def runners_up(self, value: str, asked: Asked) -> list[str]:
        """Return the columns that look about as much like the measurement as `value` does."""
        found = self.roles(value, asked)
        if (found.beside and not found.gaps) or value not in self.doubts:
            return []
        others = (name for name in self.doubts if name not in {value, *found.beside, *asked.taken})
        near = min(self.doubts[value] + 1, max(self.doubts[value], patterns.LABEL - 1))
        # Whole numbers beside the times of events may only say who or what.
        is_code = self.columns[value].numeric and tables.are_counts(self.values(value))
        return [
            name
            for name in others
            if name not in self.auxiliary
            and (self.doubts[name] <= near or (is_code and name in self.moments))
        ]

    def _default_column(self, asked: Asked, groups: str | None) -> str | None:
        if named := asked.lower or asked.upper:
            return named
        if words := categories.default(self, asked, groups):
            return words
        free = [name for name in self.numeric if name not in {groups, *asked.taken}]
        for name in free[:4]:
            found = self.roles(name, asked)
            if asked.counts is None and (found.counts or found.rivals) and not found.event:
                return found.value
            if (found.lower and found.upper) or (asked.counts and self.lists_classes(name)):
                return found.value
        if counted := next((n for n in free[:4] if any(sizes.candidates(self, n, asked))), None):
            return counted
        if asked.event in self.numeric and self.columns[asked.event].numbers.flagged is not None:
            return asked.event
        usable = [name for name in free if name not in self.auxiliary] or free
        events = [n for n in self.moments if n in self.doubts and n not in {groups, *asked.taken}]
        usable = events if asked.gaps and events else usable + events
        is_marked = asked.event or any(
            s.evidence > Evidence.LIKELY or marks.names_censoring(n)
            for n, s in self.statuses.items()
        )
        lifetimes = [name for name in self.lifetimes if name in usable and is_marked]
        owners = (marking.qualified(self, name) for name in self.qualifiers)
        qualified = [owner for owner in owners if owner and owner in usable]
        return min(lifetimes or qualified or usable, key=self.doubts.__getitem__, default=None)

    def roles(self, value: str, asked: Asked) -> Roles:
        """Return the columns that serve `value`."""
        if asked.gaps or value in self.moments:
            return self.of_events(value, asked)
        if labelled := categories.as_labels(self, value, asked):
            return labelled
        found = marking.with_limits(self, value, asked)
        for advice in self._time_doubts(value, asked):
            found = found.doubting(advice)
        if not (found.lower or found.upper):
            found = marking.with_marks(self, found, asked)
        found = counting.with_counts(self, found, asked)
        if asked.lower is None and asked.upper is None and not found.lower:
            found = counting.with_edges(self, found, asked)
        found = sizes.with_size(self, found, asked)
        # Entry and exit may as well be dates on a calendar, so a truncation is never evident.
        entry = marking.entry_of(self, found) if "truncated" not in asked.stated else None
        return found.doubting(questions.entry(entry, value)) if entry else found

    def value_columns(self, asked: Asked) -> list[str]:
        """Return the columns of numbers that are no labels, and serve no other, even possibly."""
        if named := asked.lower or asked.upper:
            return [named]
        if (default := self.default_column(asked)) and default in self.moments:
            return [default]
        serving = set(asked.taken)
        # With more columns than can be tested, no choice among them is needed.
        for name in self.numeric[:250]:
            if name not in serving:
                found = self.roles(name, asked)
                serving |= found.beside | {column for _, column in found.doubts if column}
                serving |= set(filter(None, [marking.entry_of(self, found)]))
        free = [name for name in self.numeric if name not in serving]
        return [name for name in free if not self.is_label(name)] or free

    @property
    def analysable(self) -> list[str]:
        """The columns that can make a sample."""
        return [name for name, each in self.columns.items() if each.numeric or each.time]

    @cached_property
    def word_columns(self) -> list[str]:
        """The columns that can make a sample of labels."""
        return categories.word_columns(self)

    def pairs_in(self, name: str) -> str | None:
        """Say what 6:04 means in a column, if anything tells."""
        if name in self.moments:
            return "h:m"
        return timing.pairs_by_name(name) if self.columns[name].time == "pair" else "m:s"

    def role(self, name: str, found: Roles) -> str:
        """Say what the analysed column `name` is in the sample that `found` describes."""
        if found.labels:
            return "label"
        if found.counts and (found.lower or found.upper or self.lists_classes(name)):
            return "class"
        return "time" if found.gaps else "limit" if found.lower else "value"

    def names_groups(self, name: str) -> bool:
        """True for words, bands such as 18-24, and numbers under a name such as batch."""
        column = self.columns[name]
        if not column.numeric:
            return column.time is None
        is_named = is_named_group(name, column.numbers.values)
        return is_named or tables.has_intervals(column.numbers)

    def possible_terms(self, found: Roles, asked: Asked) -> list[str]:
        """Return the free columns on which the values could depend."""
        used = {found.value, *found.beside, *asked.taken}
        return [name for name in self._plausible_terms if name not in used][:_MOST_TERMS]

    @cached_property
    def _plausible_terms(self) -> list[str]:
        terms = []
        for name in list(self.columns)[: 2 * _MOST_TERMS]:
            role, column = self.own_role(name), self.columns[name]
            if self.names_groups(name):
                is_plausible = self._role_by_repeats(name) == "group"
            elif role == "time":
                is_plausible = column.time == "instant" and not column.first(20_000).numbers.problem
            else:
                is_plausible = role in ("value", "duration", "group") and not column.numbers.problem
            terms += [name] if is_plausible and name not in self.auxiliary else []
        return terms

    def is_label(self, name: str) -> bool:
        """True for a column of numbers that looks like an index, a year or an identifier."""
        return patterns.LABEL <= self.doubts.get(name, 0) < patterns.UNUSABLE

    def own_role(self, name: str) -> str | None:
        """Return what a column looks like when it serves no other."""
        column = self.columns[name]
        if column.time:
            return "time" if name in self.moments else "duration"
        if column.numeric and not self.is_label(name) and name not in self.auxiliary:
            return "value"
        return self._role_by_repeats(name)

    def _role_by_repeats(self, name: str) -> str | None:
        cells = self.columns[name].first(10_000).text
        distinct = len(cells.unique())
        if 2 <= distinct <= len(cells) // limits.MIN_VALUES:
            return "group"
        return "identifier" if distinct == len(cells) else None

    def _time_doubts(self, value: str, asked: Asked) -> Iterator[Advice]:
        column = self.columns[value]
        if asked.gaps is None and timing.may_be_moment(value, column):
            yield questions.times(value)
        if column.time == "pair" and not (asked.durations or self.pairs_in(value)):
            yield questions.pairs(value)
        if asked.event is None and (flagged := column.numbers.flagged) is not None:
            known = np.isfinite(column.numbers.values)
            rows = column.numbers.values[known], flagged[known]
            is_common = flagged.sum() >= max(3, 0.05 * len(flagged))
            is_lifetime = value in self.lifetimes and (is_common or says(value, naming.DURATION))
            if is_lifetime or patterns.holds_the_limits(*rows) or patterns.holds_the_ties(*rows):
                yield questions.flags(value)
