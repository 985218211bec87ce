"""Any distribution of scipy.stats in the form of a family, with scipy's own parameters."""

import math
import time
from collections import defaultdict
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
from gofcore.distributions.family import Equivalent, Family, Parameter, columns, quiet
from gofcore.distributions.registry import FAMILIES
from gofcore.distributions.scipy.calling import Sliced, hushed
from gofcore.distributions.scipy.equivalents import TWINS, Conversion, Twin
from gofcore.errors import GofError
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
# What scipy's special functions and root finders raise at parameters that they cannot handle.
_FAILURES = (ArithmeticError, ValueError, RuntimeError, TypeError, IndexError, SystemError, Warning)
_MOST_TERMS = 100_000
_WRAPPED = ("scipy.vonmises_line", "scipy.wrapcauchy")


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


def _shape_parameters(distribution: Any) -> Iterator[Parameter]:
    """Read the shapes' ranges where scipy states them. It checks them itself in any case."""
    try:
        stated = {info.name: info for info in distribution._shape_info()}
    except AttributeError:
        stated = {}
    for name in (distribution.shapes or "").replace(",", " ").split():
        low, high = stated[name].domain if name in stated else (-math.inf, math.inf)
        # The stated range includes its ends, and that of a Parameter does not.
        low, high = math.nextafter(low, -math.inf), math.nextafter(high, math.inf)
        # scipy states that nbinom's n is whole, and yet takes any positive number.
        integer = name in stated and stated[name].integrality and distribution.name != "nbinom"
        yield Parameter(name, low, high, "a shape, as scipy defines it", integer=bool(integer))


class ScipyFamily(Family):
    """Parameters are (*shapes, loc, scale). Where a built-in family is the same, that is fitted."""

    use = "see the documentation of scipy.stats"
    slow = True
    is_closed = is_equivariant = True

    def __init__(self, distribution: Any) -> None:
        # Freezing copies a distribution; the original is known by name in another process.
        original = getattr(stats, str(distribution.name), None)
        self.standard = type(original) is type(distribution)
        self.distribution: Any = original if self.standard else distribution
        self.key = "".join(c if c.isalnum() else "_" for c in str(distribution.name))
        self.key = "rv_histogram" if isinstance(distribution, stats.rv_histogram) else self.key
        self._sliced: dict[str, Sliced] = defaultdict(Sliced)
        self.name = self.title = f"scipy.{self.key}"
        self.discrete = isinstance(distribution, stats.rv_discrete)
        self.parameters = (
            *_shape_parameters(distribution),
            Parameter("loc", meaning="a shift", role="location", integer=self.discrete),
            *[Parameter("scale", 0, meaning="a stretch", role="scale")] * (not self.discrete),
        )

    def _identity(self) -> tuple[object, ...]:
        return self.name, self.standard or id(self.distribution)

    def _call(self, method: str, x: Floats, theta: Floats) -> Floats:
        try:
            return self._sliced[method](getattr(self.distribution, method), x, *columns(theta))
        except _FAILURES:
            shape = max(len(x), len(theta)), x.shape[1]
            if shape[0] == 1:
                return np.full(shape, np.nan)
        # One row's parameters should not spoil the others.
        rows = ((x[[i % len(x)]], theta[[i % len(theta)]]) for i in range(shape[0]))
        return np.vstack([self._call(method, *row) for row in rows])

    def logpdf(self, x: Floats, theta: Floats) -> Floats:
        logs = self._call("logpmf" if self.discrete else "logpdf", x, theta)
        return np.where(np.isinf(x), -np.inf, logs)

    def cdf_sf(self, x: Floats, theta: Floats) -> tuple[Floats, Floats]:
        x = np.floor(x) if self.discrete else x
        if self.discrete and type(self.distribution)._cdf is stats.rv_discrete._cdf:
            return self._added_up(x, theta)
        return self._tails(x, theta)

    def _added_up(self, x: Floats, theta: Floats) -> tuple[Floats, Floats]:
        """scipy adds up the chances of all counts to x in one array, which must stay short.

        Further out, the tail is taken to fall as that of a power law does.
        """
        first = self.support(theta)[0]
        last = np.where(np.isfinite(first), first + _MOST_TERMS, np.inf)
        is_far = (x > last) & (x < np.inf)
        if not is_far.any():
            return self._tails(x, theta)
        below, above = self._tails(np.where(is_far, first, x), theta)
        fall = np.exp(self.logpdf(x, theta) - self.logpdf(last, theta)) * (x - first) / _MOST_TERMS
        far = self._tails(last, theta)[1] * np.fmin(np.nan_to_num(fall), 1)
        return np.where(is_far, 1 - far, below), np.where(is_far, far, above)

    def _tails(self, x: Floats, theta: Floats) -> tuple[Floats, Floats]:
        below = np.clip(self._call("cdf", x, theta), 0, 1)
        above = 1 - below
        far = np.nonzero(above < 1e-3)
        if far[0].size:
            values = np.broadcast_to(x, above.shape)[far]
            at = (values[None], theta) if len(theta) == 1 else (values[:, None], theta[far[0]])
            precise = np.clip(self._call("sf", *at).ravel(), 0, 1)
            above[far] = np.where(np.isnan(precise), above[far], precise)
        return below, above

    def ppf(self, u: Floats, theta: Floats) -> Floats:
        return np.maximum(self._call("ppf", u, theta), self.support(theta)[0])

    def isf(self, v: Floats, theta: Floats) -> Floats:
        return np.maximum(self._call("isf", v, theta), self.support(theta)[0])

    def support(self, theta: Floats) -> tuple[Floats, Floats]:
        with hushed():
            low, high = self.distribution.support(*columns(theta))
        return low + np.zeros((len(theta), 1)), high + np.zeros((len(theta), 1))

    def draw(self, rng: np.random.Generator, theta: Floats, size: int, n: int) -> Floats:
        arguments = theta[0].tolist() if len(theta) == 1 else columns(theta)
        whole = zip(self.parameters, arguments, strict=True)
        arguments = [np.int64(value) if each.integer else value for each, value in whole]
        try:
            if type(self.distribution)._rvs is stats.rv_continuous._rvs:
                # scipy would invert the same uniforms, in one call that nothing could stop.
                return np.sort(self._call("ppf", rng.uniform(size=(size, n)), theta), axis=1)
            if self.name in _WRAPPED:
                # scipy wraps these draws after it has moved them, and so out of their own support.
                *shapes, loc, scale = arguments
                return np.sort(
                    loc + scale * self.distribution.rvs(*shapes, 0, 1, (size, n), random_state=rng)
                )
            with hushed():
                x = self.distribution.rvs(*arguments, size=(size, n), random_state=rng)
        except _FAILURES as error:
            raise GofError(
                f"scipy cannot draw from {self.name} here. Try another family."
            ) from error
        return np.sort(np.asarray(x, dtype=float), axis=1)

    def fixed_turn(self, fixed: Floats) -> tuple[float, float] | None:
        if self.name not in _WRAPPED or np.isnan(fixed[-2:]).any():
            return None
        return float(fixed[-2] + fixed[-1] * self.distribution.a), float(fixed[-1] * math.tau)

    def tail_index(self, theta: Floats) -> float:
        return measured_tail_index(self, theta)

    def conflict(self, fixed: Floats) -> str | None:
        if self.discrete and np.isnan(fixed).any():
            return (
                "scipy's distributions of counts need all their parameters given, loc too. "
                "To fit counts, use poisson, binomial, negative_binomial or geometric"
            )
        shapes = fixed[: self.distribution.numargs]
        with np.errstate(all="ignore"):
            if not np.isnan(shapes).any() and np.isnan(self.distribution.support(*shapes)[0]):
                return "scipy does not allow these shapes. See its documentation for their ranges"
        return None

    @quiet
    def built_in(self, fixed: Floats) -> tuple[Family, Floats, Twin] | None:
        """Find a built-in family that is the same given these fixed values, and convert them."""
        for twin in (each for each in TWINS if each.key == self.key and self.standard):
            family, ours = FAMILIES[twin.family], np.array(twin.ours(*fixed), dtype=float)
            pairs = zip(family.parameters, ours, strict=True)
            valid = all(np.isnan(value) or each.admits(value) for each, value in pairs)
            same_freedom = np.isnan(ours).sum() == np.isnan(fixed).sum()
            needed = np.array(twin.theirs(*ours * np.nan))
            if valid and same_freedom and (np.isnan(needed) | (needed == fixed)).all():
                return family, ours, twin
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
        for first, step in ((1.5, 0), (0.5, 0), (0.5, 1), (2.5, -2)):
            shapes = first + step * np.arange(len(fixed) - 2)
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
            except _FAILURES:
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


@quiet
def measured_tail_index(family: Family, theta: Floats) -> float:
    """Read a power law off far quantiles, where the index is the same over two stretches."""
    levels, index = np.array([[1e-4, 1e-6, 1e-8, 1e-10]]), math.inf
    for quantiles in (family.ppf(levels, theta)[0], family.isf(levels, theta)[0]):
        near, far = np.diff(np.log(np.abs(np.diff(quantiles)))) / math.log(100)
        if far > 0.02 and abs(far / near - 1) < 0.05:
            index = min(index, round(1 / float(far), 2))
    return index
