"""The probability integral transform of censored and truncated rows.

Each row is mapped through the model's CDF within its own window, and a row that is an interval is
taken as uniform over its image. The transformed values are the (j − ½)/n quantiles of that mixture.
Imputing the censored rows at random instead would throw away half the power.

Quantiles within intervals are evenly spaced, where random values would have twice the mean squared
spacing. The tests of spacings get that difference as an excess, as for rounded values.
"""

from dataclasses import replace
from functools import partial

import numpy as np

from gofcore.arrays import Floats, Ints
from gofcore.compiling import for_kernel, kernel
from gofcore.distributions.family import Family
from gofcore.methods.transform import cells
from gofcore.recording.base import cdf_sf_within
from gofcore.recording.batch import Batch

# An interval narrower than this counts as a point, whose density could not be added up.
_NARROWEST = 1e-11


def expected_pit(
    batch: Batch, family: Family, theta: Floats
) -> tuple[Floats, Floats, Floats | None]:
    """Return rows of sorted u, 1 − u, and the excess; None if every row is a point."""
    first = batch.terms[0]
    if len(batch.terms) == 1 and first.exact and first.window is None and not family.has_atom:
        below, above = family.cdf_sf(first.values, theta)
        return np.sort(below), -np.sort(-above), None
    start, stop, above, counts = _weighed(batch, family, theta)
    is_wide = (stop - start > _NARROWEST) & (counts > 0)
    by_start, by_stop = _order(start), _order(np.where(is_wide, stop, 0))
    pit_size = batch.pit_size or batch.n
    u, v = (np.full((len(start), pit_size), np.nan) for _ in range(2))
    excess = np.zeros((len(start), pit_size + 1))
    _quantiles(start, stop, above, counts, by_start, by_stop, u, v, excess)
    return u, v, excess if is_wide.any() else None


def _order(ends: Floats) -> Ints:
    """The stable sort is quicker only on long runs, which rows with their own laws do not have."""
    falls = np.count_nonzero(ends[0, 1:] < ends[0, :-1])
    return ends.argsort(axis=1, stable=bool(falls < ends.shape[1] / 4))


def randomised_pit(batch: Batch, family: Family, theta: Floats, rng: np.random.Generator) -> Floats:
    """Draw each row uniformly within its image; return sorted rows."""
    start, stop, _, counts = _weighed(batch, family, theta)
    whole = np.diff(np.rint(np.nan_to_num(counts).cumsum(axis=1)), prepend=0)
    pit_size = batch.pit_size or batch.n
    whole[:, 0] += pit_size - whole.sum(axis=1)  # A fit that failed has no counts.
    return cells.randomised_pit(start, stop - start, whole, pit_size, rng)


def _weighed(batch: Batch, family: Family, theta: Floats) -> tuple[Floats, Floats, Floats, Floats]:
    """Return the `images` of all terms, with counts that add up to the `pit_size`."""
    parts = [images(term, family, theta) for term in batch.terms if term.values.size]
    start, stop, above, counts = (for_kernel(np.hstack(each)) for each in zip(*parts, strict=True))
    pit_size = batch.pit_size or batch.n
    if pit_size < batch.n:
        # A large table stands as a smaller one whose classes depart by as many standard errors.
        expected = (stop - start) * batch.n
        counts = np.maximum(expected + np.sqrt(batch.n / pit_size) * (counts - expected), 0)
    return start, stop, above, counts * (pit_size / counts.sum(axis=1, keepdims=True))


def just_below_zero(values: Floats) -> Floats:
    """Return lower ends for exact values, such that a 0 holds the point mass that lies there."""
    return np.where(values == 0, -1e-300, values)


def images(term: Batch, family: Family, theta: Floats) -> tuple[Floats, Floats, Floats, Floats]:
    """Return where rows start and stop on the unit interval, 1 − start, and their counts."""
    assert term.counts is not None
    shape, counts = term.counts.shape, term.counts
    if term.exact and family.has_atom:
        term = replace(term, edges=(just_below_zero(term.values), term.values))
    cdf_sf = partial(family.cdf_sf, theta=theta)
    if term.window is not None:
        cdf_sf = partial(cdf_sf_within, family, theta, term.window)
    start, above = cdf_sf(term.low)
    stop = (
        start if term.exact else np.ones(1) if (term.high == np.inf).all() else cdf_sf(term.high)[0]
    )
    start, stop, above = (np.broadcast_to(part, shape) for part in (start, stop, above))
    return start, stop, above, counts


@kernel
def _quantiles(
    start: Floats,
    stop: Floats,
    above: Floats,
    counts: Floats,
    by_start: Ints,
    by_stop: Ints,
    u: Floats,
    v: Floats,
    excess: Floats,
) -> None:
    """Sweep each row's starts and stops in order, and note where the count passes j − ½.

    A row is `hidden` as far as it is wider than a mean spacing. `even` is the hidden share of the
    density at each quantile, and a spacing's excess follows the smaller share at its two ends.
    """
    (size, width), n = start.shape, u.shape[1]
    even = np.empty(n)
    for row in range(size):
        at = total = density = hidden = 0.0
        j = started = stopped = active = 0
        while j < n and (started < width or active):
            ending = by_stop[row, min(stopped, width - 1)]
            is_wide = (
                stop[row, ending] - start[row, ending] > _NARROWEST and counts[row, ending] > 0
            )
            if stopped < width and not is_wide:
                stopped += 1
                continue
            k = by_start[row, min(started, width - 1)]
            starts = started < width and not (active and stop[row, ending] < start[row, k])
            onward = start[row, k] if starts else stop[row, ending]
            reached = total + density * (onward - at)
            while j < n and j + 0.5 < reached:
                u[row, j] = at + (j + 0.5 - total) / density
                v[row, j], even[j] = 1 - u[row, j], min(hidden / density, 1.0)
                j += 1
            at, total = onward, reached
            if not starts:
                stopped, active = stopped + 1, active - 1
                length = stop[row, ending] - start[row, ending]
                lost = counts[row, ending] / length
                density = max(density - lost, 0.0) if active else 0.0
                hidden = max(hidden - lost * max(1 - 1 / (n * length), 0.0), 0.0) if active else 0.0
                continue
            started += 1
            length = stop[row, k] - at
            if length > _NARROWEST and counts[row, k] > 0:
                density, active = density + counts[row, k] / length, active + 1
                hidden += counts[row, k] / length * max(1 - 1 / (n * length), 0.0)
                continue
            total += counts[row, k]
            while j < n and j + 0.5 < total:
                u[row, j], v[row, j], even[j] = at, above[row, k], 0.0
                j += 1
        for i in range(1, j):
            excess[row, i] = (u[row, i] - u[row, i - 1]) ** 2 * min(even[i], even[i - 1])
