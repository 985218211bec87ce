"""Wide layouts: several columns of one measurement, stacked into one."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pyarrow as pa

from gofcore.advice import Advice
from gofcore.errors import GofError
from gofcore.io import names
from gofcore.io.cells import check_extent
from gofcore.io.values.contents import Column, read_columns
from gofcore.io.values.parsing import Convention
from gofcore.reading.table import Table


def pooled(table: Table, columns: Sequence[str | int]) -> Table:
    """Return the table with these columns as its first, row by row. The others are repeated."""
    chosen = list(dict.fromkeys(map(table.find, columns)))
    parts, size = [table.columns[name] for name in chosen], len(table.rows)
    check_extent(size * len(parts), size * len(parts) * (len(table.columns) - len(parts) + 2))
    units = {each.unit or names.unit_in(name) for name, each in zip(chosen, parts, strict=True)}
    if unusable := [name for name in chosen if name not in table.survey.analysable]:
        raise GofError(f"{names.listed(unusable)} holds no numbers, so it cannot be pooled.")
    if len(units := units - {""}) > 1:
        raise GofError(f"Columns in {names.listed(sorted(units))} cannot be pooled. Use one unit.")
    rows, sources = np.divmod(np.arange(size * len(parts)), len(parts))
    text = pa.concat_arrays([each.text for each in parts]).take(sources * size + rows)
    # Cells that were read by themselves keep the decimal mark that they were read with.
    marks = {each.numbers.decimal for each in parts} - {None}
    convention = Convention(marks.pop() if len(marks) == 1 else None)
    (values,) = read_columns([text], ["".join(units)], convention)
    others = {name: each.take(rows) for name, each in table.columns.items() if name not in chosen}
    name = _stem(chosen) or " and ".join(chosen[:2]) + " and more" * (len(chosen) > 2)
    *_, title, source_title = names.unique([*others, name, "column"])
    source = Column(pa.array(chosen).take(sources), None, False, is_group=True)
    stacked = {title: values, **others, source_title: source}
    notes = (*table.notes, f"{names.listed(chosen, 8)} were pooled, row by row.")
    return replace(table, columns=stacked, rows=table.rows[rows], notes=notes)


def doubt(table: Table) -> Advice | None:
    """Ask whether the default column is meant alone, if its neighbours repeat the measurement."""
    name = table.default_column or ""
    stem = _stem([name])
    siblings = [each for each in table.numeric_columns if stem and _stem([each]) == stem]
    others = set(table.numeric_columns) - set(siblings)
    if len(siblings) < 3 or not all(map(table.survey.is_label, others)):
        return None
    values = [table.columns[each].numbers.values[:10_000].clip(-1e100, 1e100) for each in siblings]
    if min(len(np.unique(each[np.isfinite(each)])) for each in values) < 5:
        return None
    means, spreads = np.nanmean(values, axis=1), np.nanstd(values, axis=1)
    error = spreads.mean() / np.sqrt(len(values[0]))
    if means.std() > 2 * error or spreads.max() > 3 * spreads.min():
        return None
    text = f"{names.listed(siblings, 8)} look like repeats of one measurement. Are they one sample?"
    return Advice(text, {"Pool them": {"column": siblings}, f"Only {name}": {"column": name}})


def _stem(columns: Sequence[str]) -> str:
    """Return what is left of names such as x1 and x2 without their numbers, if that is the same."""
    numbered = r"[\s_.#-]*(?:[0-9]+|(?<=[\s_])[A-Z]\b)"
    stems = {re.sub(numbered, "", n).strip() if re.search(numbered, n) else "" for n in columns}
    stem = stems.pop() if len(stems) == 1 else ""
    # Columns without a header are numbered by the reader or by R, and could hold anything.
    return "" if stem in ("column", "V") else stem
