"""Labels as numbers that stand for them, so that their rows are filtered and counted as usual."""

import numpy as np
import pandas as pd

from gofcore.advice import Advice
from gofcore.arrays import Flags
from gofcore.checks import shown
from gofcore.errors import GofError
from gofcore.io.values.numbers import Numbers
from gofcore.reading import grouping
from gofcore.reading.options import OPTIONS, Reading
from gofcore.reading.roles.assignment import Roles
from gofcore.reading.table import Table
from gofcore.recording.labels import checked_count, in_order
from gofcore.recording.sample import Sample

_FOR_LABELS = ("column", "labels", "counts", "sample_size", "where", "dates", "censored")


def coded(table: Table, roles: Roles, options: Reading, used: Flags) -> tuple[Numbers, Sample]:
    """Code the labels of the rows in use: in a table's own order, and otherwise sorted.

    The sample has a code for every row of the table, and the shares that the table states.
    """
    name, column = shown(roles.value), table.columns[roles.value]
    for option, value in options.keywords("column", "rows", "terms").items():
        if value and option not in _FOR_LABELS:
            text = (
                f"{name} holds labels, to which the option {option.replace('_', ' ')} does not "
                "apply. Turn it off, or choose a column of numbers."
            )
            off = False if OPTIONS[option].off else None
            raise GofError(Advice(text, {"Turn it off": {option: off}}))
    spelt, notes = grouping.labels(column)
    codes, cells = grouping.coded(column, spelt)
    present = [cells[int(code)] for code in pd.unique(codes[used & ~np.isnan(codes)])]
    labels = checked_count(tuple(present if roles.counts else in_order(present)), roles.value)
    places = np.append(pd.Index(labels).get_indexer(cells), -1)
    codes = places[np.nan_to_num(codes, nan=-1).astype(np.int64)]
    numbers, shares = Numbers.of(np.where(codes < 0, np.nan, codes)), []
    notes.append(f"{name} holds labels, so it is their shares that are tested.")
    if stated := roles.stated:
        rows = used & (codes >= 0)
        shares = np.bincount(codes[rows], table.columns[stated].numbers.values[rows]).tolist()
        notes.append(f"Unless a model is named, those shares are held against {shown(stated)}.")
    sample = Sample(numbers.values, left_out=table.skipped, labels=labels, stated=tuple(shares))
    return numbers, sample.noting(*notes)
