"""What may lie beyond a sample's extremes, which no resample of it reaches.

The probability beyond the largest of n values is about Exp(1)/n, whatever the distribution. How far
out it lies can only be extrapolated; `may_be_infinite` says when that has no bound.
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy.special import ndtri

from gofcore.arrays import Floats
from gofcore.methods.agof.pareto_tail import ParetoTail
from gofcore.recording.base import Recording

# The tail is held as atoms at these multiples of its mean excess; a heavy one has the far ones too.
_ATOMS = np.append(0.0, 2.0 ** np.arange(-3, 4.5, 0.5))
_FAR_ATOMS = 2.0 ** np.arange(5, 10)
# Below this chance of being heavier than an exponential, a tail gets no Pareto law.
_MAY_BE_HEAVY = 0.3
# The Pareto law is fitted to at most 7√n values, and again to these shares of them.
_PER_ROOT_N, _MOST_EXCESSES, _FEWEST_EXCESSES = 7, 2000, 5
_DEPTHS = (1, 1 / 2, 1 / 4)
# The sd of the shape's prior at these sample sizes, since under a flat prior a few values would
# make any bound huge. These and the chances were set by simulation.
_PRIOR_SIZES, _PRIOR_SDS = (25, 50), (0.5, 1.0)
# An infinite distance is ruled out below a chance of 4%. Few values seldom reach that even for a
# lognormal tail, so they need only 4.5/n. The tail must also be clearly heavier than exponential.
_RULED_OUT, _RULED_OUT_TIMES_N, _CLEARLY = 0.04, 4.5, 0.99


@dataclass(frozen=True, eq=False)
class UnseenTail:
    """The tail beyond one extreme of a sample: exponential, or Pareto if that reaches further."""

    #: The extreme itself, then points ever further out, each as it would be recorded.
    atoms: Floats
    mean_excess: float
    #: How many values `mean_excess` was estimated from.
    used: int
    n: float
    #: The fit at each of the `_DEPTHS` that has enough values; none for a light tail.
    paretos: tuple[ParetoTail, ...]

    @classmethod
    def beyond(
        cls, values: Floats, counts: Floats, recording: Recording, side: int
    ) -> "UnseenTail":
        """Extrapolate below (`side` -1) or above (1) sorted, distinct values with these counts.

        The mean excess is that of the outer √n values. It is stretched by as much as it has grown
        from the median outwards, relative to a normal tail's.
        """
        values, counts, n = values[::-side], counts[::-side], float(counts.sum())
        low, high = recording.bounds(values)
        widths = np.nan_to_num(high - low, posinf=0)
        depths = side * (values[0] - values)
        used = min(math.ceil(math.sqrt(n)), int(n) - 1)
        ranks = used, max(int(n) // 2, used)
        outer, half = (_mean_excess(depths, widths, counts, rank) for rank in ranks)
        normal_outer, normal_half = (_normal_mean_excess((rank + 0.5) / n) for rank in ranks)
        excess = outer * max(outer / half * normal_half / normal_outer, 1) if outer > 0 else 0.0

        size = _tail_size(depths, counts)
        samples = (_excesses(depths, widths, counts, int(share * size)) for share in _DEPTHS)
        fits = (ParetoTail.of(each) for each in samples if len(each) >= _FEWEST_EXCESSES)
        first = next(fits, None)
        paretos = (first, *fits) if first and first.chance_above(0) > _MAY_BE_HEAVY else ()
        multiples = np.append(_ATOMS, _FAR_ATOMS) if paretos else _ATOMS
        further = recording.snap(values[0] + side * excess * multiples)
        further = further[np.isfinite(further) & (side * further > side * values[0])]
        return cls(np.append(values[0], np.unique(further)[::side]), excess, used, n, paretos)

    def may_be_infinite(self, p: float) -> bool:
        """Whether the tail may fall as slowly as x^(-1/p), which makes an L^p distance infinite.

        The outer values alone must allow that too: a steep body or a distant group is no such tail.
        """
        if not self.paretos or self.paretos[0].chance_above(0) < _CLEARLY:
            return False
        least = max(_RULED_OUT, _RULED_OUT_TIMES_N / self.n)
        fits = zip(self.paretos, _DEPTHS, strict=False)
        return all(pareto.chance_above(p) > share * least for pareto, share in fits)

    def draw(self, rng: np.random.Generator, size: int) -> Floats:
        """Return `size` rows of counts on the atoms; a light tail's add up to 1 on average."""
        weights = rng.standard_exponential((size, 1))
        # The mean excess is itself uncertain, like any mean of `used` exponential values.
        rates = rng.standard_gamma(self.used, (size, 1)) / self.used
        lengths = np.abs(self.atoms - self.atoms[0])
        edges = np.append(0.0, lengths[:-1] / 2 + lengths[1:] / 2)
        beyond = weights * np.exp(-rates * (edges / (self.mean_excess or 1.0)))
        if self.paretos:
            prior_sd = float(np.interp(self.n, _PRIOR_SIZES, _PRIOR_SDS))
            beyond = np.maximum(beyond, self.paretos[0].counts_beyond(rng, size, edges, prior_sd))
        return -np.diff(beyond, append=0.0)


def _tail_size(depths: Floats, counts: Floats) -> int:
    """Return how many values belong to the tail, whose density falls from the mode outwards.

    At most 7√n values are used. All of them belong to it if the shortest half of the sample lies at
    the other end, and half of them if it lies near the middle or at this end.
    """
    n, levels = float(counts.sum()), (np.arange(100) + 0.5) / 100
    quantiles = depths[np.cumsum(counts).searchsorted(n * levels)]
    start = levels[np.argmin(quantiles[50:] - quantiles[:50])]
    share = float(np.interp(start, [0.3, 0.47], [0.5, 1.0]))
    return int(share * min(n - 1, _PER_ROOT_N * math.sqrt(n), _MOST_EXCESSES))


def _excesses(depths: Floats, widths: Floats, counts: Floats, rank: int) -> Floats:
    """Return by how much at most `rank` outermost values exceed the next, or the edge of its cell.

    Rounded values are spaced evenly within their cells.
    """
    ends = np.cumsum(counts)
    inner = int(ends.searchsorted(rank, side="right"))
    cells = np.repeat(np.arange(inner), np.rint(counts[:inner]).astype(int))
    within = (ends[cells] - np.arange(len(cells)) - 0.5) / counts[cells] - 0.5
    excesses = depths[inner] - widths[inner] / 2 - depths[cells] + widths[cells] * within
    return np.asarray(excesses[excesses > 0])


def _mean_excess(depths: Floats, widths: Floats, counts: Floats, rank: int) -> float:
    """Return how far the `rank` outermost values lie beyond the next, on average.

    `depths` run inwards from the extreme. Rounded values are spaced evenly within their cells.
    """
    before = np.cumsum(counts) - counts
    taken = np.clip(rank - before, 0, counts)
    inner = np.searchsorted(before, rank, side="right") - 1
    threshold = depths[inner] + widths[inner] * ((taken[inner] + 0.5) / counts[inner] - 0.5)
    return float((threshold - depths - widths * (taken / counts - 1) / 2) @ taken / rank)


def _normal_mean_excess(share: float) -> float:
    z = -float(ndtri(share))
    return math.exp(-(z**2) / 2) / math.sqrt(2 * math.pi) / share - z
