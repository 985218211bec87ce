"""A distribution of which only the CDF is given, as a plain function."""

from collections.abc import Callable
from contextlib import suppress
from typing import Any

import numpy as np

from gofcore.arrays import Floats
from gofcore.distributions.family import Family, quiet
from gofcore.errors import GofError

_POWERS = np.exp2(np.arange(-320, 320, 1 / 8))
# The probability that may be missing at an end, or lie on one point; and a tail's relative error.
_MISSING, _JUMP, _ROUND_OFF = 1e-6, 1e-4, 1e-3
# The nodes of the table that brackets each quantile, and the bisections that then refine it.
_NODES, _STEPS, _ALL_STEPS = 4_096, 24, 60
_OUTSIDE = (ArithmeticError, ValueError)


class CdfFunction(Family):
    """One distribution, as a family that has no parameters.

    A formula such as 1 − exp(−x) or x² is a CDF only within its support. So the function is
    followed outwards from the middle of the values `near`, until it reaches 0 and 1.
    """

    parameters = ()
    is_closed = True

    def __init__(self, function: Callable[[Any], Any], near: Floats) -> None:
        self.function = function
        self.name, self.title = getattr(function, "__name__", "cdf").strip("<>"), "given"
        points = np.concatenate([near, _POWERS, -_POWERS])
        found = self._called(points)
        # The points nearest to the data come first, and each of the others would do less well.
        off = np.where((found > 0) & (found < 1), np.abs(found - 0.5), 9.0)
        off[len(near) :] += 1
        start = float(points[off.argmin()])
        if off.min() >= 9:
            raise self._refusal("it gives no probability between 0 and 1")
        self.domain = self._end(start, -1), self._end(start, 1)
        inside = np.concatenate([self.domain, start + _POWERS, start - _POWERS])
        self._nodes = np.unique(inside.clip(*self.domain))
        levels = (np.arange(_NODES) + 0.5) / _NODES
        self._quantiles = quantiles = self._bisected(levels, _ALL_STEPS)
        self._nodes = np.union1d(self._nodes, quantiles)
        if (self._cdf(quantiles) - levels).max() > _JUMP:
            if not np.allclose(quantiles, quantiles.round(), rtol=0, atol=1e-6):
                raise self._refusal(
                    "it jumps, and not only at whole numbers, as that of counts may"
                )
            self.discrete = True
            self.domain = float(np.ceil(self.domain[0])), float(np.round(self.domain[1]))

    def _refusal(self, fault: str) -> GofError:
        return GofError(
            f"The function {self.name} cannot serve as a CDF: {fault}. Give one that takes x "
            "alone, and rises from 0 to 1; a density will not do."
        )

    @quiet
    def _called(self, x: Floats) -> Floats:
        """Call the function with an array, or with each number. It may fail outside its support."""
        with suppress(TypeError, *_OUTSIDE):
            if (found := np.asarray(self.function(x.copy()), dtype=float)).shape == x.shape:
                return found
        found = np.full(x.shape, np.nan)
        for i, value in enumerate(x.tolist()):
            try:
                with suppress(*_OUTSIDE):
                    result = self.function(value)
                    found[i] = np.nan if isinstance(result, complex) else result
            except TypeError as error:
                raise self._refusal(f"it does not turn a number into one ({error})") from error
        return found

    @quiet
    def _end(self, start: float, side: int) -> float:
        """Follow one tail until it runs out, turns or fails, and close in on that place."""
        points = np.append(start, start + side * _POWERS)
        for _ in range(10):
            tail = self._called(points) if side < 0 else 1 - self._called(points)
            is_past = ~(tail > 0) | (np.diff(tail, prepend=1) > _ROUND_OFF * tail)
            last = int(is_past.argmax()) if is_past.any() else len(points) - 1
            least = np.nan_to_num(tail[: last + 1], nan=1.0).argmin()
            end, left = points[least], tail[least]
            points = np.linspace(points[max(last - 2, 0)], points[last], 101)
        if not left < _MISSING:
            where = f"fall to 0 below {start:.4g}" if side < 0 else f"rise to 1 above {start:.4g}"
            raise self._refusal(f"it does not {where}")
        return round(float(end), 12) + 0 if abs(start) > 1e-3 else float(end)

    def _cdf(self, x: Floats) -> Floats:
        low, high = self.domain
        inside, found = (x >= low) & (x < high), (x >= high).astype(float)
        if inside.any():
            found[inside] = np.nan_to_num(self._called(x[inside])).clip(0, 1)
        return found

    def _bisected(self, levels: Floats, steps: int) -> Floats:
        table = np.maximum.accumulate(self._cdf(self._nodes))
        after = table.searchsorted(levels).clip(1, len(table) - 1)
        low, high = self._nodes[after - 1], self._nodes[after]
        for _ in range(steps):
            middle = low / 2 + high / 2
            reaches = self._cdf(middle) >= levels
            low, high = np.where(reaches, low, middle), np.where(reaches, middle, high)
        return high

    def cdf_sf(self, x: Floats, theta: Floats) -> tuple[Floats, Floats]:
        below = self._cdf(np.floor(x) if self.discrete else x) + np.zeros((len(theta), 1))
        return below, 1 - below

    def ppf(self, u: Floats, theta: Floats) -> Floats:
        found = self._bisected(u, _STEPS) + np.zeros((len(theta), 1))
        return found.round() if self.discrete else found

    def logpdf(self, x: Floats, theta: Floats) -> Floats:
        """Difference the CDF, over a step that grows as the quantiles move apart."""
        after = self._quantiles.searchsorted(x).clip(1, _NODES - 1)
        half = 0.5 if self.discrete else np.diff(self._quantiles)[after - 1] / 10
        low, high = x - half, x + half
        if not self.discrete:
            low, high = low.clip(*self.domain), high.clip(*self.domain)
        mass = self.cdf(high, theta) - self.cdf(low, theta)
        is_possible = (high > low) & ((x == np.floor(x)) | (not self.discrete))
        return np.where(is_possible, np.log(mass.clip(0) / (high - low)), -np.inf)

    def _identity(self) -> tuple[object, ...]:
        return (id(self.function),)
