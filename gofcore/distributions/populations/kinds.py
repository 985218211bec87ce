"""Distributions that samples are drawn from in a power study, and that are never fitted."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Any

import numpy as np

from gofcore.arrays import Floats
from gofcore.distributions.family import Family
from gofcore.recording.base import EXACT, Recording
from gofcore.recording.batch import Batch
from gofcore.recording.grid import COUNTS


class Population(ABC):
    """Something to draw from, with a CDF from which its density can be drawn."""

    #: What the sentence of a study must say of it.
    proviso: str = ""

    @abstractmethod
    def draw(self, rng: np.random.Generator, size: int, n: int) -> Floats:
        """Return `size` sorted rows of n values."""

    @abstractmethod
    def cdf(self, x: Floats) -> Floats:
        """Return the CDF at a one-dimensional array."""

    def sample(self, recording: Recording, rng: np.random.Generator, size: int, n: int) -> Batch:
        """Return `size` samples as a recording writes them down."""
        return recording.record(self.draw(rng, size, n))

    @property
    def recording(self) -> Recording:
        """How its values come written down."""
        return EXACT


@dataclass(frozen=True, eq=False)
class Modelled(Population):
    """One member of a family. If it was fitted to censored or truncated rows, `like` says how."""

    family: Family
    theta: Floats
    like: Recording | None = None

    def sample(self, recording: Recording, rng: np.random.Generator, size: int, n: int) -> Batch:
        if self.like is None:
            return super().sample(recording, rng, size, n)
        return recording.sampler(self.family, self.theta, n)(rng, size)

    def draw(self, rng: np.random.Generator, size: int, n: int) -> Floats:
        return self.family.draw(rng, self.theta, size, n)

    def cdf(self, x: Floats) -> Floats:
        return self.family.cdf(x[None], self.theta)[0]

    @property
    def recording(self) -> Recording:
        return self.like or (COUNTS if self.family.discrete else EXACT)


@dataclass(frozen=True, eq=False)
class Blend(Population):
    """A mixture of frozen scipy distributions."""

    weights: tuple[float, ...]
    parts: tuple[Any, ...]

    def draw(self, rng: np.random.Generator, size: int, n: int) -> Floats:
        which = np.searchsorted(np.cumsum(self.weights)[:-1], rng.random((size, n)), side="right")
        x = np.empty((size, n))
        for number, part in enumerate(self.parts):
            chosen = which == number
            x[chosen] = part.rvs(np.count_nonzero(chosen), random_state=rng)
        x.sort(axis=1)
        return x

    def cdf(self, x: Floats) -> Floats:
        return np.asarray(self.weights) @ np.array([part.cdf(x) for part in self.parts])


@dataclass(frozen=True, eq=False)
class Tabulated(Population):
    """A quantile function that is linear between given points."""

    probabilities: Floats
    quantiles: Floats

    def draw(self, rng: np.random.Generator, size: int, n: int) -> Floats:
        return np.interp(np.sort(rng.random((size, n))), self.probabilities, self.quantiles)

    def cdf(self, x: Floats) -> Floats:
        return np.interp(x, self.quantiles, self.probabilities)
