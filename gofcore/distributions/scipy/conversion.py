"""Models from scipy.stats: by name, as ``scipy.NAME``, or as frozen distributions."""

import math
from difflib import get_close_matches
from functools import cache
from typing import Any

import numpy as np
from scipy import stats

from gofcore import checks
from gofcore.distributions.families.von_mises import VonMises
from gofcore.distributions.model import Model
from gofcore.distributions.scipy.equivalents import BUILT_IN
from gofcore.distributions.scipy.family import ScipyFamily
from gofcore.distributions.scipy.variables import as_variable_model
from gofcore.errors import GofError


@cache
def names() -> tuple[str, ...]:
    """Return the NAMEs that ``scipy.NAME`` can fit: scipy's continuous distributions."""
    return tuple(sorted(n for n, d in vars(stats).items() if isinstance(d, stats.rv_continuous)))


def spellings() -> dict[str, str]:
    """Map scipy's names to the model strings that their users are likely to want."""
    built_in = {name: each[0].family for name, each in BUILT_IN.items()}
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
        return as_variable_model(candidate)
    if getattr(candidate, "__name__", "") == "cdf" and hasattr(candidate, "__self__"):
        owner = candidate.__self__
        if hasattr(owner, "dist") or getattr(owner, "numargs", None) == 0:
            return from_object(owner if hasattr(owner, "dist") else owner.freeze())
    if isinstance(candidate, stats.rv_histogram):
        candidate = (
            candidate.freeze()
        )  # A histogram has its own place and scale, so none is fitted.
    if isinstance(candidate, stats.rv_continuous):
        return on_circle(Model(ScipyFamily(candidate)))
    if isinstance(candidate, stats.rv_discrete) and not candidate.shapes:
        candidate = candidate.freeze()
    if not isinstance(getattr(candidate, "dist", None), stats.rv_continuous | stats.rv_discrete):
        return None
    family = ScipyFamily(candidate.dist)
    order = [parameter.name for parameter in family.parameters]
    values = {
        "loc": 0,
        "scale": 1,
        **dict(zip(order, candidate.args, strict=False)),
        **candidate.kwds,
    }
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
