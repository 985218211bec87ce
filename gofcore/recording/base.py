"""What is written down of a value. Data and replicates pass through the same `Recording`."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from typing import Protocol

import numpy as np

from gofcore import formatting
from gofcore.arrays import Floats
from gofcore.recording.batch import Batch

Sampler = Callable[[np.random.Generator, int], Batch]


class Law(Protocol):
    """What a recording needs of a family of distributions."""

    def draw(self, rng: np.random.Generator, theta: Floats, size: int, n: int) -> Floats: ...
    def cdf(self, x: Floats, theta: Floats) -> Floats: ...
    def cdf_sf(self, x: Floats, theta: Floats) -> tuple[Floats, Floats]: ...
    def ppf(self, u: Floats, theta: Floats) -> Floats: ...
    def isf(self, v: Floats, theta: Floats) -> Floats: ...


class Recording(ABC):
    """A way to write values down. A new kind defines `step`, `snap`, `bounds` and `describe`.

    The other methods follow from those, and a kind overrides them only to be quicker or more
    precise. Recordings are hashable.
    """

    step: float
    """The typical width of an interval."""
    keeps_rows = False
    """Whether samples stay in the order of their rows. Otherwise they are sorted."""
    is_table = False
    """Whether a sample is only a row of counts in fixed classes, however large it is."""
    hidden: tuple[str, ...] = ()
    """Those of the `losses` that go beyond rounding: "censored". They rule out some methods."""
    censors: bool = False
    """Whether some rows are known only by their limits."""

    @abstractmethod
    def snap(self, x: Floats) -> Floats:
        """Return what is written down for each x. It never falls as x rises."""

    @abstractmethod
    def bounds(self, x: Floats) -> tuple[Floats, Floats]:
        """Return the ends of the interval of all values that are written down as x is."""

    @abstractmethod
    def describe(self) -> str:
        """Finish the sentence "The values were recorded ..."."""

    @property
    def losses(self) -> tuple[str, ...]:
        """Name each thing that hides part of a value: "recorded in steps of 1"."""
        return (f"recorded {self.describe()}",)

    def resized(self, n: int) -> "Recording":
        """Return the recording for samples of n rows, where it treats each row in its own way."""
        return self

    def pit_size(self, n: int) -> int:
        """Return how many transformed values stand for n rows."""
        return n

    @property
    def summary(self) -> str:
        """Finish the phrase "272 values, ..."."""
        return formatting.listing(self.losses) or "taken as exact"

    def batch(self, values: Floats, counts: Floats) -> Batch:
        """Return rows of distinct recorded values, and their counts, as a batch."""
        return Batch(values, counts, self.bounds(values))

    def record(self, draws: Floats) -> Batch:
        """Write down sorted rows of draws."""
        # Imported here, so that reading a file need not wait for numba.
        from gofcore.recording.counting import runs

        return self.batch(*runs(self.snap(draws)))

    def record_quantiles(self, law: Law, theta: Floats, uniforms: Floats) -> Batch:
        """Write down the draws that each row of parameters makes of its sorted uniforms."""
        return self.record(law.ppf(uniforms, theta))

    def sampler(self, law: Law, theta: Floats, n: int) -> Sampler:
        """Return a function that draws and records a number of samples of n values."""
        return partial(self._draw, law, theta, n)

    def _draw(self, law: Law, theta: Floats, n: int, rng: np.random.Generator, size: int) -> Batch:
        return self.record(law.draw(rng, theta, size, n))

    def within(self, low: Floats, high: Floats) -> tuple[Floats, Floats]:
        """Return the first and last values that can be written down between two bounds."""
        return self.snap(low + 1e-3 * self.step), self.snap(high - 1e-3 * self.step)

    def bin_edges(self, low: float, high: float, bins: float, most: int) -> Floats:
        """Cover a range with about so many `bins`, at `most`, none of which splits an interval."""
        even = np.linspace(low, high, int(np.clip(np.ceil(bins), 1, most)) + 1)
        starts, stops = self.bounds(even)
        edges = np.append(starts[:-1], stops[-1])
        return np.unique(np.where(np.isfinite(edges), edges, even))


@dataclass(frozen=True)
class Exact(Recording):
    """Every digit of a value is written down."""

    step = 0.0

    def snap(self, x: Floats) -> Floats:
        return x

    def bounds(self, x: Floats) -> tuple[Floats, Floats]:
        return x, x

    def describe(self) -> str:
        return "exactly"

    @property
    def losses(self) -> tuple[str, ...]:
        return ()

    def batch(self, values: Floats, counts: Floats) -> Batch:
        return Batch(values, counts)

    def record(self, draws: Floats) -> Batch:
        return Batch(draws)


EXACT = Exact()


@dataclass(frozen=True, eq=False)
class Layered(Recording):
    """A recording that leaves it to another, its `rounding`, to write down a value that is seen."""

    rounding: Recording
    hidden: tuple[str, ...] = field()
    censors: bool = field()

    @property
    def step(self) -> float:  # type: ignore[override]
        return self.rounding.step

    @property
    def losses(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys((*self.rounding.losses, *self.hidden)))

    def describe(self) -> str:
        return self.rounding.describe()

    def snap(self, x: Floats) -> Floats:
        return self.rounding.snap(x)

    def bounds(self, x: Floats) -> tuple[Floats, Floats]:
        return self.rounding.bounds(x)


def cdf_sf_within(
    law: Law, theta: Floats, window: tuple[Floats, Floats], x: Floats
) -> tuple[Floats, Floats]:
    """Return the CDF and the sf at x, given that the value is in a window."""
    (before, onward), (through, after), at = (law.cdf_sf(each, theta) for each in (*window, x))
    is_high = before > after
    mass = np.maximum(np.where(is_high, onward - after, through - before), 1e-300)
    below = np.where(is_high, onward - at[1], at[0] - before)
    above = np.where(is_high, at[1] - after, through - at[0])
    return np.clip(below / mass, 0, 1), np.clip(above / mass, 0, 1)


def quantiles_within(
    law: Law, theta: Floats, window: tuple[Floats, Floats], u: Floats, step: float
) -> Floats:
    """Invert `cdf_sf_within`. No quantile is so near an end that it would round past it."""
    (before, onward), (through, after) = (law.cdf_sf(end, theta) for end in window)
    if before.mean() >= after.mean():
        x = law.isf(after + (1 - u) * (onward - after), theta)
    else:
        x = law.ppf(before + u * (through - before), theta)
    return np.clip(x, window[0] + 1e-6 * step, window[1] - 1e-6 * step)
