"""Models from scipy.stats: ``scipy.NAME``, frozen distributions and random variables."""

import math
from difflib import get_close_matches
from functools import cache
from typing import Any

import numpy as np
from scipy import stats

from gofcore import checks
from gofcore.arrays import Floats
from gofcore.distributions.families.von_mises import VonMises
from gofcore.distributions.family import Family
from gofcore.distributions.model import Model
from gofcore.distributions.registry import FAMILIES
from gofcore.distributions.scipy.equivalents import TWINS
from gofcore.distributions.scipy.family import ScipyFamily, measured_tail_index
from gofcore.errors import GofError

# By a variable's class: the same built-in family, and its parameters as scipy's names or numbers.
_VARIABLES: dict[str, tuple[str, tuple[str | float, ...]]] = {
    "Normal": ("normal", ("mu", "sigma")),
    "StandardNormal": ("normal", (0, 1)),
    "Uniform": ("uniform", ("a", "b")),
    "Logistic": ("logistic", (0, 1)),
    "Binomial": ("binomial", ("n", "p")),
}


@cache
def names() -> tuple[str, ...]:
    """Return the NAMEs that ``scipy.NAME`` can fit: scipy's continuous distributions."""
    return tuple(sorted(n for n, d in vars(stats).items() if isinstance(d, stats.rv_continuous)))


def spellings() -> dict[str, str]:
    """Map scipy's names to the model strings that their users are likely to want."""
    built_in = {twin.key: twin.family for twin in reversed(TWINS)}
    return {name: f"scipy.{name}" for name in names()} | built_in | {"vonmises": "von_mises"}


def family_named(name: str) -> ScipyFamily:
    """Return the family of one of scipy's distributions."""
    if isinstance(found := vars(stats).get(name), stats.rv_continuous | stats.rv_discrete):
        return ScipyFamily(found)
    nearest = [f"scipy.{near}" for near in get_close_matches(name, names(), n=3)]
    hint = (
        f"Did you mean {' or '.join(nearest)}?" if nearest else "One that it has is scipy.skewnorm."
    )
    raise GofError(f"scipy.stats has no continuous distribution {checks.shown(name)}. {hint}")


def from_object(candidate: Any) -> Model | None:
    """Convert a distribution or a random variable of scipy's; give None for anything else."""
    if hasattr(candidate, "iccdf"):
        return _from_variable(candidate)
    if getattr(candidate, "__name__", "") == "cdf" and hasattr(candidate, "__self__"):
        owner = candidate.__self__
        if hasattr(owner, "dist") or getattr(owner, "numargs", None) == 0:
            return from_object(owner if hasattr(owner, "dist") else owner.freeze())
    if isinstance(candidate, stats.rv_histogram):
        # A histogram has its own place and scale, so none is fitted.
        candidate = candidate.freeze()
    if isinstance(candidate, stats.rv_continuous):
        return on_circle(Model(ScipyFamily(candidate)))
    if isinstance(candidate, stats.rv_discrete) and not candidate.shapes:
        candidate = candidate.freeze()
    if not isinstance(getattr(candidate, "dist", None), stats.rv_continuous | stats.rv_discrete):
        return None
    family = ScipyFamily(candidate.dist)
    order = [parameter.name for parameter in family.parameters]
    values = (
        {"loc": 0, "scale": 1} | dict(zip(order, candidate.args, strict=False)) | candidate.kwds
    )
    if any(np.size(value) != 1 for value in values.values()):
        raise GofError(
            f"The frozen {family.name} has arrays for parameters. Give one distribution, or a list "
            "with a distribution for each value."
        )
    model = Model(family, {name: np.asarray(values[name]).item() for name in order})
    if found := family.built_in(model.template):
        built_in, theta, _ = found
        return Model(built_in, zip((p.name for p in built_in.parameters), theta, strict=True))
    return on_circle(model)


def on_circle(model: Model) -> Model:
    """Return scipy's vonmises as `von_mises`, and any other model as it is.

    scipy's density goes round and its CDF passes 1, so it is no law on the line. Its scale sets the
    length of a turn, and cannot be fitted.
    """
    if model.family.name != "scipy.vonmises":
        return model
    fixed = dict(model.fixed)
    family = VonMises().with_options({"period": math.tau * fixed.pop("scale", 1)})
    names = {"kappa": "concentration", "loc": "mean"}
    # A kappa of 0 is the even law, which von_mises has only as a limit.
    fixed |= {"kappa": 1e-30} if fixed.get("kappa") == 0 else {}
    return Model(family, {names[name]: value for name, value in fixed.items()})


def _from_variable(variable: Any) -> Model:
    """Return a variable's fully specified model; for a class such as Normal, the free family."""
    kind = variable if isinstance(variable, type) else type(variable)
    known = _VARIABLES.get(kind.__name__) if kind.__module__.startswith("scipy.") else None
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
