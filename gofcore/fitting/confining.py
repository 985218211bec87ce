"""Bounds on the search for censored and truncated samples."""

import numpy as np

from gofcore.arrays import Flags, Floats
from gofcore.distributions import summaries
from gofcore.distributions.family import Family
from gofcore.fitting.coordinates import Coordinates
from gofcore.recording.batch import Batch

#: A truncated likelihood can rise for ever as the model slides out of the window. The search ends
#: when the window holds less than exp(this) of it, by when the shape within is settled.
LEAST_LOG_WINDOW = -40.0
# Any nearer, and rounding errors in the gap would swamp the search's differences.
_LEAST_GAP = 1e-6


def confine(coordinates: Coordinates, family: Family, batch: Batch) -> None:
    """Keep the ends of the support beyond the rows, and the model within reach of the window."""
    if any(end is not None and coordinates.free[end] for end in family.ends):
        _confine_ends(coordinates, family, batch)
    if (window := summaries.window(batch)) is not None:
        first, last = (np.full((1, 1), end) for end in window)

        def is_lost(theta: Floats) -> Flags:
            return family.log_cells(first, last, theta)[:, 0] < LEAST_LOG_WINDOW

        coordinates.halt(is_lost)


def _confine_ends(coordinates: Coordinates, family: Family, batch: Batch) -> None:
    seen, extremes = batch.terms[0], summaries.extremes(batch)
    room = np.ptp(batch.values, axis=1) / batch.n
    for outward, j, extreme in zip((-1, 1), family.ends, extremes, strict=True):
        if j is None or not coordinates.free[j]:
            continue
        origin = coordinates.origin[:, j]
        is_point = np.zeros(batch.size, dtype=bool)
        if seen.exact and seen.counts is not None:
            is_point = ((seen.values == extreme[:, None]) & (seen.counts > 0)).any(axis=1)
        bound = extreme
        if family.discrete:
            bound = extreme + outward / 2
        elif family.attains(1.0):
            # The likelihood mostly peaks with the end on an exact value, so start there.
            short = outward * (origin - extreme) <= 0
            origin[:] = np.where(
                is_point, extreme, np.where(short, extreme + outward * room, origin)
            )
        else:
            # The density may have a pole at its end, so that keeps a little way off.
            bound = extreme + outward * _margin(family, coordinates, batch.n, outward, room)
            origin[:] = np.where(outward * (origin - bound) < 0, extreme + outward * room, origin)
        own = coordinates.limits[int(outward > 0), :, j]
        far = np.where(outward * (own - bound) > 0, own, outward * np.inf)
        coordinates.limit(j, np.minimum(bound, far), np.maximum(bound, far))


def _margin(family: Family, coordinates: Coordinates, n: int, outward: int, room: Floats) -> Floats:
    """Return a hundredth of the room, or at a steep pole the gap expected beyond the extreme."""
    levels = np.array([[0, 1 / (n + 1)]])
    theta = coordinates.finish(coordinates.origin.copy())
    gap = np.ptp(family.ppf(levels if outward < 0 else 1 - levels, theta), axis=1)
    return np.where(gap < room / 100, np.maximum(gap, _LEAST_GAP * room), room / 100)
