"""One column of a table as a sample, with every cell that was left out on record."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from gofcore import checks, limits
from gofcore.arrays import Floats, Ints
from gofcore.errors import GofError
from gofcore.reading import filtering, names, roles
from gofcore.reading.contents import Column
from gofcore.reading.omissions import omissions, rows_phrase
from gofcore.reading.spelling import REASONS, Kind
from gofcore.reading.table import Table, read_table
from gofcore.recording.sample import Sample
from gofcore.recording.validating import too_many_values

MAX_GROUPS = 200
_MISSING_CODES = (-9999.0, -999.0, -99.0, 999.0, 9999.0, 99999.0, -999.9, -9999.9, -99.9)


def read_sample(
    source: Any,
    column: str | int | None = None,
    counts: str | int | bool | None = None,
    *,
    where: Any = None,
    log: bool = False,
    censored: str = "refuse",
    **options: Any,
) -> Sample:
    """Read one column of numbers.

    Parameters
    ----------
    source : path, bytes, open file, DataFrame or Table
    column : str or int, optional
        A name (case and spaces are forgiven), or a place from 1. By default, the first column
        that looks like a measurement.
    counts : str, int or False, optional
        The column that says how often each value occurred. By default, a frequency table is
        recognised by a column named like "count" beside ordered classes; False turns that off.
    where : tuple or list of tuples, optional
        Keep the rows that meet every condition, such as ``("experiment", "==", 1)``. The
        comparisons are ``==``, ``!=``, ``<``, ``<=``, ``>``, ``>=``, ``in`` and ``not in``.
    log : bool
        Take natural logarithms. The values' rounding is carried along.
    censored : {"refuse", "drop"}
        What to do with cells such as ``<0.5``. Dropping them biases a fit.
    **options
        `sheet`, `encoding`, `delimiter`, `decimal`, `header`, `layout` and `summaries`, as in
        `read_table`.

    Returns
    -------
    Sample
        With `values` in row order, `notes`, and `left_out`: row, cell and reason of all else.

    Raises
    ------
    GofError
        If the column is absent, holds no numbers, or cannot be read without a choice.

    Examples
    --------
    >>> import gofcore as gof
    >>> path = gof.demo_file("michelson")
    >>> len(gof.read_sample(path, "speed_km_s", where=("experiment", "==", 1)))
    20
    """
    request = _request(source, column, counts, where, log, censored, options)
    return request.sample(request.places)


def read_groups(
    source: Any,
    column: str | int | None = None,
    counts: str | int | bool | None = None,
    *,
    by: str | int,
    where: Any = None,
    log: bool = False,
    censored: str = "refuse",
    **options: Any,
) -> dict[str, Sample]:
    """Read one sample for each value of the column `by`, in order of first appearance.

    The other parameters are those of `read_sample`. Rows with an empty `by` form the group
    "(empty)". A group may have too few values to analyse, or none.

    Examples
    --------
    >>> import gofcore as gof
    >>> groups = gof.read_groups(gof.demo_file("michelson"), "speed_km_s", by="experiment")
    >>> list(groups), len(groups["3"])
    (['1', '2', '3', '4', '5'], 20)
    """
    request = _request(source, column, counts, where, log, censored, options)
    by = request.table.find(by)
    grouping = request.table.columns[by]
    labels = pc.dictionary_encode(grouping.text.take(request.places))
    if by == request.name or len(labels.dictionary) > MAX_GROUPS:
        raise GofError(
            f"Column {checks.shown(by)} cannot form the groups. Choose a column other than the one "
            f"analysed, with at most {MAX_GROUPS} different values."
        )
    codes = labels.indices.to_numpy()
    groups = {}
    for code, label in enumerate(labels.dictionary.to_pylist()):
        sample = request.sample(request.places[codes == code], may_be_empty=True)
        note = f"Only the rows where {by} is {checks.shown(label)} were used."
        groups[label or "(empty)"] = replace(sample, notes=(*sample.notes, note))
    return groups


@dataclass(frozen=True, eq=False)
class _Request:
    """A checked choice of column and options. `places` indexes the rows that pass the filter."""

    table: Table
    name: str
    column: Column
    counts: str | None
    places: Ints
    log: bool
    drop_censored: bool
    notes: tuple[str, ...]

    def sample(self, places: Ints, *, may_be_empty: bool = False) -> Sample:
        numbers, rows = self.column.numbers, self.table.rows
        kinds = numbers.kinds[places]
        self._check_censored(places[kinds == Kind.CENSORED], len(places))
        unread, places = places[kinds != Kind.NUMBER], places[kinds == Kind.NUMBER]
        if not len(places) and not may_be_empty:
            raise _no_numbers(self.table, self.name)
        reasons = pa.array([REASONS.get(kind, "") for kind in Kind]).take(numbers.kinds[unread])
        text = self.column.text.take(unread) if len(unread) else []
        left_out = omissions(rows[unread], text, reasons)
        notes = [*self.notes, *_left_out_notes(left_out)]
        notes += _missing_code_notes(numbers.values[places], rows[places])
        if self.counts is not None:
            if lost := np.nansum(
                _usable(self.table, self.counts).numbers.values[unread].clip(0, 1e18)
            ):
                notes.append(f"The rows left out have counts that add up to {lost:,.0f}.")
            classes, places = len(places), np.repeat(places, self._repeats(self.counts, places))
            notes.append(
                f"Read as a frequency table: {classes:,} rows stand for {len(places):,} values, "
                f"by the counts in {checks.shown(self.counts)}."
            )
        sample = Sample(
            numbers.values[places],
            self.name,
            tuple(notes),
            rows[places],
            unit=self.column.unit or names.unit_in(self.name),
            ordered=self.counts is None,
            left_out=pd.concat([self.table.skipped, left_out]).sort_values(
                "row", kind="stable", ignore_index=True
            ),
        )
        return sample.logarithm() if self.log else sample

    def _check_censored(self, censored: Ints, total: int) -> None:
        if len(censored) and not self.drop_censored:
            raise GofError(
                f"{len(censored):,} of {total:,} cells in {checks.shown(self.name)} are censored, "
                f"such as {checks.shown(self.column.text[censored[0]].as_py())} "
                f"({rows_phrase(self.table.rows[censored])}). They are not missing: leaving them "
                "out cuts off a tail and biases the fit, and gofcore has no methods for censored "
                "data. You can choose to leave them out all the same (censored='drop')."
            )

    def _repeats(self, name: str, places: Ints) -> Ints:
        column = _usable(self.table, name)
        # In a frequency table, an empty cell or a dash is a class that never occurred.
        counts = np.nan_to_num(column.numbers.values[places])
        kinds = column.numbers.kinds[places]
        wrong = (counts < 0) | (counts != np.floor(counts)) | (kinds > Kind.MISSING)
        if (kinds == Kind.MISSING).any():
            dashes = pc.match_substring_regex(column.text.take(places), "^[-–—]?$")
            wrong |= (kinds == Kind.MISSING) & ~dashes.to_numpy(zero_copy_only=False)
        if wrong.any():
            place = places[wrong.argmax()]
            raise GofError(
                f"Counts must be whole numbers, 0 or more, but {checks.shown(name)} has "
                f"{checks.shown(column.text[place].as_py())} in row {self.table.rows[place]}. "
                "Shares and weights will not do, since the tests need the sample size."
            )
        if counts.clip(max=2 * limits.MAX_VALUES).sum() > limits.MAX_VALUES:
            raise too_many_values()
        return counts.astype(np.int64)


def _request(
    source: Any, column: Any, counts: Any, where: Any, log: Any, censored: Any, options: Any
) -> _Request:
    for option in options:
        checks.choice("reading option", option, read_table.__kwdefaults__ or ())
    drop = checks.choice("treatment of censored cells", censored, ("refuse", "drop")) == "drop"
    table = read_table(source, **options)
    counted = None if counts is None or counts is False else table.find(counts)
    name = table.default_column_beside(counted) if column is None else table.find(column)
    if name is None:
        raise _no_numbers(table, None)
    if counted == name:
        raise GofError(f"{checks.shown(name)} cannot hold both the values and their counts.")
    chosen = _usable(table, name)
    notes = [*table.notes, *chosen.numbers.notes]
    if column is None and len(table.numeric_columns) > 1:
        notes.append(f"Of the columns of numbers, {checks.shown(name)} was chosen.")
    wanted = filtering.conditions(where)
    places = np.flatnonzero(filtering.matching(table, wanted))
    if wanted and not len(places):
        raise GofError(f"No row has {filtering.describe(wanted)}. Loosen the row filter.")
    if wanted:
        kept = f"{len(places):,} of {len(table.rows):,}"
        notes.append(f"The filter {filtering.describe(wanted)} keeps {kept} rows.")
    if counts is None:
        counted = table.counts_column(name)
    if column is None and counted is None and roles.is_label(name, chosen.numbers.values):
        notes.append(f"{checks.shown(name)} looks like an index or a label, not a measurement.")
    return _Request(table, name, chosen, counted, places, bool(log), drop, tuple(notes))


def _usable(table: Table, name: str) -> Column:
    column = table.columns[name]
    column = replace(column, parsed=column.numbers)
    if not (column.numbers.kinds == Kind.NUMBER).any() and not column.numbers.has_censored:
        raise _no_numbers(table, name)
    if column.numbers.problem:
        raise GofError(f"In column {checks.shown(name)}, {column.numbers.problem}.")
    return column


def _no_numbers(table: Table, name: str | None) -> GofError:
    text = table.columns[name or next(iter(table.columns))].text
    first = text.filter(pc.not_equal(text, ""))[:1].to_pylist()
    seen = f" (the first cell is {checks.shown(first[0])})" if first else ""
    others = [other for other in table.numeric_columns if other != name]
    way_out = (
        f"Columns of numbers: {names.listed(others)}."
        if others
        else "Check the delimiter, the decimal mark and the header row."
    )
    subject = "The table" if name is None else f"Column {checks.shown(name)}"
    return GofError(f"{subject} holds no numbers{seen}. {way_out}")


def _left_out_notes(left_out: pd.DataFrame) -> list[str]:
    gaps = [REASONS[kind] for kind in (Kind.EMPTY, Kind.MISSING, Kind.ERROR)]
    notes = []
    for reason, group in left_out.groupby(left_out["reason"].replace(gaps, "missing"), sort=False):
        cells = "cell that is" if len(group) == 1 else "cells that are"
        what = f"{len(group):,} {cells} {reason}"
        if reason == "missing":
            what = f"{len(group):,} missing {'cell' if len(group) == 1 else 'cells'}"
        examples = [cell for cell in group["cell"][:100].unique() if cell][:3]
        such = f" ({names.listed(examples)})" if examples else ""
        bias = " This biases the fit." if reason == REASONS[Kind.CENSORED] else ""
        notes.append(f"Left out {what}{such}: {rows_phrase(group['row'].to_numpy())}.{bias}")
    return notes


def _missing_code_notes(values: Floats, rows: Ints) -> list[str]:
    """Point out a -999 far from all else. It stays in, since only the user knows what it means."""
    notes = []
    for code in _MISSING_CODES:
        if len(values) and code in (values.min(), values.max()) and (values != code).sum() > 4:
            others = values[values != code]
            low, high = float(others.min()), float(others.max())
            if min(abs(code - low), abs(code - high)) > high - low:
                notes.append(
                    f"{code:g} ({rows_phrase(rows[values == code])}) looks like a code for a "
                    "missing value, but was kept. If it is one, leave it out with a row filter."
                )
    return notes
