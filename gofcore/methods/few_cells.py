"""Models that put their values in a few cells: a die, a binomial, or a short table of classes.

Pearson's χ² then takes those cells as its classes, and has a large share of the verdict. The other
tests see only departures that run along the cells' order.
"""

from dataclasses import dataclass

import numpy as np

from gofcore.arrays import Floats
from gofcore.distributions.family import quiet
from gofcore.distributions.model import Model
from gofcore.recording.base import Recording, cdf_sf_within
from gofcore.recording.grid import COUNTS
from gofcore.recording.incomplete.kinds import Classes
from gofcore.recording.labels import Labelled

# Cells that are equally likely are most often mere labels, such as the pockets of a wheel.
_FEW, _FEW_IF_EVEN = 12, 100
# A cell that expects fewer values than this is joined to its neighbour.
_LEAST_EXPECTED = 1.0
_MOST_LISTED = 1_000


@dataclass(frozen=True)
class FewCells:
    """The edges between the classes, and whether the model makes them all equally likely."""

    edges: tuple[float, ...]
    even: bool


@quiet
def few_cells(model: Model, theta: Floats, n: int, recording: Recording) -> FewCells | None:
    """Return the classes of a model of counts or of a table, if they are few and test anything."""
    if isinstance(recording, Labelled):
        # Labels have no neighbours, so none are joined.
        return FewCells(tuple(np.arange(0.5, len(recording.names) - 1).tolist()), even=False)
    family, window = model.family, np.array([-np.inf, np.inf])
    if isinstance(recording, Classes) and (family.discrete or not recording.seen.any()):
        edges, window = recording.edges[1:-1], recording.edges[[0, -1]]
    elif family.discrete and recording == COUNTS:
        tail = np.array([[0.01 / max(n, _FEW_IF_EVEN)]])
        first, last = family.ppf(tail, theta).item(), family.isf(tail, theta).item()
        if not last - first < _MOST_LISTED:
            return None
        edges = np.arange(first, last) + 0.5
    else:
        return None
    below, _ = cdf_sf_within(family, theta, (window[None, :1], window[None, 1:]), edges[None])
    masses = np.diff(below[0], prepend=0, append=1)
    possible = masses[masses > 1e-12]
    if not possible.size:
        return None
    even = model.specified and bool(np.ptp(possible) < 1e-6 * possible.max())
    kept = _closing(masses, possible.min() / 2 if even else _LEAST_EXPECTED / n)
    if not model.n_free + 2 <= len(kept) + 1 <= (_FEW_IF_EVEN if even else _FEW):
        return None
    return FewCells(tuple(edges[kept].tolist()), even)


def _closing(masses: Floats, least: float) -> list[int]:
    """Return the cells that close a class of at least this mass, but for the last class."""
    found, mass = [], 0.0
    for cell, each in enumerate(masses):
        mass += each
        if mass >= least:
            found.append(cell)
            mass = 0.0
    return found[:-1]
