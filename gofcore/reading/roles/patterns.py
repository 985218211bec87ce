"""What the numbers themselves show: censoring, counts, or an index that measures nothing."""

import numpy as np

from gofcore import limits
from gofcore.arrays import Flags, Floats
from gofcore.io.names import has_label_name, words

_CHANCE = 1e-3
UNUSABLE = 20
LABEL = 3
"""From this much doubt on, a column is taken for a label."""


def holds_the_limits(values: Floats, marked: Flags, chance: float = 0.02) -> bool:
    """True if the marked rows, and no others, tie at the largest value, as at a test's end."""
    own, rest = values[marked], values[~marked]
    if len(own) < 3 or len(rest) < 3 or not own.min() > 0:
        return False
    levels, ties = np.unique(rest, return_counts=True)
    top = int((own == own.max()).sum())
    # A test that ends at its r-th failure has one seen value at the top too.
    is_end = own.max() >= rest.max() and (rest == own.max()).sum() <= 1 + top // 30
    is_pile = top >= max(3, 1.5 * ties.max()) and top / len(own) >= ties.max() / len(rest)
    is_varied = len(levels) >= min(12, 0.7 * len(rest))
    return bool(is_end and is_pile and is_varied and marked.mean() ** top < chance)


def holds_the_ties(values: Floats, marked: Flags) -> bool:
    """True if the marked rows fall on a few values, and the others hardly ever tie."""
    own, rest = values[marked], values[~marked]
    if len(own) < 5 or not own.min() > 0 or len(np.unique(own)) > len(own) / 4:
        return False
    levels, ties = np.unique(rest, return_counts=True)
    piles = len(np.unique(own))
    is_piled = len(levels) >= max(30, 8 * piles) and len(own) / piles > 3 * ties.max()
    return bool(is_piled or len(levels) >= max(5, 0.75 * len(rest)))


def holds_the_largest(values: Floats, marked: Flags) -> bool:
    """True if the marked rows take up more of the largest values than chance allows."""
    run = int((values > values[~marked].max(initial=-np.inf)).sum())
    # A code that was made by cutting the values in two has nothing but the largest.
    return bool(marked.mean() ** run < _CHANCE and run < marked.sum())


def ends_the_rest(values: Floats, marked: Flags) -> bool:
    """True if the marked rows lie close together, where the others, spread from near 0, give out.

    A group whose values are merely larger has a larger spread too.
    """
    if min(marked.sum(), (~marked).sum()) < 8:
        return False
    own, rest = (np.quantile(values[rows], [0.1, 0.25, 0.5, 0.9, 1]) for rows in (marked, ~marked))
    is_close = own[3] - own[0] < 0.6 * (rest[3] - rest[0]) and own[0] > rest[2] > 1.8 * rest[0]
    return bool(is_close and own[1] < rest[4] <= own[4] and len(np.unique(values[~marked])) >= 12)


def are_detection_limits(values: Floats, marked: Flags) -> bool:
    """True if the marked rows hold a few small numbers."""
    own, rest = values[marked], values[~marked]
    is_few = 0 < len(np.unique(own)) <= max(1, len(own) // 3)
    return bool(is_few and len(rest) and np.median(own) <= np.quantile(rest, 0.25))


def cuts_off(limits: Floats, values: Floats, *, must_be_few: bool) -> bool:
    """True if no value lies below its row's limit, though many lie below those of other rows."""
    known = np.isfinite(limits) & np.isfinite(values)
    limits, values = limits[known].clip(-1e100, 1e100), values[known].clip(-1e100, 1e100)
    if len(values) < 30 or not (values > limits).all() or limits.min() < 0:
        return False
    if np.searchsorted(np.sort(values), limits).mean() < max(4, 0.02 * len(values)):
        return False
    if not must_be_few:
        return True
    # A response to a dose exceeds it too, but follows it closely and does not crowd against it.
    levels = np.unique(limits)
    if len(levels) > 8 or np.corrcoef(limits, values)[0, 1] > 0.6:
        return False
    return all(np.min(e := values[limits == x] - x) < 0.2 * np.median(e) for x in levels)


def is_tally(counts: Floats) -> bool:
    """True for whole numbers from 1, of which 1 is the commonest."""
    if not ((counts >= 1) & (counts == np.floor(counts))).all():
        return False
    levels, times = np.unique(counts, return_counts=True)
    return len(levels) > 2 and levels[0] == 1 and times[0] == times.max() and times[0] >= 3


def counts_the_marked(counts: Floats, marked: Flags) -> bool:
    """True if a row stands for several only where it is marked, as units that ran together do."""
    several = counts > 1
    if several.sum() < 2 or marked.all() or not marked.any():
        return False
    return bool(several[~marked].mean() <= 0.3 and several[marked].mean() >= 0.7)


def are_round(values: Floats) -> Flags:
    """Mark the values that have a digit less than most."""
    places = (p for p in range(-6, 7) if _are_multiples(values, 10.0**-p).mean() > 0.9)
    return _are_multiples(values, 10.0 ** (1 - next(places, 7)))


def _are_multiples(values: Floats, step: float) -> Flags:
    return np.abs(values / step - np.rint(values / step)) < 1e-7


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


def label_doubt(name: str, column: Floats) -> int:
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
