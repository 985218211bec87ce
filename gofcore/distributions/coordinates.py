"""A family's parameters on scales that do not depend on the data's units, with their bounds."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
from scipy import special

from gofcore.arrays import Flags, Floats, Ints


class Link(NamedTuple):
    """A monotone map from a parameter to the scale on which it is searched for, and back."""

    forward: Callable[[Floats], Floats]
    backward: Callable[[Floats], Floats]
    #: In a regression, the bounds on that scale.
    low: float = -np.inf
    high: float = np.inf


IDENTITY = Link(np.positive, np.positive)
LOG = Link(np.log, np.exp)
LOGIT = Link(special.logit, special.expit)
RECIPROCAL = Link(np.reciprocal, np.reciprocal)
LOG_ABOVE_ONE = Link(lambda x: np.log(x - 1), lambda y: 1 + np.exp(y))


def near_infinity(knee: float = 1.0) -> Link:
    """Return the link log(1 + knee / x), in which a limit at infinity is an ordinary point."""
    return Link(lambda x: np.log1p(knee / x), lambda y: knee / np.expm1(y))


@dataclass(eq=False)
class Coordinates:
    """Puts each row's linked free parameters at ``link(origin) + basis @ point``.

    `origin` is (B, p) and `basis` is (B, p, p).
    """

    origin: Floats
    free: Flags
    links: Sequence[Link]
    basis: Floats
    #: The lower and upper bounds, (2, B, p), on the parameters' own scale; NaN for none.
    limits: Floats = field(init=False)
    #: Converts the searched values to the family's parameters, where the two differ.
    to_parameters: Callable[[Floats], Floats] = np.asarray
    #: With `to_parameters`, the links in which the family gives its derivatives.
    own_links: Sequence[Link] = ()
    #: Marks the parameters at which a search ends early.
    stops: Callable[[Floats], Flags] | None = None

    def __post_init__(self) -> None:
        self.limits = np.full((2, *self.origin.shape), np.nan)

    def set_axis(self, j: int, unit: float | Floats, link: Link | None = None) -> None:
        """Let a step of 1 move parameter j by `unit`, on the scale of `link` if that is given."""
        self.basis[:, j, j] = unit
        self.links = [link if link and k == j else each for k, each in enumerate(self.links)]

    def limit(self, j: int, low: float | Floats, high: float | Floats) -> None:
        """Keep parameter j, if it is free, between two values. It needs an axis to itself."""
        if self.free[j]:
            self.limits[0, :, j], self.limits[1, :, j] = low, high
            self.origin[:, j] = np.minimum(np.maximum(self.origin[:, j], low), high)

    def stop_where(self, marks: Callable[[Floats], Flags]) -> None:
        """Add a condition on the parameters under which a search ends early."""
        before = self.stops
        self.stops = marks if before is None else lambda theta: before(theta) | marks(theta)

    def start(self) -> Floats:
        """Return the family's (B, p) parameters at the origin."""
        return self.to_parameters(self.origin.copy())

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
        return self.to_parameters(theta.reshape(-1, origin.shape[1]))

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
