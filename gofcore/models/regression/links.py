"""Which parameter of each family the other columns move, and on what scale."""

from dataclasses import dataclass

import numpy as np

from gofcore.arrays import Floats
from gofcore.models.family import Family, Parameter

#: For each family, the parameter that sets the level, and the one that sets the spread.
MOVED: dict[str, tuple[str, str | None]] = {
    "normal": ("mean", "sd"),
    "logistic": ("location", "scale"),
    "student_t": ("location", "scale"),
    "gumbel": ("location", "scale"),
    "gev": ("location", "scale"),
    "lognormal": ("meanlog", "sdlog"),
    "weibull": ("scale", "shape"),
    "loglogistic": ("scale", "shape"),
    "gamma": ("scale", "shape"),
    "exponential": ("scale", None),
    "rayleigh": ("scale", None),
    "poisson": ("mean", None),
    "negative_binomial": ("mean", "size"),
}
# Beyond these, a density can pile up on as many rows as there are effects, without limit.
_LEAST = {("student_t", "df"): 0.7, ("gev", "shape"): -0.9}
_MOST = {("gev", "shape"): 1.5}
_AT_INFINITY = 1e7


@dataclass(frozen=True)
class Link:
    """A parameter as a place on a line, from `low` to `high`.

    The place is the parameter to this `power`; for 0, its logarithm. A shape whose limit at
    infinity is a distribution too has -1, so that the limit is a few steps away.
    """

    power: int
    low: float = -np.inf
    high: float = np.inf

    def forward(self, value: Floats) -> Floats:
        return value ** float(self.power) if self.power else np.log(value)

    def backward(self, place: Floats) -> Floats:
        return np.exp(place) if not self.power else place if self.power > 0 else 1 / place


def link(family: Family, parameter: Parameter, *, varies: bool) -> Link:
    """Return the link of a parameter, which `varies` if it differs between rows."""
    key = family.name, parameter.name
    if parameter.limit and not varies:
        return Link(-1, 1 / _AT_INFINITY, 1 / _LEAST.get(key, 1e-6))
    if parameter.low == 0:
        return Link(0)
    return Link(1, _LEAST.get(key, -np.inf), _MOST.get(key, np.inf))
