"""Mixtures of Gumbel's laws for minima, which are the logarithms of Weibull mixtures."""

from collections.abc import Iterator

import numpy as np
from scipy.special import ndtri

from gofcore.arrays import Flags, Floats
from gofcore.compiling import kernel, wide_vectors
from gofcore.models import summaries
from gofcore.models.families.extremes import gumbel_components
from gofcore.models.family import quiet
from gofcore.models.mixture.derivatives import BLOCK
from gofcore.models.mixture.family import Mixture, NormalMixture, by_mean, components
from gofcore.models.mixture.kernel_batch import KernelBatch
from gofcore.models.numerics.components import mixed_tails
from gofcore.models.numerics.elementary import exp, log
from gofcore.models.numerics.inversion import inverted, splined
from gofcore.models.solver import newton
from gofcore.models.solver.coordinates import IDENTITY, LOG, Coordinates
from gofcore.models.solver.solved_family import SolvedFamily
from gofcore.recording.batch import Batch

_SD = np.pi / np.sqrt(6)
# A search keeps each component at least this share as wide as the normal mixture's that it began
# from. That one has earned its narrowness, where a free search would shrink onto chance clusters.
_NARROWEST, _LIGHTEST = 0.3, 1e-4
# Below exp(this), a term is lost beside the others, and would only bring slow subnormal numbers.
_NEGLIGIBLE = -100.0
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

    def tails(self, x: Floats, theta: Floats) -> tuple[Floats, Floats]:
        # The law for minima is that for maxima with a negative scale, and its tails swapped.
        above, below = mixed_tails(gumbel_components, x, theta * np.tile([1, 1, -1], self.k))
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
        counts = summaries.counts_of(batch)
        shares = theta.copy()
        shares[:, ::3] /= theta[:, ::3].sum(axis=1, keepdims=True)
        return _expanded(np.ascontiguousarray(batch.values), counts / batch.n, shares)


@kernel
def _expanded(values: Floats, counts: Floats, theta: Floats) -> newton.Expansion:
    """Differentiate the mean log density in each log weight, place and log scale (Louis, 1982).

    `values` and `counts` have a row for each sample, or one for all.
    """
    size, p = theta.shape
    value, gradient, hessian = np.zeros(size), np.zeros((size, p)), np.zeros((size, p, p))
    work = np.empty((p // 3, 3, BLOCK))
    for row in range(size):
        g, h, own = gradient[row], hessian[row], theta[row]
        x, weights = values[row % len(values)], counts[row % len(counts)]
        for first in range(0, len(x), BLOCK):
            block = weights[first : first + BLOCK]
            value[row] += _share_out(x[first : first + BLOCK], block, own, work)
            _add_block(block, own, work, g, h)
        for a in range(0, p, 3):
            g[a] -= own[a]
            h[a, a] -= own[a]
            for b in range(a, p, 3):
                h[a, b] += own[a] * own[b]
        for a in range(p):
            for b in range(a):
                h[a, b] = h[b, a]
    return value, gradient, hessian


@kernel(simd=True)
def _share_out(x: Floats, counts: Floats, theta: Floats, work: Floats) -> float:
    """Write each component's share of each value, z and exp(z); return the log-likelihood."""
    wide_vectors()
    top, total = np.full(len(x), -np.inf), np.zeros(len(x))
    for c in range(len(work)):
        shares, z, rates = work[c, 0], work[c, 1], work[c, 2]
        place, unit = theta[3 * c + 1], 1 / theta[3 * c + 2]
        peak = log(theta[3 * c] * unit)
        for i in range(len(x)):
            z[i] = min(max((x[i] - place) * unit, -700.0), 50.0)
            rates[i] = exp(max(z[i], _NEGLIGIBLE))
            shares[i] = peak + z[i] - rates[i]
            top[i] = shares[i] if shares[i] > top[i] else top[i]
    for c in range(len(work)):
        shares = work[c, 0]
        for i in range(len(x)):
            fall = shares[i] - top[i]
            shares[i] = exp(max(fall, _NEGLIGIBLE)) if fall > _NEGLIGIBLE else 0.0
            total[i] += shares[i]
    loglik = 0.0
    for i in range(len(x)):
        loglik += counts[i] * (top[i] + log(total[i]))
        total[i] = 1 / total[i]
    for c in range(len(work)):
        for i in range(len(x)):
            work[c, 0, i] *= total[i]
    return loglik


@kernel(simd=True)
def _add_block(counts: Floats, theta: Floats, work: Floats, g: Floats, h: Floats) -> None:
    """Add to the gradient and the Hessian's upper half. The work space turns into the scores."""
    wide_vectors()
    for c in range(len(work)):
        shares, z, rates = work[c, 0], work[c, 1], work[c, 2]
        unit, j = 1 / theta[3 * c + 2], 3 * c
        w = p = s = pp = ps = ss = 0.0
        for i in range(len(counts)):
            x, rate, part = z[i], rates[i], counts[i] * shares[i]
            by_place, by_scale, mixed = (rate - 1) * unit, (rate - 1) * x - 1, 1 - rate - rate * x
            w, p, s = w + part, p + part * by_place, s + part * by_scale
            pp += part * (by_place * by_place - rate * unit * unit)
            ps += part * (by_place * by_scale + mixed * unit)
            ss += part * (by_scale * by_scale + mixed * x)
            z[i], rates[i] = shares[i] * by_place, shares[i] * by_scale
        for k, total in enumerate((w, p, s)):
            g[j + k] += total
            h[j, j + k] += total
        h[j + 1, j + 1] += pp
        h[j + 1, j + 2] += ps
        h[j + 2, j + 2] += ss
    for a in range(len(g)):
        for b in range(a, len(g)):
            one, other, total = work[a // 3, a % 3], work[b // 3, b % 3], 0.0
            for i in range(len(counts)):
                total += counts[i] * one[i] * other[i]
            h[a, b] -= total
