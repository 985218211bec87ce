"""What a p-value is: the probability transform, and a statistic's place among the null's."""

from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr

from gofcore.arrays import Floats
from gofcore.calibration.exact import exact_pvalue
from gofcore.calibration.pvalues import simulated_pvalues
from gofcore.distributions.numerics.order_statistics import sorted_uniforms
from gofcore.methods.classical import Ks
from gofcore.methods.transform.pit import Pit

MODEL = "normal(mean=0, sd=1)"
N = 20
COUNTS = (1, 2, 3, 4, 5, 7, 10, 15, 20, 30, 50, 70, 100, 150, 200, 300, 500, 700, 1000, 2000)


@dataclass(frozen=True, eq=False)
class Pile:
    """A sample `x` and its probabilities `u`, beside rows of probabilities drawn under the null."""

    x: Floats
    u: Floats
    statistic: float
    rows: Floats
    null: Floats

    def as_extreme(self, count: int) -> int:
        """Return how many of the first `count` null samples are at least as far off."""
        return int(np.count_nonzero(self.null[:count] >= self.statistic))

    def pvalue(self, count: int) -> float:
        return float(simulated_pvalues(self.statistic, self.null[:count])[0])

    @property
    def exact(self) -> float:
        """The p-value that endless null samples would give."""
        return exact_pvalue(Ks(), self.statistic, N) or 0.0


def pile(shift: float, seed: int) -> Pile:
    """Draw a sample whose true mean is `shift`, and the null samples to judge it by."""
    rng = np.random.default_rng(seed)
    x = np.sort(rng.standard_normal(N)) + shift
    rows = sorted_uniforms(rng, COUNTS[-1], N)
    return Pile(x, ndtr(x), float(Ks()(Pit.of(ndtr(x)))[0]), rows, Ks()(Pit.of(rows)))


def widest_gap(u: Floats) -> tuple[float, float]:
    """Return the point at which the ECDF of sorted probabilities is furthest from the diagonal."""
    heights = np.array([np.arange(len(u)), np.arange(1, len(u) + 1)]) / len(u)
    side, i = np.unravel_index(np.abs(heights - u).argmax(), heights.shape)
    return float(u[i]), float(heights[side, i])
