"""Coordinates for the solver, in which every likelihood looks alike whatever the data's units."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import special

from gofcore.arrays import Flags, Floats, Ints
from gofcore.distributions.family import Parameter


class Link(NamedTuple):
    """A monotone map from a parameter to the scale on which it is searched for, and back."""

    forward: Callable[[Floats], Floats]
    backward: Callable[[Floats], Floats]


IDENTITY = Link(np.positive, np.positive)
LOG = Link(np.log, np.exp)
LOGIT = Link(special.logit, special.expit)
RECIPROCAL = Link(np.reciprocal, np.reciprocal)


def _log_above_one(value: Floats) -> Floats:
    return np.log(value - 1)


def _above_one(place: Floats) -> Floats:
    return 1 + np.exp(place)


def near_infinity(knee: float = 1.0) -> Link:
    """Return the link log(1 + knee / x), in which a limit at infinity is an ordinary point."""
    return Link(lambda x: np.log1p(knee / x), lambda y: knee / np.expm1(y))


def natural_link(parameter: Parameter) -> Link:
    """Return the link that opens up a parameter's range."""
    if parameter.low == 1 and parameter.high == np.inf:
        return Link(_log_above_one, _above_one)
    if parameter.low != 0:
        return IDENTITY
    return LOGIT if parameter.high == 1 else LOG


@dataclass(eq=False)
class Coordinates:
    """Puts each row's linked free parameters at ``link(origin) + basis @ point``.

    `basis` is (B, p, p), and `limits` is (2, B, p) on the parameters' own scale, NaN for none.
    A limit needs its parameter to have an axis to itself. `finish` turns the searched values
    into the family's parameters, where they differ. A search ends early at the parameters that
    `halts` marks.
    """

    origin: Floats
    free: Flags
    links: Sequence[Link]
    basis: Floats
    limits: Floats
    finish: Callable[[Floats], Floats] = np.asarray
    halts: Callable[[Floats], Flags] | None = None
    #: With a `finish`, the links in which the family gives its derivatives.
    own_links: Sequence[Link] = ()

    @classmethod
    def around(cls, origin: Floats, free: Flags, parameters: Sequence[Parameter]) -> "Coordinates":
        """Measure locations in units of the scale, and other parameters on their natural links."""
        size, p = origin.shape
        basis = np.zeros((size, p, p))
        roles = [parameter.role for parameter in parameters]
        for j, role in enumerate(roles):
            basis[:, j, j] = origin[:, roles.index("scale")] if role == "location" else 1.0
        links = [natural_link(parameter) for parameter in parameters]
        return cls(origin, free, links, basis, np.full((2, size, p), np.nan))

    def limit(self, j: int, low: float | Floats, high: float | Floats) -> None:
        """Keep parameter j, if it is free, between two values."""
        if self.free[j]:
            self.limits[0, :, j], self.limits[1, :, j] = low, high
            self.origin[:, j] = np.minimum(np.maximum(self.origin[:, j], low), high)

    def halt(self, where: Callable[[Floats], Flags]) -> None:
        """End a search early at the parameters that `where` marks, as well as where it did."""
        before = self.halts
        self.halts = where if before is None else lambda theta: before(theta) | where(theta)

    def axes(self, rows: Ints | slice) -> Floats:
        """Return the (R, q, q) basis of the free parameters."""
        basis = self.basis[rows]
        return basis if self.free.all() else basis[:, self.free][:, :, self.free]

    def theta(self, points: Floats, rows: Ints | slice) -> Floats:
        """Turn (..., R, q) points into (... * R, p) parameters."""
        origin = self.origin[rows]
        moves = np.einsum("ijk,...ik->...ij", self.axes(rows), points)
        theta = np.empty((*points.shape[:-1], origin.shape[1]))
        theta[...] = origin
        for k, j in enumerate(self.free.nonzero()[0].tolist()):
            link = self.links[j]
            theta[..., j] = link.backward(link.forward(origin[:, j]) + moves[..., k])
        return self.finish(theta.reshape(-1, origin.shape[1]))

    def bounds(self) -> tuple[Floats, Floats]:
        """Return the limits as (B, q) coordinates."""
        free = self.free.nonzero()[0].tolist()
        shape = len(self.origin), len(free)
        low, high = np.full(shape, -np.inf), np.full(shape, np.inf)
        for k, j in enumerate(free):
            if not np.isnan(self.limits[0, 0, j]):
                link = self.links[j].forward
                ends = (link(self.limits[:, :, j]) - link(self.origin[:, j])) / self.basis[:, j, j]
                low[:, k], high[:, k] = np.minimum(*ends), np.maximum(*ends)
        return low, high
