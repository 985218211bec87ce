"""Columns of numbers that are no measurements: indexes, years, identifiers and flags."""

import numpy as np

from gofcore import limits
from gofcore.arrays import Floats
from gofcore.io.header_words import has_label_name
from gofcore.io.names import words

UNUSABLE = 20
LABEL = 3
"""From this much doubt on, a column is taken for a label."""


def is_time(name: str) -> bool:
    return words(name)[:1] in (["time"], ["t"], ["hour"], ["minute"], ["second"], ["zeit"])


def are_years(values: Floats) -> bool:
    return bool(((values >= 1800) & (values <= 2100) & (values == np.floor(values))).all())


def is_regular(values: Floats) -> bool:
    """True if most values follow each other in equal steps."""
    steps = np.diff(values[:100_000].clip(-1e150, 1e150))
    if not len(steps):
        return False
    return bool(
        (np.isclose(steps, np.median(steps), rtol=1e-3, atol=0) & (steps != 0)).mean() > 0.8
    )


def doubt(name: str, column: Floats) -> int:
    """Rank a column: 0 for a plain measurement, more for each sign of being a label."""
    present = np.isfinite(column)
    values = column[present][:100_000].clip(-1e150, 1e150)
    if len(values) < limits.MIN_VALUES or values.min() == values.max():
        return UNUSABLE
    whole = bool((values == np.floor(values)).all())
    distinct = len(np.unique(values))
    # Dates as 20240131, time stamps and account numbers: long, whole and all of one length.
    is_code = whole and values.min() >= 1e7 and values.max() < 2 * values.min()
    return (
        4 * is_regular(values)
        + (3 if whole else 1) * has_label_name(name)
        + 2 * (are_years(values) or bool(is_code))
        + bool((np.diff(values) >= 0).all() and (whole or is_time(name)))
        + (distinct == 2 or (distinct <= 5 and len(values) > 4 * distinct))
        + bool(present.mean() < 0.5)
    )
