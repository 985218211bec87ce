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
from gofcore.methods.placed import Placed

# Every cell, and every exact value, is taken to expect at least so many values. A few ties then
# count for nothing: rounding too fine to be worth modelling makes them.
_LEAST_EXPECTED = 0.1
# The bound is loose: true models pass this in a few samples of a thousand.
_THRESHOLD = -math.log(0.02)
_LEAST_SURPLUS = 2


@dataclass(frozen=True)
class PointMass(Test):
    """The most by which nK + log w of an overfull cell exceeds log 50; for most samples, 0."""

    name = "point_mass"
    title = "Point mass"
    good_at = "one value that repeats too often"
    citation = "Chernoff (1952)"

    def __call__(self, placed: Placed) -> Floats:
        n, found = placed.n, np.zeros(len(placed.u))
        if placed.cells is None:
            rows = np.flatnonzero((placed.u[:, 1:] == placed.u[:, :-1]).any(axis=1))
            count = np.array([_longest_tie(placed.u[row], placed.v[row]) for row in rows], float)
            mass = np.zeros(len(rows))
        else:
            counts, _, masses = placed.cells
            # Lesser surpluses cannot pass the threshold, so most cells need no logarithm.
            rows, cells = np.nonzero(counts > n * masses + _LEAST_SURPLUS)
            count, mass = counts[rows, cells], masses[rows, cells]
        share, mass = count / n, np.maximum(mass, _LEAST_EXPECTED / n)
        divergence = rel_entr(share, mass) + rel_entr(1 - share, 1 - mass)
        np.maximum.at(found, rows, n * divergence + np.log(mass) - _THRESHOLD)
        return found


def _longest_tie(u: Floats, v: Floats) -> int:
    # Values beyond the model's reach all have the probability 0 or 1, tied or not.
    tied = (u[1:] == u[:-1]) & (v[1:] == v[:-1]) & (u[1:] > 0) & (v[1:] > 0)
    return int(np.diff(np.flatnonzero(np.r_[True, ~tied, True])).max())
