"""Mixtures of Gumbel's laws for minima, which are the logarithms of Weibull mixtures."""

from collections.abc import Iterator

import numpy as np
from scipy.special import ndtri

from gofcore.arrays import Flags, Floats
from gofcore.compiling import for_kernel
from gofcore.distributions import summaries
from gofcore.distributions.families.extremes import gumbel_components
from gofcore.distributions.family import quiet
from gofcore.distributions.mixture import gumbel_derivatives
from gofcore.distributions.mixture.family import Mixture, NormalMixture, by_mean, components
from gofcore.distributions.mixture.kernel_batch import KernelBatch
from gofcore.distributions.numerics.components import mixed_cdf_sf
from gofcore.distributions.numerics.inversion import inverted, splined
from gofcore.fitting import newton
from gofcore.fitting.coordinates import IDENTITY, LOG, Coordinates
from gofcore.fitting.solved_family import SolvedFamily
from gofcore.recording.batch import Batch

_SD = np.pi / np.sqrt(6)
# A search keeps each component at least this share as wide as the normal mixture's that it began
# from. That one has earned its narrowness, where a free search would shrink onto chance clusters.
_NARROWEST, _LIGHTEST = 0.3, 1e-4
_SPLITS = (0.15, 0.5, 0.85)


class GumbelMixture(Mixture, SolvedFamily):
    """Each component has 1 − F = exp(−exp((x − mean) / sd)), where those name place and spread."""

    name = "gumbel_mixture"

    @staticmethod
    def _each(x: Floats, theta: Floats) -> Iterator[tuple[Floats, Floats, Floats]]:
        return ((w, scale, (x - place) / scale) for w, place, scale in components(theta))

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
        own = np.array([place + scale * z for _, place, scale in components(theta)])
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

    def guess(self, batch: Batch, fixed: Floats) -> Floats:
        weights = np.where(np.arange(len(fixed)) % 3 == 0, fixed, np.nan)
        theta = NormalMixture(self.k).estimate(batch, weights)
        theta[:, 2::3] /= _SD
        theta[:, 1::3] += np.euler_gamma * theta[:, 2::3]
        return np.where(np.isnan(fixed), theta, fixed)

    def _split(self, batch: Batch, fixed: Floats, share: float) -> Floats:
        """Start one sample with its lowest values in the first component, and the rest evenly."""
        rough = KernelBatch.of(batch).stand_ins
        ends = np.append(0, np.linspace(share, 1, self.k))
        shares = np.cumsum(rough.counts[0]) / rough.counts.sum()
        quartiles = (ends[:-1] + np.outer([0.25, 0.63, 0.75], np.diff(ends))).ravel()
        low, middle, high = np.interp(quartiles, shares, rough.values[0]).reshape(3, -1)
        scales = np.maximum(high - low, (high - low).mean() or np.ptp(rough.values))
        theta = np.column_stack([np.diff(ends), middle, scales]).reshape(1, -1)
        return np.where(np.isnan(fixed), theta, fixed)

    @quiet
    def estimate(self, batch: Batch, fixed: Floats, start: Floats | None = None) -> Floats:
        batch, free = summaries.packed(batch), np.isnan(fixed)
        if start is not None:
            starts = np.tile(start, (batch.size, 1))
            return by_mean(self._climbed(batch, starts, free), fixed)
        found = []
        for row in range(batch.size):
            one = batch.take(slice(row, row + 1))
            splits = (self._split(one, fixed, share) for share in _SPLITS[: 3 * (self.k > 1)])
            fits = [self._climbed(one, each, free) for each in (self.guess(one, fixed), *splits)]
            found.append(self.best_of(one, *fits))
        return by_mean(np.vstack(found), fixed)

    def _climbed(self, batch: Batch, theta: Floats, free: Flags) -> Floats:
        if len(batch.terms) == 1 and batch.terms[0].window is None:
            batch = batch.terms[0]  # Plain cells, of which the first is open below.
        found, status = self.maximise(batch, self.coordinates(batch, theta, free), 80)
        found = np.where(free, self._shares(found, free), theta)
        found[status == newton.IMPOSSIBLE] = np.nan
        return found

    @staticmethod
    def _shares(theta: Floats, free: Flags) -> Floats:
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
        basis, limits = units[:, None] * np.eye(len(free)), np.full((2, *theta.shape), np.nan)
        coordinates = Coordinates(
            theta.copy(), moving, [LOG, IDENTITY, LOG] * self.k, basis, limits
        )
        if free[::3].any() and not free[::3].all():
            coordinates.own_links = coordinates.links
            coordinates.finish = lambda searched: self._shares(searched, free)
        for j in range(0, len(free), 3):
            coordinates.limit(j, _LIGHTEST * theta[:, j], theta[:, j] / _LIGHTEST)
            coordinates.limit(j + 2, _NARROWEST * theta[:, j + 2], 100 * theta[:, j + 2])
        return coordinates

    def expand(self, batch: Batch, theta: Floats) -> newton.Expansion | None:
        shares = theta.copy()
        shares[:, ::3] /= theta[:, ::3].sum(axis=1, keepdims=True)
        low, high = for_kernel(batch.low), for_kernel(batch.high[: 0 if batch.exact else None])
        return gumbel_derivatives.expanded(low, high, summaries.counts_of(batch) / batch.n, shares)

    expand_intervals = expand
