"""scipy's random variables: ``scipy.stats.Normal()``, and whatever is made from its kind."""

from typing import Any

import numpy as np

from gofcore.arrays import Floats
from gofcore.distributions.family import Family
from gofcore.distributions.model import Model
from gofcore.distributions.registry import FAMILIES
from gofcore.distributions.scipy.distribution import measured_tail_index
from gofcore.errors import GofError

# By scipy's class: the same built-in family, and its parameters as scipy's names or as numbers.
_BUILT_IN: dict[str, tuple[str, tuple[str | float, ...]]] = {
    "Normal": ("normal", ("mu", "sigma")),
    "StandardNormal": ("normal", (0, 1)),
    "Uniform": ("uniform", ("a", "b")),
    "Logistic": ("logistic", (0, 1)),
    "Binomial": ("binomial", ("n", "p")),
}


def as_variable_model(variable: Any) -> Model:
    """Return a variable's fully specified model; for a class such as Normal, the free family."""
    kind = variable if isinstance(variable, type) else type(variable)
    known = _BUILT_IN.get(kind.__name__) if kind.__module__.startswith("scipy.") else None
    if variable is kind:
        if known is None:
            raise GofError(
                "This class of scipy's variables cannot be fitted. Give it its parameters, or "
                "name the family to fit in a string, such as 'gamma' or 'scipy.skewnorm'."
            )
        return Model(FAMILIES[known[0]])
    ends = np.array(variable.support(), dtype=float)
    if ends.size != 2 or np.isnan(ends).any():
        raise GofError(
            "This variable of scipy's has arrays or invalid values for parameters. Give one valid "
            "distribution."
        )
    if known is None:
        return Model(RandomVariable(variable))
    family = FAMILIES[known[0]]
    values = (np.asarray(getattr(variable, str(each), each)).item() for each in known[1])
    return Model(family, zip((each.name for each in family.parameters), values, strict=True))


def is_discrete(variable: Any) -> bool:
    """Say whether a variable takes whole numbers. scipy keeps its base classes private."""
    return any(base.__name__ == "DiscreteDistribution" for base in type(variable).__mro__)


class RandomVariable(Family):
    """One distribution, as a family that has no parameters."""

    parameters = ()
    slow = True
    is_closed = True

    def __init__(self, variable: Any) -> None:
        self.variable, self.discrete = variable, is_discrete(variable)
        self.name = self.title = " ".join(str(variable).split())
        low, high = np.ravel(variable.support()).tolist()
        self.domain = low, high

    def _call(self, method: str, x: Floats, theta: Floats) -> Floats:
        return np.asarray(getattr(self.variable, method)(x)) + np.zeros((len(theta), 1))

    def logpdf(self, x: Floats, theta: Floats) -> Floats:
        return self._call("logpmf" if self.discrete else "logpdf", x, theta)

    def cdf_sf(self, x: Floats, theta: Floats) -> tuple[Floats, Floats]:
        # Between whole numbers, scipy interpolates the CDF of counts.
        x = np.floor(x) if self.discrete else x
        return self._call("cdf", x, theta), self._call("ccdf", x, theta)

    def ppf(self, u: Floats, theta: Floats) -> Floats:
        return self._call("icdf", u, theta)

    def isf(self, v: Floats, theta: Floats) -> Floats:
        return self._call("iccdf", v, theta)

    def draw(self, rng: np.random.Generator, theta: Floats, size: int, n: int) -> Floats:
        return np.sort(self.variable.sample((size, n), rng=rng).reshape(size, n).astype(float))

    def tail_index(self, theta: Floats) -> float:
        return measured_tail_index(self, theta)

    def _identity(self) -> tuple[object, ...]:
        return self.name, id(self.variable)
