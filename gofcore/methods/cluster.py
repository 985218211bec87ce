"""Joint cluster counts (Krauczi, 2013).

Neighbours no further apart than a distance level belong to one cluster, so the number of clusters
is 1 + the number of gaps that exceed the level. Distances are on the probability scale.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
from scipy.special import chdtrc

from gofcore import checks
from gofcore.arrays import Floats
from gofcore.compiling import for_kernel, kernel
from gofcore.errors import GofError
from gofcore.methods.base import Test
from gofcore.methods.levels import checked_levels
from gofcore.methods.transform.pit import Pit

if TYPE_CHECKING:
    from gofcore.distributions.model import Model
    from gofcore.recording.base import Recording

VARIANTS = {
    "known": "Cluster counts",
    "modified": "Cluster counts, modified",
    "estimated": "Cluster counts, estimated ends",
}
SCATTERED = (
    "The cluster test put each rounded value at a random place in its cell, so its statistic "
    "changes with the seed."
)

# A count that differs from its usual value in fewer samples than this is as good as constant.
_RAREST = 1e-3
_SINGULAR = 1e-9


def paper_levels(n: int) -> Floats:
    """Return the six levels of section 3.2, in increasing order."""
    sparse = [n**-1.9, n**-1.1]
    moderate = [1 / n, (math.e - 1) / n]
    dense = [0.1 * math.log(n) / n, 0.9 * math.log(n) / n]
    return np.sort([*sparse, *moderate, *dense])


def count_clusters(points: Floats, levels: Floats, lengths: Floats | None = None) -> Floats:
    """Count the clusters in each sorted row at each level, taken as a share of the row's length."""
    lengths = np.ones(len(points)) if lengths is None else lengths
    distances = np.outer(lengths, levels)
    counts = np.empty(distances.shape)
    _count(for_kernel(points), for_kernel(distances), counts)
    return counts


@kernel
def _count(points: Floats, distances: Floats, counts: Floats) -> None:
    for row in range(len(points)):
        for j in range(distances.shape[1]):
            clusters = 1
            for i in range(points.shape[1] - 1):
                clusters += points[row, i + 1] - points[row, i] > distances[row, j]
            counts[row, j] = clusters


def count_mean(levels: Floats, n: int) -> Floats:
    """Return the centre m of each count's normal limit."""
    return n * np.exp(-n * levels)


def count_covariance(levels: Floats, n: int) -> Floats:
    """Return the covariance of the counts: n times (2.1) and the numerator of (2.3)."""
    finer, coarser = np.minimum.outer(levels, levels) * n, np.maximum.outer(levels, levels) * n
    return n * np.exp(-coarser) * (-np.expm1(-finer) - finer * coarser * np.exp(-finer))


def count_correlation(levels: Floats, n: int) -> Floats:
    """Return the matrix Σ of (2.3), at this n."""
    covariance = count_covariance(levels, n)
    sd = np.sqrt(np.diag(covariance))
    return covariance / np.outer(sd, sd)


def level_range(n: int) -> tuple[float, float]:
    """Return the levels outside which nearly every sample has n clusters, or only one."""
    return _RAREST / n**2, math.log(n / _RAREST) / n


@dataclass(frozen=True)
class Cluster(Test):
    """The quadratic form of section 3.1 in the standardised counts.

    Without `levels` it uses the paper's six, whose limiting covariance is the identity; otherwise
    the covariance (2.3). The variants are C on the unit interval ("known"), C_mod on the values
    between the two extremes (Lemma 3.1, "modified"), and (2.11), which takes the extremes for the
    interval's ends ("estimated").
    """

    name = "cluster"
    title = VARIANTS["known"]
    good_at = "fine structure: ripples, clumps, undue regularity"
    citation = "Krauczi (2013)"
    needs = "seen values"

    levels: tuple[float, ...] | None = None
    variant: str = "known"

    def __post_init__(self) -> None:
        checks.choice("cluster variant", self.variant, VARIANTS)
        if self.levels is not None:
            object.__setattr__(self, "levels", checked_levels(self.levels))

    def __call__(self, pit: Pit) -> Floats:
        scores = self.scores(pit)
        if self.levels is not None:
            correlation = count_correlation(self.levels_for(pit.n), self.counted(pit.n))
            scores = scores @ np.linalg.inv(np.linalg.cholesky(correlation)).T
        return np.square(scores).sum(axis=1)

    def counted(self, n: int) -> int:
        """Return how many of n values take part in the clusters."""
        return n - 2 if self.variant == "modified" else n

    def levels_for(self, n: int) -> Floats:
        """Return the distance levels for a sample of n values."""
        return paper_levels(self.counted(n)) if self.levels is None else np.array(self.levels)

    def points(self, pit: Pit) -> tuple[Floats, Floats]:
        """Return the points that are clustered, and the length of the interval they lie in."""
        points = pit.scattered
        if self.variant == "known":
            return points, np.ones(len(points))
        lengths = points[:, -1] - points[:, 0]
        return (points[:, 1:-1] if self.variant == "modified" else points), lengths

    def counts(self, pit: Pit, levels: Floats | None = None) -> Floats:
        """Return each sample's counts, at the test's own levels unless others are given."""
        points, lengths = self.points(pit)
        return count_clusters(points, self.levels_for(pit.n) if levels is None else levels, lengths)

    def scores(self, pit: Pit) -> Floats:
        """Return the standardised counts (2.2)."""
        levels, n = self.levels_for(pit.n), self.counted(pit.n)
        sd = np.sqrt(np.diag(count_covariance(levels, n)))
        return (self.counts(pit) - count_mean(levels, n)) / sd

    def bind(self, model: Model, theta: Floats, n: int, recording: Recording) -> Cluster:
        if self.counted(n) < 2:
            raise GofError(f"{n} values are too few to count clusters in. Give more values.")
        if self.levels is None:
            return self
        lowest, highest = level_range(self.counted(n))
        for level in self.levels:
            if not lowest <= level <= highest:
                outcome = "no two values join" if level < lowest else "all form one cluster"
                raise GofError(
                    f"At the level {level:g}, {outcome} in nearly every sample of {n:,}, so the "
                    f"count tests nothing. Choose levels between {1.01 * lowest:.3g} and "
                    f"{0.99 * min(highest, 1):.3g}."
                )
        correlation = count_correlation(self.levels_for(n), self.counted(n))
        if np.linalg.eigvalsh(correlation)[0] < _SINGULAR:
            raise GofError(
                "Some levels are so close that their counts agree, which makes the covariance "
                "matrix singular. Move them apart."
            )
        return self

    def asymptotic_pvalue(self, statistic: float, n: int, model: Model) -> float | None:
        return float(chdtrc(len(self.levels_for(n)), statistic))

    def label(self) -> str:
        return VARIANTS[self.variant]

    def remark(self, pit: Pit) -> str | None:
        return None if pit.excess is None else SCATTERED
