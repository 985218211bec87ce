"""Which rows of which files are compared: one value for the command, the page and the snippet."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, Literal, Self

import numpy as np

from gofcore import checks, formatting
from gofcore.analysis.many.named_samples import grouping_columns, value_columns
from gofcore.analysis.two_samples.samples import UNNAMED, in_sample, usual_reference
from gofcore.errors import GofError
from gofcore.reading.column import read_groups, read_sample
from gofcore.reading.conditions import conditions
from gofcore.reading.options import Reading
from gofcore.reading.table import Table
from gofcore.recording.detection.arrangement import sorted_stretches
from gofcore.recording.sample import Sample

Kind = Literal["groups", "columns", "file", "halves"]
HALVES = ("the second half", "the first half")


@dataclass(frozen=True)
class Selection:
    """The keywords of `read_sample` for each sample by name; for groups and halves, for the whole.

    Of the `kind` "file", the last sample is in a second file. `group` picks one of those of `by`.
    """

    kind: Kind
    readings: Mapping[str, Mapping[str, Any]]
    by: str | None = None
    group: str | None = None
    reference: str | None = None

    @classmethod
    def of_groups(
        cls, reading: Mapping[str, Any], by: str, group: str | None, reference: str | None
    ) -> Self:
        """Compare a group with the reference; with None, all the others."""
        return cls("groups", {"": reading}, by, group, reference)

    @classmethod
    def of_columns(cls, readings: Sequence[Mapping[str, Any]]) -> Self:
        """Compare columns of one table with the last of them."""
        named = {str(each["column"]): each for each in readings}
        return cls("columns", named, reference=list(named)[-1])

    @classmethod
    def of_files(
        cls, names: Sequence[str], reading: Mapping[str, Any], other_column: str | None = None
    ) -> Self:
        """Compare a file with a second, which is read alike, and by default in the same column."""
        names = names if len(set(names)) == 2 else UNNAMED
        other = {**reading, "column": other_column}
        return cls("file", dict(zip(names, (reading, other), strict=True)), reference=names[1])

    @classmethod
    def of_halves(cls, reading: Mapping[str, Any]) -> Self:
        """Compare the later rows with the earlier ones."""
        return cls("halves", {"": reading}, reference=HALVES[1])


@dataclass(frozen=True)
class Offer:
    """What a column can be compared by: the columns that group it, and others like it."""

    groupings: list[str]
    columns: list[str]
    #: Those of `columns` whose middle halves overlap with its own, as those of one quantity would.
    alike: list[str]

    @classmethod
    def of(cls, table: Table, column: str) -> Self:
        groupings, own = grouping_columns(table, column), table.columns[column]
        if not own.numeric:
            words = [name for name in groupings if not table.columns[name].numeric]
            return cls(groupings, words, [])
        others = [name for name in value_columns(table) if name != column]
        middles = {
            name: np.nanquantile(table.columns[name].numbers.values[:10_000], [0.25, 0.75])
            for name in (column, *others)
            if table.columns[name].is_plain
        }
        low, high = middles.pop(column, (np.inf, -np.inf))
        alike = [name for name, (a, b) in middles.items() if a <= high and low <= b]
        alike = [name for name in alike if table.columns[name].unit == own.unit]
        return cls(groupings, sorted(others, key=lambda name: name not in alike), alike)

    def usual(self, *, has_file: bool) -> Kind:
        """Return the comparison that is most likely wanted."""
        if has_file:
            return "file"
        if set(self.groupings) - set(self.alike):
            return "groups"
        return "columns" if self.alike else "halves"


def of_settings(
    table: Table, reading: Mapping[str, Any], settings: Mapping[str, Any], files: Sequence[str]
) -> Selection:
    """Return what the Two samples page compares, given those of its controls that are set."""
    whole = Reading.of(reading)
    column = table.find((*whole.columns, table.default_column or 1)[0])
    offer, other = Offer.of(table, column), settings.get("other") or None
    # The page's other columns and its group of rows are about a model of one sample.
    reading = whole.keywords("table", "rows", "column")
    kind = settings.get("against") or offer.usual(has_file=len(files) > 1)
    if kind == "file" and len(files) > 1:
        return Selection.of_files(files, reading, other)
    if kind == "groups" and (by := settings.get("by") or next(iter(offer.groupings), None)):
        where = [each for each in conditions(whole.where) if each[:2] != (by, "==")]
        reading = {k: v for k, v in {**reading, "where": where}.items() if k != "where" or v}
        return Selection.of_groups(
            reading, by, settings.get("sample") or None, settings.get("reference")
        )
    if kind == "columns" and (other := other or next(iter(offer.columns), None)):
        readings = reading | {"column": column}, whole.for_column(other).keywords()
        return Selection.of_columns(readings)
    return Selection.of_halves(reading)


def read_selection(
    selection: Selection, table: Table, second: Table | None = None
) -> tuple[dict[str, Sample], Selection]:
    """Return the samples by name, and the selection with what was left open filled in."""
    (name, reading), *others = selection.readings.items()
    if selection.by is not None:
        found = read_groups(table, by=selection.by, **reading)
        reference = checks.choice("group", selection.reference or usual_reference(found), found)
        if selection.group not in (None, reference):
            group = checks.choice("group", selection.group, found)
            found = {name: found[name] for name in (group, reference)}
        return found, replace(selection, reference=reference)
    if selection.kind == "halves":
        return _halves(read_sample(table, **reading)), selection
    with in_sample(name):
        samples = {name: read_sample(table, **reading)}
    readings = dict(selection.readings)
    for other, keywords in others:
        with in_sample(other):
            if second is not None:
                column = keywords["column"] or _counterpart(samples[name], table, second, reading)
                readings[other] = {**keywords, "column": column}
            samples[other] = read_sample(second or table, **readings[other])
    return samples, replace(selection, readings=readings)


def _counterpart(sample: Sample, table: Table, second: Table, reading: Mapping[str, Any]) -> Any:
    """Return the second file's column of the same name, or its only one."""
    if len(pooled := Reading.of(reading).columns) > 1:
        return list(pooled)
    if sample.column not in table.columns or len(second.columns) == 1:
        return None
    try:
        return second.find(sample.column)
    except GofError:
        if len(value_columns(table)) == len(value_columns(second)) == 1:
            return None
    names = formatting.listing([checks.shown(name) for name in second.columns], 8)
    raise GofError(
        f"There is no column {checks.shown(sample.column)}, but only {names}. Name the one to "
        "compare with."
    )


def _halves(sample: Sample) -> dict[str, Sample]:
    if not sample.ordered or sorted_stretches(sample.values):
        raise GofError(
            "The rows are sorted or counted, so their halves say nothing about a change. Compare "
            "groups, columns or files instead."
        )
    earlier, later = np.array_split(np.arange(len(sample)), 2)
    return dict(zip(HALVES, map(sample.take, (later, earlier)), strict=True))
