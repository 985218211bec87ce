"""Mixtures of Gumbel's laws for minima, which are the logarithms of Weibull mixtures."""

from collections.abc import Iterator

import numpy as np
from scipy.special import ndtri

from gofcore.arrays import Flags, Floats
from gofcore.compiling import for_kernel
from gofcore.distributions import summaries
from gofcore.distributions.coordinates import IDENTITY, LOG, Coordinates
from gofcore.distributions.families.extremes import gumbel_components
from gofcore.distributions.family import Derivatives, quiet
from gofcore.distributions.mixture import gumbel_derivatives
from gofcore.distributions.mixture.family import Mixture, components
from gofcore.distributions.numerics.components import mixed_cdf_sf
from gofcore.distributions.numerics.inversion import inverted, splined
from gofcore.recording.batch import Batch

# A search keeps each component at least this share as wide as the normal mixture's that it began
# from, since a free search would shrink onto chance clusters.
_NARROWEST, _LIGHTEST = 0.3, 1e-4


class GumbelMixture(Mixture):
    """Each component has 1 − F = exp(−exp((x − mean) / sd)): a location and a scale."""

    name = "gumbel_mixture"

    @staticmethod
    def _each(x: Floats, theta: Floats) -> Iterator[tuple[Floats, Floats, Floats]]:
        return ((w, scale, (x - location) / scale) for w, location, scale in components(theta))

    @quiet
    def logpdf(self, x: Floats, theta: Floats) -> Floats:
        logs = [np.log(w / scale) + z - np.exp(z) for w, scale, z in self._each(x, theta)]
        top = np.max(logs, axis=0)
        total = top + np.log(sum(np.exp(each - top) for each in logs))
        return np.where(np.isinf(x) | (top == -np.inf), -np.inf, total)

    def cdf_sf(self, x: Floats, theta: Floats) -> tuple[Floats, Floats]:
        # The law for minima is that for maxima with a negative scale, and its tails swapped.
        above, below = mixed_cdf_sf(gumbel_components, x, theta * np.tile([1, 1, -1], self.k))
        return below, above

    def _log_far_tail(self, x: Floats, theta: Floats, side: int) -> Floats:
        logs = [np.log(w) + (z if side < 0 else -np.exp(z)) for w, _, z in self._each(x, theta)]
        return np.logaddexp.reduce(logs)

    def _quantile(self, scores: Floats, z: Floats, theta: Floats) -> Floats:
        own = np.array([location + scale * z for _, location, scale in components(theta)])
        return inverted(self, scores, theta, own)

    @splined
    @quiet
    def ppf(self, u: Floats, theta: Floats) -> Floats:
        return self._quantile(ndtri(u), np.log(-np.log1p(-u)), theta)

    @splined
    @quiet
    def isf(self, v: Floats, theta: Floats) -> Floats:
        return self._quantile(-ndtri(v), np.log(-np.log(v)), theta)

    def standard_draws(self, rng: np.random.Generator, shape: tuple[int, int]) -> Floats:
        return np.log(rng.standard_exponential(shape))

    @staticmethod
    def normalised(theta: Floats, free: Flags) -> Floats:
        """Scale the free weights so that all add up to 1."""
        weights, loose = theta[:, ::3], free[::3]
        rest = 1 - weights[:, ~loose].sum(axis=1, keepdims=True)
        weights[:, loose] *= rest / weights[:, loose].sum(axis=1, keepdims=True)
        return theta

    def coordinates(self, batch: Batch, theta: Floats, free: Flags) -> Coordinates:
        # The last free weight stays put, and the others are searched for relative to it.
        moving = free.copy()
        moving[3 * np.flatnonzero(free[::3])[-1:]] = False
        units = np.where(np.arange(len(free)) % 3 == 1, np.roll(theta, -1, axis=1), 1.0)
        basis = units[:, None] * np.eye(len(free))
        coordinates = Coordinates(theta.copy(), moving, [LOG, IDENTITY, LOG] * self.k, basis)
        if free[::3].any() and not free[::3].all():
            coordinates.own_links = coordinates.links
            coordinates.to_parameters = lambda searched: self.normalised(searched, free)
        for j in range(0, len(free), 3):
            coordinates.limit(j, _LIGHTEST * theta[:, j], theta[:, j] / _LIGHTEST)
            coordinates.limit(j + 2, _NARROWEST * theta[:, j + 2], 100 * theta[:, j + 2])
        return coordinates

    def score_hessian(self, batch: Batch, theta: Floats) -> Derivatives | None:
        shares = theta.copy()
        shares[:, ::3] /= theta[:, ::3].sum(axis=1, keepdims=True)
        low, high = for_kernel(batch.low), for_kernel(batch.high[: 0 if batch.exact else None])
        return gumbel_derivatives.expanded(low, high, summaries.counts_of(batch) / batch.n, shares)

    interval_score_hessian = score_hessian
