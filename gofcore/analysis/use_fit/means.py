"""Means of any family's tails, by quadrature, and at thousands of draws for the cost of a few."""

from collections.abc import Callable

import numpy as np
from scipy.special import ndtr, ndtri

from gofcore.arrays import Floats

FINE = 64
"""The fit's own integral has this many times the panels of a draw's."""

# A panel ends where the logarithm of the tail has fallen by each of these.
_FALLS = np.array([0, 0.3, 0.8, 1.6, 3, 5, 8, 12, 17])
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(4)
# A tail whose quantiles grow as this power of 1 / probability, or faster, has no mean.
_HEAVIEST = 0.999
_PILOT, _STRATA, _DRAWS_A_STRATUM = 100, (150, 500), 25


def excess(
    tail: Callable[[Floats], Floats],
    quantile: Callable[[Floats], Floats],
    start: Floats,
    upper: bool,
    fineness: int,
    *,
    whole: bool,
) -> Floats:
    """Integrate the `tail` outwards from a column of starts; `quantile` is its inverse.

    Panels end at quantiles, so they follow the law's scale, gaps and ends. The tail beyond the last
    is taken as a power law. For `whole` numbers the steps are integrated as trapezoids.
    """
    sign = 1 if upper else -1
    steps = np.arange((len(_FALLS) - 1) * fineness + 1) / fineness
    falls = np.interp(steps, np.arange(len(_FALLS)), _FALLS)

    def beyond(x: Floats) -> Floats:
        if not whole:
            return tail(x)
        below, part = np.floor(x) - (not upper), x % 1
        return (1 - part) * tail(below) + part * tail(below + 1)

    first = beyond(start)
    levels = np.maximum(first * np.exp(-falls), 1e-300)
    reach = np.maximum(sign * (quantile(levels[:, 1:]) - start), 0)
    # A heavy tail is smooth in the logarithm of the distance, with a unit near its first halving.
    unit = np.maximum(reach[:, [3 * fineness - 1]], 1e-300)
    edges = np.log1p(np.column_stack([0 * start, reach]) / unit)
    halves = np.diff(edges)[:, :, None] / 2
    nodes = (edges[:, :-1, None] + halves * (1 + _NODES)).reshape(len(edges), -1)
    nodes = np.nan_to_num(nodes, posinf=0)
    heights = beyond(start + sign * unit * np.expm1(nodes)) * unit * np.exp(nodes)
    total = (heights * (halves * _WEIGHTS).reshape(nodes.shape)).sum(axis=1, keepdims=True)
    power = (edges[:, -1:] - edges[:, [-1 - fineness]]) / (_FALLS[-1] - _FALLS[-2])
    total += levels[:, -1:] * (reach[:, -1:] + unit) * power / (1 - power) + whole * first / 2
    total = np.where((power >= _HEAVIEST) | np.isinf(reach[:, -1:]), np.inf, total)
    return np.where(first == 0, 0.0, total)


def at_draws(function: Callable[[Floats, int], Floats], theta: Floats) -> Floats:
    """Return a column of a costly function: finely at the fit in row 0, and then at the draws.

    Many draws are sorted by a quadratic fitted to a few, and each stratum of that order takes the
    value of its middle draw. Strata are narrow near the ends, where the limits are read. A poor
    quadratic adds to the Monte Carlo error, but gives no bias.
    """
    fitted, count = function(theta[:1], FINE), len(theta) - 1
    strata = int(np.clip(count // _DRAWS_A_STRATUM, *_STRATA))
    chosen = np.arange(count + 1)
    if count > _PILOT + strata:
        scores = _scores(theta[1:, np.ptp(theta, axis=0) != 0])
        pilot = np.linspace(0, count - 1, _PILOT).astype(int)
        terms = np.column_stack([np.ones(count), scores, scores**2, scores * np.roll(scores, 1, 1)])
        slopes = np.linalg.lstsq(terms[pilot], _scores(function(theta[1 + pilot], 1)))[0]
        order = 1 + np.argsort(terms @ slopes[:, 0])
        cuts = np.unique([0, *np.rint(count * ndtr(np.linspace(-3.3, 3.3, strata))), count])
        cuts = cuts.astype(int)
        chosen[order] = order[(cuts[:-1] + cuts[1:]) // 2].repeat(np.diff(cuts))
    rows, spread = np.unique(chosen, return_inverse=True)
    found = function(theta[rows], 1)[spread]
    # The draws share most of the coarse rule's error with the fit.
    found += np.nan_to_num(fitted - found[0], posinf=0, neginf=0)
    found[0] = fitted[0]
    return found


def _scores(columns: Floats) -> Floats:
    return np.asarray(ndtri((columns.argsort(axis=0).argsort(axis=0) + 0.5) / len(columns)))
