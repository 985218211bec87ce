"""A test for one value that is far more common than the model and the rounding allow.

A cell of probability w holds k of n values or more with a chance of at most exp(−nK), where K is
the divergence of k/n from w (Chernoff, 1952). So the chance that any cell has nK + log w above c is
at most exp(−c), however many cells there are.
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy.special import rel_entr

from gofcore.arrays import Floats
from gofcore.methods.base import Test
from gofcore.methods.transform.pit import Pit

# Every cell, and every exact value, is taken to expect at least so many values. A few ties then
# count for nothing: rounding too fine to be worth modelling makes them.
_LEAST_EXPECTED = 0.1
# The bound is loose: true models pass this in a few samples of a thousand.
_THRESHOLD = -math.log(0.02)
# No cell passes the threshold unless it holds this many more values than it expects.
_FEWEST_EXTRA = 2.5


@dataclass(frozen=True)
class PointMass(Test):
    """The most by which nK + log w of an overfull cell exceeds log 50; for most samples, 0."""

    name = "point_mass"
    title = "Point mass"
    good_at = "one value that repeats too often"
    citation = "Chernoff (1952)"

    def __call__(self, pit: Pit) -> Floats:
        n, found = pit.n, np.zeros(len(pit.u))
        if pit.cells is None:
            flat = pit.u.ravel()
            if (rows := np.unique(np.flatnonzero(flat[1:] == flat[:-1]) // n)).size:
                found[rows] = _surplus(_longest_tie(pit.u[rows], pit.v[rows]), np.zeros(1), n)
            return found
        counts, _, mass = pit.cells
        extra = mass * -n
        extra += counts
        cells = np.flatnonzero(extra > _FEWEST_EXTRA)
        # Pearson's term is at least nK and needs no logarithm, so it rules out most of the rest.
        extra, share = extra.take(cells), mass.take(cells)
        cells = cells[extra * extra > n * share * (1 - share) * (_THRESHOLD + 2 * (1 - share))]
        surplus = _surplus(counts.take(cells), mass.take(cells), n)
        np.maximum.at(found, cells // counts.shape[1], surplus)
        return found


def _surplus(counts: Floats, mass: Floats, n: int) -> Floats:
    mass = np.maximum(mass, _LEAST_EXPECTED / n)
    ratio = rel_entr(counts, n * mass) + rel_entr(n - counts, n - n * mass)
    return np.maximum(ratio + np.log(mass) - _THRESHOLD, 0.0)


def _longest_tie(u: Floats, v: Floats) -> Floats:
    # Values beyond the model's support all have the probability 0 or 1, tied or not.
    tied = (np.diff(u) == 0) & (np.diff(v) == 0) & (u[:, 1:] > 0) & (v[:, 1:] > 0)
    ranks = np.arange(1.0, u.shape[1])
    starts = np.maximum.accumulate(np.where(tied, 0, ranks), axis=1)
    return 1 + (ranks - starts).max(axis=1, initial=0)
