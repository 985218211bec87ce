"""A model: a family with some of its parameters fixed."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from difflib import get_close_matches
from numbers import Real

import numpy as np

from gofcore import specs
from gofcore.arrays import Floats
from gofcore.checks import shown
from gofcore.distributions.family import Family, Parameter
from gofcore.errors import GofError
from gofcore.recording.batch import Batch

# What other software and textbooks call the same thing; used only to suggest.
_SYNONYMS = (
    ("mean", "meanlog", "location", "threshold", "low", "loc", "mu", "shift", "lambda", "rate"),
    ("sd", "sdlog", "scale", "sigma", "std", "stdev"),
    ("shape", "df", "size", "alpha", "a", "c", "k", "r", "xi", "nu", "dof"),
    ("trials", "size", "n"),
    ("probability", "p", "prob"),
    ("low", "a", "min", "lower"),
    ("high", "b", "max", "upper"),
    ("beta", "b"),
)


@dataclass(frozen=True, init=False, repr=False)
class Model:
    """A family of distributions, with the named parameters fixed and the rest to be fitted.

    Parameters
    ----------
    family : Family
    fixed : mapping from parameter names to values, optional
        Kept as (name, value) pairs in the family's order. ``str(model)`` is the model's string.
    """

    family: Family
    fixed: tuple[tuple[str, float], ...]

    def __init__(
        self, family: Family, fixed: Mapping[str, object] | Iterable[tuple[str, object]] = ()
    ) -> None:
        given = dict(fixed)
        names = [parameter.name for parameter in family.parameters]
        for name in given:
            if name not in names:
                raise GofError(_no_such_parameter(family, str(name), names))
        pairs = tuple(
            (parameter.name, _checked(family, parameter, given[parameter.name]))
            for parameter in family.parameters
            if parameter.name in given
        )
        object.__setattr__(self, "family", family)
        object.__setattr__(self, "fixed", pairs)
        if conflict := family.conflict(self.template):
            raise GofError(f"{self} cannot be used: {conflict}.")

    @property
    def template(self) -> Floats:
        """All p parameters in order, with NaN for each free one."""
        fixed = dict(self.fixed)
        return np.array([fixed.get(p.name, np.nan) for p in self.family.parameters], dtype=float)

    @property
    def free(self) -> tuple[str, ...]:
        """The names of the parameters to be fitted."""
        fixed = dict(self.fixed)
        return tuple(p.name for p in self.family.parameters if p.name not in fixed)

    @property
    def n_free(self) -> int:
        """The number of parameters that AIC and BIC charge for."""
        return self.family.count_free(self.template)

    @property
    def specified(self) -> bool:
        """Whether nothing is left to fit."""
        return not self.free

    @property
    def pivotal(self) -> bool:
        """Whether, for exact values, the law of F(X; fitted) is free of the parameters."""
        return not (self.family.discrete or self.family.has_atom) and (
            self.specified or self.family.is_pivotal(self.template)
        )

    def loglik(self, batch: Batch, theta: Floats) -> Floats:
        """Return each sample's log-likelihood; that of cells is per unit width, like a density."""
        return self.family.loglik(batch, theta)

    @property
    def title(self) -> str:
        """The model as a reader would name it: "Student's t (df 5)"."""
        options = self.family.options()
        given = {} if options == self.family.defaults() or "k" in options else options
        values = ", ".join(f"{name} {value:.6g}" for name, value in (*given.items(), *self.fixed))
        return f"{self.family.title} ({values})" if values else self.family.title

    def __str__(self) -> str:
        options = self.family.options()
        options = {} if options == self.family.defaults() else options
        return specs.write(self.family.name, {**options, **dict(self.fixed)})

    def __repr__(self) -> str:
        return f"Model({str(self)!r})"


def _no_such_parameter(family: Family, name: str, names: list[str]) -> str:
    word = name.lower()
    kin = [other for group in _SYNONYMS if word in group for other in group if other in names]
    nearest = kin or get_close_matches(word, names, n=1)
    hint = f" Did you mean {nearest[0]}?" if nearest else ""
    if word in ("rate", "lambda") and "scale" in names:
        hint = " Give scale, which is 1 / rate."
    if word in ("var", "variance") and "sd" in names:
        hint = " Give sd, the square root of the variance."
    return f"{family.name} has no parameter {shown(name)}.{hint} It has: {', '.join(names)}."


def _checked(family: Family, parameter: Parameter, value: object) -> float:
    try:
        number = float(value) if isinstance(value, Real) else math.nan
    except OverflowError:
        number = math.nan
    if isinstance(value, bool) or not parameter.admits(number):
        raise GofError(
            f"In {family.name}, {parameter.name} must be {parameter.describe_range()}, "
            f"not {str(value)[:40]}. Change it, or leave it out to have it fitted."
        )
    # Bounds that keep every product and ratio within floating point. A location may be tiny.
    largest = 1e30 if parameter.role == "shape" else 1e140
    if abs(number) > largest or (parameter.low == 0 and number < 1 / largest):
        raise GofError(
            f"In {family.name}, {parameter.name} = {number:g} is too extreme to compute with. "
            f"Keep its size between {1 / largest:g} and {largest:g}."
        )
    return number
