"""What may lie beyond a sample's extremes, which no resample of it reaches.

The probability beyond the largest of n values is about Exp(1)/n, whatever the distribution. How far
out it lies can only be extrapolated; `values_needed` says when that is too much of a guess.
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy.special import ndtri

from gofcore.arrays import Floats
from gofcore.recording.base import Recording

#: From this power p on, the tails have too little say in the distance to spoil its bound.
SAFE_POWER = 3

# The tail is held as atoms at these multiples of its mean excess.
_ATOMS = np.append(0.0, 2.0 ** np.arange(-3, 4.5, 0.5))
# Values needed for each unit of squared skewness, and of excess kurtosis: set by simulation.
_PER_SKEWNESS, _PER_KURTOSIS = 30, 40
# Under these many standard errors the two are put down to chance, as in 92% of normal samples.
_CHANCE_SKEWNESS, _CHANCE_KURTOSIS = 1.9, 2


@dataclass(frozen=True, eq=False)
class UnseenTail:
    """An exponential tail beyond one extreme of a sample."""

    #: The extreme itself, then places ever further out, each as it would be recorded.
    atoms: Floats
    mean_excess: float
    #: How many values `mean_excess` was estimated from.
    used: int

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
        further = recording.snap(values[0] + side * excess * _ATOMS)
        further = further[np.isfinite(further) & (side * further > side * values[0])]
        return cls(np.append(values[0], np.unique(further)[::side]), excess, used)

    def draw(self, rng: np.random.Generator, size: int) -> Floats:
        """Return `size` rows of counts on the atoms. A row adds up to one value on average."""
        weights = rng.standard_exponential((size, 1))
        # The mean excess is itself uncertain, like any mean of `used` exponential values.
        rates = rng.standard_gamma(self.used, (size, 1)) / self.used
        lengths = np.abs(self.atoms - self.atoms[0])
        survival = np.exp(-rates * ((lengths[:-1] + lengths[1:]) / 2 / self.mean_excess))
        return -weights * np.diff(survival, prepend=1.0, append=0.0)


def values_needed(values: Floats, counts: Floats, p: float) -> int:
    """Return the sample size from which tails like these let the L^p distance be bounded."""
    n = float(counts.sum())
    scaled = (values - values[0]) / (values[-1] - values[0])
    scaled -= scaled @ counts / n
    squares = scaled**2
    variance = squares @ counts / n
    skewness_squared = ((squares * scaled) @ counts / n) ** 2 / variance**3
    kurtosis = squares**2 @ counts / n / variance**2 - 3
    skewed = skewness_squared > _CHANCE_SKEWNESS**2 * 6 * (n - 2) / (n + 1) / (n + 3)
    # A small normal sample's kurtosis has a mean below 0, and far less variance than 24 / n.
    error = math.sqrt(24 * n * (n - 2) * (n - 3) / (n + 3) / (n + 5)) / (n + 1)
    peaked = kurtosis + 6 / (n + 1) > _CHANCE_KURTOSIS * error
    needed = max(skewed * _PER_SKEWNESS * skewness_squared, peaked * _PER_KURTOSIS * kurtosis)
    return math.ceil(needed * max(SAFE_POWER - p, 0) / (SAFE_POWER - 1))


def _mean_excess(depths: Floats, widths: Floats, counts: Floats, rank: int) -> float:
    """Return how far the `rank` outermost values lie beyond the next, on average.

    `depths` run inwards from the extreme. Rounded values are spread evenly over their cells.
    """
    before = np.cumsum(counts) - counts
    taken = np.clip(rank - before, 0, counts)
    inner = np.searchsorted(before, rank, side="right") - 1
    threshold = depths[inner] + widths[inner] * ((taken[inner] + 0.5) / counts[inner] - 0.5)
    return float((threshold - depths - widths * (taken / counts - 1) / 2) @ taken / rank)


def _normal_mean_excess(share: float) -> float:
    z = -float(ndtri(share))
    return math.exp(-(z**2) / 2) / math.sqrt(2 * math.pi) / share - z
