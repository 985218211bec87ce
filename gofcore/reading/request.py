"""A checked choice of columns and options, and the sample that it makes of any rows."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from gofcore import checks, limits
from gofcore.advice import Advice
from gofcore.arrays import Flags, Ints
from gofcore.errors import GofError
from gofcore.io import names
from gofcore.io.names import says
from gofcore.io.values.numbers import Limits, Numbers
from gofcore.io.values.spelling import REASONS, Kind
from gofcore.reading import (
    censoring,
    classes,
    covariates,
    filtering,
    gaps,
    precision,
    truncation,
)
from gofcore.reading.censoring import numbers_of
from gofcore.reading.choices import Choices, choices
from gofcore.reading.conditions import Condition, conditions
from gofcore.reading.omissions import (
    left_out_notes,
    missing_code_notes,
    omissions,
    rows_phrase,
    unread_number_warnings,
)
from gofcore.reading.options import Reading
from gofcore.reading.roles import naming
from gofcore.reading.roles.assignment import Asked, Role, Roles
from gofcore.reading.table import Table, read_table
from gofcore.recording.given.covariates import Covariates
from gofcore.recording.sample import Sample
from gofcore.recording.validating import check_limits, too_many_values


@dataclass(frozen=True, eq=False)
class Request:
    """`places` indexes the rows that pass the filter on other columns.

    `own` are the conditions on the values themselves, and `passes` marks the rows that meet them.
    """

    table: Table
    options: Reading
    roles: Roles
    chosen: Choices
    rows: censoring.Rows
    places: Ints
    own: list[Condition]
    passes: Flags
    notes: tuple[str, ...]
    others: Covariates | None

    def sample(self, places: Ints, *, may_be_empty: bool = False) -> Sample:
        """Return the sample of these rows."""
        unread, places = self._sorted_out(places)
        if not self.passes[places].any() and not may_be_empty:
            raise _no_numbers(self.table, self.roles.value)
        if self.roles.gaps:
            return self._gaps(places, unread)
        counts = None if self.roles.counts is None else self._counts(self.roles.counts, places)
        sample = self._plain(places, unread)
        ends = self._limits(places, counts)
        in_classes = False
        if not np.array_equal(ends.lower, ends.upper):
            sample = sample.between(*ends)
            check_limits(replace(sample, truncated=None))
            sample, in_classes = self._classes(sample, places, counts)
        elif counts is not None and len(places) and self._may_be_midpoints:
            sample = classes.around_midpoints(sample, counts)
            in_classes = sample.n_censored > 0
        if sample.n_censored and not in_classes and not (self.roles.event or self.roles.qualifier):
            sample = self._noting_cells(sample, places)
        if self.rows.steps is not None and not in_classes:
            sample = precision.with_own_rounding(sample, self.rows.steps[places])
        if self.own:
            kept = self.passes[places]
            sample = truncation.filtered(sample, kept, self.own, in_classes=in_classes)
            counts = None if counts is None else counts[kept]
        if counts is not None:
            note = (
                f"Read as a frequency table: {len(sample):,} rows stand for {counts.sum():,} "
                f"values, by the counts in {checks.shown(self.roles.counts)}."
            )
            sample = sample.take(np.repeat(np.arange(len(sample)), counts))
            sample = replace(sample, notes=(*sample.notes, note), ordered=False)
        return self._finished(sample)

    def _gaps(self, places: Ints, unread: Ints) -> Sample:
        """Return the gaps between these rows. The conditions in `own` are about the gaps."""
        events = self._plain(places, unread).between(*self.rows.limits.take(places))
        if self.table.columns[self.roles.value].time in ("clock", "pair", "daytime"):
            onward = gaps.across_midnight(events.values)
            events = events if onward is None else replace(events, values=onward)
        sample = covariates.renumbered(gaps.between(events, len(unread)))
        if self.own:
            kept = filtering.passing(sample.values, self.own)
            sample = truncation.filtered(sample, kept, self.own, in_classes=False)
        return self._finished(sample)

    def _finished(self, sample: Sample) -> Sample:
        if sample.truncated is not None:
            check_limits(sample)
        sample = sample.logarithm() if self.options.log else sample
        sample = sample.differences() if self.options.differences else sample
        return covariates.complete_rows(sample, self.table)

    @property
    def _may_be_midpoints(self) -> bool:
        asked = self.chosen.asked
        return asked.lower is None and asked.upper is None and not self.roles.event

    def _sorted_out(self, places: Ints) -> tuple[Ints, Ints]:
        """Return the rows that are left out, and those that are used."""
        kinds, passes = self.rows.kinds[places], self.passes[places]
        is_censored = kinds == Kind.CENSORED
        if self.options.censored == "refuse" and (is_censored & passes).any():
            raise GofError(
                f"{self._censored_cells(places[is_censored & passes], int(passes.sum()))}. They "
                "are not missing: leaving them out cuts off a tail and biases the fit. Use them "
                "(censored='keep'), or leave them out all the same (censored='drop')."
            )
        usable = (kinds == Kind.NUMBER) | (is_censored & (self.options.censored != "drop"))
        return places[~usable & passes], places[usable]

    def _censored_cells(self, censored: Ints, total: int) -> str:
        rows = rows_phrase(self.table.rows[censored])
        return (
            f"{len(censored):,} of {total:,} cells in {checks.shown(self.roles.value)} are "
            f"censored, such as {self._cell(censored[0])} ({rows})"
        )

    def _cell(self, place: int) -> str:
        shown = dict.fromkeys(filter(None, (self.roles.value, self.roles.upper)))
        return checks.shown(" to ".join(self.table.columns[n].text[place].as_py() for n in shown))

    def _noting_cells(self, sample: Sample, places: Ints) -> Sample:
        censored = places[np.less(*sample.limits) & self.passes[places]]
        if self.roles.lower or not len(censored):
            return sample
        cells = self._censored_cells(censored, int(self.passes[places].sum()))
        return replace(sample, notes=(*sample.notes, f"{cells}. Each counts with its limits."))

    def _plain(self, places: Ints, unread: Ints) -> Sample:
        """Return the sample with its notes and its truncation, but not yet its limits."""
        table, roles = self.table, self.roles
        column, values = table.columns[roles.value], self.rows.limits.lower[places]
        reasons = pa.array([REASONS.get(kind, "") for kind in Kind]).take(self.rows.kinds[unread])
        left_out = omissions(
            table.rows[unread], column.text.take(unread) if len(unread) else [], reasons
        )
        notes = [*self.notes, *left_out_notes(left_out)]
        is_seen = (values == self.rows.limits.upper[places]) & self.passes[places]
        notes += missing_code_notes(values[is_seen], table.rows[places[is_seen]])
        warnings = [*self.rows.warnings, *roles.hints]
        if roles.counts is not None:
            warnings += self._lost_counts(roles.counts, unread)
        else:
            warnings += unread_number_warnings(left_out, len(places))
        window = truncation.window(table, self.chosen)
        if window is not None:
            notes.append(truncation.describe(self.chosen.truncated))
        return Sample(
            values,
            _name(roles),
            tuple(notes),
            table.rows[places],
            unit="s" if column.time else column.unit or names.unit_in(roles.value),
            left_out=pd.concat([table.skipped, left_out]).sort_values(
                "row", kind="stable", ignore_index=True
            ),
            truncated=window and (window[0][places], window[1][places]),
            rounding=self.options.rounding or "nearest",
            rounding_stated=self.options.rounding is not None,
            column=roles.value,
            where=tuple(conditions(self.options.where)),
            warnings=tuple(warnings),
            covariates=self.others and self.others.take(places),
        )

    def _lost_counts(self, name: str, unread: Ints) -> list[str]:
        counts = np.nan_to_num(self.table.columns[name].numbers.values[unread]).clip(0, 1e18)
        for place in unread[(counts > 0) & (self.rows.kinds[unread] == Kind.TEXT)][:100]:
            if any(map(str.isdigit, cell := self._cell(place))):
                raise GofError(
                    f"The class {cell} in row {self.table.rows[place]} cannot be read. Write it "
                    "as 10-20, <10 or 20+, with the lower edge first, or filter that row out."
                )
        text = (
            f"The rows left out have counts that add up to {counts.sum():,.0f}. If they belong to "
            "one end of the table, the fit is biased: write their class with its edges."
        )
        return [text] if counts.any() else []

    def _limits(self, places: Ints, counts: Ints | None) -> Limits:
        ends, roles = self.rows.limits.take(places), self.roles
        if bool(roles.lower) != bool(roles.upper):
            return classes.from_edges(ends, upper=bool(roles.upper))
        if (unknown := np.isnan(ends.lower) | np.isnan(ends.upper)).any():
            cells = self._censored_cells(places[unknown], len(places))
            way_out = (
                "give no limit. Give the limit of detection as a number or a column, as in "
                "detection_limit=0.5, or write the cells as <0.5"
                if ends.lower[unknown][0] == -np.inf
                else "give no limit that can be read. Write them as <0.5 or >100"
            )
            text = (
                f"{cells}, but {way_out}. Leaving them out (censored='drop') cuts off a tail and "
                "biases the fit."
            )
            raise GofError(Advice(text, {"Leave them out all the same": {"censored": "drop"}}))
        if counts is not None and not (roles.event or roles.qualifier):
            for upper in (True, False):
                if classes.are_successive(ends, counts, upper=upper):
                    return classes.from_edges(ends, upper=upper)
        return ends

    def _classes(self, sample: Sample, places: Ints, counts: Ints | None) -> tuple[Sample, bool]:
        """Settle the edges of classes; say too whether the sample still is a table of them."""
        lower, upper = sample.limits
        is_closed = np.isfinite(lower) & np.isfinite(upper) & (lower < upper)
        is_table = counts is not None and not (self.roles.event or self.roles.qualifier)
        if not is_table and not (is_closed.any() and (lower < upper).mean() > 0.5):
            return sample, False
        if (crossing := classes.overlap(sample)) is not None:
            # Inspections give intervals that overlap, beside values seen and units still running.
            is_inspected = len(np.unique(lower[upper == np.inf])) > 1 or (lower == upper).any()
            is_inspected = (is_inspected and bool(self.roles.lower)) or not is_closed.any()
            if is_table and not is_inspected and not says(self.roles.lower or "", "left|l"):
                first, second = places[sorted(crossing)]
                raise GofError(
                    f"The classes {self._cell(first)} and {self._cell(second)} overlap "
                    f"({rows_phrase(self.table.rows[[first, second]])}). Correct their edges. If "
                    "they are the limits of censored values, put them in columns named left and "
                    "right."
                )
            return sample, False
        joined = classes.joined(sample)
        if joined is sample and counts is not None and is_closed.all() and not self.own:
            even = classes.as_midpoints(sample, counts)
            return (sample, True) if even is None else (even, False)
        return joined, bool(is_closed.any())

    def _counts(self, name: str, places: Ints) -> Ints:
        numbers, text = _usable(self.table, name), self.table.columns[name].text
        if says(name, f"{naming.SHARE}|{naming.CUMULATIVE}") and not self.chosen.asked.counts:
            raise GofError(
                f"{checks.shown(name)} holds shares or running totals, but the tests need the "
                f"number in each class. Add a column of those; or set counts={name!r} if it is one."
            )
        # In a frequency table, an empty cell or a dash is a class that never occurred.
        counts = np.nan_to_num(numbers.values[places])
        kinds, ends = numbers.kinds[places], numbers.ends.take(places)
        wrong = (counts < 0) | (counts != np.floor(counts)) | (kinds > Kind.MISSING)
        if (kinds == Kind.MISSING).any():
            dashes = pc.match_substring_regex(text.take(places), "^[-–—]?$")
            wrong |= (kinds == Kind.MISSING) & ~dashes.to_numpy(zero_copy_only=False)
        if (wrong := (wrong | (ends.lower < ends.upper)) & self.passes[places]).any():
            place = places[wrong.argmax()]
            raise GofError(
                f"Counts must be whole numbers, 0 or more, but {checks.shown(name)} has "
                f"{checks.shown(text[place].as_py())} in row {self.table.rows[place]}. "
                "Shares and weights will not do, since the tests need the sample size."
            )
        counts = counts.clip(0, 2 * limits.MAX_VALUES)
        if counts[self.passes[places]].sum() > limits.MAX_VALUES:
            raise too_many_values()
        return counts.astype(np.int64)


def request(source: Any, options: Reading, by: Any = None) -> Request:
    """Check the options against the table. `by` is a column that is to form groups."""
    table = read_table(source, **options.keywords("table"))
    options = table.options(options)
    column, chosen = options.column, choices(table, options.keywords())
    if column is None and by is not None:
        column = table.survey.default_column(chosen.asked, table.find(by))
    roles = _roles(table, column, chosen)
    rows = censoring.read_rows(table, roles, chosen)
    notes = [*table.notes, *rows.notes]
    if bool(roles.lower) != bool(roles.upper):
        side = "lower" if roles.lower else "upper"
        notes.append(f"{checks.shown(roles.value)} holds the {side} edge of each class.")
    if table.columns[roles.value].time and not roles.gaps:
        is_clock = table.survey.own_role(roles.value) == Role.TIME
        notes.append(f"The values are in seconds{' since midnight' * is_clock}.")
    if column is None:
        notes += choice_notes(table, roles, chosen.asked)

    wanted = conditions(options.where)
    analysed = (roles.value, roles.upper, roles.clock)
    own = [each for each in wanted if table.find(each[0]) in analysed]
    if roles.gaps:
        # A date chooses among the events, and a number among their gaps.
        own = [each for each in own if filtering.is_about_numbers(each)]
        wanted = [each for each in wanted if each not in own]
    others = filtering.matching(table, [each for each in wanted if each not in own])
    if table.columns[roles.value].time and not roles.gaps:
        passes = filtering.passing(numbers_of(table, roles.value, chosen).places, own)
    else:
        passes = filtering.matching(table, [] if roles.gaps else own)
    if wanted and not (others & passes).any():
        raise GofError(f"No row has {filtering.describe(wanted)}. Loosen the row filter.")
    if wanted:
        kept = f"{(others & passes).sum():,} of {len(table.rows):,}"
        notes.append(f"The filter {filtering.describe(wanted)} keeps {kept} rows.")
    terms, read_as = covariates.of_table(table, roles, chosen)
    said = (*notes, *read_as)
    places = np.flatnonzero(others)
    return Request(table, options, roles, chosen, rows, places, own, passes, said, terms)


def _roles(table: Table, column: Any, chosen: Choices) -> Roles:
    asked = chosen.asked
    name = table.survey.default_column(asked) if column is None else table.find(column)
    if name is None:
        raise _no_numbers(table, None)
    if name == asked.counts:
        raise GofError(f"{checks.shown(name)} cannot hold both the values and their counts.")
    if name in asked.given:
        raise GofError(f"{checks.shown(name)} is the column to analyse, so it cannot be given too.")
    if name in asked.taken and name != asked.event:
        raise GofError(
            f"{checks.shown(name)} cannot hold both the values and their status or limits. Choose "
            "another column for one of them."
        )
    if (asked.lower or asked.upper) and name not in (asked.lower, asked.upper):
        raise GofError(
            f"Give either the column {checks.shown(name)}, or lower and upper limits, but not both."
        )
    if not (asked.lower and asked.upper):
        _usable(table, name, chosen)
    roles = table.survey.roles(asked.lower or name, asked)
    if table.columns[name].time == "instant" and not roles.gaps:
        raise GofError(
            f"{checks.shown(name)} holds timestamps, of which only the gaps can be analysed."
        )
    if roles.gaps and (
        asked.counts or asked.event or asked.qualifier or asked.lower or asked.upper
    ):
        raise GofError(
            f"The gaps in {checks.shown(name)} take no counts, status or limits. Filter the rows "
            "to choose the events."
        )
    if roles.rivals:
        text = (
            f"{checks.shown(name)} lists classes, and {names.listed(roles.rivals)} could each hold "
            f"their counts. Choose one, as in counts={roles.rivals[0]!r}."
        )
        raise GofError(Advice(text, {f"Count by {n}": {"counts": n} for n in roles.rivals[:6]}))
    if bool(roles.lower) != bool(roles.upper) and not roles.counts:
        raise GofError(
            "Give both a lower and an upper column. One alone holds the edges of classes, which "
            "need a column of counts."
        )
    return roles


def choice_notes(table: Table, roles: Roles, asked: Asked) -> list[str]:
    """Say how sure the choice of the default column was."""
    shown, notes = checks.shown(roles.value), []
    if others := table.survey.runners_up(roles.value, asked):
        notes.append(
            f"{shown} was a close choice: {names.listed(others, 4)} could be the column to analyse "
            "as well."
        )
    elif len(set(table.numeric_columns) - roles.beside.keys() - asked.taken) > 1:
        notes.append(f"Of the columns of numbers, {shown} was chosen.")
    if not roles.beside and table.survey.is_label(roles.value):
        notes.append(f"{shown} looks like an index or a label, not a measurement.")
    return notes


def _name(roles: Roles) -> str:
    if roles.lower and roles.upper:
        return naming.stem(roles.lower, roles.upper) or "value"
    return roles.value


def _usable(table: Table, name: str, chosen: Choices | None = None) -> Numbers:
    numbers = table.columns[name].numbers
    if not (numbers.kinds == Kind.NUMBER).any() and not numbers.has_censored:
        raise _no_numbers(table, name)
    return numbers_of(table, name, chosen)


def _no_numbers(table: Table, name: str | None) -> GofError:
    text = table.columns[name or next(iter(table.columns))].text
    first = text.filter(pc.not_equal(text, ""))[:1].to_pylist()
    seen = f" (the first cell is {checks.shown(first[0])})" if first else ""
    others = [other for other in table.survey.analysable if other != name]
    if name is None and others:
        return GofError(
            f"The table holds no numbers to analyse, unless those of {names.listed(others)}. Name "
            "the column if that is meant: timestamps give their gaps."
        )
    way_out = (
        f"Columns of numbers: {names.listed(others)}."
        if others
        else "Check the delimiter, the decimal mark and the header row."
    )
    subject = "The table" if name is None else f"Column {checks.shown(name)}"
    return GofError(f"{subject} holds no numbers{seen}. {way_out}")
