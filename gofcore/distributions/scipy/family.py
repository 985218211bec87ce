"""What is needed to fit any continuous distribution of scipy.stats."""

import time
from collections.abc import Callable, Iterator
from functools import partial
from itertools import compress
from typing import Any

import numpy as np
from scipy import optimize, stats

from gofcore import pacing
from gofcore.arrays import Floats
from gofcore.distributions import summaries
from gofcore.distributions.coordinates import Coordinates
from gofcore.distributions.family import Equivalent, Family, quiet
from gofcore.distributions.registry import FAMILIES
from gofcore.distributions.scipy.calling import hushed
from gofcore.distributions.scipy.distribution import SCIPY_FAILURES, ScipyLaw
from gofcore.distributions.scipy.equivalents import BUILT_IN, BuiltIn, Conversion
from gofcore.recording.batch import Batch
from gofcore.remarks import Proviso

# scipy's own fit only supplies a start, for which this many order statistics are plenty.
_START_VALUES = 2000
# A fit evaluates the density at every value about this often, and may take this many seconds.
_EVALUATIONS, _PATIENCE = 2000, 120
# A density is slow if each of this many timings finds over this many seconds a value.
_TIMINGS, _SLOW_VALUE = 5, 1e-4
# The log density falls by more than this just inside an end at which it has a pole.
_POLE_DROP = 0.1


def _simplex(objective: Callable[..., float], start: Floats, **options: Any) -> Any:
    """scipy's usual search, with a checkpoint after each step."""
    return optimize.fmin(objective, start, callback=lambda _: pacing.checkpoint(), **options)


def _seconds_a_value(function: Callable[[Floats], Floats]) -> float:
    """Time a function of x, net of its overhead.

    CPU clocks can tick as seldom as every 15.6 ms, so this reads the wall clock. A pause of the
    thread only lengthens a reading, so the shortest of several is taken.
    """

    def seconds(count: int) -> float:
        began = time.perf_counter()
        function(np.full((1, count), 0.7))
        return time.perf_counter() - began

    overhead, cost = min(seconds(1), seconds(1)), np.inf
    for _ in range(_TIMINGS):
        if (cost := min(cost, (seconds(9) - overhead) / 8)) <= _SLOW_VALUE:
            break
    return cost


def _by_rows(conversion: Conversion, theta: Floats) -> Floats:
    return np.column_stack(np.broadcast_arrays(*conversion(*theta.T)))


class ScipyFamily(ScipyLaw):
    """Fitted as a built-in family where one is the same, and otherwise by a general search."""

    @quiet
    def built_in(self, fixed: Floats) -> tuple[Family, Floats, BuiltIn] | None:
        """Find a built-in family that is the same given these fixed values, and convert them."""
        for equivalent in BUILT_IN.get(self.key, ()) if self.standard else ():
            ours = np.array(equivalent.ours(*fixed), dtype=float)
            family = FAMILIES[equivalent.family]
            pairs = zip(family.parameters, ours, strict=True)
            valid = all(np.isnan(value) or each.admits(value) for each, value in pairs)
            same_freedom = np.isnan(ours).sum() == np.isnan(fixed).sum()
            if valid and same_freedom and all(fixed[j] == value for j, value in equivalent.needs):
                return family, ours, equivalent
        return None

    def reach(self, fixed: Floats) -> tuple[float, float]:
        if equivalent := self.built_in(fixed):
            return equivalent[0].reach(equivalent[1])
        if self.discrete or np.isnan(fixed[-2]):
            return self.domain
        low, high = self.distribution.a, self.distribution.b
        if not np.isnan(fixed[:-2]).any():
            low, high = self.distribution.support(*fixed[:-2])
        elif type(self.distribution)._get_support is not stats.rv_continuous._get_support:
            return self.domain
        scale = np.nan_to_num(fixed[-1], nan=np.inf)
        low = fixed[-2] + (0 if low == 0 or low * scale == np.inf else low * scale)
        return float(low), float(fixed[-2] + (0 if high == 0 else high * scale))

    @quiet
    def obstacle(self, batch: Batch, fixed: Floats) -> str | None:
        for parameter, value in zip(self.parameters, fixed, strict=True):
            if parameter.integer and np.isnan(value):
                return f"{self.name} cannot fit the whole number {parameter.name}. Give its value."
        if self.built_in(fixed):
            return None
        # A few of scipy's distributions integrate numerically for every value.
        theta = np.where(np.isnan(fixed), self._plain_shapes(fixed), fixed)[None]
        theta[0, -2:] = 0, 1
        function = partial(self.logpdf if batch.exact else self.cdf, theta=theta)
        cost = _seconds_a_value(function)
        if cost > _SLOW_VALUE and cost * batch.values.size * _EVALUATIONS > _PATIENCE:
            return (
                f"scipy computes {self.name} so slowly that fitting it to these values would take "
                "minutes, and testing the fit days. Fix all its parameters, or try another family."
            )
        return None

    def _plain_shapes(self, fixed: Floats) -> Floats:
        """Return parameters that scipy allows, near 1 where they are free."""
        count = len(fixed) - 2
        for shapes in (
            np.full(count, 1.5),
            np.full(count, 0.5),
            0.5 + np.arange(count),
            2.5 - np.arange(count) * 2,
        ):
            theta = np.where(np.isnan(fixed), [*shapes, 0, 1], fixed)
            if not np.isnan(self.distribution.support(*theta[:-2])[0]):
                break
        return theta

    def equivalent(self, batch: Batch, fixed: Floats) -> Equivalent | None:
        if not (found := self.built_in(fixed)):
            return None
        family, _, maps = found
        return Equivalent(
            family, batch, partial(_by_rows, maps.ours), partial(_by_rows, maps.theirs)
        )

    def guess(self, batch: Batch, fixed: Floats) -> Floats:
        best = []
        for row in range(batch.size):
            sample = batch.take(slice(row, row + 1))
            starts = [self.feasible(sample, fixed, s[None]) for s in self._starts(sample, fixed)]
            best.append(max(starts, key=lambda theta: self.finite_logliks(sample, theta)[0]))
        return np.vstack(best)

    def _starts(self, sample: Batch, fixed: Floats) -> Iterator[Floats]:
        """Match quartiles, then ask scipy, whose search depends on the units, in two of them."""
        x = sample.values[0]
        x = x if sample.counts is None else np.repeat(x, sample.counts[0].astype(np.int64))
        x = x[np.linspace(0, len(x) - 1, min(len(x), _START_VALUES)).round().astype(np.int64)]
        low, centre, high = np.quantile(x, [0.25, 0.5, 0.75])
        spread = high - low or summaries.spread(sample)[0, 0]
        plain = self._plain_shapes(np.append(fixed[:-2], [0, 1]))
        z = self.ppf(np.array([[0.25, 0.5, 0.75]]), plain[None])[0]
        plain[-1] = np.nan_to_num(fixed[-1], nan=spread / (z[2] - z[0]))
        plain[-2] = np.nan_to_num(fixed[-2], nan=centre - plain[-1] * z[1])
        yield plain
        names = [*(f"f{j}" for j in range(len(fixed) - 2)), "floc", "fscale"]
        for origin, unit in ((np.nan_to_num(fixed[-2], nan=centre), spread), (0.0, 1.0)):
            offset, factor = np.zeros(len(fixed)), np.ones(len(fixed))
            offset[-2], factor[-2:] = origin, unit
            pairs = zip(names, (fixed - offset) / factor, strict=True)
            held = {name: value for name, value in pairs if not np.isnan(value)}
            try:
                with hushed():
                    found = self.distribution.fit((x - origin) / unit, optimizer=_simplex, **held)
            except SCIPY_FAILURES:
                continue
            yield np.where(np.isnan(fixed), offset + factor * np.array(found, dtype=float), fixed)

    def feasible(self, batch: Batch, fixed: Floats, theta: Floats) -> Floats:
        """Stretch or shift a start until every value is possible under it."""
        least, most = batch.values[:, 0], batch.values[:, -1]
        for growth in 1e-6 * 4.0 ** np.arange(14):
            rows = np.isinf(self.finite_logliks(batch, theta))
            if not rows.any():
                break
            if np.isnan(fixed[-1]):
                theta[rows, -1] *= 1 + growth
            if np.isnan(fixed[-2]):
                low, high = (end[:, 0] for end in self.support(theta))
                margin = theta[:, -1] * min(growth, 1) / 4
                move = np.maximum(most + margin - high, 0) - np.maximum(low - least + margin, 0)
                theta[rows, -2] += move[rows]
        return theta

    def adjust(self, axes: Coordinates, batch: Batch, theta: Floats) -> None:
        for j, parameter in enumerate(self.parameters[:-2]):
            axes.set_axis(j, 1.0 if parameter.low == 0 else np.maximum(np.abs(theta[:, j]), 1) / 2)
        axes.set_axis(-2, np.minimum(theta[:, -1], summaries.spread(batch)[:, 0]))

    def cautions(self, batch: Batch, fixed: Floats, theta: Floats) -> Iterator[str]:
        if self.built_in(fixed) or not batch.exact or not np.isnan(fixed[-2:]).any():
            return
        low, high = (end[0, 0] for end in self.support(theta))
        spread = summaries.spread(batch)[0, 0]
        ends, inward = batch.values[:1, [0, -1]], np.array([1, -1])
        is_on_end = (ends[0] - [low, high]) * inward < 1e-7 * spread / batch.n**0.5
        # A density that stays bounded, as a uniform's does, has its true maximum there.
        falls = self.logpdf(ends, theta) - self.logpdf(ends + 1e-4 * spread * inward, theta)
        touched = list(compress(("smallest", "largest"), is_on_end & ~(falls[0] < _POLE_DROP)))
        if touched:
            yield Proviso(
                f"The fitted density is unbounded at the {' and the '.join(touched)} value, so the "
                "likelihood has no maximum, and the fit only shows where the search stopped. Fix "
                "loc and scale if you know the limits."
            )
