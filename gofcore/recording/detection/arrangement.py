"""Rows whose order was imposed on them afterwards, and so says nothing about dependence."""

import math
from collections.abc import Iterator

import numpy as np

from gofcore.arrays import Floats, Ints
from gofcore.recording.given.covariates import ROW, Covariates

_FEWEST_SORTED = 8
# Rows count as sorted in stretches if these are so few, and so long on average.
_MOST_STRETCHES, _ROWS_A_STRETCH = 10, 6
_ROWS_A_GROUP, _LONGEST_CYCLE = 3, 24
_MOST_SHIFTS, _ROWS_A_LEVEL, _FEWEST_IN_A_LEVEL = 50, 15, 5
# What a shift must gain in twice the log-likelihood, in units of log n. Its row is fitted too.
SHIFT_PENALTY = 3


def sorted_stretches(ranks: Floats) -> int:
    """Return in how many stretches the rows are sorted, all one way; 0 if they are not.

    A series that drifts also keeps its direction, but it turns back in small steps.
    """
    steps = np.diff(ranks)
    steps = steps[steps != 0]
    # Two values may stand apart by chance, in a few rows.
    if len(ranks) < _FEWEST_SORTED * (3 if len(steps) == 1 else 1) or not steps.size:
        return 0
    steps *= 1 if 2 * np.count_nonzero(steps > 0) >= len(steps) else -1
    back = -steps[steps < 0]
    if not back.size:
        return 1
    is_few = len(back) < min(_MOST_STRETCHES, len(ranks) // _ROWS_A_STRETCH, len(steps) / 4)
    return len(back) + 1 if is_few and np.median(back) > np.ptp(ranks) / 5 else 0


def is_sorted_within(ranks: Floats, starts: Ints) -> bool:
    """Say whether the rows are sorted within each of the blocks that begin at `starts`."""
    steps = np.delete(np.diff(ranks), starts[1:] - 1)
    is_monotone = (steps >= 0).all() or (steps <= 0).all()
    return bool(is_monotone and np.count_nonzero(steps) >= _FEWEST_SORTED)


def column_blocks(covariates: Covariates | None) -> dict[str, Ints]:
    """Return the first row of each block, for the columns whose equal values stand together.

    A column whose values come round again counts within the blocks of another, as in a file that
    is sorted by two columns. The coarsest blocks come first.
    """
    changes, whole = {}, set()
    for name, column in covariates.columns.items() if covariates else ():
        values = np.nan_to_num(column.values, nan=np.inf)
        starts = np.flatnonzero(np.append(True, values[1:] != values[:-1]))
        if name != ROW and 1 < len(starts) <= len(values) / _ROWS_A_GROUP:
            changes[name] = starts, values[starts]
            if len(np.unique(values[starts])) == len(starts):
                whole.add(name)
    found = {name: changes[name][0] for name in changes if name in whole}
    for name, (starts, values) in changes.items():
        for outer in (changes[each][0] for each in changes if each in whole and name not in found):
            within = np.searchsorted(outer, starts, "right")
            if np.unique([within, values], axis=1).shape[1] == len(starts):
                found[name] = np.union1d(outer, starts)
    return dict(sorted(found.items(), key=lambda item: len(item[1])))


def within_cycles(ranks: Floats, covariates: Covariates | None) -> Iterator[tuple[str, Floats]]:
    """Yield each column whose groups take turns row by row, with the ranks within those groups."""
    for name, column in covariates.columns.items() if covariates else ():
        period = len(np.unique(column.values[: _LONGEST_CYCLE + 1]))
        is_short = 1 < period <= min(_LONGEST_CYCLE, len(ranks) / _ROWS_A_STRETCH)
        if is_short and np.array_equal(column.values[period:], column.values[:-period]):
            within = np.empty(len(ranks))
            for rows in (slice(first, None, period) for first in range(period)):
                within[rows] = (ranks[rows] - ranks[rows].mean()) / (ranks[rows].std() or 1)
            yield name, within


def level_shifts(series: Floats) -> Ints:
    """Return the first row of each stretch with a level of its own, by binary segmentation."""
    n = len(series)
    sums = np.append(0.0, np.cumsum(series))

    def best_cut(first: int, stop: int) -> tuple[float, int, int, int]:
        cuts = np.arange(first + _FEWEST_IN_A_LEVEL, stop - _FEWEST_IN_A_LEVEL + 1)
        if not cuts.size:
            return 0.0, first, first, stop
        share = (cuts - first) / (stop - first)
        excess = sums[cuts] - sums[first] - share * (sums[stop] - sums[first])
        gains = excess**2 / (share * (stop - cuts))
        return float(gains.max()), first, int(cuts[gains.argmax()]), stop

    # A cut may pay only together with a later one, so the search goes on, and keeps the best.
    open_cuts, starts, kept = [best_cut(0, n)], [0], 1
    rest = float(series.var() * n)
    least = n * math.log(rest)
    while len(starts) < min(_MOST_SHIFTS, n // _ROWS_A_LEVEL, kept + 4):
        gain, first, cut, stop = open_cuts.pop(open_cuts.index(max(open_cuts)))
        if not 0 < gain < rest:
            break
        rest, starts = rest - gain, [*starts, cut]
        open_cuts += [best_cut(first, cut), best_cut(cut, stop)]
        criterion = n * math.log(rest) + SHIFT_PENALTY * (len(starts) - 1) * math.log(n)
        if criterion < least:
            least, kept = criterion, len(starts)
    return np.sort(starts[:kept])
