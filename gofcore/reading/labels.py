"""Labels as numbers that stand for them, so that their rows are filtered and counted as usual."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from gofcore import checks
from gofcore.advice import Advice
from gofcore.arrays import Flags
from gofcore.errors import GofError
from gofcore.io.values.numbers import Numbers
from gofcore.io.values.spelling import Kind
from gofcore.reading import grouping
from gofcore.reading.options import OPTIONS, Reading
from gofcore.reading.roles.assignment import Roles
from gofcore.reading.table import Table
from gofcore.recording.labels import checked_count, in_order

_FOR_LABELS = ("column", "labels", "counts", "sample_size", "where", "dates", "censored")


class Coded(NamedTuple):
    """Each row's place among the `labels`; their shares, if the table states them; and notes."""

    numbers: Numbers
    labels: tuple[str, ...]
    stated: tuple[float, ...]
    notes: list[str]


def coded(table: Table, roles: Roles, options: Reading, used: Flags) -> Coded:
    """Code the labels of the rows in use: in a table's own order, and otherwise sorted."""
    name, column = checks.shown(roles.value), table.columns[roles.value]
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
    kinds = np.where(codes < 0, Kind.MISSING, Kind.NUMBER).astype(np.uint8)
    numbers = replace(Numbers.of(np.where(codes < 0, np.nan, codes)), kinds=kinds)
    notes.append(f"{name} holds labels, so it is their shares that are tested.")
    if roles.stated is None:
        return Coded(numbers, labels, (), notes)
    rows = used & (codes >= 0)
    shares = np.bincount(codes[rows], table.columns[roles.stated].numbers.values[rows])
    notes.append(
        f"Unless a model is named, those shares are held against {checks.shown(roles.stated)}."
    )
    return Coded(numbers, labels, tuple(shares.tolist()), notes)
