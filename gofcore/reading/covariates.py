"""A table's other columns, as the terms of a model, or as those to try after a rejection."""

from dataclasses import replace

import numpy as np
import pandas as pd
from scipy import special

from gofcore import checks
from gofcore.advice import Advice
from gofcore.arrays import Floats
from gofcore.errors import GofError
from gofcore.io.times.instants import DAY
from gofcore.reading import grouping
from gofcore.reading.censoring import numbers_of
from gofcore.reading.choices import Choices
from gofcore.reading.doubts import codes
from gofcore.reading.doubts.subject import Subject
from gofcore.reading.omissions import omissions, rows_phrase
from gofcore.reading.options import Reading
from gofcore.reading.roles.assignment import Roles
from gofcore.reading.table import Table
from gofcore.recording.given.covariates import ROW, Covariate, Covariates, row_numbers
from gofcore.recording.sample import Sample

_MOST_ROWS_TRIED = 20_000
_MOST_CODES = 20


def of_table(
    subject: Subject, roles: Roles, chosen: Choices
) -> tuple[Covariates | None, list[str]]:
    """Return the columns for all rows of the table, and notes on how they were read."""
    table = subject.table
    names, size = list(chosen.asked.given), len(table.rows)
    # The other columns of a frequency table only repeat its counts.
    are_tried = size <= _MOST_ROWS_TRIED and not roles.counts
    if not (chosen.terms or are_tried):
        return None, []
    if roles.counts and ROW not in table.columns and ROW in ":".join(chosen.terms).split(":"):
        raise GofError("The rows of a frequency table have no order, so 'row' cannot be given.")
    names += table.survey.possible_terms(roles, chosen.asked) if are_tried else []
    columns = {ROW: row_numbers(size)} | {name: _covariate(subject, name, chosen) for name in names}
    notes = []
    for name in chosen.asked.given:
        column, terms = table.columns[name], [columns[each] for each in chosen.asked.given]
        if columns[name].levels:
            notes += grouping.labels(column)[1]
        if subject.options.groups is not False and _are_codes(subject, columns[name], terms):
            columns[name] = Covariate(name, *grouping.coded(column, grouping.labels(column)[0]))
            text = (
                f"The values do not follow {checks.shown(name)} in a line, so its numbers were "
                "taken as the names of groups."
            )
            notes.append(Advice(text, {} if chosen.groups else {"Fit a line": {"groups": False}}))
        elif columns[name].levels and column.numeric:
            notes.append(f"The numbers in {checks.shown(name)} were taken as the names of groups.")
        elif table.columns[name].time == "instant":
            notes.append(f"{checks.shown(name)} counts in days from its earliest.")
    return Covariates(columns).choosing(chosen.terms, chosen.spread), notes


def _covariate(subject: Subject, name: str, chosen: Choices) -> Covariate:
    table, column = subject.table, subject.table.columns[name]
    if name in (*chosen.groups, *chosen.spread) or table.survey.names_groups(name):
        return Covariate(name, *grouping.coded(column, grouping.labels(column)[0]))
    numbers = numbers_of(table, name, chosen)
    if name in chosen.asked.given and not column.time:
        numbers = codes.decoded(Subject(table, name, numbers, Reading(), subject.used))
    values = numbers.values
    if column.time == "instant":
        values = (values - np.min(values, initial=np.inf, where=~np.isnan(values))) / DAY
    return Covariate(name, values)


def _are_codes(subject: Subject, term: Covariate, terms: list[Covariate]) -> bool:
    """True for a few whole numbers whose groups a line does not describe, by the lack-of-fit test.

    Groups are valid whatever the numbers mean, but a line that holds also answers between them.
    """
    known = np.isfinite(subject.numbers.values) & subject.used
    known &= np.all([np.isfinite(each.values) for each in terms], axis=0)
    rows = np.random.default_rng(0).permutation(np.flatnonzero(known))[:_MOST_ROWS_TRIED]
    x, y = term.values[rows], subject.numbers.values[rows].clip(-1e100, 1e100)
    levels = np.unique(x)
    is_few = 3 <= len(levels) <= min(_MOST_CODES, len(rows) / 3)
    if term.levels or not is_few or (levels != np.floor(levels)).any():
        return False
    rest = [each for each in terms if each is not term and len(each.levels) <= 200]
    parts = [
        pd.get_dummies(e.values[rows]).to_numpy(float) if e.levels else e.values[rows] for e in rest
    ]
    line = np.column_stack([np.ones(len(x)), x, *parts]).clip(-1e100, 1e100)
    groups = np.column_stack([x[:, None] == levels, line])

    def chance(y: Floats) -> float:
        fits = [np.linalg.lstsq(design, y) for design in (line, groups)]
        few, many = (
            ((y - d @ fit[0]) ** 2).sum() for d, fit in zip((line, groups), fits, strict=True)
        )
        more, left = fits[1][2] - fits[0][2], len(y) - fits[1][2]
        return (
            float(special.fdtrc(more, left, (few - many) / more / (many / left)))
            if more and left and many
            else 1.0
        )

    # Families of positive values have their line in the logarithms.
    scales = [y, np.log(y + 0.5 * (y.min() == 0))] if y.min() >= 0 else [y]
    means = np.diff([y[x == level].mean() for level in levels])
    is_dose = not (np.diff(levels) == 1).all() and ((means > 0).all() or (means < 0).all())
    return not is_dose and max(map(chance, scales)) < 0.01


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
            raise GofError(f"No row has a value of {checks.shown(name)}. Do not give that column.")
        rows = np.unique(sample.rows[places])
        cells = table.columns[name].text.take(np.searchsorted(table.rows, rows))
        listed = pd.concat([sample.left_out, omissions(rows, cells, f"without its {name}")])
        note = f"Left out {rows_phrase(rows)}: no value of {checks.shown(name)}, which is given."
        sample = replace(
            sample.take(np.delete(np.arange(len(sample)), places)),
            notes=(*sample.notes, note),
            left_out=listed.sort_values("row", kind="stable", ignore_index=True),
        )
    return sample
