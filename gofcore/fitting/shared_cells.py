"""Gather the equal intervals of a batch, so that each is computed once."""

import numpy as np

from gofcore.arrays import Floats, Ints
from gofcore.compiling import for_kernel, kernel
from gofcore.distributions import summaries
from gofcore.recording.batch import Batch

# A shared row saves time if the average cell occurs in this many samples.
_CELL_USES = 8
_GOLDEN = np.uint64(0x9E3779B97F4A7C15)


def merged_terms(batch: Batch) -> list[Batch]:
    """Return the likelihood's terms, with the ties merged that rows' own windows kept apart."""
    terms = summaries.without_windows(batch)
    if not any(term.window and term.window[0].shape[1] > 1 for term in batch.terms):
        return terms
    windows = [term for term in terms if summaries.counts_of(term).min() < 0]
    groups = [*([term] for term in terms if term not in windows), windows]
    shared = [shared_cells(batch, group) for group in groups]
    return [
        term
        for group, row in zip(groups, shared, strict=True)
        for term in (group if row is None else [summaries.packed(row)])
    ]


def shared_cells(batch: Batch, terms: list[Batch] | None = None) -> Batch | None:
    """Return the intervals of these terms, or of all, as one row; None if too many, or points."""
    terms = summaries.without_windows(batch) if terms is None else terms
    if batch.size < _CELL_USES or not terms or any(term.exact for term in terms):
        return None
    counts = [summaries.counts_of(term) for term in terms]
    most = sum(int(np.count_nonzero(each)) for each in counts) // _CELL_USES
    if not batch.terms and len(batch.values) == 1:
        row = summaries.occupied(batch)
        return row if row.values.size <= most else None
    slots, known = np.full(2 ** (2 * most).bit_length(), -1), np.empty((3, most))
    numbers, total = [np.empty(each.shape, dtype=np.int64) for each in counts], 0
    for term, own, found in zip(terms, counts, numbers, strict=True):
        cells = for_kernel(term.low), for_kernel(term.high), for_kernel(term.values)
        if (total := _number(*cells, own, slots, known, total, found)) < 0:
            return None
    order = np.lexsort(known[1::-1, :total])
    sums, columns = np.zeros((batch.size, total)), order.argsort()
    for own, found in zip(counts, numbers, strict=True):
        _add_up(own, found, columns, sums)
    low, high, values = known[:, None, order]
    return Batch(values, sums, (low, high), total=batch.n if batch.terms else 0)


@kernel(inline=True)
def _mixed(key: int, x: float) -> int:
    """Add a number to a hash, with its high bits folded in: round numbers differ only there."""
    bits = np.uint64(key) ^ np.float64(x).view(np.uint64)
    return int((bits ^ (bits >> np.uint64(32))) * _GOLDEN >> np.uint64(32))


@kernel
def _number(
    low: Floats,
    high: Floats,
    values: Floats,
    counts: Floats,
    slots: Ints,
    known: Floats,
    total: int,
    numbers: Ints,
) -> int:
    """Number the cells that occur, through a hash table; return how many are known, or −1.

    With `pandas.factorize` instead, a verdict on inspection data takes a fifth longer.
    """
    mask = len(slots) - 1
    for row in range(len(counts)):
        lows, highs = low[row % len(low)], high[row % len(high)]
        for j in range(counts.shape[1]):
            if counts[row, j] == 0:
                continue
            a, b = lows[j], highs[j]
            slot = np.int64(_mixed(_mixed(0, a), b)) & mask
            while slots[slot] >= 0 and (known[0, slots[slot]] != a or known[1, slots[slot]] != b):
                slot = (slot + 1) & mask
            if slots[slot] < 0:
                if total == known.shape[1]:
                    return -1
                known[0, total], known[1, total] = a, b
                known[2, total] = values[row % len(values), j]
                slots[slot], total = total, total + 1
            numbers[row, j] = slots[slot]
    return total


@kernel
def _add_up(counts: Floats, numbers: Ints, columns: Ints, sums: Floats) -> None:
    for row in range(len(counts)):
        for j in range(counts.shape[1]):
            if counts[row, j] != 0:
                sums[row, columns[numbers[row, j]]] += counts[row, j]
