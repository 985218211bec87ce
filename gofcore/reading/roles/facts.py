"""What a table's columns look like, each weighed once, before any is chosen."""

from collections.abc import Mapping
from functools import cached_property

import numpy as np

from gofcore.advice import remedies_of
from gofcore.arrays import Flags, Floats
from gofcore.io.names import is_just, says
from gofcore.io.values.contents import Column
from gofcore.reading.roles import marks, naming, patterns, tables, timing
from gofcore.reading.roles.assignment import Asked, Roles
from gofcore.reading.roles.marks import Evidence

_MOST_SEARCHED, _MOST_ROWS = 40, 20_000
# Durations give way to a measurement that is as plain, and gaps to any that is no label.
_OF_A_DURATION, _OF_GAPS = 0.5, 1.9


class Facts:
    """`numeric` has the columns of numbers and of durations; `moments` those that say when."""

    def __init__(self, columns: Mapping[str, Column]) -> None:
        self.columns = columns
        timed = [name for name, column in columns.items() if column.time]
        self.moments = [name for name in timed if timing.is_moment(name, columns)]
        self.durations = set(timed) - set(self.moments)
        self.numeric = [n for n, column in columns.items() if column.numeric or n in self.durations]

    def values(self, name: str) -> Floats:
        return self.columns[name].numbers.values

    @cached_property
    def doubts(self) -> dict[str, float]:
        """How unlike the measurement each column is that could be analysed by default."""

        def doubt(name: str) -> float:
            numbers = self.columns[name].numbers
            # Bands of ages beside a measurement are its groups, and codes such as 12-345 labels.
            own = patterns.label_doubt(name, numbers.places) + 2 * tables.has_intervals(numbers)
            if name in self.durations:
                # The times of a race are sorted, but are no index.
                is_ratio = says(name, "scores?|ratio|odds|scale|verse")
                return _OF_A_DURATION + (own if own > patterns.LABEL else patterns.LABEL * is_ratio)
            # Letters that are no units make labels, as in 12 N and 7 W.
            own += bool(numbers.problem and not remedies_of(numbers.problem))
            # Whole numbers that exceed 1 only under one code count the rows of another column.
            if not own and patterns.is_tally(numbers.values[:_MOST_ROWS]):
                counts, coded = self.codes_beside(name)
                marked = (rows for codes in coded.values() for rows in codes.values())
                own += any(patterns.counts_the_marked(counts, rows) for rows in marked)
            # Beside a duration, whole numbers mostly say who or what.
            return own + bool(self.durations and not own and tables.are_counts(numbers.values))

        def has_gaps(name: str) -> bool:
            found = self.of_events(name, Asked())
            halves = (self.columns[half] for half in (name, found.clock) if half)
            return found.value == name and found.gaps and any(map(timing.has_uneven_gaps, halves))

        events = filter(has_gaps, self.moments[:10])
        return {name: doubt(name) for name in self.numeric} | dict.fromkeys(events, _OF_GAPS)

    @cached_property
    def _thinned(self) -> dict[str, Column]:
        """The first columns, cut to rows from all over the table that are few enough to search."""
        first = list(self.columns.items())[:_MOST_SEARCHED]
        size = max((len(c.numbers.values) for _, c in first if c.numeric), default=0)
        if size <= _MOST_ROWS:
            return dict(first)
        rows = np.sort(np.random.default_rng(0).choice(size, _MOST_ROWS, replace=False))
        return {name: column.take(rows) for name, column in first}

    @cached_property
    def _codes(self) -> dict[str, dict[str, Flags]]:
        def is_coded(column: Column) -> bool:
            # Words may name several modes of failure, but so many numbers name groups.
            most = 4 if column.numeric else 8
            return 1 <= len(set((marks.levels(column) or {}).values()) - {""}) <= most

        found = {name: marks.codes(c) for name, c in self._thinned.items() if is_coded(c)}
        return {name: codes for name, codes in found.items() if len(codes) >= 2}

    def codes_beside(self, value: str) -> tuple[Floats, dict[str, dict[str, Flags]]]:
        """Return a column's values, and the rows of each code in every column of two to eight."""
        if value not in self._thinned:
            return np.array([]), {}
        values = self._thinned[value].numbers.values
        known = np.isfinite(values)
        return values[known].clip(-1e150, 1e150), {
            name: {code: rows[known] for code, rows in codes.items()}
            for name, codes in self._codes.items()
            if name != value
        }

    def tallies_beside(self, value: str) -> dict[str, Floats]:
        """Return the columns of whole numbers from 1, for the rows that `codes_beside` has."""
        if value not in self._thinned:
            return {}
        if not (known := np.isfinite(self._thinned[value].numbers.values)).any():
            return {}
        plain = (name for name, c in self._thinned.items() if c.is_plain and name != value)
        found = {name: self._thinned[name].numbers.values[known] for name in plain}
        return {name: each for name, each in found.items() if patterns.is_tally(each)}

    def of_events(self, value: str, asked: Asked) -> Roles:
        column = self.columns[value]
        if asked.gaps is False:
            return Roles(value)
        if halves := timing.date_and_clock(value, self.columns):
            return Roles(halves[0], gaps=True, clock=halves[1])
        # Times of day in no order come from different days, so they have no gaps.
        has_gaps = asked.gaps or column.time == "instant" or timing.is_in_order(column)
        return Roles(value, gaps=has_gaps)

    @cached_property
    def _candidates(self) -> dict[str, Column]:
        return {name: c for name, c in self.columns.items() if marks.may_be_marks(name, c)}

    @cached_property
    def qualifiers(self) -> dict[str, marks.Qualifier]:
        read = {name: marks.as_qualifier(name, c) for name, c in self._candidates.items()}
        return {name: found for name, found in read.items() if found and found.evidence}

    @cached_property
    def statuses(self) -> dict[str, marks.Status]:
        others = [name for name in self._candidates if name not in self.qualifiers]
        read = {name: marks.as_status(name, self.columns[name]) for name in others}
        return {name: found for name, found in read.items() if found and found.evidence}

    @cached_property
    def detection_limits(self) -> list[str]:
        named = (name for name in self.numeric if says(name, naming.DETECTION_LIMIT))
        # In mg/dL, the dL is no limit.
        return [n for n in named if n not in self.qualifiers and not says(n, r"\w?g dl|\w?g d l")]

    @cached_property
    def entries(self) -> list[str]:
        return [name for name in self.numeric if says(name, naming.ENTRY)]

    @cached_property
    def auxiliary(self) -> set[str]:
        """The columns that describe another column's values."""
        numbers = self.numeric[:50]
        entries = (e for e in self.entries[:10] if any(self.precedes(e, name) for name in numbers))
        return {*self.statuses, *self.qualifiers, *self.detection_limits, *entries}

    @cached_property
    def measurements(self) -> list[str]:
        free = [name for name in self.numeric if name not in self.auxiliary]
        plain = [name for name in free if not is_just(name, naming.COUNT_WORD)]
        return [name for name in plain if self.doubts[name] < patterns.LABEL] or plain

    @cached_property
    def lifetimes(self) -> list[str]:
        """The columns that a status could be about."""

        def is_lifetime(name: str) -> bool:
            values = self.values(name)[np.isfinite(self.values(name))]
            is_clock = patterns.are_years(values) or (
                len(values) > 9 and patterns.is_regular(values)
            )
            return name not in self.auxiliary and not is_clock and bool((values >= 0).all())

        named = [n for n in self.numeric if says(n, naming.DURATION) or n in self.durations]
        ages = [n for n in self.numeric if says(n, naming.AGE) and says(n, "exit|end|death|last")]
        durations = [name for name in named if not says(name, f"{naming.NO_LIFETIME}|{naming.AGE}")]
        plain = [name for name in self.measurements if is_just(name, naming.ANY_VALUE)]
        kinds = (ages, durations, plain if len(self.measurements) == 1 else [])
        return next((found for kind in kinds if (found := [*filter(is_lifetime, kind)])), [])

    def lists_classes(self, name: str) -> bool:
        column = self.columns[name]
        return column.numeric and tables.lists_classes(name, column.numbers)

    def precedes(self, entry: str, name: str) -> bool:
        first, values = self.values(entry), self.values(name)
        return bool((first < values).mean() > 0.5 and (first > values).mean() < 0.05)

    @cached_property
    def pairs(self) -> list[tuple[str, str, Evidence]]:
        pairs = []
        for lower, upper, is_plain in tables.named_pairs(self.numeric):
            low, high = self.values(lower), self.values(upper)
            # One row the wrong way round is a slip, to be refused by name.
            if (low > high).sum() > max(1, min(0.05 * len(low), (low < high).sum())):
                continue
            others = [name for name in self.numeric if name not in (lower, upper)]
            is_counted = any(is_just(name, naming.COUNT) for name in others)
            has_counts = bool(tables.counts_of_classes({n: self.values(n) for n in others[:20]}))
            is_open = bool((np.isnan(low) != np.isnan(high)).any())
            measured = [name for name in self.measurements if name in others][:20]
            # A value between them makes them its interval, or its tolerance.
            if has_counts and (tables.form_classes(low, high) or (is_counted and not measured)):
                pairs.append((lower, upper, Evidence.EVIDENT))
            elif any(((low <= (x := self.values(n))) & (x <= high)).mean() > 0.8 for n in measured):
                continue
            elif is_plain and (is_open or (low == high).any() or not measured):
                pairs.append((lower, upper, Evidence.EVIDENT))
            elif is_plain or (is_open and not measured and not self.statuses):
                pairs.append((lower, upper, Evidence.LIKELY))
        return pairs

    def lacks_limits(self, name: str) -> bool:
        """True for a column with cells such as ND, which do not say their limit."""
        lower, upper, _ = self.columns[name].numbers.ends
        return bool(((lower == -np.inf) & np.isnan(upper)).any())
