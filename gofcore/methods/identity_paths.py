"""Paths of the empirical identity process (Bibbona, Pistone and Gasparini, 2018).

The n values cut the unit interval into n + 1 pieces, and every path is smooth within a piece. A
point of a path is therefore named by its piece and the fraction of the way through it, which tells
the two sides of a jump apart even where values are tied.
"""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from gofcore.arrays import Floats, Ints
from gofcore.methods.transform.pit import Pit


@dataclass(frozen=True, eq=False)
class Trace:
    """The paths at some points `t` of the unit interval; all arrays have one shape."""

    n: int
    piece: Ints
    """How many values lie to the left."""
    fraction: Floats
    t: Floats
    lower: Floats
    """The lower identity function: the nearest value to the left, or 0."""
    upper: Floats
    """The upper identity function: the nearest value to the right, or 1."""
    integrated: Floats
    """I_n of (1), the integral of minus the lower process."""
    integrated_upper: Floats
    """The integral of the upper process (section 3.2)."""

    @property
    def mean(self) -> Floats:
        """The identity function R_n."""
        return (self.lower + self.upper) / 2

    @property
    def ecdf(self) -> Floats:
        return self.piece / self.n

    def magnified(self, function: Floats) -> Floats:
        """Turn an identity function R into its process Y = (n + 1)(R − t)."""
        return (self.n + 1) * (function - self.t)

    def centred(self, integral: Floats) -> Floats:
        """Turn an integrated process I into 2√(n + 1)(I − F_n), of Theorem 4."""
        return 2 * math.sqrt(self.n + 1) * (integral - self.ecdf)


@dataclass(frozen=True, eq=False)
class IdentityPaths:
    """One sample's paths: the n + 2 `knots` from 0 to 1, and the `integral` I_n at each."""

    knots: Floats
    integral: Floats

    @classmethod
    def of(cls, pit: Pit) -> IdentityPaths:
        """Build the paths of the first sample.

        For rounded values each piece's area is its expectation given the cells, as in d_n.
        """
        knots = np.concatenate([[0.0], pit.u[0], [1.0]])
        squares = np.square(np.diff(knots))
        if pit.excess is not None:
            squares += pit.excess[0]
        return cls(knots, np.append(0, np.cumsum(squares) * (pit.n + 1) / 2))

    @property
    def n(self) -> int:
        return len(self.knots) - 2

    def within(self, piece: Ints, fraction: Floats) -> Trace:
        """Return the paths at a fraction of the way through each piece, by (3)."""
        lower, upper = self.knots[piece], self.knots[piece + 1]
        before, after = self.integral[piece], self.integral[piece + 1]

        def between(start: Floats, end: Floats, weight: Floats) -> Floats:
            return start * (1 - weight) + end * weight

        return Trace(
            self.n,
            piece,
            fraction,
            between(lower, upper, fraction),
            lower,
            upper,
            between(before, after, fraction**2),
            between(before, after, 1 - (1 - fraction) ** 2),
        )

    def at(self, t: Floats) -> Trace:
        """Return the paths at points of the unit interval; they are continuous from the right."""
        piece = np.searchsorted(self.knots[1:-1], t, side="right").astype(np.int64)
        width = self.knots[piece + 1] - self.knots[piece]
        fraction = np.divide(t - self.knots[piece], width, out=np.ones(len(t)), where=width > 0)
        return self.within(piece, fraction)

    def trace(self, pieces: Ints | None = None, points: int = 600) -> Trace:
        """Follow the paths through all pieces, or the chosen ones, for drawing.

        Each piece gets its two ends, and a share of about `points` more by its length.
        """
        chosen = np.arange(self.n + 1) if pieces is None else pieces
        steps = 1 + (points * (self.knots[chosen + 1] - self.knots[chosen])).astype(np.int64)
        firsts = np.cumsum(steps + 1) - (steps + 1)
        taken = np.arange((steps + 1).sum()) - np.repeat(firsts, steps + 1)
        return self.within(np.repeat(chosen, steps + 1), taken / np.repeat(steps, steps + 1))

    def extremes(self) -> tuple[Floats, Floats]:
        """Return 2√(n + 1)(I_n − F_n) at the start and the end of each piece; it rises between."""
        ecdf = np.arange(self.n + 1) / self.n
        scale = 2 * math.sqrt(self.n + 1)
        return scale * (self.integral[:-1] - ecdf), scale * (self.integral[1:] - ecdf)

    def supremum(self) -> Trace:
        """Return the one point at which the process is furthest from 0; that distance is d_n."""
        lowest, highest = self.extremes()
        above = highest.max() >= -lowest.min()
        piece = highest.argmax() if above else lowest.argmin()
        return self.within(np.array([piece]), np.array([float(above)]))


def limit_paths(count: int, steps: int, rng: np.random.Generator) -> tuple[Floats, Floats]:
    """Return `steps` + 1 even points of the unit interval, and `count` paths of V of (7) there."""
    t = np.linspace(0, 1, steps + 1)
    wiener = np.zeros((count, steps + 1))
    wiener[:, 1:] = np.cumsum(rng.standard_normal((count, steps)), axis=1) / math.sqrt(steps)
    return t, 2 * math.sqrt(5) * wiener - 2 * (math.sqrt(5) - 1) * t * wiener[:, -1:]
