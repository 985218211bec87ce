"""Percentiles and chances of one fit, or of a weighted average of several.

The estimate is that of the weighted average of the distribution functions, so percentiles and
chances are each other's inverse. The interval is read off the models' bootstrap draws, pooled by
weight.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.optimize import brentq

from gofcore.analysis.fit.fitting import Fit
from gofcore.arrays import Floats
from gofcore.distributions.family import quiet
from gofcore.distributions.windowed import windowed

EVERYWHERE = (-np.inf, np.inf)

_FARTHEST = 1e300


@dataclass(frozen=True, eq=False)
class Estimates:
    """Estimates with their limits: arrays whose last axis is estimate, lower limit, upper limit.

    `average` has a row for each point that was asked about, and `each` has that for every model.
    """

    average: Floats
    each: Floats


@dataclass(frozen=True, eq=False)
class Ensemble:
    """Fits to one sample, each with rows of drawn parameters and a weight; the weights sum to 1.

    The answers are about the values within the `window`.
    """

    fits: Sequence[Fit]
    draws: Sequence[Floats]
    weights: Floats
    level: float
    window: tuple[float, float] = EVERYWHERE

    @property
    def discrete(self) -> bool:
        """Whether the answers are about counts: most of the weight is on families of counts."""
        return bool(self.weights @ [each.model.family.discrete for each in self.fits] > 0.5)

    @property
    def specified(self) -> bool:
        """Whether there is one model with nothing fitted, and so no uncertainty."""
        return len(self.fits) == 1 and len(self.draws[0]) == 1

    @quiet
    def quantile(self, tail: float, *, upper: bool) -> Estimates:
        """Return the value with the chance `tail` above it if `upper`, or else at or below it."""
        fitted, drawn = [], []
        for fit, draws in zip(self.fits, self.draws, strict=True):
            family = windowed(fit.model.family, self.window)
            theta = np.concatenate([fit.theta, draws])
            found = (family.isf if upper else family.ppf)(np.full((len(theta), 1), tail), theta)
            if self.discrete and not family.discrete:
                found = np.maximum(np.round(found), 0.0)
            fitted.append(found[0])
            drawn.append(found[1:])
        ends = float(np.min(fitted)), float(np.max(fitted))
        return self._estimates(np.array([self._inverse(tail, upper, *ends)]), fitted, drawn)

    @quiet
    def chances(self, x: Floats, *, upper: bool, most_draws: int | None = None) -> Estimates:
        """Return the chance of a value above each x if `upper`, or else at or below it."""
        fitted = [self._tail(fit, x, fit.theta, upper)[0] for fit in self.fits]
        drawn = [
            self._tail(fit, x, draws[:most_draws], upper)
            for fit, draws in zip(self.fits, self.draws, strict=True)
        ]
        return self._estimates(np.minimum(self.weights @ fitted, 1.0), fitted, drawn)

    def _tail(self, fit: Fit, x: Floats, theta: Floats, upper: bool) -> Floats:
        rounded = self.discrete and not fit.model.family.discrete
        at = np.where(x < 0, -_FARTHEST, np.floor(x) + 0.5) if rounded else x
        family = windowed(fit.model.family, self.window)
        return family.cdf_sf(np.tile(at, (len(theta), 1)), theta)[upper]

    def _inverse(self, tail: float, upper: bool, low: float, high: float) -> float:
        """Find the average's quantile, which lies between the models' least and greatest."""
        if not low < high:
            return low

        def excess(x: float) -> float:
            at = np.array([x])
            tails = [self._tail(fit, at, fit.theta, upper).item() for fit in self.fits]
            return float(self.weights @ tails - tail) * (-1 if upper else 1)

        start, stop = np.clip([low, high], -_FARTHEST, _FARTHEST).tolist()
        if not excess(start) < 0:
            return low
        if not excess(stop) > 0:
            return high
        found = float(brentq(excess, start, stop, xtol=1e-300, maxiter=5000, disp=False))
        return float(round(found)) if self.discrete else found

    def _estimates(self, average: Floats, fitted: list[Floats], drawn: list[Floats]) -> Estimates:
        each = [
            np.column_stack([estimate, *pooled_limits([values], [1.0], self.level)])
            for estimate, values in zip(fitted, drawn, strict=True)
        ]
        for rows in each:
            # Where the data hardly determine a fit, nearly all its draws can lie to one side of it.
            rows[:, 1], rows[:, 2] = np.fmin(*rows.T[:2]), np.fmax(*rows.T[::2])
        if len(each) == 1:
            return Estimates(each[0], np.array(each))
        # A specified model has a single draw, which is repeated to match the other models' counts.
        most = max(map(len, drawn))
        even = [values.repeat(most, axis=0) if len(values) == 1 else values for values in drawn]
        lower, upper = pooled_limits(even, self.weights.tolist(), self.level)
        # Far out, a heavy tail of little weight can carry the average beyond nearly all the draws.
        limits = np.minimum(lower, average), np.maximum(upper, average)
        return Estimates(np.column_stack([average, *limits]), np.array(each))


def pooled_limits(drawn: Sequence[Floats], weights: Sequence[float], level: float) -> Floats:
    """Return the lower and upper limit for each column of the models' draws, pooled by weight.

    A draw at which a value cannot be computed counts as extreme on both sides.
    """
    sizes = np.array([len(each) for each in drawn])
    shares, pool = np.repeat(weights / (sizes + 1), sizes), np.concatenate(drawn)
    limits = []
    for sign in (1, -1):
        values = np.where(np.isnan(pool), -np.inf, sign * pool)
        order = np.argsort(values, axis=0)
        beyond = np.sum(shares[order].cumsum(axis=0) <= (1 - level) / 2 + 1e-11, axis=0)
        columns = np.arange(pool.shape[1])
        limits.append(sign * values[order[np.maximum(beyond - 1, 0), columns], columns])
    return np.array(limits)
