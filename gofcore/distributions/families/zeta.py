"""The zeta family: a power law for counts from 1."""

import numpy as np
from scipy import special

from gofcore.arrays import Floats
from gofcore.distributions import summaries
from gofcore.distributions.coordinates import Coordinates
from gofcore.distributions.families.counts import CountFamily
from gofcore.distributions.family import Parameter
from gofcore.recording.batch import Batch

# With this exponent, a count above 1 has a chance of one in a billion.
_STEEPEST = 30.0


class Zeta(CountFamily):
    name = title = "zeta"
    use = "counts from 1 that follow a power law, such as degrees in a network"
    parameters = (Parameter("exponent", 1, meaning="the chance of k falls as k to minus this"),)
    domain = (1.0, np.inf)
    example = (2.5,)

    def _logpmf(self, k: Floats, theta: Floats) -> Floats:
        return np.where(k < 1, -np.inf, -theta * np.log(k) - np.log(special.zeta(theta, 1)))

    def _tails(self, k: Floats, theta: Floats) -> tuple[Floats, Floats]:
        above = special.zeta(theta, k + 1) / special.zeta(theta, 1)
        return 1 - above, above

    def ppf(self, u: Floats, theta: Floats) -> Floats:
        return self.isf(1 - u, theta)

    def isf(self, v: Floats, theta: Floats) -> Floats:
        # The tail beyond k is nearly the integral from k + 1/2, which is never a count too high.
        total = special.zeta(theta, 1)
        k = np.ceil((v * total * (theta - 1)) ** (1 / (1 - theta)) - 0.5).clip(1)
        v, exponent, total = np.broadcast_arrays(v, theta, total)
        near = np.nonzero((k > 1) & (k < 1e6))
        k[near] -= special.zeta(exponent[near], k[near]) <= (v * total)[near] * (1 + 1e-12)
        return np.where(v > 0, k.clip(max=1e100), k)

    def guess(self, batch: Batch, fixed: Floats) -> Floats:
        # Clauset, Shalizi and Newman (2009), (3.7), kept from their bias at a threshold of 1.
        logs = summaries.mean(batch, np.log(np.maximum(batch.values, 1)))
        return np.minimum(1 + np.log2(1 + np.log(2) / logs), _STEEPEST)

    def adjust(self, axes: Coordinates, batch: Batch, theta: Floats) -> None:
        axes.limit(0, 1.001, _STEEPEST)

    def tail_index(self, theta: Floats) -> float:
        return float(theta[0, 0]) - 1
