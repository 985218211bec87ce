"""Mixtures of Gumbel's laws for minima, which are the logarithms of Weibull mixtures."""

from collections.abc import Iterator

import numpy as np
from scipy.special import ndtri

from gofcore.arrays import Flags, Floats
from gofcore.compiling import kernel
from gofcore.models import summaries
from gofcore.models.family import quiet
from gofcore.models.mixture.family import Mixture, NormalMixture, by_mean, components
from gofcore.models.mixture.kernel_batch import KernelBatch
from gofcore.models.numerics.inversion import inverted
from gofcore.models.solver import newton
from gofcore.models.solver.coordinates import IDENTITY, LOG, Coordinates
from gofcore.models.solver.solved_family import SolvedFamily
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

    @quiet
    def tails(self, x: Floats, theta: Floats) -> tuple[Floats, Floats]:
        below = above = np.array(0.0)
        for weight, _, z in self._each(x, theta):
            exponent = -np.exp(z)
            below, above = below - weight * np.expm1(exponent), above + weight * np.exp(exponent)
        return np.minimum(below, 1.0), np.minimum(above, 1.0)

    def _log_far_tail(self, x: Floats, theta: Floats, side: int) -> Floats:
        logs = [np.log(w) + (z if side < 0 else -np.exp(z)) for w, _, z in self._each(x, theta)]
        return np.logaddexp.reduce(logs)

    def _quantile(self, scores: Floats, z: Floats, theta: Floats) -> Floats:
        own = np.array([place + scale * z for _, place, scale in components(theta)])
        return inverted(self, scores, theta, own)

    @quiet
    def ppf(self, u: Floats, theta: Floats) -> Floats:
        return self._quantile(ndtri(u), np.log(-np.log1p(-u)), theta)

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
        weights, places, scales = (theta[:, j::3, None] for j in range(3))
        weights = weights / weights.sum(axis=1, keepdims=True)
        z = ((batch.values[:, None] - places) / scales).clip(-700, 50)
        rates = np.exp(z)
        logs = np.log(weights / scales) + z - rates
        top = logs.max(axis=1)
        shares = np.exp(logs - top[:, None])
        total = shares.sum(axis=1)
        counts = np.ones(top.shape) if batch.counts is None else np.ascontiguousarray(batch.counts)
        gradient, hessian = _derivatives(
            z, rates, shares, total, counts / batch.n, weights[..., 0].copy(), scales[..., 0].copy()
        )
        return summaries.mean(batch, top + np.log(total))[:, 0], gradient, hessian


@kernel
def _derivatives(
    z: Floats,
    rates: Floats,
    shares: Floats,
    total: Floats,
    counts: Floats,
    weights: Floats,
    scales: Floats,
) -> tuple[Floats, Floats]:
    """Differentiate the mean log density in each log weight, place and log scale (Louis, 1982)."""
    size, k, n = z.shape
    gradient, hessian, score = (
        np.zeros((size, 3 * k)),
        np.zeros((size, 3 * k, 3 * k)),
        np.empty(3 * k),
    )
    for row in range(size):
        g, h = gradient[row], hessian[row]
        for i in range(n):
            count = counts[row, i]
            for c in range(k):
                share, x, rate = shares[row, c, i] / total[row, i], z[row, c, i], rates[row, c, i]
                unit, j = 1 / scales[row, c], 3 * c
                by_place, by_scale = (rate - 1) * unit, (rate - 1) * x - 1
                score[j], score[j + 1], score[j + 2] = share, share * by_place, share * by_scale
                mixed, part = (1 - rate - rate * x), count * share
                h[j, j] += part
                h[j, j + 1] += part * by_place
                h[j, j + 2] += part * by_scale
                h[j + 1, j + 1] += part * (by_place * by_place - rate * unit * unit)
                h[j + 1, j + 2] += part * (by_place * by_scale + mixed * unit)
                h[j + 2, j + 2] += part * (by_scale * by_scale + mixed * x)
            for a in range(3 * k):
                g[a] += count * score[a]
                for b in range(a, 3 * k):
                    h[a, b] -= count * score[a] * score[b]
        for c in range(k):
            g[3 * c] -= weights[row, c]
            h[3 * c, 3 * c] -= weights[row, c]
            for d in range(c, k):
                h[3 * c, 3 * d] += weights[row, c] * weights[row, d]
        for a in range(3 * k):
            for b in range(a):
                h[a, b] = h[b, a]
    return gradient, hessian
