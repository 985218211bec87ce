"""Any distribution of scipy.stats in the form of a family, with scipy's own parameters."""

import math
from collections import defaultdict
from collections.abc import Iterator
from typing import Any

import numpy as np
from scipy import stats

from gofcore.arrays import Floats
from gofcore.distributions.family import Family, Parameter, columns, quiet
from gofcore.distributions.scipy.calling import Sliced, hushed
from gofcore.errors import GofError

# What scipy's special functions and root finders raise at parameters that they cannot handle.
SCIPY_FAILURES = (
    ArithmeticError,
    ValueError,
    RuntimeError,
    TypeError,
    IndexError,
    SystemError,
    Warning,
)
_MOST_TERMS = 100_000
_WRAPPED = ("scipy.vonmises_line", "scipy.wrapcauchy")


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


class ScipyLaw(Family):
    """The law of a scipy family, without its guess. Parameters are (*shapes, loc, scale)."""

    use = "see the documentation of scipy.stats"
    slow = True
    is_closed = True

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
        except SCIPY_FAILURES:
            shape = max(len(x), len(theta)), x.shape[1]
            if shape[0] == 1:
                return np.full(shape, np.nan)
        # One row's parameters should not spoil the others.
        rows = zip(
            np.broadcast_to(x, shape),
            np.broadcast_to(theta, (shape[0], theta.shape[1])),
            strict=True,
        )
        return np.vstack([self._call(method, row[None], each[None]) for row, each in rows])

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
        except SCIPY_FAILURES as error:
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

    def is_pivotal(self, fixed: Floats) -> bool:
        return not np.isnan(fixed[:-2]).any()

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
def measured_tail_index(family: Family, theta: Floats) -> float:
    """Read a power law off far quantiles, where the index is the same over two stretches."""
    levels, index = np.array([[1e-4, 1e-6, 1e-8, 1e-10]]), math.inf
    for quantiles in (family.ppf(levels, theta)[0], family.isf(levels, theta)[0]):
        near, far = np.diff(np.log(np.abs(np.diff(quantiles)))) / math.log(100)
        if far > 0.02 and abs(far / near - 1) < 0.05:
            index = min(index, round(1 / float(far), 2))
    return index
