"""Functions of the parameters of one fit, or of a weighted average of several, with their limits.

The estimate is that of the weighted average of the distribution functions, so percentiles and
chances are each other's inverse. The interval is read off the models' parameter draws, pooled by
weight.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, Literal

import numpy as np
import scipy  # It loads scipy.optimize, which is slow to import, on first use.

from gofcore.analysis.file_units import axis_places, file_values, is_logged
from gofcore.analysis.fit.result import Fit
from gofcore.analysis.use_fit import means
from gofcore.arrays import Floats
from gofcore.distributions.family import quiet
from gofcore.distributions.windowed import windowed

Side = Literal["both", "lower", "upper"]
EVERYWHERE = (-np.inf, np.inf)

_FARTHEST = 1e300
# A limit's Monte Carlo error follows from its slope between these multiples of its tail.
_AROUND = np.array([0.55, 1.6])
_TOLERANCE_STEPS = 1024
_SLOW_TO_INVERT = ("skew_normal", "von_mises")


@dataclass(frozen=True, eq=False)
class Estimates:
    """Estimates with their limits: arrays whose last axis is estimate, lower limit, upper limit.

    `average` has a row for each point that was asked about, and `each` has that for every model.
    `errors` has the Monte Carlo standard errors of the numbers in `average`.
    """

    average: Floats
    each: Floats
    errors: Floats


@dataclass(frozen=True, eq=False)
class Ensemble:
    """Fits to one sample, each with rows of drawn parameters and a weight; the weights sum to 1.

    The `draws` have any effects among their parameters.
    The answers are about the values within the `window`, and have limits on one `side` or both.
    Values go in and come out on the fits' own axis, or with `in_file_units` in those.
    """

    fits: Sequence[Fit]
    draws: Sequence[Floats]
    weights: Floats
    level: float
    window: tuple[float, float] = EVERYWHERE
    side: Side = "both"
    in_file_units: bool = False

    @property
    def discrete(self) -> bool:
        """Whether the answers are about counts: most of the weight is on families of counts."""
        return bool(self.weights @ [each.model.family.discrete for each in self.fits] > 0.5)

    @property
    def specified(self) -> bool:
        """Whether there is one model with nothing fitted, and so no uncertainty."""
        return len(self.fits) == 1 and len(self.draws[0]) == 1

    @property
    def exponentiates(self) -> bool:
        """Whether the fits are of logarithms and the answers are not."""
        return self.in_file_units and is_logged(self.fits[0].observed)

    def values(self, places: Any) -> Any:
        """Return places on the fits' axis in the answers' units."""
        return file_values(self.fits[0].observed, places) if self.in_file_units else places

    def places(self, values: Any) -> Any:
        """Return values in the answers' units as places on the fits' axis."""
        return axis_places(self.fits[0].observed, values) if self.in_file_units else values

    def quantile(self, tails: Any, *, upper: bool) -> Estimates:
        """Return the value with each chance above it if `upper`, or else at or below it."""
        return self.estimates(*self.quantiles(tails, upper=upper))

    @quiet
    def quantiles(self, tails: Any, *, upper: bool) -> tuple[Floats, list[Floats]]:
        """Return the average's quantiles, and each model's at its fit and then at its draws."""
        tails = np.atleast_1d(tails).astype(float)

        def own(fit: Fit, theta: Floats) -> Floats:
            family = fit.model.family
            is_slow = family.discrete or family.components or family.slow
            if len(tails) > 1 or not (is_slow or family.name in _SLOW_TO_INVERT):
                return self._quantiles(fit, theta, tails[None], upper)
            # These families find their quantiles by a search, which is too slow for every draw.
            return means.at_draws(lambda t, _: self._quantiles(fit, t, tails[None], upper), theta)

        found = [own(*each) for each in self._rows()]
        fitted = np.array([each[0] for each in found])
        ends = zip(tails, fitted.min(axis=0), fitted.max(axis=0), strict=True)
        return np.array([self._inverse(*each, upper=upper) for each in ends]), found

    def fitted_quantiles(self, tails: Any, *, upper: bool = False) -> Floats:
        """Return the average's quantiles alone, without the cost of their limits."""
        return self.thinned(1).quantiles(tails, upper=upper)[0]

    def chances(self, x: Floats, *, upper: bool) -> Estimates:
        """Return the chance of a value above each x if `upper`, or else at or below it."""
        return self._chances([self._tail(*each, x[None], upper) for each in self._rows()])

    def outside(self, low: float, high: float) -> Estimates:
        """Return the chance of a value below `low` or above `high`."""
        return self._chances([self._outside(*each, low, high) for each in self._rows()])

    @quiet
    def mean(self) -> Estimates:
        """Return the mean: infinite if one tail is too heavy, and NaN if both are."""

        def mean(fit: Fit, theta: Floats, fineness: int) -> Floats:
            median = self._quantiles(fit, theta, np.full((1, 1), 0.5), False)
            above, below = (self._excess(fit, theta, median, up, fineness) for up in (True, False))
            return median + above - below

        found = [means.at_draws(partial(mean, fit), theta) for fit, theta in self._rows()]
        return self.estimates(self.weights @ [each[0] for each in found], found)

    @quiet
    def shortfall(self, tail: float, *, upper: bool) -> Estimates:
        """Return the mean of the share `tail` of the values: the largest ones if `upper`."""

        def beyond(fit: Fit, theta: Floats, fineness: int, start: Floats | None = None) -> Floats:
            if start is None:
                start = self._quantiles(fit, theta, np.full((1, 1), tail), upper)
            excess = self._excess(fit, theta, start, upper, fineness) / tail
            return start + excess if upper else start - excess

        found = [means.at_draws(partial(beyond, fit), theta) for fit, theta in self._rows()]
        start = self.fitted_quantiles(tail, upper=upper)[None]
        parts = [beyond(fit, fit.theta, means.FINE, start)[0] for fit in self.fits]
        return self.estimates(self.weights @ parts, found)

    def tolerance(self, tail: float) -> Estimates:
        """Return the median, and limits that leave out at most `tail` in `level` of the draws."""
        lows, highs = (self.quantiles(tail / 2, upper=upper)[1] for upper in (False, True))
        middle, medians = self.thinned(1).quantiles(0.5, upper=False)
        parts = list(zip(self._rows(), lows, highs, strict=True))
        each = [
            [[median[0, 0], *self._holding([part], np.ones(1), tail)]]
            for median, part in zip(medians, parts, strict=True)
        ]
        whole = [[*middle, *self._holding(parts, self.weights, tail)]] if each[1:] else each[0]
        # The limits are about as precise as those of the two percentiles.
        errors = self.estimates(middle, lows).errors * [0, 1, 0]
        errors[:, 2] = self.estimates(middle, highs).errors[:, 2]
        return Estimates(np.array(whole), np.array(each), errors)

    def thinned(self, most: int) -> "Ensemble":
        """Return the ensemble with at most so many draws for each model."""
        return replace(self, draws=[each[:: -(-len(each) // most)] for each in self.draws])

    def estimates(self, average: Floats, found: Sequence[Floats]) -> Estimates:
        """Add limits to an average, given each model's values at its fit and then at its draws."""
        each = [limited(own[0], [own[1:]], np.ones(1), self.level, self.side) for own in found]
        whole = each[0]
        if len(each) > 1:
            drawn = [own[1:] for own in found]
            whole = limited(average, drawn, self.weights, self.level, self.side)
        return Estimates(whole[0], np.array([own[0] for own in each]), whole[1])

    def _rows(self) -> list[tuple[Fit, Floats]]:
        """Return each fit with its own parameters in row 0, and then its draws."""
        pairs = zip(self.fits, self.draws, strict=True)
        return [(fit, np.vstack([fit.theta, fit.own(draws)])) for fit, draws in pairs]

    def _quantiles(self, fit: Fit, theta: Floats, tails: Floats, upper: bool) -> Floats:
        family = windowed(fit.model.family, self.window)
        tails = np.broadcast_to(tails, (len(theta), tails.shape[1])).copy()
        found = (family.isf if upper else family.ppf)(tails, theta)
        if self.discrete and not family.discrete:
            found = np.maximum(np.round(found), 0.0)
        return np.asarray(self.values(found))

    @quiet
    def _tail(self, fit: Fit, theta: Floats, x: Floats, upper: bool) -> Floats:
        at = self.places(x)
        if self.discrete and not fit.model.family.discrete:
            at = np.where(at < 0, -_FARTHEST, np.floor(at) + 0.5)
        at = np.broadcast_to(at, (len(theta), at.shape[1])).copy()
        return windowed(fit.model.family, self.window).cdf_sf(at, theta)[upper]

    def _outside(self, fit: Fit, theta: Floats, low: float, high: float) -> Floats:
        # A count that equals a limit is within the limits.
        ends = ((np.nextafter(low, -np.inf), False), (high, True))
        found = [self._tail(fit, theta, np.full((1, 1), x), up) for x, up in ends if np.isfinite(x)]
        return np.minimum(sum(found, np.zeros((len(theta), 1))), 1.0)

    def _chances(self, found: list[Floats]) -> Estimates:
        chances = self.estimates(np.minimum(self.weights @ [each[0] for each in found], 1.0), found)
        return Estimates(chances.average.clip(0, 1), chances.each.clip(0, 1), chances.errors)

    def _excess(self, fit: Fit, theta: Floats, start: Floats, upper: bool, fineness: int) -> Floats:
        """Return the mean distance by which the values pass `start`, counting the rest as 0."""
        tail = partial(self._tail, fit, theta, upper=upper)
        quantile = partial(self._quantiles, fit, theta, upper=upper)
        return means.excess(tail, quantile, start, upper, fineness, whole=self.discrete)

    def _inverse(self, tail: float, low: float, high: float, *, upper: bool) -> float:
        """Find the average's quantile, which lies between the models' least and greatest."""
        if not low < high:
            return low

        def excess(x: float) -> float:
            at = np.full((1, 1), x)
            tails = [self._tail(fit, fit.theta, at, upper).item() for fit in self.fits]
            return float(self.weights @ tails - tail) * (-1 if upper else 1)

        start, stop = np.clip([low, high], -_FARTHEST, _FARTHEST).tolist()
        if not excess(start) < 0:
            return low
        if not excess(stop) > 0:
            return high
        found = float(
            scipy.optimize.brentq(excess, start, stop, xtol=1e-300, maxiter=5000, disp=False)
        )
        return float(round(found)) if self.discrete else found

    def _holding(self, parts: Sequence[Any], weights: Floats, tail: float) -> tuple[float, float]:
        """Return the narrowest pair of equally sure bounds on two percentiles that holds enough.

        Each part is one of the `_rows`, with its lower and upper percentiles. For the normal
        these are the exact tolerance limits. The widest pair holds by Bonferroni's inequality.
        """
        drawn = ((fit, theta[1:], low[1:], high[1:]) for (fit, theta), low, high in parts)
        fits, undecided, lows, highs = map(list, zip(*drawn, strict=True))
        risks = np.linspace((1 - self.level) / 2, 0.75, _TOLERANCE_STEPS)
        low, high = pooled(lows, weights, risks)[0, :, 0], pooled(highs, weights, risks)[1, :, 0]
        shares = weights / [len(each) + 1 for each in undecided]
        first, stop, lost = 0, len(risks), 0.0
        while stop - first > 1:
            j = (first + stop) // 2
            fails = [
                ~(self._outside(fit, theta, low[j], high[j])[:, 0] <= tail)
                if len(theta)
                else np.zeros(0, dtype=bool)
                for fit, theta in zip(fits, undecided, strict=True)
            ]
            failing = lost + shares @ [each.sum() for each in fails]
            holds = failing + shares.sum() <= 1 - self.level + 1e-11
            first, stop, lost = (j, stop, failing) if holds else (first, j, lost)
            # A draw that fails a pair fails all narrower ones, so it needs no second look.
            undecided = [t[own != holds] for t, own in zip(undecided, fails, strict=True)]
        return float(low[first]), float(high[first])


@quiet
def limited(
    estimate: Floats, drawn: Sequence[Floats], weights: Floats, level: float, side: Side = "both"
) -> tuple[Floats, Floats]:
    """Return rows of an estimate and its limits, and rows of their Monte Carlo standard errors.

    The limits are stretched to hold the estimate. Nearly all draws can lie to one side of it where
    the data hardly determine a fit, or where a heavy tail of little weight carries an average.
    """
    tail = (1 - level) / (2 if side == "both" else 1)
    one_draw = float(weights**2 @ [1 / len(each) for each in drawn])
    outer, inner = np.maximum(tail * _AROUND, np.array([1, 2]) * min(one_draw, tail))
    found = pooled(drawn, weights, np.array([tail, outer, inner]))
    slopes = np.abs(found[:, 1] - found[:, 2]) / np.log(inner / outer)
    errors = slopes * np.sqrt((1 - tail) / tail * one_draw)
    lower = np.fmin(found[0, 0], -np.inf if side == "upper" else estimate)
    upper = np.fmax(found[1, 0], np.inf if side == "lower" else estimate)
    errors = np.where(np.isfinite(errors), errors, 0.0)
    return np.column_stack([estimate, lower, upper]), np.column_stack([0 * errors[0], *errors])


def pooled(drawn: Sequence[Floats], weights: Floats, tails: Floats) -> Floats:
    """Return the values that cut off each of the `tails`, by side, tail and column.

    The models' draws are pooled by weight. A draw at which a value cannot be computed counts as
    extreme on both sides.
    """
    # A specified model has a single draw, which is repeated to match the other models' counts.
    most = max(map(len, drawn))
    drawn = [each.repeat(most, axis=0) if len(each) == 1 else each for each in drawn]
    sizes = np.array([len(each) for each in drawn])
    shares, pool = np.repeat(weights / (sizes + 1), sizes), np.concatenate(drawn)
    limits = np.empty((2, len(tails), pool.shape[1]))
    for j, column in enumerate(pool.T):
        rising = np.argsort(column)
        for side, order in enumerate((np.roll(rising, np.isnan(column).sum()), rising[::-1])):
            beyond = np.searchsorted(shares[order].cumsum(), tails + 1e-11, "right")
            found = column[order[np.maximum(beyond - 1, 0)]]
            limits[side, :, j] = np.where(np.isnan(found), np.inf if side else -np.inf, found)
    return limits
