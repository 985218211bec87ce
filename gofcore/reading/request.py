"""A checked choice of columns and options, and the sample that it makes of any rows."""

from dataclasses import dataclass, replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from gofcore import limits
from gofcore.advice import Advice
from gofcore.arrays import Flags, Ints
from gofcore.checks import shown
from gofcore.errors import GofError, Question
from gofcore.io import names
from gofcore.io.names import says
from gofcore.io.values.numbers import Limits, Numbers
from gofcore.io.values.spelling import REASONS, Kind
from gofcore.reading import classes, covariates, filtering, gaps, precision, truncation
from gofcore.reading.censoring import numbers_of
from gofcore.reading.conditions import Condition
from gofcore.reading.omissions import by_row, left_out_notes, omissions, rows_phrase
from gofcore.reading.options import Reading
from gofcore.reading.roles import naming
from gofcore.reading.roles.assignment import Asked, Roles
from gofcore.reading.table import Table
from gofcore.recording.sample import Sample
from gofcore.recording.validating import check_limits, too_many_values

_DROP = {"Leave them out, which biases the fit": {"censored": "drop"}}


@dataclass(frozen=True, eq=False)
class Request:
    """`numbers` are the cells of the values, and `rows` the same with every role applied.

    `whole` has what all samples share, for every row of the table. `used` marks the rows that
    pass the filter on other columns. `own` are the conditions on the values themselves, and
    `passes` marks the rows that meet them.
    """

    table: Table
    options: Reading
    asked: Asked
    roles: Roles
    numbers: Numbers
    rows: Numbers
    whole: Sample
    used: Flags
    own: list[Condition]
    passes: Flags

    def sample(self, group: Flags | None = None) -> Sample:
        """Return the sample of all rows in use, or of a group of them, which may be empty."""
        marked = self.used if group is None else self.used & group
        unread, places = self._sorted_out(np.flatnonzero(marked))
        if not self.passes[places].any() and group is None:
            raise no_numbers(self.table, self.roles.value)
        if self.roles.gaps:
            return self._gaps(places, unread)
        counts = None if self.roles.counts is None else self._counts(self.roles.counts, places)
        sample = self._plain(places, unread)
        ends = self._limits(places, counts)
        in_classes, has_edges = False, (self.asked.lower, self.asked.upper) != (None, None)
        may_be_midpoints = not (has_edges or self.roles.event or self.roles.labels)
        if not np.array_equal(ends.lower, ends.upper):
            sample = sample.between(*ends)
            check_limits(replace(sample, truncated=None))
            sample, in_classes = self._classes(sample, places, counts)
        elif counts is not None and len(places) and may_be_midpoints:
            sample = classes.around_midpoints(sample, counts)
            in_classes = sample.n_censored > 0
        is_noted = in_classes or self.roles.event or self.roles.qualifier or self.roles.lower
        censored = places[np.less(*sample.limits) & self.passes[places]]
        if len(censored) and self.numbers.limits and not is_noted:
            cells = self._censored_cells(censored, int(self.passes[places].sum()))
            sample = sample.noting(f"{cells}. Each counts with its limits.")
        if self.rows.steps is not None and not in_classes:
            sample = precision.with_own_rounding(sample, self.rows.steps[places])
        if self.own:
            kept = self.passes[places]
            sample = truncation.filtered(sample, kept, self.own, in_classes=in_classes)
            counts = None if counts is None else counts[kept]
        return self._finished(sample if counts is None else self._counted(sample, counts))

    def _counted(self, sample: Sample, counts: Ints) -> Sample:
        running = "running " * bool(self.options.cumulative)
        amounts = "shares" if self.options.sample_size else "totals" if running else "counts"
        note = (
            f"Read as a frequency table: {len(sample):,} rows stand for {counts.sum():,} values, "
            f"by the {running}{amounts} in {shown(self.roles.counts)}."
        )
        if self.asked.counts is None:
            plain = {"column": self.roles.counts} if self.roles.labels else {}
            note = Advice(note, {"Each row is one observation": plain | {"counts": False}})
        return sample.counted(counts).noting(note)

    def _gaps(self, places: Ints, unread: Ints) -> Sample:
        """Return the gaps between these rows. The conditions in `own` are about the gaps."""
        events = self._plain(places, unread).between(*self.rows.ends.take(places))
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

    def _sorted_out(self, places: Ints) -> tuple[Ints, Ints]:
        """Return the rows that are left out, and those that are used."""
        kinds, passes = self.rows.kinds[places], self.passes[places]
        is_censored = kinds == Kind.CENSORED
        if self.options.censored == "refuse" and (is_censored & passes).any():
            text = (
                f"{self._censored_cells(places[is_censored & passes], int(passes.sum()))}. They "
                "are not missing: leaving them out cuts off a tail and biases the fit."
            )
            raise GofError(Advice(text, {"Use them": {"censored": "keep"}} | _DROP))
        usable = (kinds == Kind.NUMBER) | (is_censored & (self.options.censored != "drop"))
        return places[~usable & passes], places[usable]

    def _censored_cells(self, censored: Ints, total: int) -> str:
        rows = rows_phrase(self.table.rows[censored])
        return (
            f"{len(censored):,} of {total:,} cells in {shown(self.roles.value)} are "
            f"censored, such as {self._cell(censored[0])} ({rows})"
        )

    def _cell(self, place: int) -> str:
        ends = dict.fromkeys(filter(None, (self.roles.value, self.roles.upper)))
        return shown(" to ".join(self.table.columns[n].text[place].as_py() for n in ends))

    def _plain(self, places: Ints, unread: Ints) -> Sample:
        """Return the sample with its notes and its truncation, but not yet its limits."""
        table, roles, column = self.table, self.roles, self.table.columns[self.roles.value]
        cells = column.text.take(unread) if len(unread) else []
        reasons = pa.array([REASONS.get(kind, "") for kind in Kind]).take(self.rows.kinds[unread])
        left_out = omissions(table.rows[unread], cells, reasons)
        notes = [*table.notes, *self.whole.notes, *left_out_notes(left_out)]
        if roles.counts is not None:
            notes += self._lost_counts(roles.counts, unread)
        if self.whole.truncated is not None:
            notes.append(truncation.describe(self.asked.truncated))
        pair = roles.lower and roles.upper and (naming.stem(roles.lower, roles.upper) or "value")
        unit = self.numbers.unit or column.unit or names.unit_in(roles.value)
        return replace(
            self.whole.take(places),
            name=pair or roles.value,
            notes=tuple(notes),
            rows=table.rows[places],
            unit="s" if column.time else unit,
            left_out=by_row(self.whole.left_out, left_out),
            rounding=self.options.rounding or "nearest",
            rounding_stated=self.options.rounding is not None,
            column=roles.value,
            where=self.options.where or (),
        )

    def _lost_counts(self, name: str, unread: Ints) -> list[str]:
        counts = np.nan_to_num(self.table.columns[name].numbers.values[unread]).clip(0, 1e18)
        for place in unread[(counts > 0) & (self.rows.kinds[unread] == Kind.TEXT)][:100]:
            if any(map(str.isdigit, cell := self._cell(place))):
                raise GofError(
                    f"The class {cell} in row {self.table.rows[place]} cannot be read. Write it "
                    "as 10-20, <10 or 20+, with the lower edge first, or filter that row out."
                )
        text = f"The rows left out have counts that add up to {counts.sum():,.0f}."
        return [text] if counts.any() else []

    def _limits(self, places: Ints, counts: Ints | None) -> Limits:
        ends, roles = self.rows.ends.take(places), self.roles
        if bool(roles.lower) != bool(roles.upper):
            return classes.from_edges(ends, upper=bool(roles.upper))
        if (unknown := np.isnan(ends.lower) | np.isnan(ends.upper)).any():
            cells = self._censored_cells(places[unknown], len(places))
            lower, upper = ends.lower[unknown][0], ends.upper[unknown][0]
            keyword = "detection_limit" if lower == -np.inf else "cap"
            is_given = isinstance(getattr(self.asked, keyword), float)
            if is_given or not (np.isinf(lower) or np.isinf(upper)):
                text = f"{cells}, but give no limit that can be read. Write them as <0.5 or >100."
                raise GofError(Advice(text, _DROP))
            text = f"{cells}, but give no limit. Beyond which limit do they lie?"
            raise Question(Advice(text, {"The limit is known": {keyword: ...}} | _DROP))
        if counts is not None and not (roles.event or roles.qualifier):
            is_open = self.options.cumulative is None
            for upper in (True, False):
                if classes.are_successive(ends, counts if is_open else None, upper=upper):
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
        numbers, text = numbers_of(self.table, name, Asked()), self.table.columns[name].text
        # In a frequency table, an empty cell or a dash is a class that never occurred.
        counts = np.nan_to_num(numbers.values[places])
        kinds, ends = numbers.kinds[places], numbers.ends.take(places)
        is_broken = (counts != np.floor(counts)) & (self.options.sample_size is None)
        wrong = (counts < 0) | is_broken | (kinds > Kind.MISSING)
        if (kinds == Kind.MISSING).any():
            dashes = pc.match_substring_regex(text.take(places), "^[-–—]?$")
            wrong |= (kinds == Kind.MISSING) & ~dashes.to_numpy(zero_copy_only=False)
        if (wrong := (wrong | (ends.lower < ends.upper)) & self.passes[places]).any():
            place = places[wrong.argmax()]
            refusal = (
                f"Counts must be whole numbers, 0 or more, but {shown(name)} has "
                f"{shown(text[place].as_py())} in row {self.table.rows[place]}. "
                "Shares and weights will not do without the size of the sample."
            )
            shares = {"They are shares, and the sample's size is known": {"sample_size": ...}}
            raise GofError(Advice(refusal, shares if (wrong == is_broken).all() else {}))
        order = np.nan_to_num(self.numbers.places[places], nan=np.inf)
        counts = classes.own_counts(counts.clip(0, 1e100), order, self.options, name)
        counts = counts.clip(0, 2 * limits.MAX_VALUES)
        if counts[self.passes[places]].sum() > limits.MAX_VALUES:
            raise too_many_values()
        return counts.astype(np.int64)


def no_numbers(table: Table, name: str | None) -> GofError:
    """Return the refusal of a column, or of a whole table, that has nothing to analyse."""
    text = table.columns[name or next(iter(table.columns))].text
    first = text.filter(pc.not_equal(text, ""))[:1].to_pylist()
    seen = f" (the first cell is {shown(first[0])})" if first else ""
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
    subject = "The table" if name is None else f"Column {shown(name)}"
    return GofError(f"{subject} holds no numbers{seen}. {way_out}")
