"""A table's other columns, as the terms of a model, or as those to try after a rejection."""

from dataclasses import replace

import numpy as np

from gofcore.checks import shown
from gofcore.errors import GofError
from gofcore.io.typed import DAY
from gofcore.reading import grouping
from gofcore.reading.censoring import numbers_of
from gofcore.reading.doubts import codes
from gofcore.reading.doubts.subject import Subject
from gofcore.reading.omissions import by_row, omissions, rows_phrase
from gofcore.reading.options import Reading
from gofcore.reading.roles.assignment import Asked, Roles
from gofcore.reading.table import Table
from gofcore.recording.given import numbered
from gofcore.recording.given.covariates import ROW, Covariate, Covariates, row_numbers
from gofcore.recording.given.sizes import EXPOSURE, TRIALS
from gofcore.recording.sample import Sample

_MOST_ROWS_TRIED = 20_000


def of_table(subject: Subject, roles: Roles, asked: Asked) -> tuple[Covariates | None, list[str]]:
    """Return the columns for all rows of the table, and notes on how they were read."""
    table = subject.table
    names, size = list(asked.given), len(table.rows)
    # The other columns of a frequency table only repeat its counts.
    are_tried = size <= _MOST_ROWS_TRIED and not roles.counts
    sized = ((TRIALS, roles.trials), (EXPOSURE, roles.exposure))
    kind, sizes = next(((kind, name) for kind, name in sized if name), ("", None))
    if not (asked.terms or are_tried or sizes):
        return None, []
    if roles.counts and ROW not in table.columns and ROW in ":".join(asked.terms).split(":"):
        raise GofError("The rows of a frequency table have no order, so 'row' cannot be given.")
    names += table.survey.possible_terms(roles, asked) if are_tried else []
    columns = {ROW: row_numbers(size)} | {name: _covariate(subject, name, asked) for name in names}
    notes, y = list[str](), np.where(subject.used, subject.numbers.values, np.nan)
    for name in asked.given:
        column, terms = table.columns[name], [columns[each] for each in asked.given]
        if columns[name].levels:
            notes += grouping.labels(column)[1]
        if subject.options.groups is not False and numbered.defies_a_line(y, columns[name], terms):
            columns[name] = Covariate(name, *grouping.coded(column, grouping.labels(column)[0]))
            notes.append(numbered.note(name, may_be_line=not asked.groups, is_tested=True))
        elif columns[name].levels and column.numeric:
            notes.append(numbered.note(name))
        elif column.time == "instant":
            notes.append(f"{shown(name)} counts in days from its earliest.")
    if sizes:
        # A count of 0 out of nothing says nothing, and is left out like a row without its size.
        values = numbers_of(table, sizes, asked).values
        columns[sizes] = Covariate(sizes, np.where((values == 0) & (y == 0), np.nan, values))
    found = Covariates(columns, size=(kind, sizes) if sizes else None)
    return found.choosing(asked.terms, asked.spread), notes


def _covariate(subject: Subject, name: str, asked: Asked) -> Covariate:
    table, column = subject.table, subject.table.columns[name]
    if name in (*asked.groups, *asked.spread) or table.survey.names_groups(name):
        return Covariate(name, *grouping.coded(column, grouping.labels(column)[0]))
    numbers = numbers_of(table, name, asked)
    if name in asked.given and not column.time:
        numbers = codes.decoded(Subject(table, name, numbers, Reading(), subject.used))
    values = numbers.values
    if column.time == "instant":
        values = (values - np.min(values, initial=np.inf, where=~np.isnan(values))) / DAY
    return Covariate(name, values)


def renumbered(sample: Sample) -> Sample:
    """Let "row" count the values in their present order, which is not the file's."""
    if sample.covariates is None:
        return sample
    columns = {**sample.covariates.columns, ROW: row_numbers(len(sample))}
    return replace(sample, covariates=replace(sample.covariates, columns=columns))


def complete_rows(sample: Sample, table: Table) -> Sample:
    """Leave out, and list, the rows that lack a column that is given."""
    while sample.covariates and sample.rows is not None and (found := sample.covariates.lacking()):
        name, places = found
        if len(places) == len(sample):
            raise GofError(f"No row has a value of {shown(name)}. Do not give that column.")
        rows = np.unique(sample.rows[places])
        cells = table.columns[name].text.take(np.searchsorted(table.rows, rows))
        listed = by_row(sample.left_out, omissions(rows, cells, f"without its {name}"))
        note = f"Left out {rows_phrase(rows)}: no value of {shown(name)}, which is given."
        kept = np.delete(np.arange(len(sample)), places)
        sample = replace(sample.take(kept), left_out=listed).noting(note)
    if sample.covariates and (sizes := sample.covariates.sizes):
        sizes.check(sample.least_counts, sample.rows)
    return sample
