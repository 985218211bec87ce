"""Data as the truth of a power study, without the lumps that chance gave them.

Draws from the data themselves repeat every chance lump and gap, and tests of spacings take those
for a departure from any smooth model.
"""

import math
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from scipy.interpolate import PchipInterpolator
from scipy.special import ndtr, ndtri

from gofcore.arrays import Floats, Ints
from gofcore.distributions.populations.kinds import Population, Tabulated
from gofcore.recording.base import Recording
from gofcore.recording.batch import Batch
from gofcore.recording.observed import Observed

# Kolmogorov's critical value at 5%: a stretch of m values may stray by so many √m from a curve.
_STRAY = 1.36
_MOST_ROUNDS = 30
# Rounded values with no more cells than this for each knot have no lumps to smooth away.
_CELLS_A_KNOT = 2


@dataclass(frozen=True, eq=False)
class Recorded(Population):
    """A mixture of populations, whose values are written down `like` some data's."""

    weights: tuple[float, ...]
    parts: tuple[Population, ...]
    like: Recording
    proviso: str = ""

    def draw(self, rng: np.random.Generator, size: int, n: int) -> Floats:
        x = self.parts[0].draw(rng, size, n)
        if len(self.parts) > 1:
            which = rng.choice(len(self.parts), (size, n), p=self.weights)
            drawn = [x, *(part.draw(rng, size, n) for part in self.parts[1:])]
            x = np.sort(np.choose(which, [rng.permuted(each, axis=1) for each in drawn]), axis=1)
        return x if self.like.hidden else self.like.snap(x)

    def sample(self, recording: Recording, rng: np.random.Generator, size: int, n: int) -> Batch:
        if len(self.parts) == 1 and self.like.hidden:
            return self.parts[0].sample(recording, rng, size, n)
        return super().sample(recording, rng, size, n)

    def cdf(self, x: Floats) -> Floats:
        if not self.like.hidden:
            written = self.like.snap(x)
            low, high = self.like.bounds(written)
            x = np.where(written <= x, high, low)
        return np.asarray(self.weights) @ np.array([part.cdf(x) for part in self.parts])

    @property
    def recording(self) -> Recording:
        return self.like


def from_data(observed: Observed) -> Population:
    """Return the smooth distribution that the data show, recorded as they were."""
    values, n = observed.values, observed.n
    if observed.recording.hidden:
        curve = _estimated(observed)
    else:
        cells, first, counts = np.unique(values, return_index=True, return_counts=True)
        if observed.recording.losses and len(cells) <= _CELLS_A_KNOT * len(_first_knots(n)):
            steps = Tabulated(np.column_stack([first, first + counts]).ravel() / n, cells.repeat(2))
            return Recorded((1.0,), (steps,), observed.recording)
        low, high = observed.recording.bounds(values)
        within = (np.arange(n) - np.repeat(first, counts) + 0.5) / np.repeat(counts, counts)
        spread = values + np.nan_to_num(high - low, posinf=0) * (within - 0.5)
        curve = Tabulated(np.linspace(0, 1, n), smoothed(np.sort(spread)))
    return Recorded((1.0,), (curve,), observed.recording)


def smoothed(values: Floats) -> Floats:
    """Replace sorted values by a monotone cubic in their normal scores, with the same ends.

    The cubic passes through a few of the values, and through more wherever the others stray from
    it by more than chance: at a true gap, lump or spike.
    """
    ranks = np.arange(len(values))
    scores, knots = ndtri((ranks + 0.5) / len(values)), _first_knots(len(values))
    for _ in range(_MOST_ROUNDS):
        curve = PchipInterpolator(scores[knots], values[knots])(scores)
        curve = np.maximum.accumulate(np.clip(curve, values[0], values[-1]))
        below, through = (curve.searchsorted(values, side) for side in ("left", "right"))
        strays = np.maximum(below - ranks, ranks - through)
        worst = np.array([a + strays[a:b].argmax() for a, b in pairwise(knots)])
        more = np.setdiff1d(worst[strays[worst] > _STRAY * np.sqrt(np.diff(knots))], knots)
        if not len(more):
            break
        knots = np.union1d(knots, more)
    return curve


def _first_knots(n: int) -> Ints:
    """Return the ranks of about n^(1/3) + 1 values that are evenly spaced in normal scores."""
    reach = -ndtri(0.5 / n)
    levels = ndtr(np.linspace(-reach, reach, math.ceil(n ** (1 / 3)) + 1))
    return np.unique(np.rint(levels * n - 0.5).astype(np.int64))


def _estimated(observed: Observed) -> Tabulated:
    """Return the estimate from censored or truncated rows, with each mass spread over its interval.

    It is smoothed from the first seen value to the last.
    """
    known = observed.known
    if known.staggered:
        observed.require_complete("Resampling", "use their fit as the alternative instead.")
    found, values = observed.estimate, observed.values
    # An open end is censored wherever its values lie, and a point reaches back to the last.
    reach = np.ptp(values) / len(found.mass)
    high = np.minimum(found.high, values[-1] + reach)
    low = np.maximum(found.low, values[0] - reach)
    low = np.where(low < high, low, np.append(low[0], high[:-1]))
    shares = np.repeat(np.append(0, np.cumsum(found.mass)), 2)[1:-1]
    rough = Tabulated(shares, np.column_stack([low, high]).ravel())
    seen = values[known.seen]
    if len(np.unique(seen)) <= _CELLS_A_KNOT * len(_first_knots(max(len(seen), 2))):
        return rough
    first, last = rough.cdf(np.array([seen.min(), seen.max()]))
    levels = np.linspace(first, last, len(seen))
    inside = smoothed(np.interp(levels, shares, rough.quantiles))
    before, after = rough.quantiles < inside[0], rough.quantiles > inside[-1]
    return Tabulated(
        np.concatenate([shares[before], levels, shares[after]]),
        np.concatenate([rough.quantiles[before], inside, rough.quantiles[after]]),
    )
