"""The bootstrap tests of almost goodness-of-fit: "the distance is at least ε" against "it is less".

Bootstraps 1 and 2 are those of Baíllo and Cárcamo (2024), Section 3.2, for the distance to the
family's best member. The first, (20), reflects a quantile of the resampled distances; the second,
(21), uses their standard deviation and a normal quantile. The dual test of Section 2.3 swaps the
two hypotheses.

Bootstrap 3 is for the distance to the model as fitted. It holds that model fixed, and lets each
resample, with the tails that the sample may have missed, stand for the truth. Its margin is a
quantile of those distances, or the margin of Bootstrap 2 if that is larger. Its lower bound has
resampled distances of its own, since unseen tails do not make a sample look further from a model.
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtr, ndtri

from gofcore.arrays import Floats

BOOTSTRAPS = (1, 2, 3)
# Like a simulated p-value, none of these is ever 0.
_LEAST_PVALUE = 1e-300


@dataclass(frozen=True, eq=False)
class Bootstraps:
    """The sample's distance, and the sorted changes in it from one resample to another."""

    distance: float
    #: With the model fitted again: ‖F*_n − G(θ*)‖ − ‖F_n − G(θ)‖, which is (19) without its √n.
    changes: Floats
    #: With the model held fixed, and unseen tails added to each resample.
    fixed_changes: Floats
    #: By how much a sample's distance to that model exceeds the truth's.
    excesses: Floats
    #: Whether the tails leave Bootstrap 3 without an upper bound.
    unbounded: bool = False

    @property
    def sd(self) -> float:
        """The standard deviation of the resampled distances, σ_boot in (21)."""
        size = float(np.abs(self.changes).max())
        return size * float(np.std(self.changes / size, ddof=1)) if size else 0.0

    def upper(self, alpha: ArrayLike, bootstrap: int) -> Floats:
        """Return ε*(α) of (9), an upper confidence bound: the test rejects for every ε above it."""
        if bootstrap == 3 and self.unbounded:
            return np.full(np.shape(alpha), np.inf)
        margin = self._margin(alpha, bootstrap, -self.changes[::-1], self.fixed_changes)
        return np.maximum(self.distance + margin, 0.0)

    def lower(self, alpha: ArrayLike, bootstrap: int) -> Floats:
        """Return the lower confidence bound: the dual test rejects for every ε below it."""
        margin = self._margin(alpha, bootstrap, self.changes, self.excesses)
        return np.maximum(self.distance - margin, 0.0)

    def pvalue(self, epsilon: float, bootstrap: int, *, dual: bool = False) -> float:
        """Return the least α at which the test, or its dual, rejects for this margin."""
        if bootstrap == 3 and self.unbounded and not dual:
            return 1.0
        side, fixed = (-1, self.excesses) if dual else (1, self.fixed_changes)
        room = side * (epsilon - self.distance)
        if bootstrap == 1:
            as_far = np.count_nonzero(-side * self.changes >= room)
            return (1 + int(as_far)) / (1 + len(self.changes))
        normal = max(float(ndtr(-room / self.sd)) if self.sd else float(room <= 0), _LEAST_PVALUE)
        return normal if bootstrap == 2 else max(normal, _survival(fixed, room))

    def _margin(self, alpha: ArrayLike, bootstrap: int, errors: Floats, fixed: Floats) -> Floats:
        """Return a margin from the sorted `errors` of Bootstrap 1, or the `fixed` ones of 3.

        Bootstrap 1's is infinite if it has too few resamples for the level.
        """
        levels = np.asarray(alpha, dtype=float)
        if bootstrap == 1:
            # This order statistic makes the bounds agree exactly with the p-values.
            beyond = np.floor(levels * (len(errors) + 1) + 1e-9).astype(int)
            return np.append(errors, np.inf)[np.maximum(len(errors) - beyond, 0)]
        normal = -ndtri(levels) * self.sd
        return normal if bootstrap == 2 else np.maximum(normal, _isf(fixed, levels))


def _smoothed(draws: Floats) -> tuple[Floats, Floats, float]:
    """Return all but the top sorted draws, the chance of exceeding each, and the top's mean excess.

    An exponential tail replaces the top draws, so that any number of them serves any level.
    """
    top = math.ceil(math.sqrt(len(draws)) / 2)
    chances = np.arange(len(draws), top, -1) / (len(draws) + 1)
    return draws[:-top], chances, float(np.mean(draws[-top:] - draws[-top - 1]))


def _isf(draws: Floats, levels: Floats) -> Floats:
    body, chances, excess = _smoothed(draws)
    further = np.maximum(np.log(chances[-1]) - np.log(levels), 0)
    return np.interp(levels, chances[::-1], body[::-1]) + excess * further


def _survival(draws: Floats, value: float) -> float:
    body, chances, excess = _smoothed(draws)
    if value <= body[-1]:
        return float(np.interp(value, body, chances, left=1.0))
    return float(chances[-1]) * math.exp((float(body[-1]) - value) / excess) if excess else 0.0
