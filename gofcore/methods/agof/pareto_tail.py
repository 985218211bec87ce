"""How heavy a sample's tail may be: the posterior of a generalised Pareto law for its outer values.

The shape ξ is 0 for an exponential tail, and 1/a for one that falls like x^-a. As in Zhang and
Stephens (2009), the parameters are the scale σ and θ = ξ/σ. Given θ, log(1 + θx)/θ is exponential
with the mean σ, so only θ needs a grid. The prior is flat in ξ and in log σ.
"""

from dataclasses import dataclass

import numpy as np
from scipy.special import gammainc, softmax

from gofcore.arrays import Floats

# log(1 + θx) at the largest excess x, which is about ξ log k for k excesses. It avoids θ = 0.
_GROWTHS = np.concatenate([np.arange(-5.95, 12, 0.1), np.arange(12.2, 60, 0.4)])
_LOG_WIDTHS = _GROWTHS + np.log(np.gradient(_GROWTHS))


@dataclass(frozen=True, eq=False)
class ParetoTail:
    """The posterior from `count` excesses over a threshold, of which `largest` is the largest."""

    count: int
    largest: float
    #: The sum of log(1 + θx) over the excesses, and the log posterior, at each θ of the grid.
    sums: Floats
    log_weights: Floats

    @classmethod
    def of(cls, excesses: Floats) -> "ParetoTail":
        """Fit at least three positive excesses."""
        count, largest, thetas = len(excesses), float(excesses.max()), np.expm1(_GROWTHS)
        sums = np.log1p(np.outer(thetas, excesses / largest)).sum(axis=1)
        return cls(count, largest, sums, _LOG_WIDTHS - (count - 1) * np.log(sums / thetas) - sums)

    def chance_above(self, shape: float) -> float:
        """Return the posterior probability that ξ exceeds this shape, which is 0 or more."""
        sums = np.maximum(self.sums, 0)
        given = gammainc(self.count - 1, sums / shape) if shape else sums > 0
        return float(softmax(self.log_weights) @ given)

    def counts_beyond(
        self, rng: np.random.Generator, size: int, lengths: Floats, prior_sd: float
    ) -> Floats:
        """Draw `size` laws, and return how many values each expects this far beyond the largest.

        A normal prior with the standard deviation `prior_sd` pulls heavy shapes towards 0.
        """
        prior = -((np.maximum(self.sums, 0) / self.count / prior_sd) ** 2) / 2
        cumulative = np.cumsum(softmax(self.log_weights + prior))
        at = cumulative[:-1].searchsorted(rng.random(size))
        shapes = self.sums[at] / rng.standard_gamma(self.count - 1, size)
        scaled = np.outer(np.expm1(_GROWTHS[at]), 1 + lengths / self.largest)
        # A negative shape gives the law an end, at which the logarithm is infinite.
        with np.errstate(divide="ignore"):
            return self.count * np.exp(-np.log1p(np.maximum(scaled, -1)) / shapes[:, None])
