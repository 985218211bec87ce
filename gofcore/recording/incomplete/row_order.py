"""What the order of censored and truncated rows can show.

Their recorded values drift with the rows whenever the limits do, as when later units had less time
on test. So rows are compared only where their limits show which value is the larger.
"""

import numpy as np

from gofcore.arrays import Floats, Ints
from gofcore.recording.incomplete.rows import Rows

_FEWEST_OF_A_KIND = 5


def is_arranged(rows: Rows, order: Ints, *, alike: bool) -> bool:
    """Say whether the file is sorted by a limit, or has its censored rows together.

    Where all rows are `alike` in their limits, a few long censored runs may be a series' own.
    """
    by_row = np.argsort(order)
    seen = rows.seen[by_row]
    fewer, switches = min(seen.sum(), (~seen).sum()), (seen[1:] != seen[:-1]).sum()
    if fewer >= _FEWEST_OF_A_KIND and switches <= (1 if alike else fewer // _FEWEST_OF_A_KIND):
        return True
    limits = (np.where(rows.seen, rows.values, end)[by_row] for end in (rows.low, rows.high))
    return any(
        (end[1:] >= end[:-1]).all() or (end[1:] <= end[:-1]).all()
        for end in limits
        if len(np.unique(end)) > 2
    )


def scores_by_row(rows: Rows, order: Ints) -> Floats:
    """Count for each row those that are surely smaller, less those surely larger (Gehan, 1965).

    Under truncation, a pair counts if the smaller value could have been seen in either row.
    """
    if rows.side == -1:
        return -scores_by_row(rows.mirrored(), order)
    low = np.where(rows.seen, rows.values, np.nextafter(rows.low, np.inf))
    high = np.where(rows.seen, rows.values, rows.high)
    first = np.minimum(rows.first, low)
    highs = np.sort(high)
    smaller = np.searchsorted(highs, low) - np.searchsorted(highs, first)
    entered, left = (np.searchsorted(np.sort(each), high, "right") for each in (first, low))
    scores = np.empty(len(order))
    scores[order] = smaller - (entered - left)
    return scores
