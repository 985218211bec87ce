"""Mixtures of Gumbel's laws for minima, which are the logarithms of Weibull mixtures."""

from collections.abc import Iterator

import numpy as np
from scipy.special import ndtri

from gofcore.arrays import Flags, Floats
from gofcore.compiling import for_kernel, kernel
from gofcore.distributions import summaries
from gofcore.distributions.coordinates import IDENTITY, LOG, Coordinates
from gofcore.distributions.families.extremes import gumbel_components
from gofcore.distributions.family import Derivatives
from gofcore.distributions.mixture.derivatives import BLOCK, add_block, share_of
from gofcore.distributions.mixture.family import Mixture, components
from gofcore.distributions.numerics.components import mixed_cdf_sf
from gofcore.distributions.numerics.elementary import exp, expm1, log
from gofcore.distributions.numerics.inversion import inverted, splined
from gofcore.recording.batch import Batch

# A search keeps each component at least this share as wide as the normal mixture's that it began
# from, since a free search would shrink onto chance clusters.
_NARROWEST, _LIGHTEST = 0.3, 1e-4
# z is clipped to this range, so that exp(z) and its square stay finite and above 0.
_LEAST_Z, _MOST_Z = -700.0, 50.0


class GumbelMixture(Mixture):
    """Each component has 1 − F = exp(−exp((x − mean) / sd)): a location and a scale."""

    name = "gumbel_mixture"

    @staticmethod
    def _each(x: Floats, theta: Floats) -> Iterator[tuple[Floats, Floats, Floats]]:
        return ((w, scale, (x - location) / scale) for w, location, scale in components(theta))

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
    def ppf(self, u: Floats, theta: Floats) -> Floats:
        return self._quantile(ndtri(u), np.log(-np.log1p(-u)), theta)

    @splined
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
        return _sums(low, high, summaries.counts_of(batch) / batch.n, shares)

    interval_score_hessian = score_hessian


@kernel
def _sums(low: Floats, high: Floats, counts: Floats, theta: Floats) -> Derivatives:
    """Apply `add_block` to intervals, or with a `high` of no rows to the values in `low`.

    Those and `counts` have a row for each sample, or one for all.
    """
    size, p = theta.shape
    value, gradient, hessian = np.zeros(size), np.zeros((size, p)), np.zeros((size, p, p))
    terms, work = np.empty((p // 3, 6, BLOCK)), np.empty((4, BLOCK))
    is_weight = np.arange(p) % 3 == 0
    for row in range(size):
        for first in range(0, counts.shape[1], BLOCK):
            block = slice(first, first + BLOCK)
            x, own = low[row % len(low), block], counts[row % len(counts), block]
            for j in range(p // 3):
                if len(high):
                    _of_cells(x, high[row % len(high), block], theta[row, 3 * j :], terms[j])
                else:
                    _of_values(x, theta[row, 3 * j :], terms[j])
            _scale(own, terms, work[0])
            value[row] += add_block(own, terms, work, gradient[row], hessian[row])
        # The weights are divided by their sum, which subtracts its log from each value's term.
        net, weights = counts[row % len(counts)].sum(), theta[row] * is_weight
        for a in range(p):
            gradient[row, a] -= net * weights[a]
            for b in range(a + 1):
                second = net * weights[a] * (weights[b] - (a == b)) - hessian[row, a, b]
                hessian[row, a, b] = hessian[row, b, a] = second
    return value, gradient, hessian


@kernel(simd=True)
def _of_values(x: Floats, component: Floats, terms: Floats) -> None:
    """Fill a component's terms: log f, and then the others over f."""
    location, unit = component[1], 1 / component[2]
    peak = log(component[0] * unit)
    for i in range(len(x)):
        z = min(max((x[i] - location) * unit, _LEAST_Z), _MOST_Z)
        rate = exp(max(z, -100.0))
        by_location, by_scale, mixed = (rate - 1) * unit, (rate - 1) * z - 1, 1 - rate - rate * z
        terms[0, i], terms[1, i], terms[2, i] = peak + z - rate, by_location, by_scale
        terms[3, i] = by_location * by_scale + mixed * unit
        terms[4, i] = by_scale * by_scale + mixed * z
        terms[5, i] = by_location * by_location - rate * unit * unit


@kernel(simd=True)
def _of_cells(low: Floats, high: Floats, component: Floats, terms: Floats) -> None:
    """The same for cells, which hold exp(−a) − exp(−b), where a and b are exp(z) at the edges."""
    location, unit, weight = component[1], 1 / component[2], log(component[0])
    for i in range(len(low)):
        x = min(max((low[i] - location) * unit, _LEAST_Z), _MOST_Z)
        y = min(max((high[i] - location) * unit, _LEAST_Z), _MOST_Z)
        a, b = exp(x), exp(y)
        share = max(-expm1(a - b), 1e-300)
        near, far = a / share, b * (1 - 1 / share)
        at_low, at_high = near * (x * (a - 1) - 1), far * (y * (b - 1) - 1)
        terms[0, i] = weight - a + log(share)
        terms[1, i], terms[2, i] = (near + far) * unit, near * x + far * y
        terms[3, i], terms[4, i] = (at_low + at_high) * unit, at_low * x + at_high * y
        terms[5, i] = (near * (a - 1) + far * (b - 1)) * unit * unit


@kernel(simd=True)
def _scale(counts: Floats, terms: Floats, top: Floats) -> None:
    """Give the terms the form that `add_block` takes, with the largest log f in `top`."""
    top.fill(-np.inf)
    for j in range(len(terms)):
        for i in range(len(counts)):
            top[i] = terms[j, 0, i] if terms[j, 0, i] > top[i] else top[i]
    for j in range(len(terms)):
        for i in range(len(counts)):
            terms[j, 0, i] = share_of(terms[j, 0, i] - top[i])
        for q in range(1, 6):
            for i in range(len(counts)):
                share, term = terms[j, 0, i], terms[j, q, i]
                terms[j, q, i] = term * share if (share > 0) & (counts[i] != 0) else 0.0
