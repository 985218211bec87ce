"""Scales on which each estimate of a fit moves about one for one with its parameter."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from gofcore.arrays import Flags, Floats
from gofcore.distributions.coordinates import RECIPROCAL, Link
from gofcore.distributions.family import natural_link
from gofcore.distributions.model import Model

MOST_PARAMETERS = 3
_RUNAWAY = 1000.0  # A refit this many times the estimate is on its way to a limit at infinity.
_MOST_PILED = 0.05


@dataclass(frozen=True, eq=False)
class ParameterScales:
    """The free parameters as unbounded coordinates: logarithms of positive ones, for instance.

    A shape whose limit at infinity is a distribution too, like Student's degrees of freedom, has
    its reciprocal as coordinate. That limit is at `floor`, which is −∞ for the others. `errors`
    are the estimates' bootstrap standard errors in these coordinates.
    """

    theta: Floats
    links: dict[int, Link]
    floor: Floats
    errors: Floats

    @classmethod
    def of(
        cls, model: Model, theta: Floats, refits: Floats, most: int = MOST_PARAMETERS
    ) -> Self | None:
        """Return the scales; or None if the fit is too irregular for the implicit bootstrap."""
        free = {j: p for j, p in enumerate(model.family.parameters) if p.name in model.free}
        if len(free) > most or any(p.integer for p in free.values()):
            return None
        links, floor = {}, np.full(len(free), -np.inf)
        for k, (j, parameter) in enumerate(free.items()):
            links[j] = natural_link(parameter)
            largest = max(refits[:, j].max(), theta[0, j])
            positive_shape = (parameter.role, parameter.low, parameter.high) == ("shape", 0, np.inf)
            if positive_shape and largest > _RUNAWAY * np.quantile(refits[:, j], 0.1):
                links[j], floor[k] = RECIPROCAL, 1 / largest
        scales = cls(theta, links, floor, np.ones(len(free)))
        target, coordinates = scales.coordinates(theta), scales.coordinates(refits)
        errors = np.subtract(*np.quantile(coordinates, [0.84, 0.16], axis=0)) / 2
        scales = replace(scales, errors=np.where(errors > 0, errors, coordinates.std(axis=0)))
        is_finite = np.isfinite([*target[0], *np.log(scales.errors)]).all()
        if not is_finite or scales.at_limit(target).any():
            return None
        # Shapes may pile up at a bound of the solver. So may a threshold at a cell's edge, but
        # that edge moves with it.
        bounded = np.array([p.role == "shape" for p in free.values()]) & np.isinf(floor)
        for end in (coordinates.min(axis=0), coordinates.max(axis=0)):
            piled = np.sum(np.abs(coordinates - end) < 1e-6 * scales.errors, axis=0)
            if np.any(bounded & (piled > max(_MOST_PILED * len(coordinates), 2))):
                return None
        return scales

    def coordinates(self, theta: Floats) -> Floats:
        """Map rows of all parameters to rows of coordinates."""
        return np.column_stack([link.forward(theta[:, j]) for j, link in self.links.items()])

    def parameters(self, coordinates: Floats) -> Floats:
        """Map rows of coordinates back, stopping at the family's limit."""
        return unlinked(self.theta, self.links, np.maximum(coordinates, self.floor))

    def at_limit(self, coordinates: Floats) -> Flags:
        """Say which coordinates cannot be told from the family's limit."""
        return coordinates < self.floor + 1e-3 * self.errors


def unlinked(theta: Floats, links: dict[int, Link], coordinates: Floats) -> Floats:
    """Return a row of parameters for each of coordinates. Those with no link are as in `theta`."""
    theta = theta.repeat(len(coordinates), axis=0)
    for axis, (j, link) in enumerate(links.items()):
        theta[:, j] = link.backward(coordinates[:, axis])
    return theta
