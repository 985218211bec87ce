"""Signs in the row order that the values are not independent."""

import math

import numpy as np

from gofcore import formatting
from gofcore.arrays import Floats, Ints
from gofcore.recording.detection.concerns import Concern
from gofcore.recording.detection.tally import Tally

SORTED_NOTE = (
    "The values are in sorted order, so their independence, which every method assumes, could not "
    "be checked."
)
_STANDARD_ERRORS = 3.7
_STRONG = 0.2
_EFFECT = "Every method here assumes independent values, so p-values and bands may mislead."


def is_sorted(ranks: Floats, tally: Tally) -> bool:
    """True if the rows rise or fall throughout, and are too many to do so by chance."""
    if len(ranks) < 8 or len(tally.values) < 3:
        return False
    steps = np.diff(ranks)
    return bool((steps >= 0).all() or (steps <= 0).all())


def dependence(ranks: Floats, tally: Tally) -> list[Concern]:
    """Warn of a trend or of serial correlation.

    Both are correlations of ranks, whose standard error under independence is about 1/sqrt(n)
    whatever the distribution.
    """
    n = len(ranks)
    # A few values that differ from a common one make the normal approximation fail.
    if n - tally.counts.max() < 12:
        return []
    least = max(_STRONG, _STANDARD_ERRORS / math.sqrt(n))
    time = np.arange(n) - (n - 1) / 2
    trend = float(ranks @ time / math.sqrt((ranks @ ranks) * (time @ time)))
    if abs(trend) > least:
        text = (
            f"The values {'rise' if trend > 0 else 'fall'} with the row order (rank correlation "
            f"{formatting.number(trend, 2)}). Unless the rows were sorted or grouped afterwards, "
            f"that is a trend, and they do not share one distribution. {_EFFECT}"
        )
        return [Concern("trend", text)]
    serial = float(ranks[1:] @ ranks[:-1] / (ranks @ ranks))
    if abs(serial) > least:
        pattern = "resemble each other" if serial > 0 else "alternate between high and low"
        text = (
            f"Values in neighbouring rows {pattern} (serial correlation "
            f"{formatting.number(serial, 2)}). {_EFFECT}"
        )
        return [Concern("serial correlation", text)]
    return []


def ranks_by_row(order: Ints, tally: Tally) -> Floats:
    """Return centred mid-ranks in row order, given the `order` that sorts the rows."""
    ranks = np.empty(len(order))
    ranks[order] = np.repeat(tally.counts.cumsum() - (tally.counts + len(order)) / 2, tally.counts)
    return ranks
