"""A Series that pandas' ``value_counts`` made, whose index holds the values."""

import re
from typing import Any

import numpy as np
import pandas as pd

from gofcore.errors import GofError

_MOST_CLASSES = 30


def as_table(x: Any) -> Any:
    """Return a tally as a frame of values and counts, and anything else as it is."""
    if not is_tally(x):
        return x
    index = x.index.astype(str) if x.index.dtype.kind not in "iuf" else x.index
    order = x.index.argsort()
    name = "value" if x.index.name in (None, x.name) else x.index.name
    return pd.DataFrame({name: index[order], x.name: x.to_numpy()[order]})


def refuse_tally(x: Any) -> None:
    """Refuse a tally in place of values, since its counts would be taken for the data."""
    if is_tally(x):
        raise GofError(
            "This Series seems to come from value_counts: its index holds the values, and it says "
            "how often each occurred. Pass the values themselves, or read it with read_sample, "
            "which takes it as a frequency table. If the counts are the data, pass its array."
        )


def is_tally(x: Any) -> bool:
    """Say whether the index of a Series holds values or words, and the Series their counts."""
    if not isinstance(x, pd.Series) or x.name not in ("count", "proportion"):
        return False
    index = x.index
    if x.dtype.kind not in "iuf" or len(x) < 2 or x.isna().any() or not index.is_unique:
        return False
    kind = index.categories.dtype if isinstance(index, pd.CategoricalIndex) else index.dtype
    if isinstance(kind, pd.IntervalDtype) or kind.kind == "f":
        return True
    # The counts of identifiers or of years are data; so is a frame's column, under its row numbers.
    is_label = re.search(r"(^|[\W_])(id|year|month|day|week|hour)$|[a-z]Id$", str(index.name), re.I)
    if kind.kind in "Ob" and index.nlevels == 1:
        return len(x) <= _MOST_CLASSES and x.name == "count" and not is_label
    is_ranked = x.is_monotonic_decreasing and not index.equals(pd.RangeIndex(len(x)))
    if kind.kind not in "iu" or is_label or (isinstance(index, pd.RangeIndex) and not index.name):
        return False
    # The root of a Poisson count has a standard deviation of 1/2.
    roots = np.sqrt(x.sort_index().to_numpy(float).clip(0))
    peak = int(roots.argmax())
    rises = np.concatenate([np.diff(roots[peak:]), np.diff(roots[peak::-1])])
    has_peak = rises.max() < 2.5 and min(roots[0], roots[-1]) < 0.5 * roots[peak]
    varies = np.ptp(roots[1:]) * np.ptp(roots[:-1])
    is_smooth = varies and np.corrcoef(roots[1:], roots[:-1])[0, 1] > 0.4
    is_short = len(x) <= _MOST_CLASSES and (is_ranked or index.name is not None)
    return bool(is_short or (has_peak and is_smooth))
