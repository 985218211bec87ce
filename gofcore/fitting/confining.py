"""Coordinates that keep every row possible, and those in which an end of the support is an axis."""

import numpy as np

from gofcore.arrays import Flags, Floats
from gofcore.distributions import summaries
from gofcore.distributions.coordinates import IDENTITY, Coordinates
from gofcore.distributions.family import Family
from gofcore.distributions.moving_end import MovingEnd
from gofcore.fitting.problem import Problem
from gofcore.recording.batch import Batch

# The least gap between a pole and the extreme value, as a share of the rows' mean spacing. With a
# smaller one, rounding errors would swamp the finite differences.
_LEAST_GAP = 1e-6


def confined(problem: Problem[Family], theta: Floats, free: Flags) -> Coordinates:
    """Keep the ends of the support beyond incomplete rows, and the model near their window."""
    family, batch = problem.family, problem.batch
    if not batch.terms:
        return family.coordinates(batch, theta.copy(), free)
    values = np.broadcast_to(batch.values, (batch.size, batch.values.shape[1]))
    coordinates = family.coordinates(Batch(values, total=batch.n), theta.copy(), free)
    if any(end is not None and free[end] for end in family.ends):
        _confine_ends(coordinates, family, batch)
    if window := summaries.window(batch):
        coordinates.stop_where(lambda at: family.log_window(window, at) < family.least_log_window)
    return coordinates


def end_coordinates(
    problem: Problem[MovingEnd], theta: Floats, free: Flags, side: int, end: Floats
) -> tuple[Coordinates, int]:
    """Return coordinates with the end of the support in place of one parameter, and its index."""
    family = problem.family
    j = next((j for j in family.end_parameters if free[j]), 0)
    coordinates = confined(problem, theta, free.copy())
    if not problem.batch.terms:
        coordinates.limit(2, *family.shape_limits(side))
    coordinates.origin[:, j], coordinates.limits[:, :, j] = end, np.nan
    coordinates.own_links = coordinates.links
    coordinates.links = [IDENTITY if k == j else link for k, link in enumerate(coordinates.links)]
    coordinates.to_parameters = lambda searched: family.with_end(searched, j, searched[:, j])
    return coordinates, j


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
            # The density may have a pole at its end, so the end stays off the extreme value.
            bound = extreme + outward * _margin(family, coordinates, batch.n, outward, room)
            origin[:] = np.where(outward * (origin - bound) < 0, extreme + outward * room, origin)
        own = coordinates.limits[int(outward > 0), :, j]
        far = np.where(outward * (own - bound) > 0, own, outward * np.inf)
        coordinates.limit(j, np.minimum(bound, far), np.maximum(bound, far))


def _margin(family: Family, coordinates: Coordinates, n: int, outward: int, room: Floats) -> Floats:
    """Return the gap expected beyond the extreme, up to a hundredth of the mean spacing `room`."""
    levels = np.array([[0, 1 / (n + 1)]])
    gap = np.ptp(family.ppf(levels if outward < 0 else 1 - levels, coordinates.start()), axis=1)
    return np.where(gap < room / 100, np.maximum(gap, _LEAST_GAP * room), room / 100)
